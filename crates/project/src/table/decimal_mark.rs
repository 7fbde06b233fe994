//! Whether a column's `1,234` is a thousand or one.

use super::numbers::Numbers;
use super::read::Table;
use super::row::{Content, Convention, Row};
use crate::values::number::{Mark, Readings};

impl Numbers<'_> {
    /// Settles `1,234`: by the project file, this column, the whole table, or the kind of file.
    pub(super) fn mark(&self) -> Option<Mark> {
        *self.mark.get_or_init(|| {
            let Table { source, rows, convention, name_column, .. } = self.table;
            let in_column = || shown_mark(rows.iter().map(|row| row.cell(self.index)));
            let unnamed =
                |row: &'_ Row| (0..row.cells.len()).filter(|&column| Some(column) != *name_column);
            let in_table = || {
                shown_mark(rows.iter().flat_map(|row| unnamed(row).map(|column| row.cell(column))))
            };
            let holds =
                |mark: char| rows.iter().any(|row| row.cell(self.index).text().contains(mark));
            let otherwise = || match (in_table(), convention) {
                // Another column's `1,2` may be a list, and is too little to make 1.250 a thousand.
                (
                    Some(Some(Mark::Comma)),
                    Convention::Point | Convention::PointOrComma | Convention::Spaced,
                ) if holds('.') => None,
                (Some(shown), _) => shown,
                (None, Convention::Unknown) => None,
                (None, Convention::PointOrComma | Convention::Spaced) if holds(',') => None,
                (None, _) => Some(Mark::Point),
            };
            source.mark.or_else(|| in_column().unwrap_or_else(otherwise))
        })
    }
}

/// The mark that the cells show to be in use, unless they show none or both.
fn shown_mark<'c>(cells: impl Iterator<Item = &'c Content>) -> Option<Option<Mark>> {
    let mut shown = cells.filter_map(|cell| {
        if let Content::Text(text) = cell { Readings::of(text).evidence() } else { None }
    });
    let first = shown.next()?;
    Some(shown.all(|mark| mark == first).then_some(first))
}
