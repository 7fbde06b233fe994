//! Rasters in text: plain arrays, XYZ files and ASCII grids.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::gis_input::{assert_warns, model, warnings};
use crate::support::*;

const PLACED: &str = "upper_left=[500000,4000300],cell_size=\"100 m\"";

/// The setting that makes a file the conductivity, in SI so that its numbers come back as they are.
fn conductivity(file: &str, keys: &str) -> String {
    format!("aquifer.conductivity={{file=\"{file}\",unit=\"m/s\",{keys}}}")
}

#[track_caller]
fn assert_refused(scratch: &Scratch, setting: &str, phrases: &[&str]) {
    scratch.refuses(&format!("check project.toml --set {}", setting.replace(' ', "~")), 2, phrases);
}

#[test]
fn a_plain_array_is_read_as_fortran_writes_it() {
    let scratch = small_project();
    let expected =
        [1.5, 1.5, 1.5, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0].map(|it| it / 86_400.0);
    for (text, keys) in [
        ("1.5 1.5 1.5 4\n5 6 7 8\n9 10 11 12\n", PLACED),
        ("# K\r\n3*1.5, 4\r\n5,6,7,8 ! second\r\n\r\n.9D1\t1.0+1\t11\t1e30", PLACED),
        ("1.5 1.5 1.5 4 5\n6 7 8 9 10\n11 nan\n", &format!("{PLACED},shape=[3,4]")),
        ("3*1.5 4\n5 6 7 8\n9 10 11 12", "lower_left=[500000,4000000],cell_size=\"0.1 km\""),
        (
            "9 5 1.5\n10 6 1.5\n11 7 1.5\n12 8 4",
            "upper_left=[500000,4000000],cell_size=\"100 m\",rotation=90",
        ),
    ] {
        scratch.write("k.dat", text);
        let setting = conductivity("k.dat", keys).replace("m/s", "m/d");
        assert_same_heads(
            &model(&scratch, &[&setting]).aquifer.conductivity[..11],
            &expected,
            1e-15,
        );
        assert_eq!(warnings(&scratch, &[&setting]), "");
    }
}

#[test]
fn a_plain_array_may_set_the_grid() {
    let scratch = small_project();
    let clean = scratch.heads("project.toml");
    scratch.write("bottom.dat", "1 2 3 4\n5 6 7 8\n9 10 11 -1e30\n");
    scratch.edit("project.toml", "\"bottom.tif\"", &format!("\"bottom.dat\",{PLACED}"));
    assert_same_heads(&scratch.heads("project.toml --set aquifer.crs=EPSG:32640"), &clean, 0.0);
}

#[test]
fn an_array_that_could_be_misread_is_refused_or_warned_of() {
    let scratch = small_project();
    for (text, keys, phrase) in [
        ("1 2 3 4 5\n6 7 8 9 10\n11 12", "", "line 3 has 2 values"),
        ("1 2 3 4\n5 6 7 8", ",shape=[3,4]", "holds 8 values"),
        ("1 2 3 4\n5 6 7 8\n9 10 11 12", ",shape=[4,3]", "`shape = [3, 4]`"),
        ("1,5 2 3 4\n5 6 7 8\n9 10 11 12", "", "one number or two"),
        ("1,2,3,4\n5,,7,8\n9,10,11,12", "", "line 2: a value is left out"),
        ("1 2 3 4\n5 ***** 7 8\n9 10 11 12", "", "line 2: \"*****\" is not a number"),
        ("#N/A,2,3,4\n5,6,7,8\n9,10,11,12", "", "line 1: \"#N/A\" is not a number"),
        ("1 2 3 1.#INF\n5 6 7 8\n9 10 11 12", "", "\"1.#INF\" is not a number"),
        ("99999999*1", "", "the limit is"),
    ] {
        scratch.write("k.dat", text);
        assert_refused(&scratch, &conductivity("k.dat", &format!("{PLACED}{keys}")), &[phrase]);
    }
    assert_refused(&scratch, &conductivity("k.dat", "factor=1"), &["`upper_left` and `cell_size`"]);
    scratch.write("k.dat", format!("1,2,3,4,5\n{}", "7,7,7,7,7\n".repeat(3)));
    assert_warns(&scratch, &[&conductivity("k.dat", PLACED)], "first row counts up");
}

#[test]
fn xyz_lines_come_in_any_order_and_spelling() {
    let (scratch, mut random) = (small_project(), Xoshiro256PlusPlus::seed_from_u64(1));
    for round in 0..16 {
        let values: Vec<f64> = (0..12).map(|_| random.random_range(1.0..2.0)).collect();
        let (separator, is_north_first) = ([" ", "\t", ",", ";"][round % 4], round >= 8);
        let joined = |mut words: [String; 3]| {
            words.swap(0, usize::from(is_north_first));
            let line = words.join(separator) + "\n";
            if separator == ";" { line.replace('.', ",") } else { line }
        };
        let line = |cell: usize| {
            let (x, y) = (500_050 + 100 * (cell % 4), 4_000_250 - 100 * (cell / 4));
            joined([x.to_string(), y.to_string(), values[cell].to_string()])
        };
        let mut lines: Vec<String> = (0..12).map(line).collect();
        lines.shuffle(&mut random);
        let header = (round >= 4).then(|| joined(["x", "y", "k"].map(str::to_owned)));
        scratch.write("k.xyz", header.unwrap_or_default() + &lines.concat());
        let read = model(&scratch, &[&conductivity("k.xyz", "factor=1")]).aquifer.conductivity;
        assert_eq!(read[..11], values[..11]);
    }
}

#[test]
fn an_xyz_file_has_its_unit_and_its_grid_checked() {
    let scratch = small_project();
    let setting = conductivity("k.xyz", "crs=\"EPSG:32640\"");
    let grid = "500100 4000300 1\n500300 4000300 2\n500100 4000100 3\n500300 4000100 4\n";
    scratch.write("k.xyz", format!("x y k (ft/d)\n{grid}"));
    assert_warns(&scratch, &[&setting], "are in \"ft/d\"");
    let from_r = "\"\",\"k\",\"x\",\"y\"\n\"1\",1,500100,4000300\n\"2\",2,500300,4000300\n\
                  \"3\",3,500100,4000100\n\"4\",4,500300,4000100\n\"5\",NA,500500,4000100\n\
                  \"6\",NA,500500,4000300\n";
    scratch.write("k.xyz", from_r);
    assert_eq!(model(&scratch, &[&setting]).aquifer.conductivity[3..7], [2.0, 3.0, 3.0, 4.0]);
    scratch.write("k.xyz", from_r.replacen("\"\"", "kz", 1));
    assert_refused(&scratch, &setting, &["one column beside x and y"]);
    for (line, phrase) in [
        ("500100 4000100 5", "two values at x 500100"),
        ("500177 4000133 5", "samples"),
        ("500500 4000100", "line 5"),
    ] {
        scratch.write("k.xyz", format!("{grid}{line}"));
        assert_refused(&scratch, &setting, &[phrase]);
    }
}

#[test]
fn an_ascii_grid_must_hold_what_its_header_says() {
    let scratch = small_project();
    let (setting, whole) = ("aquifer.bottom.file=bottom.asc", scratch.read("bottom.asc"));
    for (from, to, phrase) in [
        (" 6 ", " ****** ", "(row 2, column 2): \"******\""),
        (" 6 ", " 6m ", "\"6m\" is not a plain number"),
        (" 6 ", " ", "line 8 has 3 values"),
        ("ncols 4", "ncols 3", "holds 12 values"),
        ("ncols 4", "ncols 3.9999", "not a whole number"),
        ("ncols 4\nnrows 3", "ncols 3\nnrows 4", "holds 3 rows of 4"),
    ] {
        scratch.write("bottom.asc", whole.replace(from, to));
        assert_refused(&scratch, setting, &["bottom.asc", phrase]);
    }
    scratch.write("bottom.asc", ascii_grid("1 2 3 4 5\r\n6,5 7 8 9 10\r\n11 -9999"));
    assert_eq!(model(&scratch, &[setting]).aquifer.bottom[4..7], [5.0, 6.5, 7.0]);
}

#[test]
fn an_ascii_grid_is_read_as_editors_and_spreadsheets_save_it() {
    let scratch = small_project();
    let (setting, whole) = ("aquifer.bottom.file=bottom.asc", scratch.read("bottom.asc"));
    scratch.write("bottom.prj", scratch.tool("gdalsrsinfo", "-o wkt_esri EPSG:32640"));
    let heads = || scratch.heads(&format!("project.toml --set {setting}"));
    let (clean, marked) = (heads(), format!("\u{feff}{whole}"));
    for bytes in [
        marked.clone().into_bytes(),
        marked.replace("xllcorner 500000", "XLLCENTER 500050").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        whole.replace(' ', ",").replace('\n', ",,\r\n").into_bytes(),
        whole.replace("5 6 7 8", "5, 6, 0.7D+01, 8").into_bytes(),
    ] {
        scratch.write("bottom.asc", bytes);
        assert_same_heads(&heads(), &clean, 0.0);
        assert_eq!(warnings(&scratch, &[setting]), "");
    }
    for (from, to, phrase) in [
        (" 8\n", "\n8 ", "line 8 has 3 values"),
        ("nrows 3", "nrows 4", "it has 3 rows"),
        ("cellsize 100", "cellsize 0", "no `cellsize`"),
    ] {
        scratch.write("bottom.asc", marked.replace(from, to));
        assert_refused(&scratch, setting, &["bottom.asc", phrase]);
    }
}

#[test]
fn an_ascii_grid_may_start_with_nan() {
    let scratch = small_project();
    scratch.write("bottom.asc", ascii_grid("nan 2 3 4\n5 6 7 8\n9 10 11 -9999"));
    scratch.edit("heads.csv", "500050", "500150");
    let read = model(&scratch, &["aquifer.bottom.file=bottom.asc"]).aquifer;
    let bottoms: Vec<f64> = read.active_cells().map(|cell| read.bottom[cell]).collect();
    assert_eq!(bottoms, Vec::from_iter((2..=11).map(f64::from)));
}

#[test]
fn the_prj_file_of_a_text_raster_is_heeded() {
    let scratch = small_project();
    scratch
        .write("bottom.prj", "Projection UTM\nZone 40\nDatum WGS84\nZunits FEET\nUnits METERS\n");
    assert_warns(&scratch, &["aquifer.bottom.file=bottom.asc"], "are in \"feet\"");
    scratch.tool("gdal_translate", "-q -of XYZ bottom.tif b.xyz");
    scratch.write("b.prj", scratch.tool("gdalsrsinfo", "-o wkt_esri EPSG:32640"));
    let read = model(&scratch, &["aquifer.bottom.file=b.xyz", "aquifer.bottom.nodata=-9999"]);
    assert!(read.frame.crs().unwrap().name().contains("40N"));
}
