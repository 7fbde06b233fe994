//! Wells, specified flows and head-dependent boundaries, from tables.

use flow::{Drain, FixedHead, GeneralHead, Inflow, Well};
use serde_json::json;

use super::head_dependent::{self, HeadDependent};
use super::rivers::{self, RiverFile};
use crate::keys::{FileList, section};
use crate::model::Model;
use crate::model::wells::{RATE, WellRow, read_wells};
use crate::reading::all;
use crate::spatial::places::read_places;
use crate::table::{Name, Table, TableFile};
use crate::values::range::Range;
use crate::values::text::figure;
use crate::values::units::{FLOW, LENGTH, Unit};

const LEVEL: Name<'_> = Name("level|elevation|elev|drain level|drain elevation|stage|head");
const HEAD: Name<'_> = Name("head|water level|level|stage|bhead|h");

section! {
    /// The boundaries of an aquifer, each a table of places or a list of such tables.
    struct BoundaryKeys {
        /// Tables of other people's wells, whose `rate` is positive when pumped out (WEL).
        wells: FileList<TableFile> = json!([]),
        /// Tables of specified flows, whose `rate` is positive into the aquifer (WEL).
        inflows: FileList<TableFile> = json!([]),
        /// Tables of cells whose `head` is fixed (CHD).
        fixed_heads: FileList<TableFile> = json!([]),
        /// Tables of general-head boundaries, with `head` and `conductance` (GHB).
        general_heads: FileList<TableFile> = json!([]),
        /// Tables of drains, with `level` and `conductance` (DRN).
        drains: FileList<TableFile> = json!([]),
        /// Tables of river cells, with `stage`, `bed` and `conductance` (RIV), or files of lines.
        rivers: FileList<RiverFile> = json!([]),
    }
}

pub(super) fn read(keys: &BoundaryKeys, model: &mut Model) {
    for mut table in keys.wells.value.iter().filter_map(read_places) {
        let inside = keep_wells_inside(&mut table, model);
        let wells = inside.and_then(|()| read_wells(&table, model)).unwrap_or_default();
        for (WellRow { place, cell, rate }, name) in wells.into_iter().zip(table.names("well ")) {
            model.wells.push((name, place));
            model.stresses.wells.push(Well { cell, rate, fade: model.fade });
        }
    }
    for table in keys.inflows.value.iter().filter_map(read_places) {
        for WellRow { cell, rate, .. } in read_wells(&table, model).unwrap_or_default() {
            model.stresses.inflows.push(Inflow { cell, rate });
        }
    }
    for table in keys.fixed_heads.value.iter().filter_map(read_places) {
        let mut fixed = fixed_heads(&table, model).unwrap_or_default();
        model.stresses.fixed_heads.append(&mut fixed);
    }
    for table in keys.general_heads.value.iter().filter_map(read_places) {
        let rows = head_dependent::read(&table, model, HEAD).unwrap_or_default();
        for HeadDependent { cell, level, conductance } in rows {
            model.stresses.general_heads.push(GeneralHead { cell, head: level, conductance });
        }
    }
    for table in keys.drains.value.iter().filter_map(read_places) {
        let rows = head_dependent::read(&table, model, LEVEL).unwrap_or_default();
        for HeadDependent { cell, level, conductance } in rows {
            model.stresses.drains.push(Drain { cell, level, conductance });
        }
    }
    for source in &keys.rivers.value {
        for (name, river) in rivers::read(source, model).unwrap_or_default() {
            model.river_names.push(name);
            model.stresses.rivers.push(river);
        }
    }
}

/// Leaves out the wells that are outside the aquifer, and says what they pump.
fn keep_wells_inside(table: &mut Table, model: &mut Model) -> Option<()> {
    let is_inside = table.rows_inside(&model.frame, &model.aquifer.active)?;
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

fn fixed_heads(table: &Table, model: &Model) -> Option<Vec<FixedHead>> {
    let (cells, heads) =
        (table.cells(&model.frame, &model.aquifer), table.values(HEAD, LENGTH, Range::Any));
    let (cells, heads, mut given) = (cells?, heads?, vec![None; model.frame.cells()]);
    all(table.rows.iter().enumerate().map(|(index, row)| {
        let (cell, head) = (cells[index], heads[index] * table.source.factor);
        if *given[cell].get_or_insert(head) != head {
            table.row_error(row, "an earlier row fixes another head in the same cell; remove one")
        } else if model.aquifer.has_dropped_out(cell, head) {
            let message = format!(
                "the head ({head} m) is not above the aquifer's bottom ({:.2} m); check its unit",
                model.aquifer.bottom[cell]
            );
            table.row_error(row, message)
        } else {
            Some(FixedHead { cell, head })
        }
    }))
}
