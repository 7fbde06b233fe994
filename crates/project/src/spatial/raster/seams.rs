//! Tiles whose levels do not meet, as when one is in feet and the next in metres.

use gis::Stored;

use super::RasterField;
use super::markers::range;
use crate::values::units::LENGTH;

/// A smaller gap between the levels of two tiles may be a cliff, in metres.
const LEAST_GAP: f64 = 50.0;

/// The least and the greatest value that has been read of each tile.
pub(super) struct TileRanges(Vec<[f64; 2]>);

impl TileRanges {
    pub fn new(tiles: usize) -> Self {
        Self(vec![range(std::iter::empty()); tiles])
    }

    pub fn add(&mut self, tile: usize, stored: &Stored<'_>) {
        if self.0.len() > 1 {
            let [low, high] = range(stored.numbers.iter().map(|&number| stored.unpack(number)));
            self.0[tile] = [self.0[tile][0].min(low), self.0[tile][1].max(high)];
        }
    }
}

impl RasterField<'_> {
    pub(super) fn warn_of_seams(&self, TileRanges(ranges): &TileRanges) {
        let mut tiles: Vec<_> = ranges.iter().zip(self.keys.paths()).collect();
        tiles.retain(|([low, high], _)| low <= high && self.kind.dimension == LENGTH);
        tiles.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
        let mut highest = f64::NEG_INFINITY;
        for ((lower, below), (upper, above)) in tiles.iter().zip(tiles.iter().skip(1)) {
            highest = highest.max(lower[1]);
            let (gap, relief) = (upper[0] - highest, lower[1] - lower[0]);
            if gap > relief && gap * self.scale.abs() > LEAST_GAP {
                self.keys.at.reading.warn(format!(
                    "all of {} is at least {gap:.0} above all of {}; check that the tiles have one \
                     unit and datum",
                    above.display(),
                    below.display()
                ));
            }
        }
    }
}
