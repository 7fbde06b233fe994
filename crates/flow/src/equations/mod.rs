//! The water balance of each node (the residual), and its derivatives (the Jacobian).

mod assembly;
mod boundaries;
mod connectivity;
mod couplings;
mod falling;
mod flows;
mod storage;
mod terms;

use grid::Direction;

pub(crate) use boundaries::{Boundaries, Formulation};
pub(crate) use connectivity::require_boundaries;
pub(crate) use couplings::{Coupled, Coupling, Exchange, Levels};
pub(crate) use storage::{Capacity, NodeStorage, StorageTerm};
pub(crate) use terms::{HeadDependent, Inflow, Withdrawal};

use crate::VerticalFlow;
use crate::mesh::{Conductance, Law, Mesh};
use crate::real::{larger, smaller};

/// The share of a conductance that its own derivative may cancel in a monotone Jacobian.
const MONOTONE_LIMIT: f64 = 0.9;

/// How much of the conductances' dependence on head goes into the matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Linearisation {
    /// None, which leaves the matrix symmetric.
    Picard,
    /// All that keeps a higher head from drawing in more water, so that the step is stable.
    Monotone,
    /// All: the Jacobian.
    Newton,
}

impl Linearisation {
    /// The share of a conductance that its own derivative may cancel.
    pub fn limit(self) -> f64 {
        match self {
            Self::Picard => 0.0,
            Self::Monotone => MONOTONE_LIMIT,
            Self::Newton => f64::MAX,
        }
    }

    /// What it takes of a coupling's derivative. An inflow that grows with its node's own level, as
    /// the rain on a lake does, would send the step the wrong way.
    pub fn of_coupling(self, is_by_own_level: bool, rises: f64) -> f64 {
        if is_by_own_level && self != Self::Newton { rises.min(0.0) } else { rises }
    }
}

/// A node's head, and what follows from it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wetness {
    pub head: f64,
    pub saturation: f64,
    /// How fast the saturation rises with the head.
    pub slope: f64,
}

impl Wetness {
    #[inline(always)]
    pub fn of(mesh: &Mesh, node: usize, head: f64) -> Self {
        let fill = mesh.fill(node, head);
        if fill >= 1.0 && mesh.has_open_top(node) {
            return Self { head, saturation: fill, slope: mesh.inverse_thickness[node] };
        }
        let slope = mesh.saturation.derivative(fill) * mesh.inverse_thickness[node];
        Self { head, saturation: mesh.saturation.at(fill), slope }
    }
}

impl Inflow {
    /// Darcy's law across a face. `limit` is that of a [`Linearisation`].
    #[inline(always)]
    pub fn across(conductance: Conductance, [near, far]: [Wetness; 2], limit: f64) -> Self {
        let Conductance { value, by_saturation } = conductance;
        let (rise, limit) = (far.head - near.head, limit * value);
        // The extra inflow, for a metre more head on either side, through a wetter face.
        let by_near = value - smaller(by_saturation[0] * near.slope * rise, limit);
        let by_far = value + larger(by_saturation[1] * far.slope * rise, -limit);
        Self { rate: value * rise, by_near, by_far }
    }
}

/// One node's equation.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Balance {
    /// Inflow minus outflow, m3/s.
    pub net: f64,
    /// How fast `net` falls as the node's own head rises.
    pub diagonal: f64,
}

impl std::ops::AddAssign for Balance {
    #[inline(always)]
    fn add_assign(&mut self, more: Self) {
        self.net += more.net;
        self.diagonal += more.diagonal;
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Equations<'a> {
    pub mesh: &'a Mesh,
    pub boundaries: &'a Boundaries,
}

impl Equations<'_> {
    /// Whether a node's head is not an unknown.
    #[inline(always)]
    pub fn is_held(&self, node: usize, head: f64) -> bool {
        self.boundaries.is_fixed[node] || self.mesh.has_dropped_out(node, head)
    }

    /// The nodes whose heads are not unknowns.
    pub fn held(&self, heads: &[f64]) -> Vec<usize> {
        (0..heads.len()).filter(|&node| self.is_held(node, heads[node])).collect()
    }

    /// Whether a node's connections follow a rare law, and are worked out one lane at a time.
    #[inline(always)]
    pub fn is_irregular(&self, node: usize) -> bool {
        let is_common_law = matches!(self.mesh.law, Law::Upstream | Law::Series)
            && self.mesh.vertical_flow == VerticalFlow::default();
        !(is_common_law && self.mesh.barriers.is_empty_at(node))
            || self.mesh.has_staggered_faces()
            || self.mesh.has_open_top(node)
    }

    /// The flow into `node` through one of its connections.
    #[inline(always)]
    pub fn inflow(
        &self,
        node: usize,
        connection: usize,
        sides: [Wetness; 2],
        linearisation: Linearisation,
    ) -> Inflow {
        let [near, far] = sides;
        let saturation = [near.saturation, far.saturation];
        let mut conductance =
            self.mesh.conductance(node, connection, saturation, far.head - near.head);
        if linearisation == Linearisation::Picard {
            conductance.by_saturation = [0.0; 2];
        }
        let across = |sides| Inflow::across(conductance, sides, linearisation.limit());
        if self.mesh.vertical_flow.perched && self.mesh.direction(connection) != Direction::Beside {
            self.perched(node, connection, sides, conductance.value, across)
        } else {
            across(sides)
        }
    }

    /// The inflow where water falls freely from the bottom of a cell into one that is not full. The
    /// head in the lower cell then has a say only through the `conductance`.
    #[inline(always)]
    fn perched(
        &self,
        node: usize,
        connection: usize,
        [near, far]: [Wetness; 2],
        conductance: f64,
        across: impl Fn([Wetness; 2]) -> Inflow,
    ) -> Inflow {
        let (mesh, next) = (self.mesh, self.mesh.numbering.neighbours[connection] as usize);
        let level =
            |nodes, lower: Wetness| mesh.perching_level(nodes, lower.head, lower.saturation);
        let perched = match mesh.direction(connection) {
            Direction::Below => level([node, next], far).map(|head| {
                let inflow = across([near, Wetness { head, ..far }]);
                Inflow { by_far: inflow.by_far - conductance, ..inflow }
            }),
            Direction::Above => level([next, node], near).map(|head| {
                let inflow = across([Wetness { head, ..near }, far]);
                Inflow { by_near: inflow.by_near - conductance, ..inflow }
            }),
            Direction::Beside => None,
        };
        perched.unwrap_or_else(|| across([near, far]))
    }

    /// The balance of `node` if its head were `head`, among neighbours at `heads`.
    #[inline(always)]
    pub fn balance(
        &self,
        node: usize,
        head: f64,
        heads: impl Fn(usize) -> f64 + Copy,
        linearisation: Linearisation,
    ) -> Balance {
        let (near, around) =
            (Wetness::of(self.mesh, node, head), |at| Wetness::of(self.mesh, at, heads(at)));
        let mut balance = self.uncoupled_balance(node, near, around, linearisation, |_, _| {});
        if !self.boundaries.couplings.is_empty_at(node) {
            balance += self.coupled_balance(node, &|at| if at == node { head } else { heads(at) });
        }
        balance
    }

    #[inline(never)]
    fn coupled_balance(&self, node: usize, heads: &dyn Fn(usize) -> f64) -> Balance {
        let mut balance = Balance::default();
        for coupled in self.boundaries.couplings.at(node).map(|it| it.at(self.mesh, heads)) {
            for (_, inflow) in coupled.by_node().filter(|&(at, _)| at == node) {
                let own = coupled.derivatives(inflow).filter(|&(by, _)| by == node);
                balance +=
                    Balance { net: inflow.value, diagonal: -own.map(|it| it.1).sum::<f64>() };
            }
        }
        balance
    }

    /// The same without the couplings. `coupled` is told each neighbour, and how fast the inflow
    /// rises with its head.
    #[inline(always)]
    fn uncoupled_balance(
        &self,
        node: usize,
        near: Wetness,
        around: impl Fn(usize) -> Wetness,
        linearisation: Linearisation,
        mut coupled: impl FnMut(usize, f64),
    ) -> Balance {
        let (Self { mesh, boundaries }, head) = (*self, near.head);
        let mut balance = Balance { net: boundaries.recharge[node], diagonal: 0.0 };
        for (connection, next) in mesh.neighbours(node) {
            let inflow = self.inflow(node, connection, [near, around(next)], linearisation);
            balance += Balance { net: inflow.rate, diagonal: inflow.by_near };
            coupled(next, inflow.by_far);
        }
        for boundary in boundaries.head_dependent.at(node) {
            balance += Balance { net: boundary.inflow(head), diagonal: boundary.slope(head) };
        }
        for withdrawal in boundaries.withdrawals.at(node) {
            balance += Balance { net: -withdrawal.outflow(head), diagonal: withdrawal.slope(head) };
        }
        if mesh.has_falling_water() {
            balance += self.fallen(node, head, &|at| around(at).head);
        }
        if let Some(storage) = &boundaries.storage {
            let (net, diagonal) = storage.at(node, head);
            balance += Balance { net, diagonal };
        }
        balance
    }
}
