//! The streams and lakes of MODFLOW-2000, -2005 and -NWT, against balances by hand and against the
//! full solve.

use std::sync::Arc;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use wellfield_flow::*;

use crate::surface_water::{GAUGES, assert_lanes_follow, lake, reach, strip, valley};

/// A channel with a floor of 4 m and sides at 45 degrees, between level banks at 1 m.
fn trapezium() -> Rating {
    let points = [[0, 9], [0, 1], [10, 1], [11, 0], [15, 0], [16, 1], [26, 1], [26, 9]];
    Rating::EightPoints {
        points: Arc::new(points.map(|it| it.map(f64::from))),
        manning: [1.0, 0.5],
    }
}

fn ratings() -> [Rating; 5] {
    [
        Rating::Given { depth: 0.5, width: 4.0 },
        Rating::Wide { width: 4.0, manning: 1.0 },
        trapezium(),
        Rating::Powers { depth: [0.5, 0.4], width: [4.0, 0.25] },
        Rating::Table([[1e-3, 0.005, 1.0], [0.1, 0.05, 2.0], [10.0, 5.0, 8.0]].into()),
    ]
}

#[test]
fn a_perched_reach_leaks_by_the_depth_and_perimeter_of_its_rating() {
    let (sloping, area) = (4.0 + 2f64.sqrt(), 2.25_f64);
    // The flow at the midpoint and the wetted perimeter, at a depth of 0.5 m.
    let filled = [
        (1.0, 4.0),
        (4.0 * 0.5_f64.powf(5.0 / 3.0), 4.0),
        (area * (area / sloping).powf(2.0 / 3.0), sloping),
        (1.0, 4.0),
        (1.0, 4.0),
    ];
    for (rating, (midpoint, perimeter)) in ratings().into_iter().zip(filled) {
        let ((aquifer, mut stresses), mut own) = (strip(5.0), reach(Some(0), 50.0, None));
        let leakage = 1e-3 * perimeter * 1.5;
        (own.inflow, own.rated) = (midpoint + 0.5 * leakage, Some(RatedChannel::new(rating, 49.0)));
        stresses.reaches = vec![own];
        let found = solve(&aquifer, &stresses, None).unwrap().reading(Gauge::Leakage(0));
        assert!((found - leakage).abs() < 1e-12, "{found} for {leakage}");
    }
}

fn rated_valley(random: &mut Xoshiro256PlusPlus) -> (Aquifer, Stresses) {
    let (aquifer, mut stresses) = valley(random);
    for reach in &mut stresses.reaches {
        let rating = ratings()[random.random_range(1..5)].clone();
        reach.rated = Some(RatedChannel::new(rating, reach.bed_top - 1.0));
    }
    let release = Release::Rated { rating: trapezium(), spacing: 0.05, intervals: 199 };
    stresses.reaches[0].from_lake = Some(LakeSource { lake: 0, invert: 30.0, release });
    (stresses.lakes[0].outlets, stresses.lakes[0].lak3) = (Vec::new(), Some(Lak3::new(10.0)));
    stresses.movers.clear();
    (aquifer, stresses)
}

#[test]
fn the_lanes_follow_rated_streams_as_the_full_solve_does() {
    assert_lanes_follow(rated_valley);
}

/// A lake of one hectare over a cell whose head stays at 11 m, with steps of 1e5 s.
fn draining_lake(theta: f64) -> (Aquifer, Storage, Stresses) {
    let (mut aquifer, mut stresses) = strip(11.0);
    aquifer.conductivity.fill(1e4);
    let (mut own, mut law) = (lake(2, 0.01), Lak3::new(10.0));
    (law.theta, law.longest_step) = (theta, 1e5);
    own.lak3 = Some(law);
    stresses.lakes = vec![own];
    let storage = Storage::uniform(&aquifer, 0.0, 0.0);
    (aquifer, storage, stresses)
}

#[test]
fn theta_weighs_the_stages_at_the_ends_of_a_step_unless_that_is_too_long() {
    for (theta, duration, left) in
        [(0.0, 1e5, 0.9), (0.5, 1e5, 0.95 / 1.05), (1.0, 1e5, 1.0 / 1.1), (0.0, 1e7, 1.0 / 11.0)]
    {
        let (aquifer, storage, stresses) = draining_lake(theta);
        let mut simulation = Simulation::new(&aquifer, Some(&storage), None).unwrap();
        for step in 1..4 {
            let stage = simulation.step(&stresses, duration).unwrap().reading(GAUGES[0]);
            assert!((stage - 11.0 - f64::powi(left, step)).abs() < 1e-6, "{theta}: {stage}");
        }
    }
}

#[test]
fn a_sensitivity_passes_through_the_stage_before() {
    let (aquifer, storage, stresses) = draining_lake(0.0);
    let mut simulation = Simulation::with_sensitivities(&aquifer, Some(&storage), None).unwrap();
    let (mut sensitivities, weights) = (Sensitivities::new(1), [(2, 1.0)]);
    for _ in 0..3 {
        simulation.step(&stresses, 1e5).unwrap();
        simulation.propagate(&mut sensitivities, |index| {
            (index == 0).then_some((Quantity::LakebedConductance, &weights[..]))
        });
    }
    // The lake stands (1 - x)^3 over the head, and x = 0.1 goes with the conductance.
    let found = simulation.gauge_sensitivity(&sensitivities, 0, GAUGES[0]);
    assert!((found + 3.0 * 0.81 * 0.1).abs() < 1e-3, "{found}");
}
