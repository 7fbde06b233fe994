//! The results of finished tasks, each in a file that is named after the fingerprint of its input.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind, Result};

/// The version of those files.
const FORMAT: u32 = 1;
const FOLDER: &str = "finished";
/// Changes with the program's source, and so with any fix that could change a result.
const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("WELLFIELD_SOURCE_DIGEST"));

/// A finished task, as its file holds it.
#[derive(Serialize, Deserialize)]
pub(super) struct Stored<T> {
    format: u32,
    /// The build that ran it. The first release did not say.
    #[serde(default)]
    build: String,
    pub content: T,
}

impl<T> Stored<T> {
    pub fn is_of_this_build(&self) -> bool {
        self.build == BUILD
    }
}

/// Where one task's result is kept.
pub(super) struct Checkpoint(PathBuf);

impl Checkpoint {
    pub fn new(results_folder: &Path, fingerprint: &str) -> Self {
        Self(results_folder.join(FOLDER).join(format!("{fingerprint}.json")))
    }

    /// How many are in a folder, of any study.
    pub fn count(results_folder: &Path) -> usize {
        std::fs::read_dir(results_folder.join(FOLDER)).map_or(0, Iterator::count)
    }

    /// A file that is damaged, or of another format, counts as absent.
    pub fn load<T: DeserializeOwned>(&self) -> Option<Stored<T>> {
        let stored: Stored<T> = serde_json::from_slice(&std::fs::read(&self.0).ok()?).ok()?;
        (stored.format == FORMAT).then_some(stored)
    }

    pub fn save(&self, content: &impl Serialize) -> Result<()> {
        let bytes =
            serde_json::to_vec(&Stored { format: FORMAT, build: BUILD.to_owned(), content })
                .map_err(|error| Error::new(ErrorKind::System, error).within(self.0.display()))?;
        Ok(report::write_atomically(&self.0, &bytes)?)
    }
}
