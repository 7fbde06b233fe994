//! Linear and quadratic programmes, put together a row at a time and solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

/// Variables, each with its coefficient.
pub(crate) type Terms = Vec<(usize, f64)>;

/// A minimisation. Callers scale it so that variables and rows are of order one.
#[derive(Debug, Clone, Default)]
pub(crate) struct Programme {
    /// For each variable, the cost of it and of its square.
    pub costs: Vec<[f64; 2]>,
    /// Terms, the right-hand side, and whether the two are equal and not just `≤`.
    rows: Vec<(Terms, f64, bool)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Optimum {
    pub values: Vec<f64>,
    /// For each row, how much the objective would fall for one more on its right-hand side.
    pub prices: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Unsolved {
    Infeasible,
    Unbounded,
    Numerical(String),
}

impl Programme {
    /// Adds a variable within `bounds`, which may be infinite.
    pub fn variable(&mut self, [lowest, highest]: [f64; 2], cost: f64) -> usize {
        let index = self.costs.len();
        self.costs.push([cost, 0.0]);
        if lowest == highest {
            self.equal(vec![(index, 1.0)], lowest);
        } else {
            self.at_most(vec![(index, -1.0)], -lowest);
            self.at_most(vec![(index, 1.0)], highest);
        }
        index
    }

    /// Adds a row, and gives its number. An infinite limit is no limit.
    pub fn at_most(&mut self, terms: Terms, limit: f64) -> usize {
        self.rows.push((terms, limit, false));
        self.rows.len() - 1
    }

    pub fn equal(&mut self, terms: Terms, value: f64) -> usize {
        self.rows.push((terms, value, true));
        self.rows.len() - 1
    }

    pub fn solve(&self) -> Result<Optimum, Unsolved> {
        let mut order: Vec<usize> =
            (0..self.rows.len()).filter(|&row| self.rows[row].1 < f64::INFINITY).collect();
        order.sort_by_key(|&row| !self.rows[row].2);
        let equalities = order.iter().filter(|&&row| self.rows[row].2).count();
        let (mut rows, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (position, &row) in order.iter().enumerate() {
            for &(column, value) in self.rows[row].0.iter().filter(|term| term.1 != 0.0) {
                rows.push(position);
                columns.push(column);
                values.push(value);
            }
        }
        let size = self.costs.len();
        let matrix = CscMatrix::new_from_triplets(order.len(), size, rows, columns, values);
        let squared: Vec<usize> = (0..size).filter(|&index| self.costs[index][1] > 0.0).collect();
        let squares = CscMatrix::new_from_triplets(
            size,
            size,
            squared.clone(),
            squared.clone(),
            squared.iter().map(|&index| 2.0 * self.costs[index][1]).collect(),
        );
        let (linear, limits): (Vec<f64>, Vec<f64>) = (
            self.costs.iter().map(|cost| cost[0]).collect(),
            order.iter().map(|&row| self.rows[row].1).collect(),
        );
        // One thread, so that the plan does not depend on how many there are.
        let settings = DefaultSettings {
            verbose: false,
            max_threads: 1,
            tol_gap_abs: 1e-10,
            tol_gap_rel: 1e-10,
            tol_feas: 1e-10,
            ..DefaultSettings::default()
        };
        let cones = [ZeroConeT(equalities), NonnegativeConeT(order.len() - equalities)];
        let mut solver = DefaultSolver::new(&squares, &linear, &matrix, &limits, &cones, settings)
            .map_err(|error| Unsolved::Numerical(error.to_string()))?;
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => {
                let mut prices = vec![0.0; self.rows.len()];
                order.iter().zip(&solver.solution.z).for_each(|(&row, &price)| prices[row] = price);
                Ok(Optimum { values: solver.solution.x, prices })
            }
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                Err(Unsolved::Infeasible)
            }
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => {
                Err(Unsolved::Unbounded)
            }
            status => Err(Unsolved::Numerical(status.to_string())),
        }
    }
}
