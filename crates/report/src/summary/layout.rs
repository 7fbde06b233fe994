//! A priced layout in words and tables.

use project::Supply;
use siting::YEAR;

use crate::results::{LayoutResult, ReliabilityResult, SurfaceWaterResult, WellResult};
use crate::text::figures::{figures, grouped, in_unit, isolated, money, percent};
use crate::text::table::Table;

/// A table has so many of the streams that have no limit.
const MOST_STREAMS: usize = 5;

fn volume(layout: &LayoutResult) -> f64 {
    layout.wells.iter().map(|well| well.rate_m3_per_year).sum()
}

/// How a `cost` of one layout stands to that of another: "17 % less". Layouts that give
/// different amounts of water are compared by the m3.
pub(crate) fn cost_beside(
    layout: &LayoutResult,
    other: &LayoutResult,
    cost: fn(&LayoutResult) -> f64,
) -> String {
    let volumes = volume(layout) / volume(other);
    let differs = volumes.is_normal() && (volumes - 1.0).abs() > 1e-3;
    let saving = 1.0 - cost(layout) / cost(other) / if differs { volumes } else { 1.0 };
    let (side, basis) =
        (if saving >= 0.0 { "less" } else { "more" }, if differs { " for each m3" } else { "" });
    format!("{} {side}{basis}", percent(saving.abs()))
}

/// For a table: "all kept", or "breaks demand, rate".
pub(crate) fn rules_in_words(layout: &LayoutResult) -> String {
    if layout.feasible {
        "all kept".to_owned()
    } else {
        format!("breaks {}", layout.broken_rules.join(", ").replace('_', " "))
    }
}

/// For a sentence: "breaks the rules on demand, rate".
pub(crate) fn broken_rules_in_words(layout: &LayoutResult) -> String {
    format!("breaks the rules on {}", layout.broken_rules.join(", ").replace('_', " "))
}

/// What it does to other users' wells, and to rivers.
pub(crate) fn effects_in_words(layout: &LayoutResult, supply: &Supply) -> String {
    let depletion = in_unit(layout.depletion_m3_per_year / YEAR, &supply.rate_unit);
    let neighbours = layout.worst_neighbour.as_ref().map_or(String::new(), |name| {
        format!(
            "Other users' wells fall by at most {} m (at {}). ",
            grouped(layout.neighbour_drawdown_m, 2),
            isolated(name)
        )
    });
    let has_lakes = !layout.surface_water.lakes.is_empty();
    format!(
        "{neighbours}Rivers{} and springs lose {depletion}.",
        if has_lakes { ", lakes" } else { "" }
    )
}

/// The streams that lose the most, and every limited one, gauge and lake. There is none without any.
pub(crate) fn surface_water_table(layout: &LayoutResult, supply: &Supply) -> Option<Table> {
    let SurfaceWaterResult { streams, gauges, lakes, .. } = &layout.surface_water;
    let rate = |per_year: f64| in_unit(per_year / YEAR, &supply.rate_unit);
    let length = |metres: f64| format!("{} m", grouped(metres, 3));
    let limit = |limit: Option<String>| limit.unwrap_or_else(|| "none".to_owned());
    let mut streams: Vec<_> = streams.iter().collect();
    streams.sort_by(|a, b| b.depletion_m3_per_year.total_cmp(&a.depletion_m3_per_year));
    let shown = streams
        .iter()
        .enumerate()
        .filter(|(rank, it)| *rank < MOST_STREAMS || it.limit_m3_per_year.is_some());
    let streams = shown.map(|(_, it)| {
        [
            format!("Stream {}", it.name),
            format!("loses {}", rate(it.depletion_m3_per_year)),
            limit(it.limit_m3_per_year.map(rate)),
        ]
    });
    let gauges = gauges.iter().map(|it| {
        let change =
            format!("{}, from {}", rate(it.flow_m3_per_year), rate(it.baseline_flow_m3_per_year));
        [format!("Gauge {}", it.name), change, limit(it.min_flow_m3_per_year.map(rate))]
    });
    let lakes = lakes.iter().map(|it| {
        let change = format!("falls {}, from {}", length(it.fall_m), length(it.baseline_stage_m));
        [
            format!("Lake {}", it.name.strip_prefix("lake ").unwrap_or(&it.name)),
            change,
            limit(it.limit_m.map(length)),
        ]
    });
    let rows: Vec<Vec<String>> = streams.chain(gauges).chain(lakes).map(Vec::from).collect();
    (!rows.is_empty()).then(|| Table::new(["Surface water", "With pumping", "Limit"], rows))
}

/// "3", or "3-4 (70 %, 30 %)" with the share that each gives.
fn layers(well: &WellResult) -> String {
    let WellResult { first_layer, last_layer, by_layer_m3_per_year: rates, .. } = well;
    let shares: Vec<String> = rates
        .iter()
        .map(|rate| format!("{:.0} %", 100.0 * rate / well.delivered_m3_per_year))
        .collect();
    match (first_layer == last_layer, well.delivered_m3_per_year > 0.0) {
        (true, _) => first_layer.to_string(),
        (false, true) => format!("{first_layer}-{last_layer} ({})", shares.join(", ")),
        (false, false) => format!("{first_layer}-{last_layer}"),
    }
}

pub(crate) fn wells_table(layout: &LayoutResult, supply: &Supply) -> Table {
    let rate = format!("Rate ({})", supply.rate_unit);
    let has_layers = !supply.problem.aquifer.grid.is_flat();
    let row = |well: &WellResult| {
        let limits = well.binding_limits.join(", ").replace('_', " ");
        let mut row = vec![
            well.name.clone(),
            format!("{:.0}", well.x),
            format!("{:.0}", well.y),
            figures(well.rate_m3_per_year / YEAR / supply.rate_unit.size(), 4),
            grouped(well.drawdown_m, 2),
            grouped(well.tds_mg_per_l.unwrap_or(f64::NAN), 0),
            grouped(well.depth_m, 0),
            grouped(well.pipe_m, 0),
            if limits.is_empty() { "none".to_owned() } else { limits },
        ];
        row.splice(3..3, has_layers.then(|| layers(well)));
        row
    };
    let mut headers = vec![
        "Well",
        "x",
        "y",
        &rate,
        "Drawdown (m)",
        "TDS (mg/L)",
        "Depth (m)",
        "Pipe (m)",
        "Binding limit",
    ];
    headers.splice(3..3, has_layers.then_some("Layer"));
    Table::new(headers, layout.wells.iter().map(row))
}

pub(crate) fn reliability_table(layouts: &[(&str, &LayoutResult)], currency: &str) -> Table {
    let row = |(name, found): (&str, &ReliabilityResult)| {
        let [low, high] = found.reliability_interval.map(|share| figures(100.0 * share, 2));
        let costs = [
            found.cost_mean,
            found.cost_percentiles.map(|costs| costs[0]),
            found.cost_percentiles.map(|costs| costs[2]),
        ];
        [
            [name.to_owned(), percent(found.reliability), format!("{low} to {high} %")],
            costs.map(|cost| money(cost.unwrap_or(f64::NAN), currency)),
        ]
        .concat()
    };
    Table::new(
        [
            "Layout",
            "Reliability",
            "95 % interval",
            "Mean cost",
            "5th percentile",
            "95th percentile",
        ],
        layouts
            .iter()
            .filter_map(|&(name, layout)| Some((name, layout.uncertainty.as_ref()?)))
            .map(row),
    )
}
