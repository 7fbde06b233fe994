//! LAK3 in a small synthetic model, against the heads of MODFLOW-2005 1.12 and MODFLOW-NWT 1.3.

mod surface_water;

use flow::Gauge;
use surface_water::{assert_heads, assert_refused};

const LAK: &str = "\
2 0
-0.7 200 1e-9 0.5
50 0 100
48 0 100
1 1 0
INTERNAL 1 (FREE) -1
1 0 0 2
1 0 0 0
0 0 0 0
0 0 0 0
CONSTANT 0
INTERNAL 0.01 (FREE) -1
1 3 2 0.5
2 4 1 6
5 1 1 1
1 1 1 1
CONSTANT 0.5
0
0.004 0.002 300 0
0.004 0.003 0 50
-1 1 0
0.01 0.002 -0.5 -200
0 0.006 0 400
-1 -1 0
";

#[test]
fn lakes_have_the_beds_of_each_flow_package() {
    assert_heads(
        "LPF",
        &[("LAK", LAK)],
        [49.84843, 48.51212, 49.23042, 48.74242, 49.40590, 48.48095, 49.21196, 48.85805],
    );
    assert_heads(
        "UPW",
        &[("LAK", LAK)],
        [49.84688, 48.51359, 49.22963, 48.74350, 49.40479, 48.48200, 49.21190, 48.85808],
    );
    let (model, _) = assert_heads(
        "BCF6",
        &[("LAK", LAK)],
        [50.72632, 49.51406, 50.04881, 49.59079, 49.93632, 49.04972, 49.55187, 49.16969],
    );
    assert!(model.lake_names().eq(["lake 1", "lake 2"].map(Some)));
}

#[test]
fn a_lake_stops_no_loss_from_a_layer_that_is_named() {
    let evt = "2 0\n1 1 1 1\nCONSTANT 55\nCONSTANT 1e-3\nCONSTANT 12\nCONSTANT 2\n4*-1\n4*-1\n";
    assert_heads(
        "UPW",
        &[("LAK", LAK), ("EVT", evt)],
        [49.09573, 47.92905, 48.54165, 48.14592, 48.68695, 47.97197, 48.51268, 48.24706],
    );
}

#[test]
fn theta_zero_is_explicit() {
    let lak = LAK.replace("-0.7 200 1e-9 0.5", "0 200 1e-9");
    let (model, _) = assert_heads(
        "LPF",
        &[("LAK", &lak)],
        [49.80298, 48.53694, 49.20954, 48.73935, 49.37750, 48.47584, 49.19097, 48.84418],
    );
    assert!(model.warnings.iter().any(|it| it.contains("THETA 0")));
}

#[test]
fn a_table_goes_on_above_its_last_row() {
    let lak = format!(
        "TABLEINPUT\n{}",
        LAK.replacen("0 100\n", "0 100 15\n", 1).replacen("0 100\n", "0 100 16\n", 1)
    );
    let row = |row: i32| {
        format!("{} {} {}\n", 30.0 + 0.125 * f64::from(row), 500 * row * row, 8000 * row)
    };
    let table: String = (0..151).map(row).collect();
    let files = [("LAK", &*lak), ("DATA", &table), ("DATA", &table)];
    let (_, last) = assert_heads(
        "LPF",
        &files,
        [60.97321, 56.90060, 58.21997, 56.31019, 58.69571, 54.60645, 57.62639, 56.01518],
    );
    assert!(last.reading(Gauge::Stage(0)) > 48.75 * 0.3048);
}

#[test]
fn streams_enter_and_leave_lakes() {
    let sfr = "\
3 3 0 0 128390 1e-7 0 0
1 2 2 1 1 300
1 3 1 2 1 250
1 2 4 3 1 250
3 0 0
1 1 -1 0 6000 0 0 0 0.035
0.3 1 54 4
0.3 1 53 4
2 1 0 -1 0 0 0 0 0.04
0.2 1 52 1
0.2 1 51.9 3
3 0 0 -2 250 0 0 0
0.2 1 47.8 3 0.3
0.2 1 47 3 0.3
-1 0 0
-1 0 0
";
    let files = [("LAK", LAK), ("SFR", sfr)];
    assert_heads(
        "LPF",
        &files,
        [51.44546, 49.08204, 50.63873, 49.65900, 50.87162, 49.28282, 50.54365, 49.95716],
    );
    assert_heads(
        "UPW",
        &files,
        [51.42876, 49.01272, 50.60284, 49.62510, 50.84569, 49.25788, 50.51918, 49.93241],
    );
}

#[test]
fn sublakes_even_out_over_their_sill() {
    let lak = LAK.replace("0.5\n0\n", "0.5\n1\n2 2 1\n45\n");
    assert_heads(
        "LPF",
        &[("LAK", &lak)],
        [49.47930, 48.86875, 49.09231, 48.77288, 49.19212, 48.47357, 49.06096, 48.76696],
    );
    // The first lake now drains only down to the sill.
    let lak = lak.replace("\n45\n", "\n50.3\n");
    assert_heads(
        "LPF",
        &[("LAK", &lak)],
        [49.82496, 48.53447, 49.22360, 48.74415, 49.39573, 48.48099, 49.20628, 48.85500],
    );
}

#[test]
fn bad_lakes_are_refused_with_their_cause() {
    let other_cells = format!("1 -1 0\n{}0\n", "CONSTANT 0\n".repeat(4));
    assert_refused(
        "LAK",
        LAK,
        &[
            ["2 0\n", "2000000000 0\n", "line 1: NLAKES must not be above"],
            ["48 0", "x 0", "line 4: expected a number for the stages of lake 2"],
            ["0.5\n0\n", "0.5\n1\n2 1 3\n45\n", "line 19: the lakes must be from 1 to 2"],
            ["1 0 0 2", "1 1 0 2", "a lake in a cell that is active"],
            ["-0.7 200", "-0.7 0", "NSSITR 0"],
            ["-1 -1 0\n", &other_cells, "change between periods"],
        ],
    );
}
