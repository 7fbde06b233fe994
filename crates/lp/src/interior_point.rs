//! The solver: Clarabel's interior-point method.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use crate::conic::{ConicForm, Point};
use crate::solution::Error;

/// The duality gap and the infeasibility that [`Accuracy::High`] leaves.
const HIGH_TOLERANCE: f64 = 1e-10;

/// How much work the solver spends on accuracy.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accuracy {
    /// Tolerances of 1e-10, with equilibration and iterative refinement.
    #[default]
    High,
    /// Tolerances of 1e-8, with neither: for small, well-scaled programmes solved by the thousand.
    Fast,
    /// As [`High`](Self::High). The optimum is then checked, and refined until it is
    /// [certified](crate::Solution::is_certified), even if costs or limits span many powers of ten.
    Certified,
}

impl Accuracy {
    fn settings(self) -> DefaultSettings<f64> {
        // Named, so that no answer depends on which of Clarabel's features another crate turns on.
        let direct_solve_method = "qdldl".to_owned();
        let common = DefaultSettings { verbose: false, direct_solve_method, ..Default::default() };
        match self {
            Self::High | Self::Certified => DefaultSettings {
                tol_gap_abs: HIGH_TOLERANCE,
                tol_gap_rel: HIGH_TOLERANCE,
                tol_feas: HIGH_TOLERANCE,
                ..common
            },
            Self::Fast => DefaultSettings {
                equilibrate_enable: false,
                presolve_enable: false,
                iterative_refinement_enable: false,
                ..common
            },
        }
    }
}

/// The matrices of a form, ready to be solved with any costs and right-hand sides.
pub(crate) struct Solver {
    hessian: CscMatrix<f64>,
    matrix: CscMatrix<f64>,
    equalities: usize,
}

impl Solver {
    pub fn new(form: &ConicForm) -> Self {
        let (rows, size) = (form.right_sides.len(), form.costs.len());
        Self {
            hessian: form.hessian.compressed(size, size),
            matrix: form.matrix.compressed(rows, size),
            equalities: form.equalities,
        }
    }

    /// With the Hessian multiplied by `curvature`.
    pub fn solve(
        &self,
        curvature: f64,
        costs: &[f64],
        right_sides: &[f64],
        accuracy: Accuracy,
    ) -> Result<Point, Error> {
        let (equal, at_most) = right_sides.split_at(self.equalities);
        // Clarabel needs a variable. With none, every left-hand side is zero.
        if costs.is_empty() {
            let holds =
                equal.iter().all(|&side| side == 0.0) && at_most.iter().all(|&limit| limit >= 0.0);
            let point = Point { values: Vec::new(), multipliers: vec![0.0; right_sides.len()] };
            return if holds { Ok(point) } else { Err(Error::Infeasible) };
        }
        let mut hessian = self.hessian.clone();
        hessian.nzval.iter_mut().for_each(|value| *value *= curvature);
        let cones = [ZeroConeT(equal.len()), NonnegativeConeT(at_most.len())];
        let settings = accuracy.settings();
        let mut solver =
            DefaultSolver::new(&hessian, costs, &self.matrix, right_sides, &cones, settings)
                .map_err(|error| Error::Unsolved(error.to_string()))?;
        solver.solve();

        let found = solver.solution;
        match found.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => {
                Ok(Point { values: found.x, multipliers: found.z })
            }
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                Err(Error::Infeasible)
            }
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => {
                Err(Error::Unbounded)
            }
            status => Err(Error::Unsolved(status.to_string())),
        }
    }
}
