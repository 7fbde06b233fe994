//! The page of `simulate`.

use maud::{Markup, html};
use project::Model;

use super::assumptions::flow_assumptions;
use super::page::Page;
use super::sections::{add_section, water_budget};
use crate::chart::{Plot, Series, Style};
use crate::map::{Layer, Map, OverLayers, Pin, Ramp, Symbol};
use crate::results::{
    DeliveryResult, History, Hydrograph, PeriodResult, SimulateResult, USUAL_HYDROGRAPHS,
};
use crate::section::{Bore, Section};
use crate::summary::simulate::{falls_short, lead};
use crate::text::figures::{figures, grouped};
use crate::text::table::Table;

/// The most charts of hydrographs.
const MOST_CHARTS: usize = 8;

pub(crate) fn map<'a>(result: &'a SimulateResult, model: &'a Model) -> Map<'a> {
    let mut map = Map::new(model, &result.heads_m);
    let unit = &model.length_unit;
    let thickness = |cell: usize| {
        if result.heads_m[cell].is_nan() {
            f64::NAN
        } else {
            model.aquifer.saturated_thickness(cell, result.heads_m[cell]) / unit.size()
        }
    };
    let title = format!("Saturated thickness ({unit})");
    let layer = Layer::new("Saturated thickness", title, Ramp::Drawdown, thickness);
    map.layers.push(layer.over_layers(OverLayers::Sum));
    let wells: Vec<Bore> =
        result.wells.iter().filter(|well| well.in_layout).map(Bore::from).collect();
    if !wells.is_empty() || model.aquifer.grid.layers() > 1 {
        map.set_section(Section::new(model, Some(&result.heads_m), wells));
    }

    map.pins.extend(result.wells.iter().filter(|well| well.in_layout).map(|well| Pin {
        symbol: Symbol::Proposed,
        kind: "Well of the layout".to_owned(),
        place: [well.x, well.y],
        label: Some(well.name.clone()),
        tip: format!(
            "{}\n{} of {} m3/d",
            well.name,
            figures(well.delivered_m3_per_day, 4),
            figures(well.asked_m3_per_day, 4)
        ),
    }));
    map.pins.extend(result.history.iter().flat_map(|history| &history.hydrographs).map(|point| {
        Pin {
            symbol: Symbol::Observation,
            kind: "Hydrograph".to_owned(),
            place: [point.x, point.y],
            label: Some(point.name.clone()),
            tip: point.name.clone(),
        }
    }));
    map
}

pub(crate) fn page(result: &SimulateResult, model: &Model, map: &Map<'_>) -> Page {
    let mut page = Page::new("Flow simulation", lead(result, model));
    page.section("Heads", html! { (map) });
    add_section(&mut page, map);
    if let Some(history) = &result.history {
        page.section("Over time", over_time(history));
    }
    page.section("Water budget", water_budget(&result.budget));
    let is_notable = |well: &&DeliveryResult| {
        well.in_layout || falls_short(well.delivered_m3_per_day, well.asked_m3_per_day)
    };
    let row = |well: &DeliveryResult| {
        let [asked, delivered] =
            [well.asked_m3_per_day, well.delivered_m3_per_day].map(|rate| grouped(rate, 1));
        vec![
            well.name.clone(),
            format!("{:.0}", well.x),
            format!("{:.0}", well.y),
            asked,
            delivered,
            grouped(well.head_m, 2),
        ]
    };
    let wells = Table::new(
        ["Well", "x", "y", "Asked (m3/d)", "Delivered (m3/d)", "Head (m)"],
        result.wells.iter().filter(is_notable).map(row),
    );
    if !wells.rows.is_empty() {
        page.section("Wells of the layout, and wells that fall short", html! { (wells) });
    }
    page.assume([flow_assumptions(model)]);
    page
}

fn over_time(history: &History) -> Markup {
    let chart = |some: &[Hydrograph]| {
        let series = |point: &Hydrograph| {
            Series::new(
                &point.name,
                Style::Line,
                history.times_d.iter().zip(&point.head_m).map(|(&time, &head)| [time, head]),
            )
        };
        Plot {
            title: "Hydrographs".to_owned(),
            axes: ["Time (d)", "Head (m)"].map(str::to_owned),
            series: some.iter().map(series).collect(),
        }
    };
    let terms: std::collections::BTreeSet<&String> =
        history.periods.iter().flat_map(|period| period.budget.terms.keys()).collect();
    let net = |term: &String| {
        let net = |period: &PeriodResult| {
            period
                .budget
                .terms
                .get(term)
                .map_or(0.0, |flows| flows.in_m3_per_day - flows.out_m3_per_day)
        };
        Series::new(
            term.replace('_', " "),
            Style::Line,
            history.periods.iter().map(|period| [period.end_d, net(period)]),
        )
    };
    let axes = ["Time (d)", "Net flow into the aquifer (m3/d)"].map(str::to_owned);
    html! {
        @if history.hydrographs.is_empty() { p { "Name points in " code { "time.hydrographs" } " to see their heads over time." } }
        @for some in history.hydrographs.chunks(USUAL_HYDROGRAPHS).take(MOST_CHARTS) { (chart(some)) }
        @if history.periods.len() > 1 { (Plot { title: "The budget at the end of each period".to_owned(), axes, series: terms.into_iter().map(net).collect() }) }
    }
}
