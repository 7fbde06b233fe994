//! The times of a table's rows.

use flow::Period;

use super::timeline::{Moment, Steps};
use crate::reading::all;
use crate::table::{DATE, Name, Row, Table};
use crate::values::dates::Date;
use crate::values::range::Range;
use crate::values::units::{DAY, RATIO, TIME};

const ELAPSED: Name<'_> = Name("time|elapsed|elapsed time|t");
const PERIOD: Name<'_> = Name("period|stress period");

/// A table of times has one of these columns.
pub(crate) const TIME_COLUMNS: &[Name<'_>] = &[ELAPSED, DATE, PERIOD];

/// Turns a table's times, dates or period numbers into seconds from the start.
#[derive(Clone, Copy)]
pub(crate) struct Clock<'a> {
    pub start_day: Option<i32>,
    pub periods: &'a [Period],
}

impl Clock<'_> {
    pub fn is_in(table: &Table) -> bool {
        TIME_COLUMNS.iter().any(|&name| table.has(name))
    }

    /// When the last period ends.
    pub fn end(self) -> f64 {
        self.periods.iter().map(|period| period.length).sum()
    }

    /// A period's number stands for its start or, with `at_end`, its end.
    pub fn times(self, table: &Table, at_end: bool) -> Option<Vec<f64>> {
        table.use_dates();
        if table.has(DATE) {
            let start = self.start_day.or_else(|| {
                table.error("has dates, so the project needs `time.start`, as in \"2024-03-21\"")
            })?;
            let time = |date: Date| date.start() - f64::from(start) * DAY;
            Some(table.dates()?.into_iter().map(time).collect())
        } else if table.has(ELAPSED) {
            table.values(ELAPSED, TIME, Range::Any)
        } else {
            let ends = self.periods.iter().scan(0.0, |time, period| {
                Some(std::mem::replace(time, *time + period.length) + period.length)
            });
            let edges: Vec<f64> = [0.0].into_iter().chain(ends).collect();
            let time = |(row, number): (&Row, f64)| {
                let is_period =
                    number.fract() == 0.0 && number >= 1.0 && number < edges.len() as f64;
                if is_period {
                    Some(edges[number as usize - usize::from(!at_end)])
                } else {
                    table.row_error(
                        row,
                        format_args!("the periods are numbered from 1 to {}", self.periods.len()),
                    )
                }
            };
            all(table.rows.iter().zip(table.values(PERIOD, RATIO, Range::Any)?).map(time))
        }
    }

    fn moments(self, table: &Table) -> Option<Vec<Moment>> {
        let times = self.times(table, false)?;
        let periods = if table.has(DATE) || table.has(ELAPSED) {
            let end = self.end();
            if !times.is_empty() && times.iter().all(|&time| time > end) {
                let name = &table.source.name;
                table.reading.warn(format!(
                    "{name}: every row lies after the last period, and so has no effect"
                ));
            }
            // An opening steady period comes before the rows for the very start.
            times.iter().map(|&time| if time == 0.0 { usize::MAX } else { 0 }).collect::<Vec<_>>()
        } else {
            let numbers = table.values(PERIOD, RATIO, Range::Any)?;
            numbers.into_iter().map(|number| number as usize - 1).collect()
        };
        Some(times.into_iter().zip(periods).map(|(time, period)| Moment { time, period }).collect())
    }

    /// The rows' `values` as series, given the number of each row's series. A series that no row
    /// has is empty.
    pub fn series(
        self,
        table: &Table,
        groups: &[usize],
        values: Option<Vec<f64>>,
    ) -> Option<Vec<Steps>> {
        let (moments, values) = (self.moments(table)?, values?);
        let mut order: Vec<usize> = (0..moments.len()).collect();
        order.sort_unstable_by(|&a, &b| {
            let by_period = (moments[a].period, a).cmp(&(moments[b].period, b));
            moments[a].time.total_cmp(&moments[b].time).then(by_period)
        });
        let mut series = vec![Steps::default(); groups.iter().max().map_or(0, |last| last + 1)];
        for row in order {
            let steps = &mut series[groups[row]].0;
            if steps.last().is_some_and(|last| last.0 == moments[row]) {
                let message = "an earlier row gives a value for the same time; remove one";
                return table.row_error(&table.rows[row], message);
            }
            steps.push((moments[row], values[row] * table.source.factor));
        }
        Some(series)
    }
}
