//! The greatest farm profit that successive quadratic programming can find.
//!
//! The water that a crop carries over is the greater of two lines: one for a stressed step, and one
//! for an unstressed one. Choosing a line for each step gives a programme that can only understate
//! the soil's water, so its plan is safe. The plan's own simulation then chooses the next lines, and
//! the point about which the logarithm of the yields is made quadratic. That ends in a local
//! optimum, so it is restarted from perturbations of the best plan (iterated local search).

use std::ops::ControlFlow;

use lp::{Programme, Variable};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::conflict::explain;
use super::formulation::{DEPTH_UNIT, Formulation};
use crate::allocation::error::Error;
use crate::allocation::objective::Objective;
use crate::allocation::simulation::{Network, Outcome, standard_policy};
use crate::allocation::system::STAGES;

/// The random restarts, which take these perturbations in turn.
const RESTARTS: usize = 24;
const PERTURBATIONS: [Perturbation; 3] =
    [Perturbation::None, Perturbation::Random(0.15), Perturbation::Random(0.5)];
/// The most programmes in a local search, after its first.
const MOST_ITERATIONS: usize = 8;
/// A local search ends when it gains less than this share of the full revenue.
const LEAST_GAIN: f64 = 1e-6;
/// A relative yield from which there is nothing more to gain.
const FULL_YIELD: f64 = 1.0 - 1e-9;

/// The price of passing the limit on stress, as a share of the full revenue. It is a price and not
/// a limit because a poor choice of lines could make a feasible system look infeasible.
const STRESS_PENALTY: f64 = 100.0;
/// Among plans of equal profit, prefer to meet other demands, and then to take less water.
const SHORTAGE_PRICE: f64 = 1e-5;
const WATER_PRICE: f64 = 1e-7;

/// Plans often sit where the two lines meet, and either may lead on from there. So within this
/// share of the stress threshold, the line is chosen at random.
const THRESHOLD_JITTER: f64 = 1e-4;
/// What the revenue of a crop that is given up is multiplied by.
const GIVEN_UP_WEIGHT: f64 = 1e-3;
/// Floors on the relative yield, a stage's factor and the slope of its logarithm, where the
/// objective is expanded. Without them a crop that has failed would never be watered again.
const LEAST_YIELD: f64 = 0.2;
const LEAST_STAGE_FACTOR: f64 = 0.3;
const LEAST_SLOPE: f64 = 0.1;

/// How a programme departs from the plan that it is made about.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Perturbation {
    None,
    /// Each choice of line is reversed with this chance, and each crop's revenue is changed by up
    /// to this share.
    Random(f64),
    /// This crop's yield counts for next to nothing.
    GiveUp(usize),
}

impl Perturbation {
    fn strength(self) -> f64 {
        match self {
            Self::Random(strength) => strength,
            Self::None | Self::GiveUp(_) => 0.0,
        }
    }

    /// What remains of it after the first programme of a local search.
    fn lasting(self) -> Self {
        match self {
            Self::GiveUp(_) => self,
            Self::None | Self::Random(_) => Self::None,
        }
    }
}

pub(super) fn most_profitable(
    network: &Network<'_>,
    seed: u64,
    watch: &dyn Fn(f64) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    let mut search = Search::new(network, seed);
    let first = search.solve_about(&standard_policy(network), Perturbation::None);
    let mut best = first.map_err(|reason| explain(network, reason))?;
    // Yield is a product, so one whole crop often pays better than two halves.
    let crops = network.system.farm.crops.len();
    let given_up = (0..crops).filter(|_| crops > 1).map(Perturbation::GiveUp);
    let random = PERTURBATIONS.into_iter().cycle().take(RESTARTS / 2);
    let perturbations: Vec<_> = random.clone().chain(given_up).chain(random).collect();
    for (done, &perturbation) in perturbations.iter().enumerate() {
        let is_full =
            best.is_feasible() && best.yields.iter().all(|&relative| relative > FULL_YIELD);
        if is_full || watch(done as f64 / perturbations.len() as f64).is_break() {
            break;
        }
        let found = search.descend(&best, perturbation);
        best = found.filter(|found| search.merit(found) > search.merit(&best)).unwrap_or(best);
    }
    Ok(best)
}

struct Search<'a> {
    network: &'a Network<'a>,
    /// All but the crops' water balances and yields.
    base: Formulation<'a>,
    /// What a square metre earns at full yield.
    full_revenue: f64,
    random: Xoshiro256PlusPlus,
}

/// A crop's evapotranspiration in one stage, in the programme's units.
#[derive(Default)]
struct StageUse {
    actual: Vec<Variable>,
    potential: f64,
}

impl<'a> Search<'a> {
    fn new(network: &'a Network<'a>, seed: u64) -> Self {
        let mut base = Formulation::new(network, &[]);
        for (variables, price) in [(&base.flows, WATER_PRICE), (&base.shortages, SHORTAGE_PRICE)] {
            variables.iter().for_each(|&variable| base.programme.add_cost(variable, price));
        }
        let revenues = network.system.farm.crops.iter().map(|crop| crop.share * crop.revenue);
        let full_revenue = revenues.sum::<f64>().max(f64::MIN_POSITIVE);
        Self { network, base, full_revenue, random: Xoshiro256PlusPlus::seed_from_u64(seed) }
    }

    /// Profit as a share of the full revenue, less a penalty if a limit is broken.
    fn merit(&self, outcome: &Outcome) -> f64 {
        let profit = Objective::Profit.value(self.network, outcome)
            / (self.full_revenue * self.network.system.irrigated_area());
        let penalty = STRESS_PENALTY * (1.0 + outcome.violation);
        if outcome.is_feasible() { profit } else { profit - penalty }
    }

    /// A local search from a perturbation of `start`.
    fn descend(&mut self, start: &Outcome, perturbation: Perturbation) -> Option<Outcome> {
        let mut found = self.solve_about(start, perturbation).ok()?;
        for _ in 0..MOST_ITERATIONS {
            match self.solve_about(&found, perturbation.lasting()) {
                Ok(next) if self.merit(&next) > self.merit(&found) + LEAST_GAIN => found = next,
                _ => break,
            }
        }
        Some(found)
    }

    /// One quadratic programme about the plan `near`.
    fn solve_about(
        &mut self,
        near: &Outcome,
        perturbation: Perturbation,
    ) -> Result<Outcome, lp::Error> {
        let mut programme = self.base.programme.clone();
        for crop in 0..self.network.system.farm.crops.len() {
            let stages = self.add_root_zone(&mut programme, crop, near, perturbation.strength());
            let weight = if perturbation == Perturbation::GiveUp(crop) {
                GIVEN_UP_WEIGHT
            } else {
                1.0 + perturbation.strength() * self.random.random_range(-1.0..1.0)
            };
            self.add_yield(&mut programme, crop, near, weight, stages);
        }
        Ok(self.base.plan(&programme.solve()?))
    }

    /// A crop's water balance, on the lines that `near` lies on. Each is `reversed` with a chance.
    fn add_root_zone(
        &mut self,
        programme: &mut Programme,
        crop: usize,
        near: &Outcome,
        reversed: f64,
    ) -> [StageUse; STAGES] {
        let farm = &self.network.system.farm;
        let (mut stages, mut carried) = (<[StageUse; STAGES]>::default(), None);
        for (step, crops) in self.network.growth.iter().enumerate() {
            let Some(growth) = crops[crop] else { continue };
            let place = step * farm.crops.len() + crop;
            let [potential, capacity, rain] = [growth.potential, growth.capacity, farm.rain[step]]
                .map(|depth| depth / DEPTH_UNIT);
            let before =
                carried.unwrap_or_else(|| programme.add_variable(capacity..=capacity, 0.0));
            let used = programme.add_variable(..=potential, 0.0);
            let after = programme.add_variable(..=capacity, 0.0);
            // `variable ≤ slope × (water before + irrigation + rain) + intercept`.
            let mut under_line = |variable: Variable, slope: f64, intercept: f64| {
                let terms = [(variable, 1.0), (before, -slope), (self.base.depths[place], -slope)];
                programme.at_most(terms, slope * rain + intercept);
            };
            let share_used = growth.potential / growth.threshold;
            under_line(used, share_used, 0.0);
            let jitter = self.random.random_range(-THRESHOLD_JITTER..THRESHOLD_JITTER);
            let is_stressed = near.soil_water[place] / growth.threshold - 1.0 + jitter < 0.0;
            if is_stressed != (self.random.random::<f64>() < reversed) {
                under_line(after, 1.0 - share_used, 0.0);
            } else {
                under_line(after, 1.0, -potential);
            }
            stages[growth.stage].actual.push(used);
            stages[growth.stage].potential += potential;
            carried = Some(after);
        }
        stages
    }

    /// A crop's loss of revenue times `weight`, to second order in each stage's deficit.
    fn add_yield(
        &self,
        programme: &mut Programme,
        index: usize,
        near: &Outcome,
        weight: f64,
        stages: [StageUse; STAGES],
    ) {
        let farm = &self.network.system.farm;
        let crop = &farm.crops[index];
        let worth = weight * crop.share * crop.revenue * near.yields[index].max(LEAST_YIELD)
            / self.full_revenue;
        for (stage, StageUse { actual, potential }) in stages.into_iter().enumerate() {
            if potential <= 0.0 {
                continue;
            }
            let factor = crop.stage_factor(stage, near.stage_ratios[index][stage]);
            let factor = factor.max(LEAST_STAGE_FACTOR);
            let response = crop.yield_responses[stage] / factor;
            let slope = (2.0 - 1.0 / factor).max(LEAST_SLOPE);
            // One less actual over potential evapotranspiration.
            let deficit = programme.add_variable(0.0.., worth * response * slope);
            programme.add_quadratic_cost(deficit, deficit, 0.5 * worth * response * response);
            let used = actual.into_iter().map(|used| (used, 1.0));
            programme.at_least(used.chain([(deficit, potential)]), potential);
            let excess = programme.add_variable(0.0.., STRESS_PENALTY);
            programme.at_most([(deficit, 1.0), (excess, -1.0)], 1.0 - farm.min_stage_ratio);
        }
    }
}
