//! Preconditioned conjugate gradients, and its counterpart for a Newton step.

use rayon::prelude::*;

use super::matrix::Matrix;

/// Sums are taken chunk by chunk in a fixed order, so no result depends on the thread count.
pub(super) const CHUNK: usize = 1 << 13;
/// The search directions that the unsymmetric method keeps.
const DIRECTIONS: usize = 2;

/// Turns a residual into an approximate correction. It may differ from call to call.
pub(super) type Preconditioner<'a> = dyn FnMut(&[f64], &mut [f64]) + 'a;

#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    pub reduction: f64,
    pub iterations: usize,
    /// Whether to give up as soon as the rate so far would not reach the reduction in time.
    pub is_impatient: bool,
}

impl Stop {
    pub const fn new(reduction: f64, iterations: usize) -> Self {
        Self { reduction, iterations, is_impatient: false }
    }

    /// `reduction` is that after so many iterations.
    fn is_hopeless(self, iterations: usize, reduction: f64) -> bool {
        self.is_impatient
            && reduction.powi(self.iterations as i32) > self.reduction.powi(iterations as i32)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Outcome {
    pub iterations: usize,
    pub converged: bool,
}

/// Flexible conjugate gradients, for a symmetric positive definite matrix.
pub(super) fn conjugate_gradients(
    matrix: &Matrix,
    right: &[f64],
    solution: &mut [f64],
    precondition: &mut Preconditioner<'_>,
    stop: Stop,
) -> Outcome {
    conjugate_directions(matrix, right, solution, precondition, stop, 1)
}

/// The same for a Newton step. Without symmetry, being conjugate to the last direction no longer
/// makes a direction conjugate to those before it, so several are kept. Minimising the residual
/// instead, as GMRES does, stalls on the smooth errors that aggregation leaves.
pub(super) fn semi_conjugate_gradients(
    matrix: &Matrix,
    right: &[f64],
    solution: &mut [f64],
    precondition: &mut Preconditioner<'_>,
    stop: Stop,
) -> Outcome {
    conjugate_directions(matrix, right, solution, precondition, stop, DIRECTIONS)
}

fn conjugate_directions(
    matrix: &Matrix,
    right: &[f64],
    solution: &mut [f64],
    precondition: &mut Preconditioner<'_>,
    stop: Stop,
    remembered: usize,
) -> Outcome {
    // Each direction, the matrix times it, and the product of the two.
    let mut kept: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();
    iterate(right, solution, stop, |residual, solution| {
        let (mut direction, mut image, _) = if kept.len() > remembered {
            kept.remove(0)
        } else {
            (vec![0.0; right.len()], vec![0.0; right.len()], 0.0)
        };
        precondition(residual, &mut direction);
        multiply(matrix, &direction, &mut image);
        for (old_direction, old_image, old_curvature) in &kept {
            let overlap = dot(old_direction, &image) / old_curvature;
            add_scaled(&mut direction, -overlap, old_direction);
            add_scaled(&mut image, -overlap, old_image);
        }
        let curvature = dot(&direction, &image);
        let length = dot(&direction, residual) / curvature;
        if length.is_finite() {
            add_scaled(solution, length, &direction);
            add_scaled(residual, -length, &image);
        }
        kept.push((direction, image, curvature));
        length.is_finite()
    })
}

/// Repeats `improve(residual, solution)` from a zero solution, until it is done or breaks down.
fn iterate(
    right: &[f64],
    solution: &mut [f64],
    stop: Stop,
    mut improve: impl FnMut(&mut [f64], &mut [f64]) -> bool,
) -> Outcome {
    solution.fill(0.0);
    let mut residual = right.to_vec();
    let first = dot(right, right);
    let mut square = first;
    let target = first * stop.reduction * stop.reduction;
    let mut iterations = 0;
    while square > target && iterations < stop.iterations && improve(&mut residual, solution) {
        iterations += 1;
        square = dot(&residual, &residual);
        if stop.is_hopeless(iterations, (square / first).sqrt()) {
            break;
        }
    }
    Outcome { iterations, converged: square <= target && square.is_finite() }
}

fn multiply(matrix: &Matrix, vector: &[f64], product: &mut [f64]) {
    for_each_product(matrix, vector, product, |_, sum| sum);
}

/// Puts `right` less the matrix times `vector` in `residual`.
pub(super) fn subtract_product(
    right: &[f64],
    matrix: &Matrix,
    vector: &[f64],
    residual: &mut [f64],
) {
    for_each_product(matrix, vector, residual, |row, sum| right[row] - sum);
}

fn for_each_product(
    matrix: &Matrix,
    vector: &[f64],
    product: &mut [f64],
    finish: impl Fn(usize, f64) -> f64 + Sync,
) {
    let Matrix { starts, columns, values } = matrix;
    product.par_chunks_mut(CHUNK).enumerate().for_each(|(index, product)| {
        for (own, (ends, sum)) in starts[index * CHUNK..].windows(2).zip(product).enumerate() {
            let row = ends[0] as usize..ends[1] as usize;
            let terms = columns[row.clone()].iter().zip(&values[row]);
            *sum = finish(
                index * CHUNK + own,
                terms.map(|(&column, value)| value * vector[column as usize]).sum(),
            );
        }
    });
}

fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.par_chunks_mut(CHUNK).zip(source.par_chunks(CHUNK)).for_each(|(target, source)| {
        for (target, source) in target.iter_mut().zip(source) {
            *target += factor * source;
        }
    });
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let of_chunk = |(a, b): (&[f64], &[f64])| {
        // Eight running sums, because one would wait on itself.
        let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
        let mut sums = [0.0; 8];
        for (a, b) in a_groups.iter().zip(b_groups) {
            sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
        }
        sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
    };
    let parts: Vec<f64> = a.par_chunks(CHUNK).zip(b.par_chunks(CHUNK)).map(of_chunk).collect();
    parts.iter().sum()
}
