//! The linear programme on the response matrix about one plan.
//!
//! Its variables are the rates over a typical rate, so that they are of order one.

use lp::{Accuracy, Constraint, Programme, Term, Variable};

use super::scales::cost_unit;
use super::subproblem::{Goal, Proposal, Subproblem};
use crate::schedule::error::Error;
use crate::schedule::plan::Binding;
use crate::schedule::problem::{Limit, Objective, Problem};

/// A smaller scaled response is left out of its constraint.
const NEGLIGIBLE_RESPONSE: f64 = 1e-10;
/// An interior-point method stops just short of a bound. A variable so near one is put on it.
const ON_BOUND: f64 = 1e-7;
/// A limit binds if its shadow price is over this share of the largest.
const BINDING_SHARE: f64 = 1e-6;
/// The price of violating a basin's renewal, beside 1 for any other limit. That constraint is exact
/// and the others are not, so it is the last to give way.
const RENEWAL_PENALTY: f64 = 1e4;
/// With so many rates, the dense constraints take most of the time. Those that the present plan
/// keeps by more than this scaled margin are then left out until a proposal violates them.
const LAZY_DECISIONS: usize = 400;
const LAZY_MARGIN: f64 = 0.1;

impl Subproblem<'_> {
    /// Solves for the first goal that is feasible.
    pub fn solve(&self) -> Result<Proposal, Error> {
        let problem = self.simulator.problem;
        let goals: &[Goal] = if problem.objective == Objective::Cost && problem.demand.is_some() {
            &[Goal::Requested, Goal::LargestShare, Goal::NearestDemand, Goal::LeastViolation]
        } else {
            &[Goal::Requested, Goal::LeastViolation]
        };
        for &goal in goals {
            match Formulation::new(self, goal).solve() {
                Ok(proposal) => return Ok(proposal),
                Err(lp::Error::Infeasible) => {}
                Err(lp::Error::Unbounded) => return Err(Error::Unbounded),
                // On the very edge of feasibility the solver may prove neither side.
                Err(lp::Error::Unsolved(_)) if goal != Goal::LeastViolation => {}
                Err(error @ (lp::Error::Unsolved(_) | lp::Error::Malformed)) => {
                    return Err(Error::Solver(error.to_string()));
                }
            }
        }
        Err(Error::Solver("the wells' own limits conflict".to_owned()))
    }
}

/// A limit in one period, as the programme holds it.
struct LimitRow {
    limit: Limit,
    period: usize,
    constraint: Constraint,
    /// The elastic variable that lets it be violated.
    violation: Option<Variable>,
}

/// A subproblem's programme for one goal.
struct Formulation<'a> {
    subproblem: &'a Subproblem<'a>,
    problem: &'a Problem,
    goal: Goal,
    /// What the costs are divided by.
    cost_unit: f64,
    programme: Programme,
    /// Each variable's cost, without the proximal term.
    costs: Vec<f64>,
    /// The first variables.
    rates: Vec<Variable>,
    demands: Vec<Constraint>,
    limits: Vec<LimitRow>,
}

impl<'a> Formulation<'a> {
    fn new(subproblem: &'a Subproblem<'a>, goal: Goal) -> Self {
        let problem = subproblem.simulator.problem;
        let mut new = Self {
            subproblem,
            problem,
            goal,
            cost_unit: cost_unit(problem),
            programme: Programme::new(),
            costs: Vec::new(),
            rates: Vec::new(),
            demands: Vec::new(),
            limits: Vec::new(),
        };
        new.add_rates();
        new.add_demand();
        new.add_limits();
        new.add_renewals();
        new.add_proximal_term();
        new
    }

    fn add_variable(&mut self, [lowest, highest]: [f64; 2], cost: f64) -> Variable {
        self.costs.push(cost);
        self.programme.add_variable(lowest..=highest, cost)
    }

    /// The scaled bounds on one of the rates.
    fn bounds(&self, decision: usize) -> [f64; 2] {
        let sources = &self.problem.sources;
        sources[decision % sources.len()].rates.map(|rate| rate / self.subproblem.typical_rate)
    }

    /// A period's scaled demand; with none, that of a constant rate.
    fn demand(&self, period: usize) -> f64 {
        let demand = self.problem.demand.as_ref();
        demand.map_or(1.0, |demand| demand[period] / self.subproblem.typical_rate)
    }

    /// If the goal is the greatest multiple of the demand, the most that this may be.
    fn greatest_multiple(&self) -> Option<f64> {
        match self.goal {
            Goal::Requested => {
                (self.problem.objective == Objective::FirmYield).then_some(f64::INFINITY)
            }
            Goal::LargestShare => Some(1.0),
            Goal::NearestDemand | Goal::LeastViolation => None,
        }
    }

    fn add_rates(&mut self) {
        let sources = &self.problem.sources;
        for decision in 0..self.problem.decisions() {
            let cost = match self.problem.objective {
                Objective::Cost => sources[decision % sources.len()].cost / self.cost_unit,
                Objective::Total => -1.0,
                Objective::FirmYield => 0.0,
            };
            let cost = if self.goal == Goal::Requested { cost } else { 0.0 };
            let rate = self.add_variable(self.bounds(decision), cost);
            self.rates.push(rate);
        }
    }

    fn add_demand(&mut self) {
        let multiple = self.greatest_multiple().map(|most| self.add_variable([0.0, most], -1.0));
        if multiple.is_none()
            && (self.problem.demand.is_none() || self.goal == Goal::LeastViolation)
        {
            return;
        }
        let wells = self.problem.sources.len();
        for period in 0..self.problem.periods() {
            let rates = &self.rates[period * wells..][..wells];
            let mut total: Vec<Term> = rates.iter().map(|&rate| (rate, 1.0)).collect();
            let demand = self.demand(period);
            if let Some(multiple) = multiple {
                total.push((multiple, -demand));
                self.programme.equal(total, 0.0);
            } else if self.goal == Goal::NearestDemand {
                for sign in [1.0, -1.0] {
                    total.push((self.add_variable([0.0, f64::INFINITY], 1.0), sign));
                }
                self.programme.equal(total, demand);
            } else if self.problem.objective == Objective::Cost {
                self.demands.push(self.programme.equal(total, demand));
            } else {
                self.programme.at_most(total, demand);
            }
        }
    }

    /// Each limit in each period, to first order in the move from the present plan.
    fn add_limits(&mut self) {
        let Subproblem { simulator, unpumped, run, rates, typical_rate, .. } = *self.subproblem;
        for Binding { limit, period, price: violation } in simulator.violations(run, unpumped) {
            let sign = match limit {
                Limit::MinHead(..) | Limit::Drawdown(..) => -1.0,
                Limit::MaxHead(..) | Limit::Depletion(_) => 1.0,
                Limit::Renewal { .. } => continue,
            };
            let scale = limit.scale(typical_rate);
            let responses = run.responses.row(period, simulator.output_of(limit.cell()));
            let slopes: Vec<(usize, f64)> = (responses[..rates.len()].iter())
                .map(|&response| sign * f64::from(response) * typical_rate / scale)
                .enumerate()
                .filter(|(_, slope)| slope.abs() > NEGLIGIBLE_RESPONSE)
                .collect();
            let present: f64 = slopes
                .iter()
                .map(|&(decision, slope)| slope * rates[decision] / typical_rate)
                .sum();
            let constraint = self.add_limit(limit, period, &slopes, present - violation / scale);
            let is_lazy = rates.len() >= LAZY_DECISIONS && violation / scale < -LAZY_MARGIN;
            if let Some(constraint) = constraint.filter(|_| is_lazy) {
                self.programme.make_lazy(constraint);
            }
        }
    }

    fn add_renewals(&mut self) {
        let (wells, periods) = (self.problem.sources.len(), self.problem.periods());
        for renewal in self.subproblem.renewals {
            let mean: Vec<(usize, f64)> = (0..periods)
                .flat_map(|period| renewal.wells.iter().map(move |well| period * wells + well))
                .map(|decision| (decision, 1.0 / periods as f64))
                .collect();
            let most = renewal.rate / self.subproblem.typical_rate;
            self.add_limit(Limit::Renewal { rate: renewal.rate }, 0, &mean, most);
        }
    }

    /// Holds the sum of each decision times its slope to `most`.
    fn add_limit(
        &mut self,
        limit: Limit,
        period: usize,
        slopes: &[(usize, f64)],
        most: f64,
    ) -> Option<Constraint> {
        let greatest: f64 = (slopes.iter())
            .map(|&(decision, slope)| slope * self.bounds(decision)[usize::from(slope > 0.0)])
            .sum();
        // A constraint that no rates could reach only slows the solver.
        if greatest <= most {
            return None;
        }
        let penalty = if matches!(limit, Limit::Renewal { .. }) { RENEWAL_PENALTY } else { 1.0 };
        let violation = (self.goal == Goal::LeastViolation)
            .then(|| self.add_variable([0.0, f64::INFINITY], penalty));
        let terms = slopes.iter().map(|&(decision, slope)| (self.rates[decision], slope));
        let elastic = violation.map(|violation| (violation, -1.0));
        let constraint = self.programme.at_most(terms.chain(elastic), most);
        self.limits.push(LimitRow { limit, period, constraint, violation });
        Some(constraint)
    }

    fn add_proximal_term(&mut self) {
        let Subproblem { rates, typical_rate, damping, .. } = *self.subproblem;
        // A multiple is one variable, against which the moves of all the rates are weighed.
        let among = if self.greatest_multiple().is_some() { rates.len() } else { 1 };
        let weight = damping / among as f64;
        for (&variable, rate) in self.rates.iter().zip(rates) {
            self.programme.add_cost(variable, -2.0 * weight * rate / typical_rate);
            self.programme.add_quadratic_cost(variable, variable, weight);
        }
    }

    /// What the programme's objective is multiplied by to give the goal's.
    fn objective_unit(&self) -> f64 {
        let (typical_rate, periods) = (self.subproblem.typical_rate, self.problem.periods());
        match (self.goal, self.problem.objective) {
            (Goal::Requested, Objective::Cost) => self.cost_unit * typical_rate,
            (Goal::Requested, Objective::FirmYield) => {
                let total: f64 = (0..periods).map(|period| self.demand(period)).sum();
                -typical_rate * total / periods as f64
            }
            (Goal::Requested, Objective::Total) => -typical_rate,
            (Goal::LargestShare, _) => -1.0,
            (Goal::NearestDemand | Goal::LeastViolation, _) => 1.0,
        }
    }

    fn solve(&self) -> Result<Proposal, lp::Error> {
        let solution = self.programme.solve_to(Accuracy::Certified)?;
        let mut values = solution.values().to_vec();
        for (decision, value) in values[..self.rates.len()].iter_mut().enumerate() {
            let mut bounds = self.bounds(decision).into_iter();
            *value = bounds.find(|bound| (*value - bound).abs() < ON_BOUND).unwrap_or(*value);
        }
        let objective: f64 = self.costs.iter().zip(&values).map(|(cost, x)| cost * x).sum();
        let rates = &values[..self.rates.len()];
        Ok(Proposal {
            goal: self.goal,
            rates: rates.iter().map(|rate| rate * self.subproblem.typical_rate).collect(),
            objective: objective * self.objective_unit(),
            is_certified: solution.is_certified(),
            binding: self.binding(&solution),
            demand_prices: (self.demands.iter())
                .map(|&demand| solution.shadow_price(demand) * self.cost_unit)
                .collect(),
        })
    }

    fn binding(&self, solution: &lp::Solution) -> Vec<Binding> {
        let gain = |row: &LimitRow| -solution.shadow_price(row.constraint);
        let least_gain = BINDING_SHARE * self.limits.iter().map(gain).fold(1.0, f64::max);
        let objective_unit = self.objective_unit().abs();
        let mut binding = Vec::new();
        for row in &self.limits {
            let scale = row.limit.scale(self.subproblem.typical_rate);
            let price = match row.violation.map(|violation| solution.value(violation)) {
                Some(violation) => (violation > ON_BOUND).then_some(violation * scale),
                None => (gain(row) > least_gain).then(|| gain(row) * objective_unit / scale),
            };
            binding.extend(price.map(|price| Binding {
                limit: row.limit,
                period: row.period,
                price,
            }));
        }
        binding
    }
}
