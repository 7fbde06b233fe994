//! The files of `check`.

use project::Project;
use serde_json::json;

use super::formats::json::result_file;
use super::formats::page_file;
use super::output::Output;
use crate::error::Error;
use crate::html;
use crate::results::{CheckResult, Run};

impl CheckResult {
    /// The files that `check` writes when it is given a folder.
    pub const FILES: &[&str] = &["report.html", "result.json"];

    /// Writes the page of maps of the `project` that was checked.
    pub fn write(&self, output: &Output, run: &Run, project: &Project) -> Result<(), Error> {
        // The name, the files, the warnings and the notes are in every command's result.
        let Self { model, siting, schedule, allocation, flows, inputs, columns, .. } = self;
        let own = json!({
            "model": model, "siting": siting, "schedule": schedule, "allocation": allocation,
            "flows": flows, "inputs": inputs, "columns": columns,
        });
        output.write(vec![
            page_file(run, || html::check::page(self, project)),
            result_file(run, &own),
        ])
    }
}
