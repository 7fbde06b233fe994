//! What `calibrate` fits, on a synthetic valley whose true values are known.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::Value;

use crate::reports::assert_page_works;
use crate::support::*;

const COLUMNS: usize = 12;
pub const CALIBRATE: &str = "calibrate project.toml --observations observed.csv";

/// 8 rows of 12 cells of 200 m, which drain to a boundary at 40 m along the first column.
pub fn valley(boundary: &str) -> Scratch {
    let scratch = Scratch::new();
    let header = "ncols 12\nnrows 8\nxllcorner 500000\nyllcorner 4000000\ncellsize 200\n";
    scratch.write("bottom.asc", format!("{header}{}", "0 ".repeat(8 * COLUMNS)));
    write_boundary(&scratch, boundary, 1000.0);
    let project = format!(
        r#"format = 1
[aquifer]
crs = "EPSG:32640"
top = "70 m"
bottom = {{ file = "bottom.asc", unit = "m" }}
conductivity = "20 m/d"
recharge = "1 mm/d"
{boundary} = "boundary.csv"
"#
    );
    scratch.write("project.toml", project);
    scratch
}

fn write_boundary(scratch: &Scratch, boundary: &str, conductance: f64) {
    let (columns, levels) = match boundary {
        "rivers" => ("stage (m),bed (m)", "40,39"),
        "drains" => ("level (m)", "40"),
        _ => ("head (m)", "40"),
    };
    let rows: String = (1..=8).map(|row| format!("{row},1,{levels},{conductance}\n")).collect();
    scratch.write("boundary.csv", format!("row,column,{columns},conductance (m2/d)\n{rows}"));
}

/// The name, row and column of every fifth cell, and its head with these `settings`.
pub fn observed(scratch: &Scratch, settings: &str) -> Vec<(String, f64)> {
    let heads = scratch.heads(&format!("project.toml {settings}")).into_iter().enumerate();
    let place = |cell: usize| format!("P{cell},{},{}", cell / COLUMNS + 1, cell % COLUMNS + 1);
    heads.step_by(5).map(|(cell, head)| (place(cell), head)).collect()
}

pub fn write_observed(scratch: &Scratch, heads: &[(String, f64)]) {
    let rows: String = heads.iter().map(|(place, head)| format!("{place},{head:.3}\n")).collect();
    scratch.write("observed.csv", format!("name,row,column,head (m)\n{rows}"));
}

/// A valley of rivers, with the heads that it has under these `settings`.
pub fn twin(settings: &str) -> Scratch {
    let scratch = valley("rivers");
    write_observed(&scratch, &observed(&scratch, settings));
    scratch
}

#[track_caller]
pub fn factor(result: &Value, name: &str) -> f64 {
    let parameter = list(&result["parameters"]).iter().find(|it| it["name"] == name);
    number(&parameter.unwrap_or_else(|| panic!("{name} is no parameter"))["factor"])
}

#[track_caller]
pub fn assert_warns(result: &Value, phrase: &str) {
    assert!(result["warnings"].to_string().contains(phrase), "{}", result["warnings"]);
}

/// Expects the project in `out` to give the heads that the fit reported, with no warning.
#[track_caller]
fn assert_project_has_the_fit(scratch: &Scratch, result: &Value) {
    assert_eq!(scratch.succeed("simulate out/project.toml --out again --quiet").stderr, "");
    let heads = raster(&scratch.path("again/heads.tif"));
    for (head, reported) in heads.iter().step_by(5).zip(list(&result["observations"])) {
        assert_near(*head, number(&reported["after_m"]), 1e-5);
    }
}

#[test]
fn with_no_settings_a_wrong_conductance_is_found_and_conductivity_left_alone() {
    for boundary in ["rivers", "drains", "general_heads"] {
        let scratch = valley(boundary);
        write_boundary(&scratch, boundary, 200.0);
        write_observed(&scratch, &observed(&scratch, ""));
        write_boundary(&scratch, boundary, 1000.0);
        let result = scratch.result(CALIBRATE);
        assert_near(factor(&result, boundary), 0.2, 0.001);
        assert_eq!(factor(&result, "conductivity"), 1.0);
        assert_project_has_the_fit(&scratch, &result);
    }
}

#[test]
fn a_modflow_model_s_conductance_is_fitted_and_exported() {
    let scratch = twin("--set aquifer.conductance_factors.rivers=0.25");
    scratch.succeed("export project.toml --out model");
    scratch.write("project.toml", "format = 1\n[aquifer]\nmodflow6 = \"model/mfsim.nam\"\n");
    let result = scratch.result(&format!("{CALIBRATE} --set calibration.rivers=multiplier"));
    assert_near(factor(&result, "rivers"), 0.25, 0.001);
    scratch.succeed("export out/project.toml --out fitted");
    let heads = scratch.heads("fitted/mfsim.nam");
    assert_near(heads[0], 40.0 + 480.0 / 250.0, 0.005);
}

#[test]
fn a_second_calibration_builds_on_the_first() {
    let scratch = twin("--set aquifer.conductance_factors.rivers=0.1");
    let bounded = "--set calibration={rivers=\"multiplier\",bounds={rivers=[\"x0.25\",\"x4\"]}}";
    scratch.succeed(&format!("{CALIBRATE} {bounded} --out first"));
    let first = read_json(&scratch.path("first/result.json"));
    assert_near(factor(&first, "rivers"), 0.25, 1e-9);
    assert_warns(&first, "1 parameter ended at a bound: rivers");
    let second = scratch.result("calibrate first/project.toml --observations observed.csv");
    assert_near(factor(&second, "rivers"), 0.4, 0.001);
    assert_project_has_the_fit(&scratch, &second);
}

#[test]
fn bounds_on_conductivity_hold_in_every_cell() {
    let scratch = twin("--set aquifer.conductivity=5~m/d");
    let bounds = "--set calibration.bounds.conductivity=[\"12~m/d\",\"30~m/d\"]";
    let points = "--set calibration.conductivity=pilot_points";
    assert_warns(&scratch.result(&format!("{CALIBRATE} {bounds} {points}")), "at a bound");
    let fitted = raster(&scratch.path("out/conductivity-calibrated.tif"));
    assert!(fitted.iter().all(|value| (12.0 - 1e-9..=30.0).contains(value)), "{fitted:?}");
    assert_near(fitted[3], 12.0, 1e-6);
    scratch.succeed("check out/project.toml");

    let crossed = "--set calibration.bounds.conductivity=[\"30~m/d\",\"12~m/d\"]";
    scratch.refuses(&format!("check project.toml {crossed}"), 2, &["give the least first"]);
    let values = "--set calibration.bounds.rivers=[\"1~m2/d\",\"9~m2/d\"]";
    scratch.refuses(&format!("check project.toml {values}"), 2, &["write a factor"]);
    let unfitted = "--set calibration.bounds.drains=[\"x0.1\",\"x10\"]";
    scratch.refuses(&format!("check project.toml {unfitted}"), 2, &["calibration.drains"]);
}

#[test]
fn a_pump_test_tells_recharge_from_conductivity() {
    // Doubling recharge and every conductance leaves the heads as they were.
    let scratch = twin("");
    let thickness = observed(&scratch, "")[6].1;
    let settings = "--set calibration={conductivity=\"multiplier\",recharge=\"multiplier\",rivers=\"multiplier\"}";
    for test in [
        "k (m/d)\nW,3,7,40".to_owned(),
        format!("transmissivity (m2/d)\nW,3,7,{}", 40.0 * thickness),
    ] {
        scratch.write("tests.csv", format!("name,row,column,{test}\n"));
        let result = scratch
            .result(&format!("{CALIBRATE} {settings} --set calibration.pump_tests=tests.csv"));
        assert_near(factor(&result, "recharge"), 2.0, 0.04);
        assert_near(raster(&scratch.path("out/conductivity-calibrated.tif"))[30], 40.0, 0.2);
        assert_near(number(&result["pump_tests"][0]["ratio"]), 1.0, 0.005);
        scratch.succeed("check out/project.toml");
    }
    assert_warns(&scratch.result(&format!("{CALIBRATE} {settings}")), "cannot tell these apart");

    scratch.write("tests.csv", "name,row,column,k (m/d)\nA,3,7,10\nB,3,7,40\n");
    let result = scratch.result(&format!("{CALIBRATE} --set calibration.pump_tests=tests.csv"));
    assert_warns(&result, "does not keep the value of 2 pump tests");

    scratch.edit("tests.csv", "m/d", "cm/s");
    let checked = scratch.succeed("check project.toml --set calibration.pump_tests=tests.csv");
    assert!(checked.stderr.contains("A (x432), B (x1728); check their unit"), "{}", checked.stderr);
}

#[test]
fn mistyped_heads_are_named_and_do_not_pull_the_fit() {
    let scratch = valley("rivers");
    let mut heads = observed(&scratch, "--set aquifer.conductivity=x2");
    for (index, slip) in [(3, -9.0), (7, 18.0), (16, 9.0)] {
        heads[index].1 += slip;
    }
    write_observed(&scratch, &heads);
    let result = scratch.result(CALIBRATE);
    assert_near(factor(&result, "conductivity"), 2.0, 0.01);
    assert_warns(&result, "P35 (far out of line");
    assert!(result["poor"].is_null(), "{}", result["poor"]);
    assert_page_works(&scratch, true);
    let squares = "--set calibration={conductivity=\"multiplier\",loss=\"squares\"}";
    assert!(factor(&scratch.result(&format!("{CALIBRATE} {squares}")), "conductivity") < 1.5);
}

#[test]
fn a_fit_goes_up_to_where_the_river_parts_from_the_water_table() {
    // Wells take 4,000 m3/d. The river gives at most 800, so under 3,200 m3/d of the 3,840 of
    // recharge, the heads collapse. The observed ones lie beyond what it can reach before that.
    let scratch = valley("rivers");
    write_boundary(&scratch, "rivers", 100.0);
    scratch.write("wells.csv", "row,column,rate (m3/d)\n2,8,2000\n7,8,2000\n");
    scratch.write("project.toml", scratch.read("project.toml") + "wells = \"wells.csv\"\n");
    let mut heads = observed(&scratch, "");
    heads.iter_mut().for_each(|(_, head)| *head -= 5.0);
    write_observed(&scratch, &heads);
    let result = scratch.result(&format!("{CALIBRATE} --set calibration.recharge=multiplier"));
    assert_near(factor(&result, "recharge"), 3200.0 / 3840.0, 0.01);
    assert!(number(&result["rmse_after_m"]) < 4.0, "{}", result["rmse_after_m"]);
}

#[test]
fn the_choice_is_the_same_on_any_number_of_threads() {
    let scratch = twin("--set aquifer.conductivity=x2 --set aquifer.recharge=x0.7");
    let [one, three] =
        [1, 3].map(|count| scratch.result(&format!("{CALIBRATE} --threads {count}")));
    for key in ["candidates", "parameters", "observations"] {
        assert_eq!(one[key], three[key]);
    }
}

#[test]
fn a_stopped_fit_keeps_its_best_so_far_and_says_what_it_lacks() {
    let scratch = twin("--set aquifer.conductivity=x8");
    let mut project = wellfield::open(scratch.path("project.toml")).unwrap();
    let stop = Arc::new(AtomicBool::new(false));
    let asked = stop.clone();
    project.set("calibration.conductivity", "multiplier").unwrap();
    project.stop_when(move || asked.load(Ordering::SeqCst));
    project.on_progress(move |progress| {
        stop.fetch_or(progress.detail.contains("RMS error"), Ordering::SeqCst);
    });
    project.set_threads(1).unwrap();
    let fit = project.calibrate(scratch.path("observed.csv")).unwrap();
    assert!(fit.rmse_after_m < 0.8 * fit.rmse_before_m && fit.rmse_after_m > 0.01);
    assert!(fit.summary().contains("It lacks the rest of the fit"), "{}", fit.summary());
    fit.write(scratch.path("out")).unwrap();
    let result = read_json(&scratch.path("out/result.json"));
    assert!(result["finished"] == false && result["ending"] == "stopped");
    assert!(result["missing"].to_string().contains("held-out wells"));
    let later = scratch.succeed("simulate out/project.toml --out later").stdout;
    assert!(later.contains("it was stopped before it had ended"), "{later}");
}

#[test]
fn a_lake_s_leakance_is_fitted_apart_from_other_general_heads() {
    let scratch = valley("general_heads");
    let ring =
        "[501430,4000450],[501950,4000450],[501950,4001130],[501430,4001130],[501430,4000450]";
    let crs = r#""crs":{"type":"name","properties":{"name":"EPSG:32640"}}"#;
    let lake = format!(
        r#"{{"type":"Feature","properties":{{"stage (m)":41}},"geometry":{{"type":"Polygon","coordinates":[[{ring}]]}}}}"#
    );
    scratch.write(
        "lake.geojson",
        format!(r#"{{"type":"FeatureCollection",{crs},"features":[{lake}]}}"#),
    );
    let lakes = "lakes = { file = \"lake.geojson\", leakance = \"0.02 1/d\" }\n";
    scratch.write("project.toml", scratch.read("project.toml") + lakes);
    write_observed(&scratch, &observed(&scratch, "--set aquifer.lakes.leakance=0.002~1/d"));
    let result = scratch.result(CALIBRATE);
    assert_near(factor(&result, "lakes"), 0.1, 0.001);
    assert_eq!([factor(&result, "general_heads"), factor(&result, "conductivity")], [1.0; 2]);
    assert_project_has_the_fit(&scratch, &result);
}

#[test]
fn a_riverbed_is_fitted_by_zones() {
    let scratch = valley("rivers");
    let grid = scratch.read("bottom.asc").replace(&"0 ".repeat(8 * COLUMNS), "");
    let halves = |north: &str, south: &str| {
        grid.clone() + &north.repeat(4 * COLUMNS) + &south.repeat(4 * COLUMNS)
    };
    scratch.write("zones.asc", halves("1 ", "2 "));
    scratch.write("truth.asc", halves("0.1 ", "0.5 "));
    let truth = "--set aquifer.conductance_factors.rivers={file=\"truth.asc\"}";
    write_observed(&scratch, &observed(&scratch, truth));
    let zones = "--set calibration.rivers={zones={file=\"zones.asc\"}}";
    let result = scratch.result(&format!("{CALIBRATE} {zones}"));
    assert_near(factor(&result, "rivers zone 1"), 0.1, 0.002);
    assert_near(factor(&result, "rivers zone 2"), 0.5, 0.005);
    assert_project_has_the_fit(&scratch, &result);
}
