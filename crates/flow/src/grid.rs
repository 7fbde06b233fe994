//! The cells and their connections, without their place on a map.

use grid::{Connection, Direction, Plan, Polygons, Rectilinear};

use crate::Error;

/// A cell's index, layer by layer from the top. Within a layer, rows and columns are numbered
/// `row * columns + column`, with row 0 at the grid's northern edge.
pub type Cell = usize;

/// Cells with any number of neighbours: rows and columns of rectangles, or polygons, in one or more
/// layers that are alike in plan.
///
/// Points are *local*: metres east and south of the grid's upper left corner. As in MODFLOW's
/// output, polygons count as a single row.
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    plan: Plan,
    layers: usize,
}

/// A face between two cells of an [unstructured](Grid::unstructured) grid.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Interface {
    /// The first cell lies on the second.
    Vertical {
        /// The area that they share.
        area: f64,
    },
    /// They stand side by side.
    Horizontal {
        /// The distances to the face from the two centres.
        half_lengths: [f64; 2],
        /// Its length in plan.
        width: f64,
        /// The angle in radians, anticlockwise from east, at which the second lies beyond it.
        angle: f64,
        /// Whether it is only as high as the two cells overlap.
        is_staggered: bool,
    },
}

impl Interface {
    /// As the first cell or the second sees it.
    fn seen_from(self, side: usize, neighbour: Cell) -> Connection {
        match self {
            Self::Vertical { area } => {
                Connection::vertical(neighbour, area, [Direction::Below, Direction::Above][side])
            }
            Self::Horizontal { half_lengths, width, angle, is_staggered } => {
                let lengths = [half_lengths[side], half_lengths[1 - side]];
                let normal = [angle.cos(), -angle.sin()].map(|part| part * [1.0, -1.0][side]);
                let mut connection = Connection::beside(neighbour, lengths, width, normal);
                connection.is_staggered = is_staggered;
                connection
            }
        }
    }
}

impl Grid {
    /// A grid from its column widths and row heights, in metres.
    pub fn new(column_widths: Vec<f64>, row_heights: Vec<f64>) -> Self {
        Self {
            plan: Plan::Rectilinear(Rectilinear::new(column_widths, row_heights).into()),
            layers: 1,
        }
    }

    /// A grid of equal squares.
    pub fn uniform(rows: usize, columns: usize, side: f64) -> Self {
        Self::new(vec![side; columns], vec![side; rows])
    }

    /// A grid of polygons, as in MODFLOW's DISV. Each cell is its centre and the numbers of its
    /// vertices. Cells that share two successive vertices are neighbours.
    pub fn polygons(
        vertices: &[[f64; 2]],
        cells: &[([f64; 2], Vec<usize>)],
    ) -> Result<Self, Error> {
        Self::of_polygons(Polygons::new(vertices, cells))
    }

    /// A grid of polygons whose `areas` and `faces` are given, as in MODFLOW's DISU. Cells may lie over
    /// one another, the upper first, and yet count as one layer.
    pub fn unstructured(
        vertices: &[[f64; 2]],
        cells: &[([f64; 2], Vec<usize>)],
        areas: Vec<f64>,
        faces: &[([Cell; 2], Interface)],
    ) -> Result<Self, Error> {
        let mut connections = vec![Vec::new(); cells.len()];
        for (&([first, second], face), side) in faces.iter().flat_map(|face| [(face, 0), (face, 1)])
        {
            let [near, far] = [[first, second], [second, first]][side];
            let own = connections.get_mut(near).filter(|_| near != far).ok_or(Error::Polygons)?;
            own.push(face.seen_from(side, far));
        }
        Self::of_polygons(Polygons::connected(vertices, cells, areas, connections))
    }

    fn of_polygons(polygons: Option<Polygons>) -> Result<Self, Error> {
        let plan = polygons.map(|polygons| Plan::Polygons(polygons.into()));
        plan.filter(Plan::is_sound).map(|plan| Self { plan, layers: 1 }).ok_or(Error::Polygons)
    }

    /// The cells of one layer, for the maps.
    #[doc(hidden)]
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Whether no cell lies over another.
    pub fn is_flat(&self) -> bool {
        self.layers == 1 && !matches!(&self.plan, Plan::Polygons(plan) if !plan.is_flat())
    }

    /// The same plan in so many layers, and at least one.
    pub fn with_layers(self, layers: usize) -> Self {
        Self { layers: layers.max(1), ..self }
    }

    /// The number of layers.
    #[inline]
    pub fn layers(&self) -> usize {
        self.layers
    }

    /// The number of cells in one layer.
    #[inline]
    pub fn cells_in_layer(&self) -> usize {
        self.plan.cells()
    }

    /// A cell's layer, counted from 0 at the top.
    #[inline]
    pub fn layer(&self, cell: Cell) -> usize {
        if self.layers == 1 { 0 } else { cell / self.cells_in_layer() }
    }

    /// The cell of the top layer that lies over a cell.
    #[inline]
    pub fn in_plan(&self, cell: Cell) -> Cell {
        cell - self.layer(cell) * self.cells_in_layer()
    }

    /// The cell of a `layer` that lies over or under a cell.
    #[inline]
    pub fn in_layer(&self, cell: Cell, layer: usize) -> Cell {
        self.in_plan(cell) + layer * self.cells_in_layer()
    }

    /// All the cells at the same place in plan as a cell, from the top down.
    pub fn stack(&self, cell: Cell) -> impl DoubleEndedIterator<Item = Cell> + Clone + use<> {
        (self.in_plan(cell)..self.cells()).step_by(self.cells_in_layer().max(1))
    }

    /// Whether the cells stand in rows and columns.
    pub fn is_rectilinear(&self) -> bool {
        self.rectilinear().is_some()
    }

    #[inline]
    fn rectilinear(&self) -> Option<&Rectilinear> {
        match &self.plan {
            Plan::Rectilinear(grid) => Some(grid),
            Plan::Polygons(_) => None,
        }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rectilinear().map_or(1, Rectilinear::rows)
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.rectilinear().map_or_else(|| self.cells_in_layer(), Rectilinear::columns)
    }

    /// The number of cells, active or not.
    #[inline]
    pub fn cells(&self) -> usize {
        self.layers * self.plan.cells()
    }

    /// The width of each column. Polygons have none.
    pub fn column_widths(&self) -> &[f64] {
        self.rectilinear().map_or(&[], |grid| grid.spacing()[0])
    }

    /// The height of each row. Polygons have none.
    pub fn row_heights(&self) -> &[f64] {
        self.rectilinear().map_or(&[], |grid| grid.spacing()[1])
    }

    /// The cell of the top layer at a row and column, both counted from 0.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> Cell {
        row * self.columns() + column
    }

    /// A cell's row and column.
    #[inline]
    pub fn row_and_column(&self, cell: Cell) -> (usize, usize) {
        let cell = self.in_plan(cell);
        (cell / self.columns(), cell % self.columns())
    }

    /// A cell's extent along a row and along a column. For a polygon, that of a square as large.
    #[inline]
    pub fn size(&self, cell: Cell) -> (f64, f64) {
        let as_square = || [self.area(cell).sqrt(); 2];
        self.rectilinear().map_or_else(as_square, |grid| grid.cell_size(self.in_plan(cell))).into()
    }

    /// A cell's area in plan.
    #[inline]
    pub fn area(&self, cell: Cell) -> f64 {
        self.plan.area(self.in_plan(cell))
    }

    /// The point at which a cell's head is computed.
    #[inline]
    pub fn centre(&self, cell: Cell) -> [f64; 2] {
        self.plan.centre(self.in_plan(cell))
    }

    /// The cell of the top layer that holds a point. A point on an edge belongs to the cell east or
    /// south of it.
    #[inline]
    pub fn locate(&self, point: [f64; 2]) -> Option<Cell> {
        self.plan.locate(point)
    }

    /// The corners of a cell in plan, in order round it.
    pub fn outline(&self, cell: Cell) -> Vec<[f64; 2]> {
        match self.plan() {
            Plan::Polygons(polygons) => polygons.outline(self.in_plan(cell)).to_vec(),
            Plan::Rectilinear(grid) => {
                let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
                corners.map(|shares| grid.within(self.in_plan(cell), shares)).to_vec()
            }
        }
    }

    /// How far the cells reach east and south, in metres.
    pub fn extent(&self) -> [f64; 2] {
        self.plan.extent()
    }

    /// The cells of its own layer that share a face with `cell`, in ascending order.
    #[inline]
    pub fn neighbours(&self, cell: Cell) -> impl Iterator<Item = Cell> + use<> {
        self.connections(cell).map(|connection| connection.neighbour)
    }

    #[inline]
    pub(crate) fn connections(&self, cell: Cell) -> impl Iterator<Item = Connection> + use<> {
        let own = self.in_plan(cell);
        self.plan.connections(own).map(move |connection| moved(connection, cell - own))
    }

    #[inline(always)]
    pub(crate) fn for_each_connection(&self, cell: Cell, mut visit: impl FnMut(Connection)) {
        let own = self.in_plan(cell);
        self.plan.for_each_connection(own, |connection| visit(moved(connection, cell - own)));
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if self.plan.is_sound() { Ok(()) } else { Err(Error::CellSize) }
    }
}

/// A connection of the top layer, in the layer that begins with the cell `first`.
#[inline(always)]
fn moved(mut connection: Connection, first: Cell) -> Connection {
    connection.neighbour += first;
    connection
}
