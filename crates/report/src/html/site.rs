//! The page of `site`.

use maud::{Markup, html};

use super::assumptions::siting_assumptions;
use super::page::Page;
use super::sections::{add_section, add_uncertainty, water_budget};
use crate::chart::{Plot, Series, Style, cost_axis, cost_bars};
use crate::context::ReportContext;
use crate::map::{Map, Symbol, layout_map, small_maps, well_pins};
use crate::results::{LayoutResult, SiteResult, WellResult};
use crate::summary::layout::{effects_in_words, surface_water_table, wells_table};
use crate::summary::site::lead;
use crate::text::figures::{
    counted, figures, grouped, money, money_scale, percent, signed_percent, with_unit,
};
use crate::text::table::Table;

pub(crate) fn map<'a>(
    result: &SiteResult,
    context: ReportContext<'a>,
    heads: &'a [f64],
    existing: Option<&LayoutResult>,
) -> Map<'a> {
    let mut map = layout_map(context, &result.layout, heads);
    if let Some(existing) = existing {
        map.pins.extend(well_pins(
            context,
            existing,
            Symbol::Existing,
            "Existing well",
            "existing",
        ));
    }
    map.pins.extend(well_pins(
        context,
        &result.layout,
        Symbol::Proposed,
        "Proposed well",
        "proposed",
    ));
    map
}

pub(crate) fn page(
    result: &SiteResult,
    context: ReportContext<'_>,
    map: &Map<'_>,
    existing: Option<&LayoutResult>,
) -> Page {
    let (layout, supply, currency) = (&result.layout, context.supply, &result.currency);
    let mut page = Page::new("Well siting", lead(result, context, existing));
    page.figure("Total cost", money(layout.cost.total, currency));
    page.figure(
        "Cost of one m3",
        format!("{} {currency}", figures(layout.cost_per_m3.unwrap_or(f64::NAN), 3)),
    );
    page.figure("Largest drawdown", format!("{} m", grouped(layout.max_drawdown_m, 2)));
    if let Some(tds) = layout.blended_tds_mg_per_l {
        page.figure("Blended TDS", format!("{} mg/L", grouped(tds, 0)));
    }
    if !context.has_poor_fit() {
        page.figure("Gap to the bound", result.gap.map_or("no bound".to_owned(), percent));
    }
    page.section("Where to drill", html! { (map) });
    page.section(
        "The wells",
        html! { (wells_table(layout, supply)) p { (effects_in_words(layout, supply)) } @if let Some(table) = surface_water_table(layout, supply) { (table) } },
    );

    add_section(&mut page, map);

    let mut layouts = vec![("proposed", layout)];
    layouts.extend(existing.map(|existing| ("existing field", existing)));
    add_uncertainty(&mut page, supply, &layouts);
    let named = result.named_alternatives();
    layouts.extend(named.iter().map(|(name, layout)| (&**name, *layout)));
    let costs = layouts.iter().map(|&(name, layout)| (name.to_owned(), layout.cost));
    page.section("Costs", html! { (cost_bars("Cost by part", currency, costs.collect())) });
    if !named.is_empty() {
        page.section("If the land is not for sale", alternatives(layout, &named, context));
    }
    if !context.has_poor_fit() {
        page.section("How close to the best", convergence(result));
    }
    page.section("Water budget", water_budget(&layout.budget));
    page.assume(siting_assumptions(context.model, supply));
    page
}

fn alternatives(
    best: &LayoutResult,
    others: &[(String, &LayoutResult)],
    context: ReportContext<'_>,
) -> Markup {
    let is_shared = |well: &&WellResult| best.wells.iter().any(|own| own.place() == well.place());
    let row = |(name, other): &(String, &LayoutResult)| {
        vec![
            name.clone(),
            grouped(other.cost.total, 0),
            signed_percent(other.cost.total / best.cost.total - 1.0),
            other.wells.len().to_string(),
            other.wells.iter().filter(is_shared).count().to_string(),
        ]
    };
    let cost = with_unit("Cost", &context.supply.currency);
    html! {
        p { "Each of these keeps every rule, and does without some of the proposed sites. Their \
             wells are in alternatives.csv." }
        (Table::new(["Layout", &cost, "Change", "Wells", "Shared sites"], others.iter().map(row)))
        (small_maps(context.model, context.supply, others, Some(("Proposed well", best))))
    }
}

fn convergence(result: &SiteResult) -> Markup {
    let search = &result.search;
    let (size, word) = money_scale(result.layout.cost.total);
    let edges: Vec<f64> = search
        .history
        .iter()
        .map(|milestone| milestone.flow_solves)
        .chain([search.flow_solves])
        .map(|solves| solves as f64)
        .collect();
    let mut series = vec![Series::steps(
        "Best layout so far",
        Style::Line,
        &edges,
        search.history.iter().map(|milestone| milestone.cost / size),
    )];
    let ends = [0.0, search.flow_solves as f64];
    series.extend(
        result
            .lower_bound
            .map(|bound| Series::steps("Lower bound", Style::Dashed, &ends, [bound / size])),
    );
    // Room above and below, or a gap of a millionth would fill the chart.
    series.push(Series::new(
        "",
        Style::Hidden,
        [0.995, 1.005].map(|share| [0.0, share * result.layout.cost.total / size]),
    ));
    let axes = ["Flow solves".to_owned(), cost_axis("Cost", word, &result.currency)];
    html! {
        p {
            "The search put forward " (counted(search.candidates, "layout")) ", and solved " (grouped(search.flow_solves as f64, 0))
            " in full; the rest were repeats, too dear to matter, or far past a limit. " (result.bound.assumptions)
        }
        (Plot { title: "The search against its bound".to_owned(), axes, series })
    }
}
