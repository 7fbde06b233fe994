//! Flows that depend on several nodes: those of streams, lakes, multi-aquifer wells, movers and
//! ghost nodes.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::{Equations, Wetness};
use crate::Term;
use crate::dual::{Dual, VARIABLES};
use crate::mesh::{ByNode, Mesh};

/// A package's law for the flows among up to three nodes.
pub(crate) trait Exchange: Debug + Send + Sync + RefUnwindSafe {
    /// The flow into each of them.
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES];

    /// What flows on past the end of a reach.
    fn passed_on(&self, _: &Levels<'_>) -> Dual {
        Dual::ZERO
    }

    /// If the inflows depend on a node's level at the start of the step, its slot and their
    /// derivatives by that.
    fn by_level_before(&self, _: &Levels<'_>) -> Option<(usize, [f64; VARIABLES])> {
        None
    }
}

/// What an [`Exchange`] sees of its nodes.
pub(crate) struct Levels<'a> {
    pub mesh: &'a Mesh,
    pub nodes: [usize; VARIABLES],
    values: [f64; VARIABLES],
}

impl Levels<'_> {
    pub fn level(&self, slot: usize) -> Dual {
        Dual::variable(slot, self.values[slot])
    }

    /// The head in a cell, unless that has dropped out.
    pub fn head(&self, slot: usize) -> Option<Dual> {
        (!self.mesh.has_dropped_out(self.nodes[slot], self.values[slot])).then(|| self.level(slot))
    }

    pub fn wetness(&self, slot: usize) -> Wetness {
        Wetness::of(self.mesh, self.nodes[slot], self.values[slot])
    }
}

/// An [`Exchange`] and the nodes that it joins, which all neighbour one another.
#[derive(Debug, Clone)]
pub(crate) struct Coupling {
    /// What the flow into the first node counts as in the budget, if that is a cell.
    pub term: Option<Term>,
    /// An exchange with fewer nodes repeats its last.
    pub nodes: [usize; VARIABLES],
    /// Whether the first node is a cell that passes its part to the one below when it drops out.
    pub falls: bool,
    /// Whether it lets water in or out as the level changes, and so can set a steady state.
    pub is_boundary: bool,
    pub exchange: Arc<dyn Exchange>,
}

/// The flows of a [`Coupling`] at some heads.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coupled {
    pub nodes: [usize; VARIABLES],
    pub inflows: [Dual; VARIABLES],
}

impl Coupled {
    pub fn by_node(&self) -> impl Iterator<Item = (usize, Dual)> + use<> {
        self.nodes.into_iter().zip(self.inflows)
    }

    /// Each node, with the derivative of a `quantity` by its head. Zeros are left out.
    pub fn derivatives(&self, quantity: Dual) -> impl Iterator<Item = (usize, f64)> + use<> {
        self.nodes.into_iter().zip(quantity.by).filter(|&(_, by)| by != 0.0)
    }
}

impl Coupling {
    fn levels<'a>(&self, mesh: &'a Mesh, heads: impl Fn(usize) -> f64) -> Levels<'a> {
        let mut nodes = self.nodes;
        if self.falls {
            nodes[0] = mesh.highest_wet(nodes[0], &heads);
        }
        Levels { mesh, nodes, values: nodes.map(heads) }
    }

    pub fn at(&self, mesh: &Mesh, heads: impl Fn(usize) -> f64) -> Coupled {
        let levels = self.levels(mesh, heads);
        Coupled { nodes: levels.nodes, inflows: self.exchange.inflows(&levels) }
    }

    pub fn passed_on(&self, mesh: &Mesh, heads: impl Fn(usize) -> f64) -> Dual {
        self.exchange.passed_on(&self.levels(mesh, heads))
    }

    /// Each node, another, and the derivative of the inflow of the one by the level that the other had
    /// at the start of the step.
    pub fn by_levels_before(&self, mesh: &Mesh, heads: &[f64]) -> Option<[(usize, usize, f64); 3]> {
        let levels = self.levels(mesh, |node| heads[node]);
        let (slot, rises) = self.exchange.by_level_before(&levels)?;
        Some(std::array::from_fn(|own| (levels.nodes[own], levels.nodes[slot], rises[own])))
    }

    /// Every node that it may act on, each once.
    pub fn reach(&self, mesh: &Mesh) -> Vec<usize> {
        let below = mesh.downwards(self.nodes[0]).filter(|_| self.falls);
        let mut nodes: Vec<usize> = below.chain(self.nodes).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Couplings {
    pub all: Vec<Coupling>,
    by_node: ByNode<u32>,
}

impl Couplings {
    pub fn new(mesh: &Mesh, all: Vec<Coupling>) -> Self {
        let of_coupling = |(coupling, index): (&Coupling, u32)| {
            coupling.reach(mesh).into_iter().map(move |node| (node, index))
        };
        let by_node = all.iter().zip(0..).flat_map(of_coupling).collect();
        Self { by_node: ByNode::new(mesh.nodes(), by_node), all }
    }

    #[inline(always)]
    pub fn is_empty_at(&self, node: usize) -> bool {
        self.by_node.is_empty_at(node)
    }

    pub fn at(&self, node: usize) -> impl Iterator<Item = &Coupling> {
        self.by_node.at(node).map(|&index| &self.all[index as usize])
    }

    /// Those that lie wholly in a `part` of the mesh.
    pub fn part(&self, part: &Mesh, place: &dyn Fn(usize) -> Option<usize>) -> Self {
        let moved = |coupling: &Coupling| {
            let [first, second, third] = coupling.nodes.map(place);
            Some(Coupling { nodes: [first?, second?, third?], ..coupling.clone() })
        };
        Self::new(part, self.all.iter().filter_map(moved).collect())
    }
}

impl Equations<'_> {
    /// The flows of every coupling.
    pub fn coupled(
        &self,
        heads: impl Fn(usize) -> f64 + Copy,
    ) -> impl Iterator<Item = (Option<Term>, Coupled)> {
        let all = self.boundaries.couplings.all.iter();
        all.map(move |coupling| (coupling.term, coupling.at(self.mesh, heads)))
    }
}
