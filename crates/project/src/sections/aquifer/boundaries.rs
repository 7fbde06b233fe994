//! Wells, specified flows and head-dependent boundaries.

use std::collections::{HashMap, HashSet};

use flow::Inflow;
use serde_json::json;

use super::boundary_keys::{BoundaryFile, BoundarySource};
use super::levels::Water;
use super::placed::Placed;
use super::plausibility::doubt_of_rates;
use super::{fixed_heads, head_dependent, lakes, rivers};
use crate::keys::{FileList, section};
use crate::model::wells::{IN_ALL_LAYERS, RATE, check_register, read_wells};
use crate::model::{Lake, Model};
use crate::spatial::outside::active_in_plan;
use crate::spatial::pieces::{Lines, Piece};
use crate::spatial::places::read_places_with;
use crate::table::{Table, TableFile};
use crate::values::range::Range;
use crate::values::text::figure;
use crate::values::units::{FLOW, Unit};

section! {
    /// The boundaries of an aquifer, each a table of places or a list of such tables.
    struct BoundaryKeys {
        /// Tables of other people's wells, whose `rate` is positive when pumped out (WEL).
        wells: FileList<TableFile> = json!([]),
        /// Specified flows, whose `rate` is positive into the aquifer (WEL).
        inflows: FileList<BoundaryFile> = json!([]),
        /// Places whose `head` is fixed (CHD).
        fixed_heads: FileList<BoundaryFile> = json!([]),
        /// General-head boundaries, with `head` and `conductance` (GHB).
        general_heads: FileList<BoundaryFile> = json!([]),
        /// Drains, with `level` and `conductance` (DRN).
        drains: FileList<BoundaryFile> = json!([]),
        /// Rivers, with `stage`, `bed` and `conductance` (RIV).
        rivers: FileList<BoundaryFile> = json!([]),
        /// Polygons of lakes, with `stage` and `leakance` (GHB).
        lakes: FileList<BoundaryFile> = json!([]),
    }
}

pub(super) fn read(keys: &BoundaryKeys, model: &mut Model) {
    for mut table in keys.wells.value.iter().filter_map(|it| read_places_with(it, &[RATE])) {
        let inside = keep_wells_inside(&mut table, model);
        let wells = inside.and_then(|()| read_wells(&table, model)).unwrap_or_default();
        let locations = (!wells.is_empty()).then(|| model.locate(&table, IN_ALL_LAYERS)).flatten();
        let (first, names) = (model.wells.len(), table.names("well "));
        check_register(&table, &wells, model);
        for ((well, location), name) in wells.iter().zip(locations.iter().flatten()).zip(names) {
            model.add_well(name, location, well.rate);
        }
        let rates: Vec<_> =
            model.stresses.wells[first..].iter().map(|it| (it.cell, it.rate)).collect();
        doubt_of_rates(model, &rates).iter().for_each(|doubt| table.warn(doubt));
    }
    for source in &keys.fixed_heads.value {
        let fixed = fixed_heads::read(source, model);
        model.stresses.fixed_heads.extend(fixed.unwrap_or_default());
    }
    for source in &keys.inflows.value {
        let inflows = inflows(source, model);
        model.stresses.inflows.extend(inflows.unwrap_or_default());
    }
    for source in &keys.general_heads.value {
        let heads = head_dependent::general_heads(source, model);
        model.stresses.general_heads.extend(heads.unwrap_or_default());
    }
    for source in &keys.drains.value {
        let drains = head_dependent::drains(source, model);
        model.stresses.drains.extend(drains.unwrap_or_default());
    }
    for source in &keys.rivers.value {
        for (name, river) in rivers::read(source, model).unwrap_or_default() {
            model.river_names.push(name);
            model.stresses.rivers.push(river);
        }
    }
    for source in &keys.lakes.value {
        for (name, cells) in lakes::read(source, model).unwrap_or_default() {
            let name = name.unwrap_or_else(|| format!("lake {}", model.lakes.len() + 1));
            let first = model.stresses.general_heads.len();
            model.lakes.push(Lake { name, entries: first..first + cells.len() });
            model.stresses.general_heads.extend(cells);
        }
    }
}

/// Leaves out the wells that are outside the aquifer, and says what they pump.
fn keep_wells_inside(table: &mut Table, model: &mut Model) -> Option<()> {
    let is_inside = table.rows_inside(&model.frame, &active_in_plan(&model.aquifer))?;
    if !is_inside.contains(&false) {
        return Some(());
    }
    let (rates, (column, _)) = (table.numbers(RATE, FLOW, Range::Any)?, table.column(RATE)?);
    let unit = rates.unit.clone().or_else(|| Unit::parse(FLOW.example))?;
    let mut total = 0.0;
    for (row, _) in table.rows.iter().zip(&is_inside).filter(|(_, is_inside)| !**is_inside) {
        model.wells_outside.extend(table.name_of(row));
        if row.cell(column).text().contains(char::is_numeric) {
            total += rates.at(row)? * table.source.factor / unit.size();
        }
    }
    let total = figure(total);
    table.leave_out(&is_inside, format_args!("outside the aquifer, which pump {total} {unit}"));
    Some(())
}

/// All of a feature's rate enters the aquifer, even if part of the feature lies outside or in
/// cells with a fixed head.
fn inflows(source: &BoundarySource, model: &Model) -> Option<Vec<Inflow>> {
    source.values.refuse_others(&["rate"]);
    let (mut placed, key) = (Placed::new(source, model, Lines::OntoEdge)?, &source.values.rate);
    placed.in_layers(vec![(); placed.pieces.len()], Water::Ground, |()| f64::INFINITY)?;
    let fixed = placed.fixed_cells();
    let free = placed.pieces.iter().filter(|piece| !fixed.contains(&piece.cell));
    let acting: HashSet<usize> = free.map(|piece| piece.feature).collect();
    placed.pieces.retain(|piece| !(fixed.contains(&piece.cell) && acting.contains(&piece.feature)));
    if let Some((_, cells)) = placed.find(|at| fixed.contains(&placed.pieces[at].cell)) {
        placed.warn(format_args!(
            "a fixed head leaves its rate no effect {cells}; remove one of the two"
        ));
    }
    let rates = if key.is_given {
        placed.note_replaced(RATE, key);
        vec![*key.get()?; placed.pieces.len()]
    } else {
        let table = placed.table_for(RATE, key, "rate = \"500 m3/d\"")?;
        let rates = table.values(RATE, FLOW, Range::Any)?;
        placed.each(|piece| rates[piece.row])
    };
    let mut inside = HashMap::new();
    placed.pieces.iter().for_each(|it| *inside.entry(it.feature).or_insert(0.0) += it.share);
    let share_of = |(piece, rate): (&Piece, f64)| {
        (piece.cell, rate * placed.factor * (piece.share / inside[&piece.feature]))
    };
    let rates: Vec<_> = placed.pieces.iter().zip(rates).map(share_of).collect();
    if rates.iter().all(|it| it.1 <= 0.0) && rates.iter().any(|it| it.1 < 0.0) {
        placed.warn(
            "its rates are negative, and here a positive rate is into the aquifer; if their sign \
             is the wrong way round, give the table `factor = -1`",
        );
    }
    doubt_of_rates(model, &rates).iter().for_each(|doubt| placed.warn(doubt));
    Some(rates.into_iter().map(|(cell, rate)| Inflow { cell, rate }).collect())
}
