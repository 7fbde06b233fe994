//! The default method: rounds of local search and trials, before and after the swarm.

mod alternatives;
mod penalty;
mod proposals;
mod rounds;
mod state;

use std::ops::RangeInclusive;

use flow::Cell;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::archive::Archive;
use super::confirmation::{RateModel, Snapshot};
use super::local::Plan;
use super::particle_swarm::SwarmSearch;
use super::response::ResponseMatrix;
use super::settings::Settings;
use super::shortlist;
use super::trial::{Contest, FINE, try_plans};
use crate::appraisal::Appraisal;
use crate::candidates::Candidates;
use crate::evaluation::Economy;
use crate::numerics::order::sorted_by;
use crate::progress::Stage;
use penalty::Penalties;
use rounds::Schedule;
use state::SearchState;

const STARTING: Schedule = Schedule { stage: Stage::Starting, patience: 1, effort: 1.0 };
const REFINING: Schedule = Schedule { stage: Stage::Refining, patience: 4, effort: 1.0 };
/// A round must save this share of the cost to count as a gain.
const GAIN: f64 = 2e-5;
/// The best layouts whose rates are at last taken right up to their limits.
const POLISHED: usize = 4;
/// The best sites whose solves show what a search can afford.
const TYPICAL: usize = 16;
/// One particle in so many starts from a known layout.
const PARTICLES_PER_START: usize = 3;
/// The swarm is given the sites that could be in a layout within this share of the best cost. With
/// no feasible layout it gets the front of the shortlist: so many sites, or so many for each well.
const CONTENDING: f64 = 0.01;
const FRONT: usize = 600;
const FRONT_PER_WELL: usize = 10;

pub(super) struct Refinement<'a, 'b> {
    archive: &'a mut Archive<'b>,
    candidates: &'a Candidates,
    counts: RangeInclusive<usize>,
    settings: &'a Settings,
    matrix: ResponseMatrix<'b>,
    uses_secants: bool,
    /// The largest typical error that a round of trials has shown, as a share of a limit.
    matrix_error: f64,
    penalties: Penalties,
    random: Xoshiro256PlusPlus,
}

impl<'a, 'b> Refinement<'a, 'b> {
    pub fn new(
        archive: &'a mut Archive<'b>,
        candidates: &'a Candidates,
        counts: RangeInclusive<usize>,
        settings: &'a Settings,
    ) -> Self {
        let evaluator = archive.evaluator;
        let shortlist = shortlist::initial(evaluator, candidates);
        let rate = evaluator.problem.demand / *counts.start() as f64;
        let matrix = ResponseMatrix::new(evaluator, &shortlist);
        let typical: Vec<_> =
            (0..shortlist.len().min(TYPICAL)).map(|site| matrix.test_well(site, rate)).collect();
        archive.economy = Economy::measure(evaluator, &typical);
        Self {
            archive,
            candidates,
            counts,
            settings,
            matrix,
            uses_secants: false,
            matrix_error: 0.0,
            penalties: Penalties::guess(evaluator, &shortlist, rate),
            random: Xoshiro256PlusPlus::seed_from_u64(settings.seed),
        }
    }

    /// Looks for the best layout, and leaves it in the archive.
    pub fn optimise(&mut self) {
        let mut main = [SearchState::default()];
        self.run_rounds(&mut main, STARTING);
        self.run_swarm(&mut main[0]);
        self.run_rounds(&mut main, REFINING);
        self.polish(self.archive.economy.of(POLISHED));
    }

    /// Runs the swarm on layouts of about as many wells as the best has.
    fn run_swarm(&mut self, state: &mut SearchState) {
        let known = self
            .archive
            .ranking()
            .into_iter()
            .take(self.settings.swarm.particles / PARTICLES_PER_START);
        let starts: Vec<_> = known.map(Appraisal::layout).collect();
        let count = starts.first().map_or(self.likely_count(state), Vec::len);
        let counts = (count - 1).max(*self.counts.start())..=(count + 1).min(*self.counts.end());
        let sites = self.contenders(*counts.start());
        let surrogate = Some(&self.matrix).filter(|_| self.settings.swarm_may_land);
        if !sites.is_empty() {
            SwarmSearch { sites: &sites, counts, starts: &starts, surrogate }
                .run(self.archive, self.settings);
        }
        if let Some(best) = self.archive.ranking().first() {
            state.adopt(best, self.matrix.positions(best));
        }
    }

    /// The sites that could be in a good layout of `count` or more wells, going by capital and the
    /// cheapest water.
    fn contenders(&self, count: usize) -> Vec<Cell> {
        let (matrix, all) = (&self.matrix, 0..self.matrix.sites.len());
        let cell = |site: usize| matrix.sites[site].site.cell;
        let Some(best) = self.archive.best_cost() else {
            return all.take(FRONT.max(FRONT_PER_WELL * count)).map(cell).collect();
        };
        let capitals =
            sorted_by(all.clone().map(|site| matrix.least_capital(site)).collect(), |&cost| cost);
        let unit_cost =
            matrix.sites.iter().map(|site| site.unit_cost).fold(f64::INFINITY, f64::min);
        let others = capitals.iter().take(count - 1).sum::<f64>()
            + unit_cost * matrix.evaluator.problem.demand;
        all.filter(|&site| matrix.capital(&[site]) + others <= (1.0 + CONTENDING) * best)
            .map(cell)
            .collect()
    }

    /// Takes the rates of the best few layouts right up to their limits.
    fn polish(&mut self, layouts: usize) {
        // The limits of an ensemble are themselves known only to a few percent.
        if self.is_over_ensemble() {
            return;
        }
        let best = self.archive.ranking().into_iter().take(layouts);
        let plans = best.filter_map(|known| self.replanned(known)).collect();
        let contest = Contest { plans, ceiling: f64::INFINITY };
        try_plans(self.archive, &mut self.matrix, vec![contest], self.penalties.strict(), FINE);
    }

    fn snapshot(&self) -> Snapshot<'b> {
        let best = self.archive.ranking().first().map(|best| best.cells());
        let matrix = best
            .filter(|_| !self.is_over_ensemble())
            .and_then(|cells| self.matrix.restricted(&cells));
        let rate_model =
            matrix.map(|matrix| RateModel { matrix, penalty: self.penalties.strict() });
        Snapshot { archive: self.archive.clone(), rate_model }
    }

    fn replanned(&self, layout: &Appraisal) -> Option<Plan> {
        Plan::uncorrected(&self.matrix, &self.matrix.positions(layout)?, self.penalties.strict())
    }

    /// The number of wells that a good layout seems to have.
    fn likely_count(&self, state: &SearchState) -> usize {
        state.elites.first().map_or(*self.counts.start(), |elite| elite.sites.len())
    }

    fn is_over_ensemble(&self) -> bool {
        self.matrix.evaluator.ensemble.is_some()
    }
}
