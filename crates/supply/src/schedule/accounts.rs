//! The water and the money that a plan comes to.

use super::limit::Measure;
use super::plan::Reading;
use super::problem::{Objective, Problem};

/// What a plan costs and earns over all its periods.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Accounts {
    /// To build wells.
    pub building: f64,
    /// To pump and inject.
    pub pumping: f64,
    /// To import.
    pub imports: f64,
    /// What the supply is sold for.
    pub revenue: f64,
}

impl Accounts {
    /// All three costs.
    pub fn cost(&self) -> f64 {
        self.building + self.pumping + self.imports
    }
}

/// All that a plan chooses.
#[derive(Debug, Clone, Default)]
pub(super) struct Decisions {
    /// By period, and within that by well, m3/s.
    pub rates: Vec<f64>,
    /// By period and import.
    pub imports: Vec<Vec<f64>>,
    /// By well. One that is not in use has no rate, and is not built.
    pub in_use: Vec<bool>,
}

impl Decisions {
    pub fn rates_in(&self, period: usize) -> &[f64] {
        &self.rates[period * self.in_use.len()..][..self.in_use.len()]
    }

    /// What is pumped and imported in a period, less what is injected.
    pub fn supply(&self, period: usize) -> f64 {
        self.rates_in(period).iter().chain(&self.imports[period]).sum()
    }
}

impl Problem {
    /// What one m3/s for one period earns.
    pub(super) fn price(&self, period: usize) -> f64 {
        self.prices.get(period).copied().unwrap_or(0.0)
    }

    /// The sum of the supplies, each weighted by its period's length.
    pub(super) fn total_supply(&self, decisions: &Decisions) -> f64 {
        (0..self.periods()).map(|period| self.weight(period) * decisions.supply(period)).sum()
    }

    pub(super) fn accounts(&self, decisions: &Decisions) -> Accounts {
        let built = self.sources.iter().zip(&decisions.in_use).filter(|well| *well.1);
        let building = built.filter_map(|(well, _)| well.build_cost).fold(0.0, |a, b| a + b);
        let mut accounts = Accounts { building, ..Accounts::default() };
        for period in 0..self.periods() {
            let (weight, price) = (self.weight(period), self.price(period));
            for (well, rate) in self.sources.iter().zip(decisions.rates_in(period)) {
                accounts.pumping += weight * rate * well.cost;
                accounts.revenue += weight * rate * price;
            }
            for (import, rate) in self.imports.iter().zip(&decisions.imports[period]) {
                accounts.imports += weight * rate * import.costs[period];
                accounts.revenue += if import.is_sold { weight * rate * price } else { 0.0 };
            }
        }
        accounts
    }

    /// How many wells of a group have a cost to build, and are in use.
    pub(super) fn count_built(&self, group: usize, in_use: &[bool]) -> f64 {
        let is_built = |well: usize| in_use[well] && self.sources[well].build_cost.is_some();
        self.groups[group].wells.iter().filter(|member| is_built(member.0)).count() as f64
    }

    /// Whether money is what the plan is chosen by.
    pub(super) fn is_about_money(&self) -> bool {
        matches!(self.objective, Objective::Cost | Objective::NetBenefit)
    }

    /// The groups whose rate or volume is limited, in order.
    pub(super) fn limited_groups(&self) -> Vec<usize> {
        let measures = self.stated_limits().filter_map(|(limit, _)| limit.measure());
        let of_water = measures.filter(|measure| !matches!(measure, Measure::Built(_)));
        let mut groups: Vec<usize> = of_water.filter_map(Measure::group).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    /// The rates of those groups.
    pub(super) fn group_readings(&self, decisions: &Decisions) -> Vec<Reading> {
        let reading = |group: usize| Reading {
            measure: Measure::Rate(group),
            values: (decisions.imports.iter().enumerate())
                .map(|(period, imports)| {
                    self.groups[group].rate(decisions.rates_in(period), imports)
                })
                .collect(),
            unpumped: vec![0.0; self.periods()],
        };
        self.limited_groups().into_iter().map(reading).collect()
    }
}
