//! The discretisation of space (DIS, DISV or DISU).

use std::path::PathBuf;

use super::array::Array;
use crate::error::Problem;

pub(crate) const MOST_CELLS: usize = 25_000_000;

/// Where a grid lies on the map.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Placement {
    /// The map coordinates of the model's origin. On a grid of rows and columns, that is the corner
    /// at the last row and first column, unless the model is placed by [another](crate::Model::origin).
    pub lower_left: [f64; 2],
    /// Anticlockwise about that corner, in degrees.
    pub rotation: f64,
}

pub(crate) struct Dis {
    pub file: PathBuf,
    /// Metres in the model's length unit, if it declares one.
    pub length_unit: Option<f64>,
    pub placement: Placement,
    /// Whether that is of the corner at the first row, and not at the last.
    pub is_placed_by_upper_left: bool,
    pub crs: Option<String>,
    /// 1 on an unstructured grid.
    pub nlay: usize,
    pub plan: Plan,
    /// Of the first layer.
    pub top: Array,
    /// Of every cell, where those are not the bottoms of the layer above.
    pub tops: Option<Array>,
    pub botm: Array,
    /// Above zero where a cell has a head. Under zero it joins the layers above and below.
    pub idomain: Array,
}

/// The cells of one layer.
pub(crate) enum Plan {
    Rows {
        nrow: usize,
        ncol: usize,
        /// The width of each column.
        delr: Array,
        /// The height of each row.
        delc: Array,
    },
    Vertices(Outlines),
    Unstructured {
        areas: Vec<f64>,
        faces: Vec<Face>,
        outlines: Option<Outlines>,
    },
}

/// Cells as polygons, in the model's own x and y.
pub(crate) struct Outlines {
    pub vertices: Vec<[f64; 2]>,
    /// Each cell's centre, and the positions of its vertices.
    pub cells: Vec<([f64; 2], Vec<usize>)>,
}

/// A connection of an unstructured grid, from the cell with the lower number.
pub(crate) struct Face {
    pub cells: [usize; 2],
    /// 0 if vertical, 1 if horizontal, and 2 if staggered too.
    pub ihc: u8,
    pub cl12: [f64; 2],
    /// Its width, or if vertical its area.
    pub hwva: f64,
    pub angldegx: f64,
}

impl Plan {
    pub fn cells(&self) -> usize {
        match self {
            Self::Rows { nrow, ncol, .. } => nrow * ncol,
            Self::Vertices(outlines) => outlines.cells.len(),
            Self::Unstructured { areas, .. } => areas.len(),
        }
    }

    /// The values in a row of an array.
    pub fn columns(&self) -> usize {
        match self {
            Self::Rows { ncol, .. } => *ncol,
            Self::Vertices(_) | Self::Unstructured { .. } => self.cells(),
        }
    }
}

impl Dis {
    pub fn cells(&self) -> usize {
        self.nlay * self.plan.cells()
    }

    pub fn top_of(&self, cell: usize) -> f64 {
        if let Some(tops) = &self.tops {
            return tops.at(cell);
        }
        cell.checked_sub(self.plan.cells())
            .map_or_else(|| self.top.at(cell), |above| self.botm.at(above))
    }

    pub fn is_active(&self, cell: usize) -> bool {
        self.idomain.at(cell) > 0.0
    }

    /// Whether an array is other than zero in any active cell.
    pub fn has_any(&self, array: &Array) -> bool {
        (0..self.cells()).any(|cell| self.is_active(cell) && array.at(cell) != 0.0)
    }

    /// What the numbers that name a cell count, each with its greatest.
    fn axes(&self) -> impl ExactSizeIterator<Item = (&'static str, usize)> + use<> {
        let (layers, cells) = (("layer", self.nlay), ("cell", self.plan.cells()));
        let (axes, count) = match self.plan {
            Plan::Rows { nrow, ncol, .. } => ([layers, ("row", nrow), ("column", ncol)], 3),
            Plan::Vertices(_) => ([layers, cells, cells], 2),
            Plan::Unstructured { .. } => ([cells; 3], 1),
        };
        axes.into_iter().take(count)
    }

    /// How many numbers name a cell.
    pub fn cell_words(&self) -> usize {
        self.axes().len()
    }

    /// The numbers that name a cell, as they are written.
    pub fn cell_id(&self, cell: usize) -> String {
        let mut within = self.cells();
        let numbers = self.axes().map(|(_, count)| {
            within /= count;
            (cell / within % count + 1).to_string()
        });
        numbers.collect::<Vec<_>>().join(" ")
    }

    /// The index of the cell with these numbers, which count from 1.
    pub fn any_cell(&self, id: &[i64]) -> Result<usize, Problem> {
        let within = |cell: usize, ((_, count), &number): ((_, usize), &i64)| {
            (1..=count as i64).contains(&number).then(|| cell * count + number as usize - 1)
        };
        self.axes().zip(id).try_fold(0, within).ok_or_else(|| self.bad(id, "outside the grid"))
    }

    /// The same for a cell that must be active.
    pub fn cell(&self, id: &[i64]) -> Result<usize, Problem> {
        let cell = self.any_cell(id)?;
        if self.is_active(cell) { Ok(cell) } else { Err(self.bad(id, "not active")) }
    }

    fn bad(&self, id: &[i64], why: &'static str) -> Problem {
        let parts: Vec<_> =
            self.axes().zip(id).map(|((axis, _), at)| format!("{axis} {at}")).collect();
        Problem::BadCell(parts.join(", "), why)
    }
}
