//! The month that a plan starts in, which its series must agree on.

use std::cell::RefCell;

use crate::table::read::Table;
use crate::values::dates::{Date, Month};
use crate::values::units::YEAR;

/// When a series' first row is.
#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    pub month: Month,
    /// A mere number may be of either calendar, or count the months of the plan.
    pub is_named: bool,
    pub date: Option<Date>,
}

impl Start {
    fn agrees_with(self, other: Self, step_length: f64) -> bool {
        if !(self.is_named && other.is_named) {
            return self.month.number == other.month.number;
        }
        // 23 September is the first day of Mehr, though most of that lies in October.
        let lies_in = |own: Self, Month { number, is_hijri }: Month| {
            own.date.is_some_and(|date| Date { is_hijri, ..date }.month().number == number)
        };
        let is_near = |(own, other): (Date, Date)| {
            let apart = (own.start() - other.start()).rem_euclid(YEAR);
            apart.min(YEAR - apart) < 0.5 * step_length
        };
        self.month.index() == other.month.index()
            || lies_in(self, other.month)
            || lies_in(other, self.month)
            || self.date.zip(other.date).is_some_and(is_near)
    }
}

/// A series that has been read, for later ones to be compared with.
#[derive(Debug)]
struct Earlier {
    table: String,
    start: Start,
    seconds: f64,
}

/// The start of a plan: as the project gives it, or as its series show it.
#[derive(Debug, Default)]
pub(crate) struct PlanStart {
    pub given: Option<Month>,
    earlier: RefCell<Vec<Earlier>>,
}

impl PlanStart {
    pub fn new(given: Option<Month>) -> Self {
        Self { given, ..Self::default() }
    }

    /// Whether any series has said which month it starts in.
    pub fn is_used(&self) -> bool {
        !self.earlier.borrow().is_empty()
    }

    /// Warns if a record is taken from another month than a series that has been read.
    pub fn compare_with_record(&self, record: &Table, month: Month) {
        let (start, earlier) = (Start { month, is_named: true, date: None }, self.earlier.borrow());
        let other = earlier.iter().find(|it| !it.start.agrees_with(start, YEAR / 12.0));
        if let Some(other) = other.filter(|_| self.given.is_none()) {
            record.warn(format_args!(
                "its years are taken from {month}, but {} starts in {}; to line them up, say when \
                 the plan starts, as in `first_month = \"{}\"`",
                other.table,
                other.month(),
                other.start.month
            ));
        }
    }

    /// The index of the row that the plan starts with, among so many `rows`.
    pub(super) fn first_row(
        &self,
        table: &Table,
        start: Start,
        rows: usize,
        step_length: f64,
    ) -> Option<usize> {
        let own =
            Earlier { table: table.source.name.clone(), start, seconds: rows as f64 * step_length };
        let first_row = match self.given {
            Some(month) => own.row_of(month, table, rows, step_length),
            None => self.compare_months(&own, table, step_length).map(|()| 0),
        };
        if first_row == Some(0) {
            self.compare_dates(&own, table, step_length);
        }
        self.earlier.borrow_mut().push(own);
        first_row
    }

    fn compare_months(&self, own: &Earlier, table: &Table, step_length: f64) -> Option<()> {
        let earlier = self.earlier.borrow();
        let other = earlier.iter().find(|it| it.start.is_named).or(earlier.first());
        let Some(other) = other.filter(|it| !it.start.agrees_with(own.start, step_length)) else {
            return Some(());
        };
        let message =
            format!("starts in {}, but {} in {}", own.month(), other.table, other.month());
        if own.start.is_named && other.start.is_named {
            return table.error(format_args!(
                "{message}; to line them up, say when the plan starts, as in `first_month = \"{}\"`",
                other.start.month
            ));
        }
        table.warn(format_args!(
            "{message}, and both were taken from their first rows; to line them up, write the \
             months by name and give `first_month`"
        ));
        Some(())
    }

    /// Past flows may well meet future demands, but records of the same years should be in step.
    fn compare_dates(&self, own: &Earlier, table: &Table, step_length: f64) {
        let is_out_of_step = |other: &Earlier| {
            let (date, theirs) = own.start.date.zip(other.start.date)?;
            let (later, is_cycle) =
                (date.start() - theirs.start(), own.is_year() || other.is_year());
            let overlaps =
                later < other.seconds - step_length && -later < own.seconds - step_length;
            let is_same_month =
                step_length > 0.9 * YEAR / 12.0 && date.month_count() == theirs.month_count();
            let is_apart = later.abs() >= step_length && !is_same_month;
            (overlaps && is_apart && !is_cycle)
                .then(|| format!("starts at {date}, but {} at {theirs}", other.table))
        };
        if let Some(message) = self.earlier.borrow().iter().find_map(is_out_of_step) {
            table.warn(format_args!(
                "{message}, and both were taken from their first rows; cut them to the same dates"
            ));
        }
    }
}

/// Whether a time is a whole number of years, even with months of 30 days.
pub(super) fn is_whole_years(seconds: f64) -> bool {
    let years = seconds / YEAR;
    years > 0.5 && (years / years.round() - 1.0).abs() < 0.03
}

impl Earlier {
    fn month(&self) -> String {
        let Start { month, is_named, .. } = self.start;
        if is_named { month.to_string() } else { format!("month {}", month.number) }
    }

    fn is_year(&self) -> bool {
        is_whole_years(self.seconds) && self.seconds < 1.5 * YEAR
    }

    /// One year is a cycle, and can start anywhere.
    fn row_of(&self, month: Month, table: &Table, rows: usize, step_length: f64) -> Option<usize> {
        if self.start.agrees_with(Start { month, is_named: true, date: None }, step_length) {
            return Some(0);
        }
        let message = format!("starts in {}, but the plan in {month}", self.month());
        let ahead = (month.index() - self.start.month.index()).rem_euclid(12) as usize;
        if !self.start.is_named {
            table.warn(format_args!(
                "{message}, and it was taken from its first row; to line them up, write its months \
                 by name"
            ));
            Some(0)
        } else if self.is_year() && ((ahead * rows).is_multiple_of(12) || rows > 48) {
            table.note(format_args!("{message}, so its year was taken from there"));
            Some((ahead * rows + 6) / 12)
        } else {
            table.error(format_args!("{message}; correct `first_month`, or start the table there"))
        }
    }
}
