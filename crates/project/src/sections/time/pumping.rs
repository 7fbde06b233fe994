//! A table of pumping that changes over time, and which well each of its rows is for.

use std::collections::{HashMap, HashSet};

use flow::Cell;

use super::changes;
use crate::model::Model;
use crate::model::clock::Clock;
use crate::model::screens::{GIVE_LAYERS, Location};
use crate::model::timeline::{Series, Target};
use crate::model::wells::{IN_ALL_LAYERS, RATE, is_same_place, warn_of_sign};
use crate::reading::all;
use crate::table::{Name, Row, Source, Table, name_key};
use crate::values::text::{listed, quoted};
use crate::values::units::{FLOW, VOLUME};

const PUMPED: Name<'_> = Name("volume|volume pumped|pumped volume|pumped|pumpage|water use|حجم");

pub(super) fn read(source: &Source, clock: Clock<'_>, model: &mut Model) -> Option<Vec<Series>> {
    let mut table = changes::read(source, &[RATE, PUMPED], true)?;
    let mut register = Register::of(model);
    leave_out_wells_outside(&mut table, &register, model);
    let places = places(&mut table, &register, model)?;
    let rows = table.rows.iter().zip(places);
    let wells = all(rows.map(|(row, place)| register.well_of(&table, row, place, model)))?;
    register.warn_of_doubles(&table, &wells, model);
    let name = if table.has(RATE) || !table.has(PUMPED) { RATE } else { PUMPED };
    let rates = changes::rates(&table, clock, name, [VOLUME, FLOW]);
    warn_of_sign(&table, rates.as_deref().unwrap_or_default());
    let series = changes::series(&table, clock, &wells, rates, Some(0.0))?.into_iter().enumerate();
    let changed = series.filter(|(_, steps)| !steps.0.is_empty());
    let parts = changed.flat_map(|(well, steps)| {
        let part =
            move |(part, share)| Series { target: Target::Well(part), steps: steps.times(share) };
        model.parts_of_well(well).map(part)
    });
    Some(parts.collect())
}

/// A history may cover the wells that `aquifer.wells` has outside the aquifer.
fn leave_out_wells_outside(table: &mut Table, register: &Register, model: &Model) {
    let outside: HashSet<String> = model.wells_outside.iter().map(|it| name_key(it)).collect();
    let is_outside =
        |name: String| register.named(&name).is_empty() && outside.contains(&name_key(&name));
    let is_kept = |row: &Row| !table.name_of(row).is_some_and(is_outside);
    let keep: Vec<bool> = table.rows.iter().map(is_kept).collect();
    table.leave_out(&keep, "for wells outside the aquifer");
}

fn places(table: &mut Table, register: &Register, model: &Model) -> Option<Vec<Option<Location>>> {
    // The shapes of a vector file may be anything, if its names are enough.
    let is_known = |row: &Row| table.name_of(row).is_some_and(|it| register.named(&it).len() == 1);
    let is_placed = table.source.is_vector() && !table.rows.iter().all(is_known);
    if !(is_placed || changes::has_places(table)) {
        return Some(vec![None; table.rows.len()]);
    }
    table.keep_inside(&model.frame, &model.aquifer)?;
    Some(model.locate(table, "")?.into_iter().map(Some).collect())
}

/// The first entries of the model's wells, by name and by their cell in plan.
#[derive(Default)]
struct Register {
    by_name: HashMap<String, Vec<usize>>,
    by_key: HashMap<String, Vec<usize>>,
    by_cell: HashMap<Cell, Vec<usize>>,
    /// The wells that rows without a name have added.
    by_point: HashMap<([u64; 2], Option<[u64; 2]>), usize>,
    /// How many are those of `aquifer.wells`.
    own: usize,
}

impl Register {
    fn of(model: &Model) -> Self {
        let mut register = Self { own: model.wells.len(), ..Self::default() };
        let mut index = 0;
        while let Some(((name, _), well)) =
            model.wells.get(index).zip(model.stresses.wells.get(index))
        {
            register.add_name(name, index);
            register.by_cell.entry(model.aquifer.grid.in_plan(well.cell)).or_default().push(index);
            index += model.parts_of_well(index).count();
        }
        register
    }

    fn add_name(&mut self, name: &str, index: usize) {
        self.by_name.entry(name.to_owned()).or_default().push(index);
        self.by_key.entry(name_key(name)).or_default().push(index);
    }

    /// The wells of this very name, or else of another spelling of it.
    fn named(&self, name: &str) -> &[usize] {
        self.by_name.get(name).or_else(|| self.by_key.get(&name_key(name))).map_or(&[], |it| it)
    }

    /// The wells of `aquifer.wells` at the place of a cell.
    fn in_cell(&self, cell: Cell, model: &Model) -> &[usize] {
        self.by_cell.get(&model.aquifer.grid.in_plan(cell)).map_or(&[], |it| it)
    }

    /// The index of a row's well among the model's, to which a new one is added.
    fn well_of(
        &mut self,
        table: &Table,
        row: &Row,
        place: Option<Location>,
        model: &mut Model,
    ) -> Option<usize> {
        let name = table.name_of(row);
        let mut wells = match (&name, place) {
            (Some(name), _) => self.named(name).to_vec(),
            (None, Some(Location { cell, .. })) => self.in_cell(cell, model).to_vec(),
            (None, None) => return table.row_error(row, "has neither a name nor a place; add one"),
        };
        if let Some(location @ Location { place: point, .. }) = place {
            let opening = location.opening(model);
            let distance = |&index: &usize| {
                let [x, y] = model.wells[index].1;
                (x - point[0]).hypot(y - point[1])
            };
            wells.retain(|&index| {
                let mut cells =
                    model.parts_of_well(index).map(|it| model.stresses.wells[it.0].cell);
                cells.any(|cell| opening.iter().any(|open| open.0 == cell))
                    && (name.is_some() || is_same_place(model.wells[index].1, point, model))
            });
            let nearest = wells.iter().map(distance).fold(f64::INFINITY, f64::min);
            wells.retain(|index| distance(index) <= nearest);
        }
        match (&wells[..], place) {
            (&[index], _) => Some(index),
            (&[.., index], _) => {
                let (name, cell) = (&model.wells[index].0, model.stresses.wells[index].cell);
                table.warn(format_args!(
                    "its rows fit several wells, and change only {} at {}; give each well its own \
                     name in both tables",
                    quoted(name),
                    model.describe(cell)
                ));
                Some(index)
            }
            ([], Some(_)) if name.as_ref().is_some_and(|it| self.by_name.contains_key(it)) => {
                table.row_error(row, "a well of this name stands in another cell; rename one")
            }
            ([], Some(place)) => {
                if place.screen.is_none() && model.aquifer.grid.layers() > 1 {
                    table.warn(format_args!(
                        "the wells that it adds with no layer {IN_ALL_LAYERS}; {GIVE_LAYERS}"
                    ));
                }
                Some(self.add(name, place, model))
            }
            ([], None) => table.row_error(
                row,
                "`aquifer.wells` has no well of this name; correct it, or add columns x and y",
            ),
        }
    }

    fn add(&mut self, name: Option<String>, location: Location, model: &mut Model) -> usize {
        let (next, Location { place, cell, screen }) = (model.wells.len(), location);
        let bits = |pair: [f64; 2]| pair.map(f64::to_bits);
        let index = match &name {
            Some(name) => {
                self.add_name(name, next);
                next
            }
            None => *self.by_point.entry((bits(place), screen.map(bits))).or_insert(next),
        };
        if index == next {
            let name = name.unwrap_or_else(|| format!("well at {}", model.describe(cell)));
            model.add_well(name, &location, 0.0);
        }
        index
    }

    /// Warns of added wells that may be one of `aquifer.wells`, which pumps on unchanged.
    fn warn_of_doubles(&self, table: &Table, wells: &[usize], model: &Model) {
        let (changed, mut seen) = (wells.iter().collect::<HashSet<_>>(), HashSet::new());
        let added =
            table.rows.iter().zip(wells).filter(|it| *it.1 >= self.own && seen.insert(it.1));
        let double = |(row, &index): (&Row, &usize)| {
            let ((name, point), well) = (&model.wells[index], &model.stresses.wells[index]);
            let is_meant = |&&other: &&usize| {
                table.name_of(row).is_none() || is_same_place(model.wells[other].1, *point, model)
            };
            let namesakes = self.by_key.get(&name_key(name)).into_iter().flatten();
            let others = self.in_cell(well.cell, model).iter().filter(is_meant).chain(namesakes);
            let mut idle = others.filter(|&other| *other < self.own && !changed.contains(other));
            let other = idle.find(|&&other| model.stresses.wells[other].rate != 0.0)?;
            Some(format!("{} beside {}", table.label(row), quoted(&model.wells[*other].0)))
        };
        let doubles: Vec<String> = added.filter_map(double).collect();
        if !doubles.is_empty() {
            table.warn(format_args!(
                "these rows add a well beside one of `aquifer.wells`, and both pump: {}; if they \
                 are one, give it the same name and place in both tables",
                listed(doubles.into_iter())
            ));
        }
    }
}
