//! Runs the real binary in a scratch folder.

#![allow(dead_code, reason = "each test binary uses its own part of this")]

pub mod lanes;
pub mod modflow;
pub mod workbooks;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Scratch(tempfile::TempDir);

pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a built-in example as `project.toml`.
    pub fn with_example(name: &str) -> Self {
        let scratch = Self::new();
        scratch.succeed(&format!("example {name} ."));
        scratch
    }

    /// With copies of the files in a folder.
    pub fn with_copy_of(folder: &Path) -> Self {
        let scratch = Self::new();
        for entry in
            std::fs::read_dir(folder).unwrap().flatten().filter(|entry| entry.path().is_file())
        {
            scratch
                .write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn edit(&self, name: &str, from: &str, to: &str) {
        let text = self.read(name);
        assert!(text.contains(from), "{name} does not hold {from}");
        self.write(name, text.replacen(from, to, 1));
    }

    /// Arguments are split at spaces; a `~` stands for a space inside one.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .args(arguments.split_whitespace().map(|word| word.replace('~', " ")));
        command
    }

    pub fn wellfield(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_wellfield"), arguments)
    }

    pub fn run(&self, arguments: &str) -> Finished {
        let output = self.wellfield(arguments).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Finished {
            status: output.status.code().unwrap(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Finished {
        let finished = self.run(arguments);
        assert_eq!(finished.status, 0, "{arguments}: {}", finished.stderr);
        finished
    }

    /// Runs another program, such as one of GDAL's, and gives what it printed.
    #[track_caller]
    pub fn tool(&self, program: &str, arguments: &str) -> String {
        let output = self
            .command(program, arguments)
            .output()
            .unwrap_or_else(|error| panic!("{program}: {error}"));
        assert!(
            output.status.success(),
            "{program} {arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Runs a command into the folder `out`, and gives its `result.json`.
    #[track_caller]
    pub fn result(&self, arguments: &str) -> Value {
        self.succeed(&format!("{arguments} --out out"));
        read_json(&self.path("out/result.json"))
    }

    /// Expects this exit status, and a message with all these phrases.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, status: i32, phrases: &[&str]) {
        let finished = self.run(arguments);
        assert_eq!(finished.status, status, "{arguments}: {}", finished.stderr);
        for phrase in phrases {
            assert!(
                finished.stderr.contains(phrase),
                "{arguments}: no \"{phrase}\" in: {}",
                finished.stderr
            );
        }
    }

    /// The heads that `simulate` gives with these arguments.
    #[track_caller]
    pub fn heads(&self, arguments: &str) -> Vec<f64> {
        let result = self.result(&format!("simulate {arguments}"));
        assert!(
            number(&result["budget"]["discrepancy_percent"]).abs() < 1e-3,
            "{}",
            result["budget"]
        );
        raster(&self.path("out/heads.tif"))
    }
}

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// The rows of a CSV file under its header.
pub fn read_csv(path: &Path) -> Vec<Vec<String>> {
    let records = csv::Reader::from_path(path).unwrap().into_records();
    records.map(|record| record.unwrap().iter().map(str::to_owned).collect()).collect()
}

pub fn raster(path: &Path) -> Vec<f64> {
    gis::Raster::read(path, None, None).unwrap().values().to_vec()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

pub fn total(layout: &Value) -> f64 {
    number(&layout["cost"]["total"])
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn assert_same_heads(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (cell, (found, expected)) in found.iter().zip(expected).enumerate() {
        let same = (found - expected).abs() <= tolerance || (found.is_nan() && expected.is_nan());
        assert!(same, "cell {cell}: {found} for {expected}");
    }
}

/// Heads with and without the existing field, and that field's price, against a reference folder.
pub fn assert_matches_reference(scratch: &Scratch, reference: &Path, tolerance: f64) {
    for (layout, heads) in
        [("", "heads.tif"), ("--layout existing-wells.csv", "heads-existing.tif")]
    {
        assert_same_heads(
            &scratch.heads(&format!("project.toml {layout}")),
            &raster(&reference.join(heads)),
            tolerance,
        );
    }
    let (found, expected) = (
        &scratch.result("compare project.toml")["layouts"][0],
        &read_json(&reference.join("expected.json"))["existing"],
    );
    assert_eq!(
        (&found["name"], &found["broken_rules"]),
        (&"existing".into(), &expected["broken_rules"])
    );
    for (part, cost) in expected["cost"].as_object().unwrap() {
        assert_near(number(&found["cost"][part]) / number(cost), 1.0, 1e-5);
    }
    assert_eq!(list(&found["wells"]).len(), list(&expected["wells"]).len());
    for (found, expected) in list(&found["wells"]).iter().zip(list(&expected["wells"])) {
        for (key, tolerance) in [
            ("x", 1e-6),
            ("y", 1e-6),
            ("rate_m3_per_year", 0.01),
            ("drawdown_m", 2e-4),
            ("tds_mg_per_l", 0.01),
        ] {
            assert_near(number(&found[key]), number(&expected[key]), tolerance);
        }
    }
}

/// A synthetic aquifer of 3 rows and 4 columns of 100 m in UTM zone 40 N, with no symmetry.
pub fn small_project() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("bottom.asc", ascii_grid("1 2 3 4\n5 6 7 8\n9 10 11 -9999"));
    scratch.tool("gdal_translate", "-q -a_srs EPSG:32640 bottom.asc bottom.tif");
    scratch.write("heads.csv", "x,y,head (m)\n500050,4000250,40\n");
    scratch.write(
        "wells.csv",
        "name,x,y,rate (m3/d)\nA,500250,4000150,120.5\nB,500150,4000050,1250\n",
    );
    scratch.write(
        "project.toml",
        r#"format = 1
[aquifer]
top = "50 m"
bottom = { file = "bottom.tif", unit = "m" }
conductivity = "20 m/d"
recharge = "1 mm/d"
fixed_heads = "heads.csv"
wells = "wells.csv"
"#,
    );
    scratch
}

/// [`small_project`], with a demand that one well can meet.
pub fn small_siting_project() -> Scratch {
    let scratch = small_project();
    let sections = r#"[supply]
demand = "300 m3/d"
destination = { x = 500390, y = 4000110 }
[costs]
drilling = [[0, 20000], [100, 30000]]
pipe_per_m = 100
energy_per_m3_per_m = 0.001
[search]
iterations = 5
"#;
    scratch.write("project.toml", scratch.read("project.toml") + sections);
    scratch
}

/// Values on the grid of [`small_project`].
pub fn ascii_grid(values: &str) -> String {
    format!(
        "ncols 4\nnrows 3\nxllcorner 500000\nyllcorner 4000000\ncellsize 100\nNODATA_value -9999\n{values}\n"
    )
}
