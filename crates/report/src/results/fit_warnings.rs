//! What a fit warns of, now and in later results.

use calibration::{Ending, Fit};
use project::{FitRecord, Model};

use super::calibrate::CalibrateResult;
use crate::text::figures::{counted, figures};

/// The most items that a warning names.
const MOST_NAMED: usize = 8;
/// A factor within this share of one has not moved, and a pump test within this share is kept.
const UNMOVED: f64 = 1e-3;
const PUMP_TEST_MARGIN: f64 = 0.05;
/// An offset is suspect if more than one parameter moved by this factor to take it up.
const LARGE_FACTOR: f64 = 3.0;

/// A warning about some items, if there are any. `say` gets their number and the first few.
fn about(
    items: impl Iterator<Item = String>,
    say: impl Fn(usize, String) -> String,
) -> Option<String> {
    let items: Vec<String> = items.collect();
    let more = if items.len() > MOST_NAMED { ", and others" } else { "" };
    let named = items[..items.len().min(MOST_NAMED)].join(", ") + more;
    (!items.is_empty()).then(|| say(items.len(), named))
}

impl CalibrateResult {
    /// Warnings about the fit, its outliers and its parameters.
    pub fn warnings(&self) -> Vec<String> {
        let poor = self.poor.iter().filter(|_| !self.is_cut_short);
        poor.map(|reason| format!("the calibration is poor: {reason}"))
            .chain(self.doubts())
            .collect()
    }

    /// The parts that it lacks because it was stopped.
    pub fn missing(&self) -> Vec<String> {
        let parts = [
            (
                self.ending == Ending::Stopped,
                "the rest of the fit, so the parameters are the best so far",
            ),
            (
                self.ending == Ending::Stopped,
                "the parameters' intervals, which are as wide as before the fit",
            ),
            (self.held_out.is_none(), "the errors at held-out wells"),
            (
                !self.candidates.is_empty(),
                "the test of some candidates, which might predict better",
            ),
        ];
        let parts = parts.into_iter().filter(|&(is_missing, _)| is_missing && self.is_cut_short);
        parts.map(|(_, part)| part.to_owned()).collect()
    }

    /// What the calibrated project is to remember, with the `warnings` about the observations.
    pub fn record(&self, model: &Model, fit: &Fit, warnings: &[String]) -> FitRecord {
        let mut record =
            FitRecord::new(model, &fit.factors, self.observations.len(), self.rmse_after_m);
        record.held_out_error = self.held_out.map(|errors| errors.rms_m);
        record.uncalibrated_error = self.held_out_before.map(|errors| errors.rms_m);
        record.poor.clone_from(&self.poor);
        let missing = about(self.missing().into_iter(), |_, parts| format!("it lacks {parts}"));
        record.warnings = warnings.iter().cloned().chain(missing).chain(self.doubts()).collect();
        record
    }

    /// The errors at held-out wells after and before the fit, if it did not lower them, and
    /// neither outliers nor a close start explain that.
    pub(crate) fn failure_to_predict(&self) -> Option<[String; 2]> {
        let (after, before) = self.held_out.zip(self.held_out_before)?;
        let is_explained = self.evidence.predicts_clearly_better || self.evidence.started_close;
        (after.rms_m >= before.rms_m && !is_explained)
            .then(|| [after, before].map(|errors| figures(errors.rms_m, 3)))
    }

    pub(crate) fn has_moved(&self) -> bool {
        self.parameters.iter().any(|parameter| (parameter.factor - 1.0).abs() > UNMOVED)
    }

    fn doubts(&self) -> Vec<String> {
        let unpredicted = self.failure_to_predict().map(|[after, before]| {
            format!(
                "the fit predicts held-out wells no better than the uncalibrated model: its RMS \
                 error there is {after} m, against {before} m"
            )
        });
        let misread = self
            .misreading
            .map(|advice| format!("the observed heads are far from the model's; {advice}"))
            .or_else(|| self.about_offset());
        let outliers = self
            .observations
            .iter()
            .filter_map(|it| Some(format!("{} ({})", it.name, it.unmatchable?)));
        let outliers = about(outliers, |count, named| {
            let rest = self.evidence.errors_without_outliers.map_or(String::new(), |[_, after]| {
                format!(". At the others the RMS error is {} m", figures(after, 3))
            });
            format!(
                "no parameter could match {}: {named}; check them in residuals.csv{rest}",
                counted(count, "observation")
            )
        });
        let tests =
            self.pump_tests.iter().filter(|test| (test.ratio - 1.0).abs() > PUMP_TEST_MARGIN);
        let tests = about(
            tests.map(|it| format!("{} (x{})", it.name, figures(it.ratio, 3))),
            |count, named| {
                format!(
                    "the model does not keep the value of {}: {named}; look for two in one cell, a dry \
                     cell, or a value outside `calibration.bounds`",
                    counted(count, "pump test")
                )
            },
        );
        let ending = self.about_ending().map(str::to_owned);
        let all = [unpredicted, self.about_few_heads(), misread, ending, outliers, tests];
        all.into_iter().chain(self.about_parameters()).flatten().collect()
    }

    fn about_few_heads(&self) -> Option<String> {
        let fitted = self.parameters.iter().filter(|parameter| parameter.fitted).count();
        let heads = self.observations.len();
        (self.evidence.has_few_cells && self.held_out.is_none() && fitted >= heads).then(|| {
            format!(
                "{} cannot determine {}, so the fit's error says nothing of how well it predicts; \
                 give heads at three or more wells",
                counted(heads, "observed head"),
                counted(fitted, "parameter")
            )
        })
    }

    /// Tight enough boundaries lift all heads alike, and so can hide a wrong datum.
    fn about_offset(&self) -> Option<String> {
        let moved = self.parameters.iter().filter(|it| it.factor.ln().abs() > LARGE_FACTOR.ln());
        let offset = self.evidence.offset.filter(|_| moved.count() > 1)?;
        Some(format!(
            "the observed heads all lie about {} m {} the starting model's, and several parameters \
             moved over threefold to follow them; check that the heads and the boundaries' levels \
             have the same datum",
            figures(offset.abs(), 2),
            if offset > 0.0 { "above" } else { "below" }
        ))
    }

    fn about_ending(&self) -> Option<&'static str> {
        match self.ending {
            Ending::Stopped => None,
            _ if self.evidence.started_close => None,
            _ if self.parameters.iter().all(|parameter| !parameter.fitted) => None,
            _ if !self.has_moved() => Some(
                "the fit never moved from the starting values: no step that was tried, with or \
                 without derivatives, fits better",
            ),
            Ending::Kink => Some(
                "the fit ended at a kink, as where a river parts from the water table or a cell \
                 dries; its intervals are widened, and a better fit may lie beyond",
            ),
            Ending::IterationLimit => Some(
                "the fit was still improving at its last iteration; its intervals are widened, and \
                 calibrating the calibrated project takes it further",
            ),
            Ending::Converged | _ => None,
        }
    }

    fn about_parameters(&self) -> [Option<String>; 3] {
        let at_bound = self.parameters.iter().filter(|parameter| parameter.at_bound);
        let extreme = self.parameters.iter().filter(|parameter| parameter.is_extreme);
        [
            about(self.confounded.iter().cloned(), |_, named| {
                format!(
                    "the observed heads cannot tell these apart: {named}; other combinations fit \
                     as well, so fit fewer, or give `calibration.pump_tests`"
                )
            }),
            about(
                at_bound.map(|it| format!("{} (x{})", it.name, figures(it.factor, 3))),
                |count, named| {
                    format!(
                        "{} ended at a bound: {named}; the heads would take it further, so check the \
                         model, or `calibration.bounds`",
                        counted(count, "parameter")
                    )
                },
            ),
            about(extreme.map(|it| it.name.clone()), |count, _| {
                format!(
                    "{} moved over a hundredfold, which suggests an error in the model or the \
                     data; `calibration.bounds` holds them nearer",
                    counted(count, "parameter")
                )
            }),
        ]
    }
}
