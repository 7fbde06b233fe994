//! Chooses the sites that the response matrix covers, since its size is their number squared.

use std::collections::HashSet;

use flow::{Cell, Grid};

use crate::candidates::Candidates;
use crate::evaluation::Evaluator;
use crate::numerics::order::{self, Ranked, sorted_by};
use crate::numerics::parallel;
use crate::problem::Problem;

/// The most promising sites are all taken.
const ALL_TAKEN: usize = 600;
/// After them, so many are taken from each lattice, of twice the spacing of the one before, so
/// that the list reaches across an aquifer of any size and cell.
const PER_LATTICE: usize = 120;
/// Both suit a field of up to so many wells, and grow with a larger one by up to this factor.
const SMALL_FIELD: f64 = 25.0;
const MOST_GROWTH: f64 = 4.0;
/// A typical drawdown in a pumped cell, times transmissivity, over the rate.
const TYPICAL_RESPONSE: f64 = 0.6;
/// The sites around a well are those within two steps each way, for steps of so many cells.
const STRIDES: [f64; 3] = [1.0, 3.0, 9.0];

/// The sites to start with, the most promising first.
pub(super) fn initial(evaluator: &Evaluator, candidates: &Candidates) -> Vec<Cell> {
    let fewest = *candidates.counts.start();
    let rank =
        |&cell: &Cell| Some(Ranked { value: unit_cost(evaluator, cell, fewest), index: cell });
    let mut ranked = parallel::filter_map(&candidates.sites, rank);
    order::sort(&mut ranked);
    let ranked: Vec<Cell> = ranked.into_iter().map(|site| site.index).collect();
    thinned(&evaluator.problem, &ranked, fewest)
}

/// The cost of a site's water in a layout of so many `wells`, as far as that shows without solving
/// the flow.
fn unit_cost(evaluator: &Evaluator, cell: Cell, wells: usize) -> f64 {
    let (problem, costs) = (&*evaluator.problem, &evaluator.costs);
    let (site, hydraulics) = (problem.site(cell), evaluator.nominal.hydraulics(cell));
    let capacity = hydraulics.allowance()
        / (TYPICAL_RESPONSE / hydraulics.conductivity + hydraulics.well_loss);
    let rate = capacity.min(problem.demand / wells as f64);
    let cost = costs.site_cost(&site);
    (cost.fixed() + cost.pump(rate, hydraulics.baseline) + costs.pipes().typical_cost(&site, wells))
        / rate
        + cost.unit_cost(hydraulics.baseline)
}

/// Thins `ranked`. Existing wells that may be kept are always taken.
fn thinned(problem: &Problem, ranked: &[Cell], fewest: usize) -> Vec<Cell> {
    let grid = &problem.aquifer.grid;
    let growth = (fewest as f64 / SMALL_FIELD).clamp(1.0, MOST_GROWTH);
    let [all_taken, per_lattice] =
        [ALL_TAKEN, PER_LATTICE].map(|sites| (sites as f64 * growth) as usize);
    let (first, rest) = ranked.split_at(all_taken.min(ranked.len()));
    let mut taken = first.to_vec();
    let mut lattice = Lattice::of_median_cell(grid, first);
    // The number of sites at which the lattice is next coarsened.
    let mut full = taken.len();
    for &cell in rest {
        if taken.len() == full {
            lattice = lattice.coarsened(&taken);
            full += per_lattice;
        }
        if lattice.occupy(cell) || problem.is_kept(cell) {
            taken.push(cell);
        }
    }
    taken
}

/// Equal blocks for each screen, some of which hold a site.
struct Lattice<'a> {
    grid: &'a Grid,
    spacing: [f64; 2],
    occupied: HashSet<(usize, [i64; 2])>,
}

impl<'a> Lattice<'a> {
    fn of_median_cell(grid: &'a Grid, cells: &[Cell]) -> Self {
        let by_area = sorted_by(cells.to_vec(), |&cell| grid.area(cell));
        Self { grid, spacing: grid.size(by_area[cells.len() / 2]).into(), occupied: HashSet::new() }
    }

    /// A lattice of twice the spacing, which holds `cells`.
    fn coarsened(&self, cells: &[Cell]) -> Self {
        let spacing = self.spacing.map(|spacing| 2.0 * spacing);
        let mut coarse = Self { grid: self.grid, spacing, occupied: HashSet::new() };
        for &cell in cells {
            coarse.occupy(cell);
        }
        coarse
    }

    /// Says whether the cell's block was free.
    fn occupy(&mut self, cell: Cell) -> bool {
        let centre = self.grid.centre(cell);
        let block = [0, 1].map(|axis| (centre[axis] / self.spacing[axis]) as i64);
        self.occupied.insert((self.grid.layer(cell), block))
    }
}

/// The sites beside a cell, and ever sparser rings of them farther out, with any screen and with repeats.
pub(super) fn around(problem: &Problem, candidates: &Candidates, cell: Cell) -> Vec<Cell> {
    let grid = &problem.aquifer.grid;
    let ([east, south], (width, height)) = (grid.centre(cell), grid.size(cell));
    let mut found = Vec::new();
    for stride in STRIDES {
        let steps = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|step| step * stride);
        for down in steps {
            found.extend(
                steps.iter().filter_map(|across| {
                    grid.locate([east + across * width, south + down * height])
                }),
            );
        }
    }
    // Where cells differ in size, steps of one size can pass over a neighbour.
    found.extend(grid.neighbours(cell));
    found
        .into_iter()
        .flat_map(|near| problem.screens_at(near))
        .filter(|&near| candidates.contains(near))
        .collect()
}
