//! When a table's rows hold: by one column of dates, or by several that make one up.

use super::header::Name;
use super::read::Table;
use super::row::{Content, Row};
use super::spans::END;
use super::times_of_day::CLOCK;
use super::years::{DAY_OF_MONTH, DAY_OF_YEAR, MONTH, YEAR};
use crate::reading::all;
use crate::values::dates::{Date, DateError, DateReadings, Order};
use crate::values::text::quoted;
use crate::values::units::{self, TIME, Unit};

pub(crate) const DATE: Name<'_> = Name("date|start date|start|from|تاریخ");
/// These give way to a column of elapsed time or of periods.
const OTHER_DATE: Name<'_> = Name(
    "date|date time|timestamp|date and time|date heure|fecha|measurement date|sample date|\
     reading date|observation date|lev dt|activity start date|begin date|begin|date from|\
     from date|valid from|start year|from year|first year|start date time|تاریخ شروع|از تاریخ",
);
/// Columns that may hold whole dates in spite of their names.
const MAYBE_DATE: Name<'_> = Name("time|start time|period|month|day|year month|week|زمان|ماه");

/// A table of dates has one of these columns.
pub(crate) const DATE_COLUMNS: [Name<'_>; 4] = [DATE, OTHER_DATE, YEAR, MAYBE_DATE];

/// A row's date, or why it has none.
pub(super) type Dated = Result<Date, String>;

impl Content {
    /// Whether it is a date, and not merely a number that could be one.
    pub(super) fn is_written_date(&self) -> bool {
        // A spreadsheet keeps a time of day as a moment of its first day.
        let is_time = self.words().starts_with("1899-");
        !self.is_number() && !is_time && DateReadings::of(self.words()).is_date()
    }
}

impl Table {
    /// The best-named column, but for one such as `from (m)`, whose unit shows it to be no date.
    pub(super) fn calendar_column(&self, name: Name<'_>) -> Option<usize> {
        let mut columns = self.columns_named(name).into_iter();
        let has_unit = |index: usize, unit: Option<&str>| {
            let is_bracketed = self.headers[index].contains(['(', '[']);
            let unit = unit.filter(|unit| Order::of_pattern(unit).is_none());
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
            self.rows.first().is_some_and(|row| row.cell(column).is_written_date())
        };
        let by_content = || self.columns_named(MAYBE_DATE).iter().map(|it| it.0).find(holds_dates);
        let by_name = self.calendar_column(DATE).or_else(|| self.calendar_column(OTHER_DATE));
        // As a logger writes it: `Date Time, GMT-05:00`.
        let before_zone = || {
            let is_meant = |header: &String| {
                let name = ["GMT", "UTC"].iter().find_map(|zone| header.split_once(zone));
                name.is_some_and(|(name, _)| OTHER_DATE.matches(name).is_some())
            };
            self.headers.iter().position(is_meant).inspect(|&column| self.mark_read(column))
        };
        by_name.or_else(by_content).or_else(before_zone)
    }

    /// Whether there is such a column, with lengths of time in it.
    pub fn has_durations(&self, name: Name<'_>) -> bool {
        self.columns_named(name).first().is_some_and(|(column, found)| {
            let unit = self.source.declared_unit(name).or(found.unit.as_deref());
            let is_quantity = |row: &Row| units::quantity(row.cell(*column).words(), TIME).is_ok();
            let is_clock = |row: &Row| row.cell(*column).words().contains(':');
            !self.rows.iter().any(is_clock)
                && (unit.is_some_and(|unit| Unit::of(unit, TIME).is_ok())
                    || self.rows.first().is_some_and(is_quantity))
        })
    }

    /// Whether there is such a column, with a number at its top.
    pub fn has_numbers(&self, name: Name<'_>) -> bool {
        let column = self.columns_named(name).first().map(|found| found.0);
        column.zip(self.rows.first()).is_some_and(|(column, row)| row.cell(column).is_number())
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
        all(self.rows.iter().zip(self.tried_dates(None)).map(|(row, date)| self.checked(row, date)))
    }

    /// [`Self::dates`] for a reader that can do without them. The `guess` is the order to take if
    /// nothing shows it.
    pub(super) fn tried_dates(&self, guess: Option<Order>) -> Vec<Dated> {
        self.use_dates();
        match self.date_column() {
            Some(column) => self.with_times(self.read_dates(column, guess), Some(column), CLOCK),
            None => self.with_times(self.dates_from_parts(), None, CLOCK),
        }
    }

    /// The date that each row would have if its year of two digits came first, unless the order
    /// is stated or some row then has none.
    pub fn year_first_dates(&self) -> Option<Vec<Date>> {
        let column = self.date_column().filter(|&column| self.stated_order(column).is_none())?;
        self.readings(column).into_iter().map(|it| it.date(Some(Order::Year)).ok()).collect()
    }

    /// How to state the order of the dates' parts, as in `dd/mm/yyyy`.
    pub fn order_remedy(&self, pattern: &str) -> String {
        self.source.remedy(&format!("units = {{ date = \"{pattern}\" }}"))
    }

    pub(super) fn checked(&self, row: &Row, date: Dated) -> Option<Date> {
        date.map_or_else(|why| self.row_error(row, why), Some)
    }

    fn readings(&self, column: usize) -> Vec<DateReadings> {
        self.rows.iter().map(|row| DateReadings::of(&row.cell(column).text())).collect()
    }

    /// By the project file, or by a header such as `date (dd/mm/yyyy)`.
    fn stated_order(&self, column: usize) -> Option<Order> {
        let in_header = || self.headers[column].split([' ', '(', '[']).find_map(Order::of_pattern);
        self.source.declared_unit(DATE).and_then(Order::of_pattern).or_else(in_header)
    }

    pub(super) fn read_dates(&self, column: usize, guess: Option<Order>) -> Vec<Dated> {
        // Starts and ends are written alike, so either may show the order for both.
        let columns = [Some(column), self.date_column(), self.end_column()].into_iter().flatten();
        let readings = self.readings(column);
        let mut others = columns.clone().filter(|&other| other != column);
        let order = (columns.into_iter().find_map(|column| self.stated_order(column)))
            .or_else(|| DateReadings::order_of(&readings))
            .or_else(|| DateReadings::order_of(&self.readings(others.next()?)))
            .or(guess);
        let date = |(row, date): (&Row, DateReadings)| {
            date.date(order).map_err(|why| {
                let message = format!("{} {why}", quoted(&row.cell(column).text()));
                match why {
                    DateError::Ambiguous => {
                        format!("{message}, or {}", self.order_remedy("dd/mm/yyyy"))
                    }
                    _ => message,
                }
            })
        };
        self.rows.iter().zip(readings).map(date).collect()
    }
}
