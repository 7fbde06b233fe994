//! The aquifer without any layout: its equations, heads and factor.

use std::sync::Arc;

use super::emptying::nodes_that_may_empty;
use super::increments::Increments;
use super::layout::Sinks;
use super::region::{BLOCK, Region, nodes_of};
use super::remeshing::Inputs;
use crate::Budget;
use crate::equations::{Boundaries, Equations, Linearisation};
use crate::linear::Factor;
use crate::mesh::{Law, Mesh};

/// A step under this, in metres, is taken as zero. That ends a solve where the disturbance does.
pub(super) const NEGLIGIBLE_STEP: f32 = 1e-9;
/// A head that moves by less than this, in metres, is undisturbed.
pub(super) const DISTURBED: f32 = 1e-6;
/// The most entries in the `L` of the lanes' own factors, which then take 128 MB.
pub(super) const MOST_ENTRIES: usize = 1 << 20;

#[derive(Debug)]
pub(super) struct Reference {
    pub mesh: Mesh,
    pub boundaries: Boundaries,
    /// The time steps to the end of a design period. The steady state takes one.
    pub steps: usize,
    pub heads: Vec<f64>,
    /// Of the Jacobian at those heads.
    pub factor: Arc<Factor<f32>>,
    pub increments: Increments,
    /// Whether some cell may drop out within the chord method.
    pub may_empty_cells: bool,
    /// Nodes that take no step.
    pub held: Vec<usize>,
    pub surface_contacts: Vec<(usize, f64)>,
    pub areal_budget: Budget,
    /// The flows at the boundaries in each block.
    pub block_budgets: Vec<Budget>,
    /// Kept where cells lie over one another, and so a well may be open to several.
    pub inputs: Option<Inputs>,
    /// The entries of the factor in each block.
    block_entries: Vec<usize>,
}

impl Reference {
    pub fn new(mesh: Mesh, boundaries: Boundaries, heads: Vec<f64>, steps: usize) -> Self {
        let (equations, nodes) = (Equations { mesh: &mesh, boundaries: &boundaries }, heads.len());
        let factor = equations.factorise(&heads, &[], &mut None);
        let mut areal_budget = Budget::default();
        equations.add_areal_flows(&mut areal_budget, 0..nodes, |node| heads[node]);
        let blocks = || (0..nodes.div_ceil(BLOCK)).map(|block| nodes_of(block, nodes));
        let budget_of = |nodes| {
            let mut budget = Budget::default();
            equations.add_boundary_flows(&mut budget, nodes, |node| heads[node]);
            budget
        };
        let entries = |node| factor.pattern().column(node).len();
        let may_empty = nodes_that_may_empty(equations);
        Self {
            increments: Increments::new(equations, &heads, &may_empty),
            may_empty_cells: may_empty.contains(&true),
            held: equations.held(&heads),
            surface_contacts: equations.surface_contacts(&heads),
            block_budgets: blocks().map(budget_of).collect(),
            block_entries: blocks().map(|nodes| nodes.map(entries).sum()).collect(),
            areal_budget,
            inputs: None,
            factor: factor.into(),
            mesh,
            boundaries,
            steps,
            heads,
        }
    }

    #[inline(always)]
    pub fn equations(&self) -> Equations<'_> {
        Equations { mesh: &self.mesh, boundaries: &self.boundaries }
    }

    pub fn nodes(&self) -> usize {
        self.heads.len()
    }

    /// Whether a region is too large for a factor in each lane, or would be solved quicker without.
    pub fn is_too_large_to_factor(&self, region: &Region) -> bool {
        (region.size() * BLOCK).min(self.nodes()) > self.mesh.numbering.most_factored
            || self.entries(region) > MOST_ENTRIES
    }

    /// Whether the chord method can work with a [core](super::core).
    pub fn may_have_cores(&self) -> bool {
        self.steps == 1 && self.mesh.law == Law::Upstream
    }

    /// At most so many entries are in `L`, for the equations of a region.
    pub fn entries(&self, region: &Region) -> usize {
        region.blocks().map(|block| self.block_entries[block]).sum()
    }

    /// What a node has given up from storage since the reference state, as a rate over one step.
    pub fn released(&self, node: usize, head: f64) -> f64 {
        self.boundaries.storage.as_ref().map_or(0.0, |storage| storage.at(node, head).0)
    }

    /// The net inflow of a node under a layout, where earlier steps have `drawn` from storage.
    /// A well's rate and the inflow that feeds it nearly cancel, so this is in double precision.
    pub fn residual(
        &self,
        node: usize,
        sinks: &Sinks,
        drawn: f64,
        heads: impl Fn(usize) -> f64 + Copy,
    ) -> f64 {
        let head = heads(node);
        let shared = self.equations().balance(node, head, heads, Linearisation::Picard);
        shared.net + sinks.terms(node, head).net - drawn
    }
}
