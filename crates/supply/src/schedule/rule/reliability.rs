//! The rule run through the full model, over a record of recharge.

use flow::{Simulation, Solution};

use super::linear::{Rule, adjustable, check_plan};
use crate::input::{Range, require_some};
use crate::schedule::error::Error;
use crate::schedule::optimisation::CHECK_TOLERANCE;
use crate::schedule::plan::Plan;
use crate::schedule::problem::{Horizon, Problem};
use crate::schedule::state::State;
use crate::schedule::transient::Simulator;
use crate::watch::{Stage, UNWATCHED, Watch};

/// The planned total is supplied if no more than this share of it is missing.
const SUPPLY_TOLERANCE: f64 = 1e-4;

/// The reliability of a rule over a record.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Achieved {
    /// The periods that were run.
    pub periods: usize,
    /// The share of them in which the planned total was supplied.
    pub supplied: f64,
    /// The share in which every limit was kept.
    pub within_limits: f64,
    /// The share in which both were so.
    pub both: f64,
}

impl Problem {
    /// Runs the rule through the full model over a `record` of factors on recharge. A cycle runs
    /// on unbroken; any other horizon starts afresh each time that it ends.
    pub fn try_rule(&self, plan: &Plan, rule: &Rule, record: &[f64]) -> Result<Achieved, Error> {
        self.try_rule_watched(plan, rule, record, UNWATCHED)
    }

    /// The same, but it ends with [`Error::Stopped`] once `watch` breaks: the start of a record is
    /// no fair sample of it.
    pub fn try_rule_watched(
        &self,
        plan: &Plan,
        rule: &Rule,
        record: &[f64],
        watch: Watch<'_>,
    ) -> Result<Achieved, Error> {
        let simulator = Simulator::new(self)?;
        check_plan(&simulator, plan)?;
        rule.check(&simulator)?;
        require_some("period in the record", record.len())?;
        Range::Finite.check("a factor in the record", record)?;

        let mut operation = Operation::new(simulator, plan, rule)?;
        let mut results = Vec::with_capacity(record.len());
        for (index, &recharge) in record.iter().enumerate() {
            if watch(Stage::RuleTrial, index as f64 / record.len() as f64).is_break() {
                return Err(Error::Stopped);
            }
            let period = index % self.periods();
            if index == 0 || (period == 0 && self.horizon != Horizon::Cycle) {
                operation.restart()?;
            }
            results.push(operation.run_period(period, recharge)?);
        }
        let share = |counts: fn(&&PeriodResult) -> bool| {
            results.iter().filter(counts).count() as f64 / results.len() as f64
        };
        Ok(Achieved {
            periods: results.len(),
            supplied: share(|result| result.is_supplied),
            within_limits: share(|result| result.is_within_limits),
            both: share(|result| result.is_supplied && result.is_within_limits),
        })
    }
}

struct PeriodResult {
    is_supplied: bool,
    is_within_limits: bool,
}

/// The aquifer under the rule.
struct Operation<'a> {
    simulator: Simulator<'a>,
    plan: &'a Plan,
    rule: &'a Rule,
    pumped: Simulation<'a>,
    /// Only if a limit is measured from it.
    unpumped: Option<Unpumped<'a>>,
    /// The wells, cheapest first.
    merit_order: Vec<usize>,
    adjustable: Vec<Vec<bool>>,
}

/// The same aquifer without the scheduled wells.
struct Unpumped<'a> {
    simulation: Simulation<'a>,
    initial: State,
}

impl<'a> Operation<'a> {
    fn new(simulator: Simulator<'a>, plan: &'a Plan, rule: &'a Rule) -> Result<Self, Error> {
        let problem = simulator.problem;
        let pumped = simulator.simulation(Some(&State::at_start_of(plan)))?;
        let unpumped = if simulator.outputs.has_relative_limits() {
            let run = simulator.simulate(&vec![0.0; problem.decisions()], problem.steps, None)?;
            let simulation = simulator.simulation(None)?;
            Some(Unpumped { simulation, initial: run.initial })
        } else {
            None
        };
        let mut merit_order: Vec<usize> = (0..problem.sources.len()).collect();
        merit_order.sort_by(|&a, &b| problem.sources[a].cost.total_cmp(&problem.sources[b].cost));
        Ok(Self {
            simulator,
            plan,
            rule,
            pumped,
            unpumped,
            merit_order,
            adjustable: adjustable(problem, plan),
        })
    }

    fn restart(&mut self) -> Result<(), Error> {
        State::at_start_of(self.plan).restore(&mut self.pumped)?;
        if let Some(Unpumped { simulation, initial }) = &mut self.unpumped {
            initial.restore(simulation)?;
        }
        Ok(())
    }

    /// What the rule allows each well, from the present heads and this factor on recharge.
    fn available(&self, period: usize, recharge: f64) -> Vec<f64> {
        let (problem, rule, heads) = (self.simulator.problem, self.rule, self.pumped.heads());
        let above_plan: Vec<f64> = (rule.cells.iter().zip(&rule.starting_heads[period]))
            .map(|(&cell, planned)| heads[cell] - planned)
            .collect();
        let mut available = self.plan.rates[period].clone();
        let is_adjustable = &self.adjustable[period];
        for (well, rate) in available.iter_mut().enumerate().filter(|it| is_adjustable[it.0]) {
            let by_head = rule.by_head[period][well].iter().zip(&above_plan);
            let more = by_head.map(|(gain, rise)| gain * rise).sum::<f64>()
                + rule.by_recharge[period][well] * (recharge - problem.recharge[period]);
            let [lowest, highest] = problem.sources[well].rates;
            *rate = (*rate + more).max(lowest).min(highest);
        }
        available
    }

    /// Each well gives its planned rate if it can, and the cheapest make up for those that cannot.
    fn dispatch(&self, planned: &[f64], available: &[f64]) -> Vec<f64> {
        let mut rates: Vec<f64> = planned.iter().zip(available).map(|(a, &b)| a.min(b)).collect();
        let commitment: f64 = planned.iter().sum();
        for &well in &self.merit_order {
            let missing = (commitment - rates.iter().sum::<f64>()).max(0.0);
            rates[well] = (rates[well] + missing).min(available[well]);
        }
        rates
    }

    fn run_period(&mut self, period: usize, recharge: f64) -> Result<PeriodResult, Error> {
        let planned = &self.plan.rates[period];
        let rates = self.dispatch(planned, &self.available(period, recharge));
        let simulator = &self.simulator;
        let solution = advance(simulator, &mut self.pumped, period, recharge, &rates)?;
        let with = simulator.outputs.read(&solution);
        let without = match &mut self.unpumped {
            Some(idle) => simulator.outputs.read(&advance(
                simulator,
                &mut idle.simulation,
                period,
                recharge,
                &[],
            )?),
            None => with.clone(),
        };
        let commitment: f64 = planned.iter().sum();
        let delivered: f64 = simulator.delivered(&solution).iter().sum();
        let moved: f64 = planned.iter().map(|rate| rate.abs()).sum();
        let mut violations = simulator.outputs.violations(period, &rates, [&with, &without]);
        Ok(PeriodResult {
            is_supplied: delivered >= commitment - SUPPLY_TOLERANCE * moved,
            is_within_limits: violations
                .all(|it| it.price <= CHECK_TOLERANCE * it.limit.scale(moved)),
        })
    }
}

/// One period, at the plan's own time steps.
fn advance(
    simulator: &Simulator<'_>,
    simulation: &mut Simulation<'_>,
    period: usize,
    recharge: f64,
    rates: &[f64],
) -> Result<Solution, Error> {
    simulator.run_period(
        simulation,
        period,
        (recharge, rates),
        simulator.problem.steps,
        &mut |_| {},
    )
}
