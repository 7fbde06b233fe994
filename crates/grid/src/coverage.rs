//! The exact area of a polygon in each cell, by Green's theorem along its edges.

use crate::{Cell, ON_EDGE, Point, Rectilinear};

/// A stretch of a polygon's edge within one cell.
struct Stretch {
    cell: Cell,
    /// How far it runs down the cell, with the sign that makes the inside count as positive.
    height: f64,
    /// The area between it and the cell's east side, with that sign.
    area: f64,
}

/// The area of a ring, whose sign tells its direction.
pub fn signed_area(ring: &[Point]) -> f64 {
    let Some(origin) = ring.first() else { return 0.0 };
    let trapezium =
        |(from, to): (&Point, &Point)| (0.5 * (from[0] + to[0]) - origin[0]) * (to[1] - from[1]);
    ring.iter().zip(ring.iter().cycle().skip(1)).map(trapezium).sum()
}

impl Rectilinear {
    /// The cells that a polygon reaches into, with its area in each. It is given as its outline
    /// and then its holes, in either direction.
    pub fn coverage(&self, rings: &[Vec<Point>]) -> Vec<(Cell, f64)> {
        let mut stretches = Vec::new();
        for (index, ring) in rings.iter().enumerate() {
            let sign = signed_area(ring).signum() * if index == 0 { -1.0 } else { 1.0 };
            for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                stretches.extend(self.stretches(from, to, sign));
            }
        }
        stretches.sort_by_key(|stretch| stretch.cell);

        let (mut areas, columns) = (Vec::new(), self.columns());
        for row in stretches.chunk_by(|a, b| a.cell / columns == b.cell / columns) {
            // The height of the row that is inside the polygon, at a cell's west side.
            let mut covered = 0.0;
            let mut ahead = row.iter().peekable();
            for cell in row[0].cell..=row[row.len() - 1].cell {
                let width = self.cell_size(cell)[0];
                let mut area = covered * width;
                while let Some(stretch) = ahead.next_if(|stretch| stretch.cell == cell) {
                    area += stretch.area;
                    covered += stretch.height;
                }
                // The far loop of a ring that crosses itself comes out negative.
                if area.abs() > ON_EDGE * width {
                    areas.push((cell, area.abs()));
                }
            }
        }
        areas
    }

    /// What lies east or west of the grid is moved onto its side, which changes no cell's area.
    fn stretches(&self, from: Point, to: Point, sign: f64) -> Vec<Stretch> {
        let (shares, [width, _]) = (self.crossings(from, to), self.extent());
        let stretch = |ends: &[f64]| {
            let share = 0.5 * (ends[0] + ends[1]);
            let [east, south] = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
            let east = east.clamp(0.0, width);
            let cell = self.locate([east.min(width - 2.0 * ON_EDGE), south - ON_EDGE])?;
            let height = sign * (ends[1] - ends[0]) * (to[1] - from[1]);
            Some(Stretch { cell, height, area: height * (self.within(cell, [1.0; 2])[0] - east) })
        };
        shares.windows(2).filter_map(stretch).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Sutherland and Hodgman's clipping to one side of a line.
    fn clipped(ring: &[Point], axis: usize, at: f64, side: f64) -> Vec<Point> {
        let mut kept = Vec::new();
        for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let [before, after] = [from, to].map(|point| side * (point[axis] - at));
            if before >= 0.0 {
                kept.push(*from);
            }
            if before * after < 0.0 {
                let share = before / (before - after);
                kept.push([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
            }
        }
        kept
    }

    #[test]
    fn areas_are_those_of_clipping_to_each_cell() {
        let grid =
            Rectilinear::new(vec![10.0, 30.0, 5.0, 25.0, 30.0], vec![20.0, 10.0, 40.0, 30.0]);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for round in 0..300 {
            let centre = [0; 2].map(|_| random.random_range(-20.0..120.0));
            let mut star = |radii: std::ops::Range<f64>| -> Vec<Point> {
                let turn = if random.random() { 0.7 } else { -0.7 };
                let vertex = |index: i32| {
                    let (sin, cos) = (turn * f64::from(index)).sin_cos();
                    let radius = random.random_range(radii.clone());
                    let point = [centre[0] + radius * cos, centre[1] + radius * sin];
                    // Many vertices and edges then lie on the cells' sides.
                    if round % 2 == 0 { point.map(|at| 5.0 * (at / 5.0).round()) } else { point }
                };
                (0..9).map(vertex).collect()
            };
            let rings = [star(45.0..90.0), star(20.0..30.0)];
            let areas = grid.coverage(&rings);
            for cell in 0..grid.cells() {
                let [low, high] = [0.0, 1.0].map(|share| grid.within(cell, [share; 2]));
                let [outline, hole] = rings.clone().map(|ring| {
                    let ring = clipped(&clipped(&ring, 0, low[0], 1.0), 0, high[0], -1.0);
                    signed_area(&clipped(&clipped(&ring, 1, low[1], 1.0), 1, high[1], -1.0)).abs()
                });
                let found = areas.iter().find(|it| it.0 == cell).map_or(0.0, |it| it.1);
                assert!((found - (outline - hole)).abs() < 1e-8, "round {round}, cell {cell}");
            }
        }
    }
}
