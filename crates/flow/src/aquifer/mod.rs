//! An aquifer's geometry and hydraulic properties.

mod laws;
mod validation;

use grid::{Connection, Direction};
pub use laws::{Averaging, Barrier, HydraulicCharacteristic, Rewetting, VerticalFlow, Weighting};

use crate::{Cell, GhostNode, Grid};

const MODFLOW_6_ROUNDING: f64 = 1e-6;

/// An aquifer of one or more layers. Each list holds one value a cell; those of inactive cells are not read.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Aquifer {
    /// The cells.
    pub grid: Grid,
    /// Whether a cell is part of the aquifer.
    pub active: Vec<bool>,
    /// The level above which a cell is full.
    pub top: Vec<f64>,
    /// The level at which a cell is dry.
    pub bottom: Vec<f64>,
    /// Hydraulic conductivity along a row, m/s.
    pub conductivity: Vec<f64>,
    /// Conductivity along a column over conductivity along a row.
    pub anisotropy: Vec<f64>,
    /// Whether a cell's thickness follows its head. Other cells are always full (confined).
    pub convertible: Vec<bool>,
    /// Whose saturation sets the conductance between two cells.
    pub weighting: Weighting,
    /// How the properties of two cells are averaged.
    pub averaging: Averaging,
    /// Faults and walls between cells.
    pub barriers: Vec<Barrier>,
    /// Vertical conductivity over conductivity along a row, or empty if they are the same.
    pub vertical_anisotropy: Vec<f64>,
    /// Whether an inactive cell joins the cells above and below it, as where a layer pinches out
    /// (an `IDOMAIN` under zero). It is empty if none does.
    pub passes_through: Vec<bool>,
    /// How water passes between layers.
    pub vertical_flow: VerticalFlow,
    /// The angle in radians, anticlockwise from a row, along which a cell has its `conductivity`. The
    /// `anisotropy` is then across that. It is empty if all are zero.
    pub major_axis: Vec<f64>,
    /// Corrections of the flow between cells of different sizes.
    pub ghost_nodes: Vec<GhostNode>,
    /// How cells that have dropped out come back. Without it they stay out.
    pub rewetting: Option<Rewetting>,
    /// Cells that have dropped out before the first step, in ascending order.
    pub starts_dry: Vec<Cell>,
    /// The averaging in each layer, or empty if all have the [same](Self::averaging). With
    /// [`Weighting::Both`], layers that have convertible cells must have that.
    pub layer_averaging: Vec<Averaging>,
    /// With [`Weighting::Upstream`], the share of a cell's thickness over which the corners of its
    /// saturation are rounded (`THICKFACT`).
    pub rounding: f64,
    /// The confining bed under each cell, as the thickness of that cell's own material that would
    /// resist vertical flow as much. It is empty if there are none.
    pub confining_beds: Vec<f64>,
    /// With [perched](VerticalFlow::perched) flow, the head in each cell under which water falls freely
    /// to that level. If it is empty, water falls from the cell above into any that is not full.
    pub perching_levels: Vec<f64>,
    /// Whether convertible cells of the first layer go on gaining thickness above their tops, as in
    /// BCF's layer type 1. It goes only with [`Weighting::Both`].
    pub has_open_top: bool,
    /// With [`Weighting::Both`], whether a cell stays out once it dries in plain Picard iterations from
    /// the starting heads, as in MODFLOW, even if it could be wet in the solution.
    pub dries_while_iterating: bool,
    /// A convertible cell with no more water than this is [shown as dry](Self::is_dry).
    pub dry_within: f64,
}

impl Aquifer {
    /// An unconfined, isotropic aquifer that fills its grid.
    pub fn uniform(grid: Grid, top: f64, bottom: f64, conductivity: f64) -> Self {
        let cells = grid.cells();
        Self {
            grid,
            active: vec![true; cells],
            top: vec![top; cells],
            bottom: vec![bottom; cells],
            conductivity: vec![conductivity; cells],
            anisotropy: vec![1.0; cells],
            convertible: vec![true; cells],
            weighting: Weighting::default(),
            averaging: Averaging::default(),
            barriers: Vec::new(),
            vertical_anisotropy: Vec::new(),
            passes_through: Vec::new(),
            vertical_flow: VerticalFlow::default(),
            major_axis: Vec::new(),
            ghost_nodes: Vec::new(),
            rewetting: None,
            starts_dry: Vec::new(),
            layer_averaging: Vec::new(),
            rounding: MODFLOW_6_ROUNDING,
            confining_beds: Vec::new(),
            perching_levels: Vec::new(),
            has_open_top: false,
            dries_while_iterating: false,
            dry_within: 0.0,
        }
    }

    /// The active cells in ascending order.
    pub fn active_cells(&self) -> impl Iterator<Item = Cell> + Clone + '_ {
        (0..self.active.len()).filter(|&cell| self.active[cell])
    }

    /// Whether `cell` is on the grid and active.
    pub fn contains(&self, cell: Cell) -> bool {
        self.active.get(cell) == Some(&true)
    }

    /// A cell's vertical conductivity, m/s.
    pub fn vertical_conductivity(&self, cell: Cell) -> f64 {
        self.conductivity[cell] * self.vertical_anisotropy.get(cell).unwrap_or(&1.0)
    }

    /// The averaging between a cell and those beside it.
    pub(crate) fn averaging_of(&self, cell: Cell) -> Averaging {
        if self.layer_averaging.is_empty() {
            return self.averaging;
        }
        self.layer_averaging[cell / self.grid.cells_in_layer()]
    }

    /// Whether a cell gains thickness [above its top](Self::has_open_top).
    pub(crate) fn is_open(&self, cell: Cell) -> bool {
        self.has_open_top && self.convertible[cell] && cell < self.grid.cells_in_layer()
    }

    /// The highest active cell at the same place in plan as a cell.
    pub fn highest_active(&self, cell: Cell) -> Option<Cell> {
        self.grid.stack(cell).find(|&cell| self.active[cell])
    }

    /// The active cell that a cell's bottom opens into.
    pub fn below(&self, cell: Cell) -> Option<Cell> {
        let in_layers = self.first_open(self.grid.stack(cell).filter(|&other| other > cell));
        in_layers.or_else(|| self.in_own_layer(cell, Direction::Below))
    }

    /// The active cell that a cell's top opens into.
    pub fn above(&self, cell: Cell) -> Option<Cell> {
        let in_layers = self.first_open(self.grid.stack(cell).rev().filter(|&other| other < cell));
        in_layers.or_else(|| self.in_own_layer(cell, Direction::Above))
    }

    /// On an unstructured grid, the first active cell in a direction.
    fn in_own_layer(&self, cell: Cell, direction: Direction) -> Option<Cell> {
        let connections = (self.grid.layers() == 1).then(|| self.grid.connections(cell))?;
        let mut beyond = connections.filter(|it| it.direction == direction).map(|it| it.neighbour);
        beyond.find(|&next| self.active[next])
    }

    fn first_open(&self, mut cells: impl Iterator<Item = Cell>) -> Option<Cell> {
        let is_passed =
            |cell: Cell| !self.active[cell] && self.passes_through.get(cell) == Some(&true);
        cells.find(|&cell| !is_passed(cell)).filter(|&cell| self.active[cell])
    }

    /// Visits a cell's connections in all directions, by ascending neighbour. One in its own layer
    /// may lead to an inactive cell.
    #[inline(always)]
    pub(crate) fn for_each_connection(&self, cell: Cell, mut visit: impl FnMut(Connection)) {
        if self.grid.layers() == 1 {
            return self.grid.for_each_connection(cell, visit);
        }
        let towards =
            |direction| move |next| Connection::vertical(next, self.grid.area(cell), direction);
        self.above(cell).map(towards(Direction::Above)).into_iter().for_each(&mut visit);
        self.grid.for_each_connection(cell, &mut visit);
        self.below(cell).map(towards(Direction::Below)).into_iter().for_each(visit);
    }

    /// The thickness of water in a cell at the given head.
    pub fn saturated_thickness(&self, cell: Cell, head: f64) -> f64 {
        let top = if self.is_open(cell) { head } else { self.top[cell] };
        let level = if self.convertible[cell] { head.min(top) } else { top };
        (level - self.bottom[cell]).max(0.0)
    }

    /// The lowest head at which a well with this [flow reduction](crate::Well::fade) delivers its
    /// whole rate. A confined cell has none.
    pub fn full_yield_level(&self, cell: Cell, flow_reduction: f64) -> Option<f64> {
        let (top, bottom) = (self.top[cell], self.bottom[cell]);
        self.convertible[cell].then_some(bottom + flow_reduction * (top - bottom))
    }

    /// Whether a cell at this head holds no water that counts.
    pub fn is_dry(&self, cell: Cell, head: f64) -> bool {
        self.convertible[cell] && head <= self.bottom[cell] + self.dry_within
    }

    /// Whether a cell at this head has dropped out of the model, and so has no head to report.
    pub fn has_dropped_out(&self, cell: Cell, head: f64) -> bool {
        self.weighting == Weighting::Both && self.convertible[cell] && head <= self.bottom[cell]
    }
}
