//! When a table's rows stop holding.

use std::collections::HashSet;

use serde_json::Value;

use super::header::Name;
use super::read::Table;
use super::row::{Content, Row};
use crate::reading::all;
use crate::values::dates::{Date, DateReadings, Precision};
use crate::values::text::{is_among, quoted, words};

pub(super) const END: Name<'_> = Name(
    "end date|end|to|until|till|through|stop|stop date|date to|to date|valid to|valid until|\
     finish|finish date|end date time|date end|expiry|expiry date|end year|to year|last year|\
     تاریخ پایان|تا تاریخ",
);
const END_CLOCK: Name<'_> = Name("end time|stop time|finish time|time to");

/// Words in the headers of dates that are about the record, and not about what it records.
const OF_THE_RECORD: &str =
    "updated update modified edited created entered reported approved checked";

/// The ends of a table's rows.
pub(crate) struct Ends {
    /// The first moment at which each row no longer holds, if there is one.
    pub moments: Vec<Option<Date>>,
    /// A warning, if the table does not show whether a row holds on the day of its end.
    pub doubt: Option<String>,
}

impl Table {
    /// The column of the dates at which rows end.
    pub(super) fn end_column(&self) -> Option<usize> {
        let holds = |is_date: fn(&Content) -> bool| {
            move |&column: &usize| self.rows.iter().any(|row| is_date(row.cell(column)))
        };
        let by_name = self.calendar_column(END);
        let by_name = by_name.filter(holds(|cell| DateReadings::of(&cell.text()).is_date()));
        by_name.or_else(|| self.calendar_column(END_CLOCK).filter(holds(Content::is_written_date)))
    }

    /// A blank, or a word such as "present", leaves a row open.
    pub fn ends(&self, starts: &[Date]) -> Option<Ends> {
        let Some(column) = self.end_column() else {
            return Some(Ends { moments: self.ends_by_clock(starts)?, doubt: None });
        };
        let dates = self.with_times(self.read_dates(column, None), Some(column), END_CLOCK);
        let written = all(self.rows.iter().zip(dates).map(|(row, date)| {
            if self.is_reading(row.cell(column)) {
                self.checked(row, date).map(Some)
            } else {
                Some(None)
            }
        }))?;
        let votes = Votes::of(starts, &written);
        let is_included = votes.included >= votes.excluded;
        let moment = |end: Date| {
            let is_whole = end.time.is_none() && (is_included || end.precision == Precision::Year);
            if is_whole { end.following() } else { end }
        };
        let doubt = votes.is_open().then(|| {
            format!(
                "a row was taken to {} the day in column {}; to be sure, add a time of day, 00:00 \
                 or 24:00",
                if is_included { "hold through" } else { "stop at the start of" },
                quoted(&self.headers[column])
            )
        });
        Some(Ends { moments: written.into_iter().map(|end| end.map(moment)).collect(), doubt })
    }

    /// Warns of a column of later dates that is not known by its name.
    pub fn warn_of_unread_ends(&self, starts: &[Date]) {
        let is_later = |(row, start): (&Row, &Date), column| {
            let cell = Some(row.cell(column)).filter(|cell| self.is_reading(cell))?;
            let date = DateReadings::of(cell.words()).any().filter(|_| cell.is_written_date());
            Some(date.is_some_and(|date| date.day > start.day))
        };
        let may_be_ends = |&column: &usize| {
            let rows = self.rows.iter().zip(starts);
            let mut later = rows.filter_map(|row| is_later(row, column)).peekable();
            !self.is_about_the_record(column)
                && later.peek().is_some()
                && later.all(|is_later| is_later)
        };
        let mut unread = (0..self.headers.len()).filter(|&column| !self.was_read(column));
        if let Some(column) = unread.find(may_be_ends).filter(|_| self.end_column().is_none()) {
            self.warn_of_unread(column, "later dates, at which the rows may end", "end_date");
        }
    }

    pub(super) fn is_about_the_record(&self, column: usize) -> bool {
        words(&self.headers[column]).any(|word| is_among(OF_THE_RECORD, &word))
    }

    /// For a column that seems to hold `what` a reader would look for under its `own` name.
    pub(super) fn warn_of_unread(&self, column: usize, what: &str, own: &str) {
        let header = Value::from(&*self.headers[column]);
        let remedy = self.source.remedy(&format!("columns = {{ {own} = {header} }}"));
        self.warn(format_args!(
            "column {header} is not used, but holds {what}; to read it, {remedy}"
        ));
    }

    /// In a log with one date and two times of day, a row may run past midnight.
    fn ends_by_clock(&self, starts: &[Date]) -> Option<Vec<Option<Date>>> {
        if !self.has(END_CLOCK) || self.has_durations(END_CLOCK) {
            return Some(vec![None; starts.len()]);
        }
        let days = starts.iter().map(|&start| Ok(Date { time: None, ..start })).collect();
        let rows = self.rows.iter().zip(starts).zip(self.with_times(days, None, END_CLOCK));
        all(rows.map(|((row, start), end)| {
            let end = self.checked(row, end)?;
            let day = end.day + i32::from(end.start() < start.start());
            Some(end.time.map(|_| Date { day, ..end }))
        }))
    }
}

/// How many rows show that they hold on the day or in the month of their end, and how many that
/// they do not.
#[derive(Default)]
struct Votes {
    included: usize,
    excluded: usize,
    /// Whether some row ends on a day with no time.
    is_needed: bool,
}

impl Votes {
    fn of(starts: &[Date], ends: &[Option<Date>]) -> Self {
        let first_days: HashSet<i32> = starts.iter().map(|start| start.day).collect();
        let starts_a_month = |date: Date| date.precision == Precision::Day && date.parts()[2] == 1;
        let mut votes = Self::default();
        for (start, end) in starts.iter().zip(ends) {
            let Some(end) = end.filter(|end| end.time.is_none()) else { continue };
            votes.is_needed |= end.precision == Precision::Day;
            if end.day == start.day || first_days.contains(&end.next_day()) {
                votes.included += 1;
            } else if first_days.contains(&end.day) || starts_a_month(end) {
                votes.excluded += 1;
            } else if starts_a_month(end.following()) {
                votes.included += 1;
            }
        }
        votes
    }

    fn is_open(&self) -> bool {
        self.is_needed && (self.included == 0) == (self.excluded == 0)
    }
}
