//! Fitting the aquifer to observed heads.

use std::borrow::Cow;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

use calibration::{Calibration, History, Selection, Validation};
use project::{Observations, ObservedHead, Step};
use report::CalibratedProject;
use report::results::CalibrateResult;

use crate::engine::{Job, StressPeriods, file_option};
use crate::error::{Error, ErrorKind, Result};
use crate::handle::Project;
use crate::outcome::{Files, Outcome};

const FILES: Files = Files {
    names: CalibrateResult::FILES,
    marked: Some(("project.toml", CalibratedProject::HEADING)),
};
/// The share of a well or a boundary that a fit may leave in the wrong layer without a warning.
const NOTABLE_SHIFT: f64 = 0.1;
/// The number of steps is not known ahead. Progress is shown to be two thirds after so many.
const USUAL_STEPS: f64 = 10.0;
const USUAL_STEPS_FOR_A_MULTIPLIER: f64 = 20.0;

impl Project {
    /// Fits the properties that `[calibration]` names to a table of heads. It has the columns `x`,
    /// `y` and `head (unit)`, and a time or date for a transient model. If it names none, a few
    /// multipliers and pilot points are tried, and what predicts held-out wells best is kept.
    ///
    /// The outcome's files hold the calibrated project, ready to [open](crate::open).
    ///
    /// ```
    /// # let scratch = tempfile::tempdir().unwrap();
    /// # let folder = scratch.path();
    /// let mut project = wellfield::open("models/sarakhs")?;
    /// project.set("calibration.conductivity.pilot_points", "8 km")?.set("calibration.held_out", 0)?;
    /// let fit = project.calibrate("models/sarakhs/observed-heads.csv")?;
    /// assert!(fit.rmse_after_m < fit.rmse_before_m);
    ///
    /// fit.write(folder)?;
    /// wellfield::open(folder.join("project.toml"))?.check()?;
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn calibrate(&self, observations: impl AsRef<Path>) -> Result<Outcome<CalibrateResult>> {
        let file = Some(observations.as_ref());
        self.run_on_model(|job| calibrate(job, Heads::Table(file)))
    }

    /// The same for the table that `calibration.observations` names.
    pub fn calibrate_as_declared(&self) -> Result<Outcome<CalibrateResult>> {
        self.run_on_model(|job| calibrate(job, Heads::Table(None)))
    }

    /// The same for heads in memory.
    ///
    /// ```
    /// use wellfield::ObservedHead;
    ///
    /// let mut project = wellfield::open("models/sarakhs")?;
    /// project.set("calibration.conductivity", "multiplier")?;
    /// let first = project.calibrate("models/sarakhs/observed-heads.csv")?;
    /// let heads: Vec<_> =
    ///     first.observations.iter().map(|it| ObservedHead::new(it.x, it.y, it.observed_m)).collect();
    /// assert_eq!(project.calibrate_to(&heads)?.rmse_after_m, first.rmse_after_m);
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn calibrate_to(&self, heads: &[ObservedHead]) -> Result<Outcome<CalibrateResult>> {
        self.run_on_model(|job| calibrate(job, Heads::Given(heads)))
    }
}

/// Where the observed heads come from.
#[derive(Clone, Copy)]
enum Heads<'a> {
    /// This table, or else the project's.
    Table(Option<&'a Path>),
    Given(&'a [ObservedHead]),
}

fn calibrate(mut job: Job, heads: Heads<'_>) -> Result<Outcome<CalibrateResult>> {
    let (model, warnings_before) = (job.loaded.model()?, job.inputs.warnings.len());
    let (observed, file) = match heads {
        Heads::Given(heads) => (Some(Observations::given(heads, model, &mut job.inputs)?), None),
        Heads::Table(file) => {
            (Observations::read_for(&job.loaded.document, file, model, &mut job.inputs)?, file)
        }
    };
    let observed = observed.ok_or_else(|| {
        Error::input(
            "there are no observed heads; give --observations FILE, or `calibration.observations`",
        )
    })?;
    job.begin(FILES)?;
    let asked = job.loaded.project.fitting.as_ref();
    let asked =
        asked.map_or_else(|| Cow::Owned(project::Calibration::default_for(model)), Cow::Borrowed);
    let selection = fit(&job, &asked, &observed)?;

    let result =
        CalibrateResult::of_selection(model, &observed, &selection, &asked.pump_test_names);
    let fit = selection.fit;
    if let Some(shift) = model.shift_of_shares(&fit.factors).filter(|&shift| shift > NOTABLE_SHIFT)
    {
        job.inputs.warnings.push(format!(
            "wells or boundaries in several layers keep their starting shares, though the fitted \
             conductivities would move up to {:.0} % of one to another layer; remove \
             `aquifer.sharing_conductivity` from the calibrated project, and calibrate that again",
            100.0 * shift
        ));
    }
    let record = result.record(model, &fit, &job.inputs.warnings[warnings_before..]);
    let run = job.record("calibrate", result.warnings()).without_fit().lacking(result.missing());
    let run = run.with_options(file_option("--observations", file));
    Ok(job.finish(run, FILES, result.summary(), result, move |result, loaded, output, run| {
        let model = loaded.model()?;
        let calibrated =
            CalibratedProject::with_record(&loaded.document, model, &fit, &record, output)?;
        Ok(result.write(output, run, model, &fit, &calibrated)?)
    }))
}

fn fit(job: &Job, asked: &project::Calibration, observed: &Observations) -> Result<Selection> {
    let model = job.loaded.model()?;
    let periods = StressPeriods::new(model, None, None);
    periods.steps().try_for_each(|step| periods.stresses(&step).map(drop))?;

    // With no heads to start from, the steady state is fitted too. It is the step that is `None`.
    let steady_start = (model.start.is_none() && !periods.starts_steady()).then_some(None);
    let steps: Vec<Option<Step>> =
        steady_start.into_iter().chain(periods.steps().map(Some)).collect();
    let stresses = |index: usize| {
        let of_step = steps[index].and_then(|step| periods.stresses(&step).ok());
        of_step.unwrap_or_else(|| model.stresses.clone())
    };
    let end = |step: &Option<Step>| step.map_or((0.0, true), |step| (step.span[1], step.steady));
    let ends: Vec<(f64, bool)> = steps.iter().map(end).collect();
    let mut history = History::new(&model.aquifer, &ends, &stresses);
    (history.storage, history.start) = (model.storage.as_ref(), model.start.as_deref());
    let reconnect =
        |aquifer: &_, on_beds: &_, stresses: &mut _| model.reconnect(aquifer, on_beds, stresses);
    if !(model.stresses.lakes.is_empty() && model.stresses.multi_aquifer_wells.is_empty()) {
        history.reconnect = Some(&reconnect);
    }
    let mut calibration = Calibration::new(history, &asked.parameters, &observed.observations);
    calibration.noise = asked.noise.or(observed.usual_error);
    (calibration.loss, calibration.pump_tests) = (asked.loss, &asked.pump_tests);
    calibration.conductivity_bounds = asked.conductivity_bounds;
    let should_stop = || job.options.is_stopped();
    calibration.should_stop = &should_stop;

    let steps_taken = AtomicU32::new(1);
    let usual_steps = USUAL_STEPS + USUAL_STEPS_FOR_A_MULTIPLIER * asked.multipliers.len() as f64;
    let watch = |candidate: &str, error: f64| {
        let taken = f64::from(steps_taken.fetch_add(1, Ordering::Relaxed));
        let share = 1.0 - (-taken / usual_steps).exp();
        job.options.announce("fitting", share, format!("{candidate}: RMS error {error:.3} m"));
    };
    let validation = Validation::new(asked.held_out, job.seed());
    calibration.select(&asked.multipliers, validation, &watch).map_err(|error| match error {
        calibration::Error::Flow(error) => Error::of_flow(model, &error),
        calibration::Error::Stopped => Error::new(ErrorKind::Stopped, error),
        error => Error::input(error),
    })
}
