//! The problem linearised about one plan, and what solving that gives.

use super::renewal::Renewal;
use crate::schedule::plan::Binding;
use crate::schedule::transient::{Simulator, TransientRun};

/// What one programme looks for. Each is tried if the one before is infeasible.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// The problem's own objective.
    Requested,
    /// The largest share of the demand.
    LargestShare,
    /// The least departure from the demand, where something forces more pumping than a share.
    NearestDemand,
    /// The least violation of the limits.
    LeastViolation,
}

/// The problem linearised about a plan.
#[derive(Clone, Copy)]
pub(super) struct Subproblem<'a> {
    pub simulator: &'a Simulator<'a>,
    pub unpumped: &'a TransientRun,
    pub renewals: &'a [Renewal],
    pub typical_rate: f64,
    /// The plan, and its run.
    pub rates: &'a [f64],
    pub run: &'a TransientRun,
    /// The weight of the proximal term: the price of the square of each move from `rates`.
    pub damping: f64,
}

/// The optimum of a subproblem, in the problem's units.
#[derive(Clone)]
pub(super) struct Proposal {
    pub goal: Goal,
    pub rates: Vec<f64>,
    pub objective: f64,
    /// Whether the programme's dual proves that these rates are its optimum.
    pub is_certified: bool,
    /// With shadow prices; or for [`Goal::LeastViolation`], with violations.
    pub binding: Vec<Binding>,
    pub demand_prices: Vec<f64>,
}
