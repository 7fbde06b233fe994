//! A schedule, and what is known of it.

use flow::Cell;

use super::problem::Limit;
use super::response::ResponseMatrix;

/// A plan that stopped short of the last linear programme's promise by a greater share of the
/// objective may not be the best.
const NOTABLE_GAIN: f64 = 5e-3;

/// A limit in one period, with its shadow price.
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
    /// By period, what streams, lakes and springs lose to the pumping.
    pub depletion: Vec<f64>,
    /// Every cell's head, at the start of the first period and the end of the last.
    pub all_heads: [Vec<f64>; 2],
    /// The lakes, streams and multi-aquifer wells at the start of the first period.
    pub(super) initial_unknowns: Vec<f64>,
    /// The limits that bind.
    pub binding: Vec<Binding>,
    /// By period, the cost of one more m3/s of demand.
    pub demand_prices: Vec<f64>,
    /// The limit that is violated most with finer steps, with that amount as its `price`.
    pub fine_breach: Option<Binding>,
    /// The steps in a period of that check.
    pub fine_steps: usize,
    /// The most that any limit on a head is violated in the full model, in metres.
    pub largest_excess: f64,
    /// The largest discrepancy of a period's water budget, in percent.
    pub worst_discrepancy: f64,
    /// The share by which the last programme would still have bettered the objective, where no
    /// step that way held in the full model. It is zero for a plan that converged, and
    /// infinite where it is not known.
    pub unreached_gain: f64,
    /// Whether the search ran to its end. If not, the plan holds, and is the best so far.
    pub finished: bool,
    /// The linear programmes that it took.
    pub rounds: usize,
    /// The response matrix about the plan.
    pub kernels: ResponseMatrix,
}

impl Plan {
    /// Whether the plan holds but may not be the best: its [`unreached_gain`](Self::unreached_gain)
    /// is over 0.5 %.
    pub fn may_be_suboptimal(&self) -> bool {
        self.unreached_gain > NOTABLE_GAIN
    }

    /// The sum of the shadow prices of the limits on a cell, over all periods.
    pub fn shadow_price_at(&self, cell: Cell) -> f64 {
        let on_cell = self.binding.iter().filter(|binding| binding.limit.cell() == Some(cell));
        on_cell.map(|binding| binding.price).sum()
    }
}
