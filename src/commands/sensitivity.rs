//! `wellfield sensitivity`.

use std::path::Path;

use project::Setting;
use report::sensitivity::{FILES, Reference, SensitivityResult};
use report::{Ending, LayoutResult};

use super::Opened;
use super::cases::{self, Runner};
use super::site::Siting;
use crate::arguments::Cluster;
use crate::failure::Failure;
use crate::tasks::Gathered;

pub fn run(
    opened: &Opened<'_>,
    out: &Path,
    vary: &[Setting],
    grid: bool,
    cluster: &Cluster,
) -> Result<String, Failure> {
    let (model, supply) = (opened.project.require_model()?, opened.project.require_supply()?);
    let cases = if vary.is_empty() {
        cases::published(&supply.problem.rules)?
    } else {
        cases::listed(vary, grid)?
    };
    let runner = Runner::new(opened, cases)?;
    let output = runner.output(out, FILES)?;
    let endings = match runner.run("siting", &output, cluster, |project, bar| {
        Ok(Siting::for_search(project)?.site(bar)?.0)
    })? {
        Gathered::All(endings) => endings,
        Gathered::Pending(message) => return Ok(message),
    };

    let mut result = SensitivityResult::new(endings[0].clone());
    for (case, ending) in runner.cases.iter().zip(&endings).skip(1) {
        let other =
            if let Ending::Solved(other) = &endings[case.reference] { Some(other) } else { None };
        let mut reference = Reference::new(&runner.cases[case.reference].varied, other);
        reference.repriced =
            other.and_then(|other| reprice(other.layout(), &runner.open(case).ok()?));
        result.add(&case.varied, ending.clone(), reference, model);
    }
    let run =
        opened.record("sensitivity", result.warnings()).with_options(cases::options(vary, grid));
    Ok(opened.summary(&result.write(&output, &run, model, supply)?, &output))
}

/// A layout under another case's conditions, if it can be solved there.
fn reprice(layout: &LayoutResult, case: &Opened<'_>) -> Option<LayoutResult> {
    let siting = Siting::new(&case.project).ok()?;
    siting.reprice(layout.pumping_on(siting.scene().model)?).ok()
}
