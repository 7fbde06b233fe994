//! The map of a layout of wells.

use flow::Cell;
use project::Supply;
use siting::YEAR;

use super::content::{Map, Pin};
use super::layer::{Layer, Ramp};
use super::slice::OverLayers;
use super::symbols::Symbol;
use crate::context::ReportContext;
use crate::results::{GaugeResult, LayoutResult, WellResult};
use crate::section::Section;
use crate::text::figures::{grouped, in_unit, isolated, money, money_scale};

/// The aquifer with `layout` pumping, which gives these `heads`; with its pipes, but not its wells.
pub(crate) fn layout_map<'a>(
    context: ReportContext<'a>,
    layout: &LayoutResult,
    heads: &'a [f64],
) -> Map<'a> {
    let ReportContext { model, supply, study, .. } = context;
    let problem = study.problem();
    let mut map = Map::new(model, heads);
    map.layers.insert(0, drawdown_layer(context, heads));
    if supply.knows_tds {
        let title = "Dissolved solids (mg/L)".to_owned();
        let tds = Layer::new("TDS", title, Ramp::Salt, |cell| problem.tds[cell]);
        map.layers.push(tds.local().over_layers(OverLayers::Same));
    }
    map.layers.push(cost_layer(context, layout));
    map.set_section(Section::of_layout(context, layout, heads));
    map.exclusions = &supply.exclusions;
    map.pipes = layout.pipes(supply).map(|(_, ends)| ends).collect();
    map.pins.extend(layout.surface_water.gauges.iter().filter_map(|it| gauge_pin(context, it)));
    map.pins.push(destination_pin(supply));
    map
}

fn gauge_pin(context: ReportContext<'_>, gauge: &GaugeResult) -> Option<Pin> {
    let ReportContext { model, supply, .. } = context;
    let flow = in_unit(gauge.flow_m3_per_year / YEAR, &supply.rate_unit);
    Some(Pin {
        symbol: Symbol::Observation,
        kind: "Gauge".to_owned(),
        place: model.frame.centre(model.stresses.reaches.get(gauge.reach - 1)?.cell?),
        label: Some(gauge.name.clone()),
        tip: format!("{} (reach {})\n{flow}", isolated(&gauge.name), gauge.reach),
    })
}

pub(crate) fn destination_pin(supply: &Supply) -> Pin {
    Pin {
        symbol: Symbol::Destination,
        kind: "Destination".to_owned(),
        place: supply.destination,
        label: None,
        tip: format!("Destination\n{}", in_unit(supply.problem.demand, &supply.rate_unit)),
    }
}

fn drawdown_layer<'a>(context: ReportContext<'a>, heads: &'a [f64]) -> Layer<'a> {
    let has_radius = context.study.problem().well_radius.is_some();
    let title = format!(
        "Drawdown in the aquifer (m{})",
        if has_radius { "; more in the wells" } else { "" }
    );
    Layer::new("Drawdown", title, Ramp::Drawdown, move |cell| context.drawdown(heads, cell))
        .over_layers(OverLayers::Greatest)
}

/// What one well would cost at each place, at the layout's mean rate.
fn cost_layer<'a>(context: ReportContext<'a>, layout: &LayoutResult) -> Layer<'a> {
    let ReportContext { supply, study, .. } = context;
    let rate = study.problem().demand / layout.wells.len() as f64;
    let (size, word) = money_scale(layout.cost.total / layout.wells.len() as f64);
    let title = format!(
        "Cost of one well of {} ({word}{}; grey is excluded)",
        in_unit(rate, &supply.rate_unit),
        supply.currency
    );
    // A well counts in the layer that it ends in.
    let cost = move |cell: Cell| {
        let ending =
            study.problem().screens_at(cell).filter(|&site| study.problem().deepest(site) == cell);
        let open = ending.filter(|&site| study.exclusion(site).is_none());
        open.map(|site| study.cost_of_a_well(site, rate) / size).fold(f64::NAN, f64::min)
    };
    Layer::new("Cost of a well", title, Ramp::Cost, cost).local().over_layers(OverLayers::Least)
}

/// A pin for each well. `of` names the layout in the tips.
pub(crate) fn well_pins(
    context: ReportContext<'_>,
    layout: &LayoutResult,
    symbol: Symbol,
    kind: &str,
    of: &str,
) -> Vec<Pin> {
    let pin = |well: &WellResult| Pin {
        symbol,
        kind: kind.to_owned(),
        place: well.place(),
        label: (symbol == Symbol::Proposed).then(|| well.name.clone()),
        tip: format!(
            "{} ({})\n{}\nDrawdown {} m, depth {} m\nTDS {} mg/L\n{}",
            isolated(&well.name),
            isolated(of),
            in_unit(well.rate_m3_per_year / YEAR, &context.supply.rate_unit),
            grouped(well.drawdown_m, 2),
            grouped(well.depth_m, 0),
            grouped(well.tds_mg_per_l.unwrap_or(f64::NAN), 0),
            money(well.cost, &context.supply.currency)
        ),
    };
    layout.wells.iter().map(pin).collect()
}
