//! The discretisation of space (DIS).

use std::path::PathBuf;

use super::array::Array;
use crate::error::Problem;

/// Where a grid lies on the map.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Placement {
    /// The map coordinates of the corner at the last row and first column.
    pub lower_left: [f64; 2],
    /// Anticlockwise about that corner, in degrees.
    pub rotation: f64,
}

/// A cell as a file names it, counted from 1.
#[derive(Clone, Copy)]
pub(crate) struct CellId {
    pub layer: i64,
    pub row: i64,
    pub column: i64,
}

pub(crate) struct Dis {
    pub file: PathBuf,
    /// Metres in the model's length unit, if it declares one.
    pub length_unit: Option<f64>,
    pub placement: Placement,
    pub nlay: usize,
    pub nrow: usize,
    pub ncol: usize,
    /// The width of each column.
    pub delr: Array,
    /// The height of each row.
    pub delc: Array,
    /// Of the first layer.
    pub top: Array,
    pub botm: Array,
    /// Above zero where a cell has a head. Under zero it joins the layers above and below.
    pub idomain: Array,
}

impl Dis {
    pub fn cells(&self) -> usize {
        self.nlay * self.cells_in_layer()
    }

    pub fn cells_in_layer(&self) -> usize {
        self.nrow * self.ncol
    }

    pub fn top_of(&self, cell: usize) -> f64 {
        cell.checked_sub(self.cells_in_layer())
            .map_or_else(|| self.top.at(cell), |above| self.botm.at(above))
    }

    pub fn is_active(&self, cell: usize) -> bool {
        self.idomain.at(cell) > 0.0
    }

    /// Whether an array is other than zero in any active cell.
    pub fn has_any(&self, array: &Array) -> bool {
        (0..self.cells()).any(|cell| self.is_active(cell) && array.at(cell) != 0.0)
    }

    /// The index of an active cell.
    pub fn cell(&self, CellId { layer, row, column }: CellId) -> Result<usize, Problem> {
        if !(1..=self.nlay as i64).contains(&layer)
            || !(1..=self.nrow as i64).contains(&row)
            || !(1..=self.ncol as i64).contains(&column)
        {
            return Err(Problem::BadCell(layer, row, column, "outside the grid"));
        }
        let cell =
            ((layer as usize - 1) * self.nrow + row as usize - 1) * self.ncol + column as usize - 1;
        if self.is_active(cell) {
            Ok(cell)
        } else {
            Err(Problem::BadCell(layer, row, column, "not active"))
        }
    }

    /// Whether two cells of one layer share a face.
    pub fn are_neighbours(&self, [first, second]: [usize; 2]) -> bool {
        let rows_apart = (first / self.ncol).abs_diff(second / self.ncol);
        rows_apart + (first % self.ncol).abs_diff(second % self.ncol) == 1
            && first / self.cells_in_layer() == second / self.cells_in_layer()
    }
}
