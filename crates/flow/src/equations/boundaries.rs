//! What the packages add to the equations, gathered by node.

use std::collections::HashSet;
use std::sync::Arc;

use super::couplings::{Coupling, Couplings};
use super::storage::{Capacity, StorageTerm};
use super::terms::{HeadDependent, Withdrawal};
use crate::mesh::{ByNode, Mesh, picked};
use crate::{Cell, Error, Grid, Stresses, Term};

#[derive(Debug, Clone)]
pub(crate) struct Boundaries {
    /// Recharge by node, m3/s.
    pub recharge: Vec<f64>,
    pub head_dependent: ByNode<HeadDependent>,
    pub withdrawals: ByNode<Withdrawal>,
    pub couplings: Couplings,
    /// The position among the couplings of each reach's own.
    pub reach_couplings: Vec<usize>,
    /// How many of the added unknowns are multi-aquifer wells, and how many after those are lakes.
    pub wells_and_lakes: [usize; 2],
    /// What added unknowns store.
    pub capacities: Vec<(usize, Arc<dyn Capacity>)>,
    /// Whether recharge, and evapotranspiration, pass down from a cell that has dropped out.
    pub falling: [bool; 2],
    pub fixed_heads: Vec<(usize, f64)>,
    pub is_fixed: Vec<bool>,
    /// Present in a transient step.
    pub storage: Option<StorageTerm>,
}

impl Boundaries {
    /// Those of some nodes, to go with their `part` of the mesh. Fixed heads stay where they start,
    /// and no gauge can be read.
    pub fn part(
        &self,
        part: &Mesh,
        nodes: &[usize],
        place: &dyn Fn(usize) -> Option<usize>,
    ) -> Self {
        Self {
            recharge: picked(&self.recharge, nodes),
            head_dependent: self.head_dependent.part(nodes, |&boundary| Some(boundary)),
            withdrawals: self.withdrawals.part(nodes, |&withdrawal| Some(withdrawal)),
            couplings: self.couplings.part(part, place),
            reach_couplings: Vec::new(),
            wells_and_lakes: [0; 2],
            capacities: Vec::new(),
            falling: self.falling,
            fixed_heads: Vec::new(),
            is_fixed: picked(&self.is_fixed, nodes),
            storage: self.storage.as_ref().map(|storage| storage.part(nodes)),
        }
    }
}

/// [`Boundaries`] in the making. Each package adds its terms in turn.
pub(crate) struct Formulation<'a> {
    pub mesh: &'a Mesh,
    pub grid: &'a Grid,
    recharge: Vec<f64>,
    head_dependent: Vec<(usize, HeadDependent)>,
    withdrawals: Vec<(usize, Withdrawal)>,
    pub couplings: Vec<Coupling>,
    pub reach_couplings: Vec<usize>,
    pub capacities: Vec<(usize, Arc<dyn Capacity>)>,
    pub covered: HashSet<Cell>,
    fixed_heads: Vec<(usize, f64)>,
    is_fixed: Vec<bool>,
}

impl<'a> Formulation<'a> {
    pub fn new(mesh: &'a Mesh, grid: &'a Grid) -> Self {
        Self {
            mesh,
            grid,
            recharge: vec![0.0; mesh.nodes()],
            head_dependent: Vec::new(),
            withdrawals: Vec::new(),
            couplings: Vec::new(),
            reach_couplings: Vec::new(),
            capacities: Vec::new(),
            covered: HashSet::new(),
            fixed_heads: Vec::new(),
            is_fixed: vec![false; mesh.nodes()],
        }
    }

    /// The node of a package's entry, if its cell is active and its values are `usable`.
    pub fn node(&self, what: &'static str, cell: Cell, usable: bool) -> Result<usize, Error> {
        let node = self.mesh.numbering.node_for(what, cell)?;
        if usable { Ok(node) } else { Err(Error::Unusable { what, cell }) }
    }

    pub fn add_recharge(&mut self, node: usize, inflow: f64) {
        self.recharge[node] += inflow;
    }

    pub fn add_withdrawal(&mut self, node: usize, withdrawal: Withdrawal) {
        if !self.is_fixed(node) {
            self.withdrawals.push((node, withdrawal));
        }
    }

    pub fn add_head_dependent(
        &mut self,
        what: &'static str,
        cell: Cell,
        boundary: HeadDependent,
    ) -> Result<(), Error> {
        let HeadDependent { term, conductance, level, floor, .. } = boundary;
        let has_its_sign = conductance >= 0.0 || term == Term::Evapotranspiration;
        let usable =
            conductance.is_finite() && has_its_sign && level.is_finite() && floor < f64::INFINITY;
        let node = self.node(what, cell, usable)?;
        if conductance != 0.0 && !self.is_fixed(node) {
            self.head_dependent.push((node, boundary));
        }
        Ok(())
    }

    /// Leaves a node's head as it is.
    pub fn hold(&mut self, node: usize) {
        self.is_fixed[node] = true;
    }

    /// Whether a cell lies under a lake, which then formulates its recharge and evapotranspiration.
    pub fn is_covered(&self, cell: Cell) -> bool {
        !self.covered.is_empty() && self.covered.contains(&cell)
    }

    /// Of two heads for one node, the later counts.
    pub fn fix_head(&mut self, node: usize, head: f64) {
        self.fixed_heads.push((node, head));
        self.is_fixed[node] = true;
    }

    /// Fixed heads are formulated first, and nothing else acts on their nodes.
    pub fn is_fixed(&self, node: usize) -> bool {
        self.is_fixed[node]
    }

    pub fn finish(self, stresses: &Stresses) -> Boundaries {
        let Self { mesh, recharge, head_dependent, withdrawals, mut fixed_heads, is_fixed, .. } =
            self;
        let nodes = mesh.nodes();
        fixed_heads.reverse();
        fixed_heads.sort_by_key(|&(node, _)| node);
        fixed_heads.dedup_by_key(|&mut (node, _)| node);
        Boundaries {
            recharge,
            head_dependent: ByNode::new(nodes, head_dependent),
            withdrawals: ByNode::new(nodes, withdrawals),
            couplings: Couplings::new(mesh, self.couplings),
            reach_couplings: self.reach_couplings,
            wells_and_lakes: [stresses.multi_aquifer_wells.len(), stresses.lakes.len()],
            capacities: self.capacities,
            falling: [stresses.recharge_stays, stresses.evapotranspiration_stays]
                .map(|stays| !stays && mesh.has_falling_water()),
            fixed_heads,
            is_fixed,
            storage: None,
        }
    }
}
