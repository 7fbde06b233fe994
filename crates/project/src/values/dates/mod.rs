//! Dates in the Gregorian and Solar Hijri calendars, and as people write them.

mod months;
mod readings;
mod times;

use std::fmt;

use chrono::{Datelike, NaiveDate};

pub(crate) use months::Month;
pub(crate) use readings::{DateError, DateReadings, Order, words};
pub(crate) use times::{TimeOfDay, zone_offset};

use super::units::DAY;

/// Years in this range are Solar Hijri.
pub(crate) const HIJRI_YEARS: std::ops::Range<i32> = 1300..1500;
/// A stochastic record may be very long.
const GREGORIAN_YEARS: std::ops::Range<i32> = 1500..200_000;

/// How much of the calendar a date names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    Day,
    Month,
    Year,
}

/// A year, a month, a day, or a time of one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Date {
    /// Its first day, counted from 1 January of year 1.
    pub day: i32,
    pub time: Option<TimeOfDay>,
    pub precision: Precision,
    pub is_hijri: bool,
}

impl Date {
    /// The year tells the calendar.
    pub fn new(year: i32, month: i32, day: i32) -> Option<Self> {
        let is_hijri = HIJRI_YEARS.contains(&year);
        let day = if is_hijri {
            let start = (1..=12).contains(&month).then(|| hijri_month_start(year, month))?;
            (1..=hijri_month_start(year, month + 1) - start).contains(&day).then(|| start + day - 1)
        } else {
            NaiveDate::from_ymd_opt(year, month.try_into().ok()?, day.try_into().ok()?)
                .filter(|_| GREGORIAN_YEARS.contains(&year))
                .map(|date| date.num_days_from_ce())
        };
        Some(Self { day: day?, time: None, precision: Precision::Day, is_hijri })
    }

    pub fn of_month(year: i32, month: i32) -> Option<Self> {
        Some(Self { precision: Precision::Month, ..Self::new(year, month, 1)? })
    }

    pub fn of_year(year: i32) -> Option<Self> {
        Some(Self { precision: Precision::Year, ..Self::new(year, 1, 1)? })
    }

    /// By its number in the year, from 1.
    pub fn of_ordinal(year: i32, ordinal: i32) -> Option<Self> {
        let first = Self::new(year, 1, 1)?;
        let is_in_year = (1..=Self::of_year(year)?.next_day() - first.day).contains(&ordinal);
        is_in_year.then(|| Self { day: first.day + ordinal - 1, ..first })
    }

    /// Its year, month and day in its own calendar.
    pub fn parts(self) -> [i32; 3] {
        let date = NaiveDate::from_num_days_from_ce_opt(self.day).unwrap_or_default();
        if !self.is_hijri {
            return [date.year(), date.month() as i32, date.day() as i32];
        }
        let year = date.year() - 621;
        let year = year - i32::from(self.day < hijri_month_start(year, 1));
        let month = (1..=12).rfind(|&it| hijri_month_start(year, it) <= self.day).unwrap_or(1);
        [year, month, self.day - hijri_month_start(year, month) + 1]
    }

    /// The first day after its year, month or day.
    pub fn next_day(self) -> i32 {
        let [year, month, _] = self.parts();
        let last_month = match self.precision {
            Precision::Day => return self.day + 1,
            Precision::Month => month,
            Precision::Year => 12,
        };
        (28..=31).rev().find_map(|day| Self::new(year, last_month, day)).unwrap_or(self).day + 1
    }

    /// The seconds from the start of year 1, by the clock that it is written in.
    pub fn start(self) -> f64 {
        f64::from(self.day) * DAY + self.time.map_or(0.0, |time| time.seconds)
    }

    /// As [`Self::start`], for the last moment that it covers.
    pub fn end(self) -> f64 {
        if self.time.is_some() { self.start() } else { f64::from(self.next_day()) * DAY }
    }

    /// The midnight that follows its year, month or day.
    pub fn following(self) -> Self {
        Self { day: self.next_day(), time: None, ..self }
    }

    /// How far its clock is ahead of UTC, if it says.
    pub fn zone(self) -> Option<f64> {
        self.time?.zone
    }

    /// The whole of the month that it lies in.
    pub fn whole_month(self) -> Self {
        let day = self.day + 1 - self.parts()[2];
        Self { day, time: None, precision: Precision::Month, ..self }
    }

    /// Its month, in its own calendar.
    pub fn month(self) -> Month {
        Month { number: self.parts()[1], is_hijri: self.is_hijri }
    }

    /// The Gregorian month that holds most of its own, counted from January of year 0.
    pub fn month_count(self) -> i32 {
        let [year, month, _] = self.parts();
        12 * year + month - 1 + if self.is_hijri { 12 * 621 + Month::HIJRI_LAG } else { 0 }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [year, month, day] = self.parts();
        match self.precision {
            Precision::Year => write!(out, "{year}"),
            Precision::Month => write!(out, "{year}-{month:02}"),
            Precision::Day => write!(out, "{year}-{month:02}-{day:02}"),
        }?;
        let minutes = self.time.map(|time| time.seconds as u32 / 60);
        minutes.map_or(Ok(()), |minutes| write!(out, " {:02}:{:02}", minutes / 60, minutes % 60))
    }
}

/// By the 33-year cycle, which agrees with the astronomical calendar throughout [`HIJRI_YEARS`].
/// Month 13 is the first of the next year.
fn hijri_month_start(year: i32, month: i32) -> i32 {
    if month > 12 {
        return hijri_month_start(year + 1, 1);
    }
    226_895 + 365 * (year - 1) + (8 * year + 21) / 33 + 30 * (month - 1) + (month - 1).min(6)
}

/// The date, and any time of day, so many seconds after the start of a day number.
pub(crate) fn written(day: i32, seconds: f64) -> Option<String> {
    let start = NaiveDate::from_num_days_from_ce_opt(day)?.and_hms_opt(0, 0, 0)?;
    let moment =
        start.checked_add_signed(chrono::TimeDelta::try_seconds(seconds.round() as i64)?)?;
    Some(moment.to_string().trim_end_matches(" 00:00:00").to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_month_starts_where_the_last_ended_and_gives_its_parts_back() {
        for years in [1340..1440, 1960..2060] {
            let mut next = Date::of_year(years.start).unwrap().day;
            for (year, month) in years.flat_map(|year| (1..=12).map(move |month| (year, month))) {
                let date = Date::of_month(year, month).unwrap();
                assert_eq!((date.day, date.parts()), (next, [year, month, 1]));
                next = date.next_day();
                assert_eq!(Date { day: next - 1, ..date }.parts()[..2], [year, month]);
                let middle = Date { day: date.day + 15, is_hijri: false, ..date };
                assert_eq!(date.month_count(), middle.month_count());
            }
        }
    }
}
