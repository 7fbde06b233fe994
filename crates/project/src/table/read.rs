//! Finding a table's header, and the rows that hold its data.

use std::fmt::Display;

use gis::Crs;

use super::combining::History;
use super::header::{self, Name};
use super::row::{Content, Convention, Row};
use super::row_kind::RowKind;
use super::source::Source;
use crate::error::{ErrorKind, InputError};
use crate::reading::Reading;
use crate::values::text::{listed, quoted};

/// A table with its header found, and its titles, remarks and totals left out.
pub(crate) struct Table {
    pub reading: Reading,
    pub source: Source,
    pub rows: Vec<Row>,
    /// The coordinate system that the file itself declares.
    pub crs: Option<Crs>,
    pub(super) headers: Vec<String>,
    pub(super) convention: Convention,
    pub(super) name_column: Option<usize>,
    pub(super) history: History,
}

impl Drop for Table {
    /// Which columns a table has depends on who reads it, so this shows only once they are done.
    fn drop(&mut self) {
        if self.source.is_outside_idle.get() && self.reading.error_count() == 0 {
            self.warn("`outside` has no effect, since its rows are not placed in cells");
        }
        self.warn_of_unused_dates();
        if let Some(key) = self.source.unasked_key().filter(|_| self.reading.error_count() == 0) {
            self.reading.warn(format!(
                "{}: `{key}` in `columns` or `units` has no effect, since no such column is read",
                self.source.name
            ));
        }
    }
}

impl Table {
    /// Reads one file, whose header row has a column by one of the `anchors`' names.
    pub(super) fn read_file(source: &Source, anchors: &[Name<'_>]) -> Option<Self> {
        let mut table = Self {
            reading: source.at.reading.clone(),
            source: source.clone(),
            rows: Vec::new(),
            crs: None,
            headers: Vec::new(),
            convention: Convention::Point,
            name_column: None,
            history: History::default(),
        };
        if table.source.is_vector() {
            table.read_features()?;
        } else {
            table.read_rows(anchors)?;
        }
        table.name_column = table.columns_named(header::NAME).first().map(|found| found.0);
        Some(table)
    }

    fn read_rows(&mut self, anchors: &[Name<'_>]) -> Option<()> {
        let is_anchor = |cell: &Content| {
            anchors.iter().any(|&name| self.source.matches(name, &cell.text()).is_some())
        };
        let is_header = |row: &Row| row.filled().any(is_anchor);
        let (mut rows, convention) = self.source.rows(&is_header)?;
        let Some(position) = header::position(&rows, &is_header) else {
            return self.error(header::complaint(&rows, anchors));
        };
        let header = rows[position].clone();
        (self.headers, self.convention) =
            (header.cells.iter().map(Content::text).collect(), convention);
        let mut start =
            position + 1 + rows[position + 1..].iter().take_while(|row| row.is_empty()).count();
        if let Some(units) = rows.get(start).filter(|row| header::holds_units(row)) {
            header::add_units(&mut self.headers, units);
            start += 1;
        }
        rows.drain(..start);
        let mut whole = Some(());
        rows.retain(|row| {
            let is_data = self.is_data(row, &header);
            if is_data && row.cells.iter().skip(header.cells.len()).any(|it| *it != Content::Empty)
            {
                whole = self.row_error(
                    row,
                    "has more values than the header has columns; put quotes around a value that \
                     holds the separator",
                );
            }
            is_data
        });
        self.rows = rows;
        whole
    }

    /// Whether a row under the header holds data. One that may have been meant to is reported.
    fn is_data(&self, row: &Row, header: &Row) -> bool {
        let message = |reason| format!("{}, row {}: {reason}", self.source.name, row.number);
        match RowKind::of(row, header) {
            RowKind::Data => return true,
            RowKind::Ignored => {}
            RowKind::StruckOut => self.reading.warn(message("starts with #, so it was left out")),
            RowKind::TotalOrRemark => {
                self.reading.note(message("read as a total or a remark, and left out"));
            }
        }
        false
    }

    /// Records an error in the table, and gives the `None` that the caller returns.
    pub fn error<T>(&self, message: impl Display) -> Option<T> {
        self.source.record(ErrorKind::InvalidData, &message);
        None
    }

    pub fn row_error<T>(&self, row: &Row, message: impl Display) -> Option<T> {
        self.record(row, &message);
        None
    }

    fn record(&self, row: &Row, message: &dyn Display) {
        if self.reading.lists_row_error(&self.source.path) {
            let error = InputError::in_file(ErrorKind::InvalidData, &self.source.path, message);
            self.reading.record(error.at_row(row.number, &self.label(row)));
        }
    }

    /// Warns of something in the table, after its name.
    pub fn warn(&self, message: impl Display) {
        self.reading.warn(format!("{}: {message}", self.source.name));
    }

    pub fn note(&self, message: impl Display) {
        self.reading.note(format!("{}: {message}", self.source.name));
    }

    /// What messages call a row: `row 3 ("P7")`.
    pub fn label(&self, row: &Row) -> String {
        let kind = if row.geometry.is_some() { "feature" } else { "row" };
        let name = self.name_of(row).map(|name| format!(" ({})", quoted(&name)));
        let partner = row.partner.zip(self.history.joined.as_ref());
        let partner = partner.map(|(number, (table, _))| format!(" with row {number} of {table}"));
        format!("{kind} {}{}{}", row.number, name.unwrap_or_default(), partner.unwrap_or_default())
    }

    /// The first few of some rows, for a message.
    pub fn labels(&self, rows: &[&Row]) -> String {
        listed(rows.iter().map(|row| self.label(row)))
    }

    pub fn header(&self, column: usize) -> &str {
        &self.headers[column]
    }

    pub fn name_of(&self, row: &Row) -> Option<String> {
        Some(row.cell(self.name_column?).text()).filter(|name| !name.is_empty())
    }
}
