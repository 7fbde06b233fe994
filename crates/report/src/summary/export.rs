//! The summary of `export`.

use crate::results::{DrawdownModel, ExportResult};

/// The most changed files that a terminal is told of.
const MOST_CHANGES: usize = 8;

pub(crate) fn lead(result: &ExportResult) -> Vec<String> {
    let what = match result.changes.as_deref() {
        None => "a MODFLOW 6 model that runs as it is",
        Some([]) => "a copy of the MODFLOW 6 model, unchanged",
        Some(_) => "a copy of the MODFLOW 6 model, with the changes below",
    };
    let drawdowns = result.drawdown_model.iter().map(|DrawdownModel { folder, period, well_heads }| {
        format!(
            "To confirm drawdowns, run mf6 in {folder}/. That is the steady state of period {period} \
             at a tight closure, first without the wells and then with them, and {well_heads} has \
             both heads in each well's cell, in the model's unit."
        )
    });
    let has_levels = result.drawdown_model.is_some()
        && result.files.iter().any(|file| file.ends_with("wellfield.maw.obs"));
    let levels = has_levels.then(|| {
        "For a well in several layers that is its deepest cell, and well-levels.csv has its level \
         while it pumps."
            .to_owned()
    });
    let run = format!("Run mf6 in it; the heads are saved in {}.", result.heads_file);
    [format!("This folder holds {what}."), run].into_iter().chain(drawdowns).chain(levels).collect()
}

impl ExportResult {
    /// The text for a terminal.
    pub fn summary(&self) -> String {
        let changes = self.changes.as_deref().unwrap_or_default();
        let more = changes.len().checked_sub(MOST_CHANGES).filter(|&more| more > 0);
        let lines = (changes.iter().take(MOST_CHANGES).cloned())
            .chain(more.map(|more| format!("and {more} more, which report.html lists")));
        lead(self).join(" ") + "\n" + &String::from_iter(lines.map(|line| format!("  {line}\n")))
    }
}
