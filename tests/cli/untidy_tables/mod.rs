//! What a table's rows, columns, units and codes mean, in text and in workbooks.

mod codes;
mod columns;
mod rows;
mod units;
mod workbooks;

use crate::support::*;

/// [`small_project`], and the heads that its tidy table of wells gives.
struct Site {
    scratch: Scratch,
    tidy: Vec<f64>,
}

impl Site {
    fn new() -> Self {
        let scratch = small_project();
        Self { tidy: scratch.heads("project.toml"), scratch }
    }

    fn with_wells(&self, table: impl AsRef<[u8]>) -> &Self {
        println!("{}", String::from_utf8_lossy(table.as_ref()));
        self.scratch.write("wells.csv", table);
        self
    }

    /// Expects the tidy heads with these options, and gives the warnings.
    #[track_caller]
    fn gives_tidy_heads(&self, options: &str) -> String {
        let run = self.scratch.succeed(&format!("simulate project.toml {options} --out out"));
        assert_same_heads(&raster(&self.scratch.path("out/heads.tif")), &self.tidy, 1e-6);
        warnings_in(&run.stderr)
    }

    /// Expects `check` to pass with these options, and gives the warnings.
    #[track_caller]
    fn warnings(&self, options: &str) -> String {
        warnings_in(&self.scratch.succeed(&format!("check project.toml {options}")).stderr)
    }
}

/// Those that name a table. The small aquifer may have others.
fn warnings_in(stderr: &str) -> String {
    let names_table = |line: &&str| [".csv", ".xls", ".ods"].iter().any(|it| line.contains(it));
    stderr.lines().filter(names_table).collect()
}

/// The option that sets a key.
fn set(key: &str, value: &str) -> String {
    format!("--set {key}={}", value.replace(' ', "~"))
}

/// The option that gives the wells as a message says to.
#[track_caller]
fn remedy_in(message: &str) -> String {
    let keys = message.split('`').find(|span| span.starts_with("{ file"));
    set("aquifer.wells", keys.unwrap_or_else(|| panic!("no remedy in: {message}")))
}

#[track_caller]
fn assert_says(message: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(message.contains(phrase), "no \"{phrase}\" in: {message}");
    }
}
