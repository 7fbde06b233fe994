//! A flow model and its place on the map.

use std::collections::HashMap;
use std::ops::Range;

use calibration::{Factors, Property};
use flow::{Aquifer, Cell, GeneralHead, Storage, Stresses, Well};
use gis::{Frame, Point};

use super::fit_record::FitRecord;
use super::timeline::{Imported, Timeline};
use crate::spatial::field::FieldSource;
use crate::spatial::outside::active_in_plan;
use crate::spatial::places::describe;
use crate::table::{Name, Table};
use crate::values::units::{DAY, Unit};

/// A flow model and its place on the map.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Model {
    /// Where the grid lies.
    pub frame: Frame,
    /// The aquifer's geometry and properties.
    pub aquifer: Aquifer,
    /// What acts on it in the steady state.
    pub stresses: Stresses,
    /// The land surface, where it is not the top of the aquifer.
    pub land_surface: Option<Vec<f64>>,
    /// Heads at time zero, which a steady solve starts from too.
    pub start: Option<Vec<f64>>,
    /// The unit that the model's levels were given in, and that heads are written in.
    pub length_unit: Unit,
    /// The name and given place of each of the wells in `stresses`.
    pub wells: Vec<(String, Point)>,
    /// The flow reduction of the model's own wells: the lowest share of a cell's thickness over
    /// which yield fades. It is 0 for a MODFLOW model without `AUTO_FLOW_REDUCE`.
    pub fade: f64,
    /// Storage, if it is given.
    pub storage: Option<Storage>,
    /// The stress periods, unless the model has only its steady state.
    pub timeline: Option<Timeline>,
    /// What the given conductances of its boundaries have been multiplied by.
    pub conductance_factors: Factors,
    /// How well it fitted its observed heads, if it has been calibrated.
    pub fit: Option<FitRecord>,
    /// What it took to make saved heads its baseline, if it is anchored.
    pub anchoring: Option<Anchoring>,
    /// One for each of the rivers in `stresses`, where they come from tables.
    pub(crate) river_names: Vec<Option<String>>,
    /// The lakes, which are among the general heads in `stresses`.
    pub lakes: Vec<Lake>,
    /// The names of the wells that were left out for lying outside the aquifer.
    pub(crate) wells_outside: Vec<String>,
    pub(crate) top_is_land_surface: bool,
    /// The names that layers are given, each with its layer's position from 0.
    pub(crate) layer_names: Vec<(String, usize)>,
    /// For each well that is open to several layers, by the first of its entries in `wells`: the
    /// shares of its rate in that entry and the next ones.
    pub(crate) well_shares: HashMap<usize, Vec<f64>>,
    /// The conductivity by which wells and boundaries were shared among layers, if not the aquifer's.
    pub(crate) sharing_conductivity: Option<Vec<f64>>,
    /// For each cell of a layered or MODFLOW model, the top of the model over it.
    pub(crate) model_top: Option<Vec<f64>>,
}

/// The fixed flows that make the heads which MODFLOW saved a model's steady state.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Anchoring {
    /// Their sum into the aquifer, m3/s.
    pub inflow: f64,
    /// Their sum out of it.
    pub outflow: f64,
    /// What they stand for.
    pub left_out: Vec<String>,
}

/// A lake with a given stage, which exchanges water with the cells under it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lake {
    /// Its name in its file, or else "lake" and its number.
    pub name: String,
    /// Its entries in the model's general heads.
    pub entries: Range<usize>,
}

impl Model {
    pub(crate) fn new(frame: Frame, aquifer: Aquifer, length_unit: Unit) -> Self {
        Self {
            frame,
            aquifer,
            stresses: Stresses::default(),
            land_surface: None,
            start: None,
            length_unit,
            wells: Vec::new(),
            fade: Well::DEFAULT_FLOW_REDUCTION,
            storage: None,
            timeline: None,
            conductance_factors: Factors::default(),
            fit: None,
            anchoring: None,
            river_names: Vec::new(),
            lakes: Vec::new(),
            wells_outside: Vec::new(),
            top_is_land_surface: true,
            layer_names: Vec::new(),
            well_shares: HashMap::new(),
            sharing_conductivity: None,
            model_top: None,
        }
    }

    /// A field's value in each cell. A map is the same in every layer.
    pub(crate) fn field(&self, source: &FieldSource) -> Option<Vec<f64>> {
        if source.is_by_cell() {
            return source.values(&self.frame, &self.aquifer.active);
        }
        let values = source.values(&self.frame, &active_in_plan(&self.aquifer))?;
        let layers = self.aquifer.grid.layers();
        Some(if layers > 1 { values.repeat(layers) } else { values })
    }

    /// A field's value in each cell of one layer, counted from 0.
    pub(crate) fn field_in(&self, source: &FieldSource, layer: usize) -> Option<Vec<f64>> {
        source.values(&self.frame, self.aquifer.active.chunks(self.frame.cells()).nth(layer)?)
    }

    /// The active cells that have no other over them.
    pub(crate) fn top_cells(&self) -> impl Iterator<Item = Cell> + '_ {
        self.aquifer.active_cells().filter(|&cell| self.is_at_the_top(cell))
    }

    fn is_at_the_top(&self, cell: Cell) -> bool {
        let aquifer = &self.aquifer;
        aquifer.grid.is_flat()
            || (aquifer.highest_active(cell) == Some(cell) && aquifer.above(cell).is_none())
    }

    /// The `values` of those cells, with 0 under them.
    pub(crate) fn at_the_top(&self, values: Vec<f64>) -> Vec<f64> {
        let kept = |(cell, value)| if self.is_at_the_top(cell) { value } else { 0.0 };
        values.into_iter().enumerate().map(kept).collect()
    }

    /// The bottom of the lowest active cell at the place of a cell.
    pub(crate) fn base_under(&self, cell: Cell) -> f64 {
        let Aquifer { grid, active, bottom, .. } = &self.aquifer;
        bottom[grid.stack(cell).rfind(|&cell| active[cell]).unwrap_or(cell)]
    }

    /// Whether the cells have true places on the map, as those of a DISU grid may not.
    pub(crate) fn has_places(&self) -> bool {
        self.imported().is_none_or(|imported| imported.model.has_places)
    }

    /// The distance between two points of the map.
    pub(crate) fn metres_between(&self, [x, y]: Point, other: Point) -> f64 {
        (x - other[0]).hypot(y - other[1]) * self.frame.metres_per_unit()
    }

    /// A column of levels, or of depths under the ground, in a table whose rows are in `cells`.
    pub(crate) fn levels(&self, table: &Table, name: Name<'_>, cells: &[Cell]) -> Option<Vec<f64>> {
        table.levels(name, |row| self.ground(table, cells[row]))
    }

    /// The level that a table's depths in a cell are taken from.
    pub(super) fn ground(&self, table: &Table, cell: Cell) -> f64 {
        if !self.knows_land_surface() {
            table.warn(
                "its depths were taken from the top of the MODFLOW model; give \
                 `aquifer.land_surface`",
            );
        }
        self.land_surface()[cell]
    }

    /// A cell's transmissivity when it is full.
    pub(crate) fn transmissivity(&self, cell: Cell) -> f64 {
        let Aquifer { conductivity, top, bottom, .. } = &self.aquifer;
        conductivity[cell] * (top[cell] - bottom[cell])
    }

    pub(crate) fn holds_in_most_cells(&self, holds: impl Fn(Cell) -> bool) -> bool {
        let cells = || self.aquifer.active_cells();
        2 * cells().filter(|&cell| holds(cell)).count() > cells().count()
    }

    /// The area of the aquifer in plan.
    pub fn area(&self) -> f64 {
        self.top_cells().map(|cell| self.aquifer.grid.area(cell)).sum()
    }

    /// The MODFLOW model that this was read from, with what the project changes in it.
    pub fn as_imported(&self) -> Option<(&modflow::Model, modflow::Changes<'_>)> {
        let (imported, mut changes) = (self.imported()?, modflow::Changes::default());
        changes.aquifer = Some(&self.aquifer);
        changes.storage = self.storage.as_ref().filter(|_| imported.gives_storage);
        changes.start = self.start.as_deref().filter(|_| imported.gives_start);
        changes.recharge = imported.recharge_factors.as_deref().unwrap_or_default();
        [changes.rivers, changes.drains, changes.general_heads, changes.streams, changes.lakes] = [
            Property::Rivers,
            Property::Drains,
            Property::GeneralHeads,
            Property::Streams,
            Property::Lakes,
        ]
        .map(|property| self.conductance_factors.on(property));
        Some((&imported.model, changes))
    }

    /// The period of a MODFLOW model whose stresses steady work uses, from 0.
    pub fn steady_period(&self) -> usize {
        self.imported().map_or(0, |imported| imported.period)
    }

    /// The MODFLOW model that this was read from.
    pub(crate) fn imported(&self) -> Option<&Imported> {
        self.timeline.as_ref()?.imported.as_ref()
    }

    /// Finds what would stop a solve. A model that is only run through time, from given heads,
    /// needs no boundary unless the project `needs_steady_state`.
    pub(crate) fn check(&self, needs_steady_state: bool) -> Result<(), String> {
        let is_transient = self
            .timeline
            .as_ref()
            .is_none_or(|timeline| timeline.periods.iter().all(|period| !period.steady));
        match flow::check(&self.aquifer, &self.stresses) {
            Err(flow::Error::CutOff { .. })
                if is_transient
                    && self.start.is_some()
                    && self.storage.is_some()
                    && !needs_steady_state =>
            {
                Ok(())
            }
            checked => checked.map_err(|error| self.explain(&error)),
        }
    }

    /// A cell's coordinates, row and column, for a message.
    pub fn describe(&self, cell: Cell) -> String {
        let grid = &self.aquifer.grid;
        let place = describe(&self.frame, cell);
        if grid.layers() > 1 { format!("{place} in layer {}", grid.layer(cell) + 1) } else { place }
    }

    /// A solver's error, with the places that it is about.
    pub fn explain(&self, error: &flow::Error) -> String {
        match (error, error.cell()) {
            (flow::Error::CutOff { groups, .. }, _) => {
                let places: Vec<String> = groups
                    .iter()
                    .take(5)
                    .map(|group| {
                        format!("{} cell(s) from {}", group.len(), self.describe(group[0]))
                    })
                    .collect();
                format!("{error}: {}", places.join("; "))
            }
            (_, Some(cell)) if cell < self.aquifer.grid.cells() => {
                format!("at {}: {error}", self.describe(cell))
            }
            _ => error.to_string(),
        }
    }

    /// The flow reduction of a well that is sited or scheduled: the model's own, or the default if
    /// that is 0, since a yield that never fades would let a plan draw a cell below its bottom.
    pub fn new_well_flow_reduction(&self) -> f64 {
        if self.fade > 0.0 { self.fade } else { Well::DEFAULT_FLOW_REDUCTION }
    }

    /// The general heads in `stresses` that are the beds of lakes, and then the others.
    pub fn lakes_and_general_heads(&self) -> [&[GeneralHead]; 2] {
        let first = self.lakes.first().map_or(usize::MAX, |lake| lake.entries.start);
        let (others, lakes) =
            self.stresses.general_heads.split_at(first.min(self.stresses.general_heads.len()));
        [lakes, others]
    }

    /// The level that wells are drilled from.
    pub fn land_surface(&self) -> &[f64] {
        self.land_surface.as_ref().or(self.model_top.as_ref()).unwrap_or(&self.aquifer.top)
    }

    /// Whether [`Self::land_surface`] was given as such. A MODFLOW model's top need not be it.
    pub fn knows_land_surface(&self) -> bool {
        self.top_is_land_surface || self.land_surface.is_some()
    }

    /// The seconds in a MODFLOW model's own unit of time, or else in a day.
    pub fn time_unit(&self) -> f64 {
        self.imported().map_or(DAY, |imported| imported.model.units.time)
    }

    /// For a MODFLOW model, what its own recharge is multiplied by in each cell.
    pub fn recharge_factors(&self) -> Option<Vec<f64>> {
        let factors = self.imported()?.recharge_factors.clone();
        Some(factors.unwrap_or_else(|| vec![1.0; self.aquifer.grid.cells()]))
    }
}
