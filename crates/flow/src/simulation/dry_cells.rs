//! Dry cells: which stay out, which come back (`REWET`), and the water that they trap.

use grid::Direction;

use super::Simulation;
use crate::equations::{Boundaries, Equations};
use crate::mesh::Law;
use crate::newton::{Effort, Start, converge, take_picard_step};
use crate::{Cell, Rewetting, Work};

/// The wet cells are known once none has changed in an iteration that moved no head by more than
/// this, in metres. Cells that still flicker after so many iterations will not stop.
const SETTLED: f64 = 1e-3;
const MOST_ITERATIONS: usize = 200;
/// No further cell will dry in the iterations once none gains or loses this share of its water in one.
const NO_OVERSHOOT: f64 = 0.2;
/// A cell that moves by less than this, in metres, drains and does not overshoot.
const CALM: f64 = 0.1;

impl Simulation<'_> {
    fn starts_dry(&self, node: usize) -> bool {
        self.aquifer.starts_dry.binary_search(&self.mesh.numbering.cell(node)).is_ok()
    }

    /// As in MODFLOW, a cell that has dropped out stays out. Unless the heads `are_solved`, that is
    /// known only of those that start dry.
    pub(super) fn keep_out_dropped_cells(&self, boundaries: &mut Boundaries, are_solved: bool) {
        for (node, is_fixed) in boundaries.is_fixed.iter_mut().enumerate() {
            *is_fixed |= self.mesh.has_dropped_out(node, self.heads[node])
                && (are_solved || self.starts_dry(node));
        }
    }

    /// A steady state is found better from above.
    pub(super) fn fill_dry_cells(&mut self) {
        for node in 0..self.heads.len() {
            if self.heads[node] <= self.mesh.base[node] && !self.starts_dry(node) {
                self.heads[node] = self.mesh.top[node];
            }
        }
    }

    /// Puts trapped water back at its level `before` the solve, from which it may still spill or level
    /// out. Gives its cells.
    pub(super) fn restore_trapped_water(
        &mut self,
        before: &[f64],
        boundaries: &mut Boundaries,
        work: &mut Work,
    ) -> Vec<Cell> {
        let trapped = Equations { mesh: &self.mesh, boundaries }.trapped(&self.heads);
        if self.mesh.law != Law::Upstream {
            // These have no equation at all, so their stresses count for nothing.
            for &node in &trapped {
                (self.heads[node], boundaries.is_fixed[node]) = (before[node], true);
            }
        } else if trapped.iter().any(|&node| before[node] < self.mesh.top[node]) {
            // From the top, as without starting heads, it has already run down to its sill.
            let mut heads = self.heads.clone();
            trapped.iter().for_each(|&node| heads[node] = before[node]);
            let equations = Equations { mesh: &self.mesh, boundaries };
            if let Ok(more) =
                converge(equations, &mut self.linear, &mut heads, Start::Nearby, Effort::Full)
            {
                equations.drain_films(&mut heads);
                self.heads = heads;
                *work += more;
            }
        }
        let mut cells: Vec<Cell> =
            trapped.into_iter().map(|node| self.mesh.numbering.cell(node)).collect();
        cells.sort_unstable();
        cells
    }

    /// Where a cell is wet by less than its threshold, both wet and dry are solutions, and the path
    /// decides. So this takes MODFLOW's path, by plain Picard iterations, until the cells settle. If they
    /// do not, it changes nothing.
    pub(super) fn find_wet_cells(
        &mut self,
        rewetting: &Rewetting,
        boundaries: &mut Boundaries,
    ) -> Work {
        let (before, mut work) =
            ((self.heads.clone(), boundaries.is_fixed.clone()), Work::default());
        let mut quiet = 0;
        for iteration in 1..=MOST_ITERATIONS {
            let has_wetted =
                iteration % rewetting.interval.max(1) == 0 && self.rewet(rewetting, boundaries);
            let equations = Equations { mesh: &self.mesh, boundaries };
            let change = take_picard_step(equations, &mut self.linear, &mut self.heads, &mut work);
            let out = boundaries.is_fixed.iter().filter(|&&is_fixed| is_fixed).count();
            self.keep_out_dropped_cells(boundaries, true);
            let has_dried = boundaries.is_fixed.iter().filter(|&&is_fixed| is_fixed).count() > out;
            quiet = if has_wetted || has_dried || change > SETTLED { 0 } else { quiet + 1 };
            if !change.is_finite() {
                break;
            } else if quiet > 0 && quiet >= rewetting.interval {
                return work;
            }
        }
        (self.heads, boundaries.is_fixed) = before;
        work
    }

    /// Takes MODFLOW's path, by plain Picard iterations, for as long as cells may dry on it.
    pub(super) fn drop_overshot_cells(&mut self, boundaries: &mut Boundaries) -> Work {
        let mut work = Work::default();
        for _ in 0..MOST_ITERATIONS {
            let (before, equations) =
                (self.heads.clone(), Equations { mesh: &self.mesh, boundaries });
            if !take_picard_step(equations, &mut self.linear, &mut self.heads, &mut work)
                .is_finite()
            {
                self.heads = before;
                break;
            }
            self.start = Start::Nearby;
            self.keep_out_dropped_cells(boundaries, true);
            let is_calm = |((now, before), base): ((&f64, &f64), &f64)| {
                (now - before).abs() <= (NO_OVERSHOOT * (before.min(*now) - base)).max(CALM)
            };
            if self.heads.iter().zip(&before).zip(&self.mesh.base).all(is_calm) {
                break;
            }
        }
        work
    }

    /// Lets in each cell that was kept out, and has a neighbour over its threshold. Says whether there
    /// was any.
    pub(super) fn rewet(&mut self, rewetting: &Rewetting, boundaries: &mut Boundaries) -> bool {
        let (mesh, heads, mut has_wetted) = (&self.mesh, &mut self.heads, false);
        let were_held = rewetting.is_from_solved_heads.then(|| boundaries.is_fixed.clone());
        // In the order of the cells, as one that is wetted may wet the next.
        for (cell, &threshold) in rewetting.thresholds.iter().enumerate() {
            let Some(node) = mesh.numbering.node(cell).filter(|_| threshold != 0.0) else {
                continue;
            };
            let is_kept_out = boundaries.is_fixed[node]
                && mesh.has_dropped_out(node, heads[node])
                && boundaries.fixed_heads.binary_search_by_key(&node, |it| it.0).is_err();
            let wets = |&(connection, next): &(usize, usize)| {
                let direction = mesh.direction(connection);
                (threshold > 0.0 || direction != Direction::Beside)
                    && were_held
                        .as_ref()
                        .is_none_or(|held| !held[next] && direction != Direction::Above)
                    && mesh.coefficients[connection][0] > 0.0
                    && !mesh.has_dropped_out(next, heads[next])
                    && heads[next] >= mesh.base[node] + threshold.abs()
            };
            let around = mesh.neighbours(node).filter(|_| is_kept_out).filter(wets);
            // The older programs look under a cell, along its row, and then along its column.
            let turn = |&(connection, next): &(usize, usize)| {
                let other = mesh.numbering.cell(next);
                let is_beside =
                    were_held.is_some() && mesh.direction(connection) == Direction::Beside;
                (if is_beside { other.abs_diff(cell) } else { 0 }, other)
            };
            if let Some((_, next)) = around.min_by_key(turn) {
                let way = if rewetting.starts_from_threshold {
                    threshold.abs()
                } else {
                    heads[next] - mesh.base[node]
                };
                heads[node] = mesh.base[node] + rewetting.factor * way;
                (boundaries.is_fixed[node], has_wetted) = (false, true);
            }
        }
        has_wetted
    }
}
