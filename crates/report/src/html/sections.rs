//! Sections that several pages have.

use maud::{Markup, html};
use project::Supply;

use super::page::Page;
use crate::chart::{BarRow, Bars};
use crate::map::Map;
use crate::results::{BudgetResult, FlowsResult, LayoutResult};
use crate::summary::budget::{by_size, closure_in_words};
use crate::summary::layout::reliability_table;
use crate::text::figures::{counted, figures};

pub(super) fn water_budget(budget: &BudgetResult) -> Markup {
    let row = |(label, flows): (String, FlowsResult)| {
        let sides = [("in", flows.in_m3_per_day), ("out", flows.out_m3_per_day)]
            .into_iter()
            .filter(|(_, flow)| *flow > 0.0);
        let note = sides
            .map(|(side, flow)| format!("{} {side}", figures(flow, 4)))
            .collect::<Vec<_>>()
            .join(", ");
        BarRow { label, values: vec![flows.in_m3_per_day, -flows.out_m3_per_day], note }
    };
    let bars = Bars {
        title: "Flows into and out of the aquifer".to_owned(),
        axis: "Flow into the aquifer (m3/d)".to_owned(),
        parts: ["In", "Out"].map(str::to_owned).to_vec(),
        rows: by_size(budget).into_iter().map(row).collect(),
    };
    html! { p { (closure_in_words(budget)) } (bars) }
}

/// Adds how the named layouts fare, if the project has an ensemble.
pub(super) fn add_uncertainty(page: &mut Page, supply: &Supply, layouts: &[(&str, &LayoutResult)]) {
    let Some(uncertainty) = &supply.uncertainty else { return };
    page.section(
        "Under uncertainty",
        html! {
            p {
                "Reliability is the share of " (counted(uncertainty.checks, "realisation"))
                " in which a layout keeps every rule. They come from " (uncertainty.source())
                ", and no search saw them. The map shows the project's own aquifer."
            }
            (reliability_table(layouts, &supply.currency))
        },
    );
}

/// The cross-section whose line is on a map, if it has one.
pub(super) fn add_section(page: &mut Page, map: &Map<'_>) {
    if let Some(section) = map.section() {
        page.section("Under the ground", html! { (section) });
    }
}
