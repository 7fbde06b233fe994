//! MNW1 and MNW2 in small synthetic models, against the heads of MODFLOW-2005 1.12 and MODFLOW-NWT 1.3.

use std::borrow::Cow;
use std::fs;

use flow::{Simulation, StepError, TimeStep};
use wellfield_modflow::{Error, Model, Units};

/// Two layers of two rows and four columns. A steady period comes before two transient ones.
const DIS: &str = "\
2 2 4 3 4 2
0 0
CONSTANT 100
CONSTANT 80
CONSTANT 50
CONSTANT 20
CONSTANT 0
1 2 1 SS
20 4 1.5 TR
30 3 1 TR
";
const BAS: &str = "\
FREE
INTERNAL 1 (FREE) -1
-1 1 1 1
-1 1 1 1
INTERNAL 1 (FREE) -1
-1 1 1 1
1 1 1 1
-999
CONSTANT 44
CONSTANT 40
";
/// The layers of LPF and UPW.
const LAYERS: &str = "\
1 0
0 0
1 0.5
0 0
0 0
CONSTANT 8
CONSTANT 0.02
CONSTANT 1e-4
CONSTANT 0.05
CONSTANT 15
CONSTANT 0.02
CONSTANT 1e-4
";
const BCF: &str = "\
0 -888 0 1 1 0
1 0
CONSTANT 0.5
CONSTANT 0.05
CONSTANT 8
CONSTANT 1e-3
CONSTANT 2e-3
INTERNAL 1 (FREE) -1
300 200 400 100
250 350 150 300
";

fn read(flow: &str, kind: &str, wells: &str) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    let layers = if flow == "BCF6" { BCF.to_owned() } else { format!("0 -888 0 0\n{LAYERS}") };
    let solver = (flow == "UPW").then_some(("NWT", "1e-9 1e-5 5000 1e-5 2 0 0 MODERATE\n"));
    let files = [("DIS", DIS), ("BAS6", BAS), (flow, &layers), (kind, wells)];
    let mut names = String::new();
    for ((kind, text), unit) in files.into_iter().chain(solver).zip(10..) {
        fs::write(folder.path().join(kind), text).unwrap();
        names += &format!("{kind} {unit} {kind}\n");
    }
    fs::write(folder.path().join("model.nam"), names).unwrap();
    Model::read(&folder.path().join("model.nam"), Units { length: None, time: None })
}

/// `expected` has the last heads of the cells outside the first column.
fn assert_heads(flow: &str, kind: &str, wells: &str, expected: [f64; 12]) {
    let model = read(flow, kind, wells).unwrap();
    let (mut steps, mut time) = (Vec::new(), 0.0);
    for (index, period) in model.periods.iter().enumerate() {
        for span in period.spans(time) {
            let stresses = Cow::Owned(model.stresses(index, span).unwrap());
            let duration = (!period.steady).then_some(span[1] - span[0]);
            steps.push(Ok::<_, StepError>(TimeStep::new(stresses, duration)));
        }
        time += period.length;
    }
    let simulation = Simulation::new(&model.aquifer, model.storage.as_ref(), Some(&model.start));
    let last = simulation.unwrap().run(steps, |_, _, _, _| {}).unwrap().unwrap();
    let heads = last.heads.chunks(4).flat_map(|row| &row[1..]);
    assert!(heads.zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{flow}: {:?}", last.heads);
    assert!(last.budget.discrepancy_percent().abs() < 1e-4);
}

#[test]
fn mnw2_has_its_losses_at_nodes_and_along_intervals() {
    let wells = "\
3 0 0 AUX zone
skin -2
SKIN 0 0 0 0
0.2 0.6 -1
42 30 1 3 2
26 5 1 3 30
jacob 2
GENERAL 0 0 0 0
-1 0.002 2e-6 2
1 2 4 0.3
2 2 4 0.15
given 2
SPECIFYcwc 0 0 0 0
120
1 2 2
2 2 2
1
GIVEN 0 7
3
skin -600 1
jacob -900 2
given 200 3
-1
";
    let heads = [
        41.21150, 38.15153, 36.88867, 41.20780, 38.49806, 36.01362, 38.63442, 37.04821, 36.51374,
        38.80982, 37.25265, 35.81167,
    ];
    assert_heads("LPF", "MNW2", wells, heads);
    let heads = [
        41.30936, 38.38798, 37.17380, 41.30931, 38.71966, 36.33062, 38.68584, 37.15877, 36.63962,
        38.86855, 37.35441, 35.95634,
    ];
    assert_heads("UPW", "MNW2", wells, heads);
    let heads = [
        41.11611, 37.92574, 36.79799, 41.11898, 38.25985, 35.23721, 38.43201, 36.64916, 35.84674,
        38.79498, 36.76895, 34.66838,
    ];
    assert_heads("BCF6", "MNW2", wells, heads);
}

#[test]
fn mnw2_yields_what_its_limits_and_seepage_faces_allow() {
    let wells = "\
3 0 0
lossless 1
NONE 0 1 0 0
2 1 4
33 0
deep 2
THIEM 0 -1 0 0
0.001
1 2 3
2 2 3
shallow 1
SPECIFYcwc 0 0 0 0
20
1 1 2
0
2
lossless -3000
deep -400
30 0
3
lossless -3000
deep -9000
12 0
shallow -2000
";
    let heads = [
        38.77477, 35.37267, 34.63822, 39.07266, 33.33048, 34.12157, 35.06599, 31.57970, 30.67861,
        33.04924, 28.08687, 29.32914,
    ];
    assert_heads("LPF", "MNW2", wells, heads);
    let heads = [
        39.14861, 36.01756, 35.34595, 39.33611, 34.07933, 34.86013, 34.98566, 31.45493, 30.52747,
        32.94421, 27.96643, 29.17511,
    ];
    assert_heads("UPW", "MNW2", wells, heads);
}

#[test]
fn mnw1_stops_its_pumps_and_measures_drawdown_from_solved_heads() {
    let wells = "\
9 0 0 REFERENCE SP = 2
SKIN
1
2 2 2 -300
4
1 1 4 -1500 0 0.2 1.5 DD 9 1e16 Q-%cut: 55 70 SITE:MN-1
2 1 4 0 MN 0 0.2 0
2 2 3 -2000 0 -150 0 31 1e16 ! a given conductance
1 2 2 250 0 0.3 0 DD 2
1 ADD
         1         1         3     -200.
";
    let heads = [
        42.17463, 39.60896, 37.45976, 42.60368, 40.18667, 38.60405, 37.95189, 36.25983, 35.12842,
        37.31905, 35.38512, 35.34224,
    ];
    assert_heads("LPF", "MNW1", wells, heads);
    let heads = [
        42.73521, 41.07176, 40.40275, 43.38698, 41.81957, 41.07911, 38.76777, 37.95120, 38.30134,
        38.17611, 36.16193, 37.07851,
    ];
    assert_heads("BCF6", "MNW1", wells, heads);
}

#[test]
fn mnw1_has_a_nonlinear_loss() {
    let wells = "\
9 0 0
NONLINEAR:1.8
2
1 2 4 -1500 0 0.2 0.001 10 1e16 1 Cp: 4e-5
2 2 4 0 MN 0 0.2 0.003 10 1e16 1 Cp: 1e-5
-1
-1
";
    let heads = [
        41.43012, 38.81581, 36.46695, 41.37832, 38.54003, 34.84859, 38.05761, 36.42157, 35.17908,
        37.52655, 35.81256, 33.52842,
    ];
    assert_heads("LPF", "MNW1", wells, heads);
    let heads = [
        41.56436, 39.10790, 36.93393, 41.50546, 38.81390, 35.42806, 38.06589, 36.45328, 35.23827,
        37.53497, 35.85374, 33.62517,
    ];
    assert_heads("UPW", "MNW1", wells, heads);
}

#[test]
fn what_is_not_followed_is_refused_by_name_and_a_damaged_file_by_its_line() {
    let message = |flags: &str, rest: &str| {
        let wells = format!("1 0 0\nw 2\nTHIEM {flags}\n0.2\n{rest}\n-1\n-1\n");
        read("LPF", "MNW2", &wells).unwrap_err().to_string()
    };
    for (flags, rest, expected) in [
        ("0 0 0 0", "1 1 3\n2 1 4\n1\nw -5", "line 2: a well that is not vertical"),
        ("0 0 1 0", "1 1 3 0.5\n2 1 3 1\n1\nw -5", "PPFLAG"),
        ("0 1 0 0", "1 1 3\n2 1 3\n30 -1 0.1 0.2\n1\nw -5", "QCUT"),
        ("0 0 0 1", "1 1 3\n2 1 3\n50 40 10 0.01\n20 3\n1\nw -5 1", "PUMPCAP"),
        (
            "0 0 0 0",
            "1 1 3\n3 1 3\n1\nw -5",
            "line 6: layer 3, row 1, column 3 is outside the grid",
        ),
        ("0 0 0 0", "1 1 3\n2 1 3\n1\nv -5", "line 8: this file describes no well v"),
    ] {
        let message = message(flags, rest);
        assert!(message.contains(expected), "{message}");
    }
    let error = read("LPF", "MNW1", "9 0 0\nSKIN\n2\n1 1 3 -5\n").unwrap_err().to_string();
    assert!(error.contains("the file ends before the last well"), "{error}");
}
