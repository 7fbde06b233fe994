//! Cells that drop out without taking a layout from the chord method.
//!
//! Without NEWTON, a dry cell leaves the equations and its recharge falls to the cell below. The chord
//! method keeps the cell, whose vertical conductance then carries the same recharge down. That is the
//! same solution as long as nothing else acts on the cell, or reaches it from above.

use grid::Direction;

use super::layout::Sinks;
use crate::equations::Equations;

/// Whether each node is such a cell, or empty if none is.
pub(super) fn nodes_that_may_empty(equations: Equations<'_>) -> Vec<bool> {
    let Equations { mesh, boundaries } = equations;
    if !mesh.has_falling_water() || !boundaries.falling[0] || boundaries.storage.is_some() {
        return Vec::new();
    }
    let mut may_empty: Vec<bool> = (0..mesh.nodes())
        .map(|node| mesh.below(node).is_some_and(|below| !boundaries.is_fixed[below]))
        .collect();
    for (node, may_empty) in may_empty.iter_mut().enumerate() {
        *may_empty &= !equations.is_irregular(node)
            && boundaries.withdrawals.is_empty_at(node)
            && boundaries.couplings.is_empty_at(node);
    }
    // Evapotranspiration may fall through any number of dry cells.
    for &(node, _) in boundaries.head_dependent.all() {
        mesh.downwards(node).for_each(|below| may_empty[below] = false);
    }
    may_empty
}

/// Whether the cells that are dry at these `heads` only pass recharge down.
pub(super) fn are_mere_passages(
    equations: Equations<'_>,
    sinks: &Sinks,
    heads: impl Fn(usize) -> f64,
) -> bool {
    let mesh = equations.mesh;
    let is_dry = |node: usize| mesh.has_dropped_out(node, heads(node));
    let has_emptied = |&node: &usize| is_dry(node) && !equations.boundaries.is_fixed[node];
    let is_passage = |node: usize| {
        let mut under = 0;
        for (connection, next) in mesh.neighbours(node) {
            match mesh.direction(connection) {
                Direction::Above if !is_dry(next) => return false,
                Direction::Below => under += 1,
                Direction::Above | Direction::Beside => {}
            }
        }
        under == 1 && sinks.entries.iter().all(|entry| entry.0 != node)
    };
    (0..mesh.nodes()).filter(has_emptied).all(is_passage)
}
