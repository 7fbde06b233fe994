//! Recharge and evapotranspiration that pass down from cells which have dropped out.

use super::{Balance, Equations, HeadDependent};
use crate::Term;

impl Equations<'_> {
    /// What a node gets, at a `head`, of the terms of the dry cells over it.
    #[inline(never)]
    pub fn fallen(&self, node: usize, head: f64, heads: &dyn Fn(usize) -> f64) -> Balance {
        let (Self { mesh, boundaries }, mut balance) = (*self, Balance::default());
        let over = mesh.neighbours(node).map(|(_, next)| next);
        for over in over.filter(|&over| mesh.below(over) == Some(node)) {
            if mesh.has_dropped_out(over, heads(over)) {
                balance += self.fallen(over, head, heads);
                balance.net += if boundaries.falling[0] { boundaries.recharge[over] } else { 0.0 };
                for loss in boundaries.head_dependent.at(over).filter(|it| self.falls(it)) {
                    balance += Balance { net: loss.inflow(head), diagonal: loss.slope(head) };
                }
            }
        }
        balance
    }

    fn falls(&self, boundary: &HeadDependent) -> bool {
        self.boundaries.falling[1] && boundary.term == Term::Evapotranspiration
    }

    /// The node that a node's recharge reaches.
    #[inline(always)]
    pub fn recharged(&self, node: usize, heads: impl Fn(usize) -> f64) -> usize {
        if self.boundaries.falling[0] { self.mesh.highest_wet(node, heads) } else { node }
    }

    /// The node that a node's head-dependent boundary acts on.
    #[inline(always)]
    pub fn drained(
        &self,
        node: usize,
        boundary: &HeadDependent,
        heads: impl Fn(usize) -> f64,
    ) -> usize {
        if self.falls(boundary) { self.mesh.highest_wet(node, heads) } else { node }
    }
}
