//! Programmes whose numbers span many powers of ten, against the greedy answer to a knapsack.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_lp::{Accuracy, Error, Programme};

#[test]
fn a_demand_is_met_from_the_cheapest_sources_whatever_the_others_cost() {
    for seed in 0..200 {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut programme = Programme::new();
        let mut sources = Vec::new();
        for index in 0..12 {
            let cost = 10_f64.powf(random.random_range(0.0..10.0));
            let capacity = if index == 0 { 1e14 } else { random.random_range(0.5..2.0) };
            sources.push((cost, capacity, programme.add_variable(0.0..=capacity, cost)));
        }
        let mut wanted: f64 = random.random_range(1.0..8.0);
        programme.equal(sources.iter().map(|&(_, _, source)| (source, 1.0)), wanted);
        let solution = programme.solve_to(Accuracy::Certified).unwrap();
        assert!(solution.is_certified(), "seed {seed}");
        sources.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, capacity, source) in sources {
            let taken = wanted.min(capacity);
            assert!((solution.value(source) - taken).abs() < 1e-5, "seed {seed}");
            wanted -= taken;
        }
    }
}

#[test]
fn a_remote_limit_still_binds_and_still_conflicts() {
    let mut programme = Programme::new();
    let x = programme.add_variable(0.0.., -1.0);
    let limit = programme.at_most([(x, 1.0)], 1e12);
    let solution = programme.solve_to(Accuracy::Certified).unwrap();
    assert!((solution.value(x) / 1e12 - 1.0).abs() < 1e-9);
    assert!((solution.shadow_price(limit) + 1.0).abs() < 1e-6);
    programme.at_least([(x, 1.0)], 2e12);
    assert_eq!(programme.solve_to(Accuracy::Certified), Err(Error::Infeasible));
}
