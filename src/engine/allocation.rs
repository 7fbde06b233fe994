//! Solving a project's allocation problem.

use report::results::AllocateResult;
use supply::allocation::{self, Answer, Request, Solver};

use super::job::Job;
use crate::error::{Error, ErrorKind, Result};

pub(crate) fn allocate(job: &Job) -> Result<(AllocateResult, Answer)> {
    let mut request = job.loaded.project.require_allocation()?.request.clone();
    request.genetic.seed = job.seed();
    solve(job, &request)
}

/// The standard policy, and beside it the exact optimum if there is one.
pub(crate) fn allocate_without_search(job: &Job) -> Result<AllocateResult> {
    let mut request = job.loaded.project.require_allocation()?.request.clone();
    (request.solver, request.against) = (Solver::Standard, None);
    Ok(solve(job, &request)?.0)
}

fn solve(job: &Job, request: &Request) -> Result<(AllocateResult, Answer)> {
    let allocation = job.loaded.project.require_allocation()?;
    job.options.announce("planning", 0.0, request.solver.name().to_owned());
    let watch = |stage, share| job.options.watch_plan(stage, share);
    let answer = allocation.system.solve_watched(request, &watch).map_err(explain)?;
    Ok((AllocateResult::new(allocation, &answer), answer))
}

fn explain(error: allocation::Error) -> Error {
    use allocation::Error::{Conflict, Input, NotFound, Numerical, Stopped, Unfit};
    let kind = match error {
        Conflict(_) | NotFound(_) => ErrorKind::Infeasible,
        Unfit(_) | Input(_) => ErrorKind::Input,
        Stopped => ErrorKind::Stopped,
        Numerical(_) | _ => ErrorKind::Solver,
    };
    Error::new(kind, error)
}
