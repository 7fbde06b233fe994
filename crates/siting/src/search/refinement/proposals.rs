//! Which sets of sites are worth a round's full solves.

use std::collections::BTreeMap;

use rand::RngExt;

use super::state::SearchState;
use super::{GAIN, Refinement};

use crate::geometry::distance;
use crate::numerics::order::sorted_by;
use crate::numerics::parallel;
use crate::search::local::{LocalSearch, Plan, SearchSpace};
use crate::search::trial::Trial;

/// The work of one local search in a round, in small quadratic programmes for each well, and the
/// fewest wells that it is reckoned on.
const WORK_PER_WELL: f64 = 90.0;
const FEWEST_WELLS: usize = 4;
/// The local search that starts afresh, so that the rounds are not tied to their first valley.
const FRESH_SEARCH: usize = 1;
/// The proposals that are tried in a round. Over an ensemble each trial is hundreds of solves, so
/// there is just one batch of lanes.
const TRIALS: usize = 32;
const ENSEMBLE_TRIALS: usize = 16;
/// A plan is proposed though the matrix makes it up to this share dearer than the best.
const COST_TOLERANCE: f64 = 5e-4;
/// However far out the matrix is, a shortfall of over this share of the demand is believed.
const MOST_DOUBT: f64 = 0.1;
/// A plan that falls short by less than this share of the demand is tried again, finely, and at
/// most so many are.
const NEAR_MISS: f64 = 1e-3;
const RETRIALS: usize = 8;
/// Sites nearer than this, in metres, are on the same land even if the spacing allows both.
const SAME_LAND: f64 = 250.0 - 1e-6;

/// One local search that is yet to run.
struct Task {
    /// The position of its state, among those of the round.
    state: usize,
    penalty: f64,
    budget: f64,
    seed: u64,
    start: Vec<usize>,
}

impl Refinement<'_, '_> {
    /// The plans to try for each state, from local searches that all run side by side.
    pub(super) fn propose(&mut self, states: &[&mut SearchState], effort: f64) -> Vec<Vec<Plan>> {
        let mut tasks = Vec::new();
        for (index, state) in states.iter().enumerate() {
            tasks.extend(self.tasks(index, state, effort));
        }
        let spaces: Vec<SearchSpace<'_>> = (states.iter())
            .map(|state| {
                SearchSpace::new(&self.matrix, self.counts.clone(), &|site| {
                    self.is_open(state, site)
                })
            })
            .collect();
        let watcher = self.archive.watcher;
        let found = parallel::map(tasks.len(), |index| {
            let Task { state, penalty, budget, seed, ref start } = tasks[index];
            LocalSearch::new(&spaces[state], watcher, penalty, budget, seed).run(start)
        });
        self.archive.statistics.proposals += found.iter().map(Vec::len).sum::<usize>();
        let mut plans: Vec<Vec<&Plan>> = vec![Vec::new(); states.len()];
        tasks.iter().zip(&found).for_each(|(task, found)| plans[task.state].extend(found));
        states.iter().zip(plans).map(|(state, plans)| self.choose(state, plans)).collect()
    }

    fn is_open(&self, state: &SearchState, site: usize) -> bool {
        let evaluator = self.matrix.evaluator;
        let radius = evaluator.constraints.spacing().least_distance().max(SAME_LAND);
        let site = &self.matrix.sites[site].site;
        let is_clear_of =
            |&cell| distance(evaluator.problem.site(cell).place, site.place) >= radius;
        site.is_kept || state.closed.iter().all(is_clear_of)
    }

    /// A local search for each penalty. The strictest starts from the best layout, and the others
    /// from elites or afresh.
    fn tasks(&mut self, index: usize, state: &SearchState, effort: f64) -> Vec<Task> {
        let wells = self.likely_count(state).max(FEWEST_WELLS);
        let budget = WORK_PER_WELL * effort * self.settings.effort * wells as f64;
        let penalties = self.penalties.of_local_searches();
        let mut tasks = Vec::new();
        for (number, penalty) in penalties.into_iter().enumerate() {
            let elite = |rank: usize| Some(state.elites.get(rank)?.sites.clone());
            let start = if number + 1 == penalties.len() {
                state
                    .best
                    .as_ref()
                    .and_then(|best| self.matrix.positions(best))
                    .or_else(|| elite(0))
            } else {
                let rank = self.random.random_range(0..state.elites.len().max(1));
                elite(rank).filter(|_| number != FRESH_SEARCH || !state.is_main())
            };
            let start =
                start.into_iter().flatten().filter(|&site| self.is_open(state, site)).collect();
            tasks.push(Task { state: index, penalty, budget, seed: self.random.random(), start });
        }
        tasks
    }

    /// The best of `plans` that have not been tried. The matrix may be out either way, so half are
    /// chosen with little regard to a shortfall.
    fn choose(&self, state: &SearchState, mut plans: Vec<&Plan>) -> Vec<Plan> {
        let best = state.best.as_ref().and_then(|best| self.replanned(best));
        let ceiling = best.map_or(f64::INFINITY, |plan| (1.0 + COST_TOLERANCE) * plan.cost);
        // A shortfall that is within the matrix's error may not be there at all.
        let doubtful = self.matrix_error.min(MOST_DOUBT) * self.matrix.evaluator.problem.demand;
        let least_cost = |plan: &Plan| {
            if plan.shortfall < doubtful { plan.cost } else { plan.value(self.penalties.hopeful()) }
        };
        plans.retain(|plan| least_cost(plan) < ceiling && !state.tried.contains(&plan.sites));
        let trials =
            if self.is_over_ensemble() { ENSEMBLE_TRIALS } else { self.archive.economy.of(TRIALS) };
        let mut chosen = BTreeMap::new();
        for (penalty, total) in
            [(self.penalties.strict(), trials / 2), (self.penalties.lenient(), trials)]
        {
            plans = sorted_by(plans, |plan| plan.value(penalty));
            for &plan in &plans {
                if chosen.len() < total {
                    chosen.entry(&plan.sites).or_insert(plan);
                }
            }
        }
        chosen.into_values().cloned().collect()
    }

    /// The plans that would take the lead, and may have failed only by a rough trial's margin.
    pub(super) fn near_misses(&self, state: &SearchState, trials: &[Trial]) -> Vec<Plan> {
        if self.is_over_ensemble() {
            return Vec::new();
        }
        let found = trials.iter().filter_map(|trial| Some(trial.feasible.as_ref()?.cost.total()));
        let to_beat = (1.0 - GAIN) * found.fold(state.best_cost(), f64::min);
        let most = NEAR_MISS * self.matrix.evaluator.problem.demand;
        let missed = trials.iter().filter(|trial| trial.feasible.is_none() && trial.last.is_some());
        let near = missed
            .map(|trial| &trial.plan)
            .filter(|plan| plan.shortfall < most && plan.cost < to_beat);
        sorted_by(near.collect(), |plan| plan.cost)
            .into_iter()
            .take(self.archive.economy.of(RETRIALS))
            .cloned()
            .collect()
    }
}
