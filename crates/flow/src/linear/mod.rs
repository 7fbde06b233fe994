//! Linear systems with the pattern of the flow equations.

mod elimination;
mod factor;
mod krylov;
mod matrix;
mod multigrid;
mod pattern;
mod stencil;
mod substitution;

pub(crate) use elimination::Coefficients;
pub(crate) use factor::Factor;
pub(crate) use matrix::{Matrix, chunks_of_rows};
pub(crate) use pattern::Pattern;

use std::ops::{Mul, Sub};
use std::sync::Arc;

use crate::Work;
use krylov::Stop;
use multigrid::Multigrid;

/// A factor is nearly exact. An old one is given as many iterations as a new one would cost.
const WITH_OLD_FACTOR: Stop = Stop { iterations: 4, is_impatient: true, ..WITH_NEW_FACTOR };
const WITH_NEW_FACTOR: Stop = Stop::new(1e-6, 10);
/// With multigrid each digit costs the same, and the nonlinear iteration needs few from one step.
const WITH_OLD_AGGREGATES: Stop = Stop::new(1e-3, 20);
const WITH_NEW_AGGREGATES: Stop = Stop { iterations: 300, ..WITH_OLD_AGGREGATES };
/// The factor of a similar matrix is given as many iterations as would cost what multigrid does.
const WITH_SIMILAR_FACTOR: Stop = Stop::new(1e-3, 25);
/// The reduction of the residual that is enough far from the solution.
const ROUGH_REDUCTION: f64 = 1e-2;

/// How exact a step has to be, on a large grid.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    /// While the heads are far from the solution, a rougher step does as well.
    pub is_far: bool,
    /// A correction of the step that is no larger is the last.
    pub closure: f64,
}

#[derive(Debug, Clone)]
enum Preconditioner {
    Factor(Factor),
    Multigrid(Multigrid),
    Similar(Arc<Factor<f32>>),
}

/// A value in double precision, for a factor in single.
#[derive(Clone, Copy)]
struct Double(f64);

impl Sub for Double {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul<f32> for Double {
    type Output = Self;
    fn mul(self, entry: f32) -> Self {
        Self(self.0 * f64::from(entry))
    }
}

/// Solves a run of similar systems, and keeps its preconditioner for as long as that pays.
#[derive(Debug, Clone)]
pub(crate) struct LinearSolver {
    matrix: Matrix,
    is_large: bool,
    routed: Vec<usize>,
    preconditioner: Option<Preconditioner>,
}

impl LinearSolver {
    /// A matrix that `is_large` gets multigrid. Any other is factored, and its nodes must be in an
    /// order that keeps the factor sparse. The `routed` rows are those of reaches, from upstream down.
    pub fn new(matrix: Matrix, is_large: bool, routed: Vec<usize>) -> Self {
        Self { matrix, is_large, routed, preconditioner: None }
    }

    /// Tries the factor of a similar matrix before it turns to multigrid.
    pub fn beginning_with(self, similar: &Arc<Factor<f32>>) -> Self {
        let preconditioner = self.is_large.then(|| Preconditioner::Similar(similar.clone()));
        Self { preconditioner, ..self }
    }

    pub fn is_large(&self) -> bool {
        self.is_large
    }

    pub fn matrix_mut(&mut self) -> &mut Matrix {
        &mut self.matrix
    }

    pub fn solve(
        &mut self,
        right: &[f64],
        solution: &mut [f64],
        symmetric: bool,
        Need { is_far, closure }: Need,
        work: &mut Work,
    ) {
        let is_large = self.is_large;
        let [with_old, with_new] = if is_large {
            let has_similar = matches!(self.preconditioner, Some(Preconditioner::Similar(_)));
            [
                if has_similar { WITH_SIMILAR_FACTOR } else { WITH_OLD_AGGREGATES },
                WITH_NEW_AGGREGATES,
            ]
            .map(|stop| if is_far { Stop { reduction: ROUGH_REDUCTION, ..stop } } else { stop })
            .map(|stop| Stop { closure, ..stop })
        } else {
            [WITH_OLD_FACTOR, WITH_NEW_FACTOR]
        };
        if let Some(Preconditioner::Multigrid(multigrid)) = &mut self.preconditioner {
            multigrid.update(&self.matrix);
        }
        if self.iterate(right, solution, symmetric, with_old, work) {
            return;
        }
        self.preconditioner = Some(match self.preconditioner.take() {
            _ if is_large => Preconditioner::Multigrid(Multigrid::new(&self.matrix, &self.routed)),
            Some(Preconditioner::Factor(mut factor)) => {
                factor.update(&self.matrix);
                Preconditioner::Factor(factor)
            }
            _ => Preconditioner::Factor(Factor::of(&self.matrix)),
        });
        work.preconditioners += 1;
        if !self.iterate(right, solution, symmetric, with_new, work)
            && solution.iter().all(|&step| step == 0.0)
        {
            // No step at all must not pass for convergence.
            solution.fill(f64::NAN);
        }
    }

    /// A stream is no diffusion, and one sweep down it solves it exactly.
    fn route(&self, residual: &[f64], step: &mut [f64]) {
        for &row in &self.routed {
            let product: f64 = self.matrix.row(row).map(|(at, value)| value * step[at]).sum();
            step[row] += (residual[row] - product) / self.matrix.values[self.matrix.diagonal(row)];
        }
    }

    fn iterate(
        &self,
        right: &[f64],
        solution: &mut [f64],
        symmetric: bool,
        stop: Stop,
        work: &mut Work,
    ) -> bool {
        let Some(preconditioner) = &self.preconditioner else { return false };
        let method =
            if symmetric { krylov::conjugate_gradients } else { krylov::semi_conjugate_gradients };
        let mut precondition = |residual: &[f64], step: &mut [f64]| match preconditioner {
            Preconditioner::Factor(factor) => {
                step.copy_from_slice(residual);
                factor.solve(step);
            }
            Preconditioner::Similar(factor) => {
                let mut values: Vec<Double> = residual.iter().copied().map(Double).collect();
                factor.solve(&mut values);
                step.iter_mut().zip(values).for_each(|(step, value)| *step = value.0);
            }
            Preconditioner::Multigrid(multigrid) => {
                multigrid.precondition(residual, step);
                self.route(residual, step);
            }
        };
        let multiply = |vector: &[f64], product: &mut [f64]| match preconditioner {
            Preconditioner::Multigrid(multigrid) => multigrid.finest.multiply(vector, product),
            Preconditioner::Factor(_) | Preconditioner::Similar(_) => {
                self.matrix.multiply(vector, product)
            }
        };
        let outcome = method(&multiply, right, solution, &mut precondition, stop);
        work.linear_iterations += outcome.iterations;
        outcome.converged
    }
}
