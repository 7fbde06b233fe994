//! Pricing layouts and searching for the best one, with or without `[uncertainty]`.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use project::{Model, NamedLayout, Supply};
use rayon::prelude::*;
use report::results::{LayoutResult, SiteResult};
use report::{ReportContext, messages};
use siting::{Appraisal, Pumping, Reliability, Study, Watcher};

use super::job::Job;
use crate::error::{Error, ErrorKind, Result};
use crate::options::Options;

/// The layouts that are priced between two reports of progress.
const BATCH: usize = 2048;

/// For each realisation and then each layout: whether it keeps the rules, and its cost. `None` is
/// a solve that failed. Stored tasks hold this.
pub(crate) type Validation = Vec<Vec<Option<(bool, f64)>>>;

/// A project's siting problem, with its baseline solved.
pub(crate) struct Siting<'a> {
    job: &'a Job,
    model: &'a Model,
    supply: &'a Supply,
    pub study: Arc<Study>,
    /// When a search must end.
    deadline: Option<Instant>,
}

impl<'a> Siting<'a> {
    /// For pricing layouts on the project's own aquifer.
    pub fn new(job: &'a Job) -> Result<Self> {
        let (model, supply) = (job.loaded.model()?, job.loaded.supply()?);
        Ok(Self { job, model, supply, study: job.loaded.study()?, deadline: None })
    }

    /// For a search, which is over the project's ensemble if it has one. The time limit runs from now.
    pub fn for_search(job: &'a Job) -> Result<Self> {
        let time_limit = job.loaded.project.search.time_limit;
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let (model, supply) = (job.loaded.model()?, job.loaded.supply()?);
        let Some(uncertainty) = &supply.uncertainty else {
            return Ok(Self { deadline, ..Self::new(job)? });
        };
        job.options.announce("preparing", 0.0, "the ensemble".to_owned());
        let realise = |index| uncertainty.training_realisation(model, job.seed(), index);
        let study = (job.loaded.new_study()?)
            .over_ensemble(uncertainty.realisations, uncertainty.reliability, &realise)
            .map_err(|error| {
                Error::of_flow(model, &error).within("too many realisations cannot be solved")
            })?;
        Ok(Self { job, model, supply, study: Arc::new(study), deadline })
    }

    pub fn context(&self) -> ReportContext<'_> {
        ReportContext::new(self.model, self.supply, &self.study)
    }

    /// Warnings about the aquifer with no layout pumping.
    pub fn warnings(&self) -> Vec<String> {
        let warnings =
            messages::state_warnings(self.model, &self.model.stresses.wells, self.study.baseline());
        warnings.iter().map(|warning| format!("before any new well pumps: {warning}")).collect()
    }

    /// The best layout, and its wells. It is not yet [validated](Self::validate).
    pub fn search(&self) -> Result<(SiteResult, Vec<Pumping>)> {
        let mut settings = self.job.loaded.project.search.settings.clone();
        settings.seed = self.job.seed();
        let watcher = SearchWatcher { options: &self.job.options, deadline: self.deadline };
        let found = self.study.search(&settings, &watcher).map_err(|error| self.explain(&error))?;
        Ok((SiteResult::new(self.context(), &found, &settings), found.best.layout()))
    }

    fn explain(&self, error: &siting::Error) -> Error {
        use siting::Error::{Flow, NoneFound, RatesTooHigh, RatesTooLow, TooFewSites};
        let kind = match error {
            Flow(error) => return Error::of_flow(self.model, error),
            // Running out of time says nothing of whether there is a layout.
            NoneFound { stopped: true, .. } => ErrorKind::Stopped,
            NoneFound { .. } | RatesTooLow { .. } | RatesTooHigh { .. } | TooFewSites { .. } => {
                ErrorKind::Infeasible
            }
            _ => ErrorKind::Input,
        };
        Error::new(kind, messages::no_layout(error, self.context()))
    }

    /// Prices and checks one layout at the solver's tightest closure, and gives its heads too.
    pub fn price_tightly(
        &self,
        wells: &[Pumping],
        names: &[Option<String>],
    ) -> Result<(LayoutResult, Vec<f64>)> {
        let solved = self.study.appraise_tightly(wells);
        let (appraisal, solution) = solved.map_err(|error| Error::of_flow(self.model, &error))?;
        Ok((LayoutResult::new(self.context(), &appraisal, names), solution.heads))
    }

    /// Wells that another search found, priced on the project's own aquifer, and whether they were
    /// also [validated](Self::validate).
    pub fn reprice(&self, wells: &[Pumping]) -> Result<(LayoutResult, bool)> {
        let (mut result, _) = self.price_tightly(wells, &[])?;
        let is_validated = self.validate(&[wells.to_vec()], [&mut result]);
        Ok((result, is_validated))
    }

    /// Prices and checks the layouts, many at a time, and hands each to `take` in turn. A layout
    /// whose solve fails has an error of its own. A request to stop ends this after a batch.
    pub fn price(
        &self,
        layouts: &[NamedLayout],
        mut take: impl FnMut(&NamedLayout, Result<LayoutResult>) -> Result<()>,
    ) -> Result<()> {
        let priced =
            |(layout, appraisal): (&NamedLayout, Result<Appraisal, flow::Error>)| match appraisal {
                Ok(appraisal) => {
                    Ok(LayoutResult::new(self.context(), &appraisal, &layout.well_names))
                }
                Err(error) => Err(Error::of_flow(self.model, &error)
                    .within(format_args!("layout \"{}\"", layout.name))),
            };
        let mut results = Vec::new();
        for (number, batch) in layouts.chunks(BATCH).enumerate() {
            if number > 0 && self.job.options.is_stopped() {
                break;
            }
            let share = (number * BATCH) as f64 / layouts.len() as f64;
            self.job.options.announce("pricing", share, format!("{} layouts", layouts.len()));
            let wells: Vec<_> = batch.iter().map(|layout| layout.wells.clone()).collect();
            batch
                .par_iter()
                .zip(self.study.appraise(&wells))
                .map(priced)
                .collect_into_vec(&mut results);
            batch
                .iter()
                .zip(results.drain(..))
                .try_for_each(|(layout, result)| take(layout, result))?;
        }
        Ok(())
    }

    /// Adds to each result how its layout fares on realisations that no search saw, if the project
    /// has an ensemble. Gives false if that was stopped, and then adds nothing.
    pub fn validate<'r>(
        &self,
        layouts: &[Vec<Pumping>],
        results: impl IntoIterator<Item = &'r mut LayoutResult>,
    ) -> bool {
        let Some(uncertainty) = &self.supply.uncertainty else { return true };
        let validation = self.validation(layouts, 0..uncertainty.checks);
        let is_whole = validation.len() == uncertainty.checks;
        if is_whole {
            self.add_reliability(&validation, results);
        }
        is_whole
    }

    /// How each layout fares on some of the realisations that no search sees. Those that are not
    /// begun before a request to stop are left out.
    pub fn validation(&self, layouts: &[Vec<Pumping>], realisations: Range<usize>) -> Validation {
        let Some(uncertainty) = &self.supply.uncertainty else { return Vec::new() };
        let (options, all) = (&self.job.options, uncertainty.checks);
        let begun = AtomicUsize::new(realisations.start);
        let in_realisation = |index: usize| {
            let before = begun.fetch_add(1, Ordering::Relaxed);
            let detail = format!("realisation {} of {all}", before + 1);
            options.announce("checking", before as f64 / all as f64, detail);
            let realisation =
                uncertainty.validation_realisation(self.model, self.job.seed(), index);
            let appraisals = self.study.appraise_in(realisation, layouts).into_iter();
            appraisals
                .map(|found| found.map(|found| (found.is_feasible(), found.cost.total())))
                .collect()
        };
        realisations.into_par_iter().filter(|_| !options.is_stopped()).map(in_realisation).collect()
    }

    /// `results` are those of the layouts in `validation`, in order.
    pub fn add_reliability<'r>(
        &self,
        validation: &Validation,
        results: impl IntoIterator<Item = &'r mut LayoutResult>,
    ) {
        let Some(uncertainty) = &self.supply.uncertainty else { return };
        for (index, result) in results.into_iter().enumerate() {
            let own: Vec<_> =
                validation.iter().map(|layouts| layouts.get(index).copied().flatten()).collect();
            result.uncertainty = Some(Reliability::of(&own, uncertainty.reliability).into());
        }
    }
}

struct SearchWatcher<'a> {
    options: &'a Options,
    deadline: Option<Instant>,
}

impl Watcher for SearchWatcher<'_> {
    fn progress(&self, progress: siting::Progress) {
        self.options.announce(
            progress.stage.name(),
            progress.share,
            messages::search_progress(progress.best),
        );
    }

    fn should_stop(&self) -> bool {
        self.options.is_stopped()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
