//! Tables over time that are read as if they held at once.

use std::collections::{HashMap, HashSet};

use super::average::SEPARATE;
use super::header::{Name, name_key};
use super::read::Table;
use super::row::Row;
use crate::values::text::quoted;

/// Rows that differ in this may be licences or pumps, which do add up.
const START: Name<'_> = Name("start date|start|from|begin date|begin|valid from|start year");

/// The rows of one well or place, which differ in their dates.
pub(crate) struct Pooled<'t> {
    pub row: &'t Row,
    /// What is wrong, and the remedy.
    pub message: String,
    /// Whether they cannot be meant to hold together.
    pub is_plain: bool,
}

impl Table {
    /// Says that a reader has taken account of when the rows hold.
    pub fn use_dates(&self) {
        self.history.uses_dates.set(true);
    }

    /// The first well or place that has rows for several dates.
    pub fn pooled(&self) -> Option<Pooled<'_>> {
        self.pooled_by(&self.when_columns())
    }

    pub(super) fn pooled_by(&self, when: &[usize]) -> Option<Pooled<'_>> {
        let differs = |group: &[usize]| {
            let first = &self.rows[group[0]];
            let differs = |&column: &usize| {
                group.iter().any(|&index| self.rows[index].cell(column) != first.cell(column))
            };
            when.iter().copied().find(differs)
        };
        let groups = if when.is_empty() { Vec::new() } else { self.groups() };
        let (group, column) = groups.iter().find_map(|it| Some((it, differs(it)?)))?;
        let (row, header) = (&self.rows[group[0]], &self.headers[column]);
        let message = format!(
            "has {} rows that differ in {}, and they would all count at once; {}, or keep one \
             date with `where`",
            group.len(),
            quoted(header),
            self.source.remedy("average = true")
        );
        let may_add_up = START.matches(header).is_some() || Some(column) == self.end_column();
        Some(Pooled { row, message, is_plain: self.name_of(row).is_some() && !may_add_up })
    }

    /// Warns of a name that has one place at some dates and another at others, as after a new survey.
    pub fn warn_of_moved_wells(&self) {
        let when = self.when_columns();
        if when.is_empty() || self.name_column.is_none() {
            return;
        }
        let apart: Vec<usize> =
            SEPARATE.iter().filter_map(|&it| self.calendar_column(it)).collect();
        let (mut times_of, mut moved) = (HashMap::<_, HashSet<_>>::new(), Vec::new());
        for group in self.groups() {
            let first = &self.rows[group[0]];
            let Some(name) = self.name_of(first) else { continue };
            let times: HashSet<_> =
                group.iter().map(|&index| self.rows[index].key(&when)).collect();
            let earlier = times_of.entry((name_key(&name), first.key(&apart))).or_default();
            if !earlier.is_empty() && earlier.is_disjoint(&times) {
                moved.push(first);
            }
            earlier.extend(times);
        }
        if !moved.is_empty() {
            self.warn(format_args!(
                "these rows have the name of an earlier one at another place and date, and count as \
                 a further well: {}; give one well the same place in all its rows",
                self.labels(&moved)
            ));
        }
    }

    /// For a reader that takes every row to hold for all time.
    pub fn warn_of_unused_ends(&self) {
        let Some(column) = self.end_column() else { return };
        // A number under `to` may be the depth of a screen.
        let is_bare = Name("to").matches(&self.headers[column]).is_some();
        let has_end = |row: &&Row| {
            let cell = row.cell(column);
            self.is_reading(cell) && !(is_bare && cell.is_number())
        };
        let ended: Vec<&Row> = self.rows.iter().filter(has_end).collect();
        if !ended.is_empty() {
            self.warn(format_args!(
                "column {} is not used, so these rows count for all time: {}; remove those that \
                 have ended, or give the table as `time.wells`",
                quoted(&self.headers[column]),
                self.labels(&ended)
            ));
        }
    }

    /// For a table that its reader is done with.
    pub(super) fn warn_of_unused_dates(&self) {
        if !self.history.uses_dates.get()
            && let Some(Pooled { row, message, .. }) = self.pooled()
        {
            self.warn(format_args!("the place of {} {message}", self.label(row)));
        }
    }
}
