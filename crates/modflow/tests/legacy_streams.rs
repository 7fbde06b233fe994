//! STR and SFR2 in a small synthetic model, against the heads of MODFLOW-2005 1.12 and MODFLOW-NWT 1.3.

mod surface_water;

use surface_water::{assert_heads, assert_refused, read};

const STR: &str = "\
3 2 1 0 0 0 0 0
3 0 0
1 1 2 1 1 900 53.5 150 52 53
1 2 2 1 2 0 52.5 900 51 52
1 4 3 2 1 -1 47.5 250 46 47
0
1
-1 0 0
2 0 0
1 1 3 1 1 2000 53.5 150 52 53
1 4 3 2 1 -1 47.2 250 46 47
0
1
";
const SFR: &str = "\
# Each ICALC, and each IPRIOR
8 6 0 0 128390 1e-7 0 0
1 1 1 1 1 200
1 1 2 1 2 300
1 1 3 2 1 250
1 2 3 3 1 250
1 2 2 4 1 200
1 3 2 5 1 250
1 4 2 6 1 300
1 4 3 6 2 200
6 0 0
1 1 4 0 30000 200 0.004 0.001 0.035
0.3 1 54 4
0.1 2 52 6
2 0 0 1 0 3000 0 0.01 0
0.2 1 52 3 0.5
0.2 1 51 3 0.3
3 3 6 1 -2 0.2 0 0 0 0.003 0.4 0.4 0.25
0.4 1 51
0.4 1 50
4 2 6 0 -500 0 0 0 0.03 0.06
0.2 1 52
0.2 1 51.9
0 2 4 5 7 8 10 14
3 0.6 0.1 0 0 0.1 0.4 3
5 1 0 4 -3 15000 0 0 0 0.03
0.2 1 50 3
0.2 1 49 3
6 4 0 0 3 0 0 0 0
0.3 1 49
0.3 1 46
50 1000 10000
0.02 0.1 0.5
1 3 5
-1 0 0
1 0 0
2 1 0 1 -1 4000 0 0 0 0.03
0.2 1 52 3
0.2 1 51 3
";

#[test]
fn str_has_given_stages_and_reaches_that_change() {
    let (model, _) = assert_heads(
        "BCF6",
        &[("STR", STR)],
        [50.40358, 50.18967, 50.23566, 50.02278, 49.94375, 49.28188, 49.67186, 49.27151],
    );
    assert!(model.reach_names().eq(["segment 1", "segment 1", "segment 2"].map(Some)));
}

#[test]
fn str_works_out_stages_and_diverts_all_or_nothing() {
    let mut text = "\
PARAMETER 1 14
7 4 2 1 1 128390 0 0
bed STR 2 7 INSTANCES 2
wet
1 1 2 1 1 9000 0 150 52 53
1 2 2 1 2 0 0 100 51 52
1 2 3 2 1 2500 0 200 50 51
1 2 4 3 1 0 0 150 47 48
1 3 2 4 1 -1 0 200 49.5 50
1 4 2 4 2 0 0 100 48 49
1 4 3 4 3 0 0 250 46 47
dry
1 1 2 1 1 1500 0 150 52 53
1 2 2 1 2 0 0 100 51 52
1 2 3 2 1 2500 0 200 50 51
1 2 4 3 1 0 0 150 47 48
1 3 2 4 1 -1 0 200 49.5 50
1 4 2 4 2 0 0 100 48 49
1 4 3 4 3 0 0 250 46 47
"
    .to_owned();
    for instance in ["wet", "dry", "wet"] {
        let (channels, routes) = ("2 0.001 0.04\n".repeat(7), "0 0\n0 0\n0 0\n1 3\n0\n1\n0\n0\n");
        text += &format!("1 0 0\nbed {instance}\n{channels}{routes}");
    }
    assert_heads(
        "LPF",
        &[("STR", &text)],
        [49.59099, 48.86099, 49.52669, 49.15348, 49.38999, 48.65508, 49.26994, 48.96754],
    );
}

#[test]
fn sfr_has_each_kind_of_channel_and_of_diversion() {
    assert_heads(
        "LPF",
        &[("SFR", SFR)],
        [50.19259, 49.27731, 49.83248, 49.46831, 49.63205, 48.87136, 49.44905, 49.06564],
    );
    assert_heads(
        "UPW",
        &[("SFR", SFR)],
        [50.18156, 49.26744, 49.81993, 49.45016, 49.62602, 48.86778, 49.44527, 49.06778],
    );
}

#[test]
fn sfr_has_beds_by_reach_and_tab_files_with_options_in_any_form() {
    let rest = "\
3 2 0 0 128390 1e-7 0 0 1
1 1 2 1 1 300 53 0.002 1 0.3
1 2 2 1 2 250 52 0.001 1.5 0.4
1 4 3 2 1 200 46.5 0.003 1 0.5
2 0 0
1 1 2 0 0 0 0 0 0.035
4
6
2 0 0 0 0 0 0 0
3 0.4
3 0.2
1 4 15
-1 0 0
-1 0 0
";
    for options in [
        "OPTIONS\nREACHINPUT\nTABFILES 1 4\nLOSSFACTOR 0.5\nEND\n",
        "reachinput tabfiles 1 4 lossfactor 0.5\n",
        "REACHINPUT\n# a comment\nTABFILES 1 4\nLOSSFACTOR 0.5\n",
    ] {
        let files =
            [("SFR", &*format!("{options}{rest}")), ("DATA", "0 9000\n10 500\n44 20000\n60 0\n")];
        assert_heads(
            "UPW",
            &files,
            [49.00365, 48.48063, 48.95843, 48.58321, 48.84737, 48.26043, 48.76572, 48.50769],
        );
    }
}

#[test]
fn sfr_has_parameters_with_instances() {
    let text = "\
2 2 1 2 128390 1e-7 0 0
1 2 2 1 1 300
1 3 2 2 1 250
bed SFR 0.2 1 INSTANCES 2
low
1 1 2 0 2000 0 0 0 0.035
1 1 53 4
2 1 52 4
high
1 1 2 0 40000 0 0 0 0.035
3 1 53 8
2 1 52 8
1 0 0 1
2 1 0 0 0 0 0 0 0.03
0.3 1 51 5
0.3 1 50 5
bed low
0 0 0 1
bed low
0 0 0 1
bed high
";
    assert_heads(
        "LPF",
        &[("SFR", text)],
        [49.84899, 49.00720, 50.08092, 49.26438, 49.68855, 48.89331, 49.54406, 49.29372],
    );
}

#[test]
fn bad_streams_are_refused_with_their_cause() {
    assert_refused(
        "STR",
        STR,
        &[
            ["1 4 3 2 1", "1 5 3 2 1", "line 5: the row is 5"],
            ["53.5 150", "53.5 -150", "a negative conductance"],
        ],
    );
    assert_refused(
        "SFR",
        SFR,
        &[
            [
                "1 1 2 1 2",
                "1 1 2 1 3",
                "line 4: segments, and the reaches of each, must be numbered",
            ],
            ["8 6 0", "99999999999 6 0", "line 12"],
            ["1 1 4 0 3", "1 5 4 0 3", "line 12: ICALC must be from 0 to 4"],
            ["1 1 4 0 3", "1 1 1 0 3", "cannot feed itself"],
            ["0.1 2 52", "0.1 2 54", "line 12: in segment 1, ELEVUP must be above ELEVDN"],
            ["50 1000", "5000 1000", "flows and depths must rise"],
            ["6 0 0\n", "6 2 0\n", "IRDFLG 2"],
            [
                "8 6 0 0 128390 1e-7 0 0",
                "-8 6 0 0 128390 1e-7 0 0 0 1 2 0.7 1e-4",
                "kinematic routing",
            ],
            ["8 6 0", "OPTIONS\nSTRHC1KH 1\nEND\n8 6 0", "the option STRHC1KH"],
            ["8 6 0", "FLOODS\n8 6 0", "line 2: expected an option"],
        ],
    );
}

#[test]
fn unsaturated_flow_is_an_obstacle_and_the_rest_is_read() {
    let sfr = "\
-2 1 0 0 128390 1e-4 0 0 3 10 1 30 0
1 2 2 1 1 300 53 0.002 1 0.3 0.3 0.2 3.5 1
1 3 2 1 2 250 52 0.002 1 0.3 0.3 0.2 3.5 1
1 0 0
1 1 0 0 100 0 0 0 0.035
4
6
1 0 0
1 1 0 0 900 0 0 0 0.035
-1 0 0
";
    let uzf = "\
NOSURFLEAK
3 1 1 0 0 0 15 20 0 1
CONSTANT 1
CONSTANT 1
CONSTANT 0.002
CONSTANT 3.5
CONSTANT 0.3
1
CONSTANT 0.003
-1
-1
";
    let model = read("LPF", &[("SFR", sfr), ("UZF", uzf)]).unwrap();
    let names: Vec<_> = model.obstacles.iter().map(|it| it.name()).collect();
    assert_eq!(names, ["the package UZF", "unsaturated flow under streams (ISFROPT 3 of SFR)"]);
    let (stresses, day) = (model.stresses(1, [0.0, 1.0]).unwrap(), 86_400.0);
    let in_feet = |rate: f64| rate * day / 0.3048_f64.powi(3);
    assert!((in_feet(stresses.reaches[0].inflow) - 900.0).abs() < 1e-9);
    // What falls faster than VKS runs off to the segment, from all 16 columns.
    let runoff = in_feet(stresses.reaches.iter().map(|reach| reach.runoff).sum());
    assert!((runoff - 0.001 * 16.0 * 300.0 * 240.0).abs() < 1e-6, "{runoff}");
    assert!((stresses.recharge[5] * day / 0.3048 - 0.003).abs() < 1e-12);
}
