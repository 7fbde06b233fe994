//! The result of `export`.

use std::path::PathBuf;

use serde::Serialize;

/// A MODFLOW model.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExportResult {
    /// The program that runs it, such as "MODFLOW 6" or "MODFLOW-NWT".
    pub program: String,
    /// The file that it is run from.
    pub name_file: String,
    /// The names of its files, among them that one.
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
    /// For a model of an older MODFLOW that is written as MODFLOW 6, what that changes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conversion: Option<Converted>,
}

/// What it changes to write a model as MODFLOW 6.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Converted {
    /// The program that the model was written for.
    pub from: String,
    /// For each of its layers, the number that it has now.
    pub layers: Vec<usize>,
    /// What MODFLOW 6 does otherwise.
    pub differences: Vec<String>,
    /// How far the heads move, unless one of the two models could not be solved.
    pub head_change: Option<HeadChange>,
}

/// How the heads of two models differ at the ends of their periods, in the cells that are wet in both.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeadChange {
    /// The most.
    pub largest_m: f64,
    /// The root of the mean square.
    pub rms_m: f64,
    /// The period of the largest, from 1.
    pub period: usize,
    /// Its layer in the model's own numbers.
    pub layer: usize,
    /// Its row.
    pub row: usize,
    /// Its column.
    pub column: usize,
    /// The most cells that are dry in only one of the two.
    pub cells_dry_in_one: usize,
    /// How many periods were compared. Of a very long run, that is only every so many, and the last.
    pub periods_compared: usize,
}

impl Converted {
    /// The `layers` count from 0.
    pub fn new(
        from: &str,
        layers: &[usize],
        differences: Vec<&str>,
        head_change: Option<HeadChange>,
    ) -> Self {
        Self {
            from: from.to_owned(),
            layers: layers.iter().map(|layer| layer + 1).collect(),
            differences: differences.into_iter().map(str::to_owned).collect(),
            head_change,
        }
    }
}

impl HeadChange {
    /// The `place` of the largest is its period, layer, row and column, from 0.
    pub fn new(
        [largest_m, rms_m]: [f64; 2],
        place: [usize; 4],
        cells_dry_in_one: usize,
        periods_compared: usize,
    ) -> Self {
        let [period, layer, row, column] = place.map(|position| position + 1);
        Self { largest_m, rms_m, period, layer, row, column, cells_dry_in_one, periods_compared }
    }
}

/// A second model, which gives the drawdowns of a layout.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DrawdownModel {
    /// The folder that it is in.
    pub folder: String,
    /// The stress period that it holds steady, from 1.
    pub period: usize,
    /// The table in which it lists the head in each well's cell, without the wells and with them. Of
    /// two runs, it is that of the last.
    pub well_heads: String,
    /// Before MODFLOW 6, it is two runs: each one's name file, and the file that has those heads.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub runs: Vec<[String; 2]>,
}

impl ExportResult {
    /// From each file's name and text, for a model that is written anew.
    pub fn new(files: Vec<(String, String)>) -> Self {
        let (files, contents) = files.into_iter().unzip();
        Self {
            program: "MODFLOW 6".to_owned(),
            name_file: "mfsim.nam".to_owned(),
            files,
            contents,
            sources: Vec::new(),
            heads_file: "model.hds".to_owned(),
            changes: None,
            drawdown_model: None,
            conversion: None,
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
        Self {
            folder: folder.to_owned(),
            period: period + 1,
            well_heads: well_heads.to_owned(),
            runs: Vec::new(),
        }
    }
}
