//! Rows and columns of rectangles.

use crate::{Cell, Connection, Direction, ON_EDGE, Point};

/// Two pieces of a line in one cell are one piece if less than this lies between them, in metres.
const CONTIGUOUS: f64 = 1e-3;

/// Rows and columns, which need not be evenly spaced. Cells are numbered row by row.
#[derive(Debug, Clone, PartialEq)]
pub struct Rectilinear {
    columns: Axis,
    rows: Axis,
}

#[derive(Debug, Clone, PartialEq)]
struct Axis {
    sizes: Vec<f64>,
    edges: Vec<f64>,
    centres: Vec<f64>,
}

impl Axis {
    fn of(sizes: Vec<f64>) -> Self {
        let far_edges = sizes.iter().scan(0.0, |edge, size| {
            *edge += size;
            Some(*edge)
        });
        Self::with_edges(std::iter::once(0.0).chain(far_edges).collect(), sizes)
    }

    fn even(count: usize, length: f64) -> Self {
        let edges = (0..=count).map(|edge| length * edge as f64 / count as f64).collect();
        Self::with_edges(edges, vec![length / count as f64; count])
    }

    fn with_edges(edges: Vec<f64>, sizes: Vec<f64>) -> Self {
        let centres = edges.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
        Self { sizes, edges, centres }
    }

    #[inline]
    fn at(&self, index: usize, share: f64) -> f64 {
        self.edges[index] + share * (self.edges[index + 1] - self.edges[index])
    }

    #[inline]
    fn locate(&self, position: f64) -> Option<usize> {
        let passed = self.edges.partition_point(|&edge| edge <= position + ON_EDGE);
        (1..self.edges.len()).contains(&passed).then(|| passed - 1)
    }

    /// The shares of the way from one position to another at which an edge is crossed.
    fn crossings(&self, from: f64, to: f64) -> impl Iterator<Item = f64> {
        let ahead = &self.edges[self.edges.partition_point(|&edge| edge <= from.min(to))..];
        let crossed = ahead.iter().take_while(move |&&edge| edge < from.max(to));
        crossed.map(move |edge| (edge - from) / (to - from))
    }
}

impl Rectilinear {
    /// From the width of each column and the height of each row.
    pub fn new(column_widths: Vec<f64>, row_heights: Vec<f64>) -> Self {
        Self { columns: Axis::of(column_widths), rows: Axis::of(row_heights) }
    }

    /// Equal cells over a width and a height.
    pub fn even(rows: usize, columns: usize, [width, height]: [f64; 2]) -> Self {
        Self { columns: Axis::even(columns, width), rows: Axis::even(rows, height) }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows.sizes.len()
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns.sizes.len()
    }

    /// The number of cells.
    #[inline]
    pub fn cells(&self) -> usize {
        self.rows() * self.columns()
    }

    /// The widths of the columns and the heights of the rows.
    pub fn spacing(&self) -> [&[f64]; 2] {
        [&self.columns.sizes, &self.rows.sizes]
    }

    /// The width and height of the whole grid.
    pub fn extent(&self) -> [f64; 2] {
        [self.columns.edges[self.columns()], self.rows.edges[self.rows()]]
    }

    /// The width and height of a cell.
    #[inline]
    pub fn cell_size(&self, cell: Cell) -> [f64; 2] {
        [self.columns.sizes[cell % self.columns()], self.rows.sizes[cell / self.columns()]]
    }

    /// A point in a cell, given as shares of its width and height.
    #[inline]
    pub fn within(&self, cell: Cell, shares: [f64; 2]) -> Point {
        let (row, column) = (cell / self.columns(), cell % self.columns());
        [self.columns.at(column, shares[0]), self.rows.at(row, shares[1])]
    }

    /// The cell that holds a point. A point on an edge belongs to the cell east or south of it.
    #[inline]
    pub fn locate(&self, [east, south]: Point) -> Option<Cell> {
        Some(self.rows.locate(south)? * self.columns() + self.columns.locate(east)?)
    }

    /// The connections to the north, west, east and south.
    #[inline(always)]
    pub(crate) fn connections(&self, cell: Cell) -> [Option<Connection>; 4] {
        let columns = self.columns();
        let (row, column) = (cell / columns, cell % columns);
        let [widths, heights] = self.spacing();
        let along_column = |next: usize, sign| Connection {
            neighbour: next * columns + column,
            half_lengths: [0.5 * heights[row], 0.5 * heights[next]],
            width: widths[column],
            normal: [0.0, sign],
            direction: Direction::Beside,
            is_staggered: false,
        };
        let along_row = |next: usize, sign| Connection {
            neighbour: row * columns + next,
            half_lengths: [0.5 * widths[column], 0.5 * widths[next]],
            width: heights[row],
            normal: [sign, 0.0],
            direction: Direction::Beside,
            is_staggered: false,
        };
        [
            (row > 0).then(|| along_column(row - 1, -1.0)),
            (column > 0).then(|| along_row(column - 1, -1.0)),
            (column + 1 < columns).then(|| along_row(column + 1, 1.0)),
            (row + 1 < self.rows()).then(|| along_column(row + 1, 1.0)),
        ]
    }

    /// The cells whose centres lie inside a polygon, given as its outline and holes.
    pub fn cells_inside(&self, rings: &[Vec<Point>]) -> Vec<Cell> {
        let (column_centres, row_centres) = (&self.columns.centres, &self.rows.centres);
        let between = |centres: &[f64], a: f64, b: f64| {
            centres.partition_point(|&at| at < a.min(b))
                ..centres.partition_point(|&at| at < a.max(b))
        };
        let mut crossings = Vec::new();
        for ring in rings {
            for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                for row in between(row_centres, from[1], to[1]) {
                    let share = (row_centres[row] - from[1]) / (to[1] - from[1]);
                    crossings.push((row, from[0] + share * (to[0] - from[0])));
                }
            }
        }
        crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let cells_of = |&[(row, enters), (_, leaves)]: &[(usize, f64); 2]| {
            between(column_centres, enters, leaves).map(move |column| row * self.columns() + column)
        };
        crossings.as_chunks().0.iter().flat_map(cells_of).collect()
    }

    /// The shares of the way from one point to another at which it crosses a cell's edge, in
    /// order, with 0 and 1.
    pub(crate) fn crossings(&self, from: Point, to: Point) -> Vec<f64> {
        let mut shares = vec![0.0, 1.0];
        shares.extend(self.columns.crossings(from[0], to[0]));
        shares.extend(self.rows.crossings(from[1], to[1]));
        shares.sort_by(f64::total_cmp);
        shares
    }

    /// Cuts a line at the cell edges. Each piece is its cell, and the distances along the line at
    /// which it begins and ends.
    pub fn cut(&self, line: &[Point]) -> Vec<(Cell, [f64; 2])> {
        let (mut pieces, mut travelled) = (Vec::<(Cell, [f64; 2])>::new(), 0.0);
        for pair in line.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let shares = self.crossings(from, to);
            let length = (to[0] - from[0]).hypot(to[1] - from[1]);
            for ends in shares.windows(2).filter(|ends| (ends[1] - ends[0]) * length > ON_EDGE) {
                let middle = [0, 1]
                    .map(|axis| from[axis] + 0.5 * (ends[0] + ends[1]) * (to[axis] - from[axis]));
                let [begins, finishes] = [ends[0], ends[1]].map(|share| travelled + share * length);
                match (self.locate(middle), pieces.last_mut()) {
                    (Some(cell), Some((last, span)))
                        if *last == cell && begins - span[1] < CONTIGUOUS =>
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
}
