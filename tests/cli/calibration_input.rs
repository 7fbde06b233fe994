//! Observed heads, as people keep them.

use crate::calibration::{CALIBRATE, assert_warns, factor, observed, valley};
use crate::support::*;

const TRUTH: &str = "--set aquifer.conductivity=x2";

/// A valley that fits one multiplier, and a table with a row for each true head.
fn with_table(header: &str, cells: impl Fn(f64) -> String) -> Scratch {
    let scratch = valley("rivers");
    let rows: String = (observed(&scratch, TRUTH).into_iter())
        .map(|(place, head)| format!("{place},{}\n", cells(head)))
        .collect();
    scratch.write("observed.csv", format!("name,row,column,{header}\n{rows}"));
    let section = "[calibration]\nconductivity = \"multiplier\"\n";
    scratch.write("project.toml", scratch.read("project.toml") + section);
    scratch
}

#[track_caller]
fn assert_finds_the_truth(scratch: &Scratch, arguments: &str) -> serde_json::Value {
    let result = scratch.result(arguments);
    assert_near(factor(&result, "conductivity"), 2.0, 0.002);
    assert_eq!(list(&result["observations"]).len(), 20);
    result
}

#[test]
fn depths_are_taken_from_the_row_s_own_level_or_else_the_model_s() {
    for scratch in [
        with_table("depth to water (m)", |head| format!("{:.4}", 70.0 - head)),
        with_table("ground elevation (m),dtw (m)", |head| format!("68,{:.4}", 68.0 - head)),
        with_table("top of casing (m),swl (ft)", |head| {
            format!("71,{:.4}", (71.0 - head) / 0.3048)
        }),
    ] {
        assert_eq!(list(&assert_finds_the_truth(&scratch, CALIBRATE)["warnings"]).len(), 0);
    }
}

#[test]
fn rows_with_no_reading_or_outside_are_left_out_and_counted() {
    let scratch = with_table("head (m)", |head| format!("{head:.4}"));
    scratch.write("observed.csv", scratch.read("observed.csv") + "A,2,2,dry\nB,2,3,\n");
    let result = assert_finds_the_truth(&scratch, CALIBRATE);
    assert_warns(&result, "2 rows");

    scratch
        .write("observed.csv", "name,x,y,head (m)\nIn,501100,4000900,42\nOut,502500,4000900,43\n");
    let result = scratch.result(CALIBRATE);
    assert_warns(&result, "Out");
    assert_eq!(list(&result["observations"]).len(), 1);
}

#[test]
fn the_keys_of_a_table_come_from_the_project_or_the_option() {
    let scratch = with_table("reading_7,unit_of_rock", |head| format!("{:.4},sand", head / 0.3048));
    scratch.write("observed.csv", scratch.read("observed.csv") + "Deep,2,2,20,granite\n");
    let keys = r#"columns={head="reading_7"},units={head="ft"},where={unit_of_rock="sand"}"#;
    let with_file = format!("{{file=\"observed.csv\",{keys}}}");
    assert_finds_the_truth(&scratch, &format!("calibrate project.toml --observations {with_file}"));
    assert_finds_the_truth(
        &scratch,
        &format!("{CALIBRATE} --set calibration.observations={{{keys}}}"),
    );
    let declared = format!("project.toml --set calibration.observations={with_file}");
    assert_finds_the_truth(&scratch, &format!("calibrate {declared}"));
    // The calibrated project still finds the table, from its own folder.
    let again = scratch.succeed("calibrate out/project.toml --out again");
    assert!(again.stdout.contains("20 observations"), "{}", again.stdout);

    scratch.refuses("calibrate project.toml --out out", 2, &["--observations"]);
    scratch.refuses("check project.toml --set calibration.observations=observed.csv", 2, &["head"]);
}

#[test]
fn the_advice_on_heads_in_another_unit_or_from_another_datum_works() {
    let feet = with_table("head (m)", |head| format!("{:.4}", head / 0.3048));
    assert_warns(&feet.result(CALIBRATE), "call the column `head (ft)`");
    feet.edit("observed.csv", "head (m)", "head (ft)");
    assert_finds_the_truth(&feet, CALIBRATE);

    // These lie within the aquifer, so only the fit shows them to be wrong.
    let depths = with_table("head (m)", |head| format!("{:.4}", 70.0 - head));
    assert_warns(&depths.result(CALIBRATE), "call the column `depth to water`");
    depths.edit("observed.csv", "head (m)", "depth to water (m)");
    assert_finds_the_truth(&depths, CALIBRATE);
}

#[test]
fn the_advice_on_a_column_of_depths_is_about_depths() {
    let negative = with_table("depth to water (m)", |head| format!("{:.4}", head - 70.0));
    assert_warns(&negative.result(CALIBRATE), "negative, change their sign");

    let feet = with_table("depth to water (m)", |head| format!("{:.4}", (70.0 - head) / 0.3048));
    feet.refuses(&format!("{CALIBRATE} --out refused"), 2, &["`depth to water (ft)`"]);
    feet.edit("observed.csv", "water (m)", "water (ft)");
    assert_finds_the_truth(&feet, CALIBRATE);

    let levels = with_table("depth to water (m)", |head| format!("{head:.4}"));
    assert_warns(&levels.result(CALIBRATE), "call the column `head`");
}

#[test]
fn water_tables_that_are_all_under_the_base_are_refused() {
    let scratch = with_table("water level (m)", |head| format!("{:.4}", head - 70.0));
    let phrases = ["observed.csv", "20 under the aquifer's bottom", "change their sign"];
    scratch.refuses(&format!("{CALIBRATE} --out refused"), 2, &phrases);
    assert!(!scratch.path("refused/project.toml").exists());
}

#[test]
fn weights_are_not_passed_over_in_silence_and_errors_do_their_work() {
    let scratch = with_table("head (m),weight", |head| format!("{head:.4},1"));
    assert_eq!(list(&scratch.result(CALIBRATE)["warnings"]).len(), 0);
    scratch.write("observed.csv", scratch.read("observed.csv") + "Guess,2,12,45,0.001\n");
    assert_warns(&scratch.result(CALIBRATE), "every head counts alike");

    let table = scratch.read("observed.csv").replace("weight", "error (m)");
    scratch.write("observed.csv", table.replace(",1\n", ",0.01\n").replace(",0.001\n", ",10\n"));
    let result = scratch.result(&format!("{CALIBRATE} --set calibration.loss=squares"));
    assert_near(factor(&result, "conductivity"), 2.0, 0.002);
}

#[test]
fn a_column_for_each_date_is_read_and_averaged() {
    let scratch =
        with_table("2021-03-01,2021-09-01", |head| format!("{:.4},{:.4}", head + 1.0, head - 1.0));
    let table = r#"{file="observed.csv",units={head="m"},average=true}"#;
    assert_finds_the_truth(&scratch, &format!("calibrate project.toml --observations {table}"));
}
