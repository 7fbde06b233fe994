//! `wellfield allocate`, and `sensitivity` on its projects.

use std::path::Path;

use project::{Project, Setting};
use report::allocate::{AllocateResult, AllocationStudy, FILES};
use supply::allocation::{Answer, Error};

use super::Opened;
use super::cases::{self, Runner};
use crate::arguments::Cluster;
use crate::failure::{Failure, Status};
use crate::tasks::Gathered;
use crate::terminal::Bar;

fn solve(project: &Project, bar: &Bar) -> Result<(AllocateResult, Answer), Failure> {
    let allocation = project.require_allocation()?;
    let mut request = allocation.request.clone();
    request.genetic.seed = project.search.settings.seed;
    bar.show("planning", 0.0, request.solver.name().to_owned());
    let answer = allocation.system.solve(&request).map_err(|error| match error {
        Error::Conflict(_) | Error::NotFound(_) => Status::Infeasible.because(error),
        Error::Unfit(_) => Status::BadInput.because(error),
        _ => Status::Failed.because(error),
    })?;
    Ok((AllocateResult::new(allocation, &answer), answer))
}

pub fn run(opened: &Opened<'_>, out: &Path) -> Result<String, Failure> {
    let (allocation, output) = (opened.project.require_allocation()?, opened.output(out, FILES)?);
    let (result, answer) = solve(&opened.project, &Bar::new(opened.common.quiet))?;
    let run = opened.record("allocate", result.warnings());
    Ok(opened.summary(&result.write(&output, &run, allocation, &answer)?, &output))
}

/// A project that can also be sited is studied as an allocation only if one of its keys is varied.
pub fn is_studied(project: &Project, vary: &[Setting]) -> bool {
    project.allocation.is_some()
        && (project.supply.is_none()
            || vary.iter().any(|setting| setting.key.starts_with("allocation.")))
}

pub fn study(
    opened: &Opened<'_>,
    out: &Path,
    vary: &[Setting],
    grid: bool,
    cluster: &Cluster,
) -> Result<String, Failure> {
    if vary.is_empty() {
        return Err(Status::BadInput
            .because("say what to vary, as in --vary allocation.demands.NAME.volume=x0.8,x1.2"));
    }
    let runner = Runner::new(opened, cases::listed(vary, grid)?)?;
    let output = runner.output(out, report::sensitivity::FILES)?;
    let endings = match runner
        .run("allocation", &output, cluster, |project, bar| Ok(solve(project, bar)?.0))?
    {
        Gathered::All(endings) => endings,
        Gathered::Pending(message) => return Ok(message),
    };
    let mut study = AllocationStudy::new(endings[0].clone());
    runner
        .cases
        .iter()
        .zip(endings)
        .skip(1)
        .for_each(|(case, ending)| study.add(&case.varied, ending));
    let run =
        opened.record("sensitivity", study.warnings()).with_options(cases::options(vary, grid));
    Ok(opened.summary(&study.write(&output, &run)?, &output))
}
