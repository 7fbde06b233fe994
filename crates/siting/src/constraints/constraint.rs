//! What every rule can say of a site, a layout or a solution, and the tolerances that they share.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use flow::Cell;

use crate::appraisal::{Appraisal, AppraisedWell, Breach, Limit};
use crate::problem::{Pumping, Reading};

/// Rates that differ by this fraction are equal: a layout read from a table has been rounded.
pub(crate) const RATE_TOLERANCE: f64 = 1e-6;
/// A drawdown may pass its limit by this much, in metres, which is what heads are solved to.
pub(crate) const LEVEL_TOLERANCE: f64 = 1e-4;
/// A depletion may pass its limit by this share of the pumping, which a budget may be out by.
pub(super) const FLOW_TOLERANCE: f64 = 1e-5;
/// The most that a well's utilisation may be in a layout that holds strictly.
pub(super) const STRICT_UTILISATION: f64 = 1.0 - 1e-7;
/// A limit that is used to within this share binds.
pub(super) const BINDING: f64 = 2e-3;
/// Stands in for a limit of zero where a share of it is taken.
const LEAST_LIMIT: f64 = 1e-9;

/// What some pumping does to the aquifer: a whole layout, or one m3/s at one site.
pub(crate) trait Impact {
    /// The fall of the head in a cell.
    fn drawdown(&self, cell: Cell) -> f64;
    /// The rate that is drawn from rivers, springs and wet ground.
    fn depletion(&self) -> f64;
    /// What it does to one of the problem's monitors.
    fn reading(&self, monitor: usize) -> Reading;
}

/// One rule. It gives only the methods that bear on it.
pub(super) trait Constraint: Debug + Send + Sync + RefUnwindSafe {
    /// Whether a well may stand in an active cell. The search and the bound use no other cells.
    fn admits(&self, _cell: Cell) -> bool {
        true
    }

    /// Adds the breaches that show without a flow solve.
    fn check_layout(&self, _layout: &[Pumping], _breaches: &mut Vec<Breach>) {}

    /// Adds the breaches that the flow solve shows.
    fn check_solution(&self, _appraisal: &Appraisal, _breaches: &mut Vec<Breach>) {}

    /// Whether a layout that keeps the rule would still keep it if it were solved more tightly.
    fn holds_strictly(&self, _appraisal: &Appraisal) -> bool {
        true
    }

    /// Adds the share that `impact` uses of each limit that the rule sets on the field as a whole.
    /// Each must be linear in the impact, and becomes a row of the search's response matrix.
    fn field_utilisation(&self, _impact: &dyn Impact, _shares: &mut Vec<f64>) {}

    /// Adds the limits by which the rule holds `well` back.
    fn binding(&self, _appraisal: &Appraisal, _well: &AppraisedWell, _limits: &mut Vec<Limit>) {}
}

/// Whether a value is so near an upper limit that the limit binds.
pub(super) fn reaches(found: f64, limit: f64) -> bool {
    found > 0.0 && found >= (1.0 - BINDING) * limit
}

pub(super) fn share_of(found: f64, limit: f64) -> f64 {
    found / limit.max(LEAST_LIMIT)
}
