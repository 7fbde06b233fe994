//! The crate's front: a problem with its baseline solved, ready to price layouts and to search.

use flow::{Aquifer, Cell, Solution, Stresses};

use crate::appraisal::{Appraisal, Limit};
use crate::bound::{self, Bound, Evidence};
use crate::candidates::{self, Candidates};
use crate::error::Error;
use crate::evaluation::{Ensemble, Evaluator, Realisation, Realise};
use crate::problem::{Exclusion, Problem, Pumping};
use crate::progress::Watcher;
use crate::search::{self, Archive, Settings, Snapshot, Statistics};

/// What a search found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The cheapest layout that keeps every rule, solved again at the tightest closure.
    pub best: Appraisal,
    /// The aquifer with that layout pumping.
    pub solution: Solution,
    /// Layouts that keep the rules and do without some of the best one's sites, cheapest first.
    pub alternatives: Vec<Appraisal>,
    /// A cost that no layout can be under.
    pub bound: Bound,
    /// What the search took.
    pub statistics: Statistics,
    /// Whether it ran to its end, and was not stopped by its [`Watcher`].
    pub finished: bool,
}

/// A problem with its baseline solved: the aquifer with other people's wells, and without the
/// existing field.
#[derive(Debug)]
pub struct Study {
    evaluator: Evaluator,
}

impl Study {
    /// Checks the problem, and solves the baseline. [`Problem::validate`] says more exactly what is
    /// wrong with a problem that is refused.
    pub fn new(problem: Problem) -> Result<Self, flow::Error> {
        problem.validate()?;
        Ok(Self { evaluator: Evaluator::new(problem)? })
    }

    /// Makes the search minimise the mean cost over `count` realisations, while the rules hold in
    /// at least the share `reliability` of them.
    pub fn over_ensemble(
        mut self,
        count: usize,
        reliability: f64,
        realise: Realise<'_>,
    ) -> Result<Self, flow::Error> {
        let ensemble = Ensemble::new(&self.evaluator.problem, count, reliability, realise)?;
        self.evaluator.ensemble = Some(ensemble);
        Ok(self)
    }

    /// What is asked.
    pub fn problem(&self) -> &Problem {
        &self.evaluator.problem
    }

    /// The aquifer with no layout pumping.
    pub fn baseline(&self) -> &Solution {
        self.evaluator.nominal.baseline()
    }

    /// [`Problem::exclusion`], which also knows the cells that are dry.
    pub fn exclusion(&self, cell: Cell) -> Option<Exclusion> {
        self.evaluator.constraints.exclusion(cell)
    }

    /// The cells, or [openings](crate::Opening), where a well keeps the rules on sites and on water quality.
    pub fn sites(&self) -> impl Iterator<Item = Cell> + '_ {
        candidates::admissible_sites(&self.evaluator)
    }

    /// The cost of one well in `cell` on its own pipe, pumping `rate` at the baseline head. It is
    /// NaN off the grid.
    pub fn cost_of_a_well(&self, cell: Cell, rate: f64) -> f64 {
        if self.problem().opening(cell).is_none() {
            return f64::NAN;
        }
        self.evaluator.cost_floor(&[Pumping { cell, rate }])
    }

    /// The levelised cost of a layout's water, if it pumps any.
    pub fn cost_per_m3(&self, appraisal: &Appraisal) -> Option<f64> {
        let rate = appraisal.asked();
        (rate > 0.0).then(|| self.evaluator.costs.per_m3(appraisal.cost.total(), rate))
    }

    /// The dissolved solids of a layout's mixed water, mg/L, if it pumps any.
    pub fn blended_tds(&self, appraisal: &Appraisal) -> Option<f64> {
        let tds = |cell| self.problem().tds.get(self.problem().deepest(cell));
        let loads = appraisal.wells.iter().map(|well| Some(tds(well.cell)? * well.rate));
        let (load, rate) = (loads.sum::<Option<f64>>()?, appraisal.asked());
        (rate > 0.0).then(|| load / rate)
    }

    /// Prices and checks each layout, with heads right to 1e-4 m.
    pub fn appraise(&self, layouts: &[Vec<Pumping>]) -> Vec<Result<Appraisal, flow::Error>> {
        self.evaluator.appraise(&self.evaluator.nominal, layouts)
    }

    /// Prices and checks one layout at the solver's tightest closure, and gives its heads.
    pub fn appraise_tightly(
        &self,
        layout: &[Pumping],
    ) -> Result<(Appraisal, Solution), flow::Error> {
        self.evaluator.appraise_tightly(layout)
    }

    /// Prices and checks layouts on one realisation. `None` stands for a solve that failed.
    pub fn appraise_in(
        &self,
        realisation: (Aquifer, Stresses),
        layouts: &[Vec<Pumping>],
    ) -> Vec<Option<Appraisal>> {
        let Ok(realisation) = Realisation::new(&self.evaluator.problem, Some(realisation)) else {
            return vec![None; layouts.len()];
        };
        self.evaluator.appraise(&realisation, layouts).into_iter().map(Result::ok).collect()
    }

    /// The limits that hold back one well of a layout that this study has appraised. A well that
    /// it does not have has none.
    pub fn binding_limits(&self, appraisal: &Appraisal, index: usize) -> Vec<Limit> {
        let problem = self.problem();
        let is_ours =
            appraisal.wells.iter().all(|well| problem.aquifer.contains(problem.deepest(well.cell)));
        match appraisal.wells.get(index) {
            Some(well) if is_ours => self.evaluator.constraints.binding_limits(appraisal, well),
            _ => Vec::new(),
        }
    }

    /// Looks for the cheapest layout. The same settings give the same outcome on any number of
    /// threads, unless the watcher stops the search.
    pub fn search(&self, settings: &Settings, watcher: &dyn Watcher) -> Result<Outcome, Error> {
        let candidates = Candidates::new(&self.evaluator)?;
        let mut archive = Archive::new(&self.evaluator, watcher);
        let confirm_and_bound = |search: &Snapshot<'_>| self.confirm_and_bound(search, &candidates);
        let (alternatives, concluded) =
            search::run(&mut archive, &candidates, settings, confirm_and_bound)?;
        let (best, solution, bound) = concluded?;
        // The bound is cut short too, on a copy of the archive.
        let (finished, statistics) = (!archive.should_stop(), archive.statistics);
        Ok(Outcome { best, solution, alternatives, bound, statistics, finished })
    }

    /// The best layout of a search at the tightest closure, with its heads and the lower bound.
    fn confirm_and_bound(
        &self,
        search: &Snapshot<'_>,
        candidates: &Candidates,
    ) -> Result<(Appraisal, Solution, Bound), Error> {
        let ((best, solution), archive) = (search.best()?, &search.archive);
        let evidence = Evidence {
            best_cost: best.cost.total(),
            feasible: archive.ranking(),
            single_well_tests: &archive.single_well_tests,
            has_raised_a_head: archive.has_raised_a_head,
            economy: archive.economy,
        };
        let bound = bound::lower_bound(&self.evaluator, candidates, &evidence, archive.watcher);
        Ok((best, solution, bound))
    }
}
