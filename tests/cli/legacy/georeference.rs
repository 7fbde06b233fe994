//! Where FloPy, ModelMuse and the USGS leave a model's place.

use super::*;

/// The place of the middle cell, what `check` says, and the warnings.
fn placed(name_comment: &str, dis_comment: &str, usgs: &str) -> ([f64; 2], String, String) {
    let scratch = three_cells("LPF");
    scratch.write("m.nam", format!("#{name_comment}\n{}WEL 7 wel\n", scratch.read("m.nam")));
    scratch.write("dis", format!("#{dis_comment}\n{}", scratch.read("dis")));
    scratch.write("wel", "1 0\n1\n1 1 2 -1\n");
    scratch.write("usgs.model.reference", usgs);
    let (well, checked) =
        (&scratch.result("simulate m.nam")["wells"][0], scratch.succeed("check m.nam"));
    (["x", "y"].map(|axis| number(&well[axis]).round()), checked.stdout, checked.stderr)
}

#[test]
fn each_program_s_origin_places_the_grid() {
    let muse = " Upper left corner: (499900, 4000000)\n# Lower left corner: (500000, 4000000)\n\
                # Grid angle (in degrees counterclockwise): 90";
    let usgs = "xul 4.999E+005 # upper left\nyul\t4000000\nrotation 90\nepsg 32615 # code\n";
    let cases = [
        (
            "xll:500000.0; yll:4000000.0; rotation:90; crs:32615; units:meters; lenuni:2",
            "",
            "",
            true,
        ),
        (
            "xul:499900; yul:4000000; rotation:90; proj4_str:+init=epsg:32615 ;start_datetime:1/1/1970",
            "",
            "",
            true,
        ),
        ("xul:0; yul:100; rotation:0; proj4_str:EPSG:4326", "", usgs, true),
        ("xll:500000; yll:4000000; rotation:90; proj4_str:EPSG:4326", "", "", false),
        ("", muse, "", false),
    ];
    for (name_comment, dis_comment, usgs, has_system) in cases {
        let (place, summary, _) = placed(name_comment, dis_comment, usgs);
        assert_eq!(place, [499_950.0, 4_000_150.0], "{name_comment}");
        assert_eq!(summary.contains("EPSG:32615"), has_system, "{summary}");
    }
}

#[test]
fn an_origin_in_degrees_and_a_second_unit_get_warnings() {
    let (place, _, warnings) =
        placed("xll:0; yll:0; lenuni:1", "", "xul -107.1\nyul 35.7\nespg 4269\n");
    assert_eq!(place, [150.0, 50.0]);
    assert!(warnings.contains("in degrees") && warnings.contains("another unit"), "{warnings}");
}
