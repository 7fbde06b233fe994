//! The full nonlinear equations, written for the change of head from a solved state.
//!
//! Each flow enters as its difference from the flow in that state. Rounding then scales with the
//! drawdown and not with the height above sea level, so single precision serves, and a node's
//! sixteen lanes fill one cache line.

mod residual;
mod steps;

use grid::Direction;

pub(super) use residual::Residual;
pub(super) use steps::LEAST_KEPT;

use crate::equations::{Coupled, Equations, HeadDependent, Linearisation, Wetness, Withdrawal};
use crate::lanes::{Wide, each_lane};
use crate::mesh::{Law, Saturation};
use steps::Level;

/// The lanes' departure from the solved state, by node.
#[derive(Debug, Default)]
pub(super) struct Departure {
    pub changes: Vec<Wide<f32>>,
    saturations: Vec<Wide<f32>>,
}

/// A connection that follows a common law, and its solved state.
#[derive(Debug, Clone, Copy)]
struct Face {
    nodes: [u32; 2],
    coefficients: [f32; 2],
    rise: f32,
    inflow: f32,
}

/// A connection between layers, whose conductance is constant.
#[derive(Debug, Clone, Copy)]
struct Leak {
    nodes: [u32; 2],
    conductance: f32,
}

/// Any other connection.
#[derive(Debug, Clone, Copy)]
struct IrregularFace {
    nodes: [usize; 2],
    connection: usize,
    inflow: f64,
}

/// A head-dependent boundary, with its floor and ceiling as changes of head.
#[derive(Debug, Clone, Copy)]
struct Contact {
    node: u32,
    conductance: f32,
    limits: [f32; 2],
}

#[derive(Debug)]
pub(super) struct Increments {
    levels: Vec<Level>,
    saturation: Saturation,
    faces: Vec<Face>,
    leaks: Vec<Leak>,
    is_flat: bool,
    irregular_faces: Vec<IrregularFace>,
    contacts: Vec<Contact>,
    graded_contacts: Vec<(usize, HeadDependent)>,
    reduced_withdrawals: Vec<(usize, Withdrawal)>,
    coupled: Vec<Coupled>,
}

impl Increments {
    /// About `heads`, which solve `equations`. `may_empty` has a flag for each node, or none.
    pub fn new(equations: Equations<'_>, heads: &[f64], may_empty: &[bool]) -> Self {
        let Equations { mesh, boundaries } = equations;
        let level = |node| Level::new(mesh, node, heads[node], may_empty.get(node) == Some(&true));
        let acting = |(node, boundary): &(usize, HeadDependent)| {
            (equations.drained(*node, boundary, |node| heads[node]), *boundary)
        };
        let (graded_contacts, contacts): (Vec<_>, Vec<_>) =
            boundaries.head_dependent.all().iter().map(acting).partition(|it| it.1.grading > 0.0);
        let contacts = contacts.into_iter().map(|(node, boundary)| Contact {
            node: node as u32,
            conductance: boundary.conductance as f32,
            limits: [boundary.floor, boundary.ceiling].map(|limit| (limit - heads[node]) as f32),
        });
        let withdrawals = boundaries.withdrawals.all().iter().copied();
        let mut increments = Self {
            levels: (0..mesh.nodes()).map(level).collect(),
            saturation: mesh.saturation,
            faces: Vec::with_capacity(mesh.coefficients.len() / 2),
            leaks: Vec::new(),
            is_flat: !mesh.has_layers(),
            irregular_faces: Vec::new(),
            contacts: contacts.collect(),
            graded_contacts,
            coupled: equations.coupled(|node| heads[node]).map(|it| it.1).collect(),
            reduced_withdrawals: withdrawals.filter(|(_, well)| !well.is_constant()).collect(),
        };
        for node in 0..mesh.nodes() {
            for (connection, next) in mesh.neighbours(node).filter(|&(_, next)| next > node) {
                increments.add_face(equations, heads, [node, next], connection);
            }
        }
        increments
    }

    fn add_face(
        &mut self,
        equations: Equations<'_>,
        heads: &[f64],
        nodes: [usize; 2],
        connection: usize,
    ) {
        if equations.mesh.coefficients[connection] == [0.0; 2] {
            return;
        }
        let heads = nodes.map(|node| heads[node]);
        if nodes.iter().all(|&node| equations.is_irregular(node)) {
            let face = IrregularFace { nodes, connection, inflow: 0.0 };
            let inflow = face.extra_inflow(equations, heads);
            return self.irregular_faces.push(IrregularFace { inflow, ..face });
        }
        if equations.mesh.direction(connection) != Direction::Beside {
            let saturation = nodes.map(|node| f64::from(self.levels[node].fill).max(0.0));
            let conductance =
                equations.mesh.conductance(nodes[0], connection, saturation, 0.0).value;
            let nodes = nodes.map(|node| node as u32);
            return self.leaks.push(Leak { nodes, conductance: conductance as f32 });
        }
        let face = Face {
            nodes: nodes.map(|node| node as u32),
            coefficients: equations.mesh.coefficients[connection].map(|value| value as f32),
            rise: (heads[1] - heads[0]) as f32,
            inflow: 0.0,
        };
        // By the same arithmetic as later, so that no change of head gives exactly no flow.
        let saturation = nodes.map(|node| self.saturation.at(self.levels[node].fill));
        let inflow = face.extra_inflow(equations.mesh.law, 0.0, saturation);
        self.faces.push(Face { inflow, ..face });
    }
}

impl Face {
    #[inline(always)]
    fn extra_inflow(&self, law: Law, extra_rise: f32, saturation: [f32; 2]) -> f32 {
        let rise = self.rise + extra_rise;
        rise * law.conductance(self.coefficients, saturation, rise).value - self.inflow
    }
}

impl IrregularFace {
    #[inline(never)]
    fn in_lanes(&self, equations: Equations<'_>, [near, far]: [Wide<f64>; 2]) -> Wide<f32> {
        each_lane!(|lane| self.extra_inflow(equations, [near[lane], far[lane]]) as f32)
    }

    fn extra_inflow(&self, equations: Equations<'_>, heads: [f64; 2]) -> f64 {
        let sides = [0, 1].map(|side| Wetness::of(equations.mesh, self.nodes[side], heads[side]));
        let inflow = equations.inflow(self.nodes[0], self.connection, sides, Linearisation::Picard);
        inflow.rate - self.inflow
    }
}
