//! `wellfield site`, and the steps that other commands share with it.

use std::ops::Range;
use std::path::Path;

use project::{NamedLayout, Project, Uncertainty};
use rayon::prelude::*;
use report::site::{FILES, SiteResult};
use report::{Check, LayoutResult, Scene, words};
use siting::{Outcome, Pumping, Study, Watcher};

use super::Opened;
use crate::failure::{Failure, Status};
use crate::terminal::{self, Bar};

pub fn run(opened: &Opened<'_>, out: &Path) -> Result<String, Failure> {
    let project = &opened.project;
    let output = opened.output(out, FILES)?;
    terminal::catch_interrupts();
    let bar = Bar::new(opened.common.quiet).with_time_limit(project.search.time_limit);
    let siting = Siting::for_search(project)?;
    let scene = siting.scene();
    let (mut result, outcome) = siting.site_unchecked(&bar)?;
    // The existing field is only there for comparison; failing on it must not lose the answer.
    let field = scene.supply.existing.as_ref();
    let mut existing = field.and_then(|field| siting.price(field).ok());
    let mut layouts = vec![(outcome.best.layout(), result.layout_mut())];
    layouts.extend(field.map(|field| field.wells.clone()).zip(existing.as_mut()));
    if outcome.finished {
        siting.add_checks(layouts);
    }
    drop(bar);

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

    /// With the baselines of the project's ensemble solved too.
    pub fn for_search(project: &'a Project) -> Result<Self, Failure> {
        let mut siting = Self::new(project)?;
        if let Some(uncertainty) = &siting.supply.uncertainty {
            let realise =
                |index| uncertainty.seen(siting.model, project.search.settings.seed, index);
            let study = siting.study.over_ensemble(
                uncertainty.realisations,
                uncertainty.reliability,
                &realise,
            );
            siting.study = study.map_err(|error| {
                Failure::of_flow(siting.model, &error)
                    .within("too many realisations cannot be solved")
            })?;
        }
        Ok(siting)
    }

    /// The best layout, checked on fresh realisations if the project has an ensemble.
    pub fn site(&self, watcher: &dyn Watcher) -> Result<(SiteResult, Outcome), Failure> {
        let (mut result, outcome) = self.site_unchecked(watcher)?;
        if outcome.finished {
            self.add_checks(vec![(outcome.best.layout(), result.layout_mut())]);
        }
        Ok((result, outcome))
    }

    pub fn site_unchecked(&self, watcher: &dyn Watcher) -> Result<(SiteResult, Outcome), Failure> {
        let outcome = self.search(watcher)?;
        Ok((SiteResult::new(self.scene(), &outcome, &self.project.search.settings), outcome))
    }

    /// Adds to each result how its layout fares on fresh realisations, if there is an ensemble.
    pub fn add_checks(&self, layouts: Vec<(Vec<Pumping>, &mut LayoutResult)>) {
        let Some(uncertainty) = self.supply.uncertainty.as_ref() else {
            return;
        };
        let (layouts, results): (Vec<_>, Vec<_>) = layouts.into_iter().unzip();
        add_checks(results, &self.check(uncertainty, &layouts, 0..uncertainty.checks), uncertainty);
    }

    /// For each of some fresh realisations, how each layout fares.
    pub fn check(
        &self,
        uncertainty: &Uncertainty,
        layouts: &[Vec<Pumping>],
        realisations: Range<usize>,
    ) -> Vec<Vec<Check>> {
        let on = |index: usize| {
            let appraisals = self.study.appraise_in(
                uncertainty.fresh(self.model, self.project.search.settings.seed, index),
                layouts,
            );
            appraisals
                .into_iter()
                .map(|found| found.map(|found| (found.is_feasible(), found.cost.total())))
                .collect()
        };
        realisations.into_par_iter().map(on).collect()
    }

    pub fn scene(&self) -> Scene<'_> {
        Scene::new(self.model, self.supply, &self.study)
    }

    pub fn warnings(&self) -> Vec<String> {
        let warnings =
            words::about_state(self.model, &self.model.stresses.wells, self.study.baseline());
        warnings
            .into_iter()
            .map(|warning| format!("before any new well pumps: {warning}"))
            .collect()
    }

    fn search(&self, watcher: &dyn Watcher) -> Result<Outcome, Failure> {
        self.study.search(&self.project.search.settings, watcher).map_err(|error| match &error {
            siting::Error::Flow(error) => Failure::of_flow(self.model, error),
            siting::Error::TooManyWells { .. } => Status::BadInput
                .because(format_args!("{error}; raise `wells.max_rate`, or split the demand")),
            // Running out of time says nothing of whether there is a layout.
            siting::Error::NoneFound { stopped: true, .. } => {
                Status::Failed.because(words::no_layout(&error, self.scene()))
            }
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

    /// Wells from elsewhere, priced on the project's own aquifer and checked like any others.
    pub fn reprice(&self, wells: Vec<Pumping>) -> Result<LayoutResult, Failure> {
        let solved = self.study.appraise_tightly(&wells);
        let (appraisal, _) = solved.map_err(|error| Failure::of_flow(self.model, &error))?;
        let mut result = LayoutResult::new(self.scene(), &appraisal, &[]);
        self.add_checks(vec![(wells, &mut result)]);
        Ok(result)
    }

    pub fn failed_on(&self, layout: &NamedLayout, error: &flow::Error) -> Failure {
        Failure::of_flow(self.model, error).within(format_args!("layout \"{}\"", layout.name))
    }
}

/// `checks` go by realisation, and then by layout.
pub fn add_checks<'a>(
    results: impl IntoIterator<Item = &'a mut LayoutResult>,
    checks: &[Vec<Check>],
    uncertainty: &Uncertainty,
) {
    for (index, result) in results.into_iter().enumerate() {
        let own: Vec<Check> = checks.iter().map(|checks| checks[index]).collect();
        result.add_checks(&own, uncertainty.reliability);
    }
}
