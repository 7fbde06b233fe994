//! The units that make a programme's rates and costs of order one.

use crate::schedule::problem::Problem;

/// The typical rate where nothing gives one, and the least that it may be, in m3/s.
const DEFAULT_TYPICAL_RATE: f64 = 0.01;
const LEAST_TYPICAL_RATE: f64 = 1e-4;
/// A capacity or a demand of more m3/s than any well gives says nothing of the rates in a plan.
const MOST_TYPICAL_RATE: f64 = 10.0;
/// A cost of more than so many times the median is a penalty, and must not set the unit.
const MOST_COST_SPREAD: f64 = 1e3;

/// The least demand or capacity that is above zero.
pub(super) fn typical_rate(problem: &Problem) -> f64 {
    let capacities = problem.sources.iter().map(|source| source.rates[1]);
    let rates = problem.demand.iter().flatten().copied().chain(capacities);
    let least =
        rates.filter(|&rate| rate.is_normal() && rate <= MOST_TYPICAL_RATE).reduce(f64::min);
    least.unwrap_or(DEFAULT_TYPICAL_RATE).max(LEAST_TYPICAL_RATE)
}

/// The largest cost of a well, short of a penalty.
pub(super) fn cost_unit(problem: &Problem) -> f64 {
    let costs = problem.sources.iter().map(|source| source.cost.abs());
    let mut costs: Vec<f64> = costs.filter(|cost| cost.is_normal()).collect();
    costs.sort_by(f64::total_cmp);
    let Some(last) = costs.len().checked_sub(1) else { return f64::MIN_POSITIVE };
    let most = MOST_COST_SPREAD * costs[last / 2];
    costs.into_iter().filter(|&cost| cost <= most).fold(0.0, f64::max)
}
