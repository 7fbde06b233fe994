//! An incomplete factor that changes only the diagonal, as a smoother for layered aquifers.
//!
//! With each stack of cells numbered in a run, it solves the stacks exactly. Gauss-Seidel does not,
//! and then needs twenty times the iterations where thin layers are tightly joined.

use rayon::prelude::*;

use super::matrix::Matrix;

/// Blocks of so many rows are factored apart, so threads can share them and the result does not
/// depend on how many do.
const BLOCK: usize = 1 << 15;

#[derive(Debug, Clone)]
pub(super) struct Incomplete {
    inverse_pivots: Vec<f64>,
    /// For each row: where its entries in its own block begin, its diagonal, and where they end.
    spans: Vec<[u32; 3]>,
}

impl Incomplete {
    pub fn new(matrix: &Matrix) -> Self {
        let span = |row: usize| {
            let first = row - row % BLOCK;
            [first, row, first + BLOCK].map(|column| matrix.entry(row, column) as u32)
        };
        let spans = (0..matrix.rows()).map(span).collect();
        let mut factor = Self { inverse_pivots: vec![0.0; matrix.rows()], spans };
        factor.update(matrix);
        factor
    }

    /// Factors another matrix with the same pattern.
    pub fn update(&mut self, Matrix { columns, values, .. }: &Matrix) {
        let blocks = self.inverse_pivots.par_chunks_mut(BLOCK).zip(self.spans.par_chunks(BLOCK));
        blocks.for_each(|(inverses, spans)| {
            // The pattern is symmetric, so the rows meet each earlier row's later entries in order.
            let mut transposed: Vec<u32> = spans.iter().map(|span| span[1] + 1).collect();
            for (row, &[first, diagonal, _]) in spans.iter().enumerate() {
                let mut pivot = values[diagonal as usize];
                for entry in first as usize..diagonal as usize {
                    let earlier = columns[entry] as usize % BLOCK;
                    pivot -=
                        values[entry] * values[transposed[earlier] as usize] * inverses[earlier];
                    transposed[earlier] += 1;
                }
                inverses[row] = if pivot > 0.0 { pivot } else { values[diagonal as usize] }.recip();
            }
        });
    }

    /// Turns a residual into a correction.
    pub fn solve(&self, Matrix { columns, values, .. }: &Matrix, vector: &mut [f64]) {
        let factor = self.inverse_pivots.par_chunks(BLOCK).zip(self.spans.par_chunks(BLOCK));
        vector.par_chunks_mut(BLOCK).zip(factor).for_each(|(vector, (inverses, spans))| {
            let entries = |from: u32, to: u32| {
                let range = from as usize..to as usize;
                columns[range.clone()].iter().map(|&at| at as usize % BLOCK).zip(&values[range])
            };
            // In both sweeps the newest value comes last, so that the rest need not wait for it.
            for (row, &[first, diagonal, _]) in spans.iter().enumerate() {
                let left = entries(first, diagonal)
                    .fold(vector[row], |sum, (at, value)| sum - value * vector[at]);
                vector[row] = left * inverses[row];
            }
            for (row, &[_, diagonal, end]) in spans.iter().enumerate().rev() {
                let later = entries(diagonal + 1, end).rev().map(|(at, value)| value * vector[at]);
                vector[row] -= later.sum::<f64>() * inverses[row];
            }
        });
    }
}
