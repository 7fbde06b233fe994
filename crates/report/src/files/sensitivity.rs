//! The files of `sensitivity`.

use std::io;

use project::{Model, Supply};

use super::formats::csv::{Csv, Field, csv_file, flag, number, text};
use super::formats::json::result_file;
use super::formats::page_file;
use super::output::Output;
use crate::error::Error;
use crate::html;
use crate::results::{AllocationStudy, Case, Run, SensitivityResult, SiteResult, VariedCase};
use crate::summary::allocation_study::{status, total_labels, totals_of};

impl SensitivityResult {
    /// The files that `sensitivity` writes.
    pub const FILES: &[&str] = &["cases.csv", "report.html", "result.json"];

    /// Writes the [files](Self::FILES), and gives the summary.
    pub fn write(
        &self,
        output: &Output,
        run: &Run,
        model: &Model,
        supply: &Supply,
    ) -> Result<String, Error> {
        output.write(vec![
            csv_file("cases.csv", |csv| siting_cases(self, csv)),
            page_file(run, || html::sensitivity::page(self, model, supply)),
            result_file(run, self),
        ])?;
        Ok(self.summary(supply))
    }
}

impl AllocationStudy {
    /// Writes the same [files](SensitivityResult::FILES) as a study on siting, and gives the summary.
    pub fn write(&self, output: &Output, run: &Run) -> Result<String, Error> {
        output.write(vec![
            csv_file("cases.csv", |csv| allocation_cases(self, csv)),
            page_file(run, || html::allocation_study::page(self)),
            result_file(run, self),
        ])?;
        Ok(self.summary())
    }
}

fn siting_cases(study: &SensitivityResult, csv: &mut Csv) -> io::Result<()> {
    csv.row(siting_row(&study.base, None).into_iter().map(|(header, _)| text(header)))?;
    study.all().try_for_each(|(case, varied)| {
        csv.row(siting_row(case, varied).into_iter().map(|(_, field)| field))
    })
}

/// Each field with its header.
fn siting_row<'a>(
    case: &'a Case<SiteResult>,
    varied: Option<&'a VariedCase>,
) -> Vec<(&'static str, Field<'a>)> {
    let layout = case.result.as_ref().map(|result| &result.layout);
    let cost = layout.map(|layout| layout.cost);
    let base = varied.and_then(|varied| varied.base_layout.as_ref());
    let [reliability, base_reliability] =
        [layout.map(|layout| &layout.uncertainty), base.map(|base| &base.uncertainty)]
            .map(|found| Some(found?.as_ref()?.reliability));
    vec![
        ("key", text(if case.key.is_empty() { "base" } else { &case.key })),
        ("value", text(&case.value)),
        ("status", text(case.status)),
        ("total cost", number(cost.map(|cost| cost.total))),
        ("drilling", number(cost.map(|cost| cost.drilling))),
        ("energy", number(cost.map(|cost| cost.energy))),
        ("transfer", number(cost.map(|cost| cost.transfer))),
        ("treatment", number(cost.map(|cost| cost.treatment))),
        ("wells", number(layout.map(|layout| layout.wells.len() as f64))),
        ("gap", number(case.result.as_ref().and_then(|result| result.gap))),
        ("compared with", text(varied.map_or("", |varied| &varied.compared_with))),
        ("cost change", number(varied.and_then(|varied| varied.cost_change))),
        ("change is within gap", flag(varied.and_then(|varied| varied.change_is_within_gap))),
        ("mean shift (m)", number(varied.and_then(|varied| varied.mean_shift_m))),
        ("largest shift (m)", number(varied.and_then(|varied| varied.largest_shift_m))),
        ("base layout feasible", flag(base.map(|base| base.feasible))),
        ("base layout cost", number(base.map(|base| base.cost.total))),
        ("reliability", number(reliability)),
        ("base layout reliability", number(base_reliability)),
        ("reason", text(case.unsolved.as_ref().map_or("", |unsolved| &unsolved.reason))),
        ("finished", flag(case.result.as_ref().map(|result| result.finished))),
    ]
}

fn allocation_cases(study: &AllocationStudy, csv: &mut Csv) -> io::Result<()> {
    let labels = total_labels(study);
    let headers = ["key", "value", "status", "objective", "standard policy"].into_iter();
    csv.row(headers.chain(labels.iter().map(String::as_str)).map(text))?;
    for case in study.all() {
        let objectives = [
            case.result.as_ref().map(|result| result.plan.objective),
            case.result.as_ref().map(|result| result.standard_policy.objective),
        ];
        let numbers = objectives.into_iter().chain(totals_of(case, &labels));
        for word in [&case.key, &case.value, status(case)] {
            csv.push(text(word))?;
        }
        csv.row(numbers.map(number))?;
    }
    Ok(())
}
