//! The plan that a search ended with, checked and gathered; or why there is none.

use super::subproblem::{Goal, Proposal};
use super::{CHECK_TOLERANCE, Incumbent, Iterate, LEAST_OBJECTIVE, Optimiser, Search};
use crate::schedule::error::Error;
use crate::schedule::plan::{Plan, Reading};
use crate::schedule::problem::{Horizon, Objective, Problem};
use crate::schedule::transient::TransientRun;

/// The check of a plan takes so many times the time steps that it was made with.
const TIME_STEP_REFINEMENT: usize = 8;

impl Optimiser<'_> {
    /// The share by which an undamped programme would still better the incumbent's objective. A
    /// plan from a shortened step has no binding limits of its own, and is given that programme's.
    fn unreached_gain(&self, incumbent: &mut Incumbent) -> f64 {
        let Incumbent { proposal, iterate, has_converged } = incumbent;
        if *has_converged {
            return 0.0;
        }
        let choice = self.rested(proposal.decisions.in_use.clone(), iterate);
        let undamped = self.subproblem(iterate, &choice, 0.0).solve().ok();
        let Some(best) = undamped.filter(|best| best.is_certified && best.goal == proposal.goal)
        else {
            return f64::INFINITY;
        };
        if iterate.step_length < 1.0 {
            proposal.binding = best.binding;
        }
        (best.objective - proposal.objective).abs() / proposal.objective.abs().max(LEAST_OBJECTIVE)
    }

    /// Runs the incumbent again with finer time steps, and gathers what is known of it.
    pub(super) fn verified_plan(
        &self,
        mut incumbent: Incumbent,
        search: &Search,
    ) -> Result<Plan, Error> {
        let Self { problem, simulator, unpumped, .. } = self;
        let unreached_gain =
            if search.is_stopped { f64::INFINITY } else { self.unreached_gain(&mut incumbent) };
        let Incumbent { proposal, iterate, .. } = incumbent;
        let Proposal { mut decisions, objective, binding, demand_prices, .. } = proposal;
        problem.drop_idle_candidates(&decisions.rates, &mut decisions.in_use);
        let choice = self.rested(decisions.in_use.clone(), &iterate);
        let Iterate { rates, run, .. } = iterate;

        let is_steady = problem.horizon == Horizon::Steady;
        let fine_steps =
            if is_steady { 1 } else { problem.steps.saturating_mul(TIME_STEP_REFINEMENT) };
        let fine = simulator.simulate(&rates, fine_steps, Some(&run.initial))?;
        let no_pumping = vec![0.0; problem.decisions()];
        let fine_unpumped = (simulator.outputs.has_relative_limits())
            .then(|| simulator.simulate(&no_pumping, fine_steps, Some(&unpumped.initial)))
            .transpose()?;
        let fine_unpumped = fine_unpumped.as_ref().unwrap_or(unpumped);

        let (wells, surface_water) = (problem.sources.len(), simulator.outputs.surface_water());
        let heads = |run: &TransientRun| {
            run.outputs.iter().map(|outputs| outputs[..surface_water].to_vec()).collect()
        };
        let violations = simulator.violations(&rates, &run, unpumped);
        let in_metres = violations.iter().filter_map(|it| Some(it.price / it.limit.per_metre()?));
        let accounts = problem.accounts(&decisions);
        Ok(Plan {
            objective: match problem.objective {
                Objective::Cost => accounts.cost(),
                Objective::NetBenefit => accounts.revenue - accounts.cost(),
                Objective::FirmYield | Objective::Total => objective,
            },
            rates: rates.chunks(wells).map(<[f64]>::to_vec).collect(),
            built: (problem.sources.iter().zip(&decisions.in_use))
                .map(|(well, &is_in_use)| well.build_cost.map(|_| is_in_use))
                .collect(),
            volume: problem.total_supply(&decisions) * problem.period_length,
            accounts,
            readings: [self.readings(&run), problem.group_readings(&decisions)].concat(),
            imports: decisions.imports,
            works: (0..problem.decisions())
                .map(|decision| choice.works(problem, decision / wells, decision % wells))
                .collect(),
            cells: simulator.outputs.cells.clone(),
            heads: heads(&run),
            unpumped_heads: heads(unpumped),
            fine_heads: heads(&fine),
            depletion: (run.outputs.iter().zip(&unpumped.outputs))
                .map(|(with, without)| with[surface_water] - without[surface_water])
                .collect(),
            binding,
            demand_prices,
            fine_breach: (self.worst_violation(&rates, &fine, fine_unpumped))
                .and_then(|worst| (worst.scaled > CHECK_TOLERANCE).then_some(worst.of)),
            fine_steps,
            largest_excess: in_metres.fold(0.0, f64::max),
            worst_discrepancy: run.worst_discrepancy,
            unreached_gain: unreached_gain.max(search.choice_gap),
            choice_gap: search.choice_gap,
            finished: !search.is_stopped,
            rounds: search.iterations,
            kernels: run.responses,
            all_heads: [run.initial.heads, run.final_heads],
            initial_unknowns: run.initial.unknowns,
        })
    }

    fn readings(&self, run: &TransientRun) -> Vec<Reading> {
        let outputs = &self.simulator.outputs;
        let reading = |(position, &measure)| {
            let [values, unpumped] = [run, &self.unpumped]
                .map(|run| run.outputs.iter().map(|all| all[outputs.measure(position)]).collect());
            Reading { measure, values, unpumped }
        };
        outputs.measures.iter().enumerate().map(reading).collect()
    }
}

/// What the optimum for another goal than the requested one says about why there is no plan.
pub(super) fn infeasibility(problem: &Problem, proposal: Proposal) -> Error {
    let Proposal { goal, decisions, objective, binding: conflicts, .. } = proposal;
    match goal {
        Goal::LargestShare => Error::DemandTooHigh { share: objective.max(0.0), conflicts },
        Goal::NearestDemand => {
            let (period, surplus) = (problem.demand.iter().flatten().take(problem.periods()))
                .enumerate()
                .map(|(period, demand)| (period, decisions.supply(period) - demand))
                .max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()))
                .unwrap_or_default();
            Error::DemandMissed { period, surplus, conflicts }
        }
        Goal::Requested | Goal::LeastViolation => Error::LimitsConflict { conflicts },
    }
}
