//! The water balance of each node, and its derivatives.

use rayon::prelude::*;

use crate::forcing::Forcing;
use crate::linear::Matrix;
use crate::mesh::Mesh;

/// Keeps the matrix regular where a cell is dry or every boundary has lost contact. It is a
/// fraction of the node's stiffness, and changes the steps, not the solution.
const REGULARISATION: f64 = 1e-12;
/// Rows that one thread assembles at a time.
const CHUNK: usize = 8192;

/// How much of the conductances' dependence on head goes into the matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Linearisation {
    /// None, which leaves the matrix symmetric.
    Picard,
    /// All that keeps a higher head from drawing in more water, so that the step is stable.
    Monotone,
    /// All.
    Newton,
}

/// One node's equation.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Balance {
    /// Inflow minus outflow, m3/s.
    pub net: f64,
    /// How fast `net` falls as the node's own head rises.
    pub diagonal: f64,
    /// Likewise for the head beyond each face.
    pub off_diagonal: [f64; 4],
}

#[derive(Clone, Copy)]
pub(crate) struct Equations<'a> {
    pub mesh: &'a Mesh,
    pub forcing: &'a Forcing,
}

impl Equations<'_> {
    /// Whether a node's head is not an unknown.
    pub fn is_held(&self, node: usize, head: f64) -> bool {
        self.forcing.is_fixed[node] || self.mesh.has_dropped_out(node, head)
    }

    /// The balance of `node` if its head were `head`, among neighbours at `heads`.
    #[inline]
    pub fn balance(
        &self,
        node: usize,
        head: f64,
        heads: impl Fn(usize) -> f64,
        linearisation: Linearisation,
    ) -> Balance {
        let Self { mesh, forcing } = *self;
        let wetness = |node, head| {
            let fill = mesh.fill(node, head);
            let slope = mesh.saturation.derivative(fill) * mesh.inverse_thickness[node];
            (mesh.saturation.at(fill), slope)
        };
        let (saturation, slope) = wetness(node, head);
        let mut balance = Balance { net: forcing.recharge[node], ..Balance::default() };
        for (face, next) in mesh.neighbours(node) {
            let next_head = heads(next);
            let (next_saturation, next_slope) = wetness(next, next_head);
            let rise = next_head - head;
            let conductance = mesh.conductance(node, face, [saturation, next_saturation], rise);
            // The extra inflow, for a metre more head on either side, through a wetter face.
            let near = conductance.by_saturation[0] * slope * rise;
            let far = conductance.by_saturation[1] * next_slope * rise;
            let (near, far) = match linearisation {
                Linearisation::Picard => (0.0, 0.0),
                Linearisation::Monotone => {
                    let limit = 0.9 * conductance.value;
                    (near.min(limit), far.max(-limit))
                }
                Linearisation::Newton => (near, far),
            };
            balance.net += conductance.value * rise;
            balance.diagonal += conductance.value - near;
            balance.off_diagonal[face] = -conductance.value - far;
        }
        for leak in forcing.leaks.at(node) {
            balance.net += leak.inflow(head);
            balance.diagonal += leak.slope(head);
        }
        for pump in forcing.pumps.at(node) {
            balance.net -= pump.outflow(head);
            balance.diagonal += pump.slope(head);
        }
        if let Some((inflow, slope)) =
            forcing.release.as_ref().map(|release| release.at(node, head))
        {
            balance.net += inflow;
            balance.diagonal += slope;
        }
        balance
    }

    /// Fills `matrix` and `net` so that solving the one for the other gives a step in head.
    /// `inertia` adds that fraction of each node's stiffness to its diagonal.
    pub fn assemble(
        &self,
        heads: &[f64],
        linearisation: Linearisation,
        inertia: f64,
        matrix: &mut Matrix,
        net: &mut [f64],
    ) {
        let starts = matrix.indptr().raw_storage().to_vec();
        let mut rest = matrix.data_mut();
        let mut chunks = Vec::new();
        for (index, net) in net.chunks_mut(CHUNK).enumerate() {
            let first = index * CHUNK;
            let entries = (starts[first + net.len()] - starts[first]) as usize;
            let values = rest.split_off_mut(..entries).expect("the rows fill the matrix");
            chunks.push((first, net, values));
        }
        chunks.into_par_iter().for_each(|(first, net, mut values)| {
            for (node, net) in (first..).zip(net) {
                let entries = (starts[node + 1] - starts[node]) as usize;
                let row = values.split_off_mut(..entries).expect("the rows fill the chunk");
                *net = self.assemble_row(node, heads, linearisation, inertia, row);
            }
        });
    }

    fn assemble_row(
        &self,
        node: usize,
        heads: &[f64],
        linearisation: Linearisation,
        inertia: f64,
        row: &mut [f64],
    ) -> f64 {
        let balance = if self.is_held(node, heads[node]) {
            Balance { diagonal: 1.0, ..Balance::default() }
        } else {
            self.balance(node, heads[node], |next| heads[next], linearisation)
        };
        let mut diagonal_slot = 0;
        for (face, next) in self.mesh.neighbours(node) {
            // A fixed head takes no step; leaving its column out keeps the matrix symmetric.
            let value = if self.forcing.is_fixed[next] { 0.0 } else { balance.off_diagonal[face] };
            row[face + usize::from(next > node)] = value;
            diagonal_slot += usize::from(next < node);
        }
        let stiffness = self.mesh.stiffness(node).max(1e-12);
        row[diagonal_slot] = balance.diagonal + (REGULARISATION + inertia) * stiffness;
        balance.net
    }
}
