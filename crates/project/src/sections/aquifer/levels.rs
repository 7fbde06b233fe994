//! The head, stage or level of each piece of a boundary, and whether it makes sense.

use flow::Cell;

use super::placed::Placed;
use crate::keys::Key;
use crate::model::Model;
use crate::spatial::field::FieldSource;
use crate::table::{Name, Table};
use crate::values::range::Range::Any;
use crate::values::text::{figure, is_among, quoted, words};
use crate::values::units::LENGTH;

/// A level may be off by the aquifer's thickness, or by so many metres, before it is called far.
const LEAST_MARGIN: f64 = 20.0;
/// No river or lake lies deeper than this under the land in all its cells, in metres.
const DEEPEST_VALLEY: f64 = 200.0;
/// Words in the header of an attribute that may be a stage, and of one that cannot be.
const OF_STAGE: &str = "elev elevation level stage wse wsel wl head alt altitude height z";
const OF_BED: &str = "bed bottom";

/// What one kind of boundary calls its level.
pub(super) struct Level<'a> {
    pub key: &'a Key<Option<FieldSource>>,
    pub column: Name<'static>,
    /// The columns of the level at the start and the end of a line.
    pub ends: [Name<'static>; 2],
    pub water: Water,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Water {
    /// A head, which may be given as a depth to water.
    Ground,
    /// A drain's level, which may be given as its depth.
    Drained,
    /// A river or lake lies at the land surface unless something says otherwise, and a depth in
    /// its table is that of its water.
    Surface,
}

impl Placed<'_> {
    /// From the keys, or else from the table.
    pub fn levels(&self, level: &Level<'_>) -> Option<Vec<f64>> {
        let (model, below_surface) = (self.model, &self.keys.below_surface);
        let name = level.column.canonical();
        let under_surface = |depth| Some(self.each(|it| model.land_surface()[it.cell] - depth));
        if level.key.is_given {
            below_surface.refuse(&format!("beside `{name}`"));
            self.note_replaced(level.column, level.key);
            return self.field(level.key.get()?);
        } else if below_surface.is_given {
            self.note_replaced(level.column, below_surface);
            return under_surface(*below_surface.get()?);
        } else if let Some(table) = level.ends.iter().find_map(|&end| self.table_with(end))
            && self.has_shapes()
        {
            let [starts, ends] = level.ends.map(|end| table.values(end, LENGTH, Any));
            let (starts, ends) = (starts?, ends?);
            table.warn_of_doubtful_lines(&model.frame);
            return Some(
                self.each(|it| starts[it.row] + it.along * (ends[it.row] - starts[it.row])),
            );
        }
        let column = match (&self.table, level.water) {
            (Some(table), Water::Ground) => table.water_level_column(level.column),
            (Some(table), Water::Drained) => table.level_column(level.column),
            _ => level.column,
        };
        if level.water == Water::Surface && self.has_shapes() && self.table_with(column).is_none() {
            self.report_missing_stage();
            return under_surface(0.0);
        }
        self.in_column(self.table_for(column, level.key, &format!("{name} = \"100 m\""))?, column)
    }

    fn report_missing_stage(&self) {
        const TAKEN: &str = "it gives no `stage`, so that was taken from the land surface";
        let says = |header: &str, list| words(header).any(|word| is_among(list, &word));
        let mut headers = self.table.iter().flat_map(Table::headers_of_numbers);
        if let Some(header) = headers.find(|it| says(it, OF_STAGE) && !says(it, OF_BED)) {
            let header = quoted(header);
            self.warn(format_args!(
                "{TAKEN}; if {header} is the stage, give `columns = {{ stage = {header} }}`, and if \
                 not, `below_surface`"
            ));
        } else if self.table.as_ref().is_some_and(|table| table.has_heights) {
            self.warn(format_args!(
                "{TAKEN}, and not from the heights (Z) of its shapes; give `stage` or `below_surface`"
            ));
        } else {
            self.note(TAKEN);
        }
    }

    fn in_column(&self, table: &Table, column: Name<'_>) -> Option<Vec<f64>> {
        let mut cells = vec![self.model.aquifer.active_cells().next()?; table.rows.len()];
        self.pieces.iter().for_each(|piece| cells[piece.row] = piece.cell);
        let (levels, land) = (self.model.levels(table, column, &cells)?, self.model.land_surface());
        // A ditch of one depth rises and falls with the land.
        let follows_land = table.holds_depths(column)? && !table.gives_ground_levels();
        Some(self.each(|piece| {
            let rise = if follows_land { land[piece.cell] - land[cells[piece.row]] } else { 0.0 };
            levels[piece.row] + rise
        }))
    }

    /// Warns of doubtful levels. One far under the aquifer is refused if its conductance, of which
    /// a fixed head has none, would empty its cell.
    pub fn check_levels(
        &self,
        level: &Level<'_>,
        levels: &[f64],
        conductances: &[f64],
    ) -> Option<()> {
        let name = level.column.canonical();
        let (model @ Model { aquifer, .. }, land) = (self.model, self.model.land_surface());
        let cell = |index: usize| self.pieces[index].cell;
        let against = |index: usize, surface: &[f64]| {
            format!(
                "{} against {}",
                length(model, levels[index]),
                length(model, surface[cell(index)])
            )
        };

        let depths = aquifer.active_cells().map(|cell| aquifer.bottom[cell] - margin(model, cell));
        let deepest = depths.fold(f64::INFINITY, f64::min);
        let empties = |index: usize| {
            let (cell, conductance) = (cell(index), conductances.get(index).unwrap_or(&0.0));
            // About the most that the aquifer can bring to one cell.
            let supply = model.transmissivity(cell) * (aquifer.top[cell] - aquifer.bottom[cell]);
            aquifer.convertible[cell]
                && conductance * (aquifer.bottom[cell] - levels[index]) > supply
        };
        let remedy = match level.water {
            Water::Surface => "if it is a height on a gauge, add the level of the gauge's zero",
            _ => "whether it is a depth, whose column is called `depth to water`",
        };
        if let Some((first, cells)) = self.find(|at| levels[at] < deepest && empties(at)) {
            let message = format!(
                "the {name} is far under the aquifer's bottom {cells}: {}; check its unit and \
                 datum, and {remedy}",
                against(first, &aquifer.bottom)
            );
            return self.error(&self.pieces[first], message);
        }
        let is_sunk = |at: usize| levels[at] < land[cell(at)] - DEEPEST_VALLEY;
        if let Some((first, cells)) = self.find(|at| levels[at] < aquifer.bottom[cell(at)]) {
            self.warn(format_args!(
                "the {name} is under the aquifer's bottom {cells}: {}; check the bottom, its unit \
                 and datum, and {remedy}",
                against(first, &aquifer.bottom)
            ));
        } else if level.water == Water::Surface
            && !levels.is_empty()
            && (0..levels.len()).all(is_sunk)
        {
            self.warn(format_args!(
                "the {name} is far under the land surface everywhere, as {}; check the unit and \
                 datum of both",
                against(0, land)
            ));
        }
        let is_aloft = |index| is_far_above_land(model, cell(index), levels[index]);
        if let Some((first, cells)) = self.find(is_aloft) {
            self.warn(format_args!(
                "the {name} is far above the land surface {cells}: {}; check its unit and datum",
                against(first, land)
            ));
        }
        Some(())
    }
}

fn margin(model: &Model, cell: Cell) -> f64 {
    (model.aquifer.top[cell] - model.aquifer.bottom[cell]).max(LEAST_MARGIN)
}

pub(super) fn is_far_above_land(model: &Model, cell: Cell, level: f64) -> bool {
    // The top of a confined aquifer says nothing of how high its heads may be.
    let is_land = model.land_surface.is_some() || model.aquifer.convertible[cell];
    is_land && level > model.land_surface()[cell] + margin(model, cell)
}

/// In the unit of the model's levels.
pub(super) fn length(model: &Model, metres: f64) -> String {
    let value = metres / model.length_unit.size();
    let value = if value.abs() < 1e6 { format!("{value:.2}") } else { figure(value) };
    format!("{value} {}", model.length_unit)
}
