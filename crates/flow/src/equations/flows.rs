//! The water budget of some heads.

use std::ops::Range;

use super::{Coupled, Equations, Linearisation, Wetness, Withdrawal};
use crate::{Budget, Term};

impl Equations<'_> {
    /// Inflows and outflows by term.
    pub fn budget(&self, heads: &[f64]) -> Budget {
        let (mut budget, nodes) = (Budget::default(), 0..heads.len());
        self.add_areal_flows(&mut budget, nodes.clone(), |node| heads[node]);
        self.add_boundary_flows(&mut budget, nodes, |node| heads[node]);
        self.add_connected_flows(&mut budget, |node| heads[node]);
        budget
    }

    /// Recharge and storage, which take a pass over every node. In a steady state they change only
    /// when a cell drops out.
    pub fn add_areal_flows(
        &self,
        budget: &mut Budget,
        nodes: Range<usize>,
        heads: impl Fn(usize) -> f64,
    ) {
        for node in nodes.filter(|&node| self.mesh.numbering.is_cell(node)) {
            let recharged = self.recharged(node, &heads);
            if !self.is_held(recharged, heads(recharged)) {
                budget.add(Term::Recharge, self.boundaries.recharge[node]);
            }
            if let Some(storage) = &self.boundaries.storage
                && !self.is_held(node, heads(node))
            {
                budget.add(Term::Storage, storage.at(node, heads(node)).0);
            }
        }
    }

    /// The flows that depend on the head of a single cell.
    pub fn add_boundary_flows(
        &self,
        budget: &mut Budget,
        nodes: Range<usize>,
        heads: impl Fn(usize) -> f64,
    ) {
        let counts = |node, head| !self.is_held(node, head);
        for &(node, boundary) in self.boundaries.head_dependent.within(nodes.clone()) {
            let node = self.drained(node, &boundary, &heads);
            let head = heads(node);
            let inflow = boundary.inflow(head);
            if inflow != 0.0 && counts(node, head) {
                budget.add(boundary.term, inflow);
            }
        }
        for &(node, withdrawal) in self.boundaries.withdrawals.within(nodes) {
            if counts(node, heads(node)) {
                budget.add(withdrawal.term, -withdrawal.outflow(heads(node)));
            }
        }
    }

    /// The flows that depend on several nodes: from fixed heads, and of couplings. What an added
    /// unknown gains or loses is outside the aquifer.
    pub fn add_connected_flows(&self, budget: &mut Budget, heads: impl Fn(usize) -> f64) {
        let Self { mesh, boundaries } = *self;
        for (term, Coupled { nodes: [node, ..], inflows }) in self.coupled(&heads) {
            if let Some(term) = term.filter(|_| !self.is_held(node, heads(node))) {
                budget.add(term, inflows[0].value);
            }
        }
        for &(node, head) in &boundaries.fixed_heads {
            let near = Wetness::of(mesh, node, head);
            let free = mesh.neighbours(node).filter(|&(_, next)| !boundaries.is_fixed[next]);
            let supplied = free.map(|(connection, next)| {
                let sides = [near, Wetness::of(mesh, next, heads(next))];
                -self.inflow(node, connection, sides, Linearisation::Picard).rate
            });
            // Of couplings, only ghost nodes move water between cells.
            let ghosts = boundaries.couplings.at(node).filter(|coupling| {
                let [first, second, _] = coupling.nodes;
                mesh.numbering.is_cell(second)
                    && boundaries.is_fixed[first] != boundaries.is_fixed[second]
            });
            let corrections = ghosts.flat_map(|ghost| ghost.at(mesh, &heads).by_node());
            let corrections = corrections.filter(|&(at, _)| at == node).map(|it| -it.1.value);
            budget.add(Term::FixedHeads, supplied.chain(corrections).sum());
        }
    }

    /// How fast the inflow from surface water falls as the head rises, for each node that has a say.
    pub fn surface_contacts(&self, heads: &[f64]) -> Vec<(usize, f64)> {
        let all = self.boundaries.head_dependent.all().iter();
        let mut contacts: Vec<_> = (all.filter(|(_, boundary)| boundary.term.is_surface_water()))
            .map(|(node, boundary)| (*node, boundary.slope(heads[*node])))
            .filter(|&(_, conductance)| conductance > 0.0)
            .collect();
        for (term, coupled) in self.coupled(|node| heads[node]) {
            if term.is_some_and(Term::is_surface_water) {
                contacts.extend(coupled.derivatives(-coupled.inflows[0]));
            }
        }
        contacts
    }

    /// The rate that a well delivers at a head.
    pub fn delivered(&self, (node, withdrawal): &(usize, Withdrawal), head: f64) -> f64 {
        if self.is_held(*node, head) { 0.0 } else { withdrawal.outflow(head) }
    }
}
