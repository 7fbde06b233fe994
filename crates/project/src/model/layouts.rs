//! Layouts of wells from tables.

use std::collections::{HashMap, HashSet};

use siting::Pumping;

use super::flow_model::Model;
use super::wells::{RATE, WellRow, read_wells};
use crate::reading::all;
use crate::spatial::outside::read_chosen_places;
use crate::spatial::places::NODE;
use crate::table::{Name, Row, Source, Table};
use crate::values::text::quoted;

pub(crate) const LAYOUT: Name<'_> =
    Name("layout|layout name|layout id|scenario|option|alternative");
const DEPTH: Name<'_> = Name("depth");

/// A layout as it was given.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NamedLayout {
    /// Its value in the `layout` column, or the name of its file.
    pub name: String,
    /// The wells in file order.
    pub wells: Vec<Pumping>,
    /// The name of each, if the table has names.
    pub well_names: Vec<Option<String>>,
    /// The wells whose rows state a depth, each by its position and with that depth. It is not followed.
    #[doc(hidden)]
    pub stated_depths: Vec<(usize, f64)>,
}

impl NamedLayout {
    /// A layout of these wells, each with its name if it has one.
    pub fn new(name: String, wells: impl IntoIterator<Item = (Pumping, Option<String>)>) -> Self {
        let (wells, well_names) = wells.into_iter().unzip();
        Self { name, wells, well_names, stated_depths: Vec::new() }
    }

    pub(crate) fn read(source: Source, model: &Model) -> Option<Vec<Self>> {
        if let Some(why) = model.why_no_wells() {
            return source.at.error(why);
        }
        let stem = source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let table = read_chosen_places(
            &source.usually_in("wells").expecting(&[RATE]),
            &model.frame,
            &model.aquifer,
        )?;
        Self::in_table(&table, model, &stem)
    }

    pub(crate) fn in_table(table: &Table, model: &Model, unnamed: &str) -> Option<Vec<Self>> {
        let group = if table.has(LAYOUT) { Some(table.column(LAYOUT)?.0) } else { None };
        let (wells, screens) = (read_wells(table, model), screens(table, model));
        let open = |((well, screen), row): ((WellRow, _), &Row)| match model
            .screened(well.place, screen)
        {
            Ok(cell) => Some(Pumping { cell, rate: well.rate }),
            Err(why) => table.row_error(row, why),
        };
        let mut wells =
            all(wells?.into_iter().zip(screens?).zip(&table.rows).map(open))?.into_iter();
        if table.rows.is_empty() {
            return table.error("has no wells; add a row for each");
        }
        let mut depths = table.plain_lengths(DEPTH).into_iter();
        // A layout's rows usually stand together, so its name is looked up once for them all.
        let is_same = |a: &Row, b: &Row| group.is_none_or(|group| a.cell(group) == b.cell(group));
        let (mut layouts, mut index_of) = (Vec::<Self>::new(), HashMap::new());
        for rows in table.rows.chunk_by(is_same) {
            let name = group.map_or_else(|| unnamed.to_owned(), |group| rows[0].cell(group).text());
            if name.is_empty() {
                let message = "the `layout` column is empty; name the layout on every row";
                return table.row_error(&rows[0], message);
            }
            let index = *index_of.entry(name).or_insert_with_key(|name| {
                layouts.push(Self::new(name.clone(), []));
                layouts.len() - 1
            });
            let (layout, own) = (&mut layouts[index], wells.by_ref().take(rows.len()));
            let stated = (layout.wells.len()..).zip(depths.by_ref().take(rows.len()));
            layout.stated_depths.extend(stated.filter_map(|(well, depth)| Some((well, depth?))));
            layout.wells.extend(own);
            layout.well_names.extend(rows.iter().map(|row| table.name_of(row)));
        }
        if let Some((layout, name)) = layouts.iter().find_map(|it| Some((it, it.repeated_well()?)))
        {
            table.warn(format_args!(
                "the layout {} has the well {} twice in one cell, and both pump; keep one row for it",
                quoted(&layout.name),
                quoted(name)
            ));
        }
        Some(layouts)
    }

    fn repeated_well(&self) -> Option<&str> {
        let (wells, mut seen) = (self.well_names.iter().zip(&self.wells), HashSet::new());
        let mut named = wells.filter_map(|(name, well)| Some((name.as_deref()?, well.cell)));
        named.find(|&well| !seen.insert(well)).map(|(name, _)| name)
    }
}

/// Each row's first and last layers, from 1, as far as the table has them. With one layer they say nothing.
fn screens(table: &Table, model: &Model) -> Option<Vec<[Option<usize>; 2]>> {
    if model.aquifer.grid.is_flat() {
        return Some(vec![[None; 2]; table.rows.len()]);
    }
    if model.is_stacked() && table.has(NODE) {
        let layers = |cell| model.layers_at(model.frame.centre(cell), cell).map(Some);
        return Some(table.nodes(NODE, &model.frame)?.into_iter().map(layers).collect());
    }
    let layers = model.open_layers(table)?;
    if !layers.is_empty() && layers.iter().all(Option::is_none) {
        return table.error(
            "needs the columns `first layer` and `last layer`, as the model has several; or else \
             `screen top depth (m)` and `screen bottom depth (m)`",
        );
    }
    Some(layers.into_iter().map(|own| [0, 1].map(|end| own.map(|it| it[end] + 1))).collect())
}
