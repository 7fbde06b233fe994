//! How heads answer small changes of the model: the sensitivity equations, sixteen to a solve.
//!
//! A *sensitivity* is the derivative of every head by one quantity. After each step of a
//! [`Simulation`], one factor of that step's Jacobian propagates them all.

use rayon::prelude::*;

use super::sources::Sources;
use super::{LastStep, Simulation};
use crate::equations::Equations;
use crate::lanes::{LANES, Wide};
use crate::{Cell, Gauge, Stresses};

/// A sensitivity under this is taken as zero, before it decays into slow subnormal numbers.
pub(super) const NEGLIGIBLE: f32 = 1e-18;

/// What a sensitivity is the derivative by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The logarithm of conductivity in plan, while the vertical one stays as it is.
    Conductivity,
    /// The logarithm of anisotropy.
    Anisotropy,
    /// The logarithm of recharge.
    Recharge,
    /// The logarithm of specific yield.
    SpecificYield,
    /// A rate that is pumped out, m3/s.
    Pumping,
    /// The logarithm of the conductance of riverbeds.
    RiverConductance,
    /// The logarithm of the conductance of drains.
    DrainConductance,
    /// The logarithm of the conductance of general heads.
    GeneralHeadConductance,
    /// The logarithm of vertical conductivity.
    VerticalConductivity,
    /// The logarithm of specific storage.
    SpecificStorage,
    /// The logarithm of the conductivity of the beds of routed streams.
    StreambedConductivity,
    /// The logarithm of the conductance of the beds of lakes whose stage is solved for.
    LakebedConductance,
}

/// A change of one quantity, by a weight in each of some cells.
pub type Change<'a> = (Quantity, &'a [(Cell, f64)]);

/// See [`Simulation::propagate_reconnected`].
pub type Reconnect<'a> = dyn Fn(Quantity, f64, &mut Stresses) + 'a;

/// The derivatives of all heads by several quantities.
#[derive(Debug, Clone)]
pub struct Sensitivities {
    /// Each group is empty until one of its quantities first acts.
    pub(super) groups: Vec<Vec<Wide<f32>>>,
}

impl Sensitivities {
    /// So many sensitivities, all zero.
    pub fn new(count: usize) -> Self {
        Self { groups: vec![Vec::new(); count.div_ceil(LANES)] }
    }

    fn at(&self, index: usize, node: usize) -> f64 {
        self.groups[index / LANES].get(node).map_or(0.0, |lanes| lanes[index % LANES].into())
    }
}

impl Simulation<'_> {
    /// Sensitivity number `index` of the head in `cell`.
    pub fn sensitivity(&self, sensitivities: &Sensitivities, index: usize, cell: Cell) -> f64 {
        self.mesh.numbering.node(cell).map_or(0.0, |node| sensitivities.at(index, node))
    }

    /// Sensitivity number `index` of the inflow from rivers, lakes, springs and wet ground.
    pub fn surface_water_sensitivity(&self, sensitivities: &Sensitivities, index: usize) -> f64 {
        let contacts = self.last_step.iter().flat_map(|step| &step.surface_contacts);
        contacts.fold(0.0, |sum, &(node, conductance)| {
            sum - conductance * sensitivities.at(index, node)
        })
    }

    /// Sensitivity number `index` of a gauge's reading, or 0 if there is no such gauge.
    pub fn gauge_sensitivity(
        &self,
        sensitivities: &Sensitivities,
        index: usize,
        gauge: Gauge,
    ) -> f64 {
        let reading = self.last_step.as_ref().and_then(|LastStep { boundaries, .. }| {
            Equations { mesh: &self.mesh, boundaries }.read(gauge, |node| self.heads[node])
        });
        reading.map_or(0.0, |reading| reading.change(|node| sensitivities.at(index, node)))
    }

    /// Propagates `sensitivities` through the step that was just solved. `acting` gives the change
    /// that each stands for, if it acts in this step.
    ///
    /// # Panics
    /// Unless the simulation was made [with sensitivities](Self::with_sensitivities) and has taken
    /// a step.
    pub fn propagate<'c>(
        &mut self,
        sensitivities: &mut Sensitivities,
        acting: impl Fn(usize) -> Option<Change<'c>> + Sync,
    ) {
        self.propagate_reconnected(sensitivities, acting, None);
    }

    /// The same for a model whose lake beds and well screens have conductances that follow from its
    /// properties. `reconnect` gives them those for so many times a quantity in every cell.
    pub fn propagate_reconnected<'c>(
        &mut self,
        sensitivities: &mut Sensitivities,
        acting: impl Fn(usize) -> Option<Change<'c>> + Sync,
        reconnect: Option<&Reconnect<'_>>,
    ) {
        let changes: Vec<_> = (0..sensitivities.groups.len() * LANES).map(acting).collect();
        self.propagate_changes(sensitivities, &changes, reconnect);
    }

    fn propagate_changes(
        &mut self,
        sensitivities: &mut Sensitivities,
        changes: &[Option<Change<'_>>],
        reconnect: Option<&Reconnect<'_>>,
    ) {
        let step = self.last_step.as_ref().expect("a step with sensitivities was taken");
        let LastStep { boundaries, heads_before, .. } = step;
        let (equations, heads) = (Equations { mesh: &self.mesh, boundaries }, &self.heads[..]);
        let factor = equations.factorise(heads, &[], &mut self.factor);
        let quantities = changes.iter().flatten().map(|change| change.0);
        let sources = Sources::new(self.aquifer, &self.mesh, step, heads, quantities, reconnect);
        let held = equations.held(heads);
        let capacity = |node: usize| {
            let storage = boundaries.storage.as_ref();
            storage.map_or(0.0, |storage| storage.at(node, heads_before[node]).1 as f32)
        };
        let capacities: Vec<f32> = (0..heads.len()).map(capacity).collect();
        let lagged =
            boundaries.couplings.all.iter().filter_map(|it| it.by_levels_before(&self.mesh, heads));
        let lagged: Vec<_> = lagged.flatten().collect();

        let groups = sensitivities.groups.par_iter_mut().zip(changes.par_chunks(LANES));
        groups.for_each(|(values, changes)| {
            if values.is_empty() && changes.iter().all(Option::is_none) {
                return;
            }
            values.resize(heads.len(), Wide::default());
            let carried = lagged.iter().map(|&(node, by, rises)| (node, values[by] * rises as f32));
            let carried: Vec<_> = carried.collect();
            values
                .iter_mut()
                .zip(&capacities)
                .for_each(|(lanes, &capacity)| *lanes = *lanes * capacity);
            carried.into_iter().for_each(|(node, more)| values[node] = values[node] + more);
            for (lane, change) in changes.iter().enumerate() {
                let Some((quantity, weights)) = *change else { continue };
                for &(cell, weight) in weights {
                    sources.of(quantity, cell, |node, inflow| {
                        values[node][lane] += (weight * inflow) as f32
                    });
                }
            }
            held.iter().for_each(|&node| values[node] = Wide::default());
            factor.solve_lanes(values, NEGLIGIBLE);
        });
    }
}
