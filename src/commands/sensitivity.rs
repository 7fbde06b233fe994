//! `wellfield sensitivity`.

use std::path::Path;

use project::Setting;
use report::sensitivity::{FILES, Reference, SensitivityResult};
use report::site::SiteResult;
use report::{Ending, LayoutResult};

use super::Opened;
use super::cases::{self, Runner};
use super::site::Siting;
use crate::failure::Failure;

pub fn run(
    opened: &Opened<'_>,
    out: &Path,
    vary: &[Setting],
    grid: bool,
) -> Result<String, Failure> {
    let (model, supply) = (opened.project.require_model()?, opened.project.require_supply()?);
    let cases = if vary.is_empty() {
        cases::published(&supply.problem.rules)?
    } else {
        cases::listed(vary, grid)?
    };
    let runner = Runner::new(opened, cases, out)?;
    let output = opened.output(out, FILES)?;
    let endings = runner.run(|project, bar| {
        let siting = Siting::new(project)?;
        let outcome = siting.search(bar)?;
        Ok((SiteResult::new(siting.scene(), &outcome, &project.search.settings), outcome.finished))
    })?;

    let mut result = SensitivityResult::new(endings[0].clone());
    for (case, ending) in runner.cases.iter().zip(&endings).skip(1) {
        let other =
            if let Ending::Solved(other) = &endings[case.reference] { Some(other) } else { None };
        let repriced = other.and_then(|other| reprice(other.layout(), &runner.open(case).ok()?));
        let reference =
            Reference { varied: &runner.cases[case.reference].varied, result: other, repriced };
        result.add(&case.varied, ending.clone(), reference, model);
    }
    let run = opened.record("sensitivity", result.warnings());
    Ok(opened.summary(&result.write(&output, &run, model, supply)?, &output))
}

/// A layout under another case's conditions, if it can be solved there.
fn reprice(layout: &LayoutResult, case: &Opened<'_>) -> Option<LayoutResult> {
    let siting = Siting::new(&case.project).ok()?;
    let scene = siting.scene();
    let (appraisal, _) = scene.study.appraise_tightly(&layout.pumping_on(scene.model)?).ok()?;
    Some(LayoutResult::new(scene, &appraisal, &[]))
}
