//! The units that make a programme's rates and costs of order one.

use crate::schedule::problem::Problem;
use crate::schedule::source::Source;

/// The typical rate where nothing gives one, and the least that it may be, in m3/s.
const DEFAULT_TYPICAL_RATE: f64 = 0.01;
const LEAST_TYPICAL_RATE: f64 = 1e-4;
/// A capacity or a demand of more m3/s than any well gives says nothing of the rates in a plan.
pub(super) const MOST_WELL_RATE: f64 = 10.0;
/// A cost of more than so many times the median is a penalty, and must not set the unit.
const MOST_COST_SPREAD: f64 = 1e3;

/// The least demand or capacity that is above zero.
pub(super) fn typical_rate(problem: &Problem) -> f64 {
    let capacities = problem.sources.iter().map(Source::capacity);
    let rates = problem.demand.iter().flatten().copied().chain(capacities);
    let least = rates.filter(|&rate| rate.is_normal() && rate <= MOST_WELL_RATE).reduce(f64::min);
    least.unwrap_or(DEFAULT_TYPICAL_RATE).max(LEAST_TYPICAL_RATE)
}

/// The largest cost or price of a rate, short of a penalty. Where water costs nothing, the cost of
/// building a well for the typical rate stands in.
pub(super) fn cost_unit(problem: &Problem, typical_rate: f64) -> f64 {
    let imports = problem.imports.iter().flat_map(|import| &import.costs);
    let costs = problem.sources.iter().map(|source| &source.cost).chain(imports);
    let mut costs: Vec<f64> = costs.chain(&problem.prices).map(|cost| cost.abs()).collect();
    if !costs.iter().any(|cost| cost.is_normal()) {
        costs.extend(problem.sources.iter().filter_map(|it| Some(it.build_cost? / typical_rate)));
    }
    costs.retain(|cost| cost.is_normal());
    costs.sort_by(f64::total_cmp);
    let Some(last) = costs.len().checked_sub(1) else { return f64::MIN_POSITIVE };
    let most = MOST_COST_SPREAD * costs[last / 2];
    costs.into_iter().filter(|&cost| cost <= most).fold(0.0, f64::max)
}
