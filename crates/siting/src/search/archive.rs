//! The archive of a search: every full solve is entered here, and it alone says what was found.

use std::collections::BTreeMap;

use flow::{Cell, Solution};

use crate::appraisal::{Appraisal, Rule};
use crate::error::Error;
use crate::evaluation::{Economy, Evaluation, Evaluator, SingleWellTest};
use crate::numerics::order::sorted_by;
use crate::problem::Pumping;
use crate::progress::{Progress, Stage, Watcher};

/// The feasible layouts that are kept, each on its own set of sites.
const KEPT: usize = 256;
/// Gains under this share of the cost would make the history long and tell nothing.
const VISIBLE_GAIN: f64 = 1e-6;
/// A head that rises by more than this under pumping, in metres, is not a rounding error.
const RISE: f64 = 1e-3;

/// A layout that was cheaper than all before it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Milestone {
    /// The flow solves made by then.
    pub flow_solves: usize,
    /// Its cost.
    pub cost: f64,
    /// The stage that found it.
    pub stage: Stage,
}

/// What a search took.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Layouts put forward for a flow solve.
    pub candidates: usize,
    /// Those that were solved to the end.
    pub flow_solves: usize,
    /// Those that were repeats, or too dear to matter whatever their heads.
    pub skipped: usize,
    /// Those that were ranked on a linear estimate: far past a limit, or no better than the best.
    pub dropped_early: usize,
    /// Those whose solve failed.
    pub failed: usize,
    /// Sets of sites whose rates were optimised on the response matrix.
    pub proposals: usize,
    /// How often the swarm stretched the function.
    pub stretches: usize,
    /// How the best cost fell.
    pub milestones: Vec<Milestone>,
}

#[derive(Clone)]
pub(crate) struct Archive<'a> {
    pub evaluator: &'a Evaluator,
    pub watcher: &'a dyn Watcher,
    pub statistics: Statistics,
    /// The solves of single wells that went into the response matrix.
    pub single_well_tests: Vec<SingleWellTest>,
    /// Whether the level in any layout's well rose above every baseline head that it is open to.
    pub has_raised_a_head: bool,
    pub economy: Economy,
    stage: Stage,
    stopped: bool,
    feasible: BTreeMap<Vec<Cell>, Appraisal>,
    /// The layout that meets the demand and comes nearest to keeping the other rules.
    nearest: Option<Appraisal>,
    /// The layout that keeps the other rules and comes nearest to meeting the demand.
    largest: Option<Appraisal>,
}

impl<'a> Archive<'a> {
    pub fn new(evaluator: &'a Evaluator, watcher: &'a dyn Watcher) -> Self {
        Self {
            evaluator,
            watcher,
            statistics: Statistics::default(),
            single_well_tests: Vec::new(),
            has_raised_a_head: false,
            economy: Economy::NONE,
            stage: Stage::Starting,
            stopped: false,
            feasible: BTreeMap::new(),
            nearest: None,
            largest: None,
        }
    }

    pub fn announce(&mut self, stage: Stage, share: f64) {
        self.stage = stage;
        self.watcher.progress(Progress { stage, share: share.min(1.0), best: self.best_cost() });
    }

    pub fn should_stop(&mut self) -> bool {
        self.stopped |= self.watcher.should_stop();
        self.stopped
    }

    pub fn was_stopped(&self) -> bool {
        self.stopped
    }

    /// [`Evaluator::evaluate`], recorded.
    pub(super) fn evaluate(&mut self, layouts: &[Vec<Pumping>]) -> Vec<Evaluation> {
        self.recorded(self.evaluator.evaluate(layouts))
    }

    /// [`Evaluator::evaluate_promising`], recorded.
    pub(super) fn evaluate_promising(&mut self, layouts: &[Vec<Pumping>]) -> Vec<Evaluation> {
        self.recorded(self.evaluator.evaluate_promising(layouts))
    }

    /// Counts a layout that needed no solve.
    pub(super) fn count_skipped(&mut self) {
        self.statistics.candidates += 1;
        self.statistics.skipped += 1;
    }

    /// Counts a layout that was ranked on a linear estimate.
    pub(super) fn count_estimated(&mut self) {
        self.statistics.candidates += 1;
        self.statistics.dropped_early += 1;
    }

    fn recorded(&mut self, evaluations: Vec<Evaluation>) -> Vec<Evaluation> {
        self.statistics.candidates += evaluations.len();
        for evaluation in &evaluations {
            match evaluation {
                Evaluation::Solved(appraisal) => self.record(appraisal),
                Evaluation::Hopeless(_) => self.statistics.dropped_early += 1,
                Evaluation::Failed => self.statistics.failed += 1,
            }
        }
        evaluations
    }

    fn record(&mut self, appraisal: &Appraisal) {
        self.statistics.flow_solves += 1;
        self.has_raised_a_head |=
            appraisal.wells.iter().any(|well| well.level > well.highest + RISE);
        match appraisal.broken_rules()[..] {
            [] if self.evaluator.constraints.hold_strictly(appraisal) => {
                self.record_feasible(appraisal)
            }
            [Rule::Demand] => {
                if self.largest.as_ref().is_none_or(|largest| appraisal.asked() > largest.asked()) {
                    self.largest = Some(appraisal.clone());
                }
            }
            [] | [Rule::Demand, ..] => {}
            _ => {
                if self.nearest.as_ref().is_none_or(|nearest| appraisal.score() < nearest.score()) {
                    self.nearest = Some(appraisal.clone());
                }
            }
        }
    }

    fn record_feasible(&mut self, appraisal: &Appraisal) {
        let (cells, cost) = (appraisal.cells(), appraisal.cost.total());
        if self.best_cost().is_none_or(|best| cost < best) {
            let Statistics { flow_solves, milestones, .. } = &mut self.statistics;
            if let [.., before, _] = milestones[..]
                && before.cost < cost * (1.0 + VISIBLE_GAIN)
            {
                milestones.pop();
            }
            milestones.push(Milestone { flow_solves: *flow_solves, cost, stage: self.stage });
        }
        if self.feasible.get(&cells).is_none_or(|known| cost < known.cost.total()) {
            self.feasible.insert(cells, appraisal.clone());
        }
        if self.feasible.len() >= 2 * KEPT {
            let dearest_kept = self.ranking()[KEPT].cost.total();
            self.feasible.retain(|_, known| known.cost.total() <= dearest_kept);
        }
    }

    pub fn best_cost(&self) -> Option<f64> {
        self.statistics.milestones.last().map(|milestone| milestone.cost)
    }

    /// The feasible layouts, cheapest first.
    pub fn ranking(&self) -> Vec<&Appraisal> {
        sorted_by(self.feasible.values().collect(), |known| known.cost.total())
    }

    /// The cheapest layout that is still feasible at the tightest closure.
    pub fn confirmed_best(&self) -> Result<(Appraisal, Solution), Error> {
        let mut confirmed = self.ranking().into_iter().filter_map(|known| self.confirm(known));
        confirmed.find(|(appraisal, _)| appraisal.is_feasible()).ok_or_else(|| Error::NoneFound {
            nearest: self.nearest.clone().map(Box::new),
            largest: self.largest.clone().map(Box::new),
            stopped: self.stopped,
        })
    }

    /// Over an ensemble, the appraisal is the ensemble's and the heads are the problem's own.
    fn confirm(&self, known: &Appraisal) -> Option<(Appraisal, Solution)> {
        // In the order of the cells, so that the wells have the same numbers whatever found them.
        let layout = sorted_by(known.layout(), |well| well.cell as f64);
        let (tight, solution) = self.evaluator.appraise_tightly(&layout).ok()?;
        if self.evaluator.ensemble.is_some()
            && let Some(Evaluation::Solved(expected)) = self.evaluator.evaluate(&[layout]).pop()
        {
            return Some((*expected, solution));
        }
        Some((tight, solution))
    }
}
