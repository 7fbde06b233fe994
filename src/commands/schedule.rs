//! `wellfield schedule`.

use std::path::Path;

use project::Weather;
use report::schedule::{FILES, ScheduleResult, no_plan};
use supply::schedule::{Error, synthetic_record};

use super::Opened;
use crate::failure::{Failure, Status};
use crate::terminal::Bar;

/// The periods in a synthetic record: thirty years of months.
const SYNTHETIC_PERIODS: usize = 360;

pub fn run(opened: &Opened<'_>, out: &Path) -> Result<String, Failure> {
    let (model, schedule) = (opened.project.require_model()?, opened.project.require_schedule()?);
    let (output, problem) = (opened.output(out, FILES)?, &schedule.problem);
    let failed = |error: Error| match (no_plan(schedule, &error), error) {
        (Some(conflict), _) => Status::Infeasible.because(conflict),
        (_, Error::Flow(error)) => Failure::of_flow(model, &error),
        (_, error @ Error::Unbounded) => Status::BadInput.because(error),
        (_, error) => Status::Failed.because(error),
    };
    let bar = Bar::new(opened.common.quiet);
    let plan = problem
        .optimise(&|round| {
            bar.show("planning", 1.0 - 0.7_f64.powi(round as i32), format!("linearisation {round}"))
        })
        .map_err(failed)?;
    bar.show("checking", 0.9, "the operating rule".to_owned());
    let rule = problem.rule(&plan).map_err(failed)?;
    let record = match (&schedule.weather, schedule.reliability) {
        (Weather::Record(record), _) => Some(record.clone()),
        (&Weather::Synthetic(variation), Some(reliability)) => Some(synthetic_record(
            &problem.recharge,
            reliability,
            variation,
            SYNTHETIC_PERIODS.div_ceil(problem.periods()),
            opened.project.search.settings.seed,
        )),
        _ => None,
    };
    let achieved =
        record.map(|record| problem.try_rule(&plan, &rule, &record)).transpose().map_err(failed)?;
    drop(bar);

    let result = ScheduleResult::new(model, schedule, &plan, &rule, achieved);
    let mut warnings = result.warnings();
    if opened.project.supply.as_ref().is_some_and(|supply| supply.problem.well_radius.is_some()) {
        warnings.push("`wells.radius` is for siting: a schedule's heads and limits are those of cells, and the level in a well is lower".to_owned());
    }
    let run = opened.record("schedule", warnings);
    Ok(opened.summary(&result.write(&output, &run, model)?, &output))
}
