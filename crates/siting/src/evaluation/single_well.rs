//! What a full solve of one well on its own says about its site.

use flow::Cell;

use super::realisation::Realisation;
use crate::appraisal::Appraisal;

/// A simulated pumping test, with no other well of a layout running.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SingleWellTest {
    pub cell: Cell,
    pub rate: f64,
    /// The fall of the head in the cell.
    pub fall: f64,
    /// The share that the well uses of the nearest limit.
    pub utilisation: f64,
    /// Whether the cell gave less than was asked.
    pub is_reduced: bool,
    /// Whether it breaks a rule that more pumping could only break further.
    pub overdraws: bool,
}

impl SingleWellTest {
    pub(super) fn of(alone: &Appraisal, realisation: &Realisation) -> Self {
        let well = &alone.wells[0];
        Self {
            cell: well.cell,
            rate: well.rate,
            fall: realisation.hydraulics(well.cell).baseline - well.head,
            utilisation: alone.utilisation(),
            is_reduced: well.drawn < well.rate,
            overdraws: alone.breaches.iter().any(|breach| breach.rule.worsens_with_pumping()),
        }
    }
}
