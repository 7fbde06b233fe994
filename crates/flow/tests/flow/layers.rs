//! Aquifers of several layers.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_flow::*;

use crate::random::wells;
use crate::{DAY, largest_difference};

/// Layers 10 m thick, down from a top at 100 m.
fn stacked(grid: Grid, layers: usize, conductivity: f64) -> Aquifer {
    let mut aquifer = Aquifer::uniform(grid.with_layers(layers), 1.0, 0.0, conductivity);
    for cell in 0..aquifer.grid.cells() {
        aquifer.top[cell] = 100.0 - 10.0 * aquifer.grid.layer(cell) as f64;
        aquifer.bottom[cell] = aquifer.top[cell] - 10.0;
    }
    aquifer
}

/// The flow down one column of three cells of 100 m2, between fixed heads in the first and last.
fn flow_down(change: impl Fn(&mut Aquifer), heads: [f64; 2]) -> f64 {
    let mut aquifer = stacked(Grid::uniform(1, 1, 10.0), 3, 1.0);
    (aquifer.weighting, aquifer.vertical_anisotropy) = (Weighting::Both, vec![0.1, 0.01, 1.0]);
    change(&mut aquifer);
    let mut stresses = Stresses::default();
    stresses.general_heads = vec![GeneralHead { cell: 0, head: heads[0], conductance: 1e9 }];
    stresses.fixed_heads = vec![FixedHead { cell: 2, head: heads[1] }];
    solve(&aquifer, &stresses, None).unwrap().budget.of(Term::FixedHeads).outflow
}

#[test]
fn layers_resist_vertical_flow_in_series() {
    let near =
        |found: f64, expected: f64| assert!((found / expected - 1.0).abs() < 1e-6, "{found}");
    // Half of the first cell, all of the second and half of the third.
    near(flow_down(|_| (), [120.0, 110.0]), 100.0 * 10.0 / (50.0 + 1000.0 + 5.0));
    let pinched = |aquifer: &mut Aquifer| {
        (aquifer.active[1], aquifer.passes_through) = (false, vec![false, true, false]);
    };
    near(flow_down(pinched, [120.0, 110.0]), 100.0 * 10.0 / 55.0);
    // The first cell is 40 % full, and the last 50 %.
    let with = |[variable, dewatered, perched]: [bool; 3]| {
        let change = |aquifer: &mut Aquifer| {
            pinched(aquifer);
            let flow = &mut aquifer.vertical_flow;
            (flow.variable, flow.dewatered, flow.perched) = (variable, dewatered, perched);
        };
        flow_down(change, [94.0, 75.0])
    };
    near(with([false; 3]), 100.0 * 19.0 / 55.0);
    near(with([true, false, false]), 100.0 * 19.0 / 25.0);
    near(with([true, true, false]), 100.0 * 19.0 / 22.5);
    near(with([false, false, true]), 100.0 * 4.0 / 55.0);
}

#[test]
fn a_leaky_aquifer_follows_the_closed_form() {
    // Under a layer whose head is fixed, a rise at one end fades as exp(-x / sqrt(T c)).
    let mut aquifer = stacked(Grid::uniform(1, 1000, 2.0), 2, 10.0 / DAY);
    aquifer.vertical_anisotropy = vec![0.01; 2000];
    let mut stresses = Stresses::default();
    stresses.fixed_heads = (0..1000).map(|cell| FixedHead { cell, head: 110.0 }).collect();
    stresses.fixed_heads.push(FixedHead { cell: 1000, head: 111.0 });
    let heads = solve(&aquifer, &stresses, None).unwrap().heads;
    let leakage_factor = (100.0_f64 * 10.0 / 0.1).sqrt();
    for cell in [10, 50, 150] {
        let expected = (-2.0 * cell as f64 / leakage_factor).exp();
        assert!((heads[1000 + cell] - 110.0 - expected).abs() < 1e-5);
    }
}

/// Synthetic layers with a water table in the first, and a river along one side.
fn plain(side: usize, layers: usize, weighting: Weighting) -> (Aquifer, Stresses) {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(4);
    let mut aquifer = stacked(Grid::uniform(side, side, 2000.0 / side as f64), layers, 1.0);
    aquifer.weighting = weighting;
    aquifer.conductivity.fill_with(|| random.random_range(5.0..50.0) / DAY);
    aquifer.vertical_anisotropy = vec![0.05; aquifer.grid.cells()];
    let mut stresses = Stresses::default();
    stresses.recharge = vec![0.0; aquifer.grid.cells()];
    stresses.recharge[..side * side].fill(3e-4 / DAY);
    let conductance = 1e4 / side as f64 / DAY;
    let river = |row| River { cell: row * side, stage: 95.0, bed: 93.0, conductance };
    stresses.rivers = (0..side).map(river).collect();
    (aquifer, stresses)
}

#[test]
fn layouts_in_any_layer_finish_in_the_lanes() {
    for (weighting, most_a_day) in [(Weighting::Upstream, 1200.0), (Weighting::Both, 500.0)] {
        let (aquifer, stresses) = plain(24, 4, weighting);
        let solver = WarmSolver::new(&aquifer, &stresses, None).unwrap();
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(5);
        let layouts: Vec<_> =
            (0..40).map(|_| wells(random, &aquifer.grid, 3, most_a_day)).collect();
        let found = solver.solve_each(&layouts, |_, state| {
            (Vec::from_iter((0..aquifer.grid.cells()).map(|cell| state.head(cell))), state.work())
        });
        for (layout, (heads, work)) in layouts.iter().zip(found.into_iter().map(Result::unwrap)) {
            let difference = largest_difference(&heads, &solver.solve(layout).unwrap().heads);
            assert!(difference < 1e-4 && work.preconditioners == 0, "{layout:?}: {difference}");
        }
    }
}

#[test]
fn many_layers_are_solved_by_multigrid_as_by_a_factor() {
    let (aquifer, stresses) = plain(30, 12, Weighting::Upstream);
    let quick = solve(&aquifer, &stresses, None).unwrap();
    let solver = WarmSolver::new(&aquifer, &stresses, None).unwrap();
    let well = [Well { cell: 9000, rate: 500.0 / DAY, fade: 0.0 }];
    let factored = solver.solve_each(&[well], |_, state| state.head(9000)).remove(0).unwrap();
    assert!((solver.solve(&well).unwrap().heads[9000] - factored).abs() < 1e-4);
    assert!(quick.budget.discrepancy_percent().abs() < 1e-4);
    assert!(quick.work.linear_iterations < 100, "{:?}", quick.work);
}
