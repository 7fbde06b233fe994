//! How each well is run: which way, in which periods, at which tied rates, and whether it is built.

use supply::schedule::{Objective, Source};

use super::keys::ScheduleKeys;
use super::periods::{PlanPeriods, parse_column};
use crate::reading::all;
use crate::table::{Name, Table};
use crate::values::range::Range::NotNegative;
use crate::values::text::{folded, quoted};

const DIRECTION: Name<'_> = Name("direction");
const SAME_RATE: Name<'_> = Name("same rate");
const REPEAT: Name<'_> = Name("repeat every");
pub(super) const BUILD_COST: Name<'_> = Name("build cost|cost to build|installation cost");
/// In m3/s. A binary variable cannot switch off a capacity that only stands for no limit.
const MOST_CAPACITY: f64 = 1e3;

/// Applies the table's columns to its wells, which so far only pump, and freely.
pub(super) fn apply(
    keys: &ScheduleKeys,
    table: &Table,
    periods: &PlanPeriods<'_>,
    sources: &mut [Source],
) -> Option<()> {
    let (injects, working) = (parse_column(table, DIRECTION, is_injection), periods.of_rows(table));
    let (ties, build_costs) = (ties(keys, table, periods), build_costs(keys, table));
    let (injects, working, ties, build_costs) = (injects?, working?, ties?, build_costs?);
    all(sources.iter_mut().zip(&table.rows).enumerate().map(|(index, (source, row))| {
        if injects[index] == Some(true) {
            (source.rates, source.cost) = ([-source.rates[1], -source.rates[0]], -source.cost);
        }
        (source.periods, source.ties) = (working[index].clone(), ties[index].clone());
        // A barred well must not make up a count.
        source.build_cost = build_costs[index].filter(|_| source.capacity() > 0.0);
        if source.build_cost.is_some() && source.capacity() > MOST_CAPACITY {
            return table.row_error(
                row,
                "a well that may be built needs a `capacity` that a well could have; give one",
            );
        }
        Some(())
    }))
    .map(drop)
}

fn is_injection(text: &str) -> Result<bool, String> {
    match &*folded(text) {
        "injection" | "inject" | "in" => Ok(true),
        "withdrawal" | "extraction" | "abstraction" | "pumping" | "out" => Ok(false),
        _ => Err(format!("{} is neither \"withdrawal\" nor \"injection\"", quoted(text))),
    }
}

fn build_costs(keys: &ScheduleKeys, table: &Table) -> Option<Vec<Option<f64>>> {
    let own = match table.has(BUILD_COST) {
        true => table.bare_numbers(table.column(BUILD_COST)?.0).within(NotNegative).optional()?,
        false => vec![None; table.rows.len()],
    };
    let costs: Vec<_> = own.into_iter().map(|cost| cost.or(keys.build_cost.value)).collect();
    let is_about_water = matches!(keys.objective.value, Objective::FirmYield | Objective::Total);
    if is_about_water && costs.iter().flatten().any(|&cost| cost > 0.0) {
        keys.objective
            .warn("costs to build do not bear on this objective; only counts of wells do");
    }
    Some(costs)
}

/// For each well, a label for each period that is the same where its rate is; or none.
fn ties(keys: &ScheduleKeys, table: &Table, periods: &PlanPeriods<'_>) -> Option<Vec<Vec<usize>>> {
    let count = periods.count();
    let for_all = keys.repeat_every.value;
    if let Some(every) = for_all {
        keys.repeat_every.at_most(every, count)?;
    }
    let repeats = parse_column(table, REPEAT, |text| {
        let every = text.parse().ok().filter(|every| (1..=count).contains(every));
        every.ok_or_else(|| format!("must be a whole number of periods from 1 to {count}"))
    });
    let sets = parse_column(table, SAME_RATE, |text| {
        text.split(';').map(|set| periods.parse(set.trim())).collect::<Result<Vec<_>, _>>()
    });
    let labels = |(every, sets): (Option<usize>, Option<Vec<Vec<usize>>>)| {
        let every = every.or(for_all).unwrap_or(count);
        let mut labels = Vec::from_iter((0..count).map(|period| period % every));
        for set in sets.iter().flatten() {
            let (mut is_joined, label) = (vec![false; count], labels[set[0]]);
            set.iter().for_each(|&period| is_joined[labels[period]] = true);
            labels.iter_mut().filter(|it| is_joined[**it]).for_each(|it| *it = label);
        }
        if labels.iter().copied().eq(0..count) { Vec::new() } else { labels }
    };
    Some(repeats?.into_iter().zip(sets?).map(labels).collect())
}
