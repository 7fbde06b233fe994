//! A field from point samples, by inverse distance weighting.

use gis::{Frame, Point};
use rayon::prelude::*;

use super::field_kind::FieldKind;
use super::places::{describe_extent, read_places};
use super::value_column::ValueColumnKeys;
use crate::keys::{FilePath, Number, section};
use crate::values::range::Range::Positive;

/// Some sample must be within so many diagonals of the grid from its middle.
const FARTHEST_DIAGONALS: f64 = 5.0;
/// Keeps the weight of a sample at a cell's very centre finite.
const LEAST_SQUARED_DISTANCE: f64 = 1e-18;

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
        let (mut field, power) = (vec![f64::NAN; frame.cells()], self.idw_power.value);
        field.par_iter_mut().enumerate().for_each(|(cell, value)| {
            if active[cell] {
                *value = inverse_distance(frame.centre(cell), &points, &values, power);
            }
        });
        Some(field)
    }
}

fn is_near(frame: &Frame, point: Point) -> bool {
    let ([across, down], [width, height]) = (frame.to_local(point), frame.size());
    (across - 0.5 * width).hypot(down - 0.5 * height) < FARTHEST_DIAGONALS * width.hypot(height)
}

fn inverse_distance(at: Point, points: &[Point], values: &[f64], power: f64) -> f64 {
    let squared = |point: &Point| {
        ((point[0] - at[0]).powi(2) + (point[1] - at[1]).powi(2)).max(LEAST_SQUARED_DISTANCE)
    };
    let squares = points.iter().map(squared);
    if power == 2.0 {
        return weighted_mean(values, squares.map(f64::recip));
    }
    // Relative to the nearest sample, so that a high power cannot underflow every weight.
    let nearest = squares.clone().fold(f64::INFINITY, f64::min);
    weighted_mean(values, squares.map(|square| (nearest / square).powf(0.5 * power)))
}

fn weighted_mean(values: &[f64], weights: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for (weight, value) in weights.zip(values) {
        sum += weight * value;
        total += weight;
    }
    sum / total
}
