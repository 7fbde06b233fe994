//! The rectangular grid, without its place on a map.

/// A cell's index: `row * columns + column`, with row 0 at the grid's northern edge.
pub type Cell = usize;

/// Rows and columns of rectangular cells, which need not be evenly spaced.
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    column_widths: Vec<f64>,
    row_heights: Vec<f64>,
}

impl Grid {
    /// A grid from its column widths and row heights, in metres.
    pub fn new(column_widths: Vec<f64>, row_heights: Vec<f64>) -> Self {
        Self { column_widths, row_heights }
    }

    /// A grid of equal squares.
    pub fn uniform(rows: usize, columns: usize, side: f64) -> Self {
        Self::new(vec![side; columns], vec![side; rows])
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.row_heights.len()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.column_widths.len()
    }

    /// The number of cells, active or not.
    pub fn cells(&self) -> usize {
        self.rows() * self.columns()
    }

    /// The width of each column.
    pub fn column_widths(&self) -> &[f64] {
        &self.column_widths
    }

    /// The height of each row.
    pub fn row_heights(&self) -> &[f64] {
        &self.row_heights
    }

    /// The cell at a row and column, both counted from 0.
    pub fn cell(&self, row: usize, column: usize) -> Cell {
        row * self.columns() + column
    }

    /// A cell's row and column.
    pub fn row_and_column(&self, cell: Cell) -> (usize, usize) {
        (cell / self.columns(), cell % self.columns())
    }

    /// A cell's extent along a row and along a column.
    pub fn size(&self, cell: Cell) -> (f64, f64) {
        let (row, column) = self.row_and_column(cell);
        (self.column_widths[column], self.row_heights[row])
    }

    /// A cell's area in plan.
    pub fn area(&self, cell: Cell) -> f64 {
        let (width, height) = self.size(cell);
        width * height
    }

    /// The cells that share a face with `cell`, in ascending order.
    pub fn neighbours(&self, cell: Cell) -> impl Iterator<Item = Cell> + use<> {
        let (row, column) = self.row_and_column(cell);
        let columns = self.columns();
        [
            (row > 0).then(|| cell - columns),
            (column > 0).then(|| cell - 1),
            (column + 1 < columns).then(|| cell + 1),
            (row + 1 < self.rows()).then(|| cell + columns),
        ]
        .into_iter()
        .flatten()
    }
}
