//! The columns that no key has read. Several keys may each read their own column of one table, so
//! these are known only when the pass ends.

use super::provenance::{Provenance, push_new};
use crate::values::text::listed;

/// What one reader has left of a table.
pub(crate) struct Unread {
    /// The name of the file.
    pub table: String,
    /// All of them, which tell one sheet or layer of the file from another.
    pub headers: Vec<String>,
    pub columns: Vec<UnreadColumn>,
}

pub(crate) struct UnreadColumn {
    pub title: String,
    /// How it bears on what was read, and the remedy.
    pub bearing: Option<String>,
}

/// Lists the columns that every reader of a table has left, and warns of those that matter.
pub(super) fn report(all: &[Unread], provenance: &mut Provenance) {
    for Unread { table, headers, columns } in all {
        let readers = || all.iter().filter(|it| it.table == *table && it.headers == *headers);
        let is_left = |column: &&UnreadColumn| {
            readers().all(|reader| reader.columns.iter().any(|it| it.title == column.title))
        };
        let left: Vec<&UnreadColumn> = columns.iter().filter(is_left).collect();
        if !left.is_empty() {
            let titles = listed(left.iter().map(|column| column.title.clone()));
            push_new(&mut provenance.notes, format!("{table}: columns not read: {titles}"));
        }
        for UnreadColumn { title, bearing } in left {
            if let Some(why) = bearing {
                let warning = format!("{table}: column {title} was not read, {why}");
                push_new(&mut provenance.warnings, warning);
            }
        }
    }
}
