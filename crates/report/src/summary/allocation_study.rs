//! The summary of `sensitivity` on an allocation.

use super::allocate::{amount, measure, totals};
use crate::results::{AllocateResult, AllocationStudy, Case};
use crate::text::figures::{counted, grouped};
use crate::text::table::Table;

/// The totals that fit a terminal.
const TOTALS_IN_SUMMARY: usize = 3;

impl AllocationStudy {
    /// The text for a terminal.
    pub fn summary(&self) -> String {
        let mut labels = total_labels(self);
        labels.truncate(TOTALS_IN_SUMMARY);
        format!("{}\n\n{}", lead(self).join("\n"), table(self, &labels))
    }
}

/// The answer in a few sentences.
pub(crate) fn lead(study: &AllocationStudy) -> Vec<String> {
    let feasible = study.cases.iter().filter(|case| status(case) == "solved").count();
    let is_finished = |case: &&Case<_>| !matches!(case.status, "unfinished" | "stopped");
    let finished = study.cases.iter().filter(is_finished).count();
    let noun = if finished < study.cases.len() { "finished case" } else { "case" };
    let mut lead = vec![format!(
        "Of {}, {feasible} found a plan that keeps every limit.",
        counted(finished, noun)
    )];
    lead.extend(study.base.result.iter().map(|base| {
        let (name, _) = measure(base, &base.objective_kind);
        format!("In the base case the {name} is {}.", amount(base, base.plan.objective))
    }));
    lead
}

/// Each case, with the totals that have these `labels`.
pub(crate) fn table(study: &AllocationStudy, labels: &[String]) -> Table {
    let headers =
        ["Case", "Status", "Objective"].into_iter().chain(labels.iter().map(String::as_str));
    Table::new(headers, study.all().map(|case| row(case, labels)))
}

fn row(case: &Case<AllocateResult>, labels: &[String]) -> Vec<String> {
    // The keys of a grid are the same in every row, and too long to repeat.
    let label = if case.varied.len() > 1 { case.value.clone() } else { case.label() };
    let objective = case.result.as_ref().map(|result| amount(result, result.plan.objective));
    let mut row = vec![label, status(case).to_owned(), objective.unwrap_or_default()];
    let totals = totals_of(case, labels).into_iter();
    row.extend(totals.map(|total| total.map_or(String::new(), |total| grouped(total, 2))));
    row
}

/// The names of the totals, which are those of the first case that has any.
pub(crate) fn total_labels(study: &AllocationStudy) -> Vec<String> {
    let first = study.all().find_map(|case| case.result.as_ref());
    first.iter().flat_map(|result| totals(result, &result.plan)).map(|(label, _)| label).collect()
}

pub(crate) fn totals_of(case: &Case<AllocateResult>, labels: &[String]) -> Vec<Option<f64>> {
    let totals: Vec<_> =
        case.result.iter().flat_map(|result| totals(result, &result.plan)).collect();
    labels
        .iter()
        .map(|label| totals.iter().find(|total| total.0 == *label).map(|total| total.1))
        .collect()
}

pub(crate) fn status(case: &Case<AllocateResult>) -> &'static str {
    if case.result.as_ref().is_some_and(|result| !result.plan.feasible) {
        "breaks a limit"
    } else {
        case.status
    }
}
