//! A solved layout, read where it lies.

use super::layout::Sinks;
use super::reference::Reference;
use super::region::{Region, nodes_of};
use super::workspace::Workspace;
use crate::mesh::Law;
use crate::{Budget, Cell, Draw, Gauge, Term, Work};

/// Where the heads are.
#[derive(Clone, Copy)]
pub(super) enum Heads<'a> {
    /// One a node, with the recharge and storage that go with them.
    Alone(&'a [f64], &'a Budget),
    /// In a lane of the chord method, as changes from the reference heads.
    Changed(&'a Workspace, usize),
    /// In a lane of Newton's method. Those outside the region are the reference heads.
    InRegion(&'a Workspace, usize, &'a Region),
}

/// One solved layout, read in place.
pub struct State<'a> {
    pub(super) reference: &'a Reference,
    pub(super) heads: Heads<'a>,
    pub(super) sinks: &'a Sinks,
    pub(super) work: Work,
}

impl State<'_> {
    /// The head in a cell, or NaN outside the aquifer.
    pub fn head(&self, cell: Cell) -> f64 {
        let (mesh, reference) = (&self.reference.mesh, &self.reference.heads);
        let Some(node) = mesh.numbering.node(cell) else { return f64::NAN };
        if !self.reference.may_empty_cells {
            return self.at(node);
        }
        // In the chord method, a cell that has emptied follows the head below it.
        self.at(node).max(mesh.base[node].min(reference[node]))
    }

    #[inline(always)]
    fn at(&self, node: usize) -> f64 {
        match self.heads {
            Heads::Alone(heads, _) => heads[node],
            Heads::Changed(space, lane) => {
                self.reference.heads[node] + f64::from(space.departure.changes[node][lane])
            }
            Heads::InRegion(space, lane, _) => space.heads[node][lane],
        }
    }

    /// What a gauge reads, or NaN if there is no such boundary.
    pub fn reading(&self, gauge: Gauge) -> f64 {
        let reading = self.reference.equations().read(gauge, |node| self.at(node));
        reading.map_or(f64::NAN, |reading| reading.value())
    }

    /// The rate that each well of the layout delivers.
    pub fn delivered(&self) -> impl Iterator<Item = f64> + '_ {
        self.sinks.delivered(self.reference, |node| self.at(node)).map(|well| well.0)
    }

    /// How each draws that, if it is open to several cells.
    pub fn draws(&self) -> impl Iterator<Item = Option<&Draw>> {
        self.sinks.delivered(self.reference, |node| self.at(node)).map(|well| well.1)
    }

    /// Inflows and outflows by term.
    pub fn budget(&self) -> Budget {
        // A search asks this of every layout, so the common case is compiled on its own.
        if let Heads::Changed(space, lane) = self.heads {
            let (heads, changes) = (&self.reference.heads[..], &space.departure.changes[..]);
            return self.budget_at(|node| heads[node] + f64::from(changes[node][lane]));
        }
        self.budget_at(|node| self.at(node))
    }

    fn budget_at(&self, heads: impl Fn(usize) -> f64 + Copy) -> Budget {
        let reference = self.reference;
        let (equations, mut budget) = (reference.equations(), self.areal_budget());
        if let Heads::InRegion(.., region) = self.heads {
            for (block, undisturbed) in reference.block_budgets.iter().enumerate() {
                if region.contains(block) {
                    equations.add_boundary_flows(
                        &mut budget,
                        nodes_of(block, reference.nodes()),
                        heads,
                    );
                } else {
                    budget.include(undisturbed);
                }
            }
        } else {
            equations.add_boundary_flows(&mut budget, 0..reference.nodes(), heads);
        }
        equations.add_connected_flows(&mut budget, heads);
        for entry in &self.sinks.entries {
            budget.add(Term::Layout, -equations.delivered(entry, heads(entry.0)));
        }
        budget
    }

    fn areal_budget(&self) -> Budget {
        let reference = self.reference;
        // Only Newton's method lets a cell take its recharge with it when it drops out.
        let (space, lane, may_drop_out) = match self.heads {
            Heads::Alone(_, areal) => return areal.clone(),
            Heads::Changed(space, lane) => (space, lane, false),
            Heads::InRegion(space, lane, _) => (space, lane, reference.mesh.law != Law::Upstream),
        };
        if reference.steps == 1 && !may_drop_out {
            return reference.areal_budget.clone();
        }
        let mut budget = Budget::default();
        let equations = reference.equations();
        for node in (0..reference.nodes()).filter(|&node| reference.mesh.numbering.is_cell(node)) {
            let (head, recharged) =
                (self.at(node), equations.recharged(node, |node| self.at(node)));
            if !equations.is_held(recharged, self.at(recharged)) {
                budget.add(Term::Recharge, reference.boundaries.recharge[node]);
            }
            if !equations.is_held(node, head) {
                budget.add(Term::Storage, reference.released(node, head) - space.drawn(node, lane));
            }
        }
        budget
    }

    /// What the solve took. A layout that finished in the SIMD lanes has built no preconditioner.
    pub fn work(&self) -> Work {
        self.work
    }
}
