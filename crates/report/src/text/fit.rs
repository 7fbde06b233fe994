//! The fit of a calibrated model, as every later result states it.

use project::FitRecord;

use super::figures::{counted, figures};

/// What a result says before its answer, if the fit gives reason to doubt that.
pub(crate) fn fit_caveat(fit: &FitRecord) -> Option<String> {
    let poor = fit.poor.iter().map(|reason| {
        format!("Do not rely on these figures: the model's calibration is poor, since {reason}.")
    });
    let changed = (!fit.changed.is_empty()).then(|| {
        format!(
            "The model has been changed since it was calibrated ({}), so that fit no longer \
             describes it.",
            fit.changed.join(", ")
        )
    });
    poor.chain(changed).reduce(|first, second| format!("{first} {second}"))
}

/// What it says after its answer.
pub(crate) fn fit_statement(fit: &FitRecord) -> String {
    let held_out = fit.held_out_error.zip(fit.uncalibrated_error);
    let held_out =
        held_out.map_or("No wells were held out to test it".to_owned(), |(after, before)| {
            let [after, before] = [after, before].map(|error| figures(error, 3));
            format!("At held-out wells it was {after} m, against {before} m without calibration")
        });
    let warnings = match fit.warnings.len() {
        0 => String::new(),
        count => format!(" The calibration gave {}.", counted(count, "warning")),
    };
    format!(
        "The model was calibrated to {}, with an RMS error of {} m. {held_out}.{warnings}",
        counted(fit.observations, "observed head"),
        figures(fit.error, 3)
    )
}
