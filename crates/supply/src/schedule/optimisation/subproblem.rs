//! The problem linearised about one plan, and what solving that gives.

use super::choice::Choice;
use super::formulation::Formulation;
use super::renewal::Renewal;
use crate::schedule::accounts::Decisions;
use crate::schedule::error::Error;
use crate::schedule::plan::Binding;
use crate::schedule::problem::Objective;
use crate::schedule::transient::{Simulator, TransientRun};

/// What one programme looks for. Each is tried if the one before is infeasible.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    pub choice: &'a Choice,
    pub open: Option<Open<'a>>,
}

/// The wells that a programme itself puts in use or not.
#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    pub wells: &'a [usize],
    /// What it may not choose again: for each earlier choice, whether each well was in use.
    pub tried: &'a [Vec<bool>],
}

/// The optimum of a subproblem, in the problem's units.
#[derive(Clone)]
pub(super) struct Proposal {
    pub goal: Goal,
    pub decisions: Decisions,
    pub objective: f64,
    pub is_maximised: bool,
    /// How much better the optimum may be, where branch and cut was cut short.
    pub unproved: f64,
    /// Whether the programme's dual proves that these rates are its optimum.
    pub is_certified: bool,
    /// With shadow prices; or for [`Goal::LeastViolation`], with violations.
    pub binding: Vec<Binding>,
    pub demand_prices: Vec<f64>,
}

impl Subproblem<'_> {
    /// Solves for the first goal that is feasible.
    pub fn solve(&self) -> Result<Proposal, Error> {
        let proposal = self.solve_until(Goal::LeastViolation)?;
        proposal.ok_or_else(|| Error::Solver("the wells' own limits conflict".to_owned()))
    }

    /// The same, if any up to the `last` is.
    pub fn solve_until(&self, last: Goal) -> Result<Option<Proposal>, Error> {
        let problem = self.simulator.problem;
        let breaks_count =
            self.open.is_none() && problem.counts(&self.choice.in_use).any(|it| it.price > 0.0);
        let goals: &[Goal] = if breaks_count {
            &[Goal::LeastViolation]
        } else if problem.objective == Objective::Cost && problem.demand.is_some() {
            &[Goal::Requested, Goal::LargestShare, Goal::NearestDemand, Goal::LeastViolation]
        } else {
            &[Goal::Requested, Goal::LeastViolation]
        };
        for &goal in goals.iter().filter(|&&goal| goal <= last) {
            match Formulation::new(self, goal).solve() {
                Ok(proposal) => return Ok(Some(proposal)),
                Err(lp::Error::Infeasible) => {}
                Err(lp::Error::Unbounded) => return Err(Error::Unbounded),
                // On the very edge of feasibility the interior-point method may prove neither side.
                Err(lp::Error::Unsolved(_)) if goal != last && self.open.is_none() => {}
                Err(error @ (lp::Error::Unsolved(_) | lp::Error::Malformed)) => {
                    return Err(Error::Solver(error.to_string()));
                }
            }
        }
        Ok(None)
    }
}
