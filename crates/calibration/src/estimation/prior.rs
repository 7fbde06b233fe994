//! The prior of the parameters, given that some combinations of them are known.

use dense::{Matrix, add_multiple, dot};

/// A combination whose variance is under this is known already.
const NEGLIGIBLE_VARIANCE: f64 = 1e-14;

/// A normal distribution of steps from the present parameters: `mean + root z`, for a standard
/// normal `z`.
#[derive(Clone)]
pub(super) struct Prior {
    pub mean: Vec<f64>,
    pub root: Matrix,
    /// The shortest step that meets the conditions, in the prior's own measure.
    pub shortest: Vec<f64>,
}

impl Prior {
    /// For parameters that are now `values`, and whose own prior has a mean of zero.
    pub fn new(root: Matrix, values: &[f64]) -> Self {
        let mean = values.iter().map(|value| -value).collect();
        Self { mean, root, shortest: vec![0.0; values.len()] }
    }

    /// Given that `row · step` is `value`, to within `deviation`: Potter's square-root update.
    pub fn condition(&mut self, row: &[f64], value: f64, deviation: f64) {
        let along = self.root.transposed_times_vector(row);
        let variance = dot(&along, &along) + deviation * deviation;
        if variance < NEGLIGIBLE_VARIANCE {
            return;
        }
        let covariances = self.root.times_vector(&along);
        for step in [&mut self.mean, &mut self.shortest] {
            let miss = value - dot(row, step);
            add_multiple(step, miss / variance, &covariances);
        }
        let shrinkage = 1.0 / (variance + deviation * variance.sqrt());
        for (index, covariance) in covariances.iter().enumerate() {
            add_multiple(self.root.row_mut(index), -shrinkage * covariance, &along);
        }
    }

    /// Given that one parameter stays where it is.
    pub fn fix(&mut self, index: usize) {
        let mut row = vec![0.0; self.mean.len()];
        row[index] = 1.0;
        self.condition(&row, 0.0, 0.0);
        // Rounding would leave it a little free.
        self.root.row_mut(index).fill(0.0);
        (self.mean[index], self.shortest[index]) = (0.0, 0.0);
    }
}
