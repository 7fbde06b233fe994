//! The wells of a schedule, with their capacities and costs.

use flow::Cell;
use supply::schedule::Source;

use super::keys::ScheduleKeys;
use crate::model::Model;
use crate::model::layouts::LAYOUT;
use crate::model::screens::Location;
use crate::model::wells::{IN_ALL_LAYERS, RATE};
use crate::reading::all;
use crate::spatial::shapes::polygons;
use crate::table::{Name, Table};
use crate::values::range::Range::NotNegative;
use crate::values::units::{FLOW, Unit, UnitError, VOLUME};

const CAPACITY: Name<'_> = Name("capacity|max rate|maximum rate");
const MIN_RATE: Name<'_> = Name("min rate|minimum rate");
const COST: Name<'_> = Name("unit cost|price");
const BARE_COST: Name<'_> = Name("cost");

pub(super) fn read(keys: &ScheduleKeys, table: &Table, model: &Model) -> Option<Vec<Source>> {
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
    let openings = openings(&locations, table, model);
    let for_all = keys.capacity.value;
    // A layout from `site` has rates, which stand for capacities unless one is given for all.
    let column = if table.has(CAPACITY) || for_all.is_some() { CAPACITY } else { RATE };
    let capacities = table.optional_values(column, FLOW, NotNegative)?;
    let lowest = table.optional_values(MIN_RATE, FLOW, NotNegative)?;
    let costs = unit_costs(keys, table)?;
    let barred = polygons(&keys.barred.value, &model.frame)?;
    all(table.rows.iter().enumerate().map(|(index, row)| {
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
    }))
}

/// Each well's cells and their shares, by the part of each that is wet in the steady state. A plan
/// keeps every one of them at its full yield, so one that is not there to begin with has no share.
fn openings(locations: &[Location], table: &Table, model: &Model) -> Vec<Vec<(Cell, f64)>> {
    let mut openings: Vec<_> = locations.iter().map(|location| location.opening(model)).collect();
    if openings.iter().all(|opening| opening.len() == 1) {
        return openings;
    }
    table.note("a well that is open to several layers draws a fixed share of its rate from each");
    let aquifer = &model.aquifer;
    // A run from given heads needs no steady state.
    let steady = flow::solve(aquifer, &model.stresses, model.start.as_deref());
    let Some(heads) = steady.map(|it| it.heads).ok().or(model.start.clone()) else {
        return openings;
    };
    let wet = |&(cell, share): &(Cell, f64)| {
        let lowest = aquifer.full_yield_level(cell, model.new_well_flow_reduction());
        let saturation = aquifer.saturated_thickness(cell, heads[cell])
            / (aquifer.top[cell] - aquifer.bottom[cell]);
        lowest.is_none_or(|lowest| heads[cell] > lowest).then_some((cell, share * saturation))
    };
    for opening in &mut openings {
        let parts: Vec<_> = opening.iter().filter_map(wet).collect();
        let whole: f64 = parts.iter().map(|part| part.1).sum();
        if whole > 0.0 {
            *opening = parts.into_iter().map(|(cell, share)| (cell, share / whole)).collect();
        }
    }
    openings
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

/// What one m3/s for one period costs at each well. With no such column, all cost the same.
fn unit_costs(keys: &ScheduleKeys, table: &Table) -> Option<Vec<f64>> {
    let column = if table.has(COST) {
        Some(table.column(COST)?)
    } else if table.has(BARE_COST) {
        // In the table from `site`, that is what the whole well costs.
        let per_unit = Some(table.column(BARE_COST)?)
            .filter(|(_, unit)| unit.as_ref().is_some_and(|unit| unit.contains('/')));
        if per_unit.is_none() {
            table.reading.note(format!(
                "{}: `cost` is not used; a price of water goes in `unit cost`",
                table.source.name
            ));
        }
        per_unit
    } else {
        None
    };
    // The header may say what is bought, after its currency: `unit cost (USD/m3)`.
    let in_header = column.as_ref().and_then(|(_, unit)| unit.as_ref()?.split_once('/'));
    let bought = match in_header {
        None => keys.cost_per.checked(rate_or_volume(&keys.cost_per.value))?,
        Some(_) if keys.cost_per.is_given => {
            return keys.cost_per.error("the wells' table says this too; remove one");
        }
        Some((_, unit)) => rate_or_volume(unit)
            .map_or_else(|error| table.error(format_args!("its unit cost: {error}")), Some)?,
    };
    let rate = bought.size() / if bought.is(FLOW) { 1.0 } else { keys.period_length.value };
    let costs = match column {
        Some((index, _)) => table.bare_numbers(index).within(NotNegative).all()?,
        None => vec![1.0; table.rows.len()],
    };
    Some(costs.into_iter().map(|cost| cost / rate).collect())
}

fn rate_or_volume(unit: &str) -> Result<Unit, UnitError> {
    Unit::of(unit, FLOW).or_else(|_| Unit::of(unit, VOLUME))
}
