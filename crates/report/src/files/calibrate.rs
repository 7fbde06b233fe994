//! The files of `calibrate`.

use calibration::{Fit, Property};
use project::{Document, FitRecord, InputErrors, Model};
use serde_json::{Value, json};

use super::formats::csv::{Column, number, table_file, text};
use super::formats::json::result_file;
use super::formats::page_file;
use super::output::{File, Output};
use crate::error::Error;
use crate::html;
use crate::results::{CalibrateResult, ObservationResult, ParameterResult, Run};
use crate::text::figures::DAY;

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

    /// Writes the [files](Self::FILES) and the `calibrated` project's rasters, and gives the summary.
    pub fn write(
        &self,
        output: &Output,
        run: &Run,
        model: &Model,
        fit: &Fit,
        calibrated: &CalibratedProject,
    ) -> Result<String, Error> {
        let rasters = calibrated.rasters.iter().map(|(name, values)| {
            File::new(name, move |path| Ok(gis::write_geotiff(path, &model.frame, values)?))
        });
        let posterior = json!({ "format": 1, "posterior": fit.posterior });
        let mut files: Vec<File<'_>> = rasters.collect();
        files.extend([
            File::with_bytes("project.toml", &calibrated.toml),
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

/// The project file with the fitted fields in it, and the rasters that hold them.
#[derive(Debug, Clone)]
pub struct CalibratedProject {
    toml: String,
    rasters: Vec<(String, Vec<f64>)>,
}

impl CalibratedProject {
    /// How its `project.toml` begins.
    pub const HEADING: &str = "# Calibrated by wellfield.";

    /// For the folder of `output`. Files that were not fitted stay where they are.
    pub fn new(
        document: &Document,
        model: &Model,
        fit: &Fit,
        output: &Output,
    ) -> Result<Self, InputErrors> {
        let record = FitRecord::new(
            model,
            &fit.factors,
            fit.after.len(),
            fit.residuals_after().root_mean_square,
        );
        Self::with_record(document, model, fit, &record, output)
    }

    /// The same, with all that later results are to say of the fit.
    pub fn with_record(
        document: &Document,
        model: &Model,
        fit: &Fit,
        record: &FitRecord,
        output: &Output,
    ) -> Result<Self, InputErrors> {
        let (mut replaced, mut rasters) = (Vec::new(), Vec::new());
        // Programs find the raster of conductivity even if the fit left that as it was.
        let is_written = |&it: &Property| it == Property::Conductivity || fit.factors.changes(it);
        for property in fit.factors.properties().filter(is_written) {
            let file = format!("{}-calibrated.tif", property.name().replace('_', "-"));
            let (start, entry) = starting_field(model, property, &file);
            let fitted = fit.factors.calibrated(property, start);
            let section =
                if property.is_conductance() { "aquifer.conductance_factors" } else { "aquifer" };
            let key = format!("{section}.{}", property.name());
            let mut own = model.cells_of(property).into_iter().map(|cell| fitted[cell]);
            let uniform = own.next().filter(|&first| own.all(|factor| factor == first));
            if let Some(factor) = uniform.filter(|_| property.is_conductance()) {
                replaced.push((key, factor.into()));
            } else {
                let cells = fitted.into_iter().zip(&model.aquifer.active);
                rasters.push((
                    file,
                    cells.map(|(value, &active)| if active { value } else { f64::NAN }).collect(),
                ));
                replaced.push((key, entry));
            }
        }
        replaced.push(("fit".to_owned(), record.to_section()));
        if document.get("name").is_none() {
            // Or it would be named after its new file.
            let stem = document.path().file_stem().unwrap_or_default();
            replaced.push(("name".to_owned(), stem.to_string_lossy().into()));
        }
        let advice = " To site on what the calibration leaves uncertain, add:\n\
                      #   [uncertainty]\n#   calibration = \"posterior.json\"\n\n";
        let toml = document.to_toml_in(output.folder(), &replaced)?;
        Ok(Self { toml: [Self::HEADING, advice, &toml].concat(), rasters })
    }
}

/// A property's values before the fit, in the unit of its raster; and the project's entry for
/// that raster, which is `file`.
fn starting_field(model: &Model, property: Property, file: &str) -> (Vec<f64>, Value) {
    match (property, model.values_of(property), model.recharge_factors()) {
        (Property::Recharge, _, Some(factors)) => (factors, json!({ "factor": { "file": file } })),
        (Property::Conductivity | Property::Recharge, Some(values), _) => (
            values.iter().map(|value| value * DAY).collect(),
            json!({ "file": file, "unit": "m/d" }),
        ),
        (_, Some(values), _) => (values.to_vec(), json!({ "file": file })),
        (_, None, _) => {
            let ones = vec![1.0; model.frame.cells()];
            (model.conductance_factors.times(property, ones), json!({ "file": file }))
        }
    }
}
