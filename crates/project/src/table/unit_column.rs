//! A column that gives the unit of each row's value.

use std::collections::BTreeMap;

use super::header::Name;
use super::read::Table;
use super::row::{Content, Row};
use crate::values::text::{folded, quoted};
use crate::values::units::{Dimension, LENGTH, Unit};

const UNIT_WORDS: [&str; 8] =
    ["units", "unit", "uom", "unité", "unidades", "unidad", "einheit", "واحد"];
/// These stand around such a word, and say nothing of which quantity is meant.
const FILLERS: [&str; 8] = ["measurement", "measure", "code", "name", "cd", "of", "value", "data"];

/// The units that a column's rows state.
pub(super) struct RowUnits {
    column: usize,
    by_text: BTreeMap<String, Unit>,
}

impl RowUnits {
    pub fn all(&self) -> impl Iterator<Item = &Unit> {
        self.by_text.values()
    }

    pub fn of(&self, row: &Row) -> Option<&Unit> {
        self.by_text.get(row.cell(self.column).words())
    }
}

/// A column of units, and how surely it belongs to a column of values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    /// Its header names the values, as `rate unit` does.
    Named,
    /// It is the next column.
    Beside,
    Loose,
}

impl Table {
    /// A column's unit: by its header, the project file, or its first row's own.
    pub fn unit_of(&self, name: Name<'_>) -> Option<Option<String>> {
        let (index, unit) = self.column(name)?;
        let own = || {
            self.distinct(self.unit_column(index, name)?.1).into_iter().find(|it| !it.is_empty())
        };
        Some(unit.or_else(own))
    }

    fn unit_column(&self, values: usize, name: Name<'_>) -> Option<(Tie, usize)> {
        let tie = |column: usize| {
            let header = &self.headers[column];
            let is_beside = column == values + 1;
            let stem = if header.is_empty() && is_beside { String::new() } else { stem(header)? };
            if stem.is_empty() {
                Some(if is_beside { Tie::Beside } else { Tie::Loose })
            } else {
                let is_named = folded(&self.headers[values]).starts_with(&stem);
                (is_named || name.matches(&stem).is_some()).then_some(Tie::Named)
            }
        };
        // A "unit" may as well be a pump or a layer of rock, called A or 1.
        let holds_units = |&(tie, column): &(Tie, usize)| {
            let mut texts = self.distinct(column);
            texts.retain(|text| !text.is_empty());
            let is_unit = |text: &&String| {
                (text.len() > 1 || ["m", "%"].contains(&text.as_str()))
                    && text.parse::<f64>().is_err()
                    && Unit::parse(text).is_some()
            };
            !texts.is_empty()
                && (tie == Tie::Named || 3 * texts.iter().filter(is_unit).count() >= texts.len())
        };
        let others = (0..self.headers.len()).filter(|&column| column != values);
        others.filter_map(|column| Some((tie(column)?, column))).filter(holds_units).min()
    }

    /// The units of a column's rows, if the table has them and the column has none `given`. If it
    /// has, they must agree with it.
    pub(super) fn row_units(
        &self,
        (values, name): (usize, Name<'_>),
        dimension: Dimension,
        given: Option<&Unit>,
        parse: &dyn Fn(&str) -> Result<Unit, String>,
    ) -> Option<Option<RowUnits>> {
        let Some((tie, column)) = self.unit_column(values, name) else { return Some(None) };
        let units: BTreeMap<String, _> =
            self.distinct(column).into_iter().map(|text| (text.clone(), parse(&text))).collect();
        if tie == Tie::Loose && units.values().all(Result::is_err) {
            return Some(None);
        }
        self.mark_read(column);
        let has_value =
            |row: &&Row| !self.is_missing(row.cell(values)) && *row.cell(column) != Content::Empty;
        let rows = || {
            self.file_rows().filter(has_value).map(|row| (row, &units[&row.cell(column).text()]))
        };
        let (own, header) = (quoted(&self.headers[column]), quoted(&self.headers[values]));
        if let Some(given) = given {
            let differs =
                |unit: &Result<Unit, _>| !unit.as_ref().is_ok_and(|unit| unit.is_same(given));
            let Some((row, unit)) = rows().find(|(_, unit)| differs(unit)) else {
                return Some(None);
            };
            let text = row.cell(column).text();
            let message = format!(
                "column {own} says {}, but {header} is given in {given}; to read each row in its \
                 own unit, take {given} out of the header or the project file",
                quoted(&text)
            );
            let is_known = unit.is_ok() || Unit::parse(&text).is_some();
            if is_known && (tie != Tie::Loose || !self.may_be_of_other(column, dimension)) {
                return self.row_error(row, message);
            }
            self.warn(format_args!("in {}, {message}", self.label(row)));
            return Some(None);
        }
        let mut whole = Some(());
        let first = rows().find_map(|(_, unit)| unit.as_ref().ok());
        for (row, unit) in rows() {
            let why = match unit {
                Err(why) => why,
                Ok(unit) if first.is_some_and(|it| it.is_depth() != unit.is_depth()) => {
                    "depths and levels are mixed; convert one kind"
                }
                Ok(_) => continue,
            };
            whole = self
                .row_error(row, format_args!("column {own}: {why}, or choose rows with `where`"));
        }
        self.note(format_args!("{header} was read in the units of column {own}"));
        let by_text =
            units.into_iter().filter_map(|(text, unit)| Some((text, unit.ok()?))).collect();
        whole.map(|()| Some(RowUnits { column, by_text }))
    }

    /// Whether a column of units may be that of the coordinates, or of unread numbers before it.
    fn may_be_of_other(&self, column: usize, dimension: Dimension) -> bool {
        let is_unread_value = |before: usize| {
            !self.was_read(before) && self.rows.iter().any(|row| row.cell(before).is_number())
        };
        dimension == LENGTH || column.checked_sub(1).is_some_and(is_unread_value)
    }
}

/// What is left of a header about units without the words that say so: `rate` of `RateUnitCode`.
pub(super) fn stem(header: &str) -> Option<String> {
    fn without<'a>(text: &'a str, words: &[&str]) -> Option<&'a str> {
        words.iter().find_map(|word| text.strip_suffix(word).or_else(|| text.strip_prefix(word)))
    }
    fn trimmed(text: &str) -> Option<&str> {
        std::iter::successors(Some(text), |&text| without(text, &FILLERS)).last()
    }
    let header = folded(header);
    Some(trimmed(without(trimmed(&header)?, &UNIT_WORDS)?)?.to_owned())
}
