//! The result of `export`.

use std::path::PathBuf;

use serde::Serialize;

/// A MODFLOW 6 model.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExportResult {
    /// The names of its files, among them `mfsim.nam`.
    pub files: Vec<String>,
    /// The text of each of those files. The last have none where they are copies of a model's own.
    #[serde(skip)]
    pub contents: Vec<String>,
    /// Where each of those is copied from.
    #[serde(skip)]
    pub sources: Vec<PathBuf>,
}

impl ExportResult {
    /// From each file's name and text.
    pub fn new(files: Vec<(String, String)>) -> Self {
        let (files, contents) = files.into_iter().unzip();
        Self { files, contents, sources: Vec::new() }
    }

    /// The same with more files, each a name and what it is a copy of.
    pub fn with_copies(mut self, copies: Vec<(String, PathBuf)>) -> Self {
        for (name, source) in copies {
            self.files.push(name);
            self.sources.push(source);
        }
        self
    }
}
