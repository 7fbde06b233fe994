//! Checks on other people's models, in the folder that `WELLFIELD_PUBLIC_DATA` names.
//!
//! Where docs/benchmarks.md gives a figure, that figure is the limit here.

mod support;

use std::path::PathBuf;

use serde_json::Value;
use support::*;

/// The cost of the best layout that any search has found, rounded up.
const WOOD_RIVER_BEST: f64 = 2_564_158.5;
const PLEASANT_LAKE_BEST: f64 = 1_441_987.5;
const FREYBERG_BEST: f64 = 207_354.0;

fn public(path: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("WELLFIELD_PUBLIC_DATA").expect("WELLFIELD_PUBLIC_DATA is not set"),
    )
    .join(path)
}

/// As an argument. It reads files beside its folder, so it is run where it lies.
fn pleasant_lake() -> String {
    let folder = std::path::absolute(public("pleasant-lake/prepared")).unwrap();
    folder.to_str().unwrap().replace(' ', "~")
}

/// Expects a layout as cheap as the best known, and a bound within `largest_gap` of it.
#[track_caller]
fn assert_is_sited(scratch: &Scratch, project: &str, best_known: f64, largest_gap: f64) {
    let result = scratch.result(&format!("site {project}"));
    assert!(result["feasible"] == true && total(&result) <= best_known, "{}", result["cost"]);
    let gap = 1.0 - number(&result["lower_bound"]) / total(&result);
    assert!(gap > 0.0 && gap <= largest_gap, "the gap is {gap}");
    assert_near(number(&result["gap"]), gap, 1e-9);

    // The layout holds when it is read back and priced afresh.
    scratch.write("found.csv", scratch.read("out/wells.csv"));
    let compared = scratch.result(&format!("compare {project} found.csv"));
    let again = list(&compared["layouts"]).last().unwrap();
    assert_eq!(again["feasible"], true);
    assert_near(total(again) / total(&result), 1.0, 1e-6);
}

/// A bound under the cost of its own search proves little. That of a search which stopped far from
/// the optimum must still be under the best known cost.
#[track_caller]
fn assert_a_poor_search_has_a_valid_bound(scratch: &Scratch, project: &str, best_known: f64) {
    let result = scratch
        .result(&format!("site {project} --set search.method=swarm --set search.iterations=1"));
    assert!(total(&result) > 1.1 * best_known, "this search is too good to test the bound");
    assert!(number(&result["lower_bound"]) < best_known, "{}", result["lower_bound"]);
}

/// Expects a fit at least as good as `after`. Both errors are in metres, to two decimals.
#[track_caller]
fn assert_is_calibrated(result: &Value, before: f64, after: f64) {
    assert_near(number(&result["rmse_before_m"]), before, 0.005);
    assert!(number(&result["rmse_after_m"]) < after + 0.005, "{}", result["rmse_after_m"]);
}

#[test]
fn wood_river_has_modflow_s_heads_and_the_reference_prices() {
    assert_matches_reference(
        &Scratch::with_copy_of(&public("wood-river")),
        &public("wood-river/reference"),
        1e-7,
    );
}

#[test]
fn wood_river_is_sited_at_the_best_known_cost() {
    let scratch = Scratch::with_copy_of(&public("wood-river"));
    assert_is_sited(&scratch, "project.toml", WOOD_RIVER_BEST, 0.0845);
}

#[test]
fn near_optimal_layouts_on_wood_river_finish_in_the_lanes() {
    let best = "x,y,rate (m3/d)
2469950,1387889,2460
2469850,1386989,2677
2469950,1386089,1728
2470350,1385889,2280";
    lanes::assert_stays_in_the_lanes(&public("wood-river"), best, 6.5);
}

#[test]
fn near_optimal_layouts_on_pleasant_lake_finish_in_the_lanes() {
    let best = "x,y,rate (m3/d)\n554750,390950,1980\n554850,390750,1290";
    lanes::assert_stays_in_the_lanes(&public("pleasant-lake/prepared"), best, 3.3);
}

#[test]
fn pleasant_lake_is_sited_at_the_best_known_cost() {
    assert_is_sited(&Scratch::new(), &pleasant_lake(), PLEASANT_LAKE_BEST, 6e-4);
    assert_a_poor_search_has_a_valid_bound(&Scratch::new(), &pleasant_lake(), PLEASANT_LAKE_BEST);
}

/// The figures are those of MODFLOW 6.6.2 on the exported model, closed at 1e-7 m.
#[test]
fn pleasant_lake_has_modflow_s_heads_and_drawdowns() {
    let scratch = Scratch::new();
    let mut heads = scratch.heads(&pleasant_lake());
    heads.retain(|head| head.is_finite());
    assert_eq!(heads.len(), 4896);
    assert_near(heads.iter().sum::<f64>() / 4896.0, 301.012_069_49, 1e-7);
    for (index, head) in [(400, 307.265_707_96), (2000, 294.539_111_64), (2800, 288.806_559_07)] {
        assert_near(heads[index], head, 1e-7);
    }

    scratch.write("two.csv", "row,column,rate (m3/d)\n49,46,2000\n51,47,1300\n");
    // A well as wide as Peaceman's radius stands at its cell's head, which is what MODFLOW gives.
    let result =
        scratch.result(&format!("compare {} two.csv --set wells.radius=19.9~m", pleasant_lake()));
    let wells = list(&result["layouts"][0]["wells"]);
    assert_eq!(wells.len(), 2);
    for (well, drawdown) in wells.iter().zip([2.444_167, 2.040_991]) {
        assert_near(number(&well["drawdown_m"]), drawdown, 1e-4);
    }
}

#[test]
fn pleasant_lake_is_calibrated() {
    let command = format!("calibrate {0} --observations {0}/heads.csv", pleasant_lake());
    assert_is_calibrated(&Scratch::new().result(&command), 4.22, 3.51);
}

/// Pleasant Lake from the files as they are published, but for the conductivity of its one layer.
/// The demand, rules and costs are those of the prepared project.
fn published_pleasant_lake() -> Scratch {
    let scratch = Scratch::with_copy_of(&public("pleasant-lake/published"));
    let prepared = Scratch::with_copy_of(&public("pleasant-lake/prepared"));
    scratch.write("k.tif", std::fs::read(prepared.path("k.tif")).unwrap());
    let array = r#"upper_left = [552200, 393800], cell_size = "200 m""#;
    let aquifer = format!(
        r#"format = 1
[aquifer]
crs = "EPSG:3070"
cell_size = "100 m"
top = {{ file = "dem40m.tif", unit = "m" }}
bottom = {{ file = "botm3.dat", unit = "m", {array} }}
conductivity = {{ file = "k.tif", unit = "m/d" }}
recharge = {{ file = "finf0.dat", unit = "m/d", {array} }}
rivers = {{ file = "NHDFlowline.shp", conductance = "5 m/d", depth = "0.5 m", below_surface = "0.5 m" }}
lakes = {{ file = "all_lakes.shp", leakance = "0.025 1/d" }}
[aquifer.fixed_heads]
edge = "all"
head = {{ file = "CHD_0000.dat", list_column = 4, shape = [34, 36], unit = "m", {array} }}
[aquifer.wells]
file = "csls_sources_wu_pts.shp"
average = true
[aquifer.wells.join]
file = "master_wu.csv"
on = {{ SITE_SEQ3 = "site_seq_no" }}
columns = {{ rate = "annual_wdrl_amt" }}
units = {{ rate = "gal/yr" }}
"#
    );
    let text = prepared.read("project.toml").replace("../published/", "");
    scratch.write("project.toml", aquifer + &text[text.find("[supply]").unwrap()..]);
    scratch
}

#[test]
fn pleasant_lake_from_its_published_files_has_the_prepared_heads() {
    let scratch = published_pleasant_lake();
    let (heads, mut prepared) = (scratch.heads("project.toml"), scratch.heads(&pleasant_lake()));
    prepared.retain(|head| head.is_finite());
    assert_eq!(heads.len(), prepared.len());
    let squares: f64 = heads.iter().zip(prepared).map(|(a, b)| (a - b).powi(2)).sum();
    let rms = (squares / heads.len() as f64).sqrt();
    assert!(rms < 0.135, "{rms}");
}

#[test]
fn pleasant_lake_from_its_published_files_is_checked_calibrated_and_sited() {
    let scratch = published_pleasant_lake();
    assert!(scratch.succeed("check project.toml").stdout.contains("11 wells"));
    let heads =
        r#"{~file="wgnhs_head_targets.csv",~columns={head="targ_val_m"},~units={head="m"}~}"#;
    scratch.succeed(&format!("calibrate project.toml --observations {heads} --out fit"));
    let fit = read_json(&scratch.path("fit/result.json"));
    assert!(number(&fit["rmse_after_m"]) < number(&fit["rmse_before_m"]), "{fit}");
    assert_eq!(scratch.result("site fit/project.toml")["feasible"], true);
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
    assert_eq!(differences.len(), 28_466);
    assert!(differences[differences.len() / 2] < 0.31, "{}", differences[differences.len() / 2]);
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
        assert_same_heads(&scratch.heads("mfsim.nam"), &expected, 4e-6);
        scratch.succeed("export mfsim.nam --out exported");
        assert_same_heads(&scratch.heads("exported/mfsim.nam"), &expected, 4e-6);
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
    assert_is_sited(&scratch, "project.toml", FREYBERG_BEST, 0.079);
    assert_a_poor_search_has_a_valid_bound(&scratch, "project.toml", FREYBERG_BEST);
}

#[test]
fn wood_river_is_calibrated() {
    let result = Scratch::with_copy_of(&public("wood-river"))
        .result("calibrate project.toml --observations observed-heads.csv");
    assert_is_calibrated(&result, 8.34, 6.1);
    let [after, before] = ["held_out", "held_out_before"].map(|key| number(&result[key]["rms_m"]));
    assert!(after < 0.95 * before, "{after} m against {before} m");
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
    // Published to three decimals.
    assert_near(number(&result["objective"]), 2865.655, 2e-3);
    assert_eq!(list(&result["wells"]).len(), 7);
    for (well, rate) in
        list(&result["wells"]).iter().zip([1077.390, 78.239, 0.0, 768.951, 0.0, 0.0, 941.075])
    {
        assert_near(number(&well["rates"][0]), rate, 2e-3);
    }
}

/// A model under `models`.
fn unpacked(name: &str) -> Scratch {
    let (scratch, archive) = (Scratch::new(), public(&format!("models/{name}.tar.xz")));
    std::fs::copy(archive, scratch.path("model.tar.xz")).unwrap();
    scratch.tool("tar", "-xf model.tar.xz --strip-components 1");
    scratch
}

/// The same, with its project from `models/siting`.
fn with_siting_project(model: &str, project: &str) -> Scratch {
    let scratch = unpacked(&format!("modflow6/{model}"));
    std::fs::copy(public(&format!("models/siting/{project}")), scratch.path("project.toml"))
        .unwrap();
    scratch
}

#[test]
fn the_layered_pleasant_lake_is_sited_and_its_near_optimal_layouts_finish_in_the_lanes() {
    let scratch = with_siting_project("pleasant_lake", "pleasant_lake.toml");
    assert_is_sited(&scratch, "project.toml", 877_970.0, 0.005);
    lanes::assert_stays_in_the_lanes(
        &scratch.path("project.toml"),
        &scratch.read("found.csv"),
        16.0,
    );
}

#[test]
fn a_layout_that_dries_cells_on_neversink_has_modflow_s_drawdowns() {
    let best =
        "x,y,layer,rate (L/s)\n1770230,2283110,2,12\n1769980,2282610,2,6.7\n1770180,2282660,3,11.3";
    let scratch = with_siting_project("neversink_rebuilt", "neversink_rebuilt.toml");
    scratch.write("best.csv", best);
    // MODFLOW 6.6.3 gives these on the export.
    let compared = scratch.result("compare project.toml best.csv");
    for (well, drawdown) in
        list(&compared["layouts"][0]["wells"]).iter().zip([6.798879, 9.961483, 9.888170])
    {
        assert_near(number(&well["drawdown_m"]), drawdown, 2e-4);
    }
}

/// A model of `models/legacy`, with a demand and costs that are assumed.
fn with_assumed_supply(model: &str, name_file: &str, [x, y]: [f64; 2], screens: &str) -> Scratch {
    let scratch = unpacked(&format!("legacy/{model}"));
    scratch.write("project.toml", format!(r#"
        format = 1
        aquifer = {{ modflow = "{name_file}" }}
        supply = {{ demand = "600 gpm", destination = {{ x = {x}, y = {y} }} }}
        wells = {{ max_rate = "400 gpm", max_drawdown = "30 ft", min_spacing = "500 ft", screens = {screens} }}
        costs = {{ drilling = [[0, 250000], [200, 850000]], pipe_per_m = 300, energy_per_m3_per_m = 0.0005, years = 30, discount_rate = 0.04 }}
    "#));
    scratch
}

#[test]
fn little_plover_is_sited() {
    let scratch = with_assumed_supply(
        "little_plover",
        "lpr_inset.nam",
        [560_500.0, 444_000.0],
        "[[2, 2], [1, 2]]",
    );
    assert_is_sited(&scratch, "project.toml", 741_300.0, 0.01);
}

#[test]
fn a_layout_on_the_older_pleasant_lake_has_the_drawdowns_of_modflow_nwt() {
    let scratch = with_assumed_supply(
        "pleasant_lake",
        "pleasant.nam",
        [554_800.0, 389_000.0],
        "[[3, 3], [4, 4]]",
    );
    scratch.write(
        "best.csv",
        "x,y,layer,rate (m3/yr)\n554500,389100,3,765766.9218\n554700,388900,3,428818.1874",
    );
    // MODFLOW-NWT 1.3.0 gives these on the export.
    let compared = scratch.result("compare project.toml best.csv");
    assert_eq!(compared["layouts"][0]["feasible"], true);
    for (well, drawdown) in list(&compared["layouts"][0]["wells"]).iter().zip([4.278653, 4.463726])
    {
        assert_near(number(&well["drawdown_m"]), drawdown, 2e-4);
    }
}

/// Whether a model of a folder does as its row of the index expects, and if not, why.
fn try_model(folder: &str, row: &[String]) -> Result<(), String> {
    let (name_file, expect, tolerance) = (&row[1], &row[6], row[7].parse().unwrap());
    let scratch = unpacked(&format!("{folder}/{}", row[0]));
    let run = scratch.run(&format!("simulate {name_file} --out out"));
    if expect == "refusal" {
        let is_refused = run.status == 2 && run.stderr.contains("`aquifer.anchor`");
        return is_refused.then_some(()).ok_or(run.stderr);
    } else if run.status != 0 {
        return Err(run.stderr);
    }
    let discrepancy =
        number(&read_json(&scratch.path("out/result.json"))["budget"]["discrepancy_percent"]);
    if discrepancy.abs() > 1e-3 {
        return Err(format!("the budget is out by {discrepancy} %"));
    } else if expect == "runs" {
        let warns = ["went dry", "no active cell", "negative conductivity"]
            .iter()
            .any(|words| run.stderr.contains(words));
        return warns.then_some(()).ok_or("it gave no warning".to_owned());
    }
    let units = ::modflow::Units { length: Some(1.0), time: None };
    let bottoms = ::modflow::Model::read(&scratch.path(name_file), units).unwrap().aquifer.bottom;
    let expected = scratch.tool("gzip", "-dc expected-heads.txt.gz");
    let expected: Vec<f64> =
        expected.split_whitespace().map(|head| head.parse().unwrap()).collect();
    let found = support::modflow::saved_heads(&scratch, "out/heads.hds");
    assert_eq!(found.len(), expected.len());
    let differs = |&cell: &usize| {
        // A cell that near its bottom may be wet or dry.
        let [found, expected] =
            [found[cell], expected[cell]].map(|it| if it.is_nan() { bottoms[cell] } else { it });
        (found - expected).abs() > tolerance
    };
    (0..found.len()).find(differs).map_or(Ok(()), |cell| {
        Err(format!("cell {cell} has {} for {}", found[cell], expected[cell]))
    })
}

#[track_caller]
fn assert_all_do_as_their_index_expects(folder: &str, count: usize) {
    let rows = read_csv(&public(&format!("models/{folder}/index.csv")));
    assert!(rows.len() >= count);
    let tried = (rows.iter().filter(|row| row[0] != "name"))
        .map(|row| try_model(folder, row).map_err(|why| format!("{}: {why}", row[0])));
    let failures: Vec<String> = tried.filter_map(Result::err).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn every_modflow_6_model_does_as_its_index_expects() {
    assert_all_do_as_their_index_expects("modflow6", 74);
}

#[test]
fn every_model_of_an_older_version_does_as_its_index_expects() {
    assert_all_do_as_their_index_expects("legacy", 44);
}
