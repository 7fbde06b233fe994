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
    /// The file that MODFLOW will save the heads in.
    pub heads_file: String,
    /// For a copy of the user's own model, what was done to each file that differs from theirs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Vec<String>>,
    /// For such a copy with a layout, the model that gives its drawdowns.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drawdown_model: Option<DrawdownModel>,
}

/// A second model, which gives the drawdowns of a layout.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DrawdownModel {
    /// The folder that it is in.
    pub folder: String,
    /// The stress period that it holds steady, from 1.
    pub period: usize,
    /// The table in which it lists the head in each well's cell, without the wells and with them.
    pub well_heads: String,
}

impl ExportResult {
    /// From each file's name and text, for a model that is written anew.
    pub fn new(files: Vec<(String, String)>) -> Self {
        let (files, contents) = files.into_iter().unzip();
        Self {
            files,
            contents,
            sources: Vec::new(),
            heads_file: "model.hds".to_owned(),
            changes: None,
            drawdown_model: None,
        }
    }

    /// Adds files, each a name and what it is a copy of.
    pub fn with_copies(mut self, copies: Vec<(String, PathBuf)>) -> Self {
        for (name, source) in copies {
            self.files.push(name);
            self.sources.push(source);
        }
        self
    }
}

impl DrawdownModel {
    /// `period` counts from 0.
    pub fn new(folder: &str, period: usize, well_heads: &str) -> Self {
        Self { folder: folder.to_owned(), period: period + 1, well_heads: well_heads.to_owned() }
    }
}
