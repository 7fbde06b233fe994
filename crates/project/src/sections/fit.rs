//! The `[fit]` section, in which `calibrate` records how well the model fits.

use serde_json::{Value, json};

use crate::keys::{List, Number, Quantity, Text, Whole, section};
use crate::model::Model;
use crate::model::fit_record::{FitRecord, changed_parts};
use crate::values::range::Range::NotNegative;
use crate::values::units::LENGTH;

section! {
    /// How well the model fitted its observed heads. `calibrate` writes it, and every result repeats it.
    struct FitKeys {
        /// The number of observed heads.
        observations: Whole(1..=u32::MAX as usize) required,
        /// The root mean square error at them.
        error: Quantity(LENGTH, NotNegative) required,
        /// The root mean square error of predictions at held-out wells.
        held_out_error: Quantity(LENGTH, NotNegative),
        /// The error of the uncalibrated model at the same wells.
        uncalibrated_error: Quantity(LENGTH, NotNegative),
        /// Why the fit is poor.
        poor: Text,
        /// The calibration's warnings.
        warnings: List<Text> = json!([]),
        /// A sum over each part of the model, which shows whether that has been changed.
        checksums: List<Number>(Number(NotNegative)) required,
    }
}

pub(crate) fn read(keys: &FitKeys, model: &Model) -> Option<FitRecord> {
    let checksums = keys.checksums.value.clone()?;
    let record = FitRecord {
        observations: keys.observations.value?,
        error: keys.error.value?,
        held_out_error: keys.held_out_error.value,
        uncalibrated_error: keys.uncalibrated_error.value,
        poor: keys.poor.value.clone(),
        warnings: keys.warnings.value.clone(),
        changed: changed_parts(model, &checksums),
        checksums,
    };
    record.later_warnings().into_iter().for_each(|warning| keys.at.reading.warn(warning));
    Some(record)
}

impl FitRecord {
    /// As the section `fit` of a project.
    pub fn to_section(&self) -> Value {
        let metres = |error: f64| format!("{error:.6} m");
        json!({
            "observations": self.observations,
            "error": metres(self.error),
            "held_out_error": self.held_out_error.map(metres),
            "uncalibrated_error": self.uncalibrated_error.map(metres),
            "poor": self.poor,
            "warnings": self.warnings,
            "checksums": self.checksums,
        })
    }
}
