//! The generations: tournaments choose the parents, and the best of parents and children survive.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::{breeding, ranking};

/// How genes are crossed and mutated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coding {
    /// As real numbers.
    #[default]
    Real,
    /// As Gray codes of so many bits, from 1 to 31.
    Binary(u32),
}

/// The constants of a run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The individuals that survive each generation, and the children that they have.
    pub population: usize,
    /// The first, random one included.
    pub generations: usize,
    /// The chance that two parents are crossed.
    pub crossover: f64,
    /// The chance that a gene or bit mutates; by default, one in each child.
    pub mutation: Option<f64>,
    /// How genes are crossed and mutated.
    pub coding: Coding,
    /// Seeds every random choice.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            population: 100,
            generations: 1000,
            crossover: 0.9,
            mutation: None,
            coding: Coding::Real,
            seed: 1,
        }
    }
}

/// How good a genome is. Less is better.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Score<const COSTS: usize> {
    /// How far it is from keeping the limits; zero if it does.
    pub violation: f64,
    /// What is minimised.
    pub costs: [f64; COSTS],
}

impl<const COSTS: usize> Score<COSTS> {
    /// The score of a genome that keeps every limit.
    pub fn feasible(costs: [f64; COSTS]) -> Self {
        Self { violation: 0.0, costs }
    }
}

/// A genome and its score.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Individual<const COSTS: usize> {
    /// Each from 0 to 1.
    pub genes: Vec<f64>,
    /// What the objective gave for them.
    pub score: Score<COSTS>,
}

/// The best genome of `length` genes that was found. `starts` join the first generation.
pub fn minimise(
    settings: &Settings,
    length: usize,
    starts: &[Vec<f64>],
    objective: &(impl Fn(&[f64]) -> Score<1> + Sync),
) -> Individual<1> {
    evolve(settings, length, starts, objective, ranking::by_priced_cost()).swap_remove(0)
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
    let stage = stage.max(1);
    let stages = length.div_ceil(stage).max(1);
    let mut settings =
        Settings { generations: settings.generations.div_ceil(stages), ..settings.clone() };
    let mut best = minimise(&settings, stage.min(length), starts, objective);
    while best.genes.len() < length {
        let mut longer = best.genes;
        longer.extend_from_within(longer.len() - stage..);
        settings.seed = settings.seed.wrapping_add(1);
        best =
            minimise(&settings, longer.len().min(length), &[&[longer], starts].concat(), objective);
    }
    best
}

/// Deb's NSGA-II. Gives the genomes that none dominates, by rising first cost.
pub fn nsga2(
    settings: &Settings,
    length: usize,
    starts: &[Vec<f64>],
    objective: &(impl Fn(&[f64]) -> Score<2> + Sync),
) -> Vec<Individual<2>> {
    ranking::fronts(evolve(settings, length, starts, objective, ranking::by_front_and_crowding))
        .swap_remove(0)
}

/// The last generation, in the order that `rank` gives: best first.
fn evolve<const COSTS: usize>(
    settings: &Settings,
    length: usize,
    starts: &[Vec<f64>],
    objective: &(impl Fn(&[f64]) -> Score<COSTS> + Sync),
    mut rank: impl FnMut(Vec<Individual<COSTS>>) -> Vec<Individual<COSTS>>,
) -> Vec<Individual<COSTS>> {
    let (size, mut random) =
        (settings.population.max(2), Xoshiro256PlusPlus::seed_from_u64(settings.seed));
    let scored = |genes: Vec<f64>| Individual { score: objective(&genes), genes };
    let founder = |index: usize| {
        let given = starts.get(index).into_iter().flatten().copied();
        let genes = given.chain(std::iter::repeat_with(|| random.random())).take(length);
        genes.map(|gene| breeding::nearest(settings.coding, gene)).collect()
    };
    let founders: Vec<Vec<f64>> = (0..size).map(founder).collect();
    let mut population = rank(founders.into_par_iter().map(scored).collect());
    for _ in 1..settings.generations {
        // Each couple has its own stream of numbers, so that threads may take them in any order.
        let seeds: Vec<u64> = (0..size.div_ceil(2)).map(|_| random.random()).collect();
        let couple = |seed: u64| {
            let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
            let winners =
                [(); 2].map(|()| random.random_range(0..size).min(random.random_range(0..size)));
            breeding::children(
                settings,
                winners.map(|index| population[index].genes.clone()),
                random,
            )
            .map(scored)
        };
        let mut children: Vec<_> = seeds.into_par_iter().flat_map_iter(couple).collect();
        // Children go first, so that on a plateau the population keeps moving.
        children.append(&mut population);
        population = rank(children);
        population.truncate(size);
    }
    population
}
