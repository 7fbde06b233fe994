//! Finds cells whose steady head nothing sets.

use super::boundaries::Boundaries;
use super::couplings::Coupling;
use super::{Equations, Wetness};
use crate::Error;
use crate::mesh::{Law, Mesh};

/// A face that conducts less than this share of what it does when full is dry.
const LEAST_OPEN: f64 = 1e-9;

/// Fails with every connected group of cells that holds no head-dependent boundary.
pub(crate) fn require_boundaries(mesh: &Mesh, boundaries: &Boundaries) -> Result<(), Error> {
    let is_open = |_, connection: usize| mesh.coefficients[connection][0] > 0.0;
    let is_boundary =
        |node: usize| boundaries.is_fixed[node] || !boundaries.head_dependent.is_empty_at(node);
    let cells = |group: Vec<usize>| {
        let mut cells: Vec<_> = group.into_iter().map(|node| mesh.numbering.cell(node)).collect();
        cells.sort_unstable();
        cells.dedup();
        cells
    };
    let unbounded = Equations { mesh, boundaries }.unbounded_groups(is_open, is_boundary);
    let mut groups: Vec<_> = unbounded.into_iter().map(cells).collect();
    groups.sort();
    if groups.is_empty() { Ok(()) } else { Err(Error::CutOff { groups }) }
}

impl Equations<'_> {
    /// The wet cells that dry ones cut off from every boundary at these `heads`. Any level of theirs is
    /// a steady state.
    pub fn trapped(&self, heads: &[f64]) -> Vec<usize> {
        let Self { mesh, boundaries } = *self;
        let wetness = |node: usize| Wetness::of(mesh, node, heads[node]);
        let is_wet = |node: usize| wetness(node).saturation > LEAST_OPEN;
        if (0..heads.len()).all(is_wet) {
            return Vec::new();
        }
        let is_open = |[node, next]: [usize; 2], connection: usize| {
            let (saturation, rise) =
                ([node, next].map(|it| wetness(it).saturation), heads[next] - heads[node]);
            let full = mesh.coefficients[connection][0];
            mesh.conductance(node, connection, saturation, rise).value > LEAST_OPEN * full
        };
        // Water that comes in, or goes out, holds the level at some sill or outlet.
        let is_set = |node: usize| {
            let head = heads[node];
            let is_fed = mesh.law == Law::Upstream
                && (boundaries.recharge[node] != 0.0 || !boundaries.withdrawals.is_empty_at(node));
            !mesh.has_dropped_out(node, head)
                && (boundaries.is_fixed[node]
                    || is_fed
                    || boundaries
                        .head_dependent
                        .at(node)
                        .any(|it| it.slope(head) != 0.0 || it.inflow(head) != 0.0))
        };
        let nodes = self.unbounded_groups(is_open, is_set).into_iter().flatten();
        nodes.filter(|&node| mesh.numbering.is_cell(node) && is_wet(node)).collect()
    }

    /// Empties the cells whose water is too little to flow, such as a sill that a pond has left.
    pub fn drain_films(&self, heads: &mut [f64]) {
        for (node, head) in heads.iter_mut().enumerate() {
            if Wetness::of(self.mesh, node, *head).saturation <= LEAST_OPEN {
                *head = head.min(self.mesh.base[node]);
            }
        }
    }

    /// Each group of connected nodes that has a cell, and nothing that sets its level.
    fn unbounded_groups(
        &self,
        is_open: impl Fn([usize; 2], usize) -> bool,
        is_boundary: impl Fn(usize) -> bool,
    ) -> Vec<Vec<usize>> {
        let (mesh, couplings) = (self.mesh, &self.boundaries.couplings);
        let (mut seen, mut groups) = (vec![false; mesh.nodes()], Vec::new());
        for first in 0..mesh.nodes() {
            if std::mem::replace(&mut seen[first], true) {
                continue;
            }
            // Depth first, which runs along rows and so stays in the cache.
            let (mut group, mut waiting) = (Vec::new(), vec![first]);
            while let Some(node) = waiting.pop() {
                group.push(node);
                for (connection, next) in mesh.neighbours(node) {
                    let joins = |coupling: &Coupling| coupling.reach(mesh).contains(&next);
                    if !seen[next]
                        && (is_open([node, next], connection) || couplings.at(node).any(joins))
                    {
                        seen[next] = true;
                        waiting.push(next);
                    }
                }
            }
            let is_set =
                |&node: &usize| is_boundary(node) || couplings.at(node).any(|it| it.is_boundary);
            if group.iter().any(|&node| mesh.numbering.is_cell(node)) && !group.iter().any(is_set) {
                groups.push(group);
            }
        }
        groups
    }
}
