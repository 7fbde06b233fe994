//! How much each well pumps in each period.

use project::{Model, Schedule, Weather};
use report::messages;
use report::results::{ScheduleResult, ScheduleSolution};
use supply::schedule::{self, synthetic_record};

use crate::engine::Job;
use crate::error::{Error, ErrorKind, Result};
use crate::handle::Project;
use crate::outcome::{Files, Outcome};

const FILES: Files = Files::named(ScheduleResult::FILES);
/// The periods in a synthetic record: thirty years of months.
const SYNTHETIC_PERIODS: usize = 360;

impl Project {
    /// Plans each well's rate in each period, and checks the plan in the full model.
    ///
    /// ```
    /// let plan = wellfield::open("models/coastal")?.schedule()?;
    /// assert_eq!(plan.wells[0].rates.len(), 12);
    /// assert!(plan.objective > 0.0 && plan.check.largest_excess_m < 1e-3);
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn schedule(&self) -> Result<Outcome<ScheduleResult>> {
        self.run(|job| schedule(&job))
    }
}

fn schedule(job: &Job) -> Result<Outcome<ScheduleResult>> {
    let (model, schedule) = (job.loaded.model()?, job.loaded.project.require_schedule()?);
    job.begin(FILES)?;
    let (problem, failed) = (&schedule.problem, |error| explain(model, schedule, error));
    let watch = |stage, share| job.options.watch_plan(stage, share);
    let plan = problem.optimise_watched(&watch).map_err(failed)?;
    let rule = problem.rule(&plan).map_err(failed)?;
    let record = recharge_record(schedule, job.seed());
    let achieved =
        match record.map(|record| problem.try_rule_watched(&plan, &rule, &record, &watch)) {
            Some(Err(schedule::Error::Stopped)) => None,
            tried => tried.transpose().map_err(failed)?,
        };

    let solution = ScheduleSolution::new(schedule, &plan, &rule);
    let result = ScheduleResult::new(model, solution, achieved);
    let mut warnings = result.warnings(solution);
    warnings.extend(messages::emptied_cells(model, &plan));
    warnings.extend(job.loaded.supply().into_iter().flat_map(|it| only_for_siting(&it.problem)));
    let run = job.record("schedule", warnings).lacking(result.missing(solution));
    Ok(job.finish(run, FILES, result.summary(), result, move |result, loaded, output, run| {
        let solution = ScheduleSolution::new(loaded.project.require_schedule()?, &plan, &rule);
        Ok(result.write(output, run, loaded.model()?, solution)?)
    }))
}

/// The factors on recharge that the operating rule is tried on, if there are any.
fn recharge_record(schedule: &Schedule, seed: u64) -> Option<Vec<f64>> {
    let problem = &schedule.problem;
    if let Weather::Record(record) = &schedule.weather {
        return Some(record.clone());
    }
    let Weather::Synthetic(variation) = schedule.weather else { return None };
    let repeats = SYNTHETIC_PERIODS.div_ceil(problem.periods());
    Some(synthetic_record(&problem.recharge, schedule.reliability?, variation, repeats, seed))
}

fn explain(model: &Model, schedule: &Schedule, error: schedule::Error) -> Error {
    if let Some(conflict) = messages::no_schedule(schedule, &error) {
        return Error::new(ErrorKind::Infeasible, conflict);
    }
    match error {
        schedule::Error::Flow(error) => Error::of_flow(model, &error),
        schedule::Error::Unbounded | schedule::Error::Input(_) => Error::input(error),
        schedule::Error::Stopped => Error::new(ErrorKind::Stopped, error),
        _ => Error::new(ErrorKind::Solver, error),
    }
}

/// Warnings of what `[wells]` gives that a schedule does not follow, though it may seem to.
fn only_for_siting(problem: &siting::Problem) -> impl Iterator<Item = String> {
    const IN_CELLS: &str =
        "a schedule's heads and limits are those of cells, and the level in a well is lower";
    let keys = [
        (problem.well_radius.is_some(), "`wells.radius` is", IN_CELLS),
        (problem.well_efficiency < 1.0, "`wells.efficiency` is", IN_CELLS),
        (
            problem.min_level.is_some(),
            "`wells.min_level` is",
            "give a `min head` in `schedule.limits`",
        ),
    ];
    keys.into_iter().filter(|key| key.0).map(|(_, key, why)| format!("{key} for siting: {why}"))
}
