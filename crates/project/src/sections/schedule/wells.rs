//! The wells of a schedule, with their capacities and costs.

use flow::Cell;
use supply::schedule::{Problem, Source};

use super::keys::ScheduleKeys;
use super::periods::{PlanPeriods, parse_column};
use super::{operation, prices};
use crate::model::Model;
use crate::model::layouts::LAYOUT;
use crate::model::screens::Location;
use crate::model::wells::{IN_ALL_LAYERS, RATE};
use crate::reading::all;
use crate::spatial::shapes::polygons;
use crate::table::{Name, Table};
use crate::values::range::Range::NotNegative;
use crate::values::text::quoted;
use crate::values::units::FLOW;

const CAPACITY: Name<'_> = Name("capacity|max rate|maximum rate");
const MIN_RATE: Name<'_> = Name("min rate|minimum rate");
const SHARES: Name<'_> = Name("layer shares");

/// Gives the problem its wells, and its imports and prices, which share their unit of cost.
pub(super) fn read(
    keys: &ScheduleKeys,
    table: &Table,
    model: &Model,
    periods: &PlanPeriods<'_>,
    problem: &mut Problem,
) -> Option<()> {
    if table.rows.is_empty() {
        return table.error("has no wells; add a row for each");
    }
    if table.has(LAYOUT) {
        let (column, _) = table.column(LAYOUT)?;
        if table.rows.iter().any(|row| row.cell(column) != table.rows[0].cell(column)) {
            return table.error("holds several layouts; keep one");
        }
    }
    let locations = model.locate(table, IN_ALL_LAYERS)?;
    let openings = openings(&locations, table, model, problem.flow_reduction)?;
    let for_all = keys.capacity.value;
    // A layout from `site` has rates, which stand for capacities unless one is given for all.
    let column = if table.has(CAPACITY) || for_all.is_some() { CAPACITY } else { RATE };
    let capacities = table.optional_values(column, FLOW, NotNegative)?;
    let lowest = table.optional_values(MIN_RATE, FLOW, NotNegative)?;
    let costs = prices::read(keys, table, periods, problem)?;
    let barred = polygons(&keys.barred.value, &model.frame)?;
    problem.sources = all(table.rows.iter().enumerate().map(|(index, row)| {
        let rates = if barred.iter().any(|rings| gis::encloses(rings, locations[index].place)) {
            [0.0; 2]
        } else {
            [lowest[index].unwrap_or(0.0), capacities[index].or(for_all).unwrap_or(f64::INFINITY)]
        };
        if rates[0] > rates[1] {
            table.row_error(row, "its least rate is above its capacity")
        } else if model
            .stresses
            .fixed_heads
            .iter()
            .any(|fixed| openings[index].iter().any(|it| it.0 == fixed.cell))
        {
            table.row_error(
                row,
                "it is in a cell with a fixed head, where a well has no effect; move it",
            )
        } else {
            let &(cell, _) = openings[index].iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
            let mut source = Source::new(cell, rates, costs[index]);
            source.shares.extend(openings[index].iter().filter(|_| openings[index].len() > 1));
            Some(source)
        }
    }))?;
    operation::apply(keys, table, periods, &mut problem.sources)
}

/// Numbers such as "1:1" or "0.3 0.7", as shares that add up to 1.
fn parse_shares(text: &str) -> Result<Vec<f64>, String> {
    let words = text.split([':', ';', ' ']).filter(|word| !word.is_empty());
    let parts: Option<Vec<f64>> =
        words.map(|word| word.parse().ok().filter(|&part: &f64| part >= 0.0)).collect();
    let whole: f64 = parts.iter().flatten().sum();
    let parts = parts.filter(|_| whole.is_normal());
    let shares = parts.map(|parts| parts.into_iter().map(|part| part / whole).collect());
    shares.ok_or_else(|| {
        format!("{} is not a list of shares; write it as in \"0.3 0.7\"", quoted(text))
    })
}

/// Each well's cells and their shares: those in the table, or else by the part of each that is wet
/// in the steady state. A plan keeps every one of them at its full yield, so one that is not there
/// to begin with has no share.
fn openings(
    locations: &[Location],
    table: &Table,
    model: &Model,
    flow_reduction: f64,
) -> Option<Vec<Vec<(Cell, f64)>>> {
    let given = parse_column(table, SHARES, parse_shares)?;
    let rows = locations.iter().zip(&given).zip(&table.rows);
    let mut openings = all(rows.map(|((location, shares), row)| {
        let opening = location.opening(model);
        let Some(shares) = shares else { return Some(opening) };
        if shares.len() != opening.len() {
            let count = opening.len();
            return table.row_error(
                row,
                format_args!("it is open to {count} layer(s); give a share for each"),
            );
        }
        let parts = opening.iter().zip(shares).map(|(part, &share)| (part.0, share));
        Some(parts.filter(|part| part.1 > 0.0).collect())
    }))?;
    let to_share =
        openings.iter_mut().zip(&given).filter(|(it, given)| it.len() > 1 && given.is_none());
    let to_share: Vec<_> = to_share.map(|(opening, _)| opening).collect();
    if to_share.is_empty() {
        return Some(openings);
    }
    table.note("a well that is open to several layers draws a fixed share of its rate from each");
    let aquifer = &model.aquifer;
    // A run from given heads needs no steady state.
    let steady = flow::solve(aquifer, &model.stresses, model.start.as_deref());
    let Some(heads) = steady.map(|it| it.heads).ok().or(model.start.clone()) else {
        return Some(openings);
    };
    let wet = |&(cell, share): &(Cell, f64)| {
        let lowest = aquifer.full_yield_level(cell, flow_reduction);
        let saturation = aquifer.saturated_thickness(cell, heads[cell])
            / (aquifer.top[cell] - aquifer.bottom[cell]);
        lowest.is_none_or(|lowest| heads[cell] > lowest).then_some((cell, share * saturation))
    };
    for opening in to_share {
        let parts: Vec<_> = opening.iter().filter_map(wet).collect();
        let whole: f64 = parts.iter().map(|part| part.1).sum();
        if whole > 0.0 {
            *opening = parts.into_iter().map(|(cell, share)| (cell, share / whole)).collect();
        }
    }
    Some(openings)
}

/// A name for each cell of the wells that are open to several.
pub(super) fn names_of_parts(
    sources: &[Source],
    names: &[String],
    model: &Model,
) -> Vec<(Cell, String)> {
    let parts = sources
        .iter()
        .zip(names)
        .flat_map(|(source, name)| source.shares.iter().map(move |it| (it.0, name)));
    parts
        .map(|(cell, name)| {
            (cell, format!("{name} in layer {}", model.aquifer.grid.layer(cell) + 1))
        })
        .collect()
}
