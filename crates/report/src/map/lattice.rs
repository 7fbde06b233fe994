//! A field on an even lattice of bounded size: what is drawn, and what is contoured.

use std::collections::BTreeMap;

use base64::Engine;
use flow::{Cell, Grid};
use gis::Point;

/// The most points along one side of a lattice.
const MOST_ON_A_SIDE: f64 = 4000.0;
/// Means are rounded so, or the noise in their sums would give contours where heads are level.
const PARTS_OF_A_UNIT: f64 = 1e5;

/// The place in plan under each point of a lattice. All the fields of one map share it.
pub(crate) struct Sampling {
    columns: usize,
    rows: usize,
    size: [f64; 2],
    cells: Vec<Option<Cell>>,
}

pub(crate) struct Lattice {
    columns: usize,
    rows: usize,
    /// The size of the grid, in metres.
    size: [f64; 2],
    values: Vec<f64>,
}

/// A line of equal value, in local coordinates.
pub(crate) struct Contour {
    pub level: f64,
    pub points: Vec<Point>,
}

/// The middle of the part with this `index`, where `length` is cut into `count` parts.
fn middle(index: usize, count: usize, length: f64) -> f64 {
    (index as f64 + 0.5) / count as f64 * length
}

impl Sampling {
    /// As fine as the smallest cell, if that takes no more than `most` points.
    pub fn of(grid: &Grid, most: usize) -> Self {
        let size = grid.extent();
        let sizes = (0..grid.cells_in_layer()).map(|cell| grid.size(cell));
        let finest = sizes.fold([f64::INFINITY; 2], |[x, y], size| [x.min(size.0), y.min(size.1)]);
        let wanted =
            [0, 1].map(|axis| (size[axis] / finest[axis]).round().clamp(1.0, MOST_ON_A_SIDE));
        let shrink = (most as f64 / (wanted[0] * wanted[1])).sqrt().min(1.0);
        let [columns, rows] = wanted.map(|count| (count * shrink).ceil() as usize);
        let mut cells = Vec::with_capacity(rows * columns);
        for south in (0..rows).map(|row| middle(row, rows, size[1])) {
            cells.extend(
                (0..columns).map(|column| grid.locate([middle(column, columns, size[0]), south])),
            );
        }
        Self { columns, rows, size, cells }
    }

    pub fn field(&self, value: &dyn Fn(Cell) -> f64) -> Lattice {
        let values = self.cells.iter().map(|cell| cell.map_or(f64::NAN, value)).collect();
        Lattice { columns: self.columns, rows: self.rows, size: self.size, values }
    }

    /// The same, as the mean over a cell's width round each point. Where a cell has many points that
    /// interpolates between centres, so that contours do not follow the cells' edges.
    pub fn smooth_field(&self, grid: &Grid, value: &dyn Fn(Cell) -> f64) -> Lattice {
        let (mut lattice, &Self { columns, rows, size, .. }) = (self.field(value), self);
        let reach = |cell: Cell| {
            let (width, height) = grid.size(cell);
            [width / size[0] * columns as f64, height / size[1] * rows as f64]
                .map(|it| (0.5 * it) as usize)
        };
        if (0..grid.cells_in_layer()).all(|cell| reach(cell) == [0; 2]) {
            return lattice;
        }
        // The sum and the count of the values above and to the left of each corner.
        let corner = |row: usize, column: usize| row * (columns + 1) + column;
        let mut sums = vec![[0.0; 2]; corner(rows + 1, 0)];
        for (index, &value) in lattice.values.iter().enumerate() {
            let (row, column) = (index / columns, index % columns);
            let own = if value.is_finite() { [value, 1.0] } else { [0.0; 2] };
            sums[corner(row + 1, column + 1)] = [0, 1].map(|part| {
                own[part]
                    + sums[corner(row, column + 1)][part]
                    + sums[corner(row + 1, column)][part]
                    - sums[corner(row, column)][part]
            });
        }
        for (index, value) in lattice.values.iter_mut().enumerate().filter(|it| it.1.is_finite()) {
            let (row, column) = (index / columns, index % columns);
            let [across, down] = self.cells[index].map_or([0; 2], reach);
            let [top, left] = [row.saturating_sub(down), column.saturating_sub(across)];
            let [bottom, right] = [rows.min(row + down + 1), columns.min(column + across + 1)];
            let [sum, count] = [0, 1].map(|part| {
                let at = |row, column| sums[corner(row, column)][part];
                at(bottom, right) - at(top, right) - at(bottom, left) + at(top, left)
            });
            *value = (sum / count * PARTS_OF_A_UNIT).round() / PARTS_OF_A_UNIT;
        }
        lattice
    }
}

impl Lattice {
    fn place(&self, index: usize) -> Point {
        [
            middle(index % self.columns, self.columns, self.size[0]),
            middle(index / self.columns, self.rows, self.size[1]),
        ]
    }

    /// The local place and value of each point that has a value.
    pub fn known(&self) -> impl Iterator<Item = (Point, f64)> + '_ {
        self.values
            .iter()
            .enumerate()
            .filter(|(_, value)| value.is_finite())
            .map(|(index, &value)| (self.place(index), value))
    }

    /// The least and greatest value at the places that `counts`.
    pub fn range(&self, counts: &dyn Fn(Point) -> bool) -> Option<[f64; 2]> {
        let values = self.known().filter(|(place, _)| counts(*place)).map(|(_, value)| [value; 2]);
        values.reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])
    }

    /// A PNG as a data address. `shades` run from the low end of `range` to the high.
    pub fn image(&self, [low, high]: [f64; 2], shades: &[[u8; 3]]) -> String {
        let shade = |&value: &f64| {
            let share = ((value - low) / (high - low).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            if value.is_finite() {
                1 + (share * (shades.len() - 1) as f64).round() as u8
            } else {
                0
            }
        };
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.columns as u32, self.rows as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette([&[0; 3], shades.as_flattened()].concat());
        encoder.set_trns(vec![0]);
        encoder.set_compression(png::Compression::Fast);
        let pixels: Vec<u8> = self.values.iter().map(shade).collect();
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&pixels))
            .expect("the sizes agree, and memory takes any write");
        format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
    }

    /// Contours at each multiple of `interval`, by marching squares. They end where the data do.
    pub fn contours(&self, interval: f64) -> Vec<Contour> {
        // For each level, the side at which a line leaves a square, by the side at which it enters.
        // A side is its two corners, the higher one first.
        let mut exits: BTreeMap<i64, BTreeMap<[usize; 2], [usize; 2]>> = BTreeMap::new();
        for first in (0..(self.rows - 1) * self.columns)
            .filter(|first| first % self.columns + 1 < self.columns)
        {
            let corners = [first, first + 1, first + self.columns + 1, first + self.columns];
            if corners.iter().any(|&corner| !self.values[corner].is_finite()) {
                continue;
            }
            let bands = corners.map(|corner| (self.values[corner] / interval).floor());
            let [lowest, highest] =
                [f64::min, f64::max].map(|pick| bands.into_iter().fold(bands[0], pick) as i64);
            for level in lowest + 1..=highest {
                let is_above = |corner: usize| bands[corner % 4] >= level as f64;
                for side in (0..4).filter(|&side| !is_above(side) && is_above(side + 1)) {
                    let Some(exit) = (side + 1..side + 4).find(|&exit| !is_above(exit + 1)) else {
                        continue;
                    };
                    let corner = |corner: usize| corners[corner % 4];
                    exits
                        .entry(level)
                        .or_default()
                        .insert([corner(side + 1), corner(side)], [corner(exit), corner(exit + 1)]);
                }
            }
        }
        exits
            .into_iter()
            .flat_map(|(level, exits)| self.joined(level as f64 * interval, exits))
            .collect()
    }

    fn joined(&self, level: f64, mut exits: BTreeMap<[usize; 2], [usize; 2]>) -> Vec<Contour> {
        let crossing = |[high, low]: [usize; 2]| {
            let share = (self.values[high] - level) / (self.values[high] - self.values[low]);
            [0, 1].map(|axis| {
                self.place(high)[axis] + share * (self.place(low)[axis] - self.place(high)[axis])
            })
        };
        // Open lines are followed from their ends first; what is left are rings.
        let reached: std::collections::BTreeSet<[usize; 2]> = exits.values().copied().collect();
        let (inner, ends): (Vec<_>, Vec<_>) =
            exits.keys().partition(|side| reached.contains(*side));
        let mut follow = |start: [usize; 2]| {
            let points: Vec<Point> = std::iter::successors(Some(start), |side| exits.remove(side))
                .map(crossing)
                .collect();
            (points.len() > 2).then_some(Contour { level, points })
        };
        ends.into_iter().chain(inner).filter_map(&mut follow).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contours_cross_wide_cells_between_their_centres() {
        let grid = Grid::new(vec![10.0, 90.0, 90.0, 90.0], vec![10.0; 3]);
        let slope = Sampling::of(&grid, 10_000).smooth_field(&grid, &|cell| grid.centre(cell)[0]);
        let contours = slope.contours(40.0);
        for level in [120.0, 160.0, 200.0] {
            let contour = contours.iter().find(|contour| contour.level == level).unwrap();
            assert!(contour.points.iter().all(|point| (point[0] - level).abs() < 1e-3));
        }
    }

    #[test]
    fn the_contours_of_a_cone_are_closed_circles() {
        let grid = Grid::uniform(41, 41, 10.0);
        let radius = |[x, y]: Point| (x - 205.0).hypot(y - 205.0);
        let contours =
            Sampling::of(&grid, 10_000).field(&|cell| radius(grid.centre(cell))).contours(75.0);
        let rings: Vec<_> = contours
            .iter()
            .filter(|contour| contour.points.first() == contour.points.last())
            .map(|ring| ring.level)
            .collect();
        assert_eq!((rings, contours.len()), (vec![75.0, 150.0], 6));
        assert!(contours.iter().all(|contour| {
            contour.points.iter().all(|&point| (radius(point) - contour.level).abs() < 0.2)
        }));
    }
}
