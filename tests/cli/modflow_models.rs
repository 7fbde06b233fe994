//! MODFLOW 6 models in and out.

use crate::support::*;

/// A synthetic confined strip in feet, in a hand-written dialect: 2 rows of 3 cells of 100 ft with
/// a transmissivity of 100 ft2/d, a head of 20 ft in the first column, and 100 ft3/d pumped from
/// each cell of the last.
pub fn strip() -> Scratch {
    let scratch = Scratch::new();
    for (name, text) in [
        (
            "mfsim.nam",
            "begin timing\n tdis6 T.TDIS\nend timing\nbegin models\n gwf6 gwf.nam GWF_1\nend models\nbegin solutiongroup 1\n ims6 a.ims gwf_1\nend solutiongroup",
        ),
        (
            "t.tdis",
            "BEGIN OPTIONS\n TIME_UNITS days\nEND OPTIONS\nBEGIN DIMENSIONS\n NPER 1\nEND DIMENSIONS\nBEGIN PERIODDATA\n 1.0,1,1.0 trailing words\nEND PERIODDATA",
        ),
        (
            "gwf.nam",
            "BEGIN PACKAGES\n DIS6 m.dis\n NPF6 m.npf\n IC6 m.ic\n CHD6 m.chd\n WEL6 m.wel\n OC6 absent.oc\nEND PACKAGES",
        ),
        (
            "m.dis",
            "BEGIN OPTIONS\n LENGTH_UNITS feet\n ANGROT 30\nEND OPTIONS\nBEGIN DIMENSIONS\n NLAY 1\n NROW 2\n NCOL 3\nEND DIMENSIONS\nBEGIN GRIDDATA\n\
          DELR\n CONSTANT 1D2\n DELC\n INTERNAL FACTOR 0\n 2*100\n TOP\n INTERNAL\n 3*10 row 1\n 10, 10\n 1.0+1 99 row 2\n BOTM\n INTERNAL\n 0 0 0 3.14-114\n 0 0\n\
          IDOMAIN LAYERED\n INTERNAL\n 1 2 1\n 1 1 1\nEND GRIDDATA",
        ),
        (
            "m.npf",
            "! a remark\nBEGIN GRIDDATA\n ICELLTYPE\n CONSTANT 0\n K\n open/close 'My Data\\k.txt' FACTOR 2\nEND GRIDDATA",
        ),
        ("My Data/K.txt", "5 5 5\n5\t5\t5"),
        ("m.ic", "BEGIN GRIDDATA\n STRT\n CONSTANT 20\nEND GRIDDATA"),
        (
            "m.chd",
            "BEGIN DIMENSIONS\n MAXBOUND 2\nEND DIMENSIONS\nBEGIN PERIOD 1\n 1 1 1 20\n 1 2 1 20\nEND PERIOD",
        ),
        (
            "m.wel",
            "BEGIN OPTIONS\n AUXILIARY mult\n AUXMULTNAME mult\nEND OPTIONS\nBEGIN PERIOD 1\n 1, 1, 3, -0.5E+02, 2\n 1 2 3 -100 1\nEND PERIOD",
        ),
    ] {
        scratch.write(name, text.replace('\n', "\r\n"));
    }
    scratch
}

const HEADS: [f64; 6] = [20.0, 19.0, 18.0, 20.0, 19.0, 18.0];

#[test]
fn a_hand_written_model_keeps_its_heads_units_and_place_through_an_export() {
    let scratch = strip();
    scratch.write(
        "project.toml",
        "format = 1\n[aquifer]\nmodflow6 = \"mfsim.nam\"\ncrs = \"EPSG:2263\"\n",
    );
    scratch.succeed("export project.toml --out exported");
    for source in ["project.toml", "exported/mfsim.nam"] {
        assert_same_heads(&scratch.heads(source), &HEADS, 1e-9);
        let frame =
            gis::Raster::read(&scratch.path("out/heads.tif"), None, None).unwrap().frame().unwrap();
        let [.., lower_right, lower_left] = frame.corners();
        assert!(
            frame.crs().unwrap().name().contains("2263")
                && lower_left[0].hypot(lower_left[1]) < 1e-6
        );
        assert!((lower_right[0] - 259.807).hypot(lower_right[1] - 150.0) < 0.01, "{lower_right:?}");
    }
    assert_same_heads(
        &scratch.heads("mfsim.nam --set aquifer.conductivity=x0.5"),
        &HEADS.map(|head| 2.0 * head - 20.0),
        1e-9,
    );
}

#[test]
fn binary_arrays_and_lists_and_time_series() {
    let scratch = strip();
    scratch.write("k.bin", [vec![0; 52], [5.0_f64; 6].map(f64::to_le_bytes).concat()].concat());
    scratch.edit("m.npf", "'My Data\\k.txt' FACTOR 2", "k.bin FACTOR 2 (BINARY)");
    let record = |row: i32| {
        [[1, row, 1].map(i32::to_le_bytes).concat(), 20.0_f64.to_le_bytes().to_vec()].concat()
    };
    scratch.write("chd.bin", [record(1), record(2)].concat());
    scratch.write("m.chd", "BEGIN PERIOD 1\n OPEN/CLOSE chd.bin (BINARY)\nEND PERIOD");
    // The mean of the series over the day is -100.
    scratch.write("q.ts", "BEGIN ATTRIBUTES\n NAME q\n METHOD linear\n SFAC -1\nEND ATTRIBUTES\nBEGIN TIMESERIES\n 0 0\n 0.5 200\n 1 0\nEND TIMESERIES");
    scratch.edit("m.wel", "END OPTIONS", " TS6 FILEIN q.ts\nEND OPTIONS");
    scratch.edit("m.wel", "-100", "Q");
    assert_same_heads(&scratch.heads("mfsim.nam"), &HEADS, 1e-9);
    scratch.edit("t.tdis", "1.0,1", "2.0,1");
    scratch.refuses("check mfsim.nam", 2, &["q.ts", "does not cover"]);
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (file, from, to, phrase) in [
        ("m.dis", "NROW 2", "NROW 20000000", "the limit is"),
        ("gwf.nam", "OC6", "UZF6", "UZF"),
        ("m.npf", "! a remark", "BEGIN OPTIONS\n XT3D\nEND OPTIONS", "XT3D"),
        ("m.npf", "! a remark", "BEGIN OPTIONS\n TVK6 FILEIN k.tvk\nEND OPTIONS", "TVK6"),
        (
            "m.wel",
            "1 2 3 -100",
            "1 2 4 -100",
            "m.wel, line 7: layer 1, row 2, column 4 is outside the grid",
        ),
        ("m.dis", "1 2 1", "1 2 0", "column 3 is not active"),
        ("My Data/K.txt", "5 5 5", "5 5", "ends after 5 of its 6"),
    ] {
        let scratch = strip();
        scratch.edit(file, from, to);
        scratch.refuses("check mfsim.nam", 2, &[phrase]);
    }
}

#[test]
fn the_examples_read_back_from_their_exports_and_can_be_sited_so() {
    for name in ["sarakhs", "stressed"] {
        let scratch = Scratch::with_example(name);
        scratch.succeed("export project.toml --layout existing-wells.csv --out exported");
        assert_same_heads(
            &scratch.heads("exported/mfsim.nam"),
            &raster(&repository(&format!("fixtures/{name}/heads-existing.tif"))),
            1e-6,
        );
    }
    let scratch = Scratch::with_example("sarakhs");
    scratch.succeed("export project.toml --out exported");
    let text = scratch.read("project.toml");
    scratch.write(
        "imported.toml",
        format!(
            "format = 1\n[aquifer]\nmodflow6 = \"exported/mfsim.nam\"\n{}",
            &text[text.find("[quality]").unwrap()..]
        ),
    );
    assert_near(
        total(&scratch.result("site imported.toml --set search.iterations=5")) / 5_453_068_080.0,
        1.0,
        1e-4,
    );
}

#[test]
fn thickstrt_thins_the_cells_but_not_a_barrier_between_them() {
    let scratch = strip();
    scratch.edit("m.npf", "! a remark", "BEGIN OPTIONS\n THICKSTRT\nEND OPTIONS");
    scratch.edit("m.npf", "CONSTANT 0", "CONSTANT -1");
    scratch.edit("m.ic", "CONSTANT 20", "CONSTANT 5");
    scratch.edit("gwf.nam", "OC6 absent.oc", "HFB6 m.hfb");
    scratch.write("m.hfb", "BEGIN PERIOD 1\n 1 1 1 1 1 2 0.1\n 1 2 1 1 2 2 0.1\nEND PERIOD");
    // Each face passes 50 ft2/d, and the barrier 0.1 x 100 x 10.
    assert_same_heads(&scratch.heads("mfsim.nam"), &[20.0, 17.0, 15.0].repeat(2), 1e-9);
    scratch.edit("gwf.nam", "HFB6 m.hfb", "STO6 m.sto");
    scratch.write("m.sto", "BEGIN GRIDDATA\n ICONVERT\n CONSTANT 1\n SS\n CONSTANT 0\n SY\n CONSTANT 0.1\nEND GRIDDATA");
    scratch.refuses("check mfsim.nam", 2, &["THICKSTRT in cells with convertible storage"]);
}

#[test]
fn a_period_block_ends_the_multiplier_of_an_array_but_not_the_array() {
    let scratch = strip();
    scratch.edit("t.tdis", "NPER 1", "NPER 2");
    scratch.edit("t.tdis", "1.0,1,1.0", "1 1 1\n 1 1 1");
    scratch.edit("gwf.nam", "OC6 absent.oc", "RCH6 m.rch");
    // 0.01 ft/d is 100 ft3/d on each cell, which is what the wells take.
    for (second, heads) in [("mult\n CONSTANT 2", [20.0, 21.0, 21.0]), ("", [20.0, 19.0, 18.0])] {
        scratch.write("m.rch", format!(
            "BEGIN OPTIONS\n READASARRAYS\n AUXILIARY mult\n AUXMULTNAME mult\nEND OPTIONS\nBEGIN PERIOD 1\n RECHARGE\n CONSTANT 0.005\n mult\n CONSTANT 7\nEND PERIOD\nBEGIN PERIOD 2\n {second}\nEND PERIOD"
        ));
        assert_same_heads(&scratch.heads("mfsim.nam"), &heads.repeat(2), 1e-9);
    }
}
