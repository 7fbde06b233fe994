//! The order and spacing of a series' rows, by their dates, months or numbers.

use super::start::Start;
use crate::table::header::Name;
use crate::table::read::Table;
use crate::table::row::{Content, Row};
use crate::table::years::{MONTH, month_in};
use crate::values::dates::{Date, Month, Order, Precision};
use crate::values::text::quoted;
use crate::values::units::YEAR;

const STEP: Name<'_> = Name("step|period|stress period|time step|week|dekad|month|day|دهه");
/// Rows fit the steps if neither is longer by more than this factor. Months and dekads vary.
const SLACK: f64 = 1.35;
/// Rows have a gap where they are over so many times as far apart as usual.
const GAP: f64 = 1.6;

/// What a table's own columns say of its rows.
pub(super) struct Sequence {
    /// The indices of the rows, the earliest first.
    pub order: Vec<usize>,
    /// The usual seconds from one row to the next, if that shows.
    pub spacing: Option<f64>,
    pub start: Option<Start>,
}

pub(super) fn fits(spacing: f64, step_length: f64) -> bool {
    (1.0 / SLACK..=SLACK).contains(&(spacing / step_length))
}

impl Sequence {
    /// The `step_length` settles dates that could have the day or the month first.
    pub fn of(table: &Table, step_length: f64) -> Self {
        table.use_dates();
        let numbers = numbers(table);
        // A pivot table or a data frame leaves its labels under any header, or none.
        let labelled = |is_label: fn(&Content) -> bool| {
            let is_unordered = numbers.is_none() && !table.is_dated() && !table.has(MONTH);
            is_unordered.then(|| table.column_of_labels(is_label)).flatten()
        };
        if let Some(dates) = dates(table, labelled(Content::is_written_date), step_length) {
            return Self::of_dates(table, &dates, numbers.as_deref());
        }
        let named = labelled(|cell| Month::named(cell.words()).is_some());
        let column = table.calendar_column(MONTH).or(named);
        if let Some((months, is_named)) = column.and_then(|column| months(table, column)) {
            return Self::of_months(table, &months, is_named);
        }
        // Numbers that start again, as each year, say nothing of the order.
        let sorted = numbers.and_then(|numbers| Some((sorted(&numbers)?, numbers)));
        let Some((order, numbers)) = sorted else {
            return Self { order: (0..table.rows.len()).collect(), spacing: None, start: None };
        };
        warn_of_gaps(table, &order, &order.iter().map(|&row| numbers[row]).collect::<Vec<_>>());
        Self { order, spacing: None, start: None }
    }

    fn of_dates(table: &Table, dates: &[Date], numbers: Option<&[f64]>) -> Self {
        let months: Vec<Month> = dates.iter().map(|date| date.month()).collect();
        let times: Vec<f64> = dates.iter().map(|date| date.start()).collect();
        // A usual year from October is often dated within one year of the calendar.
        if !times.is_sorted() && months.len() == 12 && unwrapped(&months)[11] == 11 {
            return Self::of_months(table, &months, true);
        }
        let keys = times.iter().enumerate().map(|(row, &time)| (time, numbers.map(|it| it[row])));
        let order = sorted(&keys.collect::<Vec<_>>()).filter(|_| !times.is_sorted());
        match &order {
            Some(_) => table.note("its rows were put in the order of their dates"),
            None if times.is_sorted() => {}
            None => table.warn(
                "its dates repeat and are out of order, so its rows were taken as they stand; sort \
                 them, or keep one series with `where`",
            ),
        }
        let order = order.unwrap_or_else(|| (0..dates.len()).collect());
        let (first, times) = (dates[order[0]], order.iter().map(|&row| times[row]));
        let times: Vec<f64> = times.collect();
        let is_yearly = first.precision == Precision::Year;
        // Each year may have rows for a season only.
        let shows_spacing = times.is_sorted() && !(is_yearly && times.get(1) == times.first());
        if shows_spacing {
            warn_of_gaps(table, &order, &times);
        }
        let start = Start { month: first.month(), is_named: true, date: Some(first) };
        let spacing = spacing(&times).filter(|_| shows_spacing);
        Self { order, spacing, start: (!is_yearly).then_some(start) }
    }

    fn of_months(table: &Table, months: &[Month], is_named: bool) -> Self {
        let counts =
            |order: &[usize]| unwrapped(&order.iter().map(|&row| months[row]).collect::<Vec<_>>());
        let mut order: Vec<usize> = (0..months.len()).collect();
        let reversed: Vec<usize> = order.iter().rev().copied().collect();
        if months.len() > 2 && counts(&reversed).last() < counts(&order).last() {
            order = reversed;
        }
        let by_number = sorted(&months.iter().map(|month| month.number).collect::<Vec<_>>());
        if let Some(by_number) = by_number.filter(|_| counts(&order).last() > Some(&11)) {
            order = by_number;
        }
        let month = months[order[0]];
        if !order.is_sorted() {
            table
                .note(format_args!("its rows were put in the order of their months, from {month}"));
        }
        let times: Vec<f64> =
            counts(&order).iter().map(|&it| f64::from(it) * YEAR / 12.0).collect();
        warn_of_gaps(table, &order, &times);
        Self { order, spacing: spacing(&times), start: Some(Start { month, is_named, date: None }) }
    }
}

impl Table {
    /// The first column that has a label of some kind in every row, and mostly different ones.
    fn column_of_labels(&self, is_label: fn(&Content) -> bool) -> Option<usize> {
        let is_fit = |&column: &usize| {
            !self.is_about_the_record(column)
                && self.rows.iter().all(|row| is_label(row.cell(column)))
                && self.distinct(column).len() > (self.rows.len() / 2).clamp(1, 11)
        };
        (0..self.headers.len()).find(is_fit).inspect(|&column| self.mark_read(column))
    }
}

fn numbers(table: &Table) -> Option<Vec<f64>> {
    let column = table.calendar_column(STEP)?;
    table.rows.iter().map(|row| row.cell(column).number()).collect()
}

/// The rows' months if they have them all, and whether those are given by name.
fn months(table: &Table, column: usize) -> Option<(Vec<Month>, bool)> {
    let is_named = !table
        .rows
        .iter()
        .find(|row| *row.cell(column) != Content::Empty)?
        .cell(column)
        .is_number();
    let month = |row| month_in(Row::cell(row, column), false).ok_or(row);
    match table.rows.iter().map(month).collect() {
        Ok(months) => return Some((months, is_named)),
        // Numbers over 12 count the steps.
        Err(row) if is_named => table.warn(format_args!(
            "{} in {} is not a month, so the rows were taken as they stand; correct it",
            quoted(&row.cell(column).text()),
            table.label(row)
        )),
        Err(_) => {}
    }
    None
}

/// The rows' dates, if they have them all: under a known header, or in an `unnamed` column.
fn dates(table: &Table, unnamed: Option<usize>, step_length: f64) -> Option<Vec<Date>> {
    if !(table.is_dated() || unnamed.is_some()) || table.rows.is_empty() {
        return None;
    }
    let read = |guess| -> Result<Vec<Date>, String> {
        let dates = unnamed.map(|column| table.read_dates(column, guess));
        dates.unwrap_or_else(|| table.tried_dates(guess)).into_iter().collect()
    };
    let fits_steps = |dates: &Vec<Date>| {
        let mut times: Vec<f64> = dates.iter().map(|date| date.start()).collect();
        times.sort_by(f64::total_cmp);
        spacing(&times).is_none_or(|spacing| fits(spacing, step_length))
    };
    let guessed = || Order::USUAL.into_iter().filter_map(|it| read(Some(it)).ok()).find(fits_steps);
    let dates = read(None).or_else(|why| guessed().ok_or(why));
    dates.inspect_err(|why| table.warn(format_args!("its dates were not used, since {why}"))).ok()
}

/// The months from the first to each, if each follows the last within a year.
fn unwrapped(months: &[Month]) -> Vec<i32> {
    let passed = months.windows(2).scan(0, |count, pair| {
        *count += (pair[1].index() - pair[0].index()).rem_euclid(12);
        Some(*count)
    });
    [0].into_iter().chain(passed).collect()
}

/// The indices in the order of their keys, if no two are the same.
fn sorted<T: PartialOrd>(keys: &[T]) -> Option<Vec<usize>> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by(|&a, &b| keys[a].partial_cmp(&keys[b]).unwrap_or(std::cmp::Ordering::Equal));
    order.is_sorted_by(|&a, &b| keys[a] < keys[b]).then_some(order)
}

/// For each of the sorted times but the last, how far it is to the next and how many rows have it.
fn intervals(times: &[f64]) -> Vec<(f64, usize)> {
    let runs: Vec<&[f64]> = times.chunk_by(|a, b| a == b).collect();
    runs.windows(2).map(|pair| (pair[1][0] - pair[0][0], pair[0].len())).collect()
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().checked_sub(1)? / 2).copied()
}

/// Several rows may share a label, as three dekads do that of their month.
fn spacing(times: &[f64]) -> Option<f64> {
    median(intervals(times).into_iter().map(|(length, rows)| length / rows as f64))
}

/// The `times` are those of the rows in their `order`.
fn warn_of_gaps(table: &Table, order: &[usize], times: &[f64]) {
    let intervals = intervals(times);
    let usual = median(intervals.iter().map(|it| it.0)).unwrap_or(f64::INFINITY);
    let has_one_row_each = median(intervals.iter().map(|it| it.1 as f64)) == Some(1.0);
    let is_odd =
        |pair: &[f64]| pair[1] - pair[0] > GAP * usual || (has_one_row_each && pair[1] == pair[0]);
    if let Some(before) = times.windows(2).position(is_odd) {
        let is_repeat = times[before] == times[before + 1];
        let column = table.when_columns().first().copied().or(table.calendar_column(STEP));
        let (row, column) = (&table.rows[order[before + 1]], column.unwrap_or(0));
        table.warn(format_args!(
            "{} ({}) {}, yet is taken for the next step; give one row for each step",
            table.label(row),
            quoted(&row.cell(column).text()),
            if is_repeat { "repeats a time" } else { "follows a gap" }
        ));
    }
}
