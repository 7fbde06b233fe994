//! Random networks: water is conserved, and no plan beats the exact one.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_supply::allocation::*;

const STEPS: usize = 8;

fn random_system(seed: u64) -> System {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let series = |random: &mut Xoshiro256PlusPlus, most: f64| {
        (0..STEPS).map(|_| random.random_range(0.0..most)).collect::<Vec<_>>()
    };
    let mut system = System::default();
    (system.steps, system.steps_per_year, system.unit) = (STEPS, 4, 1e6);
    let mut aquifer = Lumped::new(2e7, 100.0, series(random, 2e6));
    (aquifer.inflow_per_fall, aquifer.pumping_return) =
        (random.random_range(0.0..1e6), random.random_range(0.0..0.5));
    aquifer.limit[0] = random.random_range(0.1..1.0);
    system.sources.push(Source::new("aquifer".to_owned(), Kind::Aquifer(aquifer)));
    for _ in 0..random.random_range(1..4) {
        let mut reservoir = Reservoir::default();
        (reservoir.storage, reservoir.initial, reservoir.areas) =
            ([0.0, 8e6], 4e6, vec![[0.0, 0.0], [8e6, 1e6]]);
        (reservoir.inflow, reservoir.evaporation) = (series(random, 6e6), series(random, 0.3));
        let kind = if random.random() {
            Kind::Reservoir(reservoir)
        } else {
            Kind::Flow { supply: series(random, 3e6), use_first: false }
        };
        system.sources.push(Source::new("surface".to_owned(), kind));
    }
    for to in 0..random.random_range(1..5) {
        let mut demand = Demand::default();
        (demand.volumes, demand.rank, demand.weight) =
            (series(random, 8e6), to, random.random_range(1.0..5.0));
        demand.returns = Some((0, random.random_range(0.0..0.3)));
        system.demands.push(demand);
        for from in 0..system.sources.len() {
            let mut link = Link::new(from, to, series(random, 6e6));
            link.efficiency = random.random_range(0.5..1.0);
            link.share = (from == 0 && to == 1).then_some(0.3);
            system.links.push(link);
        }
    }
    system
}

/// What came in, less what left and what is left, over the whole system.
fn imbalance(system: &System, outcome: &Outcome) -> f64 {
    let count = system.sources.len();
    let mut water = 0.0;
    for (index, source) in system.sources.iter().enumerate() {
        let mut level =
            if let Kind::Reservoir(reservoir) = &source.kind { reservoir.initial } else { 0.0 };
        for step in 0..STEPS {
            let place = step * count + index;
            water += match &source.kind {
                Kind::Reservoir(reservoir) => {
                    reservoir.inflow[step]
                        - reservoir.evaporation[step] * level / 8.0
                        - outcome.spilled[place]
                }
                Kind::Aquifer(aquifer) => {
                    aquifer.inflow[step] - aquifer.inflow_per_fall * level / aquifer.storage
                        + aquifer.pumping_return * outcome.withdrawn[place]
                }
                _ => outcome.withdrawn[place],
            } + level
                - outcome.levels[place];
            level = outcome.levels[place];
        }
    }
    let lost = outcome
        .flows
        .iter()
        .zip(system.links.iter().cycle())
        .map(|(flow, link)| flow * (1.0 - link.efficiency));
    let used = outcome
        .delivered
        .iter()
        .zip(system.demands.iter().cycle())
        .map(|(got, demand)| got * (1.0 - demand.returns.unwrap().1));
    water - lost.sum::<f64>() - used.sum::<f64>()
}

#[test]
fn every_solver_conserves_water_and_none_beats_the_exact_one() {
    for seed in 0..40 {
        let system = random_system(seed);
        let mut request = Request::default();
        (request.genetic.population, request.genetic.generations) = (20, 20);
        let (objective, sign) = [
            (Objective::MeanSupply, -1.0),
            (Objective::Reliability, -1.0),
            (Objective::WeightedShortage, 1.0),
            (Objective::SquaredShortage, 1.0),
        ][seed as usize % 4];
        request.objective = objective;
        let optimum = objective.of(&system, &system.solve(&request).unwrap().plan);
        for solver in [Solver::Exact, Solver::Standard, Solver::Genetic, Solver::Sequential] {
            request.solver = solver;
            let plan = system.solve(&request).unwrap().plan;
            assert!(
                plan.is_feasible() && imbalance(&system, &plan).abs() < 1e-5,
                "seed {seed}, {solver:?}: {:?}",
                plan.breaches
            );
            assert!(
                sign * (objective.of(&system, &plan) - optimum) > -1e-5,
                "seed {seed}, {solver:?}"
            );
        }
    }
}
