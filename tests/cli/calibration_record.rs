//! What later runs say of a calibrated project's fit.

use crate::calibration::{CALIBRATE, assert_warns, observed, twin, write_observed};
use crate::support::*;

const PROBLEMS: &str = r#"[supply]
demand = "300 m3/d"
destination = { x = 501100, y = 4000900 }
existing = "layout.csv"
[wells]
count = 1
[costs]
drilling = [[0, 20000], [100, 30000]]
pipe_per_m = 100
energy_per_m3_per_m = 0.001
[search]
iterations = 2
"#;
const LATER_RUNS: [&str; 7] = [
    "check",
    "simulate",
    "site",
    "compare",
    "export",
    "sensitivity --vary aquifer.conductivity=x0.5",
    "schedule",
];
const SCHEDULE: &str = r#"[schedule]
horizon = "steady"
wells = "candidates.csv"
capacity = "500 m3/d"
demand = "300 m3/d"
"#;

/// With a calibrated project in `fitted`. The observed heads are `offset` from the true ones.
fn calibrated(offset: f64) -> Scratch {
    let (truth, scratch) = ("--set aquifer.conductivity=x2", twin(""));
    let mut heads = observed(&scratch, truth);
    heads.iter_mut().for_each(|(_, head)| *head += offset);
    write_observed(&scratch, &heads);
    scratch.write("layout.csv", "x,y,rate (m3/d)\n501100,4000900,300\n");
    scratch.write("candidates.csv", "x,y\n501100,4000900\n");
    scratch.write("project.toml", scratch.read("project.toml") + PROBLEMS + SCHEDULE);
    scratch.succeed(&format!("{CALIBRATE} --out fitted"));
    scratch
}

/// The summary, page and `result.json` of a later run.
fn later(scratch: &Scratch, run: &str) -> (String, String, serde_json::Value) {
    let (command, options) = run.split_once(' ').unwrap_or((run, ""));
    let arguments = format!("{command} fitted/project.toml {options} --out {command}");
    let summary = scratch.succeed(&arguments).stdout;
    let result = read_json(&scratch.path(&format!("{command}/result.json")));
    (summary, scratch.read(&format!("{command}/report.html")), result)
}

#[test]
fn a_failed_calibration_is_the_first_thing_that_every_later_result_says() {
    let scratch = calibrated(100.0);
    for run in LATER_RUNS {
        let (summary, page, result) = later(&scratch, run);
        assert!(summary.lines().nth(1).unwrap().starts_with("Do not rely"), "{run}: {summary}");
        assert!(page.contains("Do not rely") && page.contains("above the land surface"), "{run}");
        assert!(!summary.contains("could save") && !page.contains("Gap to the bound"), "{run}");
        assert!(result["fit"]["observations"] == 20 && result["fit"]["poor"].is_string());
        assert_warns(&result, "from the calibration: no parameter could match 20 observations");
    }
}

#[test]
fn a_good_fit_is_stated_once_and_raises_no_alarm() {
    let scratch = calibrated(0.0);
    for run in LATER_RUNS {
        let (summary, page, result) = later(&scratch, run);
        for text in [summary, page] {
            assert_eq!(text.matches("calibrated to 20 observed heads").count(), 1, "{run}: {text}");
            assert!(!text.contains("Do not rely"), "{run}");
        }
        assert!(!result["warnings"].to_string().contains("calibrat"), "{}", result["warnings"]);
    }
}

#[test]
fn a_change_to_the_model_after_the_fit_is_named() {
    let scratch = calibrated(0.0);
    for (setting, part) in [
        ("aquifer.conductivity=x1.01", "conductivity"),
        ("aquifer.recharge=x0.9", "recharge"),
        ("aquifer.top=71~m", "geometry"),
        ("aquifer.conductance_factors.rivers=2", "boundary conductances"),
    ] {
        let (summary, _, result) = later(&scratch, &format!("simulate --set {setting}"));
        assert_eq!(list(&result["fit"]["changed"]), [part]);
        assert!(summary.contains("no longer describes it"), "{summary}");
    }
    let (_, _, result) = later(&scratch, "site --set supply.demand=x1.5");
    assert!(list(&result["fit"]["changed"]).is_empty());
}

#[test]
fn a_new_calibration_drops_the_warnings_of_the_old() {
    let scratch = calibrated(100.0);
    write_observed(&scratch, &observed(&scratch, "--set aquifer.conductivity=x2"));
    let result = scratch.result("calibrate fitted/project.toml --observations observed.csv");
    assert!(result["poor"].is_null() && result["fit"].is_null(), "{}", result["poor"]);
    assert!(!scratch.read("out/project.toml").contains("above the land surface"));
    assert!(!result["warnings"].to_string().contains("above the land surface"));
}

#[test]
fn a_project_that_is_named_after_its_file_keeps_that_name() {
    let scratch = twin("--set aquifer.conductivity=x2");
    scratch.write("north.toml", scratch.read("project.toml"));
    scratch.succeed("calibrate north.toml --observations observed.csv --out fitted");
    assert_eq!(later(&scratch, "simulate").2["name"], "north");
}
