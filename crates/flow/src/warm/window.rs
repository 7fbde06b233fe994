//! Newton's method on just the part of the aquifer that a layout disturbs.
//!
//! The layouts that defeat the old factor are mostly those beside rivers and springs, and the
//! same rivers keep the disturbance local. Heads on the rim of a window are held still, and the
//! window grows until the heads just inside the rim are still as well.

use super::batch::DISTURBED;
use super::{Pumps, WarmSolver};
use crate::by_node::picked;
use crate::equations::Equations;
use crate::linear::LinearSolver;
use crate::mesh::Mesh;
use crate::newton::Effort;
use crate::{Error, Work};

/// Rings of nodes added to the first window. Each later one gains four times as many as the last.
const MARGIN: usize = 2;

impl WarmSolver {
    pub(super) fn within_window(
        &self,
        pumps: &Pumps,
        disturbed: &[u32],
        effort: Effort,
    ) -> Result<(Vec<f64>, Work), Error> {
        let mesh = &self.model.mesh;
        let wells = pumps.iter().map(|pump| pump.0);
        let mut inside = vec![false; mesh.nodes()];
        let mut seeds: Vec<usize> =
            disturbed.iter().map(|&node| node as usize).chain(wells).collect();
        let (mut heads, mut work, mut rings) = (self.heads.clone(), Work::default(), MARGIN);
        while !seeds.is_empty() {
            grow(mesh, &mut inside, seeds, rings);
            work += self.solve_inside(&inside, pumps, &mut heads, effort)?;
            let beside_rim = |node: usize| mesh.neighbours(node).any(|(_, next)| !inside[next]);
            let moved = |node: usize| (heads[node] - self.heads[node]).abs() > DISTURBED;
            seeds = (0..mesh.nodes()).filter(|&node| moved(node) && beside_rim(node)).collect();
            rings *= 4;
        }
        Ok((heads, work))
    }

    fn solve_inside(
        &self,
        inside: &[bool],
        pumps: &Pumps,
        heads: &mut [f64],
        effort: Effort,
    ) -> Result<Work, Error> {
        let whole = &self.model.mesh;
        let mut with_rim = inside.to_vec();
        for node in (0..whole.nodes()).filter(|&node| inside[node]) {
            whole.neighbours(node).for_each(|(_, next)| with_rim[next] = true);
        }
        // In the order of the whole, which keeps the factor of the part sparse too.
        let nodes: Vec<usize> = (0..whole.nodes()).filter(|&node| with_rim[node]).collect();
        let place = |node: usize| nodes.binary_search(&node).ok();

        let mesh = whole.part(&nodes, place);
        let pumps: Pumps =
            pumps.iter().filter_map(|&(node, pump)| Some((place(node)?, pump))).collect();
        let mut forcing = self.model.forcing.part(&nodes).with_pumps(&pumps);
        for (is_fixed, &node) in forcing.is_fixed.iter_mut().zip(&nodes) {
            *is_fixed |= !inside[node];
        }
        let equations = Equations { mesh: &mesh, forcing: &forcing };
        let mut part = picked(heads, &nodes);
        let mut linear = LinearSolver::new(mesh.empty_matrix());
        let work = self.converge(equations, &mut linear, &mut part, effort)?;
        for (&node, head) in nodes.iter().zip(part) {
            heads[node] = head;
        }
        Ok(work)
    }
}

/// Takes in `seeds` and so many rings of nodes around them.
fn grow(mesh: &Mesh, inside: &mut [bool], mut seeds: Vec<usize>, rings: usize) {
    seeds.iter().for_each(|&node| inside[node] = true);
    for _ in 0..rings {
        let around = seeds.iter().flat_map(|&node| mesh.neighbours(node)).map(|(_, next)| next);
        seeds = around.filter(|&next| !std::mem::replace(&mut inside[next], true)).collect();
    }
}
