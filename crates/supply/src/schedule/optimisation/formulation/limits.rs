//! The limits as rows of the programme, and which of them bind.

use lp::{Constraint, Variable};

use super::{Bounded, Formulation, ON_BOUND};
use crate::schedule::limit::{Limit, Measure};
use crate::schedule::optimisation::subproblem::{Goal, Subproblem};
use crate::schedule::plan::Binding;

/// A smaller scaled response is left out of its constraint.
const NEGLIGIBLE_RESPONSE: f64 = 1e-10;
/// A limit binds if its shadow price is over this share of the largest.
const BINDING_SHARE: f64 = 1e-6;
/// The price of violating a basin's renewal or a count of wells, beside 1 for any other limit. Those
/// constraints are exact and most others are not, so they are the last to give way.
const EXACT_PENALTY: f64 = 1e4;
/// With so many rates, the dense constraints take most of the time. Those that the present plan
/// keeps by more than this scaled margin are then left out until a proposal violates them.
const LAZY_DECISIONS: usize = 400;
const LAZY_MARGIN: f64 = 0.1;
/// The most that the head at a well that is switched off may pass its limit by, in metres. A larger
/// "big M" would be lost in the tolerance on integers.
const MOST_RELEASE: f64 = 1e3;

/// A limit in one period, as the programme holds it.
pub(super) struct LimitRow {
    limit: Limit,
    period: usize,
    /// What one of the row's units is in the limit's.
    scale: f64,
    constraint: Constraint,
    /// The elastic variable that lets it be violated.
    violation: Option<Variable>,
}

/// The sum of each variable times its slope is at most `most`.
struct Inequality {
    slopes: Vec<(Bounded, f64)>,
    most: f64,
    /// What one of its units is in the limit's.
    scale: f64,
}

impl Inequality {
    /// The most that the variables' bounds let it be violated by.
    fn reach(&self) -> f64 {
        let terms = self.slopes.iter().filter(|term| term.1 != 0.0);
        terms.map(|(of, slope)| slope * of.bounds[usize::from(*slope > 0.0)]).sum::<f64>()
            - self.most
    }
}

impl Formulation<'_> {
    /// Each limit of the flow model in each period, to first order in the move from the present plan.
    pub(super) fn add_simulated_limits(&mut self) {
        let Subproblem { simulator, unpumped, run, rates, typical_rate, choice, .. } =
            *self.subproblem;
        for (period, (with, without)) in run.outputs.iter().zip(&unpumped.outputs).enumerate() {
            for (required, violation) in simulator.outputs.requirements(period, [with, without]) {
                if required.well.is_some_and(|well| !choice.works(self.problem, period, well)) {
                    continue;
                }
                let (limit, scale) = (required.limit, required.limit.scale(typical_rate));
                let mut row = Inequality { slopes: Vec::new(), most: -violation / scale, scale };
                let responses = run.responses.row(period, required.output);
                for ((&of, rate), &response) in self.rates.iter().zip(rates).zip(responses) {
                    let slope = limit.sign() * f64::from(response) * typical_rate / scale;
                    if slope.abs() > NEGLIGIBLE_RESPONSE {
                        row.slopes.push((of, slope));
                        row.most += slope * rate / typical_rate;
                    }
                }
                if let Some(switch) = required.well.and_then(|well| self.switches[well]) {
                    let release = row.reach().clamp(0.0, MOST_RELEASE);
                    row.slopes.push((switch, release));
                    row.most += release;
                }
                let is_lazy = rates.len() >= LAZY_DECISIONS && violation / scale < -LAZY_MARGIN;
                if let Some(constraint) = self.add_limit(limit, period, row).filter(|_| is_lazy) {
                    self.programme.make_lazy(constraint);
                }
            }
        }
    }

    pub(super) fn add_renewals(&mut self) {
        let (periods, scale) = (self.problem.periods(), self.subproblem.typical_rate);
        for renewal in self.subproblem.renewals {
            let slopes = (0..periods)
                .flat_map(|period| renewal.wells.iter().map(move |&well| (period, well)))
                .map(|(period, well)| (self.rates_in(period)[well], 1.0 / periods as f64))
                .collect();
            let mean = Inequality { slopes, most: renewal.rate / scale, scale };
            self.add_limit(Limit::Renewal { rate: renewal.rate }, 0, mean);
        }
    }

    pub(super) fn add_group_limits(&mut self) {
        let (problem, typical_rate) = (self.problem, self.subproblem.typical_rate);
        for (limit, periods) in problem.stated_limits() {
            let (sign, periods) = (limit.sign(), periods.among(problem.periods()));
            let row = |slopes, scale: f64| Inequality {
                slopes,
                most: sign * limit.binding_value(0.0) / scale,
                scale,
            };
            match limit.measure() {
                Some(Measure::Rate(group)) => {
                    for period in periods {
                        let slopes = self.members(group, period, sign).collect();
                        self.add_limit(limit, period, row(slopes, typical_rate));
                    }
                }
                Some(Measure::Volume(group)) => {
                    let slopes = periods
                        .flat_map(|period| {
                            self.members(group, period, sign * problem.weight(period))
                        })
                        .collect();
                    self.add_limit(limit, 0, row(slopes, typical_rate * problem.period_length));
                }
                // Where no well is open, the count is settled.
                Some(Measure::Built(group)) if self.subproblem.open.is_some() => {
                    let wells = problem.groups[group].wells.iter().map(|member| member.0);
                    let slopes = (wells.filter(|&well| problem.sources[well].build_cost.is_some()))
                        .filter_map(|well| Some((self.switches[well]?, sign)))
                        .collect();
                    self.add_limit(limit, 0, row(slopes, 1.0));
                }
                _ => {}
            }
        }
    }

    /// The rates of a group in a period, each with its weight times `factor`.
    fn members(
        &self,
        group: usize,
        period: usize,
        factor: f64,
    ) -> impl Iterator<Item = (Bounded, f64)> {
        let group = &self.problem.groups[group];
        [(&group.wells, self.rates_in(period)), (&group.imports, &self.imports[period][..])]
            .into_iter()
            .flat_map(move |(members, rates)| {
                members.iter().map(move |&(member, weight)| (rates[member], factor * weight))
            })
    }

    fn add_limit(&mut self, limit: Limit, period: usize, row: Inequality) -> Option<Constraint> {
        // A constraint that no rates could reach only slows the solver.
        if row.reach() <= 0.0 {
            return None;
        }
        let is_exact = matches!(limit, Limit::Renewal { .. })
            || matches!(limit.measure(), Some(Measure::Built(_)));
        let penalty = if is_exact { EXACT_PENALTY } else { 1.0 };
        let violation = (self.goal == Goal::LeastViolation)
            .then(|| self.add_variable([0.0, f64::INFINITY], penalty).variable);
        let terms = row.slopes.iter().map(|(of, slope)| (of.variable, *slope));
        let elastic = violation.map(|violation| (violation, -1.0));
        let constraint = self.programme.at_most(terms.chain(elastic), row.most);
        self.limits.push(LimitRow { limit, period, scale: row.scale, constraint, violation });
        Some(constraint)
    }

    /// The limits that bind, with their shadow prices. For the least violation, each has its
    /// violation instead, which is zero for one that binds and is kept.
    pub(super) fn binding(&self, solution: &lp::Solution, in_use: &[bool]) -> Vec<Binding> {
        let multiplier = |row: &LimitRow| -solution.shadow_price(row.constraint);
        let tight: Vec<&LimitRow> = self
            .limits
            .iter()
            .filter(|row| row.limit.measure().is_some() && multiplier(row) > BINDING_SHARE)
            .collect();
        // Where a least value is also the greatest, only the difference of their multipliers is fixed.
        let gain = |row: &LimitRow| {
            let other = tight
                .iter()
                .find(|other| other.period == row.period && other.limit.is_opposite(row.limit));
            multiplier(row) - other.map_or(0.0, |other| multiplier(other))
        };
        let least_gain = BINDING_SHARE * self.limits.iter().map(gain).fold(1.0, f64::max);
        let objective_unit = self.objective_unit().abs();
        let mut binding = Vec::new();
        for row @ &LimitRow { limit, period, scale, .. } in &self.limits {
            let binds = gain(row) > least_gain;
            let price = match row.violation.map(|violation| solution.value(violation)) {
                Some(violation) if violation > ON_BOUND => Some(violation * scale),
                Some(_) => binds.then_some(0.0),
                None => binds.then(|| gain(row) * objective_unit / scale),
            };
            binding.extend(price.map(|price| Binding { limit, period, price }));
        }
        // A count has no shadow price, but one that is used up may be why there is no plan.
        if self.goal != Goal::Requested {
            binding.extend(self.problem.counts(in_use).filter(|count| count.price >= 0.0));
        }
        binding
    }
}
