//! Exports of a synthetic MODFLOW-2005 model: copies of its files, and its conversion to MODFLOW 6.

use crate::support::modflow::saved_heads;
use crate::support::*;

const NAMES: &str = "LIST 7 ..\\out\\m.lst\nDIS 8 m.dis\nBAS6 9 m.bas\nLPF 10 m.lpf\nWEL 11 m.wel\n\
    RIV 12 m.riv\nRCH 13 m.rch\nMNW2 14 m.mnw2\nPCG 15 m.pcg\nOC 16 m.oc\nDATA 30 arrays.txt\n\
    DATA 31 wells.txt\nDATA(BINARY) 50 m.bin\n";
const PROJECT: &str = "format = 1\n[aquifer]\nmodflow = 'model/m.nam'\n";
const SUPPLY: &str = "[supply]\ndemand = '300 m3/d'\ndestination = { x = 0, y = 0 }\n[wells]\n\
    max_rate = '300 m3/d'\nmax_drawdown = '20 m'\nradius = '0.2 m'\n[costs]\n\
    drilling = [[0, 1], [100, 2]]\npipe_per_m = 1\nenergy_per_m3_per_m = 0.001\nyears = 1\n";
const LAYOUT: &str =
    "x,y,rate (m3/d),first layer,last layer\n250,150,123.456789012,2,2\n350,50,150,1,2\n";
/// The cell of the first of those wells.
const FIRST_WELL: usize = 10;

fn columns(values: &str) -> String {
    let line = |line: &str| String::from_iter(line.split(' ').map(|word| format!("{word:>10}")));
    values.lines().map(|own| line(own) + "\n").collect()
}

/// Two layers of two rows and four columns with a confining bed, in fixed format. A steady period comes
/// before two transient ones. Its files have parameters, auxiliary columns and lists elsewhere.
fn model() -> Scratch {
    let (scratch, constant) = (Scratch::new(), |value: f64| format!("CONSTANT {value}\n"));
    let levels = [100.0, 100.0, 50.0, 20.0, 15.0, 0.0].map(constant).concat();
    let wel = format!(
        "# wells\nPARAMETER 1 1\n{} AUX IFACE\ntown Q 2 1\n{}{}EXTERNAL 31\n{}town\n{}",
        columns("2 0").trim_end(),
        columns("2 2 2 -40 0"),
        columns("1 0"),
        columns("-1 1"),
        columns("0 0"),
    );
    let lpf = "0 -888 0 NOVFC\n1 0\n0 0\n1 1\n0 1\n0 0\nEXTERNAL 30 1 (FREE) -1\nCONSTANT 0.5\n\
               EXTERNAL 30 1 (FREE) -1\nCONSTANT 0.1\nCONSTANT 0.01\nEXTERNAL 30 2 (FREE) -1\n\
               CONSTANT 10\nCONSTANT 1e-4\n";
    let mnw2 = "1 0 0 AUX zone\nold 2\nTHIEM 0 0 0 0\n0.2\n1 1 4\n2 1 4\n1\nold -60 3\n-1\n0\n";
    let files = [
        ("m.nam", NAMES.to_owned()),
        ("m.dis", format!("2 2 4 3 4 2\n1 0\n{levels}1 1 1 SS\n20 2 1 TR\n30 3 1 TR\n")),
        ("m.bas", "\nINTERNAL 1 (FREE) -1\n-1 1 1 1\n-1 1 1 1\nCONSTANT 1\n-999\nCONSTANT 44\nCONSTANT 40\n".into()),
        ("m.lpf", lpf.to_owned()),
        ("arrays.txt", "8 9 7 8\n6 8 9 7\n4*1e-4\n4*1e-4\n5 6 7 8\n8 7 6 5\n".to_owned()),
        ("m.wel", wel),
        ("wells.txt", format!("SFAC 10\n{}", columns("1 2 3 -7 0"))),
        ("m.riv", columns("1 0\n1") + "OPEN/CLOSE ..\\Lists\\river.txt\n" + &columns("-1\n-1")),
        ("../lists/river.txt", columns("1 2 4 43 80 41")),
        ("m.rch", columns("3 0\n1") + &constant(4e-4) + &columns("-1\n1") + &constant(1e-4)),
        ("m.mnw2", mnw2.to_owned()),
        ("m.pcg", columns("50 30 1\n0.01 0.01 1 2 0 1 1")),
        ("m.oc", "HEAD SAVE UNIT 50\nPERIOD 1 STEP 1\n SAVE HEAD\n".to_owned()),
    ];
    for folder in ["model", "lists"] {
        std::fs::create_dir(scratch.path(folder)).unwrap();
    }
    files.into_iter().for_each(|(name, text)| scratch.write(&format!("model/{name}"), text));
    scratch.write("project.toml", format!("{PROJECT}{SUPPLY}"));
    scratch.write("layout.csv", LAYOUT);
    scratch
}

fn heads(scratch: &Scratch, arguments: &str) -> Vec<f64> {
    scratch.succeed(&format!("simulate {arguments} --out solved"));
    saved_heads(scratch, "solved/heads.hds")
}

#[test]
fn a_copy_has_the_new_wells_beside_the_model_s_own_in_every_period() {
    let scratch = model();
    let result = scratch.result("export project.toml --layout layout.csv");
    assert_eq!([&result["program"], &result["name_file"]], ["MODFLOW-2005", "m.nam"]);
    assert_eq!(result["heads_file"], "m.hds");
    let expected = heads(&scratch, "project.toml --layout layout.csv");
    assert!(heads(&scratch, "project.toml")[FIRST_WELL] - expected[FIRST_WELL] > 0.5);
    // Only in the steady state does a screen of MNW2 draw just what ours does.
    assert_same_heads(&heads(&scratch, "out/m.nam"), &expected, 1e-3);
    assert_eq!(scratch.read("out/m.lpf"), scratch.read("model/m.lpf"));
    assert!(scratch.read("out/m.nam").contains("LIST 7 m.lst\n"));
    assert!(scratch.read("out/m.riv").contains("OPEN/CLOSE gathered/river.txt"));
    assert!(scratch.read("out/m.oc").ends_with("PERIOD 3 STEP 3\n  SAVE HEAD\n"));

    // An export can be exported again, and is never written over a model of the user's.
    scratch.succeed("export out/m.nam --layout layout.csv --out again");
    assert!(heads(&scratch, "again/m.nam")[FIRST_WELL] < expected[FIRST_WELL] - 0.5);
    scratch.refuses("export out/m.nam --out model", 2, &["m.nam"]);
}

#[test]
fn two_steady_runs_give_the_drawdowns_of_the_sited_period() {
    for (period, project) in
        [(1, SUPPLY), (2, SUPPLY), (1, &SUPPLY.replace("radius = '0.2 m'\n", ""))]
    {
        let scratch = model();
        scratch.write("project.toml", format!("{PROJECT}period = {period}\n{project}"));
        let result = scratch.result("export project.toml --layout layout.csv");
        assert_eq!(result["drawdown_model"]["runs"][1][0], "after.nam");
        let [before, after] =
            ["before", "after"].map(|run| heads(&scratch, &format!("out/drawdown/{run}.nam")));
        let compared = scratch.result("compare project.toml layout.csv");
        let level = |well: usize| number(&compared["layouts"][0]["wells"][well]["level_m"]);
        let drawdown = number(&compared["layouts"][0]["wells"][0]["drawdown_m"]);
        assert_near(before[FIRST_WELL], level(0) + drawdown, 1e-3);
        // Thiem's loss, from Peaceman's radius to the well's.
        let loss = 123.456789 / (std::f64::consts::TAU * 14.0 * 15.0) * (19.799_f64 / 0.2).ln();
        assert_near(after[FIRST_WELL], level(0) + if project == SUPPLY { loss } else { 0.0 }, 1e-3);
    }
}

#[test]
fn a_project_s_changes_are_carried_into_the_copy_or_refused_by_name() {
    let scratch = model();
    let changes = "conductivity = { factor = 0.5 }\nspecific_yield = 0.2\nspecific_storage = '3e-4 1/m'\n\
                   initial_head = '47 m'\nrecharge = { factor = 2 }\nconductance_factors = { rivers = 3 }\n";
    scratch.write("project.toml", format!("{PROJECT}{changes}"));
    scratch.succeed("export project.toml --out out");
    assert_same_heads(&heads(&scratch, "out/m.nam"), &heads(&scratch, "project.toml"), 1e-6);

    scratch.write("project.toml", format!("{PROJECT}anisotropy = 2\n"));
    scratch.refuses("export project.toml --out out", 2, &["no array of HANI", "as MODFLOW 6"]);
}

#[test]
fn as_modflow_6_a_confining_bed_is_a_layer_and_the_heads_move_as_far_as_is_said() {
    let scratch = model();
    let result = scratch.result("export project.toml --layout layout.csv --as modflow6");
    assert_eq!(result["conversion"]["layers"], serde_json::json!([1, 3]));
    let (own, mut written) =
        (heads(&scratch, "project.toml --layout layout.csv"), heads(&scratch, "out/mfsim.nam"));
    written.drain(8..16);
    let moved = own.iter().zip(written).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    let said = number(&result["conversion"]["head_change"]["largest_m"]);
    assert!(0.0 < moved && moved <= said + 1e-9 && said < 0.02, "{moved} {said}");

    scratch.edit("model/m.mnw2", "THIEM 0 0 0 0\n0.2", "GENERAL 0 0 0 0\n0.2 0 1e-6 2");
    scratch.refuses("export project.toml --as modflow6 --out out", 2, &["nonlinear loss"]);
}

#[test]
fn as_modflow_6_a_stream_keeps_its_leakage() {
    let scratch = model();
    let reaches = "1 1 2 1 1 100\n1 1 3 1 2 100\n";
    let segment = "1 0 0\n1 1 0 0 5000 0 0 0 0.03\n0.5 1 46 4\n0.5 1 45.5 4\n";
    scratch.write(
        "model/m.sfr",
        format!("2 1 0 0 86400 1e-6 0 0\n{reaches}{segment}-1 0 0\n-1 0 0\n"),
    );
    scratch.write("model/m.nam", format!("{NAMES}SFR 17 m.sfr\n"));
    let leakage = |model: &str| {
        number(
            &scratch.result(&format!("simulate {model}"))["budget"]["terms"]["streams"]["in_m3_per_day"],
        )
    };
    scratch.succeed("export project.toml --as modflow6 --out six");
    let own = leakage("project.toml");
    assert!(own > 100.0, "{own}");
    assert_near(leakage("six/mfsim.nam"), own, 0.005 * own);
}
