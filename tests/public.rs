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
    scratch.edit(
        "project.toml",
        "\"river.csv\"",
        r#"{ file = "river.reaches.shp", conductance = "20 m2/d/m" }"#,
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
    assert!(result["feasible"] == true && number(&result["gap"]) < 0.05, "{}", result["gap"]);
}

#[test]
fn wood_river_is_calibrated() {
    let result = Scratch::with_copy_of(&public("wood-river"))
        .result("calibrate project.toml --observations observed-heads.csv");
    assert_near(number(&result["rmse_before_m"]), 8.34, 0.005);
    assert!(number(&result["rmse_after_m"]) < 7.2, "{}", result["rmse_after_m"]);
}
