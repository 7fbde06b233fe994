//! Brings a raster onto a model's grid. Missing data are never blended in, nor made zero.

use std::ops::Range;

use super::lattice::{FULL_TURN, Lattice};
use super::patch::{Patch, Window};
use crate::error::Error;
use crate::frame::Frame;
use crate::geometry::Point;

/// The most samples along one side of a model cell.
const MOST_SAMPLES: usize = 1000;
/// The most pixels that are held at once, unless one cell has more: 32 MB.
pub(super) const PIXELS_AT_ONCE: usize = 4 << 20;
// The rest are sides of a model cell, in pixels.
/// A surface is interpolated for cells under this size, and averaged over larger ones.
const INTERPOLATED_UNDER: f64 = 1.5;
/// A cell under this size takes the pixel at its centre.
const SAMPLED_ONCE_UNDER: f64 = 0.25;
/// Up to this size each pixel is sampled twice each way, as those on the cell's edge weigh much.
const OVERSAMPLED_UP_TO: usize = 12;

/// How values are carried from one grid to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resampling {
    /// For surfaces: bilinear from coarser cells, the mean of finer ones.
    Smooth,
    /// For rates per area: the mean over the cell, which keeps the total.
    Mean,
    /// For conductivity, whose logarithm is what averages.
    GeometricMean,
    /// For classes: the commonest value.
    Commonest,
}

/// A model cell as a parallelogram in a raster's pixels.
#[derive(Clone, Copy)]
struct Footprint {
    origin: Point,
    across: Point,
    down: Point,
}

impl Footprint {
    /// From its upper left, upper right and lower left corners.
    fn new([origin, right, below]: [Point; 3]) -> Self {
        let [across, down] =
            [right, below].map(|corner| [corner[0] - origin[0], corner[1] - origin[1]]);
        Self { origin, across, down }
    }

    /// The point at these shares of its width and height.
    fn at(self, across: f64, down: f64) -> Point {
        [0, 1].map(|axis| self.origin[axis] + across * self.across[axis] + down * self.down[axis])
    }

    /// Its longer side.
    fn size(self) -> f64 {
        self.across[0].hypot(self.across[1]).max(self.down[0].hypot(self.down[1]))
    }

    /// A cell has a value if the raster covers its centre, or half of it. `samples` is scratch space.
    fn value(self, patch: &Patch, method: Resampling, samples: &mut Vec<f64>) -> f64 {
        let (size, centre, Window { start, end }) = (self.size(), self.at(0.5, 0.5), patch.window);
        if method == Resampling::Smooth && size < INTERPOLATED_UNDER {
            return patch.bilinear(centre);
        }
        let near = |axis: usize| start[axis] as f64 - 2.0 * size..end[axis] as f64 + 2.0 * size;
        if !(0..2).all(|axis| near(axis).contains(&centre[axis])) {
            return f64::NAN;
        }
        // Every finer cell is sampled, or a canal one pixel wide could be missed.
        let count = match size.round() as usize {
            _ if size < SAMPLED_ONCE_UNDER => 1,
            pixels @ ..=OVERSAMPLED_UP_TO => 2 * pixels.max(2),
            pixels => pixels.min(MOST_SAMPLES),
        };
        let shares = (0..count).map(|index| (index as f64 + 0.5) / count as f64);
        samples.clear();
        for down in shares.clone() {
            let row = shares.clone().map(|across| patch.nearest(self.at(across, down)));
            samples.extend(row.filter(|value| !value.is_nan()));
        }
        let covered = 2 * samples.len() >= count * count || !patch.nearest(centre).is_nan();
        if covered && !samples.is_empty() { method.combine(samples) } else { f64::NAN }
    }
}

/// Gives the values in a window, with NaN where there are none.
pub(super) type Reader<'a> = &'a mut dyn FnMut(Window) -> Result<Vec<f64>, Error>;

/// One value for each cell of `frame`, from the pixels of `lattice` that lie under it.
pub(super) fn resample(
    lattice: &Lattice,
    read: Reader<'_>,
    frame: &Frame,
    method: Resampling,
) -> Result<Vec<f64>, Error> {
    if let Some(window) = lattice.window_of(&Lattice::of(frame)) {
        return read(window);
    }
    let cells = Cells::new(lattice, frame)?;
    let (mut values, mut samples) = (vec![f64::NAN; frame.cells()], Vec::new());
    let mut blocks = vec![[0..frame.columns(), 0..frame.rows()]];
    while let Some(block) = blocks.pop() {
        let Some(window) = cells.window_under(&block) else { continue };
        if window.pixels() > PIXELS_AT_ONCE && block.iter().any(|side| side.len() > 1) {
            blocks.extend(cells.halves(&block, window));
            continue;
        }
        let (patch, [columns, rows]) = (Patch { values: read(window)?, window }, block);
        for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
            values[row * frame.columns() + column] =
                cells.footprint(column, row).value(&patch, method, &mut samples);
        }
    }
    Ok(values)
}

/// Columns and rows of a model's grid.
type Block = [Range<usize>; 2];

/// A model's cells among a raster's pixels. Only their corners are converted, since within a cell
/// the map is as good as linear.
struct Cells {
    corners: Vec<Point>,
    corners_in_row: usize,
    /// The pixels that can have a value.
    bounds: Window,
}

impl Cells {
    fn new(lattice: &Lattice, frame: &Frame) -> Result<Self, Error> {
        let (rows, columns) = (frame.rows(), frame.columns());
        let corner = |index: usize| {
            let (row, column) = (index / (columns + 1), index % (columns + 1));
            let shares = [column == columns, row == rows].map(|last| f64::from(u8::from(last)));
            frame
                .to_map(frame.within(row.min(rows - 1) * columns + column.min(columns - 1), shares))
        };
        let mut corners: Vec<Point> = (0..(rows + 1) * (columns + 1)).map(corner).collect();
        if let Some((from, to)) = frame.crs().zip(lattice.crs()) {
            from.transform(to, &mut corners)?;
            if lattice.is_in_degrees() {
                // Climate grids often run from 0 to 360 degrees, and a model may lie across the seam.
                let turned = |x: f64, near: f64| x + FULL_TURN * ((near - x) / FULL_TURN).round();
                let first = turned(corners[0][0], lattice.middle_cell()[0][0]);
                corners.iter_mut().for_each(|corner| corner[0] = turned(corner[0], first));
            }
        }
        corners.iter_mut().for_each(|corner| *corner = lattice.to_pixel(*corner));
        let (whole, period) = (lattice.whole(), lattice.period().unwrap_or(0));
        let bounds = whole.moved([-period, 0]).joined(whole.moved([period, 0]));
        Ok(Self { corners, corners_in_row: columns + 1, bounds })
    }

    fn footprint(&self, column: usize, row: usize) -> Footprint {
        let first = row * self.corners_in_row + column;
        Footprint::new([first, first + 1, first + self.corners_in_row].map(|at| self.corners[at]))
    }

    /// With the pixel more on each side that interpolation needs.
    fn window_under(&self, [columns, rows]: &Block) -> Option<Window> {
        let row = |row| &self.corners[row * self.corners_in_row..][columns.start..=columns.end];
        Window::around((rows.start..=rows.end).flat_map(row).copied(), 1.0).overlap(self.bounds)
    }

    /// Most files are stored by rows, so a block is cut between rows unless it lies askew, when the
    /// windows of such halves would overlap much. The later half comes first.
    fn halves(&self, block: &Block, window: Window) -> [Block; 2] {
        let cut = |axis: usize| {
            let (mut later, mut earlier) = (block.clone(), block.clone());
            let middle = block[axis].start.midpoint(block[axis].end);
            (earlier[axis].end, later[axis].start) = (middle, middle);
            [later, earlier]
        };
        let pixels = |half: &Block| self.window_under(half).map_or(0.0, |it| it.pixels() as f64);
        let is_straight = cut(1).iter().map(pixels).sum::<f64>() < 1.2 * window.pixels() as f64;
        let [columns, rows] = block.each_ref().map(Range::len);
        cut(usize::from(rows > 1 && (is_straight || rows >= columns)))
    }
}

impl Resampling {
    /// What the method does, for a note to the user.
    pub fn description(self) -> &'static str {
        match self {
            Self::Smooth => "bilinear interpolation, or the mean of finer cells",
            Self::Mean => "the mean over each cell",
            Self::GeometricMean => "the geometric mean over each cell",
            Self::Commonest => "the commonest value in each cell",
        }
    }

    fn combine(self, samples: &mut [f64]) -> f64 {
        let count = samples.len() as f64;
        let least = samples.iter().copied().fold(f64::INFINITY, f64::min);
        match self {
            _ if samples.iter().all(|&value| value == least) => least,
            Self::Smooth | Self::Mean => samples.iter().sum::<f64>() / count,
            // A value with no logarithm is passed on, for the caller to refuse by its place.
            Self::GeometricMean if least <= 0.0 => least,
            Self::GeometricMean => {
                (samples.iter().map(|value| value.ln()).sum::<f64>() / count).exp()
            }
            Self::Commonest => {
                samples.sort_by(f64::total_cmp);
                samples
                    .chunk_by(|a, b| a == b)
                    .max_by_key(|run| run.len())
                    .map_or(f64::NAN, |run| run[0])
            }
        }
    }
}
