//! Each lane's own Jacobian and residual, on the nodes that the lanes disturb.

use std::sync::Arc;

use grid::Direction;

use super::reference::Reference;
use super::region::{BLOCK, Region, nodes_of};
use super::workspace::Workspace;
use crate::equations::{Inflow, Linearisation, Wetness};
use crate::lanes::{LANES, Wide, each_lane, vectorised};
use crate::linear::Pattern;
use crate::mesh::{Law, Mesh};

const OUTSIDE: u32 = u32::MAX;

/// A region with its nodes numbered afresh, and the pattern of their factor.
pub(super) struct Window {
    pub region: Region,
    /// The position of each block among those of the region.
    positions: Vec<u32>,
    pub pattern: Arc<Pattern>,
    /// For each connection of each node, the matrix's slot for the neighbour's row and the node's
    /// column.
    slots: Vec<u32>,
}

/// What each lane makes of the window.
pub(super) struct Lanes {
    /// For each block of the window: 1 in the lanes whose heads may move there, and otherwise 0.
    pub free: Vec<Wide<f32>>,
    pub linearisations: [Linearisation; LANES],
}

impl Window {
    pub fn new(mesh: &Mesh, region: Region) -> Self {
        let mut positions = vec![OUTSIDE; mesh.nodes().div_ceil(BLOCK)];
        region.blocks().zip(0..).for_each(|(block, position)| positions[block] = position);
        let mut window = Self { region, positions, pattern: Arc::default(), slots: Vec::new() };
        let nodes: Vec<usize> = window.region.nodes().collect();
        let around = |own: usize| mesh.neighbours(nodes[own]).map(|(_, next)| window.place(next));
        let pattern = Pattern::new(nodes.len(), |own| around(own).flatten());
        let mut slots = Vec::new();
        for own in 0..nodes.len() {
            slots.extend(
                around(own).map(|next| next.map_or(OUTSIDE, |next| pattern.slot(next, own) as u32)),
            );
        }
        (window.pattern, window.slots) = (pattern.into(), slots);
        window
    }

    pub fn nodes(&self) -> usize {
        self.pattern.nodes()
    }

    /// A node's number in the window.
    #[inline(always)]
    pub fn place(&self, node: usize) -> Option<usize> {
        let position = self.positions[node / BLOCK];
        (position != OUTSIDE).then_some(position as usize * BLOCK + node % BLOCK)
    }

    /// Fills the workspace's Jacobian and `residual`, without the layouts' wells. A node that is
    /// not free in a lane has the equation "no step" there, which leaves the others as they would
    /// be in a window without it.
    pub fn assemble(
        &self,
        reference: &Reference,
        lanes: &Lanes,
        space: &mut Workspace,
        residual: &mut Vec<Wide<f32>>,
    ) {
        space.jacobian.fit(&self.pattern);
        residual.resize(self.nodes(), Wide::default());
        // Two copies, in each of which the law is a constant.
        match reference.mesh.law {
            Law::Upstream => vectorised(
                #[inline(always)]
                || self.assemble_by(Law::Upstream, reference, lanes, space, residual),
            ),
            _ => vectorised(
                #[inline(always)]
                || self.assemble_by(Law::Series, reference, lanes, space, residual),
            ),
        }
        self.add_couplings(reference, lanes, space, residual);
    }

    /// One lane at a time.
    fn add_couplings(
        &self,
        reference: &Reference,
        lanes: &Lanes,
        Workspace { heads, jacobian, .. }: &mut Workspace,
        residual: &mut [Wide<f32>],
    ) {
        let (equations, mesh) = (reference.equations(), &reference.mesh);
        let place_if_free = |node: usize, lane: usize| {
            self.place(node).filter(|own| {
                lanes.free[own / BLOCK][lane] != 0.0 && !equations.is_held(node, heads[node][lane])
            })
        };
        for coupling in &reference.boundaries.couplings.all {
            let is_near =
                coupling.falls || coupling.nodes.iter().any(|&it| self.place(it).is_some());
            for lane in (0..LANES).filter(|_| is_near) {
                let coupled = coupling.at(mesh, |node| heads[node][lane]);
                for (node, inflow) in coupled.by_node() {
                    let Some(row) = place_if_free(node, lane) else { continue };
                    residual[row][lane] += inflow.value as f32;
                    for (by, rises) in coupled.derivatives(inflow) {
                        let Some(column) = place_if_free(by, lane) else { continue };
                        let rises = lanes.linearisations[lane]
                            .of_coupling(row == column && !mesh.numbering.is_cell(node), rises);
                        jacobian.column_sums[column][lane] -= rises as f32;
                        if column != row {
                            jacobian.off_diagonal[self.pattern.slot(row, column)][lane] -=
                                rises as f32;
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn assemble_by(
        &self,
        law: Law,
        reference: &Reference,
        lanes: &Lanes,
        space: &mut Workspace,
        residual: &mut [Wide<f32>],
    ) {
        let Reference { mesh, boundaries, .. } = reference;
        let Workspace { heads, drawn, jacobian, .. } = space;
        let limits = Wide(lanes.linearisations.map(Linearisation::limit));
        let mut slots = self.slots.iter();
        for (position, block) in self.region.blocks().enumerate() {
            for (own, node) in (position * BLOCK..).zip(nodes_of(block, mesh.nodes())) {
                let (near, is_irregular) =
                    (Side::of(mesh, node, heads), reference.equations().is_irregular(node));
                let free = near.free(law, reference, node, lanes.free[position]);
                let (mut net, slope) = near.boundary_terms(reference, node, heads, drawn);
                // The column's sum: all that a higher head here drives out of the free nodes.
                let mut sum = slope.rounded();
                for ((connection, next), &slot) in mesh.neighbours(node).zip(&mut slots) {
                    let far = Side::of(mesh, next, heads);
                    let [rate, by_near] = if is_irregular {
                        irregular_inflow(reference, node, connection, [&near, &far], lanes)
                    } else if mesh.direction(connection) != Direction::Beside {
                        vertical_inflow(law, mesh.coefficients[connection][0], [&near, &far])
                    } else {
                        inflow(law, mesh.coefficients[connection], [&near, &far], &limits)
                    };
                    net = net + rate;
                    let by_near = by_near.rounded();
                    if slot == OUTSIDE {
                        sum = sum + by_near;
                    } else {
                        let is_free = f32::from(!boundaries.is_fixed[next]);
                        let coupled =
                            by_near * lanes.free[self.positions[next / BLOCK] as usize] * is_free;
                        jacobian.off_diagonal[slot as usize] = Wide::splat(0.0) - coupled * free;
                        sum = sum + (by_near - coupled);
                    }
                }
                jacobian.column_sums[own] = sum * free + (Wide::splat(1.0) - free);
                residual[own] = net.rounded() * free;
            }
        }
    }
}

/// A node's [`Wetness`] in every lane.
struct Side {
    head: Wide<f64>,
    saturation: Wide<f64>,
    slope: Wide<f64>,
}

impl Side {
    #[inline(always)]
    fn of(mesh: &Mesh, node: usize, heads: &[Wide<f64>]) -> Self {
        let (head, base, inverse) = (heads[node], mesh.base[node], mesh.inverse_thickness[node]);
        let (fill, curve) = (each_lane!(|lane| (head[lane] - base) * inverse), mesh.saturation);
        let saturation = each_lane!(|lane| curve.at(fill[lane]));
        Self { head, saturation, slope: each_lane!(|lane| curve.derivative(fill[lane]) * inverse) }
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> Wetness {
        Wetness {
            head: self.head[lane],
            saturation: self.saturation[lane],
            slope: self.slope[lane],
        }
    }

    /// Of the lanes that are free in its block, those in which the node is not held.
    #[inline(always)]
    fn free(&self, law: Law, reference: &Reference, node: usize, in_block: Wide<f32>) -> Wide<f32> {
        if reference.boundaries.is_fixed[node] {
            Wide::splat(0.0)
        } else if law == Law::Upstream {
            in_block
        } else {
            let base = reference.mesh.base[node];
            in_block * each_lane!(|lane| if self.head[lane] > base { 1.0 } else { 0.0 }).rounded()
        }
    }

    /// The inflow from all but the connections, and how fast it falls as the head rises.
    #[inline(always)]
    fn boundary_terms(
        &self,
        reference: &Reference,
        node: usize,
        heads: &[Wide<f64>],
        drawn: &[Wide<f64>],
    ) -> (Wide<f64>, Wide<f64>) {
        let (boundaries, head) = (&reference.boundaries, &self.head.0);
        let mut net = Wide::splat(boundaries.recharge[node]);
        let mut slope = Wide::splat(reference.equations().added_diagonal(node, 0.0));
        for boundary in boundaries.head_dependent.at(node) {
            net = each_lane!(|lane| net[lane] + boundary.inflow(head[lane]));
            slope = each_lane!(|lane| slope[lane] + boundary.slope(head[lane]));
        }
        for withdrawal in boundaries.withdrawals.at(node) {
            net = each_lane!(|lane| net[lane] - withdrawal.outflow(head[lane]));
            slope = each_lane!(|lane| slope[lane] + withdrawal.slope(head[lane]));
        }
        for lane in (0..LANES).filter(|_| reference.mesh.has_falling_water()) {
            let fallen = reference.equations().fallen(node, head[lane], &|at| heads[at][lane]);
            (net[lane], slope[lane]) = (net[lane] + fallen.net, slope[lane] + fallen.diagonal);
        }
        if let Some(storage) = &boundaries.storage {
            let drawn = &drawn[node].0;
            net = each_lane!(|lane| net[lane] + storage.at(node, head[lane]).0 - drawn[lane]);
            slope = each_lane!(|lane| slope[lane] + storage.at(node, head[lane]).1);
        }
        (net, slope)
    }
}

/// The inflow through a face, and how fast it falls as the near head rises.
#[inline(always)]
fn inflow(
    law: Law,
    coefficients: [f64; 2],
    [near, far]: [&Side; 2],
    limits: &Wide<f64>,
) -> [Wide<f64>; 2] {
    let (mut rate, mut by_near) = (Wide::default(), Wide::default());
    for lane in 0..LANES {
        let (near, far) = (near.lane(lane), far.lane(lane));
        let conductance =
            law.conductance(coefficients, [near.saturation, far.saturation], far.head - near.head);
        let inflow = Inflow::across(conductance, [near, far], limits[lane]);
        (rate[lane], by_near[lane]) = (inflow.rate, inflow.by_near);
    }
    [rate, by_near]
}

/// The same between layers, where the conductance is constant until a cell drops out.
#[inline(always)]
fn vertical_inflow(law: Law, conductance: f64, [near, far]: [&Side; 2]) -> [Wide<f64>; 2] {
    let is_open = |lane: usize| {
        (law == Law::Upstream) | ((near.saturation[lane] > 0.0) & (far.saturation[lane] > 0.0))
    };
    let open = each_lane!(|lane| if is_open(lane) { conductance } else { 0.0 });
    [open * (far.head - near.head), open]
}

#[inline(never)]
fn irregular_inflow(
    reference: &Reference,
    node: usize,
    connection: usize,
    sides: [&Side; 2],
    lanes: &Lanes,
) -> [Wide<f64>; 2] {
    let mesh = &reference.mesh;
    let nodes = [node, mesh.numbering.neighbours[connection] as usize];
    let inflows: [Inflow; LANES] = std::array::from_fn(|lane| {
        let sides = [0, 1].map(|side| Wetness::of(mesh, nodes[side], sides[side].head[lane]));
        reference.equations().inflow(node, connection, sides, lanes.linearisations[lane])
    });
    [Wide(inflows.map(|inflow| inflow.rate)), Wide(inflows.map(|inflow| inflow.by_near))]
}
