//! The columns that no reader asked for. They are listed, and one that bears on the meaning of the
//! others is warned of.

use std::collections::{HashMap, HashSet};

use super::read::Table;
use super::row::Content;
use crate::reading::{Unread, UnreadColumn};
use crate::values::text::quoted;
use crate::values::units::Unit;

/// What has been asked of a table's columns, which go by their headers.
#[derive(Default)]
pub(super) struct Usage {
    pub read: HashSet<String>,
    /// The columns that were read as quantities, with their names and units.
    pub quantities: Vec<Quantity>,
    /// What to warn of if a column is read as a quantity.
    cautions: HashMap<String, String>,
    /// Whether its columns have gone into another table, which reports on them.
    is_absorbed: bool,
}

pub(super) struct Quantity {
    pub header: String,
    pub names: String,
    pub unit: Option<Unit>,
    /// Whether the project file chose this column among the others.
    pub is_chosen: bool,
}

impl Usage {
    pub fn absorb(&mut self, other: &mut Self) {
        let other = std::mem::replace(other, Self { is_absorbed: true, ..Self::default() });
        self.read.extend(other.read);
        self.cautions.extend(other.cautions);
    }
}

impl Table {
    pub(super) fn mark_read(&self, column: usize) {
        if !self.was_read(column) {
            self.usage.borrow_mut().read.insert(self.headers[column].clone());
        }
    }

    pub(super) fn was_read(&self, column: usize) -> bool {
        self.usage.borrow().read.contains(&self.headers[column])
    }

    /// Keeps a warning for a column, to be given if it is read as a quantity.
    pub(super) fn caution(&self, column: usize, message: impl FnOnce() -> String) {
        if let Some(header) = self.headers.get(column) {
            self.usage.borrow_mut().cautions.entry(header.clone()).or_insert_with(message);
        }
    }

    /// For a table that its reader is done with.
    pub(super) fn report_columns(&self) {
        let usage = self.usage.take();
        for Quantity { header, .. } in &usage.quantities {
            if let Some(caution) = usage.cautions.get(header) {
                self.warn(format_args!("column {} {caution}", quoted(header)));
            }
        }
        let is_unread = |&column: &usize| {
            !usage.read.contains(&self.headers[column])
                && self.rows.iter().any(|row| *row.cell(column) != Content::Empty)
        };
        let unread = |column: usize| UnreadColumn {
            title: match &*self.headers[column] {
                "" => format!("number {}", column + 1),
                header => quoted(header),
            },
            bearing: self.bearing(column, &usage.quantities),
        };
        if !usage.is_absorbed {
            let columns = (0..self.headers.len()).filter(is_unread).map(unread).collect();
            let (table, headers) = (self.source.name.clone(), self.headers.clone());
            self.reading.add_unread(Unread { table, headers, columns });
        }
    }
}
