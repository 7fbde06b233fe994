//! Damaged files get their name, their line and the cause.

use ::modflow::{Model, Units};

use super::*;

#[test]
fn each_error_is_placed_and_explained() {
    let cases: [(&str, &str, &str, &[&str]); 13] = [
        (
            "m.dis",
            "40 40 41 42",
            "40 4O 41 42",
            &["m.dis, line 9", "the bottom of layer 1", "\"4O\""],
        ),
        ("m.dis", "30 3 1.5 TR", "30 3 1.5", &["m.dis, line 18", "SS or TR"]),
        ("m.dis", "3 3 5 3", "3 30000 50000 3", &["m.dis, line 1", "the limit is 25000000"]),
        (
            "m.dis",
            "CONSTANT 60",
            "CONSTANT 42.5",
            &["layer 1, row 1, column 4", "bottom is above the top"],
        ),
        ("m.bas", "(5I2)", "(5A2)", &["m.bas, line 2", "a Fortran format", "(5A2)"]),
        (
            "m.bas",
            "CONSTANT 57",
            "EXTERNAL 77 1 (FREE) 0",
            &["m.bas, line 9", "unit 77 is not in the name file"],
        ),
        ("m.riv", "1 3 1 56", "1 4 1 56", &["m.riv, line 4", "the row is 4, and not from 1 to 3"]),
        ("m.wel", "Town Summer", "Town Spring", &["m.wel, line 12", "no instance SPRING"]),
        ("m.lpf", "2 Both ALL", "2 Neither ALL", &["m.lpf, line 12", "MULT has no array NEITHER"]),
        ("m.hfb", "1 1 2 1 3", "1 1 2 2 3", &["m.hfb, line 2", "share no face"]),
        ("lpf.nam", "m.ghb", "lost.ghb", &["lpf.nam, line 11", "lost.ghb cannot be read"]),
        ("lpf.nam", "LIST 2", "LIST two", &["lpf.nam, line 1", "the unit", "\"two\""]),
        ("lpf.nam", "BAS6", "BAS", &["lpf.nam, line 2", "MODFLOW-96"]),
    ];
    for (file, from, to, phrases) in cases {
        let scratch = layered();
        scratch.edit(file, from, to);
        scratch.refuses("check lpf.nam", 2, phrases);
    }
}

#[test]
fn all_packages_that_are_not_simulated_are_named_at_once() {
    let scratch = layered();
    add(&scratch, "lpf.nam", "DRNO 60 a\nSUB 61 b");
    scratch.refuses(
        "check lpf.nam",
        2,
        &["the package DRNO", "the package SUB", "`aquifer.anchor`"],
    );
}

#[test]
fn a_file_that_is_cut_off_before_its_last_line_is_refused() {
    let scratch = layered();
    for kind in [
        "dis", "bas", "lpf", "zon", "mlt", "pval", "wel", "riv", "drt", "ghb", "chd", "rch", "ets",
        "fhb",
    ] {
        let name = format!("m.{kind}");
        let whole = scratch.read(&name);
        for length in 0..=whole.trim_end().rfind('\n').unwrap() {
            scratch.write(&name, &whole[..length]);
            let read = Model::read(&scratch.path("lpf.nam"), Units { length: None, time: None });
            let error = read.err().unwrap_or_else(|| panic!("{name} is read with {length} bytes"));
            assert!(
                error.file.ends_with(&name) && error.line.is_some(),
                "{name}, {length}: {error}"
            );
        }
        scratch.write(&name, whole);
    }
}
