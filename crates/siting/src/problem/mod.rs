//! What is asked: the aquifer, the demand, the rules and the prices.

mod monitor;
mod opening;
mod prices;
mod rules;
mod validation;

use std::collections::BTreeMap;

use flow::{Aquifer, Cell, Storage, Stresses, Well};

pub use monitor::{Monitor, Monitored, Reading};
pub use opening::Opening;
pub use prices::{Network, Prices, PumpPrice, YEAR};
pub use rules::{Count, Rules};
pub(crate) use validation::Domain;
pub use validation::InputError;

use crate::geometry::Point;

/// One well of a layout.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pumping {
    /// The cell that it is open to, or the number of its [`Opening`] to several.
    pub cell: Cell,
    /// The rate asked of it, m3/s.
    pub rate: f64,
}

/// An [`Opening`] as the place of a well.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Site {
    pub cell: Cell,
    pub place: Point,
    /// The first and last that it is open to.
    pub layers: [u16; 2],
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
    /// Its layers are not those of any screen that a new well may have.
    Layer,
    /// A well of the given depth does not end in it.
    OutOfReach,
}

/// How deep new wells are drilled, from the land surface.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Depth {
    /// To the bottom of their last layer.
    #[default]
    Full,
    /// The same, but no deeper than this.
    AtMost(f64),
    /// Just so deep.
    Exactly(f64),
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
    /// The drawdown in the aquifer at a well, over that in the well.
    pub well_efficiency: f64,
    /// How deep new wells are.
    pub well_depth: Depth,
    /// The first and last layers, from 0, that a new well may be open to. It begins with each layer alone.
    pub screens: Vec<[usize; 2]>,
    /// Where a well stands within a cell of the top layer, if not at the centre.
    pub places: BTreeMap<Cell, Point>,
    /// The streams, gauges and lakes that are read in each solve.
    pub monitors: Vec<Monitor>,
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
            screens: (0..aquifer.grid.layers()).map(|layer| [layer; 2]).collect(),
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
            well_efficiency: 1.0,
            well_depth: Depth::Full,
            places: BTreeMap::new(),
            monitors: Vec::new(),
            fade: Well::DEFAULT_FLOW_REDUCTION,
            rules: Rules::default(),
            prices: Prices::default(),
        }
    }

    /// The depth that a well in `cell` is drilled to, or NaN off the grid.
    pub fn depth(&self, cell: Cell) -> f64 {
        let surface = self.opening(cell).and_then(|it| self.land_surface.get(it.deepest()));
        surface.map_or(f64::NAN, |surface| surface - self.well_bottom(cell))
    }

    /// The level that a well is drilled to. One that the given depth does not suit goes to the bottom of
    /// its layer, as an existing one does.
    pub(crate) fn well_bottom(&self, cell: Cell) -> f64 {
        let bottom = self.aquifer.bottom.get(self.deepest(cell)).copied().unwrap_or(f64::NAN);
        self.given_bottom(cell).flatten().unwrap_or(bottom)
    }

    /// Where a depth is given and applies: the level that it leads to, if that is in the well's last layer.
    fn given_bottom(&self, cell: Cell) -> Option<Option<f64>> {
        let (Depth::AtMost(depth) | Depth::Exactly(depth)) = self.well_depth else { return None };
        let (aquifer, deepest) = (&self.aquifer, self.deepest(cell));
        if self.holds_existing_well(cell) || !aquifer.contains(deepest) {
            return None;
        }
        let level = self.land_surface.get(deepest)? - depth;
        Some(match self.well_depth {
            _ if level >= aquifer.top[deepest] => None,
            _ if level >= aquifer.bottom[deepest] => Some(level),
            Depth::Exactly(_) => aquifer.below(deepest).is_none().then_some(level),
            Depth::AtMost(_) | Depth::Full => Some(aquifer.bottom[deepest]),
        })
    }

    /// Why a layout's well may not stand in an active cell, if it may not. A well that is there
    /// already, and may be kept, is never excluded. A cell off the grid is not allowed.
    pub fn exclusion(&self, cell: Cell) -> Option<Exclusion> {
        let Some(opening) = self.opening(cell) else { return Some(Exclusion::NotAllowed) };
        let bar = |cell: Cell| self.bars.get(cell).copied().unwrap_or(Some(Exclusion::NotAllowed));
        (opening.cells().find_map(bar))
            .or_else(|| (!self.screens.contains(&opening.layers())).then_some(Exclusion::Layer))
            .or_else(|| self.given_bottom(cell)?.is_none().then_some(Exclusion::OutOfReach))
            .or_else(|| (!self.prices.covers_depth(self.depth(cell))).then_some(Exclusion::Depth))
            .filter(|_| !self.is_kept(cell))
    }

    /// The cells of other people's wells: those in one cell, and then each screen of the others.
    pub(crate) fn neighbours(&self) -> impl Iterator<Item = Cell> {
        let screens = self.stresses.multi_aquifer_wells.iter().flat_map(|well| &well.screens);
        self.stresses.wells.iter().map(|well| well.cell).chain(screens.map(|screen| screen.cell))
    }

    /// The opening that the cell of a well stands for, unless that is off the grid.
    pub fn opening(&self, cell: Cell) -> Option<Opening> {
        Opening::numbered(&self.aquifer.grid, cell)
    }

    /// The cell that a well ends in.
    pub fn deepest(&self, cell: Cell) -> Cell {
        self.opening(cell).map_or(cell, Opening::deepest)
    }

    /// Where a well in `cell` stands.
    pub fn place(&self, cell: Cell) -> Point {
        let grid = &self.aquifer.grid;
        self.places.get(&grid.in_plan(cell)).copied().unwrap_or_else(|| grid.centre(cell))
    }

    /// The number of each opening at the place of `cell` that is a screen with both its ends active.
    pub fn screens_at(&self, cell: Cell) -> impl Iterator<Item = Cell> + Clone {
        let aquifer = &self.aquifer;
        let openings = self
            .screens
            .iter()
            .filter_map(move |&layers| Opening::new(&aquifer.grid, cell, layers));
        let ends = move |it: &Opening| {
            it.cells().take(1).chain([it.deepest()]).all(|end| aquifer.active[end])
        };
        openings.filter(ends).map(Opening::number)
    }

    /// Those of every place.
    pub fn openings(&self) -> impl Iterator<Item = Cell> {
        (0..self.aquifer.grid.cells_in_layer()).flat_map(|place| self.screens_at(place))
    }

    pub(crate) fn site(&self, cell: Cell) -> Site {
        let layers = self.opening(cell).map_or([0; 2], |it| it.layers().map(|layer| layer as u16));
        Site { cell, place: self.place(cell), layers, is_kept: self.is_kept(cell) }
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
