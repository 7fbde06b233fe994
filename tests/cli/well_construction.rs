//! The depth, efficiency and pump of a well, and the place and name that it keeps.

use std::f64::consts::TAU;

use serde_json::{Value, json};

use crate::support::*;

/// A confined aquifer from 10 to 410 m deep, of 8 x 8 cells of 200 m, with heads 5 m down in the west.
fn deep(wells: &str) -> Scratch {
    let scratch = Scratch::new();
    let header = "ncols 8\nnrows 8\nxllcorner 500000\nyllcorner 5300000\ncellsize 200\n";
    scratch.write(
        "bottom.asc",
        header.to_owned() + &"-350 -350 -350 -350 -350 -350 -350 -350\n".repeat(8),
    );
    let west: String = (1..=8).map(|row| format!("{row},1,55\n")).collect();
    scratch.write("west.csv", format!("row,column,head (m)\n{west}"));
    scratch.write("trial.csv", "x,y,rate (L/s)\n501100,5300900,40");
    scratch.write(
        "project.toml",
        format!(
            "format = 1\n[aquifer]\ncrs = 'EPSG:25832'\ntop = '50 m'\nland_surface = '60 m'\nconductivity = '1e-4 m/s'\n\
             bottom = {{ file = 'bottom.asc', unit = 'm' }}\nfixed_heads = 'west.csv'\n\
             [supply]\ndemand = '40 L/s'\ndestination = {{ x = 501000, y = 5301000 }}\n\
             [costs]\ndrilling = [[0, 0], [500, 500000]]\npipe_per_m = 300\nenergy_per_m3_per_m = 0.001\n\
             [wells]\nradius = '0.2 m'\n{wells}"
        ),
    );
    scratch
}

fn trial(scratch: &Scratch, settings: &str) -> Value {
    scratch.result(&format!("compare project.toml trial.csv {settings}"))["layouts"][0].clone()
}

fn drawdown(layout: &Value) -> f64 {
    number(&layout["wells"][0]["drawdown_m"])
}

#[test]
fn a_shallow_well_is_cheaper_to_drill_and_loses_what_hantush_s_series_gives() {
    let scratch = deep("");
    let (full, shallow) = (trial(&scratch, ""), trial(&scratch, "--set wells.depth=50m"));
    assert_eq!(number(&full["cost"]["drilling"]), 410_000.0);
    assert_eq!(number(&shallow["cost"]["drilling"]), 50_000.0);
    // The series for a tenth of the aquifer, at 2,000 radii thick, sums to 48.5.
    let skin = (drawdown(&shallow) - drawdown(&full)) * TAU * 400.0 * 1e-4 / 0.04;
    assert_near(skin / 48.5, 1.0, 0.05);
    assert_eq!(trial(&scratch, "--set wells.max_depth=50m"), shallow);
    assert_eq!(trial(&scratch, "--set wells.max_depth=450m"), full);
    assert_eq!(number(&trial(&scratch, "--set wells.depth=450m")["wells"][0]["depth_m"]), 450.0);

    let short = "--set costs.drilling=[[0,0],[150,150000]]";
    scratch.refuses(
        &format!("site project.toml --out out {short}"),
        3,
        &["depth outside the drilling table", "give `wells.max_depth`"],
    );
    let found = scratch.result(&format!("site project.toml {short} --set wells.max_depth=150m"));
    assert_eq!(number(&found["wells"][0]["depth_m"]), 150.0);
}

#[test]
fn a_well_gives_no_water_from_under_its_own_bottom() {
    let scratch = deep("");
    let stub = trial(&scratch, "--set wells.depth=12m");
    assert_eq!(stub["broken_rules"], json!(["yield"]));
    scratch.refuses("site project.toml --out out --set wells.depth=8m", 3, &["does not end in"]);
    scratch.refuses(
        "site project.toml --out out --set wells.min_level=56m",
        3,
        &["At 56 sites a well has no water to give; check `wells.min_level`"],
    );
    scratch.refuses(
        "check project.toml --set wells.depth=8m --set wells.max_depth=9m",
        2,
        &["beside `depth`"],
    );
}

#[test]
fn an_inefficient_well_draws_down_more_and_meets_its_limit_sooner() {
    let scratch = deep("max_drawdown = '2 m'");
    let (ideal, real) = (trial(&scratch, ""), trial(&scratch, "--set wells.efficiency=0.5"));
    assert_near(drawdown(&real) / drawdown(&ideal), 2.0, 1e-9);
    assert_eq!([&ideal["feasible"], &real["feasible"]], [true, false]);
    let found = scratch.result("site project.toml --set wells.efficiency=0.5");
    assert!(list(&found["wells"]).len() > 1 && number(&found["max_drawdown_m"]) <= 2.0);
    assert!(number(&found["lower_bound"]) <= total(&found));
    scratch.refuses("check project.toml --set wells.efficiency=0", 2, &["above zero"]);
}

#[test]
fn a_pump_is_priced_by_rate_and_lift_and_makes_the_best_rates_uneven() {
    let scratch =
        deep("count = 2\nmin_rate = '5 L/s'\nmax_rate = '35 L/s'\ncandidates = 'two.csv'");
    scratch.write("two.csv", "x,y\n501100,5300500\n501100,5301100");
    let without = trial(&scratch, "");
    scratch.edit(
        "project.toml",
        "pipe_per_m",
        "pump = { price = 20000, rate = '10 L/s', lift = '20 m' }\npipe_per_m",
    );
    let with = trial(&scratch, "");
    let pump =
        20_000.0 * 4_f64.powf(0.45) * (number(&with["wells"][0]["lift_m"]) / 20.0).powf(0.64);
    assert_near(
        number(&with["cost"]["drilling"]) - number(&without["cost"]["drilling"]),
        pump,
        1e-6,
    );

    let split = |first: i32| {
        format!("{first},501100,5300500,{first}\n{first},501100,5301100,{}\n", 40 - first)
    };
    scratch.write(
        "all.csv",
        "layout,x,y,rate (L/s)\n".to_owned() + &(5..=35).map(split).collect::<String>(),
    );
    let all = scratch.result("compare project.toml all.csv");
    let costs: Vec<f64> = list(&all["layouts"]).iter().map(total).collect();
    let best = costs.iter().copied().fold(f64::INFINITY, f64::min);
    assert!(best < costs[15] - 100.0, "even rates are best");
    let found = scratch.result("site project.toml");
    assert!(
        total(&found) <= best + 1.0 && number(&found["lower_bound"]) <= best,
        "{} {best}",
        total(&found)
    );
}

fn polygon(name: &str, [x, y]: [f64; 2], side: f64) -> String {
    let ring = [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]];
    let feature = json!({ "type": "Feature", "properties": { "name": name }, "geometry": { "type": "Polygon", "coordinates": [ring] } });
    let crs = json!({ "type": "name", "properties": { "name": "EPSG:25832" } });
    json!({ "type": "FeatureCollection", "crs": crs, "features": [feature] }).to_string()
}

fn only_well(found: &Value) -> (String, [f64; 2]) {
    let [well] = list(&found["wells"]) else { panic!("{found}") };
    (well["name"].as_str().unwrap().to_owned(), ["x", "y"].map(|axis| number(&well[axis])))
}

#[test]
fn a_candidate_keeps_its_name_and_place_and_is_judged_there() {
    let scratch = deep("candidates = 'owned.csv'");
    scratch.write(
        "owned.csv",
        "name,x,y\nFar corner,501390,5301390\nTown lot,501210,5301280\nYard,500300,5300100\nShore,500050,5300100",
    );
    let run = scratch.succeed("site project.toml --out out");
    assert!(run.stderr.contains("1 was left out, such as \"Far corner\""), "{}", run.stderr);
    assert!(run.stderr.contains("another user's well, so 1 was left out, such as \"Shore\""));
    let found = read_json(&scratch.path("out/result.json"));
    assert_eq!(only_well(&found), ("Town lot".to_owned(), [501_210.0, 5_301_280.0]));
    assert_near(number(&found["wells"][0]["pipe_m"]), 350.0, 1e-6);
    scratch.write("found.csv", scratch.read("out/wells.csv"));
    assert_near(
        total(&scratch.result("compare project.toml found.csv")["layouts"][0]),
        total(&found),
        0.1,
    );

    // Neither polygon holds a cell's centre.
    scratch.write("pond.geojson", polygon("Pond", [501_205.0, 5_301_275.0], 10.0));
    assert_eq!(
        only_well(&scratch.result("site project.toml --set wells.exclude=pond.geojson")).0,
        "Far corner"
    );
    scratch.write("yard.geojson", polygon("Yard", [500_290.0, 5_300_090.0], 20.0));
    assert_eq!(
        only_well(&scratch.result("site project.toml --set wells.allowed=yard.geojson")).0,
        "Yard"
    );
}

#[test]
fn a_lot_smaller_than_a_cell_holds_a_well() {
    let scratch = deep("allowed = 'lot.geojson'");
    scratch.write("lot.geojson", polygon("Lot 7", [501_210.0, 5_301_210.0], 30.0));
    let run = scratch.succeed("site project.toml --out out");
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    let found = read_json(&scratch.path("out/result.json"));
    assert_eq!(only_well(&found), ("Lot 7".to_owned(), [501_225.0, 5_301_225.0]));
}

#[test]
fn a_layout_s_own_depth_is_not_passed_over_in_silence() {
    let scratch = deep("");
    let warns = |settings: &str| {
        let finished =
            scratch.succeed(&format!("compare project.toml trial.csv --out out {settings}"));
        finished.stderr.contains("deep, and not 30 m; `wells.depth`")
    };
    scratch.write("trial.csv", "x,y,rate (L/s),depth (ft)\n501100,5300900,1,100");
    assert!(warns("") && !warns("--set wells.depth=30m"));
    scratch.write("trial.csv", "x,y,rate (L/s),depth\n501100,5300900,1,unknown");
    assert!(!warns(""));
}
