//! The page of `compare`.

use maud::{Markup, html};

use super::assumptions::siting_assumptions;
use super::page::{Page, bullets};
use super::sections::{add_section, add_uncertainty, water_budget};
use crate::chart::{Bars, cost_bars};
use crate::context::ReportContext;
use crate::map::{Map, Symbol, layout_map, small_maps, well_pins};
use crate::results::{CompareResult, ComparedLayout, CostResult, LayoutResult};
use crate::summary::compare::{lead, left_out, shown_layouts, table};
use crate::summary::layout::{effects_in_words, surface_water_table, wells_table};
use crate::text::figures::{figures, isolated, money};
use crate::text::table::Table;

pub(crate) fn map<'a>(
    result: &CompareResult,
    context: ReportContext<'a>,
    heads: &'a [f64],
) -> Map<'a> {
    let featured = &result.layouts[result.featured_index()];
    let mut map = layout_map(context, &featured.layout, heads);
    for (index, compared) in result.shown().into_iter().enumerate() {
        let (symbol, kind) = match std::ptr::eq(compared, featured) {
            true => (Symbol::Proposed, format!("Well of “{}”", isolated(&compared.name))),
            false if result.has_existing && index == 0 => {
                (Symbol::Existing, "Existing well".to_owned())
            }
            false => (Symbol::Alternative, "Well of another layout".to_owned()),
        };
        map.pins.extend(well_pins(context, &compared.layout, symbol, &kind, &compared.name));
    }
    map
}

pub(crate) fn page(result: &CompareResult, context: ReportContext<'_>, map: &Map<'_>) -> Page {
    let (shown, supply) = (shown_layouts(result), context.supply);
    let featured = &result.layouts[result.featured_index()];
    let mut page = Page::new("Comparison of layouts", lead(result));
    page.section(
        "Side by side",
        html! { (table(result)) @if let Some(line) = left_out(result) { p.muted { (line) } } },
    );
    add_uncertainty(&mut page, supply, &shown);
    let anew = bars(result, "With every well and pipe built anew", |layout| layout.cost_built_anew);
    page.section("Costs", html! { (anew) });
    if result.has_existing && shown.len() > 1 {
        page.section("With the existing wells already paid for", payback(result, context));
    }
    let captioned: Vec<_> = shown.iter().map(|&(name, layout)| (name.to_owned(), layout)).collect();
    page.section(
        "Map",
        html! {
            p { "Heads, drawdown, pipes and the cross-section are those of “" bdi { (featured.name) } "”." }
            (map)
            @if shown.len() > 2 { (small_maps(context.model, supply, &captioned, None)) }
        },
    );
    add_section(&mut page, map);
    page.section(
        "The wells",
        html! {
            @for (name, layout) in &shown {
                h3 { bdi { (name) } }
                (wells_table(layout, supply))
                p { (effects_in_words(layout, supply)) } @if let Some(table) = surface_water_table(layout, supply) { (table) }
                (bullets(&layout.breaches))
            }
        },
    );
    page.section(
        "Water budget",
        html! {
            p { "With “" bdi { (featured.name) } "” pumping." }
            (water_budget(&featured.layout.budget))
        },
    );
    page.assume(siting_assumptions(context.model, supply));
    page
}

fn bars(result: &CompareResult, title: &str, cost: fn(&LayoutResult) -> CostResult) -> Bars {
    let costs =
        result.shown().into_iter().map(|compared| (compared.name.clone(), cost(&compared.layout)));
    cost_bars(title, &result.currency, costs.collect())
}

fn payback(result: &CompareResult, context: ReportContext<'_>) -> Markup {
    let years = |years: Option<f64>| years.map_or("never".to_owned(), |years| figures(years, 2));
    let row = |compared: &ComparedLayout| {
        let cost = compared.layout.cost_existing_paid;
        vec![
            compared.name.clone(),
            money(cost.capital(), &result.currency),
            money(context.study.problem().prices.annual_cost(cost.running()), &result.currency),
            years(compared.payback_years),
            years(compared.discounted_payback_years),
        ]
    };
    let headers = [
        "Layout",
        "New works",
        "Running cost a year",
        "Payback (years)",
        "Discounted payback (years)",
    ];
    html! {
        (bars(result, "What is still to be paid", |layout| layout.cost_existing_paid))
        p { "A layout pays back when what it saves on the existing field's running costs has \
             covered its new wells and pipes." }
        (Table::new(headers, result.shown().into_iter().skip(1).map(row)))
    }
}
