//! Successive linear programming, until a plan holds in the full model.

mod choice;
mod formulation;
mod renewal;
mod scales;
mod shortening;
mod subproblem;
mod verification;

use choice::Choice;
use renewal::{Renewal, renewals};
use scales::typical_rate;
use subproblem::{Goal, Proposal, Subproblem};
use verification::infeasibility;

use super::error::Error;
use super::plan::{Binding, Plan};
use super::problem::Problem;
use super::transient::{Simulator, TransientRun};
use crate::watch::{Stage, Watch};

/// For one choice of wells.
const MOST_ITERATIONS: usize = 40;
/// Their number is not known ahead. Each is shown to leave this share of the work.
const LEFT_BY_AN_ITERATION: f64 = 0.7;
/// A plan holds if no limit is violated by more than this: metres, or a share of the typical rate.
const FEASIBILITY_TOLERANCE: f64 = 1e-4;
/// The same, for runs that check a plan under other conditions than it was made for.
pub(super) const CHECK_TOLERANCE: f64 = 10.0 * FEASIBILITY_TOLERANCE;
/// The iteration has converged when the objective changes by a smaller share than this.
const OBJECTIVE_TOLERANCE: f64 = 1e-4;
/// A smaller objective counts as this large in that test.
const LEAST_OBJECTIVE: f64 = 1e-9;

/// A linear programme may alternate for ever between vertices of nearly equal worth, each of which
/// violates a limit in the full model. After so many iterations a proximal term damps its moves.
const UNDAMPED_ITERATIONS: usize = 3;
const LEAST_DAMPING: f64 = 1e-3;
const MOST_DAMPING: f64 = 1e4;
/// What the damping is multiplied by after an iteration that made progress, and one that did not.
const DAMPING_DECREASE: f64 = 0.5;
const DAMPING_INCREASE: f64 = 8.0;
/// It is progress to cut the worst violation to this share.
const PROGRESS_RATIO: f64 = 0.5;

impl Problem {
    /// The best schedule. `watch` is told the number of each linearisation.
    pub fn optimise(&self, watch: &dyn Fn(usize)) -> Result<Plan, Error> {
        self.optimise_while(&|iteration| {
            watch(iteration);
            true
        })
    }

    /// The same, until `watch` stops it between two linearisations. The plan is then the last that
    /// held, and is checked like any other.
    pub fn optimise_watched(&self, watch: Watch<'_>) -> Result<Plan, Error> {
        self.optimise_while(&|iteration| {
            watch(Stage::Search, 1.0 - LEFT_BY_AN_ITERATION.powi(iteration as i32)).is_continue()
        })
    }

    fn optimise_while(&self, goes_on: &dyn Fn(usize) -> bool) -> Result<Plan, Error> {
        let optimiser = Optimiser::new(self)?;
        let mut search = optimiser.search(goes_on)?;
        match search.incumbent.take() {
            Some(held) if held.proposal.goal == Goal::Requested => {
                optimiser.verified_plan(held, &search)
            }
            // A search that was stopped says nothing of whether there is a plan.
            _ if search.is_stopped => Err(Error::Stopped),
            // Nor does one that left a choice of wells that might have one.
            Some(held) if search.choice_gap.is_finite() => Err(infeasibility(self, held.proposal)),
            _ => Err(Error::NotSettled),
        }
    }
}

/// How the search stands.
#[derive(Default)]
struct Search {
    /// The best over the choices of wells.
    incumbent: Option<Incumbent>,
    iterations: usize,
    is_stopped: bool,
    /// The share by which another choice might still better the incumbent.
    choice_gap: f64,
}

/// Rates, with their run and response matrix.
#[derive(Clone)]
struct Iterate {
    rates: Vec<f64>,
    run: TransientRun,
    /// The share of the way to its proposal that it went.
    step_length: f64,
}

/// The latest proposal that holds in the full model.
struct Incumbent {
    proposal: Proposal,
    iterate: Iterate,
    /// Whether the objective had stopped changing, with no damping to hold it back.
    has_converged: bool,
}

/// What stays the same through the iteration.
struct Optimiser<'a> {
    problem: &'a Problem,
    simulator: Simulator<'a>,
    unpumped: TransientRun,
    renewals: Vec<Renewal>,
    typical_rate: f64,
}

impl<'a> Optimiser<'a> {
    fn new(problem: &'a Problem) -> Result<Self, Error> {
        let simulator = Simulator::new(problem)?;
        let unpumped = simulator.linearise(&vec![0.0; problem.decisions()], None)?;
        let renewals = renewals(problem, &unpumped.other_wells);
        Ok(Self { problem, simulator, unpumped, renewals, typical_rate: typical_rate(problem) })
    }

    fn subproblem<'s>(
        &'s self,
        at: &'s Iterate,
        choice: &'s Choice,
        damping: f64,
    ) -> Subproblem<'s> {
        let (Self { simulator, unpumped, renewals, .. }, Iterate { rates, run, .. }) = (self, at);
        let (typical_rate, open) = (self.typical_rate, None);
        Subproblem {
            simulator,
            unpumped,
            renewals,
            typical_rate,
            rates,
            run,
            damping,
            choice,
            open,
        }
    }

    /// The best plan with the wells that `choice` has in use. `goes_on` is asked before each
    /// iteration. The first is made whatever it says, to have something to give.
    fn iterate(
        &self,
        mut current: Iterate,
        mut choice: Choice,
        search: &mut Search,
        goes_on: &dyn Fn(usize) -> bool,
    ) -> Result<Incumbent, Error> {
        let (mut incumbent, mut last_proposal, mut damping) = (None, None, 0.0);
        let (mut last_objective, mut last_violation) = (f64::NAN, f64::INFINITY);
        for iteration in 1..=MOST_ITERATIONS {
            if !goes_on(search.iterations + 1)
                && let Some(proposal) = last_proposal
            {
                search.is_stopped = true;
                return incumbent
                    .or_else(|| self.cut_back(proposal, &current))
                    .ok_or(Error::Stopped);
            }
            search.iterations += 1;
            let proposal = self.subproblem(&current, &choice, damping).solve()?;
            let Some(next) = self.backtrack(&current, &proposal.decisions.rates) else {
                if incumbent.is_none() && proposal.goal != Goal::Requested {
                    return Err(infeasibility(self.problem, proposal));
                }
                break;
            };
            current = next;
            let next_choice = self.rested(choice.in_use.clone(), &current);
            let violation = self.scaled_violation(&current);
            let holds = violation <= FEASIBILITY_TOLERANCE || proposal.goal == Goal::LeastViolation;
            let is_full_step = current.step_length == 1.0;
            let is_stationary = is_full_step
                && !next_choice.releases_more_than(&choice)
                && (proposal.objective - last_objective).abs()
                    <= OBJECTIVE_TOLERANCE * proposal.objective.abs().max(LEAST_OBJECTIVE);
            (last_objective, last_proposal) = (proposal.objective, Some(proposal.clone()));
            choice = next_choice;
            if holds && let Some(proposal) = self.as_reached(proposal, &current) {
                let has_converged =
                    is_stationary && damping <= LEAST_DAMPING && proposal.is_certified;
                incumbent = Some(Incumbent { proposal, iterate: current.clone(), has_converged });
                if is_stationary {
                    break;
                }
            }
            if iteration >= UNDAMPED_ITERATIONS {
                let is_closer = is_full_step && violation < PROGRESS_RATIO * last_violation;
                let factor = if holds || is_closer { DAMPING_DECREASE } else { DAMPING_INCREASE };
                damping = (damping * factor).clamp(LEAST_DAMPING, MOST_DAMPING);
            }
            last_violation = violation;
        }
        incumbent.ok_or(Error::NotSettled)
    }

    /// No pumping.
    fn idle(&self) -> Iterate {
        let rates = vec![0.0; self.problem.decisions()];
        Iterate { rates, run: self.unpumped.clone(), step_length: 1.0 }
    }

    fn scaled_violation(&self, at: &Iterate) -> f64 {
        self.worst_violation(&at.rates, &at.run, &self.unpumped).map_or(0.0, |worst| worst.scaled)
    }

    fn worst_violation(
        &self,
        rates: &[f64],
        pumped: &TransientRun,
        unpumped: &TransientRun,
    ) -> Option<Violation> {
        (self.simulator.violations(rates, pumped, unpumped).into_iter())
            .map(|of| Violation { of, scaled: of.price / of.limit.scale(self.typical_rate) })
            .max_by(|a, b| a.scaled.total_cmp(&b.scaled))
    }
}

/// How far a limit is violated.
struct Violation {
    of: Binding,
    /// In metres, or as a share of a rate.
    scaled: f64,
}
