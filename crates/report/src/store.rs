//! Finished pieces of a long study, kept so that it can be resumed or shared among machines.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::error::Cause;

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Piece<T> {
    format: u32,
    content: T,
}

/// A folder of pieces. Each is named by a fingerprint of all that went into it, so one whose
/// inputs have changed is simply not found.
#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
}

impl Store {
    /// The store that belongs to a folder of results.
    pub fn within(results: &Path) -> Self {
        Self { folder: results.join("finished") }
    }

    /// The piece, unless it is missing or damaged.
    pub fn load<T: DeserializeOwned>(&self, fingerprint: &str) -> Option<T> {
        let piece: Piece<T> =
            serde_json::from_slice(&std::fs::read(self.path(fingerprint)).ok()?).ok()?;
        (piece.format == FORMAT).then_some(piece.content)
    }

    /// Keeps a piece, whole or not at all.
    pub fn save(&self, fingerprint: &str, content: &impl Serialize) -> Result<(), Error> {
        let path = self.path(fingerprint);
        let write = || -> Result<(), Cause> {
            std::fs::create_dir_all(&self.folder)?;
            let mut file = tempfile::Builder::new()
                .prefix(".unfinished-")
                .make_in(&self.folder, |path| std::fs::File::create_new(path))?;
            file.write_all(&serde_json::to_vec(&Piece { format: FORMAT, content })?)?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            Ok(())
        };
        write().map_err(|cause| Error::Write { path: path.clone(), cause })
    }

    fn path(&self, fingerprint: &str) -> PathBuf {
        self.folder.join(format!("{fingerprint}.json"))
    }
}
