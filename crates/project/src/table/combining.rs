//! The keys that join a table to another and average it, and what a table remembers of that.

use std::cell::{Cell, RefCell};
use std::ops::Deref;

use super::average::Averaging;
use super::header::Name;
use super::join::Joining;
use super::options::FileOptionKeys;
use super::read::Table;
use super::source::Source;
use crate::keys::section;

section! {
    /// The keys that any table may have beside its file.
    struct TableOptionKeys {
        /// A second table, whose columns are added to the rows that have the same key.
        join: Joining,
        /// Whether the rows of each well or place are averaged, as in true or { from = 2015 }.
        average: Averaging,
        ..file: FileOptionKeys,
    }
}

impl Deref for TableOptionKeys {
    type Target = FileOptionKeys;

    fn deref(&self) -> &FileOptionKeys {
        &self.file
    }
}

/// What has been done with a table's rows, for its messages.
#[derive(Default)]
pub(super) struct History {
    /// The name of the table that it was joined to, and its own columns of the key.
    pub joined: Option<(String, Vec<usize>)>,
    /// The first of the joined columns, and a row whose values in them went to several places.
    pub shared: Option<(usize, usize)>,
    /// Whether its file has a column for each time or well.
    pub was_wide: bool,
    /// Whether a reader has asked when the rows hold.
    pub uses_dates: Cell<bool>,
    /// The columns that means have been taken of.
    pub averaged_columns: RefCell<Vec<usize>>,
    /// A well whose averaged rows lie at very uneven times.
    pub uneven: Option<String>,
}

/// What a reader looks for in a table.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted<'a> {
    /// The header row has a column by one of these names.
    pub anchors: &'a [Name<'a>],
    /// The quantities, of which a wide table spreads one over a column for each time.
    pub quantities: &'a [Name<'a>],
    /// Whether a wide table may instead have a column for each well or river.
    pub by_name: bool,
}

impl Table {
    /// Reads a table whose header row has a column by one of the `anchors`' names.
    pub fn read(source: &Source, anchors: &[Name<'_>]) -> Option<Self> {
        Self::read_for(source, Wanted { anchors, ..Wanted::default() })
    }

    /// Reads a table, with a row for each value even if its file is wide.
    pub fn read_for(source: &Source, wanted: Wanted<'_>) -> Option<Self> {
        let keys = source.join.iter().flat_map(|join| &join.on).map(|[own, _]| Name(own));
        let anchors: Vec<Name<'_>> = wanted.anchors.iter().copied().chain(keys).collect();
        let mut table = Self::read_file(&source.clone().expecting(wanted.quantities), &anchors)?;
        table.lengthen(wanted)?;
        match &source.join {
            Some(join) => table.join(join, wanted)?,
            None => table.select(&source.selection)?,
        }
        if let Some(average) = &source.average {
            table.average(average)?;
        }
        Some(table)
    }
}
