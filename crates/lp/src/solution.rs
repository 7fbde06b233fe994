//! What solving a programme gives.

use crate::programme::{Constraint, Variable};

/// An optimum, with its shadow prices.
///
/// Its methods give NaN for a handle that its programme did not have.
#[derive(Debug, Clone, PartialEq)]
pub struct Solution {
    pub(crate) objective: f64,
    pub(crate) bound: f64,
    pub(crate) values: Vec<f64>,
    pub(crate) shadow_prices: Vec<f64>,
    pub(crate) is_certified: bool,
}

impl Solution {
    /// The least value of the objective.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// A value that no feasible point is under. It is less than the objective only where a search
    /// over integer variables was cut short, and the values are then the best that it found.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Whether the values and the shadow prices were checked, apart from the solver, and prove that
    /// this is an optimum. Only [`Accuracy::Certified`](crate::Accuracy::Certified) checks them.
    pub fn is_certified(&self) -> bool {
        self.is_certified
    }

    /// The value of a variable.
    pub fn value(&self, variable: Variable) -> f64 {
        self.values.get(variable.0).copied().unwrap_or(f64::NAN)
    }

    /// The values of all variables, in the order in which they were added.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The derivative of the least objective by the constraint's right-hand side. It is negative
    /// for an `at_most` that binds, positive for an `at_least`, and zero for one that is slack.
    pub fn shadow_price(&self, constraint: Constraint) -> f64 {
        self.shadow_prices.get(constraint.0).copied().unwrap_or(f64::NAN)
    }
}

/// Why there is no optimum.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Proved to have no feasible point.
    #[error("the constraints cannot all hold")]
    Infeasible,
    /// Proved to have no least value.
    #[error("the objective has no least value")]
    Unbounded,
    /// Nothing was proved, for the reason given. That happens on the very edge of feasibility.
    #[error("{0}")]
    Unsolved(String),
    /// The programme was not stated properly, and was not tried.
    #[error(
        "a coefficient is not finite, a limit is NaN, a handle is of another programme, or integer variables have a quadratic objective"
    )]
    Malformed,
}
