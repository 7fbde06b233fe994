//! Cells with no value: blanks, words such as "dry", and codes such as -9999.

use super::header::Name;
use super::numbers::Numbers;
use super::read::Table;
use super::row::{Content, Row};
use super::workbook::UNCALCULATED;
use crate::values::codes::{Verdict, codes_among};
use crate::values::qualifier::Qualifier;
use crate::values::text::{listed, quoted};
use crate::values::units::{LENGTH, Unit};

impl Table {
    /// Leaves out the rows that have no reading in a column, with a warning. It is for tables whose
    /// rows stand alone, as observations and samples do.
    pub fn leave_out_missing(&mut self, name: Name<'_>) -> Option<()> {
        let (column, _) = self.column(name)?;
        let unit = self.unit_of(name)?.and_then(|unit| Unit::parse(&unit));
        let numbers = self.bare_numbers(column);
        let codes = numbers.codes(unit.as_ref());
        let is_level = unit.is_some_and(|unit| unit.is(LENGTH));
        let has_reading = |row: &Row| {
            let cell = row.cell(column);
            // A level that is known only to be under the foot of a dry well is no reading.
            let is_bound = || {
                matches!(
                    Qualifier::split(cell.words()),
                    Some((Qualifier::Below | Qualifier::Above, _))
                )
            };
            let is_code =
                numbers.written(cell).is_some_and(|it| codes.contains(&(it, Verdict::Surely)));
            // Among the rows of a mean, a code is refused when the column is read.
            cell.words() == UNCALCULATED
                || (self.is_reading(cell)
                    && !(is_level && is_bound())
                    && !(is_code && row.averaged.is_empty()))
        };
        let keep: Vec<bool> = self.rows.iter().map(has_reading).collect();
        let gaps =
            self.rows.iter().zip(&keep).filter(|it| !it.1).map(|it| it.0.cell(column).text());
        let gaps = super::selection::distinct(gaps.filter(|text| !text.is_empty()));
        let shown = if gaps.is_empty() {
            String::new()
        } else {
            format!(" ({})", listed(gaps.iter().map(|it| quoted(it))))
        };
        let header = quoted(&self.headers[column]);
        if !keep.is_empty() && !keep.contains(&true) {
            return self.error(format_args!("no row has a reading in {header}{shown}; fill it in"));
        }
        self.leave_out(&keep, format!("with no reading in {header}{shown}"));
        Some(())
    }

    /// Whether a cell has a number in it, or marks a trace. "Dry" and "n/a" are no readings.
    pub(super) fn is_reading(&self, cell: &Content) -> bool {
        let is_trace = || matches!(Qualifier::split(cell.words()), Some((Qualifier::Trace, _)));
        let has_number = cell.text().contains(char::is_numeric) && cell.words() != "#DIV/0!";
        !self.is_missing(cell) && (has_number || is_trace())
    }

    /// Whether a cell is empty, or holds one of the codes of `missing`.
    pub(super) fn is_missing(&self, cell: &Content) -> bool {
        *cell == Content::Empty || self.source.missing.iter().flatten().any(|code| cell.is(code))
    }
}

impl Numbers<'_> {
    /// The numbers in the column that the file says are codes, or that seem to be.
    fn codes(&self, unit: Option<&Unit>) -> Vec<(f64, Verdict)> {
        let table = self.table;
        if table.source.missing.is_some() {
            return Vec::new();
        }
        let numbers = table.file_rows().filter_map(|row| self.written(row.cell(self.index)));
        let (stated, others): (Vec<f64>, Vec<f64>) =
            numbers.partition(|number| table.remarks.codes.contains(number));
        let codes = table.remarks.codes.iter().filter(|code| stated.contains(code));
        codes.map(|&code| (code, Verdict::Surely)).chain(codes_among(&others, unit)).collect()
    }

    /// Refuses the codes in the column, and warns of numbers that may be codes. In a `limit`, a
    /// code may be meant as a bound that is never reached.
    pub(super) fn check_codes(&self, is_limit: bool) -> Option<()> {
        let (table, mut codes) = (self.table, self.codes(self.unit.as_ref()));
        codes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut doubtful, mut whole) = (Vec::new(), Some(()));
        let remedy = table.source.remedy("missing = []");
        for row in table.file_rows().take_while(|_| !codes.is_empty()) {
            let (cell, header) = (row.cell(self.index), || quoted(&table.headers[self.index]));
            let position = |number: f64| codes.binary_search_by(|it| it.0.total_cmp(&number)).ok();
            match self.written(cell).and_then(position).map(|position| codes[position].1) {
                Some(Verdict::Surely) if !is_limit => {
                    let message = format!(
                        "column {}: {} is a code for a missing value; fill it in, or remove the \
                         row; if it is meant, {remedy}",
                        header(),
                        cell.text()
                    );
                    whole = table.row_error(row, message);
                }
                Some(_) => doubtful.push(row),
                None => {}
            }
        }
        self.warn_of(&doubtful, &format!(
            "may be a code for a missing value, but was used; correct it, or if it is meant, {remedy}"
        ));
        whole
    }
}
