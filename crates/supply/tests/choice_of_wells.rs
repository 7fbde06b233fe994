//! The wells that a schedule builds or leaves idle, against exhaustive search on synthetic aquifers.

use flow::{Aquifer, GeneralHead, Grid, Storage, Stresses};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_supply::schedule::{
    Error, Group, Horizon, Limit, Measure, Objective, Plan, Problem, Source,
};

const DAY: f64 = 86_400.0;
const WELLS: usize = 5;

/// 6 x 6 cells fed along one side, with uneven conductivity and base, and wells at random.
fn random_problem(random: &mut Xoshiro256PlusPlus, is_unconfined: bool) -> Problem {
    let mut aquifer = Aquifer::uniform(Grid::uniform(6, 6, 100.0), 40.0, 0.0, 1e-4);
    aquifer.convertible.fill(is_unconfined);
    aquifer.conductivity.iter_mut().for_each(|it| *it *= random.random_range(0.5..2.0));
    aquifer.bottom.iter_mut().for_each(|it| *it = random.random_range(0.0..6.0));
    let mut stresses = Stresses::default();
    stresses.general_heads.extend((0..6).map(|cell| GeneralHead {
        cell,
        head: 30.0,
        conductance: 0.01,
    }));
    let mut problem = Problem::new(aquifer, stresses, DAY, vec![1.0]);
    problem.horizon = Horizon::Steady;
    for well in 0..WELLS {
        let cell = 6 * (well + 1) + random.random_range(0..6);
        problem.sources.push(Source::new(cell, [0.0, 0.02], random.random_range(1e4..3e4)));
    }
    problem
}

/// Each set of wells that has a plan when they alone exist and are all built, with that plan.
fn every_set(problem: &Problem) -> impl Iterator<Item = (Vec<&Source>, Plan)> {
    (1..1_u32 << WELLS).filter_map(|set| {
        let wells = problem.sources.iter().enumerate().filter(|(well, _)| set >> well & 1 == 1);
        let wells: Vec<&Source> = wells.map(|(_, source)| source).collect();
        let mut plain = problem.clone();
        plain.sources = wells.iter().map(|it| Source::new(it.cell, it.rates, it.cost)).collect();
        plain.groups.clear();
        plain.limits.retain(|limit| limit.measure().is_none());
        // As limits that always hold, so that nothing is left to choose.
        let own: Vec<Limit> = plain.limits_at_wells().map(|(_, limit)| limit).collect();
        plain.limits.extend(own);
        match plain.optimise(&|_| {}) {
            Ok(plan) => Some((wells, plan)),
            Err(
                Error::DemandTooHigh { .. }
                | Error::DemandMissed { .. }
                | Error::LimitsConflict { .. },
            ) => None,
            Err(error) => panic!("{error}"),
        }
    })
}

fn count_between(problem: &mut Problem, [least, most]: [usize; 2]) {
    let mut all = Group::default();
    all.wells.extend((0..WELLS).map(|well| (well, 1.0)));
    problem.groups.push(all);
    let built = Measure::Built(0);
    problem.limits.extend([Limit::AtLeast(built, least as f64), Limit::AtMost(built, most as f64)]);
}

#[test]
fn the_wells_to_build_are_those_of_exhaustive_search() {
    let (mut random, mut feasible) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for case in 0..24 {
        let mut problem = random_problem(&mut random, case % 2 == 1);
        problem.max_drawdown = Some(random.random_range(4.0..9.0));
        problem.demand = Some(vec![0.02]);
        if case % 3 == 0 {
            (problem.horizon, problem.recharge) = (Horizon::Run, vec![1.0; 3]);
            problem.storage = Some(Storage::uniform(&problem.aquifer, 1e-5, 0.001));
            problem.demand = Some(vec![0.012, 0.024, 0.016]);
        }
        for well in &mut problem.sources {
            (well.rates[0], well.build_cost) = (0.002, Some(random.random_range(10.0..150.0)));
        }
        let least = random.random_range(1..=3);
        let counts = least..=random.random_range(least..=4);
        count_between(&mut problem, [*counts.start(), *counts.end()]);

        let best = (every_set(&problem).filter(|(wells, _)| counts.contains(&wells.len())))
            .map(|(wells, plan)| {
                plan.objective + wells.iter().flat_map(|it| it.build_cost).sum::<f64>()
            })
            .reduce(f64::min);
        match (problem.optimise(&|_| {}), best) {
            (Ok(plan), Some(best)) => {
                assert!(
                    (plan.objective / best - 1.0).abs() < 2e-4,
                    "{case}: {} and {best}",
                    plan.objective
                );
                assert!(plan.choice_gap <= 1e-4 && plan.largest_excess <= 1e-4, "{case}");
                for (built, rate) in plan.built.iter().zip(&plan.rates[0]) {
                    assert_eq!(*built, Some(*rate > 0.0));
                }
                feasible += 1;
            }
            (Err(Error::DemandTooHigh { share, .. }), None) => assert!(share < 1.0),
            (found, _) => panic!("{case}: {:?} and {best:?}", found.map(|plan| plan.objective)),
        }
    }
    assert!((8..24).contains(&feasible), "{feasible} cases had a plan");
}

#[test]
fn a_yield_is_that_of_the_best_set_of_wells_to_use() {
    let (mut random, mut gains) = (Xoshiro256PlusPlus::seed_from_u64(2), 0);
    for case in 0..16 {
        let mut problem = random_problem(&mut random, true);
        (problem.objective, problem.max_drawdown) = (Objective::FirmYield, Some(8.0));
        // Three wells are on ridges of the base, where their yields fade early or from the start.
        for well in problem.sources.iter().step_by(2) {
            problem.aquifer.bottom[well.cell] = random.random_range(21.0..29.5);
        }
        let yields: Vec<_> = every_set(&problem).map(|it| (it.0.len(), it.1.objective)).collect();
        let best = yields.iter().map(|it| it.1).fold(0.0, f64::max);
        let plan = problem.optimise(&|_| {}).unwrap();
        assert!(
            (plan.objective / best - 1.0).abs() < 5e-4,
            "{case}: {} and {best}",
            plan.objective
        );
        gains += usize::from(!yields.iter().any(|it| it.0 == WELLS && it.1 > 0.99 * best));
    }
    assert!(gains >= 8, "idle wells mattered in only {gains} cases");
}
