//! The summary of `sensitivity` on a siting project.

use project::Supply;

use crate::results::{Case, SensitivityResult, SiteResult, UnchangedLayout, VariedCase};
use crate::text::figures::{counted, grouped, money, percent, signed_percent, with_unit};
use crate::text::table::Table;

impl SensitivityResult {
    /// The text for a terminal.
    pub fn summary(&self, supply: &Supply) -> String {
        let footnotes: String = footnotes(self).iter().map(|note| format!("{note}\n")).collect();
        format!(
            "{}\n\n{}{footnotes}",
            lead(self, &supply.currency).join("\n"),
            table(self, &supply.currency)
        )
    }
}

/// The answer in a few sentences.
pub(crate) fn lead(study: &SensitivityResult, currency: &str) -> Vec<String> {
    let changes = study.cases.iter().filter_map(|varied| Some((varied, varied.cost_change?)));
    let mut lead = Vec::new();
    if let Some((varied, change)) = changes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
        lead.push(format!(
            "The cost moves most with {}: by {}.",
            varied.case.label(),
            signed_percent(change)
        ));
    }
    lead.push(match &study.base.result {
        Some(base) => format!(
            "The base case costs {} with {}.",
            money(base.layout.cost.total, currency),
            counted(base.layout.wells.len(), "well")
        ),
        None => format!("The base case is {}.", study.base.status),
    });
    let count =
        |holds: fn(&VariedCase) -> bool| study.cases.iter().filter(|varied| holds(varied)).count();
    let of_all = |count: usize| format!("{count} of {}", counted(study.cases.len(), "case"));
    let priced = count(|varied| varied.base_layout.is_some());
    if study.base.result.is_some() && priced > 0 {
        let kept = count(|varied| varied.base_layout.as_ref().is_some_and(|base| base.feasible));
        let among = if priced == study.cases.len() {
            of_all(kept)
        } else {
            format!("{kept} of the {} that it was priced in", counted(priced, "case"))
        };
        lead.push(format!("Left unchanged, the base layout would keep every rule in {among}."));
    }
    if let doubtful @ 1.. = count(|varied| varied.change_is_within_gap == Some(true)) {
        lead.push(format!(
            "In {} the difference is smaller than the gap, and so proves nothing.",
            of_all(doubtful)
        ));
    }
    if let infeasible @ 1.. = count(|varied| varied.case.status == "infeasible") {
        lead.push(format!("No feasible layout was found in {}.", of_all(infeasible)));
    }
    if let unsolvable @ 1.. = count(|varied| varied.case.status == "unsolvable") {
        lead.push(format!("{} could not be run.", of_all(unsolvable)));
    }
    lead
}

pub(crate) fn table(study: &SensitivityResult, currency: &str) -> Table {
    Table::new(
        [
            "Case",
            &with_unit("Cost", currency),
            "Change",
            "Wells",
            "Gap",
            "Sites moved (m)",
            "Base layout",
        ],
        study.all().map(|(case, varied)| row(case, varied)),
    )
}

fn row(case: &Case<SiteResult>, varied: Option<&VariedCase>) -> Vec<String> {
    let own = |cell: fn(&SiteResult) -> String| case.result.as_ref().map_or("–".to_owned(), cell);
    vec![
        match &case.result {
            Some(result) if result.finished => case.label(),
            Some(_) => format!("{} (unfinished)", case.label()),
            None => format!("{} ({})", case.label(), case.status),
        },
        own(|result| grouped(result.layout.cost.total, 0)),
        varied.and_then(marked_change).unwrap_or_default(),
        own(|result| result.layout.wells.len().to_string()),
        own(|result| result.gap.map_or("–".to_owned(), percent)),
        varied
            .and_then(|varied| varied.mean_shift_m)
            .map_or(String::new(), |shift| grouped(shift, 0)),
        varied
            .and_then(|varied| varied.base_layout.as_ref())
            .map_or(String::new(), unchanged_in_words),
    ]
}

/// The change in cost, with the marks of its [`footnotes`].
fn marked_change(varied: &VariedCase) -> Option<String> {
    let within_gap = if varied.change_is_within_gap == Some(true) { " *" } else { "" };
    let other_base = if varied.compared_with == "base" { "" } else { " †" };
    Some(signed_percent(varied.cost_change?) + within_gap + other_base)
}

fn unchanged_in_words(layout: &UnchangedLayout) -> String {
    let rules = match &layout.uncertainty {
        Some(found) => format!("{} reliable", percent(found.reliability)),
        None if layout.feasible => "feasible".to_owned(),
        None => format!("breaks {}", layout.broken_rules.join(", ")),
    };
    let mean_cost = layout.uncertainty.as_ref().and_then(|found| found.cost_mean);
    format!("{rules}, {}", grouped(mean_cost.unwrap_or(layout.cost.total), 0))
}

pub(crate) fn footnotes(study: &SensitivityResult) -> Vec<String> {
    let doubtful = study.cases.iter().any(|varied| varied.change_is_within_gap == Some(true));
    let other = study.cases.iter().find(|varied| varied.compared_with != "base");
    let marks = [
        doubtful.then(|| "* Smaller than the gap, so it proves nothing.".to_owned()),
        other.map(|varied| {
            format!(
                "† The number of wells is left free, so this is compared with {}.",
                varied.compared_with
            )
        }),
    ];
    marks.into_iter().flatten().chain(study.all().filter_map(|(case, _)| case.reason())).collect()
}
