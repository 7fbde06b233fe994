//! The core of a layout's cone, solved exactly between two corrections of the chord method.
//!
//! On a large grid, the cells that dry and the reaches that part from them lie near the wells. With
//! those eliminated, the reference factor has only the mild rest to correct (nonlinear elimination).

use super::layout::Sinks;
use super::part::{Part, grow};
use super::reference::Reference;
use super::workspace::Workspace;
use crate::lanes::Wide;
use crate::newton::Effort;
use crate::{Error, Work};

/// A core has the nodes whose linear drawdown is over this, in metres, but at most so many of them.
const LEAST_DRAWDOWN: f32 = 0.1;
const MOST_NODES: usize = 1200;
/// It also has so many rings around those, and around its wells.
const MARGIN: usize = 1;

pub(super) struct Core(Part);

impl Core {
    /// Around the first `steps` of a lane.
    pub fn new(reference: &Reference, sinks: &Sinks, steps: &[Wide<f32>], lane: usize) -> Self {
        let size = |node: usize| steps[node][lane].abs();
        let is_deep =
            |&node: &usize| size(node) > LEAST_DRAWDOWN && reference.mesh.numbering.is_cell(node);
        let mut seeds: Vec<usize> = (0..reference.nodes()).filter(is_deep).collect();
        seeds.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        seeds.truncate(MOST_NODES);
        seeds.extend(sinks.entries.iter().map(|entry| entry.0));
        let mut inside = vec![false; reference.nodes()];
        grow(&reference.mesh, &mut inside, seeds, MARGIN);
        Self(Part::new(reference, &inside))
    }

    pub fn size(&self) -> usize {
        self.0.size()
    }

    /// Its nodes have no residual, and take no step of the factor's.
    pub fn clear(&self, values: &mut [Wide<f32>], lane: usize) {
        self.0.free_nodes().for_each(|node| values[node][lane] = 0.0);
    }

    /// Balances it with the heads around it. Gives the largest movement.
    pub fn balance(
        &mut self,
        reference: &Reference,
        sinks: &Sinks,
        Workspace { departure, .. }: &mut Workspace,
        lane: usize,
        effort: Effort,
    ) -> Result<(f64, Work), Error> {
        let heads = |node: usize| reference.heads[node] + f64::from(departure.changes[node][lane]);
        let (solved, work) = self.0.solve(sinks, heads, effort)?;
        let mut largest = 0.0_f32;
        for (node, head) in self.0.free_nodes().zip(solved) {
            let change = (head - reference.heads[node]) as f32;
            if reference.mesh.numbering.is_cell(node) {
                largest = largest.max((change - departure.changes[node][lane]).abs());
            }
            reference.increments.put(departure, node, lane, change);
        }
        Ok((largest.into(), work))
    }
}
