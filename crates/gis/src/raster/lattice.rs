//! Where a raster's cells lie, apart from their values.

use super::patch::Window;
use crate::crs::Crs;
use crate::frame::Frame;
use crate::geometry::Point;

/// The cosine of the angle between rows and columns, up to which they are square to each other.
const MOST_SKEW: f64 = 1e-9;
/// The pieces that each side of an outline is cut into, since it may be curved in another CRS.
const OUTLINE_PIECES: u8 = 8;
/// Grids whose corners agree to this share of a pixel are aligned.
const ALIGNMENT_TOLERANCE: f64 = 1e-3;
pub(super) const FULL_TURN: f64 = 360.0;

/// A raster's cells on the map, with north (or its nearest) at the top.
#[derive(Debug, Clone)]
pub struct Lattice {
    pub(super) columns: usize,
    pub(super) rows: usize,
    pub(super) geotransform: [f64; 6],
    pub(super) crs: Option<Crs>,
}

impl Lattice {
    /// The cells of an even frame.
    pub fn of(frame: &Frame) -> Self {
        let (columns, rows) = (frame.columns(), frame.rows());
        Self { columns, rows, geotransform: frame.geotransform(), crs: frame.crs().cloned() }
    }

    /// Reverses the columns and the rows where they run backwards, and says which of them did.
    pub(super) fn turn_upright(&mut self) -> [bool; 2] {
        let [x, x_by_column, x_by_row, y, y_by_column, y_by_row] = &mut self.geotransform;
        let runs_west = *x_by_column < 0.0 && *y_by_column == 0.0;
        if runs_west {
            *x += *x_by_column * self.columns as f64;
            *x_by_column = -*x_by_column;
        }
        let runs_north = *x_by_column * *y_by_row - *x_by_row * *y_by_column > 0.0;
        if runs_north {
            (*x, *y) = (*x + *x_by_row * self.rows as f64, *y + *y_by_row * self.rows as f64);
            (*x_by_row, *y_by_row) = (-*x_by_row, -*y_by_row);
        }
        [runs_west, runs_north]
    }

    /// The number of cells.
    pub fn cells(&self) -> u64 {
        (self.columns as u64).saturating_mul(self.rows as u64)
    }

    /// The coordinate system, if it is known.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// Points along the edge, in its own coordinates; the corners are among them.
    pub fn outline(&self) -> Vec<Point> {
        let shares = (0..=OUTLINE_PIECES).map(|step| f64::from(step) / f64::from(OUTLINE_PIECES));
        let on_edges =
            shares.flat_map(|share| [[share, 0.0], [share, 1.0], [0.0, share], [1.0, share]]);
        on_edges
            .map(|[across, down]| {
                self.to_map([across * self.columns as f64, down * self.rows as f64])
            })
            .collect()
    }

    /// The corners of the middle cell: upper left, upper right and lower left.
    pub fn middle_cell(&self) -> [Point; 3] {
        let (column, row) = ((self.columns / 2) as f64, (self.rows / 2) as f64);
        [[column, row], [column + 1.0, row], [column, row + 1.0]].map(|pixel| self.to_map(pixel))
    }

    /// The same grid, if that can be a model's: rectangular cells whose sides are true lengths.
    /// Without a CRS, the map unit is taken to be the metre.
    pub fn frame(&self) -> Option<Frame> {
        let [x, x_by_column, x_by_row, y, y_by_column, y_by_row] = self.geotransform;
        let unit = match &self.crs {
            Some(crs) => {
                crs.metres_per_unit().filter(|_| crs.is_true_to_scale(self.middle_cell()[0]))?
            }
            None => 1.0,
        };
        let (across, down) = (x_by_column.hypot(y_by_column), x_by_row.hypot(y_by_row));
        let skew = (x_by_column * x_by_row + y_by_column * y_by_row) / (across * down);
        (skew.abs() < MOST_SKEW).then(|| {
            Frame::new(
                &vec![across * unit; self.columns],
                &vec![down * unit; self.rows],
                unit,
                self.crs.clone(),
            )
            .placed([0.0; 2], [x, y], y_by_column.atan2(x_by_column).to_degrees())
        })
    }

    /// The least block of its cells that holds all it has of the box around these points.
    pub fn cropped(&self, points: &[Point]) -> Option<Self> {
        Some(self.part(self.window_around(points).overlap(self.whole())?))
    }

    /// Whether its cells are cells of `frame`, to within rounding. For an uneven frame, that is a
    /// raster written from it cell for cell.
    pub fn is_aligned_with(&self, frame: &Frame) -> bool {
        self.window_of(&Self::of(frame)).is_some()
    }

    /// The place of another lattice in this one, which may be outside it, if they are aligned.
    pub(super) fn window_of(&self, other: &Self) -> Option<Window> {
        let (columns, rows) = (other.columns as f64, other.rows as f64);
        let [left, top] = self.to_pixel(other.to_map([0.0; 2])).map(f64::round);
        let fits = |[column, row]: Point| {
            let found = self.to_pixel(other.to_map([column, row]));
            (found[0] - left - column).abs().max((found[1] - top - row).abs()) < ALIGNMENT_TOLERANCE
        };
        let same_crs = || self.crs().zip(other.crs()).is_none_or(|(own, other)| own.is_same(other));
        ([[0.0; 2], [columns, 0.0], [0.0, rows]].into_iter().all(fits) && same_crs())
            .then(|| Window::new([left, top], [left + columns, top + rows]))
    }

    /// The least window that holds these map points.
    pub(super) fn window_around(&self, points: &[Point]) -> Window {
        Window::around(points.iter().map(|&point| self.to_pixel(point)), -ALIGNMENT_TOLERANCE)
    }

    pub(super) fn whole(&self) -> Window {
        Window::new([0.0; 2], [self.columns as f64, self.rows as f64])
    }

    /// The cells of a window, which may reach outside.
    pub(super) fn part(&self, window: Window) -> Self {
        let mut part = Self { columns: window.columns(), rows: window.rows(), ..self.clone() };
        [part.geotransform[0], part.geotransform[3]] =
            self.to_map(window.start.map(|it| it as f64));
        part
    }

    pub(super) fn is_in_degrees(&self) -> bool {
        self.crs().is_some_and(|crs| crs.metres_per_unit().is_none())
    }

    /// The columns in one turn of the globe, if it goes all the way round.
    pub(super) fn period(&self) -> Option<i64> {
        let period = (FULL_TURN / self.geotransform[1]).round();
        (self.is_in_degrees() && (1.0..=self.columns as f64).contains(&period))
            .then_some(period as i64)
    }

    fn to_map(&self, [column, row]: Point) -> Point {
        let [x, x_by_column, x_by_row, y, y_by_column, y_by_row] = self.geotransform;
        [x + column * x_by_column + row * x_by_row, y + column * y_by_column + row * y_by_row]
    }

    pub(super) fn to_pixel(&self, map: Point) -> Point {
        let [x, x_by_column, x_by_row, y, y_by_column, y_by_row] = self.geotransform;
        let (east, north) = (map[0] - x, map[1] - y);
        let determinant = x_by_column * y_by_row - x_by_row * y_by_column;
        [
            (east * y_by_row - north * x_by_row) / determinant,
            (north * x_by_column - east * y_by_column) / determinant,
        ]
    }
}
