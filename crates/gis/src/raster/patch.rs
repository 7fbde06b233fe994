//! A block of a raster's pixels, and its values.

use crate::geometry::Point;

/// No window reaches farther than this many pixels, so that sums of them cannot overflow.
const FARTHEST: f64 = 1e15;

/// A block of pixels: its first column and row, and those after its last.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Window {
    pub start: [i64; 2],
    pub end: [i64; 2],
}

impl Window {
    pub fn new(start: Point, end: Point) -> Self {
        let [start, end] = [start, end].map(|it| it.map(|at| at.clamp(-FARTHEST, FARTHEST) as i64));
        Self { start, end }
    }

    /// The least one that holds these places, each with a margin.
    pub fn around(pixels: impl Iterator<Item = Point>, margin: f64) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for [column, row] in pixels {
            (low, high) =
                ([low[0].min(column), low[1].min(row)], [high[0].max(column), high[1].max(row)]);
        }
        Self::new(low.map(|it| (it - margin).floor()), high.map(|it| (it + margin).ceil()))
    }

    pub fn columns(self) -> usize {
        (self.end[0] - self.start[0]).max(0) as usize
    }

    pub fn rows(self) -> usize {
        (self.end[1] - self.start[1]).max(0) as usize
    }

    pub fn pixels(self) -> usize {
        self.columns().saturating_mul(self.rows())
    }

    pub fn overlap(self, other: Self) -> Option<Self> {
        let start = [0, 1].map(|axis| self.start[axis].max(other.start[axis]));
        let end = [0, 1].map(|axis| self.end[axis].min(other.end[axis]));
        Some(Self { start, end }).filter(|overlap| overlap.pixels() > 0)
    }

    pub fn joined(self, other: Self) -> Self {
        let start = [0, 1].map(|axis| self.start[axis].min(other.start[axis]));
        Self { start, end: [0, 1].map(|axis| self.end[axis].max(other.end[axis])) }
    }

    pub fn moved(self, by: [i64; 2]) -> Self {
        let [start, end] = [self.start, self.end].map(|it| [it[0] + by[0], it[1] + by[1]]);
        Self { start, end }
    }

    /// Where each row of a `part` of this window stands among its values.
    pub fn rows_of(self, part: Self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let [left, top] = [0, 1].map(|axis| (part.start[axis] - self.start[axis]) as usize);
        let starts = (top..top + part.rows()).map(move |row| row * self.columns() + left);
        starts.map(move |start| start..start + part.columns())
    }

    /// Its own values, from those of a `larger` window. They are NaN outside that.
    pub fn cut_from(self, larger: Self, values: &[f64]) -> Vec<f64> {
        let mut own = vec![f64::NAN; self.pixels()];
        if let Some(part) = self.overlap(larger) {
            for (to, from) in self.rows_of(part).zip(larger.rows_of(part)) {
                own[to].copy_from_slice(&values[from]);
            }
        }
        own
    }
}

/// The values in a window, row by row.
pub(super) struct Patch {
    pub window: Window,
    pub values: Vec<f64>,
}

impl Patch {
    /// The value of the pixel that holds a place, and NaN outside the window.
    #[inline]
    pub fn nearest(&self, [column, row]: Point) -> f64 {
        let Window { start, end } = self.window;
        let (column, row) = (column - start[0] as f64, row - start[1] as f64);
        let (columns, rows) = (end[0] - start[0], end[1] - start[1]);
        if column >= 0.0 && column < columns as f64 && row >= 0.0 && row < rows as f64 {
            self.values[(row as i64 * columns + column as i64) as usize]
        } else {
            f64::NAN
        }
    }

    pub fn bilinear(&self, pixel: Point) -> f64 {
        if self.nearest(pixel).is_nan() {
            return f64::NAN;
        }
        let [left, top] = pixel.map(|coordinate| (coordinate - 0.5).floor());
        let (mut sum, mut weights) = (0.0, 0.0);
        for [column, row] in
            [[left, top], [left + 1.0, top], [left, top + 1.0], [left + 1.0, top + 1.0]]
        {
            let value = self.nearest([column, row]);
            let weight =
                (1.0 - (pixel[0] - column - 0.5).abs()) * (1.0 - (pixel[1] - row - 0.5).abs());
            if !value.is_nan() {
                sum += weight * value;
                weights += weight;
            }
        }
        sum / weights
    }
}
