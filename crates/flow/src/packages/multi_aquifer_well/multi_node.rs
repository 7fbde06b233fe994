//! The wells of older MODFLOWs (MNW1 and MNW2), whose screens are as wet as their cells.

use super::{MultiAquiferWell, Screen, Shutoff};
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Exchange, Levels};
use crate::{Aquifer, Cell, Weighting};

/// A flow stops within so many metres of the level at which MODFLOW stops it at once.
const ROUNDING: f64 = 1e-5;
/// A well whose cells are all dry would have no level. It gives up so many metres beyond them.
const OUT_OF_REACH: f64 = 1e4;
const MOST_ITERATIONS: usize = 50;

/// Makes a [`MultiAquiferWell`] a multi-node well. The head in a cell then says how wet its screen is,
/// and a seepage face is at the bottom of the cell. A screen of no length is all wet or all dry.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct MultiNode {
    /// Those of the screens that have any.
    pub losses: Vec<WellLoss>,
    /// The level under which it does not pump, or over which it does not inject.
    pub limit: Option<f64>,
    /// When its pump stops and starts.
    pub shutoff: Option<Shutoff>,
}

/// The head that a flow Q loses at the screen in a cell, beside that of its conductance: B Q + C Q^P.
/// In a convertible cell it grows as the screen takes up less of the saturated thickness.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WellLoss {
    /// The cell.
    pub cell: Cell,
    /// B, s/m2.
    pub linear: f64,
    /// C, in metres at 1 m3/s.
    pub nonlinear: f64,
    /// P, which is at least 1.
    pub exponent: f64,
}

impl WellLoss {
    fn is_usable(&self) -> bool {
        let Self { linear, nonlinear, exponent, .. } = *self;
        nonlinear >= 0.0 && exponent >= 1.0 && (linear + nonlinear + exponent).is_finite()
    }
}

/// Between a cell and the well.
#[derive(Debug)]
pub(super) struct Node {
    screen: Screen,
    loss: WellLoss,
    /// The bottom and top of a convertible cell.
    convertible: Option<[f64; 2]>,
    /// Whether that goes on gaining thickness above its top.
    is_open: bool,
    /// The head under which even a confined cell gives nothing.
    empty: f64,
    /// The level of its seepage face.
    face: f64,
}

impl Exchange for Node {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let inflow = levels.head(0).map_or(Dual::ZERO, |head| self.inflow(head, levels.level(1)));
        [inflow, -inflow, Dual::ZERO]
    }
}

impl Node {
    /// The wet share of the screen, and the linear and nonlinear resistances of all of it.
    fn resistances(&self, head: Dual) -> Option<[Dual; 3]> {
        let Screen { conductance, top, bottom, .. } = self.screen;
        let [wet, saturation] = self.convertible.map_or([Dual::ONE; 2], |[low, high]| {
            let shares =
                [head.share_of(bottom, top.max(bottom + ROUNDING)), head.share_of(low, high)];
            let stretches = self.is_open && top > bottom && head.value > high;
            shares.map(
                |share| if stretches { share * (head - low) * (high - low).recip() } else { share },
            )
        });
        let wet = wet * head.share_of(self.empty, self.empty + ROUNDING);
        let linear = saturation * self.loss.linear + conductance.recip();
        (conductance > 0.0 && linear.value > 0.0)
            .then(|| [wet, linear, saturation * self.loss.nonlinear])
    }

    /// Into a cell at `head`, from a well at `level`.
    pub fn inflow(&self, head: Dual, level: Dual) -> Dual {
        let Some([wet, linear, nonlinear]) = self.resistances(head) else { return Dual::ZERO };
        let (drive, power) = (wet * (level.max(self.face) - head), self.loss.exponent);
        if nonlinear.value == 0.0 || drive.value == 0.0 {
            return drive / linear;
        }
        // The loss is convex in the flow, so Newton's method falls steadily from either bound.
        let (size, [b, c]) = (drive.value.abs(), [linear.value, nonlinear.value]);
        let slope = |flow: f64| b + c * power * flow.powf(power - 1.0);
        let mut flow = (size / b).min((size / c).powf(power.recip()));
        for _ in 0..MOST_ITERATIONS {
            let next = flow - (b * flow + c * flow.powf(power) - size) / slope(flow);
            if next >= flow {
                break;
            }
            flow = next;
        }
        // One more step carries the derivatives.
        let (sign, loss) = (drive.value.signum(), linear * flow + nonlinear * flow.powf(power));
        (drive - loss * sign) * slope(flow).recip() + sign * flow
    }

    /// At a head in the cell, and with so many m3/s through the screen.
    pub fn conductance(&self, head: f64, flow: f64) -> f64 {
        self.resistances(head.into()).map_or(0.0, |[wet, linear, nonlinear]| {
            wet.value / (linear.value + nonlinear.value * flow.abs().powf(self.loss.exponent - 1.0))
        })
    }
}

impl MultiNode {
    pub(super) fn is_usable(&self) -> bool {
        self.losses.iter().all(WellLoss::is_usable) && self.limit.is_none_or(f64::is_finite)
    }

    /// That of a screen of the `well`, whose cells must be on the grid.
    pub(super) fn node(&self, well: &MultiAquiferWell, screen: Screen, aquifer: &Aquifer) -> Node {
        let Screen { cell, .. } = screen;
        let none = WellLoss { cell, linear: 0.0, nonlinear: 0.0, exponent: 1.0 };
        let bottom = aquifer.bottom[cell];
        let empty = if well.has_seepage_faces { bottom } else { f64::MIN };
        // With nothing to stop it, a well takes its whole rate from a single cell until that drops out.
        let empties_its_cell = aquifer.weighting == Weighting::Both
            && (well.screens.len(), self.limit, well.has_seepage_faces) == (1, None, false);
        Node {
            screen,
            loss: self.losses.iter().find(|loss| loss.cell == cell).copied().unwrap_or(none),
            convertible: (aquifer.convertible[cell] && !empties_its_cell)
                .then_some([bottom, aquifer.top[cell]]),
            is_open: aquifer.is_open(cell),
            empty,
            // The level never falls to the lowest, and without it always has a say in the balance.
            face: if bottom > lowest(well, aquifer) { empty } else { f64::MIN },
        }
    }

    /// The levels between which the rate of the `well` fades.
    pub(super) fn fading(&self, well: &MultiAquiferWell, aquifer: &Aquifer) -> [f64; 2] {
        if well.rate < 0.0 {
            let tops = well.screens.iter().map(|screen| aquifer.top[screen.cell]);
            let highest = tops.fold(f64::MIN, f64::max) + OUT_OF_REACH;
            let limit = self.limit.map_or(highest, |limit| limit.min(highest));
            [limit - ROUNDING, limit]
        } else {
            let beyond = if well.has_seepage_faces { 0.0 } else { OUT_OF_REACH };
            let limit = self.limit.unwrap_or(f64::MIN).max(lowest(well, aquifer) - beyond);
            [limit, limit + ROUNDING]
        }
    }
}

/// The bottom of the lowest of a well's cells.
fn lowest(well: &MultiAquiferWell, aquifer: &Aquifer) -> f64 {
    well.screens.iter().map(|screen| aquifer.bottom[screen.cell]).fold(f64::MAX, f64::min)
}
