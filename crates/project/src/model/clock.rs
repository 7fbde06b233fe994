//! The times of a table's rows, in seconds from the start of the run.

use flow::Period;

use super::timeline::Moment;
use crate::reading::all;
use crate::table::{DATE_COLUMNS, Name, Row, Table};
use crate::values::dates::{Date, Precision};
use crate::values::range::Range;
use crate::values::text::quoted;
use crate::values::units::{DAY, RATIO, TIME};

const ELAPSED: Name<'_> = Name("time|elapsed|elapsed time|t");
const ELAPSED_START: Name<'_> = Name("start time|start|from|begin");
const ELAPSED_END: Name<'_> = Name("end time|end|to|until|stop|stop time");
const DURATION: Name<'_> = Name("duration|lasts");
const PERIOD: Name<'_> =
    Name("period|stress period|first period|from period|start period|start stress period");
const LAST_PERIOD: Name<'_> = Name("last period|to period|end period|end stress period");

/// A table of times has one of these columns.
pub(crate) fn time_columns() -> impl Iterator<Item = Name<'static>> {
    [ELAPSED, PERIOD].into_iter().chain(DATE_COLUMNS)
}

/// How a table says when its rows hold.
#[derive(Clone, Copy)]
enum Basis {
    Dates,
    Elapsed(Name<'static>),
    Periods,
}

impl Basis {
    fn of(table: &Table) -> Option<Self> {
        let choices = [
            (table.has_date(), Self::Dates),
            (table.has_durations(ELAPSED), Self::Elapsed(ELAPSED)),
            (table.has_numbers(PERIOD), Self::Periods),
            (table.is_dated(), Self::Dates),
            (table.has(ELAPSED), Self::Elapsed(ELAPSED)),
            (table.has(PERIOD), Self::Periods),
            (table.has(ELAPSED_START), Self::Elapsed(ELAPSED_START)),
        ];
        table.use_dates();
        choices.into_iter().find(|choice| choice.0).map(|choice| choice.1)
    }

    fn required(table: &Table) -> Option<Self> {
        Self::of(table)
            .or_else(|| table.error("has no column `date`, `time (d)` or `period`; add one"))
    }
}

/// When a row holds.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub start: Moment,
    pub end: Option<Moment>,
    /// When the month or year that it names is over, if it names no day.
    pub named_end: Option<f64>,
}

impl Span {
    fn of_times(start: f64, end: Option<f64>) -> Self {
        // An opening steady period comes before the rows for the very start.
        let moment = |time: f64| Moment { time, period: if time == 0.0 { usize::MAX } else { 0 } };
        Self { start: moment(start), end: end.map(moment), named_end: None }
    }
}

/// Turns a table's times, dates or period numbers into seconds from the start.
#[derive(Clone, Copy)]
pub(crate) struct Clock<'a> {
    pub start_day: Option<Date>,
    pub periods: &'a [Period],
}

impl Clock<'_> {
    pub fn is_in(table: &Table) -> bool {
        Basis::of(table).is_some()
    }

    /// When the last period ends.
    pub fn end(self) -> f64 {
        self.periods.iter().map(|period| period.length).sum()
    }

    /// A period's number stands for its start or, with `at_end`, its end.
    pub fn times(self, table: &Table, at_end: bool) -> Option<Vec<f64>> {
        match Basis::required(table)? {
            Basis::Dates => {
                let (dates, zero) = self.dates(table)?;
                Some(dates.into_iter().map(|date| zero.until(date)).collect())
            }
            Basis::Elapsed(name) => table.values(name, TIME, Range::Any),
            Basis::Periods => {
                let (numbers, edges) = (self.period_numbers(table)?, self.edges());
                Some(numbers.into_iter().map(|it| edges[it - usize::from(!at_end)]).collect())
            }
        }
    }

    /// When each row starts, and when it ends if it says.
    pub fn spans(self, table: &Table) -> Option<Vec<Span>> {
        let (mut spans, is_elapsed) = match Basis::required(table)? {
            Basis::Dates => (self.dated_spans(table)?, false),
            Basis::Periods => return self.period_spans(table),
            Basis::Elapsed(name) => {
                let starts = table.values(name, TIME, Range::Any)?;
                let spans = starts.into_iter().map(|start| Span::of_times(start, None)).collect();
                (spans, true)
            }
        };
        let lengths = |name, is_used| match is_used {
            true => table.optional_values(name, TIME, Range::Any),
            false => Some(vec![None; spans.len()]),
        };
        let ends = lengths(ELAPSED_END, is_elapsed && table.has_durations(ELAPSED_END))?;
        let durations = lengths(DURATION, table.has_durations(DURATION))?;
        for ((span, end), duration) in spans.iter_mut().zip(ends).zip(durations) {
            let start = span.start.time;
            span.end =
                span.end.or(Span::of_times(start, end.or(duration.map(|it| start + it))).end);
        }
        let is_unclear = |&name: &Name<'_>| table.has_numbers(name) && !table.has_durations(name);
        if let Some(name) = [DURATION, ELAPSED_END].into_iter().find(is_unclear)
            && spans.iter().all(|span| span.end.is_none())
        {
            let header = quoted(table.header(table.column(name)?.0));
            table.warn(format_args!(
                "column {header} is not used, so each row holds until the next; if it ends the \
                 rows, write it as `duration (d)`"
            ));
        }
        Some(spans)
    }

    fn dated_spans(self, table: &Table) -> Option<Vec<Span>> {
        let (dates, zero) = self.dates(table)?;
        let ends = table.ends(&dates)?;
        ends.doubt.into_iter().for_each(|doubt| table.warn(doubt));
        table.warn_of_unread_ends(&dates);
        let span = |(date, end): (Date, Option<Date>)| Span {
            named_end: (date.precision > Precision::Day).then(|| zero.until(date.following())),
            ..Span::of_times(zero.until(date), end.map(|end| zero.until(end)))
        };
        Some(dates.into_iter().zip(ends.moments).map(span).collect())
    }

    fn period_spans(self, table: &Table) -> Option<Vec<Span>> {
        let (firsts, edges) = (self.period_numbers(table)?, self.edges());
        let lasts = table.optional_values(LAST_PERIOD, RATIO, Range::Positive)?;
        let moment = |period: usize| edges.get(period).map(|&time| Moment { time, period });
        let span = |(first, last): (usize, Option<f64>)| {
            let end = last.and_then(|last| moment(last as usize));
            Some(Span { start: moment(first - 1)?, end, named_end: None })
        };
        firsts.into_iter().zip(lasts).map(span).collect()
    }

    /// The start of each period, and the end of the last.
    fn edges(self) -> Vec<f64> {
        let ends = self.periods.iter().scan(0.0, |time, period| {
            *time += period.length;
            Some(*time)
        });
        [0.0].into_iter().chain(ends).collect()
    }

    fn period_numbers(self, table: &Table) -> Option<Vec<usize>> {
        let count = self.periods.len();
        let checked = |(row, number): (&Row, f64)| {
            if number.fract() == 0.0 && (1.0..=count as f64).contains(&number) {
                Some(number as usize)
            } else {
                table.row_error(row, format_args!("the periods are numbered from 1 to {count}"))
            }
        };
        all(table.rows.iter().zip(table.values(PERIOD, RATIO, Range::Any)?).map(checked))
    }

    fn dates(self, table: &Table) -> Option<(Vec<Date>, TimeZero)> {
        let start = self.start_day.or_else(|| {
            table.error("has dates, so the project needs `time.start`, as in \"2024-03-21\"")
        })?;
        if table.has_bare_water_years() {
            return table.error("does not say when its water years start; add a column `date`");
        }
        let dates = table.dates()?;
        table.warn_of_unread_clock(&dates);
        let zone = start.zone().or_else(|| self.own_zone(table, &dates));
        let zero = TimeZero { seconds: start.start(), zone };
        let count_within = |dates: &[Date]| {
            dates.iter().filter(|&&date| (0.0..=self.end()).contains(&zero.until(date))).count()
        };
        if table.year_first_dates().is_some_and(|other| count_within(&other) > count_within(&dates))
        {
            table.warn(format_args!(
                "its first date was read as {}, but more of its rows lie in the run if the year \
                 comes first; if it does, {}",
                dates[0],
                table.order_remedy("yy/mm/dd")
            ));
        }
        Some((dates, zero))
    }

    /// The zone of a table's earliest row, which stands in for that of the project.
    fn own_zone(self, table: &Table, dates: &[Date]) -> Option<f64> {
        let zoned = dates.iter().filter(|date| date.zone().is_some());
        let zone = zoned.min_by_key(|date| date.day)?.zone()?;
        let minutes = (zone.abs() / 60.0) as u32;
        let sign = if zone < 0.0 { '-' } else { '+' };
        let message = format!(
            "its times are at UTC{sign}{:02}:{:02}, and the run was taken to keep the same clock; \
             to give its own, write `time.start` as \"2024-03-21 00:00 -05:00\"",
            minutes / 60,
            minutes % 60
        );
        let has_short_steps = |it: &Period| !it.steady && it.length < DAY * it.steps as f64;
        // A GeoPackage calls every time UTC.
        if self.periods.iter().any(has_short_steps) && !table.source.is_vector() {
            table.warn(message);
        } else {
            table.note(message);
        }
        Some(zone)
    }
}

/// The start of the run, and the zone that its clock keeps.
#[derive(Clone, Copy)]
struct TimeZero {
    seconds: f64,
    zone: Option<f64>,
}

impl TimeZero {
    fn until(self, date: Date) -> f64 {
        let ahead = date.zone().zip(self.zone).map_or(0.0, |(own, zone)| own - zone);
        date.start() - ahead - self.seconds
    }
}
