//! Successive linear programming, until a plan holds in the full model.

mod formulation;
mod renewal;
mod scales;
mod shortening;
mod subproblem;

use renewal::{Renewal, renewals};
use scales::typical_rate;
use subproblem::{Goal, Proposal, Subproblem};

use super::error::Error;
use super::plan::{Binding, Plan};
use super::problem::{Horizon, Problem};
use super::transient::{Simulator, TransientRun};
use crate::watch::{Stage, Watch};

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

/// The check of a plan takes so many times the time steps that it was made with.
const TIME_STEP_REFINEMENT: usize = 8;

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
        let Search { incumbent, iterations, finished } = optimiser.iterate(goes_on)?;
        match incumbent {
            Some(held) if held.proposal.goal == Goal::Requested => {
                optimiser.verified_plan(held, iterations, finished)
            }
            // A search that was stopped says nothing of whether there is a plan.
            _ if !finished => Err(Error::Stopped),
            Some(held) => Err(infeasibility(self, held.proposal)),
            None => Err(Error::NotSettled),
        }
    }
}

/// How the iteration ended.
struct Search {
    incumbent: Option<Incumbent>,
    iterations: usize,
    finished: bool,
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
    run: TransientRun,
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

    fn propose(&self, rates: &[f64], run: &TransientRun, damping: f64) -> Result<Proposal, Error> {
        let Self { simulator, unpumped, renewals, .. } = self;
        let typical_rate = self.typical_rate;
        Subproblem { simulator, unpumped, renewals, typical_rate, rates, run, damping }.solve()
    }

    /// `goes_on` is asked before each iteration. The first is made whatever it says, to have
    /// something to give.
    fn iterate(&self, goes_on: &dyn Fn(usize) -> bool) -> Result<Search, Error> {
        let (mut current, mut last_proposal) = (self.idle(), None);
        let (mut incumbent, mut iterations, mut damping) = (None, 0, 0.0);
        let (mut last_objective, mut last_violation) = (f64::NAN, f64::INFINITY);
        while iterations < MOST_ITERATIONS {
            if !goes_on(iterations + 1)
                && let Some(proposal) = last_proposal
            {
                let incumbent = incumbent.or_else(|| self.cut_back(proposal, &current));
                return Ok(Search { incumbent, iterations, finished: false });
            }
            iterations += 1;
            let proposal = self.propose(&current.rates, &current.run, damping)?;
            let Some(next) = self.backtrack(&current, &proposal.rates) else {
                if incumbent.is_none() && proposal.goal != Goal::Requested {
                    return Err(infeasibility(self.problem, proposal));
                }
                break;
            };
            current = next;
            let violation = self.scaled_violation(&current.run);
            let holds = violation <= FEASIBILITY_TOLERANCE || proposal.goal == Goal::LeastViolation;
            let is_full_step = current.step_length == 1.0;
            let is_stationary = is_full_step
                && (proposal.objective - last_objective).abs()
                    <= OBJECTIVE_TOLERANCE * proposal.objective.abs().max(LEAST_OBJECTIVE);
            (last_objective, last_proposal) = (proposal.objective, Some(proposal.clone()));
            if holds && let Some(proposal) = self.as_reached(proposal, &current) {
                let has_converged =
                    is_stationary && damping <= LEAST_DAMPING && proposal.is_certified;
                incumbent = Some(Incumbent { proposal, run: current.run.clone(), has_converged });
                if is_stationary {
                    break;
                }
            }
            if iterations >= UNDAMPED_ITERATIONS {
                let is_closer = is_full_step && violation < PROGRESS_RATIO * last_violation;
                let factor = if holds || is_closer { DAMPING_DECREASE } else { DAMPING_INCREASE };
                damping = (damping * factor).clamp(LEAST_DAMPING, MOST_DAMPING);
            }
            last_violation = violation;
        }
        Ok(Search { incumbent, iterations, finished: true })
    }

    /// No pumping.
    fn idle(&self) -> Iterate {
        let rates = vec![0.0; self.problem.decisions()];
        Iterate { rates, run: self.unpumped.clone(), step_length: 1.0 }
    }

    fn scaled_violation(&self, run: &TransientRun) -> f64 {
        let worst = self.worst_violation(run, &self.unpumped, self.typical_rate);
        worst.map_or(0.0, |worst| worst.scaled)
    }

    /// With an infinite `rate_unit`, only the limits on heads count.
    fn worst_violation(
        &self,
        pumped: &TransientRun,
        unpumped: &TransientRun,
        rate_unit: f64,
    ) -> Option<Violation> {
        (self.simulator.violations(pumped, unpumped).into_iter())
            .map(|of| Violation { of, scaled: of.price / of.limit.scale(rate_unit) })
            .max_by(|a, b| a.scaled.total_cmp(&b.scaled))
    }

    /// The share by which an undamped programme would still better the incumbent's objective.
    fn unreached_gain(&self, Incumbent { proposal, run, has_converged }: &Incumbent) -> f64 {
        if *has_converged {
            return 0.0;
        }
        let undamped =
            self.propose(&proposal.rates, run, 0.0).ok().filter(|best| best.is_certified);
        undamped.map_or(f64::INFINITY, |best| (best.objective / proposal.objective - 1.0).abs())
    }

    /// Runs the incumbent again with finer time steps, and gathers what is known of it.
    fn verified_plan(
        &self,
        incumbent: Incumbent,
        iterations: usize,
        finished: bool,
    ) -> Result<Plan, Error> {
        let Self { problem, simulator, unpumped, .. } = self;
        let unreached_gain = if finished { self.unreached_gain(&incumbent) } else { f64::INFINITY };
        let Incumbent { proposal, run, .. } = incumbent;
        let is_steady = problem.horizon == Horizon::Steady;
        let fine_steps =
            if is_steady { 1 } else { problem.steps.saturating_mul(TIME_STEP_REFINEMENT) };
        let fine = simulator.simulate(&proposal.rates, fine_steps, Some(&run.initial))?;
        let no_pumping = vec![0.0; problem.decisions()];
        let fine_unpumped = (simulator.has_relative_limits())
            .then(|| simulator.simulate(&no_pumping, fine_steps, Some(&unpumped.initial)))
            .transpose()?;
        let fine_unpumped = fine_unpumped.as_ref().unwrap_or(unpumped);

        let surface_water = simulator.output_of(None);
        let heads = |run: &TransientRun| {
            run.outputs.iter().map(|outputs| outputs[..surface_water].to_vec()).collect()
        };
        Ok(Plan {
            objective: proposal.objective,
            rates: proposal.rates.chunks(problem.sources.len()).map(<[f64]>::to_vec).collect(),
            cells: simulator.cells.clone(),
            heads: heads(&run),
            unpumped_heads: heads(unpumped),
            fine_heads: heads(&fine),
            depletion: (run.outputs.iter().zip(&unpumped.outputs))
                .map(|(with, without)| with[surface_water] - without[surface_water])
                .collect(),
            binding: proposal.binding,
            demand_prices: proposal.demand_prices,
            fine_breach: (self.worst_violation(&fine, fine_unpumped, self.typical_rate))
                .and_then(|worst| (worst.scaled > CHECK_TOLERANCE).then_some(worst.of)),
            fine_steps,
            largest_excess: (self.worst_violation(&run, unpumped, f64::INFINITY))
                .map_or(0.0, |worst| worst.scaled.max(0.0)),
            worst_discrepancy: run.worst_discrepancy,
            unreached_gain,
            finished,
            rounds: iterations,
            kernels: run.responses,
            all_heads: [run.initial.heads, run.final_heads],
            initial_unknowns: run.initial.unknowns,
        })
    }
}

/// How far a limit is violated.
struct Violation {
    of: Binding,
    /// In metres, or as a share of a rate.
    scaled: f64,
}

/// What the optimum for another goal than the requested one says about why there is no plan.
fn infeasibility(problem: &Problem, proposal: Proposal) -> Error {
    let Proposal { goal, rates, objective, binding: conflicts, .. } = proposal;
    match goal {
        Goal::LargestShare => Error::DemandTooHigh { share: objective.max(0.0), conflicts },
        Goal::NearestDemand => {
            let totals = rates.chunks(problem.sources.len()).map(|rates| rates.iter().sum::<f64>());
            let (period, surplus) = (totals.zip(problem.demand.iter().flatten()))
                .map(|(total, demand)| total - demand)
                .enumerate()
                .max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()))
                .unwrap_or_default();
            Error::DemandMissed { period, surplus, conflicts }
        }
        Goal::Requested | Goal::LeastViolation => Error::LimitsConflict { conflicts },
    }
}
