//! Linear systems with the pattern of the flow equations.

mod factor;
mod krylov;

pub(crate) use factor::Factor;

use crate::Work;

/// Compressed rows with a symmetric pattern. The values need not be symmetric.
pub(crate) type Matrix = sprs::CsMatI<f64, u32>;

/// Each solve cuts the residual by this factor. The nonlinear iteration does the rest.
const REDUCTION: f64 = 1e-6;
/// Iterations with an old factor that cost about as much as making a new one.
const PATIENCE: usize = 3;

/// Solves a run of similar systems, and keeps its preconditioner for as long as that pays.
#[derive(Debug, Clone)]
pub(crate) struct LinearSolver {
    matrix: Matrix,
    factor: Factor,
    /// Whether the factor is of some earlier matrix that was like this one.
    worth_trying: bool,
}

impl LinearSolver {
    pub fn new(matrix: Matrix) -> Self {
        Self { factor: Factor::new(&matrix), matrix, worth_trying: false }
    }

    pub fn matrix_mut(&mut self) -> &mut Matrix {
        &mut self.matrix
    }

    /// The factor of the matrix as it stands.
    pub fn factorised(&mut self) -> &Factor {
        self.factor.update(&self.matrix);
        self.worth_trying = true;
        &self.factor
    }

    pub fn solve(&mut self, right: &[f64], solution: &mut [f64], symmetric: bool, work: &mut Work) {
        if self.worth_trying && self.iterate(right, solution, symmetric, PATIENCE, work) {
            return;
        }
        self.factorised();
        work.preconditioners += 1;
        self.iterate(right, solution, symmetric, 10, work);
    }

    fn iterate(
        &self,
        right: &[f64],
        solution: &mut [f64],
        symmetric: bool,
        limit: usize,
        work: &mut Work,
    ) -> bool {
        let method =
            if symmetric { krylov::conjugate_gradients } else { krylov::conjugate_residuals };
        let mut precondition = |residual: &[f64], step: &mut [f64]| {
            step.copy_from_slice(residual);
            self.factor.solve(step);
        };
        let stop = krylov::Stop { reduction: REDUCTION, iterations: limit };
        let outcome = method(&self.matrix, right, solution, &mut precondition, stop);
        work.linear_iterations += outcome.iterations;
        outcome.converged
    }
}
