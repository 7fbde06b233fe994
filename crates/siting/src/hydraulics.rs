//! Well hydraulics: the level in a well, and how far it may fall.
//!
//! Falls are added up as Girinskii's discharge potential over conductivity. It is half the square
//! of the saturated thickness where the cell is unconfined, and linear in head where it is full,
//! so one formula gives both Dupuit's well loss and Thiem's.
//!
//! The flow model finds the level in a well that is open to several layers. Here those count as one
//! cell, whose head is their mean by the conductances of the screens.

use std::f64::consts::TAU;

use flow::{Aquifer, Cell, Draw, Screen};

use crate::appraisal::Limit;
use crate::problem::Problem;
use crate::screens::mean_conductivity;

/// Stands in for a limit on drawdown where a confined cell has none, in metres.
const UNLIMITED: f64 = 1e5;
/// The least fall of potential that a share is taken of, in m2.
const LEAST_ALLOWANCE: f64 = 1e-9;
/// The share of its last screen that a dry well is taken to have under water.
const LEAST_WET: f64 = 1e-9;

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
    /// The highest of the heads that this is the mean of. On its own, the well never stands higher.
    pub highest: f64,
    /// That of the saturated layers.
    pub conductivity: f64,
    /// The drawdown that the rules allow; infinite if they set no limit.
    pub drawdown_limit: f64,
    /// The lowest level that the rules allow; minus infinity if they set none.
    pub min_level: f64,
    /// The fall of potential from the cell to the well, for each m3/s.
    pub well_loss: f64,
    /// The most that the cell's head can fall before the yield is reduced.
    pub fall_at_full_yield: f64,
    /// The lowest level at which the well gives its rate; minus infinity if it has none.
    floor: f64,
    efficiency: f64,
    bottom: f64,
    thickness: f64,
    convertible: bool,
}

impl WellHydraulics {
    /// `heads` are those with no layout pumping.
    pub fn at(problem: &Problem, aquifer: &Aquifer, cell: Cell, heads: &[f64]) -> Self {
        let own = match problem.screens_of(aquifer, cell) {
            Some(screens) => Self::of_screens(problem, aquifer, cell, &screens, heads),
            None => {
                let deepest = problem.deepest(cell);
                Self::in_cell(problem, aquifer, deepest, problem.well_bottom(cell), heads[deepest])
            }
        };
        let rules = &problem.rules;
        let by_fraction =
            rules.max_drawdown_fraction.map(|share| share * own.saturated_thickness());
        let drawdown_limit =
            by_fraction.into_iter().chain(rules.max_drawdown).fold(f64::INFINITY, f64::min);
        Self { drawdown_limit, ..own }
    }

    fn in_cell(
        problem: &Problem,
        aquifer: &Aquifer,
        cell: Cell,
        well_bottom: f64,
        baseline: f64,
    ) -> Self {
        let (bottom, convertible) = (aquifer.bottom[cell], aquifer.convertible[cell]);
        let wet_top = bottom + aquifer.saturated_thickness(cell, baseline);
        let conductivity = mean_conductivity(aquifer, cell);
        let full_yield_level = aquifer.full_yield_level(cell, problem.fade);
        Self {
            baseline,
            highest: baseline,
            conductivity,
            drawdown_limit: f64::INFINITY,
            min_level: problem.min_level.as_ref().map_or(f64::NEG_INFINITY, |levels| levels[cell]),
            well_loss: problem.resistance(aquifer, cell, wet_top, well_bottom)
                / (TAU * conductivity),
            fall_at_full_yield: full_yield_level.map_or(f64::INFINITY, |level| baseline - level),
            floor: if convertible || well_bottom > bottom {
                well_bottom.max(bottom)
            } else {
                f64::NEG_INFINITY
            },
            efficiency: problem.well_efficiency,
            bottom,
            thickness: aquifer.top[cell] - bottom,
            convertible,
        }
    }

    fn of_screens(
        problem: &Problem,
        aquifer: &Aquifer,
        cell: Cell,
        screens: &[Screen],
        heads: &[f64],
    ) -> Self {
        let (first, last) = (screens[0], screens[screens.len() - 1]);
        let deepest = Self::in_cell(problem, aquifer, last.cell, last.bottom, heads[last.cell]);
        let (shares, conductance) = shares_of_screens(aquifer, screens, heads);
        let wet = || shares.iter().filter(|it| it.1 > 0.0).map(|it| it.0);
        let transmissivity = |cell| {
            mean_conductivity(aquifer, cell) * aquifer.saturated_thickness(cell, heads[cell])
        };
        let joined = Self {
            baseline: shares.iter().map(|&(cell, share)| share * heads[cell]).sum(),
            highest: wet().map(|cell| heads[cell]).fold(f64::MIN, f64::max),
            fall_at_full_yield: f64::INFINITY,
            floor: problem.fading(aquifer, cell)[1],
            thickness: first.top - deepest.bottom,
            convertible: screens.iter().any(|screen| aquifer.convertible[screen.cell]),
            ..deepest
        };
        let thickness = joined.saturated_thickness().max(f64::MIN_POSITIVE);
        let conductivity = wet().map(transmissivity).sum::<f64>() / thickness;
        Self { conductivity, well_loss: thickness / conductance, ..joined }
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
        let outside = if self.well_loss == 0.0 {
            head
        } else {
            self.head_at(self.potential(head) - self.well_loss * rate)
        };
        // Among layers at different heads it may stand over the baseline, and no loss is a gain.
        outside - (self.baseline - outside).max(0.0) * (self.efficiency.recip() - 1.0)
    }

    /// The head of the one cell that stands for several, from which `rate` leaves the level of a `draw`.
    pub fn head_behind(&self, draw: &Draw, rate: f64) -> f64 {
        self.head_at(self.potential(draw.level) + self.well_loss * rate)
    }

    /// The rate at which the level reaches the well's floor, going by a `head` that `rate` has caused.
    pub fn most_through_screen(&self, head: f64, rate: f64) -> f64 {
        if self.floor == f64::NEG_INFINITY {
            return f64::INFINITY;
        }
        let lowest = self.floor + (1.0 - self.efficiency) * (self.baseline - self.floor);
        let spare = self.potential(head) - self.potential(lowest);
        if self.well_loss > 0.0 {
            (spare / self.well_loss).max(0.0)
        } else if spare < 0.0 {
            rate * ((self.baseline - lowest) / (self.baseline - head)).clamp(0.0, 1.0)
        } else {
            f64::INFINITY
        }
    }

    /// The most that the level in a well can fall while it keeps the rules.
    pub fn deepest_drawdown(&self) -> f64 {
        self.drawdown_limit.min((self.baseline - self.min_level.max(self.floor)).max(0.0))
    }

    /// What stops it there: a rule, or else the well's floor.
    pub fn first_limit(&self) -> Limit {
        let deepest = self.deepest_drawdown();
        if deepest.is_finite() && self.drawdown_limit <= deepest {
            Limit::Drawdown
        } else if deepest.is_finite() && self.baseline - self.min_level <= deepest {
            Limit::Level
        } else {
            Limit::Yield
        }
    }

    /// The deepest drawdown in the aquifer just outside the well.
    fn deepest_outside(&self) -> f64 {
        self.efficiency * self.deepest_drawdown()
    }

    pub fn fall_of_potential(&self, drawdown: f64) -> f64 {
        self.potential(self.baseline) - self.potential(self.baseline - drawdown.min(UNLIMITED))
    }

    /// The fall of potential at which the first of the two limits is met.
    pub fn allowance(&self) -> f64 {
        self.fall_of_potential(self.deepest_outside().min(self.fall_at_full_yield))
    }

    /// The utilisation of a well that pumps `rate` from a cell at `head`.
    pub fn utilisation(&self, head: f64, rate: f64) -> Utilisation {
        let in_cell = self.potential(self.baseline) - self.potential(head);
        let allowance = |drawdown: f64| self.fall_of_potential(drawdown).max(LEAST_ALLOWANCE);
        Utilisation {
            level: (in_cell + self.well_loss * rate) / allowance(self.deepest_outside()),
            head: in_cell / allowance(self.fall_at_full_yield),
        }
    }

    /// The drawdown once `utilisation` of the [allowance](Self::allowance) is used.
    pub fn drawdown_at(&self, utilisation: f64) -> f64 {
        let outside = self.head_at(self.potential(self.baseline) - utilisation * self.allowance());
        (self.baseline - outside) / self.efficiency
    }
}

/// Each cell's share of the conductance of the wet screens, and that conductance. In a well that is
/// dry, the last counts.
pub(crate) fn shares_of_screens(
    aquifer: &Aquifer,
    screens: &[Screen],
    heads: &[f64],
) -> (Vec<(Cell, f64)>, f64) {
    let wet = |&Screen { cell, conductance, top, bottom }: &Screen| {
        let filled = ((heads[cell] - bottom) / (top - bottom)).clamp(0.0, 1.0);
        let least = if cell == screens[screens.len() - 1].cell { LEAST_WET } else { 0.0 };
        conductance * if aquifer.convertible[cell] { filled.max(least) } else { 1.0 }
    };
    let total: f64 = screens.iter().map(wet).sum();
    (screens.iter().map(|screen| (screen.cell, wet(screen) / total)).collect(), total)
}
