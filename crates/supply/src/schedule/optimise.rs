//! The linear programme, and the rounds of linearising it.

use flow::Cell;

use super::course::{Course, Runner};
use super::{Error, Horizon, Kernels, Limit, Objective, Problem};
use crate::programme::{Optimum, Programme, Terms, Unsolved};

const MOST_ROUNDS: usize = 30;
/// A linear programme may leap for ever between corners of nearly equal worth, each of which
/// breaks a limit in the full model. After so many rounds its moves are damped, ever harder.
const FREE_ROUNDS: usize = 3;
const FIRST_DAMPING: f64 = 1e-3;
/// A plan holds if no limit is passed by more than this: metres, or a share of the typical rate.
pub(super) const TOLERANCE: f64 = 1e-4;
/// The check of a plan takes so many times the steps that it was made with.
const FINER: usize = 8;

/// A limit in one period, with its price.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Binding {
    /// The limit.
    pub limit: Limit,
    /// The period, from 0.
    pub period: usize,
    /// How much the objective would gain if the limit were eased by one metre, or one m3/s.
    pub price: f64,
}

/// A schedule that holds in the full model.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// The cost; or the firm yield, as a mean rate; or the sum of the rates over the periods.
    pub objective: f64,
    /// By period and well, m3/s.
    pub rates: Vec<Vec<f64>>,
    /// The cells of the wells and limits, in ascending order.
    pub cells: Vec<Cell>,
    /// By period, the head in each of `cells`.
    pub heads: Vec<Vec<f64>>,
    /// The same with no pumping.
    pub unpumped_heads: Vec<Vec<f64>>,
    /// The same as `heads`, with finer time steps.
    pub fine_heads: Vec<Vec<f64>>,
    /// By period, what rivers and springs lose to the pumping.
    pub depletion: Vec<f64>,
    /// Every cell's head, at the start of the first period and the end of the last.
    pub all_heads: [Vec<f64>; 2],
    /// The limits that bind.
    pub binding: Vec<Binding>,
    /// By period, the cost of one more m3/s of demand.
    pub demand_prices: Vec<f64>,
    /// The limit that is passed furthest with finer steps, with that amount as its `price`.
    pub fine_breach: Option<Binding>,
    /// The steps in a period of that check.
    pub fine_steps: usize,
    /// The most that any limit on a head is passed in the full model, in metres.
    pub largest_excess: f64,
    /// The largest discrepancy of a period's water budget, in percent.
    pub worst_discrepancy: f64,
    /// The linear programmes that it took.
    pub rounds: usize,
    /// The kernels about the plan before the last.
    pub kernels: Kernels,
}

/// What one programme looks for.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Aim {
    Asked,
    /// The largest share of the demand, once the whole has proved too much.
    Share,
    /// The least breach of the limits, once even that has failed.
    LeastBreach,
}

struct Round<'a> {
    runner: &'a Runner<'a>,
    unpumped: &'a Course,
    course: &'a Course,
    rates: &'a [f64],
    /// A typical rate, which the variables are counted in.
    unit: f64,
    /// The price of the square of each move from `rates`.
    damping: f64,
}

struct Proposal {
    aim: Aim,
    rates: Vec<f64>,
    objective: f64,
    binding: Vec<Binding>,
    demand_prices: Vec<f64>,
}

impl Problem {
    /// The best schedule. `watch` is told of each round.
    pub fn optimise(&self, watch: &dyn Fn(usize)) -> Result<Plan, Error> {
        let runner = Runner::new(self);
        let mut rates = vec![0.0; self.periods() * self.sources.len()];
        let unpumped = runner.run(&rates, self.steps, None, true)?;
        let capacities =
            self.sources.iter().map(|source| source.rates[1]).filter(|rate| rate.is_normal());
        let unit = self
            .demand
            .iter()
            .flatten()
            .copied()
            .chain(capacities)
            .filter(|&rate| rate > 0.0)
            .reduce(f64::min)
            .unwrap_or(0.01)
            .max(1e-4);
        let (mut course, mut last_objective, mut excess) = (unpumped.clone(), f64::NAN, 0.0);
        for round in 1..=MOST_ROUNDS {
            watch(round);
            let mut proposal = Round {
                runner: &runner,
                unpumped: &unpumped,
                course: &course,
                rates: &rates,
                unit,
                damping: if round > FREE_ROUNDS {
                    FIRST_DAMPING * 8_f64.powi((round - FREE_ROUNDS).min(8) as i32 - 1)
                } else {
                    0.0
                },
            }
            .propose()?;
            let is_still = (proposal.objective - last_objective).abs()
                <= 1e-4 * proposal.objective.abs().max(1e-9)
                || round > MOST_ROUNDS / 2;
            let mut next = runner.run(&proposal.rates, self.steps, Some(&course.heads[0]), true)?;
            // Kernels about a well that has run dry say nothing, so such a step is cut back.
            let mut was_cut = false;
            for _ in (0..8).take_while(|_| proposal.aim != Aim::LeastBreach) {
                if !next.starved {
                    break;
                }
                proposal
                    .rates
                    .iter_mut()
                    .zip(&rates)
                    .for_each(|(rate, old)| *rate = 0.5 * (*rate + old));
                (next, was_cut) =
                    (runner.run(&proposal.rates, self.steps, Some(&course.heads[0]), true)?, true);
            }
            excess = worst_breach(&runner, &next, &unpumped, unit).map_or(0.0, |breach| breach.1);
            if is_still && !was_cut && (excess <= TOLERANCE || proposal.aim == Aim::LeastBreach) {
                return self.conclude(&runner, proposal, next, &unpumped, unit, round);
            }
            (course, rates, last_objective) = (next, proposal.rates, proposal.objective);
        }
        Err(Error::NotSettled(excess))
    }

    fn conclude(
        &self,
        runner: &Runner<'_>,
        proposal: Proposal,
        course: Course,
        unpumped: &Course,
        unit: f64,
        rounds: usize,
    ) -> Result<Plan, Error> {
        let Proposal { aim, rates, objective, binding, demand_prices } = proposal;
        match aim {
            Aim::Asked => {}
            Aim::Share => {
                return Err(Error::DemandTooHigh {
                    share: objective,
                    at_capacity: binding.is_empty(),
                    conflicts: binding,
                });
            }
            Aim::LeastBreach => return Err(Error::LimitsConflict { conflicts: binding }),
        }
        let fine_steps = if self.horizon == Horizon::Steady { 1 } else { FINER * self.steps };
        let fine = runner.run(&rates, fine_steps, Some(&course.heads[0]), false)?;
        let needs_unpumped = runner
            .limits
            .iter()
            .any(|limit| matches!(limit, Limit::Drawdown(..) | Limit::Depletion(_)));
        let fine_unpumped = needs_unpumped
            .then(|| {
                runner.run(&vec![0.0; rates.len()], fine_steps, Some(&unpumped.heads[0]), false)
            })
            .transpose()?;
        let heads = |course: &Course| {
            course.values.iter().map(|values| values[..runner.cells.len()].to_vec()).collect()
        };
        let surface = runner.watched(None);
        Ok(Plan {
            objective,
            rates: rates.chunks(self.sources.len()).map(<[f64]>::to_vec).collect(),
            cells: runner.cells.clone(),
            heads: heads(&course),
            unpumped_heads: heads(unpumped),
            fine_heads: heads(&fine),
            depletion: course
                .values
                .iter()
                .zip(&unpumped.values)
                .map(|(with, without)| with[surface] - without[surface])
                .collect(),
            binding,
            demand_prices,
            fine_breach: worst_breach(
                runner,
                &fine,
                fine_unpumped.as_ref().unwrap_or(unpumped),
                unit,
            )
            .filter(|breach| breach.1 > 10.0 * TOLERANCE)
            .map(|breach| breach.0),
            fine_steps,
            largest_excess: worst_breach(runner, &course, unpumped, f64::INFINITY)
                .map_or(0.0, |breach| breach.1.max(0.0)),
            worst_discrepancy: course.worst_discrepancy,
            rounds,
            kernels: course.kernels,
            all_heads: course.heads,
        })
    }
}

/// What an excess is divided by, to be weighed against metres.
pub(super) fn scale_of(limit: Limit, unit: f64) -> f64 {
    if limit.cell().is_some() { 1.0 } else { unit }
}

/// The limit that is passed furthest, and its scaled excess.
fn worst_breach(
    runner: &Runner<'_>,
    course: &Course,
    unpumped: &Course,
    unit: f64,
) -> Option<(Binding, f64)> {
    let all = (0..course.values.len())
        .flat_map(|period| runner.limits.iter().map(move |&limit| (period, limit)));
    let breach = |(period, limit): (usize, Limit)| {
        let (price, _) = runner.excess(limit, &course.values[period], &unpumped.values[period]);
        (Binding { limit, period, price }, price / scale_of(limit, unit))
    };
    all.map(breach).max_by(|a, b| a.1.total_cmp(&b.1))
}

impl Round<'_> {
    fn propose(&self) -> Result<Proposal, Error> {
        let problem = self.runner.problem;
        let has_demand_to_meet = problem.objective == Objective::Cost && problem.demand.is_some();
        for aim in [Aim::Asked, Aim::Share, Aim::LeastBreach]
            .into_iter()
            .filter(|&aim| aim != Aim::Share || has_demand_to_meet)
        {
            match self.solve(aim) {
                Ok(proposal) => return Ok(proposal),
                Err(Unsolved::Infeasible) => {}
                Err(Unsolved::Unbounded) => return Err(Error::Unbounded),
                // On the very edge of feasibility the solver may prove neither side.
                Err(Unsolved::Numerical(_)) if aim != Aim::LeastBreach => {}
                Err(Unsolved::Numerical(status)) => return Err(Error::Solver(status)),
            }
        }
        Err(Error::Solver("the wells' own limits conflict".to_owned()))
    }

    /// Each limit in each period, as a row on the scaled rates.
    fn rows(&self) -> impl Iterator<Item = (Binding, Terms, f64)> + '_ {
        let Self { runner, unpumped, course, rates, unit, .. } = *self;
        let all = (0..course.values.len())
            .flat_map(move |period| runner.limits.iter().map(move |&limit| (period, limit)));
        all.map(move |(period, limit)| {
            let (excess, sign) =
                runner.excess(limit, &course.values[period], &unpumped.values[period]);
            let (slopes, scale) =
                (course.kernels.row(period, runner.watched(limit.cell())), scale_of(limit, unit));
            let terms: Terms = slopes
                .iter()
                .map(|&slope| sign * f64::from(slope) * unit / scale)
                .enumerate()
                .filter(|term| term.1.abs() > 1e-10)
                .collect();
            let present: f64 =
                terms.iter().map(|&(pulse, slope)| slope * rates[pulse] / unit).sum();
            (Binding { limit, period, price: 0.0 }, terms, present - excess / scale)
        })
    }

    fn solve(&self, aim: Aim) -> Result<Proposal, Unsolved> {
        let (problem, unit) = (self.runner.problem, self.unit);
        let (wells, periods) = (problem.sources.len(), problem.periods());
        let dearest = problem
            .sources
            .iter()
            .map(|source| source.cost.abs())
            .fold(f64::MIN_POSITIVE, f64::max);
        let mut programme = Programme::default();
        let bounds = |pulse: usize| problem.sources[pulse % wells].rates.map(|rate| rate / unit);
        for pulse in 0..wells * periods {
            let cost = match (aim, problem.objective) {
                (Aim::Asked, Objective::Cost) => problem.sources[pulse % wells].cost / dearest,
                (Aim::Asked, Objective::Total) => -1.0,
                _ => 0.0,
            };
            programme.variable(bounds(pulse), cost);
        }
        let pattern =
            |period: usize| problem.demand.as_ref().map_or(1.0, |demand| demand[period] / unit);
        let is_maximised =
            aim == Aim::Share || (aim == Aim::Asked && problem.objective == Objective::FirmYield);
        let multiple = is_maximised.then(|| programme.variable([0.0, f64::INFINITY], -1.0));
        let mut demand_rows = Vec::new();
        for period in 0..periods {
            let mut terms: Terms =
                (period * wells..(period + 1) * wells).map(|pulse| (pulse, 1.0)).collect();
            terms.extend(multiple.map(|multiple| (multiple, -pattern(period))));
            match (multiple, &problem.demand, aim, problem.objective) {
                (Some(_), ..) => drop(programme.equal(terms, 0.0)),
                (_, Some(_), Aim::Asked, Objective::Cost) => {
                    demand_rows.push(programme.equal(terms, pattern(period)))
                }
                (_, Some(_), Aim::Asked, _) => drop(programme.at_most(terms, pattern(period))),
                _ => {}
            }
        }
        let mut limit_rows = Vec::new();
        for (binding, mut terms, room) in self.rows() {
            // A row that no rates could reach only slows the solver.
            if terms
                .iter()
                .map(|&(pulse, slope)| slope * bounds(pulse)[usize::from(slope > 0.0)])
                .sum::<f64>()
                > room
            {
                let breach = (aim == Aim::LeastBreach)
                    .then(|| programme.variable([0.0, f64::INFINITY], 1.0));
                terms.extend(breach.map(|breach| (breach, -1.0)));
                limit_rows.push((binding, programme.at_most(terms, room), breach));
            }
        }

        let costs: Vec<f64> = programme.costs.iter().map(|cost| cost[0]).collect();
        let damping = self.damping / if is_maximised { self.rates.len() as f64 } else { 1.0 };
        for (cost, rate) in programme.costs.iter_mut().zip(self.rates) {
            *cost = [cost[0] - 2.0 * damping * rate / unit, damping];
        }

        let Optimum { values, prices } = programme.solve()?;
        let objective: f64 = costs.iter().zip(&values).map(|(cost, value)| cost * value).sum();
        // From the programme's objective to the problem's.
        let worth = match (aim, problem.objective) {
            (Aim::Asked, Objective::Cost) => dearest * unit,
            (Aim::Asked, Objective::FirmYield) => {
                -unit * (0..periods).map(pattern).sum::<f64>() / periods as f64
            }
            (Aim::Asked, Objective::Total) => -unit,
            (Aim::Share, _) => -1.0,
            (Aim::LeastBreach, _) => 1.0,
        };
        let largest_price = limit_rows.iter().map(|row| prices[row.1]).fold(1.0, f64::max);
        let priced = |(binding, row, breach): (Binding, usize, Option<usize>)| match breach {
            Some(breach) => (values[breach] > 1e-7).then(|| Binding {
                price: values[breach] * scale_of(binding.limit, unit),
                ..binding
            }),
            None => (prices[row] > 1e-6 * largest_price).then(|| Binding {
                price: prices[row] * worth.abs() / scale_of(binding.limit, unit),
                ..binding
            }),
        };
        // An interior-point method stops just short of a bound; a person expects to see it met.
        let snapped = |pulse: usize| {
            bounds(pulse)
                .into_iter()
                .find(|bound| (values[pulse] - bound).abs() < 1e-7)
                .unwrap_or(values[pulse])
                * unit
        };
        Ok(Proposal {
            aim,
            rates: (0..wells * periods).map(snapped).collect(),
            objective: objective * worth,
            binding: limit_rows.into_iter().filter_map(priced).collect(),
            demand_prices: demand_rows.into_iter().map(|row| -prices[row] * dearest).collect(),
        })
    }
}
