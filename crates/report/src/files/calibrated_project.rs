//! The project that `calibrate` writes.

use calibration::{Fit, Property};
use project::{Document, FitRecord, InputErrors, Model};
use serde_json::{Value, json};

use super::output::{File, Output};
use crate::text::figures::DAY;

const SHARING: &str = "aquifer.sharing_conductivity";

/// The project file with the fitted fields in it, and the files that hold them.
#[derive(Debug, Clone)]
pub struct CalibratedProject {
    toml: String,
    /// Each with the name of its files, less their ending.
    fields: Vec<(String, Vec<f64>)>,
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
        let (mut replaced, mut fields) = (Vec::new(), Vec::new());
        for property in Property::ALL.iter().copied().filter(|&it| is_written(it, model, fit)) {
            let stem = format!("{}-calibrated", property.name().replace('_', "-"));
            let (start, entry) = starting_field(model, property, &stem);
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
                let values = cells.map(|(value, &active)| if active { value } else { f64::NAN });
                fields.push((stem, values.collect()));
                replaced.push((key, entry));
            }
            replaced
                .extend(superseded(document, property).into_iter().map(|key| (key, Value::Null)));
        }
        // The fit kept the shares that the starting values gave.
        let is_shared = model.shift_of_shares(&fit.factors).is_some();
        if is_shared
            && fit.factors.changes(Property::Conductivity)
            && document.get(SHARING).is_none()
        {
            let stem = "conductivity-at-start";
            let (start, entry) = starting_field(model, Property::Conductivity, stem);
            fields.push((stem.to_owned(), start));
            replaced.push((SHARING.to_owned(), entry));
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
        Ok(Self { toml: [Self::HEADING, advice, &toml].concat(), fields })
    }

    pub(super) fn files<'a>(&'a self, model: &'a Model) -> Vec<File<'a>> {
        let mut files = Vec::new();
        for (stem, values) in &self.fields {
            if model.frame.is_rectilinear() {
                files.push(File::new(&format!("{stem}.tif"), move |path| {
                    Ok(gis::write_geotiff(path, &model.frame, values)?)
                }));
            }
            if !is_raster(model) {
                let lines: String = values.iter().map(|value| format!("{value:e}\n")).collect();
                files.push(File::with_bytes(&format!("{stem}.txt"), lines));
            }
        }
        files.push(File::with_bytes("project.toml", &self.toml));
        files
    }
}

/// Whether one band of a raster holds the model's cells as they are.
fn is_raster(model: &Model) -> bool {
    model.frame.is_rectilinear() && model.frame.is_even() && model.aquifer.grid.is_flat()
}

fn is_written(property: Property, model: &Model, fit: &Fit) -> bool {
    // Programs find the field of conductivity even if the fit left that as it was. The vertical one
    // must go with it, or it would follow the new values by its ratio.
    let has_conductivity = !fit.factors.on(Property::Conductivity).is_empty();
    let is_vertical = property == Property::VerticalConductivity && !model.aquifer.grid.is_flat();
    fit.factors.changes(property)
        || has_conductivity && (property == Property::Conductivity || is_vertical)
}

/// The keys that would take the place of a property's fitted field, or scale it again.
fn superseded(document: &Document, property: Property) -> Vec<String> {
    let mut keys = document.keys_in_layers(property.name());
    if property == Property::VerticalConductivity {
        keys.extend(document.keys_in_layers("vertical_ratio"));
        keys.push("aquifer.vertical_ratio".to_owned());
    }
    keys
}

/// A property's values before the fit, in the unit of its file; and the project's entry for that
/// file, whose name begins with `stem`.
fn starting_field(model: &Model, property: Property, stem: &str) -> (Vec<f64>, Value) {
    let (key, ending) = if is_raster(model) { ("file", "tif") } else { ("cells", "txt") };
    let file = format!("{stem}.{ending}");
    match (property, model.values_of(property), model.recharge_factors()) {
        (Property::Recharge, _, Some(factors)) => (factors, json!({ "factor": { key: file } })),
        (
            Property::Conductivity | Property::VerticalConductivity | Property::Recharge,
            Some(values),
            _,
        ) => {
            (values.iter().map(|value| value * DAY).collect(), json!({ key: file, "unit": "m/d" }))
        }
        (Property::SpecificStorage, Some(values), _) => {
            (values.into_owned(), json!({ key: file, "unit": "1/m" }))
        }
        (_, Some(values), _) => (values.into_owned(), json!({ key: file })),
        (_, None, _) => {
            let ones = vec![1.0; model.aquifer.grid.cells()];
            (model.conductance_factors.times(property, ones), json!({ key: file }))
        }
    }
}
