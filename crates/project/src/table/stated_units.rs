//! Checking the unit that a column is read in against what the rest of its file says.

use super::header::{Name, bracketed_unit, unit_in};
use super::read::Table;
use super::remarks::multiple_in;
use super::unit_column::stem;
use crate::values::text::{is_among, quoted, words};
use crate::values::units::{FLOW, LENGTH, RATIO, SAME_UNIT, Unit, VOLUME};

/// A column of units is that of the coordinates if its header has one of these.
const OF_COORDINATES: &str = "x y xy coord coords coordinate coordinates map location horizontal";

impl Table {
    /// Cautions of a column whose header has another unit than some other `place` gives it.
    pub(super) fn caution_of_unit(&self, column: usize, unit: &Unit, place: &str) {
        let own = self.headers.get(column).and_then(|header| bracketed_unit(header));
        if own.is_some_and(|own| own.is_like(unit) && !own.is_same(unit)) {
            self.caution(column, || {
                format!("was read in its own unit, but {place} says {unit}; remove one")
            });
        }
    }

    /// Warns if the file's own words name only other units than the one that is `used`, which is
    /// the header's unless the project has declared it.
    pub(super) fn check_stated_unit(&self, (column, name): (usize, Name<'_>), used: &Unit) {
        let is_declared = self.source.declared_unit(name).is_some();
        let (header, is_of_water) = (&self.headers[column], used.is(FLOW) || used.is(VOLUME));
        let mut stated: Vec<Unit> = if is_declared {
            self.remarks.units(header).chain(bracketed_unit(header)).collect()
        } else {
            // A title names lengths of many things, but seldom two flows.
            let nouns =
                name.0.split('|').filter_map(|it| words(it).last()).filter(|it| it.len() > 2);
            let subjects = nouns.chain(["units".into(), "values".into()]);
            let subjects: Vec<String> = subjects.filter(|_| !is_of_water).collect();
            let own: Vec<Unit> = self.headers.iter().filter_map(|it| bracketed_unit(it)).collect();
            let is_open = |it: &Unit| it.is_same(used) || !own.iter().any(|own| own.is_same(it));
            self.remarks.units_about(&subjects).filter(is_open).collect()
        };
        stated.retain(|unit| unit.is_like(used) && !unit.is(RATIO));
        let is_confirmed = stated.iter().any(|unit| unit.is_same(used));
        let (shown, by) = (quoted(header), if is_declared { "the project" } else { "its header" });
        let start = format!("column {shown} was read in {used}, as {by} has it, but the file says");
        let is_scaled = self.source.factor != 1.0
            || ["000", "thousand", "million", "10"].iter().any(|it| used.to_string().contains(it));
        let multiple = multiple_in(header).or(self.remarks.multiple());
        if let Some(other) = stated.first().filter(|_| !is_confirmed) {
            self.warn(format_args!("{start} {other}; correct one of them"));
        } else if let Some(multiple) = multiple.filter(|_| is_of_water && !is_scaled) {
            let remedy = self.source.remedy("factor = 1000");
            self.warn(format_args!("{start} {}; for thousands, {remedy}", quoted(multiple)));
        }
    }

    /// Warns if a column such as `xy units` gives the coordinates another unit than that of so many
    /// `metres`.
    pub fn check_unit_of_coordinates(&self, metres: f64) {
        let is_meant =
            |header: &String| stem(header).is_some_and(|it| is_among(OF_COORDINATES, &it));
        let Some(column) = self.headers.iter().position(is_meant) else { return };
        self.mark_read(column);
        let mut units = self.distinct(column).into_iter().filter_map(|text| Unit::parse(&text));
        let differs =
            |unit: &Unit| unit.is(LENGTH) && (unit.size() / metres - 1.0).abs() > SAME_UNIT;
        if let Some(unit) = units.find(differs) {
            self.warn(format_args!(
                "column {} says {unit}, but x and y were not read in that; to convert them, {}",
                quoted(&self.headers[column]),
                self.source.remedy(&format!("units = {{ x = \"{unit}\", y = \"{unit}\" }}"))
            ));
        }
    }

    /// A unit like the one that is `used`, but not that, in a column whose header is not one of units.
    pub(super) fn stray_unit(&self, column: usize, used: &Unit) -> Option<Unit> {
        let first = self.rows.first()?.cell(column);
        if used.is(LENGTH)
            || !unit_in(first)?.is_like(used)
            || stem(&self.headers[column]).is_some()
        {
            return None;
        }
        let mut units = self.distinct(column).into_iter().filter_map(|text| Unit::parse(&text));
        units.find(|unit| unit.is_like(used) && !unit.is_same(used) && !unit.is(RATIO))
    }
}
