//! What a calibrated project remembers of its fit.

use calibration::Factors;

use super::flow_model::Model;
use super::properties::PARTS;

/// Checksums that differ by a smaller share than this do so by rounding.
const ROUNDING: f64 = 1e-9;

/// How well a model fitted its observed heads when it was calibrated. Errors are in metres.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FitRecord {
    /// The number of observed heads.
    pub observations: usize,
    /// The root mean square error at them.
    pub error: f64,
    /// That of predictions at held-out wells, if there were any.
    pub held_out_error: Option<f64>,
    /// That of the uncalibrated model at the same wells.
    pub uncalibrated_error: Option<f64>,
    /// Why the fit is poor, if it is.
    pub poor: Option<String>,
    /// The calibration's warnings.
    pub warnings: Vec<String>,
    /// The parts of the model that have been changed since.
    pub changed: Vec<&'static str>,
    pub(crate) checksums: Vec<f64>,
}

impl FitRecord {
    /// Of the `model` with these `factors` on it, with nothing held out and nothing wrong.
    pub fn new(model: &Model, factors: &Factors, observations: usize, error: f64) -> Self {
        Self {
            observations,
            error,
            held_out_error: None,
            uncalibrated_error: None,
            poor: None,
            warnings: Vec::new(),
            changed: Vec::new(),
            checksums: model.checksums(factors).to_vec(),
        }
    }

    /// What every later run warns of.
    pub fn later_warnings(&self) -> Vec<String> {
        let poor =
            self.poor.iter().map(|reason| format!("the model's calibration is poor: {reason}"));
        let changed = (!self.changed.is_empty()).then(|| {
            format!(
                "the model has been changed since it was calibrated ({}), so that fit no longer \
                 describes it; calibrate again",
                self.changed.join(", ")
            )
        });
        let repeated =
            self.warnings.iter().map(|warning| format!("from the calibration: {warning}"));
        poor.chain(changed).chain(repeated).collect()
    }
}

/// The parts of a model that do not have these `checksums`.
pub(crate) fn changed_parts(model: &Model, checksums: &[f64]) -> Vec<&'static str> {
    let parts = PARTS.into_iter().zip(model.checksums(&Factors::default())).zip(checksums);
    parts
        .filter(|&((_, now), then)| (now - then).abs() > ROUNDING * now)
        .map(|((part, _), _)| part)
        .collect()
}
