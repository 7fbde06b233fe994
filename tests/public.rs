//! Checks on other people's models, in the folder that `WELLFIELD_PUBLIC_DATA` names.

mod support;

use std::path::PathBuf;

use support::*;

fn public(path: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("WELLFIELD_PUBLIC_DATA").expect("WELLFIELD_PUBLIC_DATA is not set"),
    )
    .join(path)
}

#[test]
fn wood_river_has_modflow_s_heads_and_the_reference_prices() {
    assert_matches_reference(
        &Scratch::with_copy_of(&public("wood-river")),
        &public("wood-river/reference"),
        1e-3,
    );
}

#[test]
fn wood_river_is_sited_under_the_best_known_cost() {
    let result = Scratch::with_copy_of(&public("wood-river")).result("site project.toml");
    assert!(result["feasible"] == true && total(&result) < 2_830_000.0, "{}", result["cost"]);
    assert!(number(&result["lower_bound"]) > 2_037_475.0);
}

#[test]
fn wood_river_runs_with_its_rivers_straight_from_the_shapefile() {
    let scratch = Scratch::with_copy_of(&public("wood-river"));
    // The stages in the table, which the reference used, lie a median 1.6 m under the land surface.
    scratch.edit(
        "project.toml",
        "\"river.csv\"",
        r#"{ file = "river.reaches.shp", conductance = "20 m2/d/m", below_surface = "1.6 m" }"#,
    );
    let (heads, reference) =
        (scratch.heads("project.toml"), raster(&public("wood-river/reference/heads.tif")));
    let mut differences: Vec<f64> = heads
        .iter()
        .zip(reference)
        .map(|(a, b)| (a - b).abs())
        .filter(|gap| gap.is_finite())
        .collect();
    differences.sort_by(f64::total_cmp);
    assert!(differences[differences.len() / 2] < 0.5, "{}", differences[differences.len() / 2]);
}

#[test]
fn every_modflow_model_has_modflow_s_heads_and_survives_an_export() {
    let folders: Vec<PathBuf> =
        std::fs::read_dir(public("modflow")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(folders.len() >= 24);
    for folder in folders {
        println!("{}", folder.display());
        let scratch = Scratch::with_copy_of(&folder);
        let expected: Vec<f64> = scratch
            .read("expected-heads.txt")
            .split_whitespace()
            .map(|head| head.parse().unwrap())
            .collect();
        assert_same_heads(&scratch.heads("mfsim.nam"), &expected, 1e-3);
        scratch.succeed("export mfsim.nam --out exported");
        assert_same_heads(&scratch.heads("exported/mfsim.nam"), &expected, 1e-3);
    }
}

#[test]
fn freyberg_is_sited() {
    let scratch = Scratch::with_copy_of(&public("modflow/freyberg"));
    scratch.write("project.toml", r#"
        format = 1
        aquifer = { modflow6 = "mfsim.nam" }
        supply = { demand = "8 L/s", destination = { x = 2500, y = 6000 } }
        wells = { max_rate = "5 L/s", min_spacing = "500 m", max_drawdown_fraction = 0.2 }
        costs = { drilling = [[0, 20000], [100, 90000]], pipe_per_m = 100, energy_per_m3_per_m = 0.0005, years = 20 }
    "#);
    let result = scratch.result("site project.toml");
    assert!(result["feasible"] == true && number(&result["lower_bound"]) <= total(&result));
    // The layout holds when it is read back and priced afresh.
    scratch.write("found.csv", scratch.read("out/wells.csv"));
    let again = &scratch.result("compare project.toml found.csv")["layouts"][0];
    assert!(again["feasible"] == true);
    assert_near(total(again) / total(&result), 1.0, 1e-6);
}

#[test]
fn wood_river_is_calibrated() {
    let result = Scratch::with_copy_of(&public("wood-river"))
        .result("calibrate project.toml --observations observed-heads.csv");
    assert_near(number(&result["rmse_before_m"]), 8.34, 0.005);
    assert!(number(&result["rmse_after_m"]) < 7.2, "{}", result["rmse_after_m"]);
}

#[test]
fn dewater_has_the_published_optimum() {
    let scratch = Scratch::with_copy_of(&public("modflow/dewater"));
    let without_wells: Vec<_> = scratch
        .read("m.nam")
        .lines()
        .filter(|line| !line.contains("WEL6"))
        .map(str::to_owned)
        .collect();
    scratch.write("m.nam", without_wells.join("\n"));
    scratch.write("wells.csv", "row,column\n7,14\n7,16\n8,15\n9,14\n9,16\n11,17\n13,16\n");
    let points =
        ["6,13", "6,15", "6,17", "8,13", "8,17", "10,13", "10,15", "11,16", "14,16", "14,17"];
    scratch.write("limits.csv", format!("row,column,max head (ft)\n{},50", points.join(",50\n")));
    scratch.write("project.toml", r#"
        format = 1
        aquifer = { modflow6 = "mfsim.nam" }
        schedule = { horizon = "steady", wells = "wells.csv", capacity = "20000 ft3/d", limits = "limits.csv", cost_per = "ft3/d", rate_unit = "ft3/d" }
    "#);
    let result = scratch.result("schedule project.toml");
    println!("{}", result["objective"]);
    assert_near(number(&result["objective"]) / 2865.655, 1.0, 1e-4);
    for (well, rate) in
        list(&result["wells"]).iter().zip([1077.390, 78.239, 0.0, 768.951, 0.0, 0.0, 941.075])
    {
        assert_near(number(&well["rates"][0]), rate, 1e-4 * rate);
    }
}
