//! Flow between a cell and the one under it.

use super::conductance::{Conductance, in_series};
use crate::VerticalFlow;

impl VerticalFlow {
    /// The coefficients of a face, given the conductance of the half cell on either side when it
    /// is full. Unless they change with saturation, they are put in series once and for all.
    pub(super) fn coefficients(self, halves: [f64; 2]) -> [f64; 2] {
        if self.variable { halves } else { [in_series(halves[0], halves[1]).0; 2] }
    }

    /// `lower` says which of the two sides is the lower cell.
    pub(super) fn conductance(
        self,
        coefficients: [f64; 2],
        saturation: [f64; 2],
        lower: usize,
    ) -> Conductance {
        if !self.variable {
            return Conductance { value: coefficients[0], by_saturation: [0.0; 2] };
        }
        // The way through half a cell is as long as half its water is deep.
        let counts = |side| side != lower || self.dewatered;
        let resistance =
            |side: usize| if counts(side) { saturation[side] } else { 1.0 } / coefficients[side];
        let value = (resistance(0) + resistance(1)).recip();
        let by = |side: usize| if counts(side) { -value * value / coefficients[side] } else { 0.0 };
        Conductance { value, by_saturation: [by(0), by(1)] }
    }
}
