//! The right-hand sides of the sensitivity equations: how each balance changes at fixed heads.

use grid::Direction;

use super::Quantity::{Anisotropy, Conductivity, LakebedConductance, VerticalConductivity};
use super::{LastStep, Quantity, Reconnect};
use crate::equations::{Equations, Linearisation, Wetness};
use crate::mesh::{ByNode, Face, Mesh, directional_factor};
use crate::packages::Network;
use crate::{Aquifer, Cell, Stresses, Term};

/// The change of a logarithm by which flows are differenced.
const PERTURBATION: f64 = 1e-6;

pub(super) struct Sources<'a> {
    aquifer: &'a Aquifer,
    equations: Equations<'a>,
    heads: &'a [f64],
    heads_before: &'a [f64],
    /// For each connection, the derivative of its inflow by the logarithm of the near conductivity.
    faces: Vec<f64>,
    /// For a quantity in a node, the derivatives of what streams, lakes and movers give to others.
    coupled: Vec<(Quantity, ByNode<(usize, f64)>)>,
}

impl<'a> Sources<'a> {
    /// For these `quantities`, which may repeat, after a `step` that ended at `heads`.
    pub fn new(
        aquifer: &'a Aquifer,
        mesh: &'a Mesh,
        step: &'a LastStep,
        heads: &'a [f64],
        quantities: impl Iterator<Item = Quantity>,
        reconnect: Option<&Reconnect<'_>>,
    ) -> Self {
        let (equations, heads_before) =
            (Equations { mesh, boundaries: &step.boundaries }, &step.heads_before[..]);
        let (faces, coupled, mut seen) = (Vec::new(), Vec::new(), Vec::new());
        let mut sources = Self { aquifer, equations, heads, heads_before, faces, coupled };
        for quantity in quantities {
            if seen.contains(&quantity) {
                continue;
            }
            seen.push(quantity);
            let changed =
                step.coupled_stresses.as_ref().and_then(|it| perturbed(it, quantity, reconnect));
            let derivatives = changed.and_then(|changed| sources.by_couplings(&changed));
            sources.coupled.extend(derivatives.map(|derivatives| (quantity, derivatives)));
            if matches!(quantity, Conductivity | Anisotropy | VerticalConductivity)
                && sources.faces.is_empty()
            {
                sources.faces = sources.by_conductivity();
            }
        }
        sources
    }

    /// Tells `add` the derivative of each node's inflow by one quantity in one cell.
    pub fn of(&self, quantity: Quantity, cell: Cell, mut add: impl FnMut(usize, f64)) {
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
            Quantity::StreambedConductivity | Quantity::LakebedConductance => {}
            Quantity::Recharge => {
                let recharged = self.equations.recharged(node, |node| self.heads[node]);
                add(recharged, boundaries.recharge[node]);
            }
            Quantity::SpecificYield | Quantity::SpecificStorage => {
                let Some(storage) = &boundaries.storage else { return };
                let drained = storage.drained(node, self.heads_before[node], self.heads[node]);
                let elastic = || storage.at(node, self.heads[node]).0 - drained;
                add(node, if quantity == Quantity::SpecificYield { drained } else { elastic() });
            }
            Quantity::Conductivity | Quantity::VerticalConductivity => {
                let is_beside = quantity == Quantity::Conductivity;
                for (connection, next) in mesh.neighbours(node) {
                    if (mesh.direction(connection) == Direction::Beside) == is_beside {
                        add(node, self.faces[connection]);
                        add(next, -self.faces[connection]);
                    }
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
        for (_, derivatives) in self.coupled.iter().filter(|(own, _)| *own == quantity) {
            derivatives.at(node).for_each(|&(node, inflow)| add(node, inflow));
        }
    }

    /// A face's flow is proportional to its conductance. That is differenced, which covers every
    /// averaging and barrier alike.
    fn by_conductivity(&self) -> Vec<f64> {
        let Equations { mesh, boundaries } = self.equations;
        let (perturbed, _) = mesh.conductances(self.aquifer, &|mut face: Face| {
            face.conductivity[0] *= PERTURBATION.exp();
            face
        });
        // Of couplings, only ghost nodes join two cells.
        let mut flows = vec![0.0; perturbed.len()];
        for ghost in &boundaries.couplings.all {
            let [own, other, _] = ghost.nodes;
            if own != other && mesh.numbering.is_cell(own) && mesh.numbering.is_cell(other) {
                let inflows = ghost.at(mesh, |node| self.heads[node]).inflows;
                flows[mesh.connection(own, other)] += inflows[0].value;
                flows[mesh.connection(other, own)] += inflows[1].value;
            }
        }
        let wetness = |node: usize| Wetness::of(mesh, node, self.heads[node]);
        for node in 0..mesh.nodes() {
            for (connection, next) in mesh.neighbours(node) {
                let sides @ [near, far] = [wetness(node), wetness(next)];
                let (saturation, rise) = ([near.saturation, far.saturation], far.head - near.head);
                let [after, before] = [&perturbed, &mesh.coefficients].map(|coefficients| {
                    let own = coefficients[connection];
                    mesh.conductance_with(own, node, connection, saturation, rise).value
                });
                let share = if before > 0.0 { (after / before - 1.0) / PERTURBATION } else { 0.0 };
                let inflow = self.equations.inflow(node, connection, sides, Linearisation::Picard);
                flows[connection] = share * (flows[connection] + inflow.rate);
            }
        }
        flows
    }

    /// By the differences that `changed` stresses make. A coupling's last cell is the one whose
    /// value counts.
    fn by_couplings(&self, changed: &Stresses) -> Option<ByNode<(usize, f64)>> {
        let Equations { mesh, boundaries } = self.equations;
        let changed = Network::of(self.aquifer, changed).ok()?.boundaries(mesh).ok()?;
        let mut derivatives = Vec::new();
        for (before, after) in boundaries.couplings.all.iter().zip(&changed.couplings.all) {
            let [old, new] = [before, after].map(|it| it.at(mesh, |node| self.heads[node]));
            let cell = before.nodes.into_iter().rfind(|&node| mesh.numbering.is_cell(node));
            let cell = cell.unwrap_or(before.nodes[0]);
            for ((node, old), new) in old.by_node().zip(new.inflows) {
                let derivative = (new.value - old.value) / PERTURBATION;
                derivatives.extend((derivative != 0.0).then_some((cell, (node, derivative))));
            }
        }
        Some(ByNode::new(mesh.nodes(), derivatives))
    }
}

/// The stresses with a little more of a quantity everywhere, if any coupling could feel that.
fn perturbed(
    stresses: &Stresses,
    quantity: Quantity,
    reconnect: Option<&Reconnect<'_>>,
) -> Option<Stresses> {
    let (mut changed, has_movers) = (stresses.clone(), !stresses.movers.is_empty());
    if let Some(reconnect) = reconnect
        && matches!(quantity, Conductivity | Anisotropy | VerticalConductivity | LakebedConductance)
    {
        reconnect(quantity, PERTURBATION.exp(), &mut changed);
        return Some(changed);
    }
    let Stresses { recharge, rivers, drains, graded_drains, general_heads, reaches, lakes, .. } =
        &mut changed;
    let values: Vec<&mut f64> = match quantity {
        Quantity::Recharge if !lakes.is_empty() => recharge.iter_mut().collect(),
        Quantity::RiverConductance if has_movers => {
            rivers.iter_mut().map(|river| &mut river.conductance).collect()
        }
        Quantity::DrainConductance if has_movers => {
            let graded = graded_drains.iter_mut().map(|graded| &mut graded.drain);
            drains.iter_mut().chain(graded).map(|drain| &mut drain.conductance).collect()
        }
        Quantity::GeneralHeadConductance if has_movers => {
            general_heads.iter_mut().map(|head| &mut head.conductance).collect()
        }
        Quantity::StreambedConductivity => {
            reaches.iter_mut().map(|reach| &mut reach.bed_conductivity).collect()
        }
        LakebedConductance => lakes
            .iter_mut()
            .flat_map(|lake| &mut lake.beds)
            .map(|bed| &mut bed.conductance)
            .collect(),
        _ => return None,
    };
    values.into_iter().for_each(|value| *value *= PERTURBATION.exp());
    Some(changed)
}
