//! What a layout costs, and what it does to the aquifer.

mod breach;
mod limit;

use flow::{Budget, Cell};
use swarm::Score;

pub use breach::{Breach, Rule};
pub use limit::Limit;

use crate::costs::{Cost, Outlet};
use crate::hydraulics::Utilisation;
use crate::problem::{Pumping, Reading};

/// One well of an appraised layout.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AppraisedWell {
    /// Where it stands, as in [`Pumping`].
    pub cell: Cell,
    /// The rate asked of it.
    pub rate: f64,
    /// The rate that it gives.
    pub delivered: f64,
    /// What it takes from each of its active layers, from the top down, if it is open to several.
    pub by_layer: Vec<f64>,
    /// The head in its cell, or a mean over its cells.
    pub head: f64,
    /// The baseline head minus the level in the well.
    pub drawdown: f64,
    /// The drawdown that the rules allow here.
    pub drawdown_limit: Option<f64>,
    /// The level in the well.
    pub level: f64,
    /// From the level in the well up to the land surface.
    pub lift: f64,
    /// Whether it is in the cell of an existing well.
    pub existing: bool,
    /// Where its pipe ends.
    pub outlet: Outlet,
    /// The length of new pipe that it needs.
    pub pipe_length: f64,
    /// Its share of [`Appraisal::cost`].
    pub cost: Cost,
    /// The share of its limits that it uses.
    pub(crate) utilisation: Utilisation,
    /// The lowest level that the rules allow here.
    pub(crate) min_level: f64,
    /// What stops its level from falling further: a rule, or else the bottom of its cell.
    pub(crate) floor: Limit,
    /// The highest baseline head that it is open to.
    pub(crate) highest: f64,
    /// The rate that its cell gives up, which is less than was asked under flow reduction.
    pub(crate) drawn: f64,
}

/// A layout, priced and checked.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Appraisal {
    /// The wells, in the layout's order.
    pub wells: Vec<AppraisedWell>,
    /// The cost as the problem counts it: one of the next two.
    pub cost: Cost,
    /// The cost if every well and pipe had to be built.
    pub cost_built_anew: Cost,
    /// The cost with the existing wells and their pipes already paid for.
    pub cost_existing_paid: Cost,
    /// Every place where a rule is broken, in the order of [`Rule`].
    pub breaches: Vec<Breach>,
    /// The largest drawdown in the cell of anyone else's well.
    pub neighbour_drawdown: f64,
    /// Which of the aquifer's wells that is.
    pub worst_neighbour: Option<usize>,
    /// The rate at which the layout draws on rivers, springs and wet ground.
    pub depletion: f64,
    /// What it does to each of the problem's monitors.
    pub readings: Vec<Reading>,
    /// The water budget of the solve.
    pub budget: Budget,
    /// The share that it uses of each limit on the field as a whole.
    pub(crate) field_utilisation: Vec<f64>,
}

impl Appraisal {
    /// Whether the layout keeps every rule.
    pub fn is_feasible(&self) -> bool {
        self.breaches.is_empty()
    }

    /// The rules that it breaks, each once.
    pub fn broken_rules(&self) -> Vec<Rule> {
        let mut rules: Vec<Rule> = self.breaches.iter().map(|breach| breach.rule).collect();
        rules.dedup();
        rules
    }

    /// The cells and rates.
    pub fn layout(&self) -> Vec<Pumping> {
        self.wells.iter().map(|well| Pumping { cell: well.cell, rate: well.rate }).collect()
    }

    /// The sum of the asked rates.
    pub fn asked(&self) -> f64 {
        self.wells.iter().map(|well| well.rate).sum()
    }

    /// The largest drawdown in any of its wells.
    pub fn max_drawdown(&self) -> f64 {
        self.wells.iter().map(|well| well.drawdown).fold(0.0, f64::max)
    }

    /// The cells, ascending.
    pub(crate) fn cells(&self) -> Vec<Cell> {
        let mut cells: Vec<Cell> = self.wells.iter().map(|well| well.cell).collect();
        cells.sort_unstable();
        cells
    }

    /// The largest share that it uses of any limit in the aquifer.
    pub(crate) fn utilisation(&self) -> f64 {
        let of_wells = self.wells.iter().map(|well| well.utilisation.largest());
        of_wells.chain(self.field_utilisation.iter().copied()).fold(0.0, f64::max)
    }

    pub(crate) fn score(&self) -> Score {
        Score {
            violation: self.breaches.iter().map(Breach::severity).sum(),
            cost: self.cost.total(),
        }
    }
}
