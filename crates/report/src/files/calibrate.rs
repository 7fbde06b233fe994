//! The files of `calibrate`.

use calibration::Fit;
use project::Model;
use serde_json::json;

use super::calibrated_project::CalibratedProject;
use super::formats::csv::{Column, number, table_file, text};
use super::formats::json::result_file;
use super::formats::page_file;
use super::output::{File, Output};
use crate::error::Error;
use crate::html;
use crate::results::{CalibrateResult, ObservationResult, ParameterResult, Run};

const RESIDUAL_COLUMNS: &[Column<ObservationResult>] = &[
    ("name", |row| text(&row.name)),
    ("x", |row| number(row.x)),
    ("y", |row| number(row.y)),
    ("time (d)", |row| number(row.time_d)),
    ("observed (m)", |row| number(row.observed_m)),
    ("before (m)", |row| number(row.before_m)),
    ("after (m)", |row| number(row.after_m)),
    ("residual (m)", |row| number(row.after_m - row.observed_m)),
    ("held out (m)", |row| number(row.held_out_m)),
    ("unmatchable", |row| text(row.unmatchable.unwrap_or_default())),
    ("share of weight", |row| number(row.weight)),
    ("first layer", |row| number(row.first_layer as f64)),
    ("last layer", |row| number(row.last_layer as f64)),
];

const PARAMETER_COLUMNS: &[Column<ParameterResult>] = &[
    ("name", |row| text(&row.name)),
    ("property", |row| text(row.property)),
    ("x", |row| number(row.x)),
    ("y", |row| number(row.y)),
    ("factor", |row| number(row.factor)),
    ("lower 95 %", |row| number(row.factor_interval[0])),
    ("upper 95 %", |row| number(row.factor_interval[1])),
    ("sensitivity (m)", |row| number(row.sensitivity_m)),
    ("uncertainty removed", |row| number(row.uncertainty_removed)),
    ("fitted", |row| text(if row.fitted { "yes" } else { "no" })),
    ("at bound", |row| text(if row.at_bound { "yes" } else { "no" })),
    ("layer", |row| number(row.layer.map(|layer| layer as f64))),
];

impl CalibrateResult {
    /// The files that `calibrate` always writes.
    pub const FILES: &[&str] = &[
        "project.toml",
        "posterior.json",
        "residuals.csv",
        "parameters.csv",
        "report.html",
        "result.json",
    ];

    /// Writes the [files](Self::FILES) and the `calibrated` project's fields, and gives the summary.
    pub fn write(
        &self,
        output: &Output,
        run: &Run,
        model: &Model,
        fit: &Fit,
        calibrated: &CalibratedProject,
    ) -> Result<String, Error> {
        let posterior = json!({ "format": 1, "posterior": fit.posterior });
        let mut files = calibrated.files(model);
        files.extend([
            File::with_bytes("posterior.json", posterior.to_string()),
            table_file("residuals.csv", RESIDUAL_COLUMNS, &self.observations),
            table_file("parameters.csv", PARAMETER_COLUMNS, &self.parameters),
            page_file(run, || html::calibrate::page(self, model, fit)),
            result_file(run, self),
        ]);
        output.write(files)?;
        Ok(self.summary())
    }
}
