//! The fit linearised at one point, in the singular vectors of its Jacobian. There a step, the
//! likelihood of the data and the posterior are all cheap, for any noise and any damping.
//!
//! The residuals are weighted, and the parameters are whitened: their prior is a standard normal.

use dense::{Matrix, add_multiple, dot, largest_magnitude};

use super::prior::Prior;

/// Heads are not measured more finely than this, in metres.
pub(super) const LEAST_NOISE: f64 = 0.005;
/// Each noise that is tried is so many times smaller than the last, and there are at most so many.
const NOISE_RATIO: f64 = 1.1;
const MOST_NOISES: usize = 500;
/// An eigenvalue under this share of the largest is rounding error.
const NEGLIGIBLE_EIGENVALUE: f64 = 1e-14;

pub(super) struct NormalEquations {
    prior: Prior,
    /// Those of `Jᵀ J` that may be above zero.
    eigenvalues: Vec<f64>,
    /// One to a row.
    eigenvectors: Matrix,
    /// With `d` the residuals that a linear model would have at the prior's mean: `Jᵀ d` along each
    /// eigenvector, and `|d|²`.
    projected: Vec<f64>,
    sum_of_squares: f64,
    /// `Jᵀ d` for the residuals after the prior's shortest step.
    projected_here: Vec<f64>,
    observations: usize,
}

impl NormalEquations {
    /// `None` if the Jacobian or the residuals overflow.
    pub fn new(jacobian: &Matrix, residuals: &[f64], prior: Prior) -> Option<Self> {
        let whitened = jacobian.times(&prior.root);
        let (eigenvalues, eigenvectors) = right_singular_vectors(&whitened)?;
        let [data, here] = [&prior.mean, &prior.shortest].map(|step| {
            let mut left = residuals.to_vec();
            add_multiple(&mut left, -1.0, &jacobian.times_vector(step));
            left
        });
        let project = |data| eigenvectors.times_vector(&whitened.transposed_times_vector(data));
        Some(Self {
            projected: project(&data),
            projected_here: project(&here),
            sum_of_squares: Some(dot(&data, &data)).filter(|sum| sum.is_finite())?,
            observations: data.len(),
            prior,
            eigenvalues,
            eigenvectors,
        })
    }

    /// Twice the negative logarithm of the data's marginal likelihood, less a constant.
    fn negative_log_likelihood(&self, noise: f64) -> f64 {
        let variance = noise * noise;
        let (mut explained, mut log_determinant) = (0.0, 0.0);
        for (eigenvalue, projected) in self.eigenvalues.iter().zip(&self.projected) {
            explained += projected * projected / (eigenvalue + variance);
            log_determinant += (eigenvalue / variance).ln_1p();
        }
        (self.sum_of_squares - explained).max(0.0) / variance
            + log_determinant
            + self.observations as f64 * variance.ln()
    }

    /// The noise under which the data are likeliest, of a geometric series down from their own size.
    pub fn likeliest_noise(&self) -> f64 {
        let largest = (self.sum_of_squares / self.observations as f64).sqrt();
        std::iter::successors(Some(largest), |noise| Some(noise / NOISE_RATIO))
            .take_while(|&noise| noise > LEAST_NOISE)
            .take(MOST_NOISES)
            .map(|noise| (noise, self.negative_log_likelihood(noise)))
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
            .map_or(LEAST_NOISE, |(noise, _)| noise)
    }

    /// The Gauss-Newton step, shortened by Levenberg-Marquardt `damping`. That is the same as a
    /// prior which is narrower, and has its mean nearer to the present parameters.
    pub fn step(&self, noise: f64, damping: f64) -> Vec<f64> {
        let blend = |prior: f64, here: f64| (prior + damping * here) / (1.0 + damping);
        let along: Vec<f64> = (self.projected.iter().zip(&self.projected_here))
            .zip(&self.eigenvalues)
            .map(|((&prior, &here), eigenvalue)| {
                blend(prior, here) / (eigenvalue + noise * noise * (1.0 + damping))
            })
            .collect();
        let Prior { mean, root, shortest } = &self.prior;
        let departure = root.times_vector(&self.eigenvectors.transposed_times_vector(&along));
        (mean.iter().zip(shortest).zip(departure))
            .map(|((&mean, &shortest), departure)| blend(mean, shortest) + departure)
            .collect()
    }

    /// A square root of the posterior covariance: the prior's, shrunk along each eigenvector.
    pub fn posterior_root(&self, noise: f64) -> Matrix {
        let mut root = self.prior.root.clone();
        for (axis, eigenvalue) in self.eigenvectors.each_row().zip(&self.eigenvalues) {
            let shrinkage = 1.0 - noise / (eigenvalue + noise * noise).sqrt();
            for (row, along) in self.prior.root.times_vector(axis).into_iter().enumerate() {
                add_multiple(root.row_mut(row), -shrinkage * along, axis);
            }
        }
        root
    }
}

/// The eigenvalues and eigenvectors of `Aᵀ A`. With fewer rows than columns they come from the
/// smaller `A Aᵀ`, and those of zero are left out.
fn right_singular_vectors(matrix: &Matrix) -> Option<(Vec<f64>, Matrix)> {
    if matrix.rows() >= matrix.columns() {
        let transposed = matrix.transposed();
        let eigen = transposed.times_transposed(&transposed).symmetric_eigen()?;
        // Rounding may leave one just under zero.
        return Some((eigen.values.iter().map(|value| value.max(0.0)).collect(), eigen.vectors));
    }
    let eigen = matrix.times_transposed(matrix).symmetric_eigen()?;
    let least = NEGLIGIBLE_EIGENVALUE * largest_magnitude(&eigen.values);
    let kept: Vec<usize> = (0..matrix.rows()).filter(|&row| eigen.values[row] > least).collect();
    let scaled = Matrix::from_fn(kept.len(), matrix.rows(), |row, column| {
        eigen.vectors.row(kept[row])[column] / eigen.values[kept[row]].sqrt()
    });
    Some((kept.iter().map(|&row| eigen.values[row]).collect(), scaled.times(matrix)))
}
