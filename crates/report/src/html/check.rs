//! The page of `check`.

use std::collections::BTreeMap;

use flow::Cell;
use maud::{Markup, html};
use project::{Model, Project, Spread, Supply};

use super::page::Page;
use super::sections::add_section;
use crate::chart::{BarRow, Bars};
use crate::map::{Layer, Map, Pin, Ramp, Symbol, destination_pin};
use crate::results::{CheckResult, Field, GivenFlows};
use crate::section::Section;
use crate::summary::check::{about_flows, lead, range_table};
use crate::text::figures::{figures, in_unit, isolated, with_unit};

/// A positive field that spans more than this ratio is coloured by its logarithm.
const WIDE_SPAN: f64 = 30.0;

pub(crate) fn page(result: &CheckResult, project: &Project) -> Page {
    let mut page = Page::new("Check of the input", lead(result));
    if let Some(model) = &project.model {
        let map = overview(model, project.supply.as_ref());
        page.section("The model", html! { (map) });
        add_section(&mut page, &map);
        if let Some(flows) = result.flows.as_ref().filter(|flows| flows.terms().count() > 0) {
            page.section(
                "Flows that are given",
                html! { p { (about_flows(flows)) } (bars(flows)) },
            );
        }
        let mut layers: Vec<Layer<'_>> =
            Field::all(project, model).into_iter().filter_map(|it| layer(it, model)).collect();
        layers.extend(boundary_layer(model));
        let rates = rate_map(&map, project);
        if !(layers.is_empty() && rates.0.is_empty()) {
            let note = "North is up. A property that is the same everywhere has no map.";
            page.section(
                "Maps of the inputs",
                html! { p.muted { (note) } (map.each_of(&layers, rates)) },
            );
        }
    }
    let titles = ["What the solvers are given", "Columns of tables, as they were read"];
    for (title, ranges) in titles.into_iter().zip([&result.inputs, &result.columns]) {
        if !ranges.is_empty() {
            page.section(title, html! { (range_table(ranges)) });
        }
    }
    page
}

/// The land, with everything that the project places on it.
fn overview<'a>(model: &'a Model, supply: Option<&'a Supply>) -> Map<'a> {
    let name = if model.knows_land_surface() { "Land surface" } else { "Top" };
    let mut map = Map::of_levels(model, name, model.land_surface());
    map.opens_on_wells = false;
    if model.aquifer.grid.layers() > 1 {
        map.set_section(Section::new(model, None, Vec::new()));
    }
    map.offer_no_layers();
    let Some(supply) = supply else { return map };
    map.exclusions = &supply.exclusions;
    map.pins.push(destination_pin(supply));
    if let Some(layout) = &supply.existing {
        map.pins.extend(layout.wells.iter().zip(&layout.well_names).map(|(well, name)| Pin {
            symbol: Symbol::Existing,
            kind: "Well of the existing field".to_owned(),
            place: model.frame.centre(well.cell),
            label: None,
            tip: format!(
                "{}\n{}",
                isolated(name.as_deref().unwrap_or("Well")),
                in_unit(well.rate, &supply.rate_unit)
            ),
        }));
    }
    map
}

fn bars(flows: &GivenFlows) -> Bars {
    let row = |(label, flow): (&str, f64)| BarRow {
        label: label.to_owned(),
        values: vec![flow.max(0.0), flow.min(0.0)],
        note: format!("{} {}", figures(flow.abs(), 4), if flow > 0.0 { "in" } else { "out" }),
    };
    Bars {
        title: "Flows that do not depend on the heads".to_owned(),
        axis: with_unit("Flow into the aquifer", &flows.unit),
        parts: ["In", "Out"].map(str::to_owned).to_vec(),
        rows: flows.terms().map(row).collect(),
    }
}

/// `None` if the field is the same everywhere.
fn layer<'a>(field: Field<'a>, model: &'a Model) -> Option<Layer<'a>> {
    let Spread { least, greatest, .. } =
        Spread::of(model.aquifer.active_cells().map(&field.value))?;
    if greatest - least <= 1e-9 * greatest.abs() {
        return None;
    }
    let (name, title) = (field.name, with_unit(field.name, &field.unit_text()));
    let value = move |cell: Cell| (field.value)(cell) / field.unit.size();
    let layer = Layer::new(name, title, Ramp::Input, value).over_layers(field.over_layers);
    Some(if least > 0.0 && greatest > WIDE_SPAN * least { layer.logarithmic() } else { layer })
}

/// A level in the wrong unit or datum lies far from the land.
fn boundary_layer(model: &Model) -> Option<Layer<'_>> {
    let stresses = &model.stresses;
    let levels: BTreeMap<Cell, f64> = (stresses.drains.iter().map(|it| (it.cell, it.level)))
        .chain(stresses.general_heads.iter().map(|it| (it.cell, it.head)))
        .chain(stresses.rivers.iter().map(|it| (it.cell, it.stage)))
        .chain(stresses.fixed_heads.iter().map(|it| (it.cell, it.head)))
        .collect();
    let (unit, is_empty) = (&model.length_unit, levels.is_empty());
    let above = if model.knows_land_surface() { "the land" } else { "the top" };
    let depth = move |cell: Cell| {
        levels
            .get(&cell)
            .map_or(f64::NAN, |level| (model.land_surface()[cell] - level) / unit.size())
    };
    let title = format!("Depth of the boundaries' water levels under {above} ({unit})");
    (!is_empty).then(|| Layer::new("Boundary levels", title, Ramp::Input, depth))
}

fn rate_map(map: &Map<'_>, project: &Project) -> Markup {
    let Model { stresses, frame, .. } = map.model;
    let existing = project.supply.iter().flat_map(|supply| &supply.problem.existing);
    let rates = (stresses.wells.iter().map(|well| (well.cell, well.rate)))
        .chain(existing.map(|well| (well.cell, well.rate)))
        .chain(stresses.inflows.iter().map(|inflow| (inflow.cell, -inflow.rate)));
    let unit = project.written.unit("aquifer", "m3/d");
    let placed = rates.map(|(cell, rate)| (frame.centre(cell), rate)).collect();
    map.of_rates(placed, &|rate| in_unit(rate, &unit))
}
