//! How heads answer a little more pumping in one cell.

use rayon::prelude::*;

use super::WarmSolver;
use crate::Cell;
use crate::lanes::{LANES, Wide};

/// The linear response of the reference state to pumping one more m3/s from one cell.
pub struct Response<'a> {
    solver: &'a WarmSolver,
    drawdowns: &'a [Wide<f32>],
    lane: usize,
}

impl Response<'_> {
    /// The fall of the head in `cell`, in m for each m3/s; zero outside the aquifer.
    pub fn drawdown(&self, cell: Cell) -> f64 {
        self.solver.model.mesh.node(cell).map_or(0.0, |node| self.at(node))
    }

    /// The share of the pumping that comes out of rivers, springs and wet ground.
    pub fn surface_water(&self) -> f64 {
        let contacts = self.solver.kernel.surface_contacts.iter();
        contacts.map(|&(node, conductance)| conductance * self.at(node)).sum()
    }

    fn at(&self, node: usize) -> f64 {
        f64::from(self.drawdowns[node].0[self.lane])
    }
}

impl WarmSolver {
    /// What `observe` makes of the response to each of `cells`, given its index among them.
    pub fn responses<T: Send>(
        &self,
        cells: &[Cell],
        observe: impl Fn(usize, &Response<'_>) -> T + Sync,
    ) -> Vec<T> {
        let equations = self.model.equations();
        let solve_group = |(group, cells): (usize, &[Cell])| {
            self.with_workspace(|space| {
                // Not quite zero, or the far field would decay into slow subnormal numbers.
                space.steps.fill(Wide::splat(1e-18));
                for step in 0..self.model.steps {
                    if let Some(release) = equations.forcing.release.as_ref().filter(|_| step > 0) {
                        for (node, drawdowns) in space.steps.iter_mut().enumerate() {
                            let capacity = release.at(node, self.heads[node]).1 as f32;
                            drawdowns.update(|_, drawdown| capacity * drawdown + 1e-18);
                        }
                    }
                    for (lane, &cell) in cells.iter().enumerate() {
                        let node = equations.mesh.node(cell);
                        if let Some(node) =
                            node.filter(|&node| !equations.is_held(node, self.heads[node]))
                        {
                            space.steps[node].0[lane] += 1.0;
                        }
                    }
                    self.kernel.solve(space);
                }
                let response = |lane| Response { solver: self, drawdowns: &space.steps, lane };
                (0..cells.len())
                    .map(|lane| observe(group * LANES + lane, &response(lane)))
                    .collect::<Vec<_>>()
            })
        };
        cells.par_chunks(LANES).enumerate().flat_map_iter(solve_group).collect()
    }
}
