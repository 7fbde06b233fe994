//! `wellfield site`, and the steps that other commands share with it.

use std::path::Path;

use project::{NamedLayout, Project};
use report::site::{FILES, SiteResult};
use report::{LayoutResult, Scene, words};
use siting::{Outcome, Study, Watcher};

use super::Opened;
use crate::failure::{Failure, Status};
use crate::terminal::{self, Bar};

pub fn run(opened: &Opened<'_>, out: &Path) -> Result<String, Failure> {
    let project = &opened.project;
    let output = opened.output(out, FILES)?;
    terminal::catch_interrupts();
    let bar = Bar::new(opened.common.quiet).with_time_limit(project.search.time_limit);
    let siting = Siting::new(project)?;
    let scene = siting.scene();
    let outcome = siting.search(&bar)?;
    drop(bar);

    let result = SiteResult::new(scene, &outcome, &project.search.settings);
    // The existing field is only there for comparison; failing on it must not lose the answer.
    let existing = scene.supply.existing.as_ref().and_then(|existing| siting.price(existing).ok());
    let run = opened.record("site", [siting.warnings(), result.warnings()].concat());
    let summary = result.write(&output, &run, scene, &outcome.solution.heads, existing.as_ref())?;
    Ok(opened.summary(&summary, &output))
}

/// A project's siting problem, with its baseline solved.
pub struct Siting<'a> {
    project: &'a Project,
    model: &'a project::Model,
    supply: &'a project::Supply,
    study: Study,
}

impl<'a> Siting<'a> {
    pub fn new(project: &'a Project) -> Result<Self, Failure> {
        let (model, supply) = (project.require_model()?, project.require_supply()?);
        let study =
            Study::new(supply.problem.clone()).map_err(|error| Failure::of_flow(model, &error))?;
        Ok(Self { project, model, supply, study })
    }

    pub fn scene(&self) -> Scene<'_> {
        Scene { model: self.model, supply: self.supply, study: &self.study }
    }

    pub fn warnings(&self) -> Vec<String> {
        let warnings =
            words::about_state(self.model, &self.model.stresses.wells, self.study.baseline());
        warnings
            .into_iter()
            .map(|warning| format!("before any new well pumps: {warning}"))
            .collect()
    }

    pub fn search(&self, watcher: &dyn Watcher) -> Result<Outcome, Failure> {
        self.study.search(&self.project.search.settings, watcher).map_err(|error| match &error {
            siting::Error::Flow(error) => Failure::of_flow(self.model, error),
            siting::Error::TooManyWells { .. } => Status::BadInput
                .because(format_args!("{error}; raise `wells.max_rate`, or split the demand")),
            _ => Status::Infeasible.because(words::no_layout(&error, self.scene())),
        })
    }

    pub fn price(&self, layout: &NamedLayout) -> Result<LayoutResult, Failure> {
        let (appraisal, _) = self
            .study
            .appraise_tightly(&layout.wells)
            .map_err(|error| self.failed_on(layout, &error))?;
        Ok(LayoutResult::new(self.scene(), &appraisal, &layout.well_names))
    }

    pub fn failed_on(&self, layout: &NamedLayout, error: &flow::Error) -> Failure {
        Failure::of_flow(self.model, error).within(format_args!("layout \"{}\"", layout.name))
    }
}
