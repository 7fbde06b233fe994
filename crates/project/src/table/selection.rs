//! Leaving rows out: by the `where` key, or for a reader's own reason.

use std::collections::HashSet;
use std::fmt::Display;

use super::read::Table;
use super::row::{Content, Row};
use crate::values::text::{counted, listed, plain, quoted};

/// Columns, and the values that a row must have in each.
pub(super) type Selection = Vec<(String, Vec<String>)>;

impl Table {
    /// Drops the rows that are not to be kept, with one warning that counts and names them. The
    /// `reason` follows "left out 2 of 9 rows", as "outside the aquifer" does.
    pub fn leave_out(&mut self, keep: &[bool], reason: impl Display) {
        let dropped = self.rows.iter().zip(keep).filter(|(_, keep)| !**keep).map(|(row, _)| row);
        let dropped: Vec<&Row> = dropped.collect();
        if !dropped.is_empty() {
            let (count, all) = (dropped.len(), counted(self.rows.len(), "row"));
            self.warn(format_args!(
                "left out {count} of {all} {reason}: {}",
                self.labels(&dropped)
            ));
            let mut keep = keep.iter();
            self.rows.retain(|_| keep.next() != Some(&false));
        }
    }

    /// Keeps the rows that have one of the wanted values in each column of `where`.
    pub(super) fn select(&mut self, selection: &Selection) -> Option<()> {
        for (key, wanted) in selection {
            let (column, before) = (self.key_column(key, "where")?, self.rows.len());
            let is_wanted = |row: &Row| wanted.iter().any(|value| row.cell(column).is(value));
            let values = listed(wanted.iter().map(|value| quoted(value)));
            if before > 0 && !self.rows.iter().any(is_wanted) {
                let found = listed(self.distinct(column).into_iter().map(|it| quoted(&it)));
                return self.error(format_args!(
                    "no row has {values} in column {}, only {found}; correct `where`",
                    quoted(&self.headers[column])
                ));
            }
            let is_absent = |it: &&String| !self.rows.iter().any(|row| row.cell(column).is(it));
            let absent: Vec<String> =
                wanted.iter().filter(is_absent).map(|it| quoted(it)).collect();
            if before > 0 && !absent.is_empty() {
                let absent = listed(absent.into_iter());
                self.warn(format_args!("no row has {absent} in `{key}`; check `where`"));
            }
            self.rows.retain(is_wanted);
            let (count, all) = (self.rows.len(), counted(before, "row"));
            self.note(format_args!("kept {count} of {all}, where `{key}` is {values}"));
        }
        Some(())
    }

    /// The texts in a column, each once, in the order of the rows.
    pub(super) fn distinct(&self, column: usize) -> Vec<String> {
        distinct(self.file_rows().map(|row| row.cell(column).text()))
    }
}

pub(super) fn distinct(texts: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::new();
    texts.filter(|text| !seen.contains(text) && seen.insert(text.clone())).collect()
}

impl Content {
    /// Whether the cell holds a value of the project file: the same number, or the same text in
    /// any case.
    pub(super) fn is(&self, value: &str) -> bool {
        match (self.number(), value.parse::<f64>()) {
            (Some(own), Ok(other)) => own == other,
            _ => plain(&self.text()).to_lowercase() == plain(value.trim()).to_lowercase(),
        }
    }
}
