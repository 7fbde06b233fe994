//! A model's grid, placed on the map.

use crate::{Crs, Point};

/// A point this near a cell's edge, in metres, is on it. Coordinates are rounded when saved.
const ON_EDGE: f64 = 1e-6;

/// A grid's place on the map. Cells are numbered row by row from the upper left.
///
/// *Map* coordinates are in the units of the CRS. *Local* ones are in metres from the grid's
/// upper left corner, along a row and down a column.
#[derive(Debug, Clone)]
pub struct Frame {
    crs: Option<Crs>,
    corner: Point,
    /// Anticlockwise, in degrees.
    rotation: f64,
    metres_per_unit: f64,
    column_edges: Vec<f64>,
    row_edges: Vec<f64>,
}

impl Frame {
    /// An unrotated grid whose upper left corner is at the map's origin. Sizes are in metres.
    pub fn new(
        column_widths: &[f64],
        row_heights: &[f64],
        metres_per_unit: f64,
        crs: Option<Crs>,
    ) -> Self {
        let edges = |sizes: &[f64]| {
            let far_edges = sizes.iter().scan(0.0, |edge, size| {
                *edge += size;
                Some(*edge)
            });
            std::iter::once(0.0).chain(far_edges).collect()
        };
        let (column_edges, row_edges) = (edges(column_widths), edges(row_heights));
        Self { crs, corner: [0.0; 2], rotation: 0.0, metres_per_unit, column_edges, row_edges }
    }

    /// The same grid, turned anticlockwise by `degrees` and moved so that `local` lies at `map`.
    pub fn placed(mut self, local: Point, map: Point, degrees: f64) -> Self {
        (self.corner, self.rotation) = ([0.0; 2], degrees);
        let offset = self.to_map(local);
        self.corner = [map[0] - offset[0], map[1] - offset[1]];
        self
    }

    /// Equal cells over the same ground.
    pub fn regridded(&self, rows: usize, columns: usize) -> Self {
        let edges = |count: usize, length: f64| {
            (0..=count).map(|edge| length * edge as f64 / count as f64).collect()
        };
        let [width, height] = self.size();
        Self { column_edges: edges(columns, width), row_edges: edges(rows, height), ..self.clone() }
    }

    /// The coordinate system, if it is known.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// The angle from east to the rows, anticlockwise, in degrees.
    pub fn rotation(&self) -> f64 {
        self.rotation
    }

    /// The length of one map unit.
    pub fn metres_per_unit(&self) -> f64 {
        self.metres_per_unit
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.row_edges.len() - 1
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.column_edges.len() - 1
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.rows() * self.columns()
    }

    /// The width and height of the whole grid, in metres.
    pub fn size(&self) -> [f64; 2] {
        [self.column_edges[self.columns()], self.row_edges[self.rows()]]
    }

    /// The widths of the columns and the heights of the rows, in metres.
    pub fn spacing(&self) -> [Vec<f64>; 2] {
        [&self.column_edges, &self.row_edges]
            .map(|edges| edges.windows(2).map(|pair| pair[1] - pair[0]).collect())
    }

    /// Whether all columns are alike, and all rows, as they are in a raster.
    pub fn is_even(&self) -> bool {
        self.spacing()
            .iter()
            .all(|sizes| sizes.iter().all(|size| (size / sizes[0] - 1.0).abs() < 1e-6))
    }

    /// From local coordinates to the map's.
    pub fn to_map(&self, local: Point) -> Point {
        let (sin, cos) = self.rotation.to_radians().sin_cos();
        let [along, down] = local.map(|metres| metres / self.metres_per_unit);
        [self.corner[0] + along * cos + down * sin, self.corner[1] + along * sin - down * cos]
    }

    /// From the map's coordinates to local ones.
    pub fn to_local(&self, map: Point) -> Point {
        let (sin, cos) = self.rotation.to_radians().sin_cos();
        let [east, north] =
            [0, 1].map(|axis| (map[axis] - self.corner[axis]) * self.metres_per_unit);
        [east * cos + north * sin, east * sin - north * cos]
    }

    /// The local coordinates of a point in a cell, given as shares of its width and height.
    pub fn within(&self, cell: usize, shares: [f64; 2]) -> Point {
        let between = |edges: &[f64], index: usize, share: f64| {
            edges[index] + share * (edges[index + 1] - edges[index])
        };
        [
            between(&self.column_edges, cell % self.columns(), shares[0]),
            between(&self.row_edges, cell / self.columns(), shares[1]),
        ]
    }

    /// The map coordinates of a cell's centre.
    pub fn centre(&self, cell: usize) -> Point {
        self.to_map(self.within(cell, [0.5; 2]))
    }

    /// The cell that holds a map point. A point on an edge belongs to the cell east or south.
    pub fn locate(&self, map: Point) -> Option<usize> {
        self.locate_local(self.to_local(map))
    }

    /// [`Self::locate`] for local coordinates.
    pub fn locate_local(&self, [along, down]: Point) -> Option<usize> {
        let index = |edges: &[f64], at: f64| {
            let passed = edges.partition_point(|&edge| edge <= at + ON_EDGE);
            (1..edges.len()).contains(&passed).then(|| passed - 1)
        };
        Some(index(&self.row_edges, down)? * self.columns() + index(&self.column_edges, along)?)
    }

    /// The map coordinates of the four corners.
    pub fn corners(&self) -> [Point; 4] {
        let [width, height] = self.size();
        [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]].map(|local| self.to_map(local))
    }

    /// The cells whose centres lie inside a polygon, given as rings of map points.
    pub fn cells_inside(&self, rings: &[Vec<Point>]) -> Vec<usize> {
        let middles = |edges: &[f64]| {
            edges.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect::<Vec<_>>()
        };
        let (column_centres, row_centres) = (middles(&self.column_edges), middles(&self.row_edges));
        let between = |centres: &[f64], a: f64, b: f64| {
            centres.partition_point(|&at| at < a.min(b))
                ..centres.partition_point(|&at| at < a.max(b))
        };
        let mut crossings = Vec::new();
        for ring in rings {
            let ring: Vec<Point> = ring.iter().map(|&point| self.to_local(point)).collect();
            for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                for row in between(&row_centres, from[1], to[1]) {
                    let share = (row_centres[row] - from[1]) / (to[1] - from[1]);
                    crossings.push((row, from[0] + share * (to[0] - from[0])));
                }
            }
        }
        crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let cells_of = |&[(row, enters), (_, leaves)]: &[(usize, f64); 2]| {
            between(&column_centres, enters, leaves)
                .map(move |column| row * self.columns() + column)
        };
        crossings.as_chunks().0.iter().flat_map(cells_of).collect()
    }

    /// Cuts a line of map points at the cell edges. Each piece is its cell, and the distances
    /// along the line, in metres, at which it begins and ends.
    pub fn cut(&self, line: &[Point]) -> Vec<(usize, [f64; 2])> {
        let (mut pieces, mut travelled) = (Vec::<(usize, [f64; 2])>::new(), 0.0);
        for pair in line.windows(2) {
            let (from, to) = (self.to_local(pair[0]), self.to_local(pair[1]));
            let mut shares = vec![0.0, 1.0];
            for (axis, edges) in [&self.column_edges, &self.row_edges].into_iter().enumerate() {
                let (low, high) = (from[axis].min(to[axis]), from[axis].max(to[axis]));
                let ahead = &edges[edges.partition_point(|&edge| edge <= low)..];
                let crossed = ahead.iter().take_while(|&&edge| edge < high);
                shares.extend(crossed.map(|edge| (edge - from[axis]) / (to[axis] - from[axis])));
            }
            shares.sort_by(f64::total_cmp);
            let length = (to[0] - from[0]).hypot(to[1] - from[1]);
            for ends in shares.windows(2).filter(|ends| (ends[1] - ends[0]) * length > ON_EDGE) {
                let middle = [0, 1]
                    .map(|axis| from[axis] + 0.5 * (ends[0] + ends[1]) * (to[axis] - from[axis]));
                let [begins, finishes] = [ends[0], ends[1]].map(|share| travelled + share * length);
                match (self.locate_local(middle), pieces.last_mut()) {
                    (Some(cell), Some((last, span)))
                        if *last == cell && begins - span[1] < 1e-3 =>
                    {
                        span[1] = finishes
                    }
                    (Some(cell), _) => pieces.push((cell, [begins, finishes])),
                    (None, _) => {}
                }
            }
            travelled += length;
        }
        pieces
    }

    /// GDAL's six numbers, taking the cells to be even.
    pub(crate) fn geotransform(&self) -> [f64; 6] {
        let (sin, cos) = self.rotation.to_radians().sin_cos();
        let [width, height] = self.size().map(|metres| metres / self.metres_per_unit);
        let (across, down) = (width / self.columns() as f64, height / self.rows() as f64);
        [self.corner[0], across * cos, down * sin, self.corner[1], across * sin, -down * cos]
    }
}
