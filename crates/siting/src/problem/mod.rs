//! What is asked: the aquifer, the demand, the rules and the prices.

mod prices;
mod rules;
mod validation;

use flow::{Aquifer, Cell, Storage, Stresses, Well};

pub use prices::{Network, Prices, YEAR};
pub use rules::{Count, Rules};
pub(crate) use validation::Domain;
pub use validation::InputError;

use crate::geometry::Point;

/// One well of a layout. It stands at its cell's centre, and is open to that cell's layer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pumping {
    /// Where it stands.
    pub cell: Cell,
    /// The rate asked of it, m3/s.
    pub rate: f64,
}

/// A cell as the place of a well.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Site {
    pub cell: Cell,
    pub place: Point,
    /// Whether a well is there already, with its drilling and its pipe paid for.
    pub is_kept: bool,
}

/// Why a new well may not stand in a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exclusion {
    /// It holds a boundary or someone else's well.
    Occupied,
    /// It is within the clearance of someone else's well.
    Clearance,
    /// It is in an excluded area.
    Excluded,
    /// It is outside the allowed area, or not a listed candidate.
    NotAllowed,
    /// Its depth is outside the drilling table.
    Depth,
    /// It is dry before any new well pumps.
    Dry,
    /// It is in a layer that no screen may be open to.
    Layer,
}

/// A siting problem. Each list over cells has one value for every cell of the grid.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Problem {
    /// The geometry and properties of the aquifer.
    pub aquifer: Aquifer,
    /// What acts on it in every layout. These wells are other people's.
    pub stresses: Stresses,
    /// Heads to start the first solve from.
    pub start: Option<Vec<f64>>,
    /// Judges drawdown and lift after so many seconds of pumping, and not in the steady state.
    pub design_period: Option<(Storage, f64)>,
    /// The level that wells are drilled from and water is lifted to.
    pub land_surface: Vec<f64>,
    /// The lowest level that a well may be pumped to, if there is one.
    pub min_level: Option<Vec<f64>>,
    /// Dissolved solids, mg/L.
    pub tds: Vec<f64>,
    /// The exclusions: where a new well may not stand. It begins with the cells that the stresses occupy,
    /// and those over and under them.
    pub bars: Vec<Option<Exclusion>>,
    /// The rate that the wells must add up to.
    pub demand: f64,
    /// Where the water goes.
    pub destination: Point,
    /// The field that a new layout would replace.
    pub existing: Vec<Pumping>,
    /// Whether existing wells may stay in a layout, with their drilling and pipes already paid.
    pub keep_existing: bool,
    /// The radius of a well. Without it, the level in a well is its cell's head.
    pub well_radius: Option<f64>,
    /// The flow reduction: the lowest fraction of a cell, over which a well's yield falls to zero.
    pub fade: f64,
    /// What a layout must keep to.
    pub rules: Rules,
    /// What things cost.
    pub prices: Prices,
}

impl Problem {
    /// A problem with fresh water, no rules and no existing wells, whose land surface is the top
    /// of the aquifer.
    pub fn new(aquifer: Aquifer, stresses: Stresses, demand: f64, destination: Point) -> Self {
        let cells = aquifer.grid.cells();
        let mut bars = vec![None; cells];
        let occupied = stresses.occupied_cells().filter(|&cell| cell < cells);
        for cell in occupied.flat_map(|cell| aquifer.grid.stack(cell)) {
            bars[cell] = Some(Exclusion::Occupied);
        }
        let is_sound = aquifer.grid.layers() > 1 && aquifer.top.len() == cells;
        let surface = |cell| aquifer.top[if is_sound { aquifer.grid.in_plan(cell) } else { cell }];
        Self {
            land_surface: (0..aquifer.top.len()).map(surface).collect(),
            min_level: None,
            aquifer,
            stresses,
            start: None,
            design_period: None,
            tds: vec![0.0; cells],
            bars,
            demand,
            destination,
            existing: Vec::new(),
            keep_existing: false,
            well_radius: None,
            fade: Well::DEFAULT_FLOW_REDUCTION,
            rules: Rules::default(),
            prices: Prices::default(),
        }
    }

    /// The depth that a well in `cell` is drilled to, which is that of the cell's bottom, or NaN off the grid.
    pub fn depth(&self, cell: Cell) -> f64 {
        let levels = self.land_surface.get(cell).zip(self.aquifer.bottom.get(cell));
        levels.map_or(f64::NAN, |(surface, bottom)| surface - bottom)
    }

    /// Why a layout's well may not stand in an active cell, if it may not. A well that is there
    /// already, and may be kept, is never excluded. A cell off the grid is not allowed.
    pub fn exclusion(&self, cell: Cell) -> Option<Exclusion> {
        let listed = self.bars.get(cell).copied().unwrap_or(Some(Exclusion::NotAllowed));
        let too_deep = || (!self.prices.covers_depth(self.depth(cell))).then_some(Exclusion::Depth);
        listed.or_else(too_deep).filter(|_| !self.is_kept(cell))
    }

    pub(crate) fn site(&self, cell: Cell) -> Site {
        Site { cell, place: self.aquifer.grid.centre(cell), is_kept: self.is_kept(cell) }
    }

    /// The least and the most that one well of a layout can be asked for.
    pub(crate) fn rate_limits(&self) -> [f64; 2] {
        let Rules { min_rate, max_rate, .. } = self.rules;
        [min_rate, max_rate.min(self.demand).max(min_rate)]
    }

    /// The narrower side of a cell.
    pub(crate) fn cell_width(&self, cell: Cell) -> f64 {
        let (width, height) = self.aquifer.grid.size(cell);
        width.min(height)
    }

    pub(crate) fn holds_existing_well(&self, cell: Cell) -> bool {
        self.existing.iter().any(|well| well.cell == cell)
    }

    /// Whether a well in `cell` is an existing one that a layout may keep.
    pub(crate) fn is_kept(&self, cell: Cell) -> bool {
        self.keep_existing && self.holds_existing_well(cell)
    }
}
