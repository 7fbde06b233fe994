//! `wellfield calibrate`.

use std::path::Path;
use std::sync::atomic::{AtomicI32, Ordering};

use calibration::{Calibration, History};
use project::{Fitting, Observed};
use report::calibrate::{CalibrateResult, Calibrated, FILES, HEADING};

use super::simulate::Course;
use super::{Opened, option};
use crate::failure::{Failure, Status};
use crate::terminal::Bar;

pub fn run(mut opened: Opened<'_>, out: &Path, observations: &Path) -> Result<String, Failure> {
    let mut record = opened.project.record.clone();
    let observed = Observed::read_file(observations, opened.project.require_model()?, &mut record)?;
    opened.project.record = record;
    let output = opened.output(out, FILES)?;
    output.require_own("project.toml", HEADING)?;
    let (project, model) = (&opened.project, opened.project.require_model()?);
    let fitting = project.fitting.clone().unwrap_or_else(|| Fitting::usual(model));

    // With no heads to start from, the steady state is fitted along with what follows it.
    let course = Course::new(model, None);
    let needs_steady_start =
        model.start.is_none() && course.steps().next().is_some_and(|first| !first.steady);
    let steps: Vec<_> =
        needs_steady_start.then_some(None).into_iter().chain(course.steps().map(Some)).collect();
    course.steps().try_for_each(|step| course.stresses(&step).map(drop))?;
    let stresses = |index: usize| {
        steps[index]
            .and_then(|step| course.stresses(&step).ok())
            .unwrap_or_else(|| model.stresses.clone())
    };
    let times: Vec<(f64, bool)> = steps
        .iter()
        .map(|step| step.map_or((0.0, true), |step| (step.span[1], step.steady)))
        .collect();
    let mut history = History::new(&model.aquifer, &times, &stresses);
    (history.storage, history.start) = (model.storage.as_ref(), model.start.as_deref());
    let mut calibration = Calibration::new(history, &fitting.parameters, &observed.observations);
    calibration.noise = fitting.noise.or(observed.usual_error);

    let (bar, iterations) = (Bar::new(opened.common.quiet), AtomicI32::new(1));
    let watch = |error: f64| {
        bar.show(
            "fitting",
            1.0 - 0.85_f64.powi(iterations.fetch_add(1, Ordering::Relaxed)),
            format!("RMS error {error:.3} m"),
        )
    };
    let (fit, held_out) = rayon::join(
        || calibration.fit(&watch),
        || calibration.hold_out(fitting.held_out, project.search.settings.seed),
    );
    drop(bar);
    let failed = |error| match error {
        calibration::Error::Flow(error) => Failure::of_flow(model, &error),
        error => Status::BadInput.because(error),
    };
    let (fit, held_out) = (fit.map_err(failed)?, held_out.map_err(failed)?);

    let result = CalibrateResult::new(model, &observed, &fit, &held_out);
    let calibrated = Calibrated::new(&opened.document, model, &fit, &output)?;
    let run = opened
        .record("calibrate", result.warnings())
        .with_options(option("--observations", Some(observations)));
    Ok(opened.summary(&result.write(&output, &run, model, &fit, &calibrated)?, &output))
}
