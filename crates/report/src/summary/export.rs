//! The summary of `export`.

use crate::results::ExportResult;

pub(crate) fn lead(result: &ExportResult) -> [&'static str; 2] {
    if result.sources.is_empty() {
        [
            "This folder holds a MODFLOW 6 model that runs as it is.",
            "Run mf6 in it; the heads are saved in model.hds.",
        ]
    } else {
        [
            "This folder holds a copy of the MODFLOW 6 model, with the layout's wells if one was given.",
            "Run mf6 in it; the heads are saved in the file that its output control names.",
        ]
    }
}

impl ExportResult {
    /// The text for a terminal.
    pub fn summary(&self) -> String {
        lead(self).join(" ") + "\n"
    }
}
