//! Some of the nodes as a problem of their own, with the heads on their rim held still.

use super::layout::Sinks;
use super::reference::Reference;
use crate::equations::{Boundaries, Equations, Withdrawal};
use crate::linear::LinearSolver;
use crate::mesh::{ByNode, Mesh};
use crate::newton::{Effort, Start, converge};
use crate::{Error, Work};

/// Nearly every step on a part needs a new factor, so multigrid pays at so many times fewer nodes.
const SOONER_TO_MULTIGRID: usize = 4;

pub(super) struct Part {
    /// With the rim, in the order of the whole, which keeps the factor of the part sparse too.
    nodes: Vec<usize>,
    mesh: Mesh,
    boundaries: Boundaries,
    /// The same without any layout.
    unpumped: ByNode<Withdrawal>,
    linear: LinearSolver,
}

impl Part {
    pub fn new(reference: &Reference, inside: &[bool]) -> Self {
        let (whole, mut with_rim) = (&reference.mesh, inside.to_vec());
        for node in (0..whole.nodes()).filter(|&node| inside[node]) {
            whole.neighbours(node).for_each(|(_, next)| with_rim[next] = true);
        }
        let nodes: Vec<usize> = (0..whole.nodes()).filter(|&node| with_rim[node]).collect();
        let mut places = vec![None; whole.nodes()];
        nodes.iter().zip(0_u32..).for_each(|(&node, place)| places[node] = Some(place));
        let place = |node: usize| places[node].map(|place| place as usize);

        let mut mesh = whole.part(&nodes, &place);
        mesh.numbering.most_factored /= SOONER_TO_MULTIGRID;
        let mut boundaries = reference.boundaries.part(&mesh, &nodes, &place);
        for (is_fixed, &node) in boundaries.is_fixed.iter_mut().zip(&nodes) {
            *is_fixed |= !inside[node];
        }
        let (unpumped, linear) = (boundaries.withdrawals.clone(), mesh.linear_solver());
        Self { nodes, mesh, boundaries, unpumped, linear }
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes whose heads it solves for.
    pub fn free_nodes(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().zip(&self.boundaries.is_fixed).filter(|it| !it.1).map(|it| *it.0)
    }

    /// Starts from `heads`, and gives those of the [free nodes](Self::free_nodes).
    pub fn solve(
        &mut self,
        sinks: &Sinks,
        heads: impl Fn(usize) -> f64,
        effort: Effort,
    ) -> Result<(Vec<f64>, Work), Error> {
        let place = |node: usize| self.nodes.binary_search(&node).ok();
        let entries = sinks.entries.iter().filter_map(|&(node, well)| Some((place(node)?, well)));
        self.boundaries.withdrawals = self.unpumped.with(self.nodes.len(), entries);
        let equations = Equations { mesh: &self.mesh, boundaries: &self.boundaries };
        let mut own: Vec<f64> = self.nodes.iter().map(|&node| heads(node)).collect();
        let work = converge(equations, &mut self.linear, &mut own, Start::Nearby, effort)?;
        let free = own.into_iter().zip(&self.boundaries.is_fixed).filter(|it| !it.1);
        Ok((free.map(|it| it.0).collect(), work))
    }
}

/// Takes in `seeds` and so many rings of nodes around them.
pub(super) fn grow(mesh: &Mesh, inside: &mut [bool], mut seeds: Vec<usize>, rings: usize) {
    seeds.iter().for_each(|&node| inside[node] = true);
    for _ in 0..rings {
        let around = seeds.iter().flat_map(|&node| mesh.neighbours(node)).map(|(_, next)| next);
        seeds = around.filter(|&next| !std::mem::replace(&mut inside[next], true)).collect();
    }
    // Water may fall through any number of dry cells, so a part takes in all that are over it.
    for node in (0..inside.len()).filter(|_| mesh.has_falling_water()) {
        if mesh.downwards(node).any(|below| inside[below]) {
            mesh.downwards(node).for_each(|below| inside[below] = true);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Aquifer, FixedHead, Grid, Reach, Stresses, WarmSolver};

    #[test]
    fn a_part_whose_rim_cuts_a_stream_keeps_the_heads_of_the_whole() {
        let aquifer = Aquifer::uniform(Grid::uniform(12, 3, 100.0), 50.0, 0.0, 1e-4);
        let reach = |row: usize| Reach {
            cell: Some(3 * row + 1),
            length: 100.0,
            width: 2.0,
            gradient: 1e-3,
            roughness: 0.03,
            bed_top: 40.0,
            bed_thickness: 1.0,
            bed_conductivity: 1e-6,
            inflow: 0.1,
            downstream: Vec::from_iter((row < 11).then_some((row + 1, 1.0))),
            ..Reach::default()
        };
        let fixed_heads = vec![FixedHead { cell: 0, head: 39.0 }];
        let stresses =
            Stresses { reaches: (0..12).map(reach).collect(), fixed_heads, ..Stresses::default() };
        let reference = WarmSolver::new(&aquifer, &stresses, None).unwrap().reference;
        let mut inside = vec![false; reference.nodes()];
        grow(&reference.mesh, &mut inside, Vec::from_iter(reference.mesh.numbering.node(19)), 2);
        let mut part = Part::new(&reference, &inside);
        let (heads, _) =
            part.solve(&Sinks::default(), |node| reference.heads[node], Effort::Brief).unwrap();
        assert!(
            part.free_nodes()
                .zip(heads)
                .all(|(node, head)| (head - reference.heads[node]).abs() < 1e-6)
        );
    }
}
