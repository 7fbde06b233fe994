//! Steps that go only part of the way to a proposal.

use super::subproblem::{Goal, Proposal};
use super::{FEASIBILITY_TOLERANCE, Incumbent, Iterate, Optimiser};
use crate::schedule::problem::Objective;
use crate::schedule::source::Source;

/// The lengths that are tried for a step that runs a well dry, each half of the last.
const BACKTRACKS: usize = 10;

impl Optimiser<'_> {
    /// Goes as far towards `target` as the aquifer can bear. Responses about a well that has run
    /// dry say nothing, so such a step is halved.
    pub(super) fn backtrack(&self, from: &Iterate, target: &[f64]) -> Option<Iterate> {
        let lengths = std::iter::successors(Some(1.0), |length| Some(0.5 * length));
        lengths.take(BACKTRACKS).find_map(|length| self.step(from, target, length))
    }

    fn step(&self, from: &Iterate, target: &[f64], step_length: f64) -> Option<Iterate> {
        let rates: Vec<f64> = (from.rates.iter().zip(target))
            .map(|(from, to)| (1.0 - step_length) * from + step_length * to)
            .collect();
        let run = self.simulator.linearise(&rates, Some(&from.run.initial)).ok()?;
        (!run.has_dry_well).then_some(Iterate { rates, run, step_length })
    }

    /// The proposal with the rates that its step `reached`, if those too are a plan of its kind.
    /// Part of the way to a yield is a lesser yield, but part of the way to a demand is no plan.
    pub(super) fn as_reached(&self, mut proposal: Proposal, reached: &Iterate) -> Option<Proposal> {
        let problem = self.problem;
        proposal.decisions.rates.clone_from(&reached.rates);
        if reached.step_length == 1.0 || proposal.goal == Goal::LeastViolation {
            return Some(proposal);
        }
        let total = problem.total_supply(&proposal.decisions);
        let objective = match problem.objective {
            Objective::Cost | Objective::NetBenefit => return None,
            Objective::FirmYield => total / problem.periods() as f64,
            Objective::Total => total,
        };
        let may_rest = |well: &Source| well.may_rest() && well.build_cost.is_none();
        let is_plan = problem.sources.iter().all(may_rest)
            && problem.imports.is_empty()
            && problem.groups.is_empty();
        is_plan.then_some(Proposal { objective, binding: Vec::new(), ..proposal })
    }

    /// A plan for a search that is stopped before any has held: the `current` rates, cut back until
    /// the chord from no pumping keeps every limit. Drawdown is convex in the rates, so it lies
    /// under that chord; the full model has the last word.
    pub(super) fn cut_back(&self, proposal: Proposal, current: &Iterate) -> Option<Incumbent> {
        let Self { simulator, unpumped, .. } = self;
        let [idle, pumped] =
            [unpumped, &current.run].map(|run| simulator.violations(&current.rates, run, unpumped));
        let share = (idle.iter().zip(&pumped))
            .filter(|(_, pumped)| pumped.price > 0.0)
            .map(|(idle, pumped)| idle.price / (idle.price - pumped.price))
            .fold(1.0, f64::min);
        let is_of_use = share > 0.0 && share < 1.0 && !self.problem.is_about_money();
        if !is_of_use || proposal.goal != Goal::Requested {
            return None;
        }
        let reached = self.step(&self.idle(), &current.rates, share)?;
        let proposal = self.as_reached(proposal, &reached)?;
        let holds = self.scaled_violation(&reached) <= FEASIBILITY_TOLERANCE;
        holds.then_some(Incumbent { proposal, iterate: reached, has_converged: false })
    }
}
