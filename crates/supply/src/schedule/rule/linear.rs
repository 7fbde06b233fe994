//! The rule itself, and the checks that a rule and its plan belong to a problem.

use flow::Cell;

use crate::InputError;
use crate::schedule::plan::Plan;
use crate::schedule::problem::Problem;
use crate::schedule::transient::Simulator;

/// The rates that bring the heads at the wells back to the plan, from what an operator knows:
///
/// ```text
/// available = planned rate + by_head · (the heads at the period's start − starting_heads)
///                          + by_recharge × (this period's factor on recharge − that planned)
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rule {
    /// The cells whose heads are read.
    pub cells: Vec<Cell>,
    /// By period, by well, and by each of `cells`: m3/s for each metre.
    pub by_head: Vec<Vec<Vec<f64>>>,
    /// By period and well: m3/s for each one of the factor.
    pub by_recharge: Vec<Vec<f64>>,
    /// By period and by each of `cells`, the head that is planned at the period's start.
    pub starting_heads: Vec<Vec<f64>>,
}

impl Rule {
    /// Checks that it can be a rule of the simulator's problem.
    pub(super) fn check(&self, simulator: &Simulator<'_>) -> Result<(), InputError> {
        let problem = simulator.problem;
        let (periods, wells, cells) = (problem.periods(), problem.sources.len(), self.cells.len());
        let suits = self.cells.iter().all(|&cell| problem.aquifer.contains(cell))
            && self.by_head.len() == periods
            && self.by_head.iter().all(|gains| is_table(gains, wells, cells))
            && is_table(&self.by_recharge, periods, wells)
            && is_table(&self.starting_heads, periods, cells);
        if suits { Ok(()) } else { Err(InputError::Mismatch { what: "rule" }) }
    }
}

/// Checks that it can be a plan of the simulator's problem.
pub(super) fn check_plan(simulator: &Simulator<'_>, plan: &Plan) -> Result<(), InputError> {
    let problem = simulator.problem;
    let (periods, wells, cells) = (problem.periods(), problem.sources.len(), plan.cells.len());
    let suits = plan.cells == simulator.outputs.cells
        && is_table(&plan.rates, periods, wells)
        && is_table(&plan.heads, periods, cells)
        && plan.all_heads[0].len() == problem.aquifer.grid.cells()
        && plan.kernels.has_shape(periods, wells, simulator.outputs.count())
        && plan.works.len() == problem.decisions();
    if suits { Ok(()) } else { Err(InputError::Mismatch { what: "plan" }) }
}

/// By period and well, whether a rule may change the planned rate. It leaves alone the wells that
/// inject or cannot work, and those whose rates are tied to others or limited with them.
pub(super) fn adjustable(problem: &Problem, plan: &Plan) -> Vec<Vec<bool>> {
    let mut is_free: Vec<bool> = (problem.sources.iter())
        .map(|well| well.rates[1] > well.rates[0] && !well.injects() && well.ties.is_empty())
        .collect();
    for group in problem.limited_groups() {
        problem.groups[group].wells.iter().for_each(|&(well, _)| is_free[well] = false);
    }
    let in_period = |works: &[bool]| works.iter().zip(&is_free).map(|(a, b)| *a && *b).collect();
    plan.works.chunks(is_free.len()).map(in_period).collect()
}

/// Whether it has this shape, and only finite values.
fn is_table(table: &[Vec<f64>], rows: usize, columns: usize) -> bool {
    let is_row = |row: &Vec<f64>| row.len() == columns && row.iter().all(|value| value.is_finite());
    table.len() == rows && table.iter().all(is_row)
}
