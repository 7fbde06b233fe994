use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_flow::*;

use crate::{DAY, largest_difference};

/// A synthetic valley side with a river along its foot. `roughness` is the height of the steps
/// in its base, m; from a few metres on, many cells hold only a film of water.
pub fn valley(seed: u64, roughness: f64, weighting: Weighting) -> (Aquifer, Stresses) {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let grid = Grid::uniform(random.random_range(8..24), random.random_range(8..24), 100.0);
    let mut aquifer = Aquifer::uniform(grid.clone(), 1.0, 0.0, 1.0);
    aquifer.weighting = weighting;
    let mut stresses = Stresses::default();
    let slope = roughness * random.random::<f64>();
    let recharge = [0.0, 1e-6, 1e-4, 1e-3][random.random_range(0..4)] / DAY;
    for cell in 0..grid.cells() {
        let (row, column) = grid.row_and_column(cell);
        aquifer.bottom[cell] = slope * (column / 2) as f64 + roughness * random.random::<f64>();
        aquifer.top[cell] = aquifer.bottom[cell] + random.random_range(30.0..40.0);
        aquifer.conductivity[cell] = 10f64.powf(random.random_range(0.0..2.0)) / DAY;
        stresses.recharge.push(recharge);
        stresses.seepage.push(Drain { cell, level: aquifer.top[cell], conductance: 1000.0 / DAY });
        if column == 0 {
            let stage = 24.0 + 0.1 * row as f64;
            stresses.rivers.push(River { cell, stage, bed: stage - 1.0, conductance: 500.0 / DAY });
        }
    }
    stresses.wells = wells(random, &grid, 3, 400.0);
    (aquifer, stresses)
}

pub fn wells(random: &mut impl RngExt, grid: &Grid, count: usize, most_a_day: f64) -> Vec<Well> {
    let mut well = || Well {
        cell: random.random_range(0..grid.cells()),
        rate: most_a_day * random.random::<f64>() / DAY,
        fade: 0.1,
    };
    (0..count).map(|_| well()).collect()
}

#[test]
fn thin_and_stepped_aquifers_converge_with_a_closed_budget() {
    let mut iterations = 0;
    for seed in 0..300 {
        for weighting in [Weighting::Upstream, Weighting::Both] {
            let (aquifer, stresses) = valley(seed, [1.0, 5.0, 20.0][seed as usize % 3], weighting);
            let solution = solve(&aquifer, &stresses, None)
                .unwrap_or_else(|error| panic!("seed {seed}, {weighting:?}: {error:?}"));
            let imbalance = solution.budget.total().net().abs();
            let closed = solution.budget.discrepancy_percent().abs() < 1e-3 || imbalance < 1e-10;
            assert!(closed, "seed {seed}, {weighting:?}: {:?}", solution.budget);
            iterations += solution.work.nonlinear_iterations;
        }
    }
    assert!(iterations < 600 * 45, "{iterations}");
}

#[test]
fn a_start_below_every_river_bed_finds_the_same_heads() {
    for seed in 0..60 {
        let (aquifer, mut stresses) = valley(seed, 8.0, Weighting::Upstream);
        // With some recharge everywhere, every cell has just one head.
        stresses.recharge.fill(1e-5 / DAY);
        let low: Vec<f64> = aquifer.bottom.iter().map(|bottom| bottom + 0.01).collect();
        let [from_top, from_low] =
            [None, Some(&low[..])].map(|start| solve(&aquifer, &stresses, start).unwrap());
        assert!(largest_difference(&from_top.heads, &from_low.heads) < 1e-6, "seed {seed}");
    }
}

#[test]
fn multigrid_takes_as_few_iterations_on_a_grid_four_times_the_size() {
    let iterations = [240, 480].map(|side| {
        let grid = Grid::uniform(side, side, 2000.0 / side as f64);
        let mut aquifer = Aquifer::uniform(grid.clone(), 40.0, 0.0, 20.0 / DAY);
        aquifer.weighting = Weighting::Both;
        aquifer.anisotropy.fill(10.0);
        let mut stresses = Stresses::default();
        stresses.recharge = vec![0.001 / DAY; grid.cells()];
        stresses.fixed_heads =
            (0..side).map(|row| FixedHead { cell: grid.cell(row, 0), head: 20.0 }).collect();
        let solution = solve(&aquifer, &stresses, None).unwrap();
        // Dupuit's head at the far edge.
        let length = 2000.0 * (1.0 - 0.5 / side as f64);
        assert!(
            (solution.heads[side - 1] - (400.0 + 0.001 / 20.0 * length * length).sqrt()).abs()
                < 1e-4
        );
        assert!(solution.budget.discrepancy_percent().abs() < 1e-5);
        solution.work.linear_iterations
    });
    assert!(iterations[0] < 60 && iterations[1] <= iterations[0] + 12, "{iterations:?}");
}
