//! What the tables of changes share: rows that start and end, made into series.

use crate::model::clock::{Clock, Span, time_columns};
use crate::model::timeline::{Moment, Steps};
use crate::reading::all;
use crate::spatial::places::PLACE_COLUMNS;
use crate::table::{NAME, Name, Row, Source, Table, Wanted};
use crate::values::range::Range::Any;
use crate::values::units::{DAY, Dimension, Unit};

/// Periods of equal length may end so much later than the months of the calendar.
const GAP: f64 = 10.0 * DAY;

/// A table of changes to one of the `quantities`. With `by_name`, it may have a column for each
/// well or river.
pub(super) fn read(source: &Source, quantities: &[Name<'_>], by_name: bool) -> Option<Table> {
    let others = PLACE_COLUMNS.iter().copied().chain([NAME]);
    let anchors: Vec<Name<'_>> = time_columns().chain(others).collect();
    Table::read_for(source, Wanted { anchors: &anchors, quantities, by_name })
}

pub(super) fn has_places(table: &Table) -> bool {
    PLACE_COLUMNS.iter().any(|&name| table.has(name))
}

/// A column as rates. An amount, such as the volume of a month, is spread evenly over its time.
pub(super) fn rates(
    table: &Table,
    clock: Clock<'_>,
    name: Name<'_>,
    [amount, rate]: [Dimension; 2],
) -> Option<Vec<f64>> {
    if table.unit_of(name)?.is_none_or(|unit| Unit::of(&unit, amount).is_err()) {
        return table.values(name, rate, Any);
    }
    let (amounts, spans) = (table.values(name, amount, Any)?, clock.spans(table)?);
    all(table.rows.iter().zip(amounts).zip(spans).map(|((row, value), span)| {
        let end = span.end.map(|end| end.time).or(span.named_end);
        let length = end.map(|end| end - span.start.time).filter(|&it| it > 0.0);
        length.map(|length| value / length).or_else(|| {
            let message = format!(
                "has {}, but does not say over what time; give a rate such as {}, an `end date`, \
                 or its month as 2024-03",
                amount.name, rate.example
            );
            table.row_error(row, message)
        })
    }))
}

/// The rows' `values` as series, given the number of each row's series. A series that no row has
/// is empty. `after` holds once a row has ended; `None` is the model's own value.
pub(super) fn series(
    table: &Table,
    clock: Clock<'_>,
    groups: &[usize],
    values: Option<Vec<f64>>,
    after: Option<f64>,
) -> Option<Vec<Steps>> {
    let (spans, values) = (clock.spans(table)?, values?);
    table.warn_of_parts_of_years();
    warn_if_outside(table, &spans, clock.end());
    let mut order: Vec<usize> = (0..spans.len()).collect();
    order.sort_by(|&a, &b| {
        let (a, b) = (spans[a].start, spans[b].start);
        a.time.total_cmp(&b.time).then(a.period.cmp(&b.period))
    });
    let count = groups.iter().max().map_or(0, |last| last + 1);
    let mut builders = vec![Builder { after, ..Builder::default() }; count];
    let (mut overlapping, mut held_on) = (Vec::new(), Vec::new());
    let mut latest: Vec<Option<usize>> = vec![None; count];
    let is_held_on = |index: usize, until: f64| {
        let Span { end, named_end, .. } = spans[index];
        let has_gap = named_end.is_some_and(|end| end.max(0.0) + GAP < until.min(clock.end()));
        end.is_none() && has_gap && values[index] != 0.0
    };
    for index in order {
        let (row, span, group) = (&table.rows[index], spans[index], groups[index]);
        if span.end.is_some_and(|end| end < span.start) {
            return table.row_error(row, "it ends before it starts; correct its times");
        }
        if let Some(before) = latest[group].replace(index) {
            if spans[before].start == span.start {
                let message = "an earlier row gives a value for the same time; remove one";
                return table.row_error(row, message);
            }
            overlapping.extend(spans[before].end.filter(|&end| end > span.start).map(|_| row));
            held_on.extend(is_held_on(before, span.start.time).then_some(&table.rows[before]));
        }
        builders[group].add(span, values[index] * table.source.factor);
    }
    let lasts = latest.into_iter().flatten().filter(|&last| is_held_on(last, f64::INFINITY));
    held_on.extend(lasts.map(|last| &table.rows[last]));
    let warn = |rows: &[&Row], what: &str, remedy: &str| {
        if !rows.is_empty() {
            table.warn(format_args!("{what}: {}; {remedy}", table.labels(rows)));
        }
    };
    warn(
        &overlapping,
        "these rows start before the last has ended, and take its place while they hold",
        "if they add up, give their sum",
    );
    warn(
        &held_on,
        "no row follows the month or year of these rows, so their values hold on",
        "add the missing rows, or write the dates as days",
    );
    Some(builders.into_iter().map(Builder::finish).collect())
}

fn warn_if_outside(table: &Table, spans: &[Span], end: f64) {
    let is_late = |span: &&Span| span.start.time > end;
    let is_early = |span: &Span| span.end.unwrap_or(span.start).time < 0.0;
    match spans.iter().filter(is_late).count() {
        0 if !spans.is_empty() && spans.iter().all(is_early) => table.warn(
            "every row lies before the start, so nothing changes in the run; check its dates and \
             `time.start`",
        ),
        0 => {}
        late if late == spans.len() => {
            table.warn("every row lies after the last period, and so has no effect");
        }
        late => table.note(format_args!("{late} row(s) after the last period have no effect")),
    }
}

/// Makes a series of rows that come in the order of their starts. Of those that hold at a time,
/// the last to start counts.
#[derive(Clone, Default)]
struct Builder {
    steps: Steps,
    /// The ends and values of the rows that may still hold.
    open: Vec<(Option<Moment>, f64)>,
    after: Option<f64>,
}

impl Builder {
    fn add(&mut self, span: Span, value: f64) {
        self.close(span.start);
        self.open.push((span.end, value));
        self.steps.0.push((span.start, Some(value)));
    }

    fn close(&mut self, until: Moment) {
        while let Some(end) = self.open.last().and_then(|row| row.0).filter(|&end| end <= until) {
            while self.open.pop_if(|row| row.0.is_some_and(|own| own <= end)).is_some() {}
            self.steps.0.push((end, self.open.last().map(|row| row.1).or(self.after)));
        }
    }

    fn finish(mut self) -> Steps {
        self.close(Moment { time: f64::INFINITY, period: 0 });
        self.steps
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::model::timeline::Step;

    #[test]
    fn the_last_row_to_start_counts_of_those_that_hold() {
        let moment = |time: u32| Moment { time: time.into(), period: 0 };
        for seed in 0..200 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let (mut builder, mut rows, mut start) = (Builder::default(), Vec::new(), 0);
            for value in 0..6 {
                start += random.random_range(1..5);
                let end = random.random_bool(0.8).then(|| start + random.random_range(0..12));
                let span = Span { start: moment(start), end: end.map(moment), named_end: None };
                builder.add(span, value.into());
                rows.push(start..end.unwrap_or(u32::MAX));
            }
            let own = |time| rows.iter().rposition(|it| it.contains(&time));
            let expected: f64 = (0..40).map(|time| own(time).map_or(-7.0, |it| it as f64)).sum();
            let step = Step { period: 0, span: [0.0, 40.0], steady: false, ends_period: true };
            assert!((40.0 * builder.finish().mean(&step, -7.0) - expected).abs() < 1e-9, "{seed}");
        }
    }
}
