//! Times of day and time zones that stand beside a table's dates.

use super::dates::Dated;
use super::header::Name;
use super::read::Table;
use super::row::{Content, Row};
use crate::values::dates::{Date, DateReadings, Precision, TimeOfDay, zone_offset};
use crate::values::text::quoted;
use crate::values::units::{DAY, Unit};

pub(super) const CLOCK: Name<'_> = Name(
    "time|time of day|start time|hour|hh mm|hhmm|lev tm|sample time|heure|hora|uhrzeit|ساعت|زمان",
);
const MINUTE: Name<'_> = Name("minute");
const ZONE: Name<'_> = Name("time zone|tz|tz cd|lev tz cd|utc offset");

impl Table {
    /// Adds the times of day and the zones that stand in columns of their own, or in headers.
    pub(super) fn with_times(
        &self,
        dates: Vec<Dated>,
        own: Option<usize>,
        name: Name<'_>,
    ) -> Vec<Dated> {
        let clock = self.clock_column(name, own);
        let zones = self.columns_named(ZONE).first().map(|found| found.0);
        let headers = own.into_iter().chain(clock.map(|clock| clock.0));
        let in_header = headers.filter_map(|column| zone_offset(&self.headers[column])).next();
        let with_time = |(row, date): (&Row, Dated)| {
            let mut date = date?;
            if let Some((column, form)) = clock
                && date.precision == Precision::Day
                && date.time.is_none_or(|time| time.seconds == 0.0)
                && !self.is_missing(row.cell(column))
            {
                let text = || quoted(&row.cell(column).text());
                let why = || format!("{} is not a time of day; write it as 14:30", text());
                date.time = Some(form.read(row, column).ok_or_else(why)?);
            }
            if let Some(time) = &mut date.time {
                let in_row = zones.and_then(|column| zone_of(row.cell(column)));
                time.zone = time.zone.or(in_row).or(in_header);
            }
            Ok(date)
        };
        let dates = self.rows.iter().zip(dates).map(with_time).collect();
        zones.into_iter().for_each(|column| self.warn_of_unknown_zone(column));
        dates
    }

    /// Warns of a column of times of day that is not known by its name.
    pub fn warn_of_unread_clock(&self, dates: &[Date]) {
        let is_time =
            |cell: &Content| cell.words().contains(':') && TimeOfDay::of(cell.words()).is_some();
        let holds_times = |&column: &usize| {
            !self.was_read(column) && self.rows.iter().all(|row| is_time(row.cell(column)))
        };
        let lacks_times = !dates.is_empty() && dates.iter().all(|date| date.time.is_none());
        if let Some(column) = (0..self.headers.len()).find(holds_times).filter(|_| lacks_times) {
            self.warn_of_unread(column, "times of day", "time");
        }
    }

    /// One zone throughout does no harm, whatever its name.
    fn warn_of_unknown_zone(&self, column: usize) {
        if self.distinct(column).len() > 1
            && let Some(row) = self.rows.iter().find(|row| {
                !self.is_missing(row.cell(column)) && zone_of(row.cell(column)).is_none()
            })
        {
            let zone = quoted(&row.cell(column).text());
            self.warn(format_args!("the time zone {zone} is not known; write it as +03:30"));
        }
    }

    /// The column of times of day beside the dates, and how they are written.
    fn clock_column(&self, name: Name<'_>, dates: Option<usize>) -> Option<(usize, ClockForm)> {
        let mut columns = self.columns_named(name).into_iter();
        let (column, found) = columns.find(|found| Some(found.0) != dates)?;
        let cells =
            || self.rows.iter().map(|row| row.cell(column)).filter(|it| !self.is_missing(it));
        let all_within = |most: f64| {
            cells().all(|cell| cell.number().is_some_and(|it| (0.0..=most).contains(&it)))
        };
        let form = if cells().any(|cell| !cell.is_number() && clock_time(cell).is_some()) {
            ClockForm::Written
        } else if found.unit.as_deref().and_then(Unit::parse).is_some() {
            // Elapsed time, which says the same as the dates.
            return None;
        } else if Name("hour|ساعت").matches(&self.headers[column]).is_some() && all_within(24.0)
        {
            ClockForm::Hours(self.calendar_column(MINUTE))
        } else if all_within(1.0) && cells().all(|cell| cell.number() != Some(1.0)) {
            ClockForm::ShareOfDay
        } else if cells().all(|cell| cell.text().len() == 4 && clock_time(cell).is_some()) {
            ClockForm::Written
        } else {
            self.warn(format_args!(
                "column {} is not used beside the dates; if it holds times of day, write them as \
                 14:30",
                quoted(&self.headers[column])
            ));
            return None;
        };
        Some((column, form))
    }
}

/// How a column gives times of day.
#[derive(Clone, Copy)]
enum ClockForm {
    Written,
    /// With the column of minutes, if there is one.
    Hours(Option<usize>),
    ShareOfDay,
}

impl ClockForm {
    fn read(self, row: &Row, column: usize) -> Option<TimeOfDay> {
        let cell = row.cell(column);
        let seconds = match self {
            Self::Written => return clock_time(cell),
            Self::Hours(minutes) => {
                let minutes = minutes.map_or(Some(0.0), |column| row.cell(column).number())?;
                60.0 * (60.0 * cell.number()? + minutes)
            }
            Self::ShareOfDay => cell.number()? * DAY,
        };
        Some(TimeOfDay { seconds: seconds.round(), zone: None })
    }
}

/// A time of day, alone or after the date that a spreadsheet puts before it.
fn clock_time(cell: &Content) -> Option<TimeOfDay> {
    let text = cell.text();
    match DateReadings::of(&text).any() {
        Some(date) if !cell.is_number() => date.time.or(TimeOfDay::of("0:00")),
        _ => TimeOfDay::of(&text),
    }
}

fn zone_of(cell: &Content) -> Option<f64> {
    let text = cell.text();
    zone_offset(&text).or_else(|| zone_offset(&format!("+{text}")))
}
