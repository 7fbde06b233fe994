//! The generations: tournaments choose the parents, and the best of parents and children survive.

use std::ops::ControlFlow;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::breeding;
use crate::individual::{Individual, Score};
use crate::ranking::{AdaptivePenalty, by_front_and_crowding, fronts};
use crate::settings::Settings;

/// The best genome of `length` genes that was found. `starts` join the first generation.
pub fn minimise(
    settings: &Settings,
    length: usize,
    starts: &[Vec<f64>],
    objective: &(impl Fn(&[f64]) -> Score<1> + Sync),
) -> Individual<1> {
    Search::new(settings, length, starts).minimise(objective)
}

/// Minimises over the first `stage` genes, then over twice as many, and so on up to `length`.
///
/// Each stage starts from the best of the one before, with its last genes repeated, and from
/// `starts` cut to length. The generations are shared among the stages.
pub fn minimise_in_stages(
    settings: &Settings,
    stage: usize,
    length: usize,
    starts: &[Vec<f64>],
    objective: &(impl Fn(&[f64]) -> Score<1> + Sync),
) -> Individual<1> {
    Search::new(settings, length, starts).minimise_in_stages(stage, objective)
}

/// Deb's NSGA-II. Gives the genomes that none dominates, by rising first cost.
pub fn nsga2(
    settings: &Settings,
    length: usize,
    starts: &[Vec<f64>],
    objective: &(impl Fn(&[f64]) -> Score<2> + Sync),
) -> Vec<Individual<2>> {
    Search::new(settings, length, starts).nsga2(objective)
}

/// An objective as `dyn`, so that the generations are compiled once and not for
/// every caller.
type Objective<'a, const COSTS: usize> = &'a (dyn Fn(&[f64]) -> Score<COSTS> + Sync);

/// The arguments of [`minimise`], [`minimise_in_stages`] and [`nsga2`], for a run that is watched.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    settings: &'a Settings,
    length: usize,
    starts: &'a [Vec<f64>],
    watch: &'a dyn Fn(f64) -> ControlFlow<()>,
}

impl<'a> Search<'a> {
    /// A search that runs to its end.
    pub fn new(settings: &'a Settings, length: usize, starts: &'a [Vec<f64>]) -> Self {
        Self { settings, length, starts, watch: &|_| ControlFlow::Continue(()) }
    }

    /// Between generations, `watch` is told the share of them that is done. If it breaks, the search
    /// gives the best that it has, which is always of full length.
    #[must_use]
    pub fn watched_by(self, watch: &'a dyn Fn(f64) -> ControlFlow<()>) -> Self {
        Self { watch, ..self }
    }

    /// As [`minimise`].
    pub fn minimise(self, objective: Objective<'_, 1>) -> Individual<1> {
        let mut penalty = AdaptivePenalty::default();
        evolve(self, objective, |population| penalty.rank(population)).swap_remove(0)
    }

    /// As [`minimise_in_stages`].
    pub fn minimise_in_stages(self, stage: usize, objective: Objective<'_, 1>) -> Individual<1> {
        let stage = stage.max(1);
        let stages = self.length.div_ceil(stage).max(1);
        let generations = self.settings.generations.div_ceil(stages);
        let run = |index: usize, starts: &[Vec<f64>]| {
            let seed = self.settings.seed.wrapping_add(index as u64);
            let settings = Settings { generations, seed, ..self.settings.clone() };
            let watch = |share: f64| (self.watch)((index as f64 + share) / stages as f64);
            let length = stage.saturating_mul(index + 1).min(self.length);
            Search::new(&settings, length, starts).watched_by(&watch).minimise(objective)
        };
        (1..stages).fold(run(0, self.starts), |best, index| {
            let mut longer = best.genes;
            longer.extend_from_within(longer.len() - stage..);
            run(index, &[&[longer], self.starts].concat())
        })
    }

    /// As [`nsga2`].
    pub fn nsga2(self, objective: Objective<'_, 2>) -> Vec<Individual<2>> {
        fronts(evolve(self, objective, by_front_and_crowding)).swap_remove(0)
    }
}

/// The last generation, in the order that `rank` gives: best first.
fn evolve<const COSTS: usize>(
    Search { settings, length, starts, watch }: Search<'_>,
    objective: Objective<'_, COSTS>,
    mut rank: impl FnMut(Vec<Individual<COSTS>>) -> Vec<Individual<COSTS>>,
) -> Vec<Individual<COSTS>> {
    let (size, mut random) =
        (settings.population.max(2), Xoshiro256PlusPlus::seed_from_u64(settings.seed));
    let scored = |genes: Vec<f64>| Individual { score: objective(&genes).comparable(), genes };
    let founder = |index: usize| {
        let given = starts.get(index).into_iter().flatten().copied();
        let genes = given.chain(std::iter::repeat_with(|| random.random())).take(length);
        genes.map(|gene| breeding::nearest(settings.coding, gene)).collect()
    };
    let founders: Vec<Vec<f64>> = (0..size).map(founder).collect();
    let mut population = rank(founders.into_par_iter().map(scored).collect());
    for done in 1..settings.generations {
        if watch(done as f64 / settings.generations as f64).is_break() {
            break;
        }
        // Each couple has its own stream of numbers, so that threads may take them in any order.
        let seeds: Vec<u64> = (0..size.div_ceil(2)).map(|_| random.random()).collect();
        let mut children: Vec<_> = seeds
            .into_par_iter()
            .flat_map_iter(|seed| offspring(settings, &population, seed).map(scored))
            .collect();
        // Children go first, so that on a plateau the population keeps moving.
        children.append(&mut population);
        population = rank(children);
        population.truncate(size);
    }
    population
}

/// The two children of parents that each win a binary tournament in a `ranked` population.
fn offspring<const COSTS: usize>(
    settings: &Settings,
    ranked: &[Individual<COSTS>],
    seed: u64,
) -> [Vec<f64>; 2] {
    let (size, random) = (ranked.len(), &mut Xoshiro256PlusPlus::seed_from_u64(seed));
    let winners = [(); 2].map(|()| random.random_range(0..size).min(random.random_range(0..size)));
    breeding::children(settings, winners.map(|index| ranked[index].genes.clone()), random)
}
