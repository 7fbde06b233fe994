//! Particle swarm optimisation of layouts.

mod encoding;
mod objective;

use std::ops::RangeInclusive;

use flow::Cell;
use swarm::Swarm;

use super::archive::Archive;
use super::response::ResponseMatrix;
use super::settings::Settings;
use crate::problem::Pumping;
use crate::progress::Stage;
use encoding::Encoding;
use objective::{GAIN, SwarmObjective};

/// A swarm goes over to its surrogate once the layouts that it has solved without a gain, times
/// the cells solved for each, come to this. Like the next, it is a count, so that no result
/// depends on a clock.
const FRUITLESS_CELLS: usize = 4_000_000;
/// It stops after so much [slow work](flow::WarmSolver::slow_work) without a gain.
const FRUITLESS_SLOW_WORK: usize = 25_000_000;

/// What a swarm searches, and where from.
pub(super) struct SwarmSearch<'a> {
    pub sites: &'a [Cell],
    pub counts: RangeInclusive<usize>,
    /// The first particles. The rest start at random.
    pub starts: &'a [Vec<Pumping>],
    /// With a matrix that covers the sites, the swarm may save on solves that gain nothing.
    pub surrogate: Option<&'a ResponseMatrix<'a>>,
}

/// The state of a search when it last gained.
struct LastGain {
    cost: f64,
    solved: usize,
    slow_work: usize,
}

impl SwarmSearch<'_> {
    pub fn run(self, archive: &mut Archive<'_>, settings: &Settings) {
        let evaluator = archive.evaluator;
        let encoding = Encoding::new(evaluator, self.sites, self.counts);
        let starts: Vec<_> =
            self.starts.iter().filter_map(|layout| encoding.encode(layout)).collect();
        let mut swarm =
            Swarm::new(settings.swarm.clone(), encoding.dimensions(), &starts, settings.seed);
        let realisations =
            evaluator.ensemble.as_ref().map_or(1, |ensemble| ensemble.members().len());
        let cells = evaluator.problem.aquifer.active_cells().count() * realisations;
        let most_slow_work = archive.economy.of(FRUITLESS_SLOW_WORK);
        let now = |objective: &SwarmObjective<'_, '_>| LastGain {
            cost: objective.archive.best_cost().unwrap_or(f64::INFINITY),
            solved: objective.solved,
            slow_work: evaluator.nominal.solver().slow_work(),
        };

        let mut objective = SwarmObjective::new(archive, encoding);
        let mut last_gain = now(&objective);
        for iteration in 0..settings.swarm.iterations {
            let archive = &mut *objective.archive;
            archive.announce(Stage::Swarm, iteration as f64 / settings.swarm.iterations as f64);
            // With nothing in hand, even a stopped search tries one swarm.
            if archive.should_stop() && (iteration > 0 || archive.best_cost().is_some()) {
                break;
            }
            swarm.step(&mut objective);
            let state = now(&objective);
            if state.cost < (1.0 - GAIN) * last_gain.cost {
                last_gain = state;
            } else if self.surrogate.is_some()
                && state.slow_work - last_gain.slow_work > most_slow_work
            {
                break;
            } else if (state.solved - last_gain.solved) * cells > FRUITLESS_CELLS {
                objective.surrogate = self.surrogate;
            }
        }
        archive.statistics.stretches += swarm.stretches();
    }
}
