//! Rounds of proposing on the response matrix and trying in the full model.

use std::collections::BTreeSet;

use flow::Cell;

use super::state::SearchState;
use super::{GAIN, Refinement};
use crate::progress::Stage;
use crate::search::local::Plan;
use crate::search::shortlist;
use crate::search::trial::{Contest, FINE, ROUGH, Trial, try_plans};

/// Small gains over an ensemble are mostly a fit to its luck, and each costs many solves. So a
/// round must save this share, and the first that does not is the last.
const ENSEMBLE_GAIN: f64 = 5e-3;
/// So a round over an ensemble can afford so many times as much local search.
const ENSEMBLE_EFFORT: f64 = 5.0;
/// The share of a stage that is shown as still to come shrinks by this factor in each round.
const PROGRESS_DECAY: f64 = 0.8;
/// A trial is given up once it is this share dearer than the best layout.
const GIVE_UP: f64 = 0.05;
/// If the matrix is typically out by this share of a limit in a round's trials, its tangents are
/// replaced by secants.
const NONLINEAR_ERROR: f64 = 0.05;
/// How often a round proposes again, once it has tested the sites of its proposals.
const MOST_REVISIONS: usize = 6;
/// The most sites in the matrix, whose memory is four bytes times their number squared.
const MOST_SITES: usize = 4500;

/// How hard one stage tries.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub stage: Stage,
    /// The rounds in a row that may gain nothing.
    pub patience: usize,
    /// Multiplies the work of the local searches.
    pub effort: f64,
}

/// Where gains drag on, a stage ends after so many rounds.
fn most_rounds(patience: usize) -> usize {
    4 + 6 * patience
}

impl Refinement<'_, '_> {
    /// Takes all `states` through the same rounds, each until its patience runs out.
    pub(super) fn run_rounds(&mut self, states: &mut [SearchState], schedule: Schedule) {
        let patience = if self.is_over_ensemble() { 1 } else { schedule.patience };
        states.iter_mut().for_each(|state| state.idle_rounds = 0);
        for round in 0..most_rounds(patience) {
            let mut active: Vec<_> =
                states.iter_mut().filter(|state| state.idle_rounds < patience).collect();
            // Even a stopped search makes one round, to have something to give.
            let is_first = round == 0 && schedule.stage == Stage::Starting;
            if active.is_empty() || (self.archive.should_stop() && !is_first) {
                return;
            }
            self.archive.announce(schedule.stage, 1.0 - PROGRESS_DECAY.powi(round as i32));
            self.round(&mut active, schedule.effort);
        }
    }

    fn round(&mut self, states: &mut [&mut SearchState], effort: f64) {
        let (gain, effort) = if self.is_over_ensemble() {
            (ENSEMBLE_GAIN, ENSEMBLE_EFFORT * effort)
        } else {
            (GAIN, effort)
        };
        let penalty = self.penalties.moderate();
        let trials = self.propose_and_try(states, effort);
        for (state, trials) in states.iter_mut().zip(trials) {
            let before = state.standing(penalty);
            let is_another_search = self.take_in(state, trials);
            let mut changes = state.standing(penalty).into_iter().zip(before);
            let gained = changes.any(|(after, before)| after < before * (1.0 - gain));
            state.idle_rounds = if gained || is_another_search { 0 } else { state.idle_rounds + 1 };
        }
    }

    fn propose_and_try(&mut self, states: &[&mut SearchState], effort: f64) -> Vec<Vec<Trial>> {
        let contest = |state: &SearchState, plans| Contest {
            plans,
            ceiling: (1.0 + GIVE_UP) * state.best_cost(),
        };
        let penalty = self.penalties.strict();
        let proposals = states.iter().zip(self.propose_tested(states, effort));
        let contests = proposals.map(|(state, plans)| contest(state, plans)).collect();
        let mut trials = try_plans(self.archive, &mut self.matrix, contests, penalty, ROUGH);

        let tried = states.iter().zip(&trials);
        let contests =
            tried.map(|(state, trials)| contest(state, self.near_misses(state, trials))).collect();
        let retrials = try_plans(self.archive, &mut self.matrix, contests, penalty, FINE);
        trials.iter_mut().zip(retrials).for_each(|(trials, retrials)| trials.extend(retrials));
        trials
    }

    /// Where solves are dear, a site gets its secants only once it is proposed. One solve of a site
    /// shows what a trial would take several to find.
    fn propose_tested(&mut self, states: &[&mut SearchState], effort: f64) -> Vec<Vec<Plan>> {
        let is_lazy = self.uses_secants && self.archive.economy.is_needed();
        for _ in 0..if is_lazy { MOST_REVISIONS } else { 0 } {
            let plans = self.propose(states, effort);
            let sites = plans.iter().flatten().flat_map(|plan| plan.sites.iter().copied());
            let untested: BTreeSet<usize> =
                sites.filter(|&site| !self.matrix.sites[site].has_secants).collect();
            if untested.is_empty() || self.archive.should_stop() {
                return plans;
            }
            self.test_sites(&Vec::from_iter(untested), states[0]);
        }
        self.propose(states, effort)
    }

    /// Says whether the matrix or the penalties changed so much that the search should go on.
    fn take_in(&mut self, state: &mut SearchState, trials: Vec<Trial>) -> bool {
        let may_solve = !self.archive.was_stopped();
        let error = typical_error(&trials).filter(|_| !self.is_over_ensemble()).unwrap_or(0.0);
        let needs_secants = may_solve && !self.uses_secants && error > NONLINEAR_ERROR;
        self.matrix_error = self.matrix_error.max(error);
        if self.is_over_ensemble() && state.is_main() && state.tried.is_empty() {
            let ratios: Vec<f64> =
                trials.iter().filter_map(|trial| Some(trial.error?.ratio)).collect();
            self.matrix.remove_bias(&ratios);
        }
        state.record(trials);
        let pays = state
            .best
            .as_ref()
            .map(|best| best.cost.total() / self.matrix.evaluator.problem.demand);
        let is_repriced = state.is_main() && self.penalties.adapt(pays);
        state.select_elites(self.penalties.moderate());
        if needs_secants {
            self.uses_secants = true;
            self.add_secants(0, state);
        }
        if may_solve && state.is_main() {
            self.widen(state);
        }
        needs_secants || is_repriced
    }

    /// Of the sites from `first` on, unless they must wait until they are proposed.
    fn add_secants(&mut self, first: usize, state: &SearchState) {
        if !self.archive.economy.is_needed() {
            self.test_sites(&Vec::from_iter(first..self.matrix.sites.len()), state);
        }
    }

    fn test_sites(&mut self, sites: &[usize], state: &SearchState) {
        let rate = self.matrix.evaluator.problem.demand / self.likely_count(state) as f64;
        self.archive.single_well_tests.extend(self.matrix.use_secants(sites, rate));
    }

    /// Takes the sites around the first elite into the matrix, where the shortlist is thin.
    fn widen(&mut self, state: &SearchState) {
        let Some(elite) = state.elites.first() else { return };
        let (problem, known) = (&*self.matrix.evaluator.problem, self.matrix.sites.len());
        let is_missing =
            |cell: Cell| self.candidates.contains(cell) && self.matrix.position(cell).is_none();
        let more: Vec<Cell> = (elite.sites.iter().map(|&site| self.matrix.sites[site].site.cell))
            .filter(|&cell| problem.aquifer.grid.neighbours(cell).any(is_missing))
            .flat_map(|cell| shortlist::around(problem, self.candidates, cell))
            .filter(|&cell| is_missing(cell))
            .take(MOST_SITES.saturating_sub(known))
            .collect();
        self.matrix.extend(&more);
        if self.uses_secants && !more.is_empty() {
            self.add_secants(known, state);
        }
    }
}

/// The root mean square of the trials' errors of prediction, if any was solved.
fn typical_error(trials: &[Trial]) -> Option<f64> {
    let squares: Vec<f64> =
        trials.iter().filter_map(|trial| Some(trial.error?.largest.powi(2))).collect();
    (!squares.is_empty()).then(|| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
}
