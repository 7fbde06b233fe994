//! However a model is written, it has the same heads.

use super::*;

const BOTTOM: &str = "INTERNAL 1 (FREE) 0\n40 41 42 43 44\n40 40 41 42 43\n39 40 41 41 42";
const BOTTOMS: [f64; 15] =
    [40.0, 41.0, 42.0, 43.0, 44.0, 40.0, 40.0, 41.0, 42.0, 43.0, 39.0, 40.0, 41.0, 41.0, 42.0];

#[track_caller]
fn assert_is_unchanged(scratch: &Scratch, name_file: &str) {
    assert_same_heads(&simulated(scratch, name_file).0, &reference(scratch, "lpf"), 1e-6);
}

#[test]
fn arrays_in_text() {
    let forms = [
        "internal 0 (free) -1 a remark\n40,41,42\n43\t4.4d1 ignored\n2*40 41 42 43\n39 40 2*41 42",
        "         8       10.(5F4.2)                     -1\n 400 410 420 430 440\n 400 400 410 420 430\n 390 400 410 410 420",
        "         8         1(3I2)\n404142\n4344\n404041\n4243\n394041\n4142",
        "INTERNAL 1 '(1X,5(F2.0,1X))' 0\nx40x41x42x43x44\nx40x40x41x42x43\nx39x40x41x41x42",
        "OPEN/CLOSE 'Old Data\\BOTTOM.txt' 1.0 (FREE) 0",
    ];
    for form in forms {
        let scratch = layered();
        scratch.write("old data/bottom.TXT", BOTTOM.split_once('\n').unwrap().1);
        scratch.edit("m.dis", BOTTOM, form);
        assert_is_unchanged(&scratch, "lpf.nam");
    }
}

#[test]
fn an_external_unit_keeps_its_place() {
    let scratch = layered();
    scratch
        .write("levels", format!("100 120 80 150 100\n{}\n", BOTTOM.split_once('\n').unwrap().1));
    scratch.edit("m.dis", "INTERNAL 1 (FREE) 0\n100 120 80 150 100", "EXTERNAL 52 1 (FREE) 0");
    scratch.edit("m.dis", BOTTOM, "        52         1(FREE)");
    add(&scratch, "lpf.nam", "DATA 52 levels");
    assert_is_unchanged(&scratch, "lpf.nam");
}

#[test]
fn binary_arrays_of_any_precision_and_compiler() {
    for (is_double, marks) in [(false, false), (false, true), (true, false), (true, true)] {
        for control in
            ["OPEN/CLOSE b.bin 1 (BINARY) 0", "EXTERNAL 52 1 (BINARY) 0", "       -52         1"]
        {
            let scratch = layered();
            scratch.write("b.bin", binary_array(&BOTTOMS, 1, is_double, marks));
            scratch.edit("m.dis", BOTTOM, control);
            add(&scratch, "lpf.nam", "DATA(BINARY) 52 b.bin");
            assert_is_unchanged(&scratch, "lpf.nam");
        }
    }
}

#[test]
fn lists_in_other_files() {
    let rows = [1.0, 1.0, 4.0, 55.0, 30.0, 54.0, 1.0, 3.0, 1.0, 56.0, 20.0, 52.0];
    for form in ["EXTERNAL 52", "OPEN/CLOSE text", "OPEN/CLOSE single (BINARY)", "EXTERNAL 53"] {
        let scratch = layered();
        scratch.write("text", "SFAC 10\n1 1 4 55 3 54\n1,3,1,56,2,52\n");
        scratch.write("single", rows.map(|it| (it as f32).to_le_bytes()).concat());
        scratch.write("double", rows.map(f64::to_le_bytes).concat());
        scratch.edit("m.riv", "1 1 4 55 30 54\n1 3 1 56 20 52", form);
        add(&scratch, "lpf.nam", "DATA 52 text\nDATA(BINARY) 53 double");
        assert_is_unchanged(&scratch, "lpf.nam");
    }
}

#[test]
fn in_fixed_format_fields_may_touch_and_blank_is_zero() {
    let heads = |options: &str, wells: &str| {
        let scratch = three_cells("LPF");
        scratch.edit("bas", "FREE\nINTERNAL", &format!("{options}\nINTERNAL"));
        add(&scratch, "m.nam", "WEL 7 wel");
        scratch.write("wel", wells);
        simulated(&scratch, "m.nam").0
    };
    let fixed = "         2\n         2\n         1         1         2-1500.0000999\n         1         1         2\n";
    assert_same_heads(&heads("", fixed), &heads("FREE", "1 0\n1\n1 1 2 -1500\n"), 0.0);
    assert!(heads("", fixed)[1] < heads("FREE", "0 0\n")[1] - 1.0);
}

#[test]
fn a_name_file_of_any_name_from_another_system_and_folder() {
    let scratch = layered();
    let windows = |line: &str| {
        let (start, file) = line.rsplit_once(' ').unwrap();
        format!("{}\t\"..\\{}\" OLD\r\n", start.to_lowercase(), file.to_uppercase())
    };
    let text: String = scratch.read("lpf.nam").lines().map(windows).collect();
    scratch.write("run/Model.mfn", format!("\u{feff}# Made on Windows\r\n\r\n{text}\u{1a}"));
    assert_is_unchanged(&scratch, "run/Model.mfn");
    assert_is_unchanged(&scratch, "run");
    // The program was run in a folder beside this one, or below it.
    scratch.write("model.in", &text);
    assert_is_unchanged(&scratch, "model.in");
}

#[test]
fn modflow_2000_takes_the_values_of_parameters_from_sen() {
    let scratch = layered();
    scratch.edit("lpf.nam", "PVAL 12 m.pval", "SEN 12 m.sen\nGLOBAL 1 m.glo");
    scratch.write("m.sen", "2 0 0 2\n0 0 0 0\nsand 1 1 12 1 100 1e-3\nRAIN 0 0 0.002 0 1 1\n");
    assert_is_unchanged(&scratch, "lpf.nam");
    assert!(scratch.read("out/report.html").contains("MODFLOW-2000"));
}

#[test]
fn a_cross_section_has_one_array_for_all_layers() {
    let scratch = three_cells("LPF");
    scratch.edit("dis", "1 1 3 1 4 2\n0", "2 1 3 1 4 2\n0 0");
    scratch.edit("dis", "1 1 1 SS", "CONSTANT -20\n1 1 1 SS");
    scratch
        .write("flow", format!("0 -888 0\n1 0\n0 0\n1 1\n0 0\n0 0\n{}", "CONSTANT 10\n".repeat(4)));
    scratch.write(
        "bas",
        "FREE XSECTION\nINTERNAL 1 (FREE) 0\n-1 1 1\n1 1 -1\n0\nINTERNAL 1 (FREE) 0\n3*80\n3*60\n",
    );
    let (section, _) = simulated(&scratch, "m.nam");
    let layers = "FREE\nINTERNAL 1 (FREE) 0\n-1 1 1\nINTERNAL 1 (FREE) 0\n1 1 -1\n0\nCONSTANT 80\nCONSTANT 60\n";
    scratch.write("bas", layers);
    assert_same_heads(&section, &simulated(&scratch, "m.nam").0, 0.0);
}
