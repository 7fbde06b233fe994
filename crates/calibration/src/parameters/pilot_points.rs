//! Pilot points, whose lattice is laid over the cells' centres and need not follow the grid.

use std::collections::BTreeMap;

use flow::{Aquifer, Cell};

use super::parameter::Parameter;
use super::property::Property;

impl Parameter {
    /// Pilot points on a square lattice, with the logarithm bilinear between them. They are numbered
    /// from west to east and then from north to south. A `spacing` that is not finite and above zero
    /// gives none, which a calibration refuses.
    pub fn pilot_points(
        property: Property,
        aquifer: &Aquifer,
        spacing: f64,
        spread: f64,
    ) -> Vec<Self> {
        if !(spacing > 0.0 && spacing.is_finite()) {
            return Vec::new();
        }
        let mut lattice: BTreeMap<[usize; 2], Vec<(Cell, f64)>> = BTreeMap::new();
        for cell in aquifer.active_cells().filter(|&cell| cell < aquifer.grid.cells()) {
            let [x, y] = aquifer.grid.centre(cell);
            for (south, by_y) in linear_weights(y / spacing) {
                for (east, by_x) in linear_weights(x / spacing) {
                    lattice.entry([south, east]).or_default().push((cell, by_y * by_x));
                }
            }
        }
        (lattice.into_iter().zip(1..))
            .map(|(([south, east], weights), number)| Self {
                weights,
                pilot_point: Some(([east as f64 * spacing, south as f64 * spacing], spacing)),
                ..Self::zone(format!("{} {number}", property.name()), property, [], spread)
            })
            .collect()
    }
}

/// The whole numbers on either side of a position, with the weights that interpolate between them.
fn linear_weights(position: f64) -> impl Iterator<Item = (usize, f64)> {
    let (before, share) = (position as usize, position.fract());
    let sides = [(before, 1.0 - share), (before.saturating_add(1), share)];
    sides.into_iter().filter(|&(_, weight)| weight > 0.0)
}
