//! Twin experiments and ensembles on layers, polygons, streams and lakes.

use serde_json::Value;

use crate::layers::{basin, heads};
use crate::modflow_packages::{polygons, valley};
use crate::support::*;

/// Every head of a grid with so many cells in a layer, whose `places` are columns and their values.
fn observe(scratch: &Scratch, heads: &[f64], columns: &str, places: &[String]) {
    let row = |(cell, head): (usize, &f64)| {
        format!("{},{},{head}\n", places[cell % places.len()], cell / places.len() + 1)
    };
    let rows: String = heads.iter().enumerate().filter(|it| it.1.is_finite()).map(row).collect();
    scratch.write("seen.csv", format!("{columns},layer,head (m)\n{rows}"));
}

fn rows_and_columns(rows: usize, columns: usize) -> Vec<String> {
    (0..rows * columns).map(|at| format!("{},{}", at / columns + 1, at % columns + 1)).collect()
}

/// Fits, and checks that the written project and its export have the `truth`'s heads.
#[track_caller]
fn recover(
    scratch: &Scratch,
    project: &str,
    fitted: &str,
    truth: &[f64],
    factors: &[(&str, f64)],
) -> Value {
    let settings =
        format!("calibration={{held_out=0,head_error='0.0001~m',loss='squares',{fitted}}}");
    scratch.succeed(&format!(
        "calibrate {project} --observations seen.csv --set {settings} --out fit"
    ));
    let result = read_json(&scratch.path("fit/result.json"));
    assert_eq!(list(&result["parameters"]).len(), factors.len());
    for (found, (name, factor)) in list(&result["parameters"]).iter().zip(factors) {
        assert_eq!(found["name"], *name);
        assert_near(number(&found["factor"]) / factor, 1.0, 0.01);
    }
    assert!(!scratch.succeed("check fit/project.toml").stderr.contains("has been changed"));
    scratch.succeed("export fit/project.toml --out copy");
    for written in ["fit/project.toml", "copy/mfsim.nam"] {
        assert_same_heads(&heads(scratch, written), truth, 1e-3);
    }
    result
}

#[test]
fn the_conductivities_of_layers_are_recovered() {
    let scratch = basin();
    scratch.write("wells.csv", "x,y,layer,rate (m3/d)\n500250,4000150,3,120\n500150,4000050,1,250");
    scratch.edit("project.toml", "{ edge = \"west\",", "{ edge = \"west\", layers = 3,");
    let truth = heads(
        &scratch,
        "project.toml --set aquifer.layers.3.conductivity=x0.4 --set aquifer.layers.3.vertical_conductivity=x2.5 \
         --set aquifer.layers.2.vertical_conductivity=x3",
    );
    observe(&scratch, &truth, "row,column", &rows_and_columns(3, 4));
    let fitted = "conductivity={layers=[1,3]},vertical_conductivity={layers=2}";
    let factors = [
        ("conductivity in layer 1", 1.0),
        ("conductivity in layer 3", 0.4),
        ("vertical_conductivity in layer 2", 3.0),
    ];
    recover(&scratch, "project.toml", fitted, &truth, &factors);
    let changed = scratch
        .succeed("check fit/project.toml --set aquifer.layers.clay.vertical_conductivity=x2");
    assert!(changed.stderr.contains("calibrated (vertical conductivity)"), "{}", changed.stderr);
}

#[test]
fn a_fit_keeps_the_shares_of_layers_and_a_second_one_updates_them() {
    let scratch = basin();
    let truth = heads(
        &scratch,
        "project.toml --set aquifer.layers.3.conductivity=x0.2 --set aquifer.layers.3.vertical_conductivity=x5",
    );
    observe(&scratch, &truth, "row,column", &rows_and_columns(3, 4));
    let fit = |project: &str, out: &str| {
        let settings = "calibration={held_out=0,loss='squares',conductivity={layers=3}}";
        let finished = scratch.succeed(&format!(
            "calibrate {project} --observations seen.csv --set {settings} --out {out}"
        ));
        (finished.stderr, read_json(&scratch.path(&format!("{out}/result.json"))))
    };
    let (warnings, first) = fit("project.toml", "first");
    assert!(warnings.contains("keep their starting shares"), "{warnings}");
    let mut written = heads(&scratch, "first/project.toml");
    written.retain(|head| head.is_finite());
    let fitted: Vec<f64> =
        list(&first["observations"]).iter().map(|it| number(&it["after_m"])).collect();
    assert_same_heads(&written, &fitted, 1e-6);

    scratch.edit("first/project.toml", "sharing_conductivity", "# sharing_conductivity");
    let (_, second) = fit("first/project.toml", "second");
    assert!(number(&second["rmse_after_m"]) < 0.5 * number(&first["rmse_after_m"]));
}

#[test]
fn the_beds_of_streams_and_lakes_are_recovered() {
    let scratch = valley();
    let truth = heads(
        &scratch,
        "mfsim.nam --set aquifer.conductance_factors={streams=2,lakes=0.5} --set aquifer.conductivity=x0.7 \
         --set aquifer.vertical_conductivity=0.2~m/d",
    );
    observe(&scratch, &truth, "row,column", &rows_and_columns(2, 3));
    let fitted = "conductivity={by_layer=false},streams='multiplier',lakes='multiplier'";
    recover(
        &scratch,
        "mfsim.nam",
        fitted,
        &truth,
        &[("conductivity", 0.7), ("lakes", 0.5), ("streams", 2.0)],
    );
}

#[test]
fn polygons_are_calibrated_by_their_numbers() {
    let scratch = polygons();
    let truth =
        heads(&scratch, "mfsim.nam --set aquifer.recharge=x1.3 --set aquifer.vertical_ratio=x0.5");
    observe(&scratch, &truth, "node", &["1", "2", "3"].map(String::from));
    let fitted = "recharge='multiplier',vertical_conductivity={by_layer=false}";
    recover(
        &scratch,
        "mfsim.nam",
        fitted,
        &truth,
        &[("recharge", 1.3), ("vertical_conductivity", 0.5)],
    );
}

#[test]
fn a_head_in_a_cell_that_is_out_is_compared_with_the_one_below() {
    let scratch = polygons();
    let start = heads(&scratch, "mfsim.nam");
    assert!(start[1].is_nan());
    scratch.write("seen.csv", "node,layer,head (m)\n2,1,27");
    let result = scratch.result(
        "calibrate mfsim.nam --observations seen.csv --set calibration.recharge=multiplier",
    );
    assert_near(number(&result["observations"][0]["before_m"]), start[4], 1e-6);
}

#[test]
fn a_screen_reads_its_layers_and_a_pump_test_holds_for_them_together() {
    let scratch = basin();
    let start = heads(&scratch, "project.toml");
    scratch.write(
        "seen.csv",
        "row,column,screen top depth (m),screen bottom depth (m),head (m)\n2,2,14,30,40.5\n2,3,20,20.5,40.5\n1,3,,,40.5",
    );
    scratch.write(
        "tests.csv",
        "row,column,first layer,last layer,transmissivity (m2/d)\n3,3,2,3,1400",
    );
    let finished = scratch.succeed(
        "calibrate project.toml --observations seen.csv --out fit \
         --set calibration={held_out=0,conductivity='multiplier',pump_tests='tests.csv'}",
    );
    assert!(finished.stderr.contains("taken to be at the water table"), "{}", finished.stderr);
    let result = read_json(&scratch.path("fit/result.json"));
    let parts = [(5, 5.0 * 5.0), (17, 6.0 * 0.01), (29, 5.0 * 20.0)];
    let mixed = parts.iter().map(|&(cell, weight)| weight * start[cell]).sum::<f64>() / 125.06;
    let before: Vec<f64> =
        list(&result["observations"]).iter().map(|it| number(&it["before_m"])).collect();
    assert_same_heads(&before, &[mixed, start[18], start[2]], 1e-6);
    assert_eq!(
        ["first_layer", "last_layer"].map(|it| number(&result["observations"][0][it])),
        [1.0, 3.0]
    );
    let fitted = scratch.read("fit/conductivity-calibrated.txt");
    let fitted: Vec<f64> = fitted.lines().map(|line| line.parse().unwrap()).collect();
    assert_near(2.0 * fitted[22] + 28.0 * fitted[34], 1400.0, 14.0);
}

#[test]
fn an_ensemble_changes_the_layers_that_it_is_told_to() {
    let scratch = basin();
    let siting = "[supply]\ndemand = '100 m3/d'\ndestination = { x = 500390, y = 4000110 }\n\
                  [costs]\ndrilling = [[0, 0], [100, 30000]]\n[uncertainty]\n";
    let project = scratch.read("project.toml") + siting;
    let logarithms = |keys: &str, count: usize| -> Vec<[f64; 3]> {
        let document =
            project::Document::from_text(&(project.clone() + keys), &scratch.path("p.toml"));
        let project = project::Project::read(&document.unwrap()).unwrap();
        let (model, supply) = (project.model.unwrap(), project.supply.unwrap());
        let of_draw = |index| {
            let (drawn, _) =
                supply.uncertainty.as_ref().unwrap().training_realisation(&model, 1, index);
            [5, 17, 29]
                .map(|cell| (drawn.conductivity[cell] / model.aquifer.conductivity[cell]).ln())
        };
        (0..count).map(of_draw).collect()
    };
    let synthetic = "log_deviation = 1\ncorrelation_length = '200 m'\n";
    assert!(
        logarithms(synthetic, 3).iter().all(|it| it[0] != 0.0 && (it[0] - it[2]).abs() < 1e-12)
    );
    let drawn = logarithms(&format!("{synthetic}layers = [2, 3]\nlayer_correlation = 0.5"), 400);
    let moment = |a: usize, b: usize| drawn.iter().map(|it| it[a] * it[b]).sum::<f64>() / 400.0;
    assert_same_heads(&[moment(0, 0), moment(2, 2), moment(1, 2)], &[0.0, 1.0, 0.5], 0.2);
    let rasters = "rasters = ['10 m/d', '40 m/d']\n";
    assert_same_heads(
        &logarithms(&format!("{rasters}layers = 3"), 1)[0],
        &[0.0, 0.0, 0.5_f64.ln()],
        1e-12,
    );
    scratch.write("project.toml", project + rasters);
    scratch.refuses("check project.toml", 2, &["uncertainty.layers"]);
}
