//! Cells with no value: blanks, words such as "dry", and codes such as -9999.

use super::header::Name;
use super::read::Table;
use super::row::Content;
use crate::values::text::quoted;

impl Table {
    /// Leaves out the rows that have no reading in a column, with a warning. It is for tables whose
    /// rows stand alone, as observations and samples do.
    #[allow(dead_code)]
    pub fn leave_out_missing(&mut self, name: Name<'_>) -> Option<()> {
        let (column, _) = self.column(name)?;
        let has_reading =
            |cell: &Content| !self.is_missing(cell) && cell.text().contains(char::is_numeric);
        let keep: Vec<bool> = self.rows.iter().map(|row| has_reading(row.cell(column))).collect();
        self.leave_out(&keep, format!("with no reading in {}", quoted(&self.headers[column])));
        Some(())
    }

    /// Whether a cell is empty, or holds one of the codes of `missing`.
    pub(super) fn is_missing(&self, cell: &Content) -> bool {
        *cell == Content::Empty || self.source.missing.iter().flatten().any(|code| cell.is(code))
    }
}
