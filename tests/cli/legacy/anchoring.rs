//! Anchoring to the heads that the older programs save.

use super::*;

fn anchored(scratch: &Scratch, name_file: &str) -> Vec<f64> {
    scratch.write(
        "project.toml",
        format!("format = 1\n[aquifer]\nmodflow = '{name_file}'\nanchor = 'saved'\n"),
    );
    simulated(scratch, "project.toml").0
}

#[test]
fn heads_in_binary_or_in_text_become_the_baseline() {
    let scratch = layered();
    add(&scratch, "lpf.nam", "SUB 61 absent");
    let heads = reference(&scratch, "lpf");
    let marked: Vec<f64> =
        heads.iter().map(|&head| if head.is_nan() { -999.0 } else { head }).collect();
    let layers = || marked.chunks(15).zip(1..);
    let binary = |is_double, marks| {
        layers().flat_map(|(it, layer)| binary_array(it, layer, is_double, marks)).collect()
    };
    let text = layers().map(|(values, layer)| {
        let row = |row: &[f64]| row.iter().map(|head| format!("{head:12.6}")).collect::<String>() + "\n";
        let rows: String = values.chunks(5).map(row).collect();
        format!("     1    1   1.000000E+00   1.000000E+00             HEAD     5     3     {layer} (10F12.6)\n{rows}")
    });
    for saved in [binary(false, false), binary(true, true), text.collect::<String>().into_bytes()] {
        scratch.write("saved", &saved);
        assert_same_heads(&anchored(&scratch, "lpf.nam"), &heads, 1e-5);
        scratch.write("saved", &saved[..saved.len() - 20]);
        scratch.refuses("check project.toml", 2, &["saved"]);
    }
}

#[test]
fn the_means_of_hydrogeologic_units_stand_in_for_huf() {
    let scratch = three_cells("HUF2");
    scratch.edit("dis", "INTERNAL 1 (FREE) 0\n0 40 10", "CONSTANT 0");
    let units = "Sand\nCONSTANT 120\nCONSTANT 60\nSilt\nCONSTANT 60\nCONSTANT 60\nALL 1 10";
    let parameters = "a HK 20 1\nsand NONE ALL\nb HK 2 1\nSilt NONE ALL";
    scratch.write("flow", format!("0 -888 2 2 0\n0\n0\n{units}\n{parameters}\n"));
    scratch.refuses("check m.nam", 2, &["the package HUF2", "`aquifer.anchor`"]);
    scratch.write("saved", "1 1 1. 1. HEAD 3 1 1 (3F4.0)\n 80. 70. 60.\n");
    assert_near(anchored(&scratch, "m.nam")[1], 70.0, 1e-9);
    // The transmissivity is 40 x 20 + 60 x 2, and the well draws through two faces.
    scratch.write("well.csv", "row,column,rate (m3/d)\n1,2,1840\n");
    assert_near(simulated(&scratch, "project.toml --layout well.csv").0[1], 69.0, 1e-7);
}
