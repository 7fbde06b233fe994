//! Well hydraulics: the level in a well, and how far it may fall.
//!
//! Falls are added up as Girinskii's discharge potential over conductivity. It is half the square
//! of the saturated thickness where the cell is unconfined, and linear in head where it is full,
//! so one formula gives both Dupuit's well loss and Thiem's.

use std::f64::consts::TAU;

use flow::{Aquifer, Cell};

use crate::problem::Problem;

/// Stands in for a limit on drawdown where a confined cell has none, in metres.
const UNLIMITED: f64 = 1e5;
/// The least fall of potential that a share is taken of, in m2.
const LEAST_ALLOWANCE: f64 = 1e-9;

/// The share that a well uses of each of its limits. Both are close to linear in the rates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Utilisation {
    /// Of the most that the level in the well may fall.
    pub level: f64,
    /// Of the most that the head in its cell can fall at full yield.
    pub head: f64,
}

impl Utilisation {
    pub fn largest(self) -> f64 {
        self.level.max(self.head)
    }
}

/// A well at one site, in one realisation of the aquifer.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WellHydraulics {
    /// The head with no layout pumping.
    pub baseline: f64,
    /// The drawdown that the rules allow; infinite if they set no limit.
    pub drawdown_limit: f64,
    /// The lowest level that the rules allow; minus infinity if they set none.
    pub min_level: f64,
    /// The fall of potential from the cell to the well, for each m3/s.
    pub well_loss: f64,
    /// The most that the cell's head can fall before the yield is reduced.
    pub fall_at_full_yield: f64,
    bottom: f64,
    thickness: f64,
    convertible: bool,
}

impl WellHydraulics {
    pub fn at(problem: &Problem, aquifer: &Aquifer, cell: Cell, baseline: f64) -> Self {
        let rules = &problem.rules;
        let by_fraction = rules
            .max_drawdown_fraction
            .map(|share| share * aquifer.saturated_thickness(cell, baseline));
        let full_yield_level = aquifer.full_yield_level(cell, problem.fade);
        Self {
            baseline,
            drawdown_limit: by_fraction
                .into_iter()
                .chain(rules.max_drawdown)
                .fold(f64::INFINITY, f64::min),
            min_level: problem.min_level.as_ref().map_or(f64::NEG_INFINITY, |levels| levels[cell]),
            well_loss: problem.well_radius.map_or(0.0, |radius| well_loss(aquifer, cell, radius)),
            fall_at_full_yield: full_yield_level.map_or(f64::INFINITY, |level| baseline - level),
            bottom: aquifer.bottom[cell],
            thickness: aquifer.top[cell] - aquifer.bottom[cell],
            convertible: aquifer.convertible[cell],
        }
    }

    fn potential(&self, head: f64) -> f64 {
        let height = head - self.bottom;
        if self.convertible && height < self.thickness {
            0.5 * height.max(0.0).powi(2)
        } else {
            self.thickness * (height - 0.5 * self.thickness)
        }
    }

    fn head_at(&self, potential: f64) -> f64 {
        if self.convertible && potential < 0.5 * self.thickness.powi(2) {
            self.bottom + (2.0 * potential.max(0.0)).sqrt()
        } else {
            self.bottom + potential / self.thickness + 0.5 * self.thickness
        }
    }

    /// The thickness that carries water at the baseline: the slope of potential against head.
    pub fn saturated_thickness(&self) -> f64 {
        if self.convertible {
            (self.baseline - self.bottom).clamp(0.0, self.thickness)
        } else {
            self.thickness
        }
    }

    /// The level in a well that pumps `rate` from a cell at `head`.
    pub fn level(&self, head: f64, rate: f64) -> f64 {
        if self.well_loss == 0.0 {
            head
        } else {
            self.head_at(self.potential(head) - self.well_loss * rate)
        }
    }

    /// The rate at which the level in the well reaches the bottom.
    pub fn most_through_screen(&self, head: f64) -> f64 {
        if self.convertible && self.well_loss > 0.0 {
            self.potential(head) / self.well_loss
        } else {
            f64::INFINITY
        }
    }

    /// The most that the level in a well can fall while it keeps the rules.
    pub fn deepest_drawdown(&self) -> f64 {
        let lowest =
            if self.convertible { self.min_level.max(self.bottom) } else { self.min_level };
        self.drawdown_limit.min((self.baseline - lowest).max(0.0))
    }

    pub fn fall_of_potential(&self, drawdown: f64) -> f64 {
        self.potential(self.baseline) - self.potential(self.baseline - drawdown.min(UNLIMITED))
    }

    /// The fall of potential at which the first of the two limits is met.
    pub fn allowance(&self) -> f64 {
        self.fall_of_potential(self.deepest_drawdown().min(self.fall_at_full_yield))
    }

    /// The utilisation of a well that pumps `rate` from a cell at `head`.
    pub fn utilisation(&self, head: f64, rate: f64) -> Utilisation {
        let in_cell = self.potential(self.baseline) - self.potential(head);
        let allowance = |drawdown: f64| self.fall_of_potential(drawdown).max(LEAST_ALLOWANCE);
        Utilisation {
            level: (in_cell + self.well_loss * rate) / allowance(self.deepest_drawdown()),
            head: in_cell / allowance(self.fall_at_full_yield),
        }
    }

    /// The drawdown once `utilisation` of the [allowance](Self::allowance) is used.
    pub fn drawdown_at(&self, utilisation: f64) -> f64 {
        self.baseline - self.head_at(self.potential(self.baseline) - utilisation * self.allowance())
    }
}

/// Thiem's loss, from Peaceman's equivalent radius to the well's. The first is where the cell's
/// head is found around a well at its centre.
fn well_loss(aquifer: &Aquifer, cell: Cell, radius: f64) -> f64 {
    let (width, height) = aquifer.grid.size(cell);
    let root = aquifer.anisotropy[cell].sqrt();
    let equivalent = 0.28 * (root * width * width + height * height / root).sqrt()
        / (root.sqrt() + 1.0 / root.sqrt());
    (equivalent / radius).ln().max(0.0) / (TAU * aquifer.conductivity[cell] * root)
}
