//! When a table's rows hold: by one column of dates, or by several that make one up.

use super::header::Name;
use super::read::Table;
use super::row::{Content, Row};
use super::years::{DAY_OF_MONTH, DAY_OF_YEAR, MONTH, YEAR};
use crate::reading::all;
use crate::values::dates::{Date, DateReadings, Precision, TimeOfDay, zone_offset};
use crate::values::text::quoted;
use crate::values::units::{DAY, TIME, Unit};

pub(crate) const DATE: Name<'_> = Name("date|start date|start|from|تاریخ");
/// These give way to a column of elapsed time or of periods.
const OTHER_DATE: Name<'_> = Name(
    "date|date time|timestamp|date and time|date heure|fecha|measurement date|sample date|\
     reading date|observation date|lev dt|activity start date|begin date|begin|date from|\
     from date|valid from|start year|from year|first year|تاریخ شروع|از تاریخ",
);
pub(crate) const END: Name<'_> = Name(
    "end date|end|to|until|till|through|stop|stop date|date to|to date|valid to|valid until|\
     finish|finish date|end year|to year|last year|تاریخ پایان|تا تاریخ",
);
const CLOCK: Name<'_> = Name(
    "time|time of day|start time|hour|hh mm|hhmm|lev tm|sample time|heure|hora|uhrzeit|ساعت|زمان",
);
const END_CLOCK: Name<'_> = Name("end time|stop time");
const MINUTE: Name<'_> = Name("minute");
const ZONE: Name<'_> = Name("time zone|tz|tz cd|lev tz cd|utc offset");
/// Columns that may hold whole dates in spite of their names.
const MAYBE_DATE: Name<'_> = Name("time|period|month|day|year month|week|زمان|ماه");

/// A table of dates has one of these columns.
pub(crate) const DATE_COLUMNS: [Name<'_>; 4] = [DATE, OTHER_DATE, YEAR, MAYBE_DATE];

/// A row's date, or why it has none.
pub(super) type Dated = Result<Date, String>;

impl Table {
    /// The best-named column, but for one such as `from (m)`, whose unit shows it to be no date.
    pub(super) fn calendar_column(&self, name: Name<'_>) -> Option<usize> {
        let mut columns = self.columns_named(name).into_iter();
        let has_unit = |index: usize, unit: Option<&str>| {
            let is_bracketed = self.headers[index].contains(['(', '[']);
            unit.and_then(Unit::parse).is_some_and(|unit| is_bracketed || !unit.is(TIME))
        };
        columns.find(|(index, it)| !has_unit(*index, it.unit.as_deref())).map(|found| found.0)
    }

    /// Whether a column is plainly called a date.
    pub fn has_date(&self) -> bool {
        self.calendar_column(DATE).is_some()
    }

    /// The column of whole dates, under any name.
    pub fn date_column(&self) -> Option<usize> {
        let holds_dates = |&column: &usize| {
            let cell = self.rows.first().map_or(&Content::Empty, |row| row.cell(column));
            // A spreadsheet keeps a time of day as a moment of its first day.
            !cell.is_number()
                && !cell.words().starts_with("1899-")
                && DateReadings::of(cell.words()).is_date()
        };
        let by_content = || self.columns_named(MAYBE_DATE).iter().map(|it| it.0).find(holds_dates);
        let by_name = self.calendar_column(DATE).or_else(|| self.calendar_column(OTHER_DATE));
        by_name.or_else(by_content)
    }

    pub fn is_dated(&self) -> bool {
        self.date_column().or_else(|| self.calendar_column(YEAR)).is_some()
    }

    /// All the columns that say when a row holds.
    pub(super) fn when_columns(&self) -> Vec<usize> {
        let parts = [YEAR, MONTH, DAY_OF_MONTH, DAY_OF_YEAR, END];
        let parts = parts.into_iter().filter_map(|name| self.calendar_column(name));
        let counts =
            self.columns_named(Name("time|elapsed|elapsed time|period|stress period|hour"));
        self.date_column().into_iter().chain(parts).chain(counts.iter().map(|it| it.0)).collect()
    }

    /// The date of each row.
    pub fn dates(&self) -> Option<Vec<Date>> {
        if !self.is_dated() {
            return self.error(format_args!(
                "has no `date` column, nor `year` and `month`; add them, or {}",
                self.source.remedy("columns = { date = \"...\" }")
            ));
        } else if self.has_date() {
            self.column(DATE)?;
        }
        all(self.rows.iter().zip(self.tried_dates()).map(|(row, date)| self.checked(row, date)))
    }

    /// [`Self::dates`] for a reader that can do without them.
    pub(super) fn tried_dates(&self) -> Vec<Dated> {
        self.use_dates();
        match self.date_column() {
            Some(column) => self.with_times(self.read_dates(column), Some(column), CLOCK),
            None => self.with_times(self.dates_from_parts(), None, CLOCK),
        }
    }

    /// The column of the dates at which rows end.
    pub fn end_column(&self) -> Option<usize> {
        let is_date = |cell: &Content| DateReadings::of(&cell.text()).is_date();
        self.calendar_column(END).filter(|&it| self.rows.iter().any(|row| is_date(row.cell(it))))
    }

    /// The last date of each row. A blank, or a word such as "present", leaves it open.
    pub fn end_dates(&self) -> Option<Vec<Option<Date>>> {
        let Some(column) = self.end_column() else { return Some(vec![None; self.rows.len()]) };
        let dates = self.with_times(self.read_dates(column), Some(column), END_CLOCK);
        all(self.rows.iter().zip(dates).map(|(row, date)| {
            let cell = row.cell(column);
            if self.is_missing(cell) || !cell.text().contains(char::is_numeric) {
                Some(None)
            } else {
                self.checked(row, date).map(Some)
            }
        }))
    }

    /// The date that each row would have if its year of two digits came first.
    pub fn year_first_dates(&self) -> Vec<Date> {
        let readings = self.date_column().map(|column| self.readings(column));
        readings.into_iter().flatten().filter_map(|date| date.year_first).collect()
    }

    fn checked(&self, row: &Row, date: Dated) -> Option<Date> {
        date.map_or_else(|why| self.row_error(row, why), Some)
    }

    fn readings(&self, column: usize) -> Vec<DateReadings> {
        self.rows.iter().map(|row| DateReadings::of(&row.cell(column).text())).collect()
    }

    fn read_dates(&self, column: usize) -> Vec<Dated> {
        let readings = self.readings(column);
        // Starts and ends are written alike, so either may show the order for both.
        let other = [self.date_column(), self.end_column()].into_iter().flatten();
        let mut other = other.filter(|&other| other != column);
        let order = DateReadings::order_of(&readings)
            .or_else(|| DateReadings::order_of(&self.readings(other.next()?)));
        let date = |(row, date): (&Row, DateReadings)| {
            date.date(order).map_err(|why| format!("{} {why}", quoted(&row.cell(column).text())))
        };
        self.rows.iter().zip(readings).map(date).collect()
    }

    /// Adds the times of day and the zones that stand in columns of their own, or in headers.
    fn with_times(&self, dates: Vec<Dated>, own: Option<usize>, name: Name<'_>) -> Vec<Dated> {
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
        if let Some(column) = zones
            && self.distinct(column).len() > 1
            && let Some(row) = self.rows.iter().find(|row| {
                !self.is_missing(row.cell(column)) && zone_of(row.cell(column)).is_none()
            })
        {
            let zone = quoted(&row.cell(column).text());
            self.warn(format_args!("the time zone {zone} is not known; write it as +03:30"));
        }
        self.rows.iter().zip(dates).map(with_time).collect()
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
    match DateReadings::of(&text).date(Some(0)) {
        Ok(date) if !cell.is_number() => date.time.or(TimeOfDay::of("0:00")),
        _ => TimeOfDay::of(&text),
    }
}

fn zone_of(cell: &Content) -> Option<f64> {
    let text = cell.text();
    zone_offset(&text).or_else(|| zone_offset(&format!("+{text}")))
}
