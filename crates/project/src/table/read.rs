//! A table that has been read, and the messages about it.

use std::cell::RefCell;
use std::fmt::Display;

use gis::Crs;

use super::combining::History;
use super::header::{self, Name};
use super::remarks::Remarks;
use super::row::{Convention, Row};
use super::source::Source;
use super::unread::Usage;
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
    /// Whether its shapes have heights, which are not read.
    pub has_heights: bool,
    pub(super) headers: Vec<String>,
    pub(super) convention: Convention,
    pub(super) name_column: Option<usize>,
    pub(super) remarks: Remarks,
    pub(super) usage: RefCell<Usage>,
    pub(super) history: History,
}

impl Drop for Table {
    /// Which columns a table has depends on who reads it, so this shows only once they are done.
    fn drop(&mut self) {
        if self.reading.error_count() == 0 {
            self.report_columns();
        }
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
            has_heights: false,
            headers: Vec::new(),
            convention: Convention::Point,
            name_column: None,
            remarks: Remarks::default(),
            usage: RefCell::default(),
            history: History::default(),
        };
        if table.source.is_vector() {
            table.read_features()?;
            table.find_names();
        } else {
            table.read_rows(anchors)?;
        }
        if table.rows.is_empty() {
            table.warn("has no rows, so it has no effect; add them, or take it out of the project");
        }
        Some(table)
    }

    pub(super) fn find_names(&mut self) {
        self.name_column = self.columns_named(header::NAME).first().map(|found| found.0);
    }

    /// The rows as the file has them, with each mean taken apart.
    pub(super) fn file_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().flat_map(|row| {
            row.averaged.iter().map(|(_, row)| row).chain(row.averaged.is_empty().then_some(row))
        })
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
        self.source.warn(message);
    }

    pub fn note(&self, message: impl Display) {
        self.source.note(message);
    }

    /// What messages call a row: `row 3 ("P7")`.
    pub fn label(&self, row: &Row) -> String {
        let partner = row.partner.zip(self.history.joined.as_ref());
        let partner = partner.map(|(number, (table, _))| format!(" with row {number} of {table}"));
        self.own_label(row) + &partner.unwrap_or_default()
    }

    fn own_label(&self, row: &Row) -> String {
        let kind = if row.geometry.is_some() { "feature" } else { "row" };
        let name = self.name_of(row).map(|name| format!(" ({})", quoted(&name)));
        format!("{kind} {}{}", row.number, name.unwrap_or_default())
    }

    /// The first few of some rows, for a message. Only the first names a row that it is joined to.
    pub fn labels(&self, rows: &[&Row]) -> String {
        let label = |at| if at == 0 { self.label(rows[0]) } else { self.own_label(rows[at]) };
        listed((0..rows.len()).map(label))
    }

    pub fn header(&self, column: usize) -> &str {
        &self.headers[column]
    }

    pub fn name_of(&self, row: &Row) -> Option<String> {
        Some(row.cell(self.name_column?).text()).filter(|name| !name.is_empty())
    }
}
