//! A field from point samples, by inverse distance weighting.

use gis::{Frame, Point};

use super::field_kind::FieldKind;
use super::places::{describe_extent, read_places};
use super::value_column::ValueColumnKeys;
use crate::keys::{FilePath, Number, section};
use crate::values::range::Range::Positive;

/// Some sample must be within so many diagonals of the grid from its middle.
const FARTHEST_DIAGONALS: f64 = 5.0;

section! {
    /// A field interpolated to the cells' centres from all samples, by inverse distance weighting.
    struct SampleKeys {
        /// The path of a table of places with a value each.
        samples: FilePath required,
        /// The power of the distance in the weights.
        idw_power: Number(Positive) = 2,
        ..values: ValueColumnKeys,
    }
}

impl SampleKeys {
    pub(super) fn interpolate(
        &self,
        kind: FieldKind,
        frame: &Frame,
        active: &[bool],
    ) -> Option<Vec<f64>> {
        let mut table = read_places(&self.values.source(self.samples.get()?)?)?;
        table.leave_out_missing(self.values.name()?)?;
        let (points, values) = (table.points(frame), self.values.values(&table, kind));
        let (points, values) = (points?, values?);
        if points.is_empty() {
            return table.error("has no samples; add at least one");
        } else if !points.iter().any(|&point| is_near(frame, point)) {
            let (own, grid) = (describe_extent(&points), describe_extent(&frame.corners()));
            return table.error(format_args!(
                "its samples ({own}) are all far from the grid ({grid}); check the columns, or \
                 give the table's `crs`"
            ));
        }
        let cells = || (0..active.len()).filter(|&cell| active[cell]);
        let samples: Vec<_> = points.into_iter().zip(values).collect();
        let centres: Vec<Point> = cells().map(|cell| frame.centre(cell)).collect();
        let means = grid::inverse_distance(&samples, self.idw_power.value, &centres);
        let mut field = vec![f64::NAN; frame.cells()];
        cells().zip(means).for_each(|(cell, mean)| field[cell] = mean);
        Some(field)
    }
}

fn is_near(frame: &Frame, point: Point) -> bool {
    let ([across, down], [width, height]) = (frame.to_local(point), frame.size());
    (across - 0.5 * width).hypot(down - 0.5 * height) < FARTHEST_DIAGONALS * width.hypot(height)
}
