use flow::{Aquifer, Cell, Grid, River, Stresses, Weighting, Well};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_siting::*;

use crate::DAY;

/// A synthetic aquifer of 5 x 5 cells beside a river, with random properties, prices and limits.
pub fn small(seed: u64) -> Problem {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut aquifer = Aquifer::uniform(Grid::uniform(5, 5, 200.0), 60.0, 0.0, 1.0);
    aquifer.weighting = if random.random() { Weighting::Upstream } else { Weighting::Both };
    aquifer.bottom.fill_with(|| random.random_range(0.0..15.0));
    aquifer.conductivity.fill_with(|| random.random_range(4.0..20.0) / DAY);
    let mut stresses = Stresses::default();
    stresses.recharge = vec![2e-4 / DAY; 25];
    stresses.rivers = (0..5)
        .map(|cell| River {
            cell,
            stage: 50.0 + 0.2 * cell as f64,
            bed: 47.0,
            conductance: 400.0 / DAY,
        })
        .collect();
    stresses.wells = vec![Well { cell: random.random_range(5..25), rate: 200.0 / DAY, fade: 0.1 }];
    let destination = [random.random_range(0.0..1000.0), random.random_range(600.0..1200.0)];
    let mut problem = Problem::new(aquifer, stresses, 1800.0 / DAY, destination);
    problem.tds.fill_with(|| random.random_range(300.0..1500.0));
    problem.well_radius = random.random::<bool>().then_some(0.15);
    let (rules, prices) = (&mut problem.rules, &mut problem.prices);
    (rules.min_rate, rules.max_rate) = (300.0 / DAY, 1300.0 / DAY);
    rules.min_spacing = [0.0, 250.0, 400.0][random.random_range(0..3)];
    rules.max_drawdown = Some(random.random_range(4.0..8.0));
    prices.drilling = vec![[0.0, 10_000.0], [100.0, 60_000.0]];
    (prices.pipe_per_m, prices.years) = (random.random_range(20.0..100.0), 10);
    (prices.energy_per_m3_per_m, prices.treatment_per_m3_per_tds) =
        (random.random_range(1e-4..3e-3), 1e-5);
    problem
}

/// The cheapest of every set of two or three sites, with the demand shared in every way on a
/// lattice. The true optimum can only be cheaper.
fn by_exhaustion(study: &Study) -> Option<Appraisal> {
    let (sites, demand): (Vec<Cell>, f64) = (study.sites().collect(), study.problem().demand);
    let well = |cell, share: f64| Pumping { cell, rate: share * demand };
    let (mut layouts, may_have_three) =
        (Vec::new(), study.problem().rules.count != Count::Exactly(2));
    for (index, &a) in sites.iter().enumerate() {
        for (offset, &b) in sites[index + 1..].iter().enumerate() {
            layouts.extend(
                (10..=26)
                    .map(|step| f64::from(step) / 36.0)
                    .map(|share| vec![well(a, share), well(b, 1.0 - share)]),
            );
            for &c in sites[index + offset + 2..].iter().filter(|_| may_have_three) {
                let shares = (2..=8).flat_map(|first| {
                    (2..=10 - first)
                        .map(move |second| [first, second].map(|step| f64::from(step) / 12.0))
                });
                layouts.extend(shares.map(|[first, second]| {
                    vec![well(a, first), well(b, second), well(c, 1.0 - first - second)]
                }));
            }
        }
    }
    let feasible = study.appraise(&layouts).into_iter().flatten().filter(Appraisal::is_feasible);
    feasible.min_by(|a, b| a.cost.total().total_cmp(&b.cost.total()))
}

/// Checks the search and its bound against exhaustion, and gives the cost if there is one.
pub fn checked_cost(problem: Problem, label: &str) -> Option<f64> {
    checked_best(problem, label).map(|best| best.cost.total())
}

/// The same, but gives the layout.
pub fn checked_best(problem: Problem, label: &str) -> Option<Appraisal> {
    let study = Study::new(problem).unwrap();
    let exhaustive = by_exhaustion(&study)?.cost.total();
    let mut settings = Settings::default();
    settings.swarm.iterations = 30;
    let outcome =
        study.search(&settings, &Unwatched).unwrap_or_else(|error| panic!("{label}: {error}"));
    let cost = outcome.best.cost.total();
    assert!(cost <= exhaustive * (1.0 + 1e-5), "{label}: {cost} for {exhaustive}");
    assert!(
        outcome
            .alternatives
            .iter()
            .all(|other| other.is_feasible() && other.cost.total() >= cost * (1.0 - 1e-6))
    );

    // The bound is never above the layout in hand, so a poor layout makes the sharper test.
    (settings.method, settings.swarm.particles, settings.swarm.iterations) = (Method::Swarm, 10, 3);
    for outcome in study.search(&settings, &Unwatched).iter().chain([&outcome]) {
        let bound = outcome.bound.cost.unwrap();
        assert!(bound <= cost * (1.0 + 1e-6), "{label}: a bound of {bound} over {cost}");
        assert!(bound > 0.6 * cost, "{label}: a bound of only {bound} for {cost}");
    }
    Some(outcome.best)
}

#[test]
fn the_search_matches_exhaustion_and_the_bound_is_under_both() {
    let solved = (0..40).filter_map(|seed| checked_cost(small(seed), &format!("seed {seed}")));
    assert!(solved.count() >= 30);
}

#[test]
fn each_option_changes_the_answer_as_exhaustion_says() {
    type Change = fn(&mut Problem);
    let options: [(&str, Change); 6] = [
        ("shared pipes", |problem| problem.prices.network = Network::Shared),
        ("neighbours", |problem| problem.rules.max_neighbour_drawdown = Some(1.8)),
        ("tds", |problem| problem.rules.max_tds = Some(700.0)),
        ("allowed area", |problem| problem.bars[15..].fill(Some(Exclusion::NotAllowed))),
        ("three wells", |problem| problem.rules.count = Count::Exactly(3)),
        ("expansion", |problem| {
            problem.existing = [6, 7].map(|cell| Pumping { cell, rate: 0.01 }).to_vec();
            problem.keep_existing = true;
        }),
    ];
    let plain: Vec<_> = (100..106).map(|seed| (seed, checked_cost(small(seed), "plain"))).collect();
    for (name, change) in options {
        let changed = plain.iter().filter(|&&(seed, before)| {
            let mut problem = small(seed);
            change(&mut problem);
            let after = checked_cost(problem, &format!("{name}, seed {seed}"));
            before.zip(after).is_some_and(|(before, after)| (after / before - 1.0).abs() > 1e-3)
        });
        assert!(changed.count() > 0, "{name} changed nothing");
    }
}

#[test]
fn prices_do_not_decide_whether_a_layout_is_found() {
    let search = |problem: &Problem| {
        let mut settings = Settings::default();
        (settings.swarm.iterations, settings.alternatives) = (1, 0);
        Study::new(problem.clone()).unwrap().search(&settings, &Unwatched)
    };
    for seed in 0..6 {
        let mut problem = small(seed);
        (problem.rules.min_rate, problem.rules.max_rate, problem.demand) =
            (0.0, f64::INFINITY, 1.0);
        let prices = std::mem::take(&mut problem.prices);
        let Err(Error::NoneFound { largest: Some(largest), .. }) = search(&problem) else {
            panic!("seed {seed}: no aquifer here gives 1 m3/s");
        };
        (problem.demand, problem.prices) = (0.998 * largest.asked(), prices);
        problem.prices.pipe_per_well = 1e9;
        assert!(search(&problem).is_ok(), "seed {seed}");
    }
}

#[test]
fn the_bound_holds_where_rivers_part_and_yields_fade() {
    let solved = (200..216).filter_map(|seed| {
        let mut problem = small(seed);
        problem.rules.max_drawdown = Some(60.0);
        problem.aquifer.bottom.iter_mut().for_each(|bottom| *bottom = 33.0 + 0.3 * *bottom);
        problem.stresses.rivers.iter_mut().for_each(|river| river.bed = river.stage - 1.2);
        checked_cost(problem, &format!("thin, seed {seed}"))
    });
    assert!(solved.count() >= 6);
}

#[test]
fn a_binding_limit_is_used_up() {
    let mut settings = Settings::default();
    (settings.swarm.iterations, settings.effort, settings.alternatives) = (3, 0.2, 0);
    let unused: Vec<f64> = (0..12)
        .filter_map(|seed| {
            let mut problem = small(seed);
            problem.rules.max_drawdown = Some(4.0);
            let outcome = Study::new(problem).unwrap().search(&settings, &Unwatched).ok()?;
            Some(4.0 - outcome.best.max_drawdown()).filter(|&unused| unused < 1e-3)
        })
        .collect();
    assert!(!unused.is_empty(), "the limit binds in none of the aquifers");
    assert!(unused.iter().all(|unused| (-1e-4..1e-5).contains(unused)), "{unused:?}");
}
