//! How heads answer small changes of the model: the sensitivity equations, sixteen to a solve.
//!
//! A *sensitivity* is the derivative of every head by one quantity. After each step of a
//! [`Simulation`], one factor of that step's Jacobian propagates them all.

use grid::Direction;
use rayon::prelude::*;

use super::{LastStep, Simulation};
use crate::equations::{Equations, Wetness};
use crate::lanes::{LANES, Wide};
use crate::mesh::{Face, directional_factor};
use crate::{Aquifer, Cell, Gauge, Term};

/// The relative change of conductivity by which a face's flow is differenced.
const PERTURBATION: f64 = 1e-6;
/// A sensitivity under this is taken as zero, before it decays into slow subnormal numbers.
pub(super) const NEGLIGIBLE: f32 = 1e-18;

/// What a sensitivity is the derivative by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The logarithm of conductivity.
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
}

/// A change of one quantity, by a weight in each of some cells.
pub type Change<'a> = (Quantity, &'a [(Cell, f64)]);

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

    /// Sensitivity number `index` of the inflow from rivers, springs and wet ground.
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
        let changes: Vec<_> = (0..sensitivities.groups.len() * LANES).map(acting).collect();
        self.propagate_changes(sensitivities, &changes);
    }

    fn propagate_changes(
        &mut self,
        sensitivities: &mut Sensitivities,
        changes: &[Option<Change<'_>>],
    ) {
        let LastStep { boundaries, heads_before, .. } =
            self.last_step.as_ref().expect("a step with sensitivities was taken");
        let (equations, heads) = (Equations { mesh: &self.mesh, boundaries }, &self.heads[..]);
        let factor = equations.factorise(heads, &[], &mut self.factor);
        let mut sources =
            Sources { aquifer: self.aquifer, equations, heads, heads_before, faces: Vec::new() };
        let mut quantities = changes.iter().flatten().map(|change| change.0);
        if quantities
            .any(|quantity| matches!(quantity, Quantity::Conductivity | Quantity::Anisotropy))
        {
            sources.faces = sources.by_conductivity();
        }
        let held = equations.held(heads);
        let capacity = |node: usize| {
            let storage = boundaries.storage.as_ref();
            storage.map_or(0.0, |storage| storage.at(node, heads_before[node]).1 as f32)
        };
        let capacities: Vec<f32> = (0..heads.len()).map(capacity).collect();

        let groups = sensitivities.groups.par_iter_mut().zip(changes.par_chunks(LANES));
        groups.for_each(|(values, changes)| {
            if values.is_empty() && changes.iter().all(Option::is_none) {
                return;
            }
            values.resize(heads.len(), Wide::default());
            values
                .iter_mut()
                .zip(&capacities)
                .for_each(|(lanes, &capacity)| *lanes = *lanes * capacity);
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

/// The right-hand sides of the sensitivity equations.
struct Sources<'a> {
    aquifer: &'a Aquifer,
    equations: Equations<'a>,
    heads: &'a [f64],
    heads_before: &'a [f64],
    /// For each connection, the derivative of its inflow by the logarithm of the near conductivity.
    faces: Vec<f64>,
}

impl Sources<'_> {
    /// Tells `add` the derivative of each node's inflow by one quantity in one cell.
    fn of(&self, quantity: Quantity, cell: Cell, mut add: impl FnMut(usize, f64)) {
        let Equations { mesh, boundaries } = self.equations;
        let Some(node) = mesh.numbering.node(cell) else { return };
        // Such a flow is proportional to its conductance, and so is its own derivative.
        let inflow_from = |term: Term| -> f64 {
            let own = boundaries.head_dependent.at(node).filter(|boundary| boundary.term == term);
            own.map(|boundary| boundary.inflow(self.heads[node])).sum()
        };
        match quantity {
            Quantity::Pumping => add(node, -1.0),
            Quantity::RiverConductance => add(node, inflow_from(Term::Rivers)),
            Quantity::DrainConductance => add(node, inflow_from(Term::Drains)),
            Quantity::GeneralHeadConductance => add(node, inflow_from(Term::GeneralHeads)),
            Quantity::Recharge => {
                add(
                    self.equations.recharged(node, |node| self.heads[node]),
                    boundaries.recharge[node],
                );
            }
            Quantity::SpecificYield => {
                if let Some(storage) = &boundaries.storage {
                    add(node, storage.drained(node, self.heads_before[node], self.heads[node]));
                }
            }
            Quantity::Conductivity => {
                for (connection, next) in mesh.neighbours(node) {
                    add(node, self.faces[connection]);
                    add(next, -self.faces[connection]);
                }
            }
            Quantity::Anisotropy => {
                let connections = self.aquifer.grid.connections(cell);
                for connection in connections.filter(|it| it.direction == Direction::Beside) {
                    let Some(next) = mesh.numbering.node(connection.neighbour) else { continue };
                    let (_, share) = directional_factor(self.aquifer, cell, &connection);
                    let inflow = share * self.faces[mesh.connection(node, next)];
                    add(node, inflow);
                    add(next, -inflow);
                }
            }
        }
    }

    /// By differences, which covers every averaging and barrier alike.
    fn by_conductivity(&self) -> Vec<f64> {
        let mesh = self.equations.mesh;
        let (perturbed, _) = mesh.conductances(self.aquifer, &|mut face: Face| {
            face.conductivity[0] *= PERTURBATION.exp();
            face
        });
        let wetness = |node: usize| Wetness::of(mesh, node, self.heads[node]);
        let mut derivatives = Vec::with_capacity(perturbed.len());
        for node in 0..mesh.nodes() {
            for (connection, next) in mesh.neighbours(node) {
                let (near, far) = (wetness(node), wetness(next));
                let (saturation, rise) = ([near.saturation, far.saturation], far.head - near.head);
                let [after, before] = [&perturbed, &mesh.coefficients].map(|coefficients| {
                    mesh.conductance_with(
                        coefficients[connection],
                        node,
                        connection,
                        saturation,
                        rise,
                    )
                    .value
                });
                derivatives.push(rise * (after - before) / PERTURBATION);
            }
        }
        derivatives
    }
}
