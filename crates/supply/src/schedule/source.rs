//! What a plan chooses the rates of: wells and imports, and groups of them.

use flow::Cell;

use super::periods::Periods;

/// A well whose rates are to be chosen. A positive rate is pumped out, and a negative one injected.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Source {
    /// Where it is, and where an operating rule reads its head.
    pub cell: Cell,
    /// If it is open to several cells, each with its share of the rate. `cell` is one of them.
    pub shares: Vec<(Cell, f64)>,
    /// The least and the most that it may pump, m3/s.
    pub rates: [f64; 2],
    /// The cost of one m3/s for one period. Since an injection is a negative rate, what it costs is
    /// negative here too.
    pub cost: f64,
    /// The periods in which it may work. In the others its rate is zero.
    pub periods: Periods,
    /// A label for each period, or none. Where it may work, periods with one label have one rate.
    pub ties: Vec<usize>,
    /// What it costs to build, if the plan chooses whether to. One that is not built has no rate.
    pub build_cost: Option<f64>,
}

impl Source {
    /// A well with these limits on its rate, and this cost.
    pub fn new(cell: Cell, rates: [f64; 2], cost: f64) -> Self {
        let (shares, periods, ties) = Default::default();
        Self { cell, shares, rates, cost, periods, ties, build_cost: None }
    }

    /// The cells that it draws from, each with its share of the rate.
    pub fn parts(&self) -> impl Iterator<Item = (Cell, f64)> + '_ {
        self.shares.iter().copied().chain(self.shares.is_empty().then_some((self.cell, 1.0)))
    }

    /// Whether it may put water into the aquifer.
    pub fn injects(&self) -> bool {
        self.rates[0] < 0.0
    }

    /// The greatest rate that it may pump or inject.
    pub fn capacity(&self) -> f64 {
        self.rates[1].max(-self.rates[0])
    }

    /// Whether it may have a rate of zero while it is in use.
    pub(super) fn may_rest(&self) -> bool {
        (self.rates[0]..=self.rates[1]).contains(&0.0)
    }

    pub(super) fn tie(&self, period: usize) -> usize {
        self.ties.get(period).copied().unwrap_or(period)
    }
}

/// Water from elsewhere, which adds to the supply and does not touch the aquifer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Import {
    /// By period, the most that can be had, m3/s.
    pub capacities: Vec<f64>,
    /// By period, the cost of one m3/s for one period.
    pub costs: Vec<f64>,
    /// Whether it earns the price of water, as that from the wells does.
    pub is_sold: bool,
}

impl Import {
    /// One that is sold.
    pub fn new(capacities: Vec<f64>, costs: Vec<f64>) -> Self {
        Self { capacities, costs, is_sold: true }
    }
}

/// A weighted sum of rates, for limits to refer to.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// Wells by their positions, each with its weight.
    pub wells: Vec<(usize, f64)>,
    /// Imports, likewise.
    pub imports: Vec<(usize, f64)>,
}

impl Group {
    /// The sum, given one period's rates of all wells and imports.
    pub(super) fn rate(&self, wells: &[f64], imports: &[f64]) -> f64 {
        let wells = self.wells.iter().map(|&(well, weight)| weight * wells[well]);
        wells.chain(self.imports.iter().map(|&(import, weight)| weight * imports[import])).sum()
    }
}
