//! The balances of all nodes, as the matrix and the right side of one step.

use rayon::prelude::*;

use super::{Balance, Equations, Linearisation, Wetness};
use crate::linear::{Factor, Matrix, chunks_of_rows};

/// Keeps the matrix regular where a cell is dry or every boundary has lost contact. It is a
/// fraction of the node's total conductance, and changes the steps, not the solution.
const REGULARISATION: f64 = 1e-12;
/// The scale, in m2/s, of the equation of a node with no conductance around it.
const LEAST_CONDUCTANCE: f64 = 1e-12;
/// Rows that one thread assembles at a time.
const CHUNK: usize = 8192;

impl Equations<'_> {
    /// What is added to a node's diagonal: enough to keep the matrix regular, and a
    /// `pseudo_transient` fraction of its total conductance.
    #[inline(always)]
    pub fn added_diagonal(&self, node: usize, pseudo_transient: f64) -> f64 {
        let scale = self.mesh.total_conductance(node).max(LEAST_CONDUCTANCE);
        (REGULARISATION + pseudo_transient) * scale
    }

    /// Fills `matrix` and `residual` so that solving the one for the other gives a step in head.
    pub fn assemble(
        &self,
        heads: &[f64],
        linearisation: Linearisation,
        pseudo_transient: f64,
        matrix: &mut Matrix,
        residual: &mut [f64],
    ) {
        let nodes = heads.par_iter().enumerate().with_min_len(CHUNK);
        let wetness: Vec<_> =
            nodes.map(|(node, &head)| Wetness::of(self.mesh, node, head)).collect();
        let starts = &matrix.starts;
        let chunks = chunks_of_rows(starts, &mut matrix.values, CHUNK).into_par_iter();
        chunks.zip(residual.par_chunks_mut(CHUNK)).for_each(|((nodes, mut values), residual)| {
            for (node, net) in nodes.zip(residual) {
                let entries = (starts[node + 1] - starts[node]) as usize;
                let row = values.split_off_mut(..entries).expect("the rows fill the chunk");
                *net = self.assemble_row(node, &wetness, linearisation, pseudo_transient, row);
            }
        });
        let is_free = |node: usize| !self.is_held(node, heads[node]);
        for (_, coupled) in self.coupled(|node| heads[node]) {
            for (row, inflow) in coupled.by_node().filter(|&(row, _)| is_free(row)) {
                residual[row] += inflow.value;
                for (column, rises) in coupled.derivatives(inflow).filter(|&(by, _)| is_free(by)) {
                    let entry = matrix.entry(row, column);
                    matrix.values[entry] -= linearisation
                        .of_coupling(row == column && !self.mesh.numbering.is_cell(row), rises);
                }
            }
        }
    }

    /// Whether the matrix of this linearisation is symmetric.
    pub fn is_symmetric(&self, linearisation: Linearisation) -> bool {
        linearisation == Linearisation::Picard
            && !self.mesh.vertical_flow.perched
            && self.boundaries.couplings.all.is_empty()
    }

    fn assemble_row(
        &self,
        node: usize,
        wetness: &[Wetness],
        linearisation: Linearisation,
        pseudo_transient: f64,
        row: &mut [f64],
    ) -> f64 {
        let balance = if self.is_held(node, wetness[node].head) {
            row.fill(0.0);
            Balance { net: 0.0, diagonal: 1.0 }
        } else {
            let mut passed = 0;
            self.uncoupled_balance(
                node,
                wetness[node],
                |next| wetness[next],
                linearisation,
                |next, rises| {
                    // A fixed head takes no step; leaving its column out keeps the matrix symmetric.
                    let value = if self.boundaries.is_fixed[next] { 0.0 } else { -rises };
                    row[passed + usize::from(next > node)] = value;
                    passed += 1;
                },
            )
        };
        let earlier = self.mesh.neighbours(node).filter(|&(_, next)| next < node).count();
        row[earlier] = balance.diagonal + self.added_diagonal(node, pseudo_transient);
        balance.net
    }

    /// The factor of the Jacobian at `heads`, with `more` conductance to a boundary at each node
    /// if that is not empty. `kept` saves working out its pattern again.
    pub fn factorise(&self, heads: &[f64], more: &[f64], kept: &mut Option<Factor>) -> Factor<f32> {
        let (mut matrix, mut residual) = (self.mesh.empty_matrix(), vec![0.0; heads.len()]);
        self.assemble(heads, Linearisation::Newton, 0.0, &mut matrix, &mut residual);
        for (node, more) in more.iter().enumerate() {
            if !self.is_held(node, heads[node]) {
                let diagonal = matrix.diagonal(node);
                matrix.values[diagonal] += more;
            }
        }
        Factor::renew(kept, &matrix).rounded()
    }
}
