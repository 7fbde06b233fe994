//! The files that a result rests on.

use std::path::PathBuf;

use sha2::{Digest, Sha256};

/// A file that was read.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    /// Where it is.
    pub path: PathBuf,
    /// The SHA-256 of its bytes, in hexadecimal.
    pub sha256: String,
}

impl Input {
    pub(crate) fn new(path: PathBuf, bytes: &[u8]) -> Self {
        Self { path, sha256: hexadecimal(&Sha256::digest(bytes)) }
    }

    pub(super) fn of_file(path: PathBuf) -> std::io::Result<Self> {
        use std::io::BufRead;
        let (mut reader, mut hasher) = (
            std::io::BufReader::with_capacity(1 << 16, std::fs::File::open(&path)?),
            Sha256::new(),
        );
        while let chunk @ [_, ..] = reader.fill_buf()? {
            let length = chunk.len();
            hasher.update(chunk);
            reader.consume(length);
        }
        Ok(Self { path, sha256: hexadecimal(&hasher.finalize()) })
    }
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn push_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// What was read, and what the reader should know about it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Provenance {
    /// Every file, the project file first.
    pub inputs: Vec<Input>,
    /// What may be a mistake.
    pub warnings: Vec<String>,
    /// What was done to the data, such as resampling.
    pub notes: Vec<String>,
    /// The first vertical datum that an input names, and that input.
    pub(super) datum: Option<(String, String)>,
}

impl Provenance {
    /// A digest of the inputs' contents and of `more`, which changes if any of them does.
    pub fn fingerprint(&self, more: &str) -> String {
        let mut hasher = Sha256::new();
        self.inputs.iter().for_each(|input| hasher.update(&input.sha256));
        hasher.update(more);
        hexadecimal(&hasher.finalize())
    }
}
