//! Averaging the rows of each well or place over their dates.

use std::collections::{HashMap, HashSet};

use gis::Geometry;

use super::date_keys::DateKey;
use super::header::{Name, name_key};
use super::read::Table;
use super::row::Row;
use crate::keys::{Entry, Flag, KeyType, Keys, List, Shape, Text, section};
use crate::reading::all;
use crate::spatial::places::COORDINATES;
use crate::values::dates::Date;
use crate::values::text::{counted, quoted};

/// Beside a name and a place, these tell rows that do not belong together.
pub(super) const SEPARATE: [Name<'_>; 2] =
    [Name("layout|layout name|layout id|option|alternative"), Name("scenario")];
/// Rows are uneven if the longest time between them is over so many times the shortest.
const UNEVEN: f64 = 1.9;
/// Rows with ends leave gaps if they cover less than this share of the time.
const LEAST_COVERED: f64 = 0.9;

section! {
    /// Which rows are averaged, and which belong together.
    struct AverageKeys {
        /// The first year, month or day to take.
        from: DateKey,
        /// The last year, month or day to take.
        to: DateKey,
        /// The columns that tell one well from another. By default, its name and place.
        by: List<Text>,
    }
}

/// How a table is to be averaged.
#[derive(Clone, Default)]
pub(crate) struct Average {
    from: Option<Date>,
    to: Option<Date>,
    by: Option<Vec<String>>,
}

/// The type of the key `average`: a flag, or [`AverageKeys`].
#[derive(Default)]
pub(crate) struct Averaging;

impl KeyType for Averaging {
    type Value = Option<Average>;

    fn read(&self, entry: &Entry<'_>) -> Option<Self::Value> {
        if !entry.value.is_object() {
            return Some(Flag.read(entry)?.then(Average::default));
        }
        let AverageKeys { from, to, by, .. } = AverageKeys::read(entry)?;
        Some(Some(Average { from: from.value, to: to.value, by: by.value }))
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Shape::Flag, Shape::Section(AverageKeys::shape())])
    }
}

impl Table {
    /// Puts one row in the place of those of each well. It keeps them, so that the mean is taken
    /// only of the columns that are read, and every value is checked as in any table.
    pub(super) fn average(&mut self, average: &Average) -> Option<()> {
        let by = all(average.by.iter().flatten().map(|name| self.key_column(name, "by")))?;
        let groups = if average.by.is_some() { self.groups_by(&by, false) } else { self.groups() };
        if average.by.is_none() {
            self.warn_of_moved_wells();
        }
        let weights = self.weights(average)?;
        let counts = |index: &usize| weights[*index] > 0.0;
        let (groups, empty): (Vec<_>, Vec<_>) =
            groups.into_iter().partition(|group| group.iter().any(counts));
        if groups.is_empty() && !empty.is_empty() {
            return self.error("no row lies between the dates of `average`; correct them");
        } else if !empty.is_empty() {
            let firsts: Vec<&Row> = empty.iter().map(|group| &self.rows[group[0]]).collect();
            self.warn(format_args!(
                "left out {} with no row between the dates of `average`: {}",
                counted(empty.len(), "place"),
                self.labels(&firsts)
            ));
        }
        let groups: Vec<Vec<usize>> =
            groups.into_iter().map(|group| group.into_iter().filter(counts).collect()).collect();
        self.report_groups(&groups, &weights, average);

        let mut rows: Vec<_> = std::mem::take(&mut self.rows).into_iter().map(Some).collect();
        let mut member = |&index: &usize| Some((weights[index], rows[index].take()?));
        let members = groups.iter().map(|group| group.iter().filter_map(&mut member).collect());
        self.rows = members.filter_map(|members| self.stand_in(members)).collect();
        // The mean holds at no one time.
        for column in self.when_columns().into_iter().filter(|column| !by.contains(column)) {
            self.headers[column].insert_str(0, "averaged ");
            self.mark_read(column);
        }
        Some(())
    }

    /// The rows of each well or place, in the order of their first rows.
    pub(super) fn groups(&self) -> Vec<Vec<usize>> {
        let names = COORDINATES.iter().chain(&SEPARATE);
        let columns = names.filter_map(|&name| Some(self.columns_named(name).first()?.0));
        let keys = self.history.joined.iter().flat_map(|(_, keys)| keys.iter().copied());
        let when = self.when_columns();
        let columns = columns.chain(keys.filter(|it| !when.contains(it)));
        self.groups_by(&columns.collect::<Vec<_>>(), true)
    }

    /// With `by_well`, rows must agree in their name and shape too.
    fn groups_by(&self, columns: &[usize], by_well: bool) -> Vec<Vec<usize>> {
        let (mut groups, mut index_of) = (Vec::<Vec<usize>>::new(), HashMap::new());
        for (index, row) in self.rows.iter().enumerate() {
            let runs = row.geometry.iter().filter(|_| by_well).flat_map(Geometry::runs);
            let shape: Vec<_> = runs.flatten().map(|point| point.map(f64::to_bits)).collect();
            let name = self.name_of(row).filter(|_| by_well).map(|name| name_key(&name));
            let group = *index_of.entry((row.key(columns), name, shape)).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(index);
        }
        groups
    }

    /// 0 for a row outside the dates. Rows that all have an end count by their time inside them.
    fn weights(&self, average: &Average) -> Option<Vec<f64>> {
        let has_spans = self.is_dated() && self.end_column().is_some();
        if average.from.or(average.to).is_none() && !has_spans {
            return Some(vec![1.0; self.rows.len()]);
        }
        let dates = self.dates()?;
        let ends = self.ends(&dates)?.moments;
        let from = average.from.map_or(f64::NEG_INFINITY, Date::start);
        let to = average.to.map_or(f64::INFINITY, Date::end);
        let weight = |(row, (date, end)): (&Row, (&Date, Option<Date>))| {
            let end = end.map_or(if has_spans { to } else { date.end() }, Date::start);
            if end.is_infinite() {
                return self.row_error(row, "has no end, so `average` needs a `to`; add one");
            }
            let overlap = end.min(to) - date.start().max(from);
            let is_inside = overlap > 0.0 || (from..to).contains(&date.start());
            Some(if has_spans { overlap.max(0.0) } else { f64::from(is_inside) })
        };
        all(self.rows.iter().zip(dates.iter().zip(ends)).map(weight))
    }

    /// Says what is averaged, and warns where a mean of it may mislead.
    fn report_groups(&mut self, groups: &[Vec<usize>], weights: &[f64], average: &Average) {
        let taken: usize = groups.iter().map(Vec::len).sum();
        let all = counted(self.rows.len(), "row");
        self.note(format_args!("averaged {taken} of {all} into {}", groups.len()));
        if groups.len() == self.rows.len() && groups.len() > 1 {
            self.warn(
                "no two rows have the same name and place, so nothing is averaged; name the column \
                 that tells the wells apart, as in `average = { by = \"site\" }`",
            );
        }
        let (dates, when) = (self.tried_dates(None), self.when_columns());
        let is_by_span = self.is_dated() && self.end_column().is_some();
        let starts_of = |group: &[usize]| -> Vec<f64> {
            group.iter().filter_map(|&it| Some(dates.get(it)?.as_ref().ok()?.start())).collect()
        };
        let whole = extent(&starts_of(&groups.concat()));
        let (mut repeated, mut uneven) = (Vec::new(), None);
        for group in groups.iter().filter(|_| !when.is_empty()) {
            let mut seen = HashSet::new();
            let mut rows = group.iter().map(|&index| &self.rows[index]);
            repeated.extend(rows.find(|row| !seen.insert(row.key(&when))));
            let starts = starts_of(group);
            let is_patchy = if is_by_span {
                let covered = group.iter().map(|&index| weights[index]).sum();
                leaves_gaps(&starts, covered, average)
            } else {
                is_uneven(starts, whole)
            };
            if uneven.is_none() && is_patchy {
                uneven = Some(self.label(&self.rows[group[0]]));
            }
        }
        if !repeated.is_empty() {
            self.warn(format_args!(
                "rows for one place and time are averaged, not added up: {}",
                self.labels(&repeated)
            ));
        }
        self.history.uneven = uneven;
    }

    /// A well whose averaged rows lie at very uneven times or leave gaps, so that their mean is none over time.
    pub fn unevenly_averaged(&self) -> Option<&str> {
        self.history.uneven.as_deref()
    }

    /// The first of some rows, with a reading wherever one of them has one.
    fn stand_in(&self, members: Vec<(f64, Row)>) -> Option<Row> {
        let first = &members.first()?.1;
        let cell = |column: usize| {
            let mut cells = members.iter().map(|(_, row)| row.cell(column));
            cells.find(|cell| self.is_reading(cell)).unwrap_or(first.cell(column)).clone()
        };
        let row = Row { cells: (0..self.headers.len()).map(cell).collect(), ..first.clone() };
        Some(Row { averaged: members.into(), ..row })
    }

    /// The mean of a column's `value` in the rows that a row stands for.
    pub(super) fn mean(
        &self,
        row: &Row,
        column: usize,
        value: &dyn Fn(&Row) -> Option<f64>,
    ) -> Option<f64> {
        self.warn_of_gaps_in_means(column);
        let read = row.averaged.iter().filter(|(_, row)| self.is_reading(row.cell(column)));
        let values = all(read.map(|(weight, row)| Some((weight, value(row)?))))?;
        let Some(&(_, first)) = values.first() else { return value(&row.averaged[0].1) };
        // By differences, so that equal values, as of a coordinate, keep their last digit.
        let sum: f64 = values.iter().map(|&(weight, value)| weight * (value - first)).sum();
        Some(first + sum / values.iter().map(|(weight, _)| *weight).sum::<f64>())
    }

    fn warn_of_gaps_in_means(&self, column: usize) {
        if self.history.averaged_columns.borrow().contains(&column) {
            return;
        }
        self.history.averaged_columns.borrow_mut().push(column);
        let has_mean = |row: &&Row| self.is_reading(row.cell(column));
        let members = self.rows.iter().filter(has_mean).flat_map(|row| &row.averaged);
        let gaps: Vec<&Row> = members.map(|(_, row)| row).filter(|row| !has_mean(row)).collect();
        if !gaps.is_empty() {
            self.warn(format_args!(
                "the means leave out {} with no reading in {}: {}",
                counted(gaps.len(), "row"),
                quoted(&self.headers[column]),
                self.labels(&gaps)
            ));
        }
    }
}

/// Whether rows that start at these times, and last so long together, leave much time out.
fn leaves_gaps(starts: &[f64], covered: f64, average: &Average) -> bool {
    let [first, last] = [f64::min, f64::max].map(|pick| starts.iter().copied().reduce(pick));
    let span = average.to.map(Date::end).or(last).zip(average.from.map(Date::start).or(first));
    span.is_some_and(|(to, from)| covered < LEAST_COVERED * (to - from))
}

/// The time from the earliest to the latest.
fn extent(times: &[f64]) -> f64 {
    let [first, last] = [f64::min, f64::max].map(|pick| times.iter().copied().reduce(pick));
    last.zip(first).map_or(0.0, |(last, first)| last - first)
}

/// Whether the times are unevenly spaced, or span much less than the `whole` of their table.
fn is_uneven(mut times: Vec<f64>, whole: f64) -> bool {
    times.sort_by(f64::total_cmp);
    let intervals = || times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&it| it > 0.0);
    intervals().fold(0.0, f64::max) > UNEVEN * intervals().fold(f64::INFINITY, f64::min)
        || extent(&times) < LEAST_COVERED * whole
}
