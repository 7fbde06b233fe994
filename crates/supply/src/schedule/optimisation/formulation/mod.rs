//! The linear programme on the response matrix about one plan. With wells to choose among, it is a
//! mixed-integer one.
//!
//! Its variables are the rates over a typical rate, so that they are of order one.

mod limits;
mod switches;

use std::collections::HashMap;

use lp::{Accuracy, Constraint, Programme, Term, Variable};

use self::limits::LimitRow;
use super::scales::cost_unit;
use super::subproblem::{Goal, Proposal, Subproblem};
use crate::schedule::accounts::Decisions;
use crate::schedule::problem::{Objective, Problem};

/// An interior-point method stops just short of a bound. A variable so near one is put on it.
const ON_BOUND: f64 = 1e-7;

/// A variable of the programme, and its bounds.
#[derive(Clone, Copy)]
struct Bounded {
    variable: Variable,
    bounds: [f64; 2],
}

/// A subproblem's programme for one goal.
pub(super) struct Formulation<'a> {
    subproblem: &'a Subproblem<'a>,
    problem: &'a Problem,
    goal: Goal,
    /// What the costs are divided by.
    cost_unit: f64,
    programme: Programme,
    /// The objective, without the proximal term or the cost of wells that are built in any case.
    costs: Vec<(Bounded, f64)>,
    /// By period, and within that by well. Rates that are tied are one variable.
    rates: Vec<Bounded>,
    /// By period and import.
    imports: Vec<Vec<Bounded>>,
    /// For each well, the binary variable that says whether it is in use, if that is to be chosen.
    switches: Vec<Option<Bounded>>,
    demands: Vec<Constraint>,
    limits: Vec<LimitRow>,
}

impl<'a> Formulation<'a> {
    pub fn new(subproblem: &'a Subproblem<'a>, goal: Goal) -> Self {
        let problem = subproblem.simulator.problem;
        let mut new = Self {
            subproblem,
            problem,
            goal,
            cost_unit: cost_unit(problem, subproblem.typical_rate),
            programme: Programme::new(),
            costs: Vec::new(),
            rates: Vec::new(),
            imports: Vec::new(),
            switches: Vec::new(),
            demands: Vec::new(),
            limits: Vec::new(),
        };
        new.add_switches();
        new.add_rates();
        new.add_imports();
        new.add_demand();
        new.add_simulated_limits();
        new.add_renewals();
        new.add_group_limits();
        new.add_proximal_term();
        new
    }

    fn add_variable(&mut self, bounds: [f64; 2], cost: f64) -> Bounded {
        let variable = self.programme.add_variable(bounds[0]..=bounds[1], 0.0);
        self.add_cost(Bounded { variable, bounds }, cost)
    }

    fn add_cost(&mut self, of: Bounded, cost: f64) -> Bounded {
        self.programme.add_cost(of.variable, cost);
        self.costs.push((of, cost));
        of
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

    /// What a scaled rate adds to the objective, in a period where it has this cost and this price.
    fn cost_of_rate(&self, period: usize, cost: f64, price: f64) -> f64 {
        let cost = match self.problem.objective {
            _ if self.goal != Goal::Requested => 0.0,
            Objective::Cost => cost / self.cost_unit,
            Objective::NetBenefit => (cost - price) / self.cost_unit,
            Objective::Total => -1.0,
            Objective::FirmYield => 0.0,
        };
        cost * self.problem.weight(period)
    }

    fn add_rates(&mut self) {
        let (problem, mut tied) = (self.problem, HashMap::new());
        for period in 0..problem.periods() {
            for (well, source) in problem.sources.iter().enumerate() {
                let rate = if self.subproblem.choice.works(problem, period, well) {
                    *tied.entry((well, source.tie(period))).or_insert_with(|| self.add_rate(well))
                } else {
                    self.add_variable([0.0; 2], 0.0)
                };
                self.add_cost(rate, self.cost_of_rate(period, source.cost, problem.price(period)));
                self.rates.push(rate);
            }
        }
    }

    fn add_imports(&mut self) {
        let problem = self.problem;
        for period in 0..problem.periods() {
            let mut imports = Vec::new();
            for import in &problem.imports {
                let price = if import.is_sold { problem.price(period) } else { 0.0 };
                let cost = self.cost_of_rate(period, import.costs[period], price);
                let most = import.capacities[period] / self.subproblem.typical_rate;
                imports.push(self.add_variable([0.0, most], cost));
            }
            self.imports.push(imports);
        }
    }

    fn rates_in(&self, period: usize) -> &[Bounded] {
        let wells = self.problem.sources.len();
        &self.rates[period * wells..][..wells]
    }

    fn add_demand(&mut self) {
        let multiple = self.greatest_multiple().map(|most| self.add_variable([0.0, most], -1.0));
        if multiple.is_none()
            && (self.problem.demand.is_none() || self.goal == Goal::LeastViolation)
        {
            return;
        }
        for period in 0..self.problem.periods() {
            let supplies = self.rates_in(period).iter().chain(&self.imports[period]);
            let mut total: Vec<Term> = supplies.map(|rate| (rate.variable, 1.0)).collect();
            let demand = self.demand(period);
            if let Some(multiple) = multiple {
                total.push((multiple.variable, -demand));
                self.programme.equal(total, 0.0);
            } else if self.goal == Goal::NearestDemand {
                for sign in [1.0, -1.0] {
                    total.push((self.add_variable([0.0, f64::INFINITY], 1.0).variable, sign));
                }
                self.programme.equal(total, demand);
            } else if self.problem.objective == Objective::Cost {
                self.demands.push(self.programme.equal(total, demand));
            } else {
                self.programme.at_most(total, demand);
            }
        }
    }

    fn add_proximal_term(&mut self) {
        let Subproblem { rates, typical_rate, damping, .. } = *self.subproblem;
        // A multiple is one variable, against which the moves of all the rates are weighed.
        let among = if self.greatest_multiple().is_some() { rates.len() } else { 1 };
        let weight = damping / among as f64;
        for (&Bounded { variable, .. }, rate) in self.rates.iter().zip(rates) {
            self.programme.add_cost(variable, -2.0 * weight * rate / typical_rate);
            self.programme.add_quadratic_cost(variable, variable, weight);
        }
    }

    /// What the programme's objective is multiplied by to give the goal's.
    fn objective_unit(&self) -> f64 {
        let (typical_rate, problem) = (self.subproblem.typical_rate, self.problem);
        match (self.goal, problem.objective) {
            (Goal::Requested, Objective::Cost) => self.cost_unit * typical_rate,
            (Goal::Requested, Objective::NetBenefit) => -self.cost_unit * typical_rate,
            (Goal::Requested, Objective::FirmYield) => {
                let demands = (0..problem.periods()).map(|it| problem.weight(it) * self.demand(it));
                -typical_rate * demands.sum::<f64>() / problem.periods() as f64
            }
            (Goal::Requested, Objective::Total) => -typical_rate,
            (Goal::LargestShare, _) => -1.0,
            (Goal::NearestDemand | Goal::LeastViolation, _) => 1.0,
        }
    }

    pub fn solve(&self) -> Result<Proposal, lp::Error> {
        let solution = self.programme.solve_to(Accuracy::Certified)?;
        let value = |of: &Bounded| {
            let found = solution.value(of.variable);
            of.bounds.into_iter().find(|bound| (found - bound).abs() < ON_BOUND).unwrap_or(found)
        };
        // Adding zero takes the sign off the rate of an idle injection well.
        let rate = |of: &Bounded| value(of) * self.subproblem.typical_rate + 0.0;
        let in_use = self.switches.iter().zip(&self.subproblem.choice.in_use);
        let decisions = Decisions {
            rates: self.rates.iter().map(rate).collect(),
            imports: self.imports.iter().map(|all| all.iter().map(rate).collect()).collect(),
            in_use: in_use.map(|(it, &given)| it.map_or(given, |it| value(&it) > 0.5)).collect(),
        };
        let objective: f64 = self.costs.iter().map(|(of, cost)| cost * value(of)).sum();
        let unit = self.objective_unit();
        Ok(Proposal {
            goal: self.goal,
            objective: (objective + self.cost_of_settled_wells()) * unit,
            is_maximised: unit < 0.0,
            unproved: (solution.objective() - solution.bound()).max(0.0) * unit.abs(),
            is_certified: solution.is_certified(),
            binding: self.binding(&solution, &decisions.in_use),
            demand_prices: (self.demands.iter())
                .map(|&demand| solution.shadow_price(demand) * self.cost_unit)
                .collect(),
            decisions,
        })
    }
}
