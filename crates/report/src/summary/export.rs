//! The summary of `export`.

use crate::results::{Converted, DrawdownModel, ExportResult, HeadChange};

/// The most changed files that a terminal is told of.
const MOST_CHANGES: usize = 8;

pub(crate) fn lead(result: &ExportResult) -> Vec<String> {
    let ExportResult { program, name_file, heads_file, .. } = result;
    let what = match result.changes.as_deref() {
        None if result.conversion.is_some() => format!("the model, written anew for {program}"),
        None => format!("a {program} model that runs as it is"),
        Some([]) => format!("a copy of the {program} model, unchanged"),
        Some(_) => format!("a copy of the {program} model, with the changes below"),
    };
    let drawdowns = result.drawdown_model.iter().map(|DrawdownModel { folder, period, well_heads, runs }| {
        let steady = format!("the steady state of period {period} at a tight closure");
        match &runs[..] {
            [[first, before], [second, after]] => format!(
                "To confirm drawdowns, run it on {first} and on {second} in {folder}/. Those end with \
                 {steady}, without the wells and with them, and {before} and {after} have the head in \
                 each well's cell, in the model's unit."
            ),
            _ => format!(
                "To confirm drawdowns, run mf6 in {folder}/. That is {steady}, first without the wells and \
                 then with them, and {well_heads} has both heads in each well's cell, in the model's unit."
            ),
        }
    });
    let has_levels = result.drawdown_model.is_some()
        && result.files.iter().any(|file| file.ends_with("wellfield.maw.obs"));
    let levels = has_levels.then(|| {
        "For a well in several layers that is its deepest cell, and well-levels.csv has its level \
         while it pumps."
            .to_owned()
    });
    let run = if program == "MODFLOW 6" {
        "mf6 in it".to_owned()
    } else {
        format!("{program} on {name_file} in it")
    };
    let first = [
        format!("This folder holds {what}."),
        format!("Run {run}; the heads are saved in {heads_file}."),
    ];
    first
        .into_iter()
        .chain(drawdowns)
        .chain(levels)
        .chain(result.conversion.iter().flat_map(moved))
        .collect()
}

fn moved(Converted { from, head_change, differences, .. }: &Converted) -> Vec<String> {
    let mut sentences = Vec::new();
    if let Some(HeadChange {
        largest_m, rms_m, period, layer, row, column, cells_dry_in_one, ..
    }) = head_change
    {
        sentences.push(format!(
            "Solved here, its heads differ from those of the {from} model by up to {largest_m:.4} m (period \
             {period}, layer {layer}, row {row}, column {column}), and by {rms_m:.4} m as a root mean square."
        ));
        sentences.extend(
            (*cells_dry_in_one > 0).then(|| {
                format!("Up to {cells_dry_in_one} cell(s) are dry in only one of the two.")
            }),
        );
    }
    sentences.extend(
        (!differences.is_empty()).then(|| "What differs in MODFLOW 6 is below.".to_owned()),
    );
    sentences
}

/// What differs from the user's own model.
pub(crate) fn changes(result: &ExportResult) -> &[String] {
    let converted = result.conversion.as_ref().map(|conversion| &conversion.differences[..]);
    result.changes.as_deref().or(converted).unwrap_or_default()
}

impl ExportResult {
    /// The text for a terminal.
    pub fn summary(&self) -> String {
        let changes = changes(self);
        let more = changes.len().checked_sub(MOST_CHANGES).filter(|&more| more > 0);
        let lines = (changes.iter().take(MOST_CHANGES).cloned())
            .chain(more.map(|more| format!("and {more} more, which report.html lists")));
        lead(self).join(" ") + "\n" + &String::from_iter(lines.map(|line| format!("  {line}\n")))
    }
}
