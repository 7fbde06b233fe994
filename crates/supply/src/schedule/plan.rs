//! A schedule, and what is known of it.

use flow::Cell;

use super::accounts::Accounts;
use super::limit::{Limit, Measure};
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
    /// How much the objective would gain if the limit were eased by one of its SI unit.
    pub price: f64,
}

/// A measure that is limited, in each period.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The measure.
    pub measure: Measure,
    /// Its values under the plan.
    pub values: Vec<f64>,
    /// The same with no pumping.
    pub unpumped: Vec<f64>,
}

/// A schedule that holds in the full model.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// The cost; the firm yield, as a mean rate; the net benefit; or the `volume` over the
    /// problem's `period_length`, which is the sum of the rates if all periods are so long.
    pub objective: f64,
    /// By period and well, m3/s.
    pub rates: Vec<Vec<f64>>,
    /// By period and import, m3/s.
    pub imports: Vec<Vec<f64>>,
    /// For each well that has a cost to build, whether it is built.
    pub built: Vec<Option<bool>>,
    /// What is pumped and imported over all periods, less what is injected, m3.
    pub volume: f64,
    /// What it costs and earns.
    pub accounts: Accounts,
    /// Each limited measure of the flow model, and the rate of each group whose water is limited.
    pub readings: Vec<Reading>,
    /// By period, and within that by well, whether it could have a rate.
    pub(super) works: Vec<bool>,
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
    /// The part of that which another choice of wells to use might give.
    pub choice_gap: f64,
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
