//! Preconditioned conjugate gradients, and its counterpart for a Newton step.

use rayon::prelude::*;

/// Sums are taken chunk by chunk in a fixed order, so no result depends on the thread count.
pub(super) const CHUNK: usize = 1 << 13;
/// A small change shows that the solution is near only if the residual has fallen to this share.
const CLOSED_REDUCTION: f64 = 0.3;
/// The search directions that the unsymmetric method keeps.
const DIRECTIONS: usize = 2;

/// Multiplies a vector by the matrix.
pub(super) type Product<'a> = dyn Fn(&[f64], &mut [f64]) + 'a;
/// Turns a residual into an approximate correction. It may differ from call to call.
pub(super) type Preconditioner<'a> = dyn FnMut(&[f64], &mut [f64]) + 'a;

#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    pub reduction: f64,
    pub iterations: usize,
    /// Whether to give up as soon as the rate so far would not reach the reduction in time.
    pub is_impatient: bool,
    /// It is also done once an iteration that cuts the residual changes no value by more than this.
    pub closure: f64,
}

impl Stop {
    pub const fn new(reduction: f64, iterations: usize) -> Self {
        Self { reduction, iterations, is_impatient: false, closure: 0.0 }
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
    multiply: &Product<'_>,
    right: &[f64],
    solution: &mut [f64],
    precondition: &mut Preconditioner<'_>,
    stop: Stop,
) -> Outcome {
    conjugate_directions(multiply, right, solution, precondition, stop, 1)
}

/// The same for a Newton step. Without symmetry, being conjugate to the last direction no longer
/// makes a direction conjugate to those before it, so several are kept. Minimising the residual
/// instead, as GMRES does, stalls on the smooth errors that aggregation leaves.
pub(super) fn semi_conjugate_gradients(
    multiply: &Product<'_>,
    right: &[f64],
    solution: &mut [f64],
    precondition: &mut Preconditioner<'_>,
    stop: Stop,
) -> Outcome {
    conjugate_directions(multiply, right, solution, precondition, stop, DIRECTIONS)
}

fn conjugate_directions(
    multiply: &Product<'_>,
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
        multiply(&direction, &mut image);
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
        let is_closed =
            stop.closure > 0.0 && direction.iter().all(|it| (it * length).abs() <= stop.closure);
        kept.push((direction, image, curvature));
        length.is_finite().then_some(is_closed)
    })
}

/// Repeats `improve(residual, solution)` from a zero solution, until it is done or breaks down. That
/// says whether its change was within the closure.
fn iterate(
    right: &[f64],
    solution: &mut [f64],
    stop: Stop,
    mut improve: impl FnMut(&mut [f64], &mut [f64]) -> Option<bool>,
) -> Outcome {
    solution.fill(0.0);
    let mut residual = right.to_vec();
    let first = dot(right, right);
    let mut square = first;
    let target = first * stop.reduction * stop.reduction;
    let mut iterations = 0;
    while square > target && iterations < stop.iterations {
        let Some(is_closed) = improve(&mut residual, solution) else { break };
        iterations += 1;
        square = dot(&residual, &residual);
        if is_closed && square < first * CLOSED_REDUCTION.powi(2) {
            return Outcome { iterations, converged: true };
        } else if stop.is_hopeless(iterations, (square / first).sqrt()) {
            break;
        }
    }
    Outcome { iterations, converged: square <= target && square.is_finite() }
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
