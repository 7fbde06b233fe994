//! A schedule's limits in words: which one binds or is passed, when, and by how much.

use flow::Cell;
use project::Schedule;
use supply::schedule::{Binding, Limit, Measure};

use super::figures::{figures, grouped, in_unit, isolated};

/// The name of the point or well that a schedule has in a cell.
pub(crate) fn name_of(schedule: &Schedule, cell: Cell) -> String {
    let well = schedule
        .problem
        .sources
        .iter()
        .zip(&schedule.well_names)
        .find(|(source, _)| source.cell == cell)
        .map(|found| found.1);
    isolated(
        schedule
            .point_names
            .iter()
            .find(|point| point.0 == cell)
            .map(|point| &point.1)
            .or(well)
            .map_or("", String::as_str),
    )
    .into_owned()
}

/// The name that the project gives a measure.
pub(crate) fn measure_name(schedule: &Schedule, measure: Measure) -> &str {
    schedule.measure_names.iter().find(|named| named.0 == measure).map_or("", |named| &named.1)
}

/// What a measure is called, and the unit that it is shown in.
pub(crate) struct Terms {
    pub noun: &'static str,
    pub unit: String,
    /// That of the unit, in SI.
    pub size: f64,
}

pub(crate) fn terms_of(schedule: &Schedule, measure: Measure) -> Terms {
    let fixed = |noun, unit: &str| Terms { noun, unit: unit.to_owned(), size: 1.0 };
    let rate_unit = &schedule.rate_unit;
    let rate = |noun| Terms { noun, unit: rate_unit.to_string(), size: rate_unit.size() };
    match measure {
        Measure::Difference(_) => fixed("head difference", "m"),
        Measure::Gradient(..) => fixed("gradient", ""),
        Measure::Flow(_) => rate("flow"),
        Measure::Gain(_) => rate("gain"),
        Measure::Stage(_) => fixed("stage", "m"),
        Measure::Rate(_) => rate("rate"),
        Measure::Volume(_) => fixed("volume", "m3"),
        Measure::Built(_) => fixed("count", "well(s) built"),
        _ => fixed("value", ""),
    }
}

/// A value of a measure, with its unit.
fn amount(schedule: &Schedule, measure: Measure, value: f64) -> String {
    let Terms { unit, size, .. } = terms_of(schedule, measure);
    let number = if matches!(measure, Measure::Built(_)) {
        grouped(value, 0)
    } else if matches!(measure, Measure::Stage(_)) && value.abs() > 10.0 {
        grouped(value, 2)
    } else {
        figures(value / size, 4)
    };
    format!("{number} {unit}").trim_end().to_owned()
}

/// One of a schedule's limits, as in "the lowest head of 3.00 m at W1".
pub(crate) fn schedule_limit(schedule: &Schedule, limit: Limit) -> String {
    let at = |what: &str, cell, metres: f64| {
        format!("the {what} of {} m at {}", grouped(metres, 2), name_of(schedule, cell))
    };
    let of = |what: &str, measure, value: f64| {
        let (noun, amount) = (terms_of(schedule, measure).noun, amount(schedule, measure, value));
        match measure_name(schedule, measure) {
            "" => format!("the {what} {noun} of {amount}"),
            name => format!("the {what} {noun} of {amount} for {}", isolated(name)),
        }
    };
    let is_stated = || schedule.problem.stated_limits().any(|stated| stated.0 == limit);
    match limit {
        Limit::MinHead(cell, level) if !is_stated() && schedule.problem.flow_reduction == 0.0 => {
            at("head", cell, level) + ", under which its cell is dry"
        }
        Limit::MinHead(cell, level) if !is_stated() => {
            at("head", cell, level) + ", under which its yield fades"
        }
        Limit::MinHead(cell, level) => at("lowest head", cell, level),
        Limit::MaxHead(cell, level) => at("highest head", cell, level),
        Limit::Drawdown(cell, most) => at("drawdown", cell, most),
        Limit::Depletion(most) => {
            format!("the loss from rivers of {}", in_unit(most, &schedule.rate_unit))
        }
        Limit::Renewal { rate, .. } => {
            format!("the {} that recharge and rivers can renew", in_unit(rate, &schedule.rate_unit))
        }
        Limit::AtLeast(measure, least) => of("least", measure, least),
        Limit::AtMost(measure, most) => of("greatest", measure, most),
        Limit::Fall(measure, most) => of("greatest fall in", measure, most),
        _ => "a limit".to_owned(),
    }
}

/// Whether a limit is on all its periods together.
pub(crate) fn spans_periods(limit: Limit) -> bool {
    matches!(limit.measure(), Some(Measure::Volume(_) | Measure::Built(_)))
}

/// Such as " in periods 3-5, 8", for a limit that holds in each of its periods.
fn when(schedule: &Schedule, bindings: &[Binding]) -> String {
    let mut numbers = Vec::from_iter(bindings.iter().map(|it| schedule.first_period + it.period));
    numbers.sort_unstable();
    numbers.dedup();
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    match numbers.len() {
        _ if spans_periods(bindings[0].limit) => String::new(),
        1 => format!(" in period {}", numbers[0]),
        _ => format!(" in periods {}", runs.collect::<Vec<_>>().join(", ")),
    }
}

/// A limit, and the periods in which it binds. There is at least one.
pub(crate) fn binding_limit(schedule: &Schedule, bindings: &[Binding]) -> String {
    schedule_limit(schedule, bindings[0].limit) + &when(schedule, bindings)
}

/// How far a limit is passed, which the `breach` has as its price.
pub(crate) fn passed_by(schedule: &Schedule, breach: &Binding) -> String {
    let amount = match (breach.limit.measure(), breach.limit.cell()) {
        (Some(measure), _) => amount(schedule, measure, breach.price),
        (None, Some(_)) => format!("{} m", figures(breach.price, 2)),
        (None, None) => in_unit(breach.price, &schedule.rate_unit),
    };
    let limit = schedule_limit(schedule, breach.limit);
    format!("{limit} is passed by {amount}{}", when(schedule, &[*breach]))
}
