//! How deep the rows of a table lie: in which layers, or between which levels.

use flow::Cell;
use gis::Point;

use super::flow_model::Model;
use crate::reading::all;
use crate::spatial::places::{NODE, TO_NODE};
use crate::table::{Name, Row, Table};
use crate::values::text::{figure, folded, quoted};

const FIRST_LAYER: Name<'_> = Name("layer|first layer|model layer");
const LAST_LAYER: Name<'_> = Name("last layer");
const TO_LAYER: Name<'_> = Name("to layer");
const SCREEN_TOP: Name<'_> = Name(
    "screen top|top of screen|screen top depth|depth to screen top|depth to top of screen|\
     screen top elevation|top of screen elevation",
);
const SCREEN_BOTTOM: Name<'_> = Name(
    "screen bottom|bottom of screen|screen bottom depth|depth to screen bottom|\
     depth to bottom of screen|screen bottom elevation|bottom of screen elevation",
);
const SCREEN_MIDDLE: Name<'_> = Name("screen depth|depth of screen|screen elevation");
const WELL_DEPTH: Name<'_> = Name("well depth|depth of well|total depth");
/// A screen is not open to a layer that it reaches into by less than this share of both its own
/// length and the layer's thickness, since no surface is known so well.
const SLIVER: f64 = 0.1;

const WHOLE_DEPTH: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// What a warning tells a table to add.
pub(crate) const GIVE_LAYERS: &str =
    "give each a `layer`, or a `screen top depth (m)` and a `screen bottom depth (m)`";

/// Where a row lies.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Location {
    /// As it was given.
    pub place: Point,
    /// The highest active cell there.
    pub cell: Cell,
    /// The upper and the lower level that it is open between, in a layered model, if it says.
    pub screen: Option<[f64; 2]>,
}

impl Location {
    /// The cells that it is open to, from the top down, with their shares. By default, all there.
    pub fn opening(&self, model: &Model) -> Vec<(Cell, f64)> {
        if model.aquifer.grid.layers() == 1 {
            return vec![(self.cell, 1.0)];
        }
        model.aquifer.open_to(self.cell, self.screen.unwrap_or(WHOLE_DEPTH))
    }

    /// The lowest of those, and the screen if there are several.
    pub fn lowest_cell_and_screen(&self, model: &Model) -> (Cell, Option<[f64; 2]>) {
        match self.opening(model)[..] {
            [_, .., (lowest, _)] => (lowest, Some(self.screen.unwrap_or(WHOLE_DEPTH))),
            [(only, _)] => (only, None),
            [] => (self.cell, None),
        }
    }

    /// The one of those with the largest share. By default, the highest cell.
    pub fn main_cell(&self, model: &Model) -> Cell {
        let opening = self.screen.into_iter().flat_map(|_| self.opening(model));
        opening.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(self.cell, |(cell, _)| cell)
    }
}

impl Model {
    /// Where each row of a table lies. In a layered model, a warning says what is `assumed` of the
    /// rows that give no layer or screen.
    pub(crate) fn locate(&self, table: &Table, assumed: &str) -> Option<Vec<Location>> {
        let places = table.points(&self.frame)?;
        let cells = match self.has_places() && !self.is_stacked() {
            true => table.cells_of(&places, &self.frame, &self.aquifer)?,
            false => self.nodes(table)?,
        };
        let screens = match self.aquifer.grid.layers() {
            1 => vec![None; cells.len()],
            _ => self.screens(table, &cells, assumed)?,
        };
        let location = |((place, cell), screen)| Location { place, cell, screen };
        Some(places.into_iter().zip(cells).zip(screens).map(location).collect())
    }

    /// The [main cell](Location::main_cell) of each row.
    pub(crate) fn main_cells(&self, table: &Table) -> Option<Vec<Cell>> {
        let locations = self.locate(table, "are taken to be in the top layer")?;
        Some(locations.iter().map(|location| location.main_cell(self)).collect())
    }

    /// The second cell of each row of a table of pairs. Where a row gives no second place, or no
    /// second layer, that is the same as its `first` cell's.
    pub(crate) fn second_cells(&self, table: &Table, first: &[Cell]) -> Option<Vec<Cell>> {
        let grid = &self.aquifer.grid;
        let places = match table.second_points(&self.frame)? {
            _ if table.has(TO_NODE) => table.nodes(TO_NODE, &self.frame)?,
            _ if self.is_stacked() || !self.has_places() => {
                return table.error("on this DISU grid, give each row's second cell as `to node`");
            }
            Some(points) => table.cells_of(&points, &self.frame, &self.aquifer)?,
            None => first.to_vec(),
        };
        let column = if table.has(TO_LAYER) { Some(table.column(TO_LAYER)?.0) } else { None };
        all(table.rows.iter().zip(first).zip(places).map(|((row, &first), place)| {
            let layer = column.map_or(Some(None), |column| self.layer_in(table, row, column))?;
            let cell = grid.stack(place).nth(layer.unwrap_or(grid.layer(first)));
            cell.filter(|&cell| self.aquifer.contains(cell))
                .or_else(|| table.row_error(row, "its second cell is not active; choose another"))
        }))
    }

    /// For a grid on which a place does not tell the cell.
    fn nodes(&self, table: &Table) -> Option<Vec<Cell>> {
        if !table.has(NODE) {
            return table.error(
                "x and y do not tell the cells of this DISU grid apart; give each row's `node`, \
                 counted from 1",
            );
        }
        all(table.nodes(NODE, &self.frame)?.into_iter().zip(&table.rows).map(|(cell, row)| {
            let active = self.aquifer.contains(cell).then_some(cell);
            active.or_else(|| table.row_error(row, "its node is not active; choose another"))
        }))
    }

    /// The first and the last layer of each row that gives one, from 0.
    pub(crate) fn layers_of(&self, table: &Table) -> Option<Vec<Option<[usize; 2]>>> {
        let column = |name| {
            if table.has(name) { table.column(name).map(|it| Some(it.0)) } else { Some(None) }
        };
        let columns = [column(FIRST_LAYER)?, column(LAST_LAYER)?];
        all(table.rows.iter().map(|row| {
            let [first, last] =
                columns.map(|column| column.map_or(Some(None), |it| self.layer_in(table, row, it)));
            let (first, last) = (first?, last?);
            match first.or(last).zip(last.or(first)) {
                Some((first, last)) if first > last => {
                    table.row_error(row, "its first layer is under its last; swap them")
                }
                layers => Some(layers.map(Into::into)),
            }
        }))
    }

    fn layer_in(&self, table: &Table, row: &Row, column: usize) -> Option<Option<usize>> {
        let text = row.cell(column).text();
        if row.is_mean_over(column) {
            let message =
                "it is the mean of rows in several layers; give each layer's its own name";
            return table.row_error(row, message);
        } else if text.is_empty() {
            return Some(None);
        }
        self.layer_called(&text).map_or_else(|why| table.row_error(row, why), |it| Some(Some(it)))
    }

    /// The position from 0 of the layer that has this name or number.
    pub(crate) fn layer_called(&self, text: &str) -> Result<usize, String> {
        let count = self.most_layers();
        let named = self.layer_names.iter().find(|(name, _)| folded(name) == folded(text));
        let is_layer =
            |number: &f64| number.fract() == 0.0 && (1.0..=count as f64).contains(number);
        let number = text.parse().ok().filter(is_layer).map(|number| number as usize - 1);
        number.or(named.map(|named| named.1)).ok_or_else(|| {
            format!(
                "there is no layer {}; give its name, or a number from 1 at the top to {count}",
                quoted(text)
            )
        })
    }

    /// The same as [`Self::layers_of`], where a row may give its screen instead.
    pub(super) fn open_layers(&self, table: &Table) -> Option<Vec<Option<[usize; 2]>>> {
        let layers = self.layers_of(table)?;
        if self.is_stacked() || !layers.contains(&None) {
            return Some(layers);
        }
        let ends = |Location { cell, screen, .. }| {
            let open = self.aquifer.open_to(cell, screen?);
            Some([open.first()?, open.last()?].map(|end| self.aquifer.grid.layer(end.0)))
        };
        Some(self.locate(table, "")?.into_iter().map(ends).collect())
    }

    fn screens(
        &self,
        table: &Table,
        cells: &[Cell],
        assumed: &str,
    ) -> Option<Vec<Option<[f64; 2]>>> {
        let layers = self.layers_of(table)?;
        let levels = match layers.contains(&None) {
            true => self.screen_levels(table, cells)?,
            false => vec![None; cells.len()],
        };
        let screens = all(table.rows.iter().enumerate().map(|(index, row)| {
            let screen = match (layers[index], levels[index]) {
                (Some(layers), _) => self.through_layers(cells[index], layers),
                (None, Some(levels)) => self.between_levels(cells[index], levels),
                (None, None) => return Some(None),
            };
            screen.map_or_else(|why| table.row_error(row, why), |screen| Some(Some(screen)))
        }))?;
        let rows = table.rows.iter().zip(&screens);
        let silent: Vec<&Row> = rows.filter(|(_, it)| it.is_none()).map(|(row, _)| row).collect();
        if !(silent.is_empty() || assumed.is_empty()) {
            let labels = table.labels(&silent);
            table.warn(format_args!(
                "these rows give no layer, and {assumed}: {labels}; {GIVE_LAYERS}"
            ));
        }
        Some(screens)
    }

    fn screen_levels(&self, table: &Table, cells: &[Cell]) -> Option<Vec<Option<[f64; 2]>>> {
        let levels = |name| table.optional_levels(name, |row| self.ground(table, cells[row]));
        let (tops, bottoms) = (levels(SCREEN_TOP)?, levels(SCREEN_BOTTOM)?);
        let (middles, ends) = (levels(SCREEN_MIDDLE)?, levels(WELL_DEPTH)?);
        let screen = |row: usize| {
            let bottom = bottoms[row].or(middles[row]).or(ends[row]).or(tops[row])?;
            Some([tops[row].unwrap_or(bottom), bottom])
        };
        Some((0..cells.len()).map(screen).collect())
    }

    /// From the top of the first to the bottom of the last, of those that are active there.
    pub(crate) fn through_layers(
        &self,
        cell: Cell,
        [first, last]: [usize; 2],
    ) -> Result<[f64; 2], String> {
        let aquifer = &self.aquifer;
        let is_open = |&cell: &Cell| {
            (first..=last).contains(&aquifer.grid.layer(cell)) && aquifer.active[cell]
        };
        let mut cells = aquifer.grid.stack(cell).filter(is_open);
        let highest = cells
            .next()
            .ok_or_else(|| format!("layer {} is absent there; choose another", first + 1))?;
        Ok([aquifer.top[highest], aquifer.bottom[cells.next_back().unwrap_or(highest)]])
    }

    /// Without any sliver at its ends.
    fn between_levels(&self, cell: Cell, [top, bottom]: [f64; 2]) -> Result<[f64; 2], String> {
        const IF_DEPTHS: &str =
            "if they are depths, say so in the header, as in `screen top depth (m)`";
        let aquifer = &self.aquifer;
        if top < bottom {
            return Err(format!("the top of its screen is under the bottom; {IF_DEPTHS}"));
        }
        let open = aquifer.open_to(cell, [top, bottom]);
        let span = |cell: Cell| [top.min(aquifer.top[cell]), bottom.max(aquifer.bottom[cell])];
        let is_sliver = |cell: Cell| {
            let ([upper, lower], thickness) =
                (span(cell), aquifer.top[cell] - aquifer.bottom[cell]);
            upper - lower < SLIVER * thickness.min(top - bottom)
        };
        let cells = open.iter().map(|&(cell, _)| cell);
        let mut kept = cells.clone().filter(|&cell| !is_sliver(cell));
        match kept.next().or(cells.clone().next()) {
            Some(highest) => Ok([span(highest)[0], span(kept.next_back().unwrap_or(highest))[1]]),
            None => Err(format!(
                "its screen, at {} to {} m, is in no layer, which reach from {} to {} m there; \
                 check its unit and datum, or give its `layer`; {IF_DEPTHS}",
                figure(top),
                figure(bottom),
                figure(aquifer.top[cell]),
                figure(self.base_under(cell))
            )),
        }
    }
}
