//! Tables of wells.

use std::collections::HashMap;

use flow::Cell;
use gis::Point;

use super::flow_model::Model;
use crate::table::{Name, Row, Table};
use crate::values::dates::words;
use crate::values::range::Range;
use crate::values::text::{counted, plain};
use crate::values::units::FLOW;

pub(crate) const RATE: Name<'_> = Name(
    "rate|pumping rate|pump rate|pumping|flow rate|flow|discharge|abstraction|extraction|withdrawal|yield|q|inflow|دبی",
);

/// Two records of one well may differ by so many metres, as when degrees have four decimals.
const SAME_PLACE: f64 = 10.0;

/// A row of a table of wells.
pub(crate) struct WellRow {
    /// As it was given.
    pub place: Point,
    pub cell: Cell,
    pub rate: f64,
}

/// Wells that pump for all time.
pub(crate) fn read_wells(table: &Table, model: &Model) -> Option<Vec<WellRow>> {
    let points = table.points(&model.frame);
    let cells =
        points.as_ref().and_then(|points| table.cells_of(points, &model.frame, &model.aquifer));
    let rates = table.values(RATE, FLOW, Range::Any)?;
    let (points, cells) = (points?, cells?);
    check_dates(table)?;
    warn_of_sign(table, &rates);
    let well = |row: usize| WellRow {
        place: points[row],
        cell: cells[row],
        rate: rates[row] * table.source.factor,
    };
    Some((0..rates.len()).map(well).collect())
}

/// Rates for several dates would be added up.
fn check_dates(table: &Table) -> Option<()> {
    if let Some(pooled) = table.pooled().filter(|pooled| pooled.is_plain) {
        let message = format!("{}; if they do add up, give each its own name", pooled.message);
        return table.row_error(pooled.row, message);
    }
    table.warn_of_unused_ends();
    if let Some(well) = table.unevenly_averaged() {
        table.warn(format_args!(
            "the rows of a well such as {well} do not cover the time evenly, so their mean may not \
             be its mean rate; add rows of 0 for the times without pumping"
        ));
    }
    Some(())
}

/// MODFLOW writes pumping as negative. A negative `factor` shows that the sign was thought of.
pub(crate) fn warn_of_sign(table: &Table, rates: &[f64]) {
    if table.source.factor > 0.0 && rates.iter().sum::<f64>() < 0.0 {
        table.warn(format_args!(
            "with {} it puts more water in than it takes out, since a well's rate is positive \
             when pumped out; if it has MODFLOW's sign, {}",
            counted(rates.iter().filter(|&&rate| rate < 0.0).count(), "negative rate"),
            table.source.remedy(&format!("factor = {}", -table.source.factor))
        ));
    }
}

/// A name without its case, punctuation and leading zeros: `PW-02` is `pw 2`.
pub(crate) fn name_key(name: &str) -> String {
    let name = plain(name).to_lowercase();
    words(&name).map(|word| word.trim_start_matches('0')).collect::<Vec<_>>().join(" ")
}

pub(crate) fn is_same_place([x, y]: Point, other: Point, model: &Model) -> bool {
    (x - other[0]).hypot(y - other[1]) * model.frame.metres_per_unit() <= SAME_PLACE
}

/// Warns of `wells` that the table or the model has already.
pub(crate) fn check_register(table: &Table, wells: &[WellRow], model: &Model) {
    let mut by_name = HashMap::new();
    // For each place and rate, whether it is from an earlier table.
    let mut by_place = HashMap::new();
    for ((name, place), well) in model.wells.iter().zip(&model.stresses.wells) {
        by_name.insert((name_key(name), well.cell), *place);
        by_place.insert((place.map(f64::to_bits), well.rate.to_bits()), true);
    }
    let mut repeated: Vec<&Row> = Vec::new();
    for (row, &WellRow { place, cell, rate }) in table.rows.iter().zip(wells) {
        let name = table.name_of(row);
        let namesake = name.as_ref().and_then(|it| by_name.insert((name_key(it), cell), place));
        // A register may put all the wells of a parcel at its centre, under their own names.
        let key = (place.map(f64::to_bits), rate.to_bits());
        let is_copy = by_place.get(&key).is_some_and(|&is_earlier| is_earlier || name.is_none());
        by_place.entry(key).or_insert(false);
        if rate != 0.0 && (is_copy || namesake.is_some_and(|it| is_same_place(it, place, model))) {
            repeated.push(row);
        }
    }
    if !repeated.is_empty() {
        table.warn(format_args!(
            "these rows seem to repeat a well, and their rates are added to its own: {}; remove \
             them, or to take each well's mean, {}",
            table.labels(&repeated),
            table.source.remedy("average = true")
        ));
    }
}
