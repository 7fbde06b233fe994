//! Gaussian elimination with partial pivoting, for a small matrix that has no symmetry.

use crate::matrix::Matrix;
use crate::vector::{add_multiple, dot};

impl Matrix {
    /// The `x` for which `A x` is `right_side`, unless the matrix is singular.
    pub fn solve(mut self, right_side: &[f64]) -> Option<Vec<f64>> {
        assert!(self.rows() == self.columns() && self.rows() == right_side.len());
        let mut x = right_side.to_vec();
        for column in 0..x.len() {
            let size = |row: usize| self.row(row)[column].abs();
            let largest = (column..x.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
            if largest != column {
                let [upper, lower] = self.two_rows_mut(column, largest);
                upper.swap_with_slice(lower);
                x.swap(column, largest);
            }
            for row in column + 1..x.len() {
                let [pivot, other] = self.two_rows_mut(column, row);
                let factor = other[column] / pivot[column];
                add_multiple(other, -factor, pivot);
                x[row] -= factor * x[column];
            }
        }
        for index in (0..x.len()).rev() {
            let row = self.row(index);
            x[index] = (x[index] - dot(&row[index + 1..], &x[index + 1..])) / row[index];
        }
        x.iter().all(|value| value.is_finite()).then_some(x)
    }
}
