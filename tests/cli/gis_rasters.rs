//! Tiles, gaps, markers of missing data, and what a raster says of itself.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::gis_input::{assert_warns, cut_short, model, warnings};
use crate::support::*;

const TOP: &str = "aquifer.top={file=\"top.tif\",unit=\"m\"}";

/// Writes `name.tif` on the grid of the small project.
fn write_raster(scratch: &Scratch, name: &str, values: &str) {
    scratch.write("values.asc", ascii_grid(values));
    scratch
        .tool("gdal_translate", &format!("-q -ot Float64 -a_srs EPSG:32640 values.asc {name}.tif"));
}

#[test]
fn tiles_give_what_the_whole_raster_does_wherever_it_is_cut() {
    let (scratch, mut random) = (small_project(), Xoshiro256PlusPlus::seed_from_u64(1));
    let values: String =
        (0..14 * 11).map(|_| format!("{} ", random.random_range(50..60))).collect();
    let header = "ncols 14\nnrows 11\nxllcorner 499990\nyllcorner 3999990\ncellsize 30\n";
    scratch.write("whole.asc", format!("{header}{values}"));
    scratch.tool("gdal_translate", "-q -a_srs EPSG:32640 whole.asc top.tif");
    let whole = model(&scratch, &[TOP]).aquifer.top;
    let tiles = [TOP, "aquifer.top.file=[\"b.tif\",\"a.tif\",\"c.tif\"]"];
    for _ in 0..3 {
        let (column, row) = (random.random_range(2..12), random.random_range(2..9));
        for (name, window) in [
            ("a", format!("0 0 {} 11", column + 1)),
            ("b", format!("{column} 0 {} {row}", 14 - column)),
            ("c", format!("{column} {row} {} {}", 14 - column, 11 - row)),
        ] {
            scratch.tool("gdal_translate", &format!("-q -srcwin {window} top.tif {name}.tif"));
        }
        assert_same_heads(&model(&scratch, &tiles).aquifer.top, &whole, 0.0);
        assert_eq!(warnings(&scratch, &tiles), "");
    }
    scratch.tool("gdal_translate", "-q -a_offset 3 top.tif c.tif");
    assert_warns(&scratch, &tiles, "differ between tiles");
}

#[test]
fn a_huge_terrain_model_is_read_only_under_the_aquifer() {
    let scratch = small_project();
    // Read whole, its 2,500 million pixels would take 20 GB. Without `nodata`, absent blocks are 0.
    let create = |side: u32| {
        let options = "-a_srs EPSG:32640 -a_ullr 400000 4100000 900000 3600000 -co SPARSE_OK=TRUE \
                       -co TILED=YES -co BLOCKXSIZE=1024 -co BLOCKYSIZE=1024";
        scratch.tool("gdal_create", &format!("-q -outsize {side} {side} {options} top.tif"))
    };
    create(50_000);
    scratch.write("area.geojson", r#"{"type":"Polygon","coordinates":[[[500000,4000000],[500400,4000000],[500400,4000300],[500000,4000300],[500000,4000000]]]}"#);
    scratch.tool("ogr2ogr", "-a_srs EPSG:32640 area.shp area.geojson");
    scratch.tool("gdal_rasterize", "-q -optim VECTOR -burn 55 area.shp top.tif");
    assert_eq!(model(&scratch, &[TOP]).aquifer.top[..11], [55.0; 11]);
    let cropped = model(&scratch, &[TOP, "aquifer.bottom=0 m", "aquifer.boundary=area.geojson"]);
    assert_eq!(cropped.aquifer.top, [55.0; 40 * 30]);
    create(200_000);
    let check = format!("check project.toml --set {TOP}");
    scratch.refuses(&check, 2, &["40000000000 cells", "the limit is"]);
}

#[test]
fn a_gap_is_filled_only_on_request_and_only_if_it_is_small() {
    let scratch = small_project();
    write_raster(&scratch, "top", "50 51 52 53\n52 -9999 54 55\n54 55 56 57");
    scratch.refuses(&format!("check project.toml --set {TOP}"), 2, &["`fill = \"100 m\"`"]);
    let filled = [TOP, "aquifer.top.fill=100 m"];
    assert_near(model(&scratch, &filled).aquifer.top[5], 53.0, 1e-9);
    assert_warns(&scratch, &filled, "1 cell(s) without a value");

    write_raster(&scratch, "top", &"50 50 -9999 -9999\n".repeat(3));
    let check = format!("check project.toml --set {TOP} --set aquifer.top.fill=100~m");
    scratch.refuses(&check, 2, &["no value in 5 cell(s)", "fill = "]);
    assert_near(model(&scratch, &[TOP, "aquifer.top.fill=200 m"]).aquifer.top[3], 50.0, 1e-9);

    write_raster(&scratch, "k", "1 1 1 1\n1 -9999 100 1\n100 100 100 1");
    let k = "aquifer.conductivity={file=\"k.tif\",unit=\"m/s\",fill=\"100 m\"}";
    assert_near(model(&scratch, &[k]).aquifer.conductivity[5], 10.0, 1e-9);
}

#[test]
fn voids_in_a_terrain_model_are_not_taken_for_the_edge_of_the_aquifer() {
    let scratch = small_project();
    write_raster(&scratch, "top", "50 51 52 53\n52 -9999 54 55\n54 55 56 -9999");
    scratch.edit(
        "project.toml",
        "bottom = { file = \"bottom.tif\", unit = \"m\" }",
        "thickness = \"40 m\"",
    );
    assert_warns(&scratch, &[TOP], "holes in the aquifer; if they are voids, `fill = \"100 m\"`");
    let filled = model(&scratch, &[TOP, "aquifer.top.fill=100 m"]).aquifer;
    assert_eq!(filled.active_cells().count(), 11);
    assert_near(filled.bottom[5], 13.0, 1e-9);
}

#[test]
fn an_undeclared_marker_is_noticed_and_nodata_settles_it() {
    let scratch = small_project();
    scratch.edit("project.toml", "\"50 m\"", "\"990 m\"");
    scratch.edit("heads.csv", ",40\n", ",980\n");
    for marker in ["0", "-1", "-99", "-999", "-32767", "32767", "65535", "-8888"] {
        write_raster(
            &scratch,
            "bottom",
            &format!("901 902 903 904\n905 906 907 908\n909 910 911 {marker}"),
        );
        scratch.refuses("check project.toml", 2, &["bottom.tif", &format!("`nodata = {marker}`")]);
        let setting = format!("aquifer.bottom.nodata={marker}");
        assert_eq!(model(&scratch, &[&setting]).aquifer.active_cells().count(), 11);
        assert_eq!(warnings(&scratch, &[&setting]), "");
    }
    assert_eq!(model(&scratch, &["aquifer.bottom.nodata=[]"]).aquifer.bottom[11], -8888.0);
}

#[test]
fn values_that_may_be_meant_are_not_taken_for_markers() {
    let scratch = small_project();
    for values in [
        "0 2 4 6\n2 4 6 8\n4 6 8 9",
        "-99 -90 -80 -70\n-90 -80 -70 -60\n-80 -70 -60 -50",
        "0 0 20 20\n0 0 20 20\n0 0 20 20",
        "0 0 0 31\n30.5 0 0 0\n30 0 32 0",
    ] {
        write_raster(&scratch, "bottom", values);
        assert!(!warnings(&scratch, &[]).contains("marker"), "{values}");
    }
    // This one lies outside the aquifer.
    write_raster(&scratch, "bottom", "1 2 3 4\n5 6 7 8\n9 10 11 -9999");
    write_raster(&scratch, "top", "50 51 52 53\n52 53 54 55\n54 55 56 -32767");
    assert_eq!(warnings(&scratch, &[TOP]), "");
}

#[test]
fn a_system_of_heights_gives_the_unit_and_leaves_the_grid_alone() {
    let scratch = small_project();
    let place = "-a_ullr 500000 4000300 500411 4000000";
    scratch.tool(
        "gdal_translate",
        &format!("-q -a_srs EPSG:32640+6360 {place} bottom.asc bottom.tif"),
    );
    assert_warns(&scratch, &[], "\"US survey foot\", but they were read in m");
    scratch.edit("project.toml", ", unit = \"m\"", "");
    let read = model(&scratch, &["aquifer.crs=EPSG:32640"]);
    assert_eq!(read.frame.spacing(), [vec![102.75; 4], vec![100.0; 3]]);
    assert_near(read.aquifer.bottom[0], 1200.0 / 3937.0, 1e-12);
}

#[test]
fn an_alpha_band_or_a_mask_file_marks_missing_data() {
    let scratch = small_project();
    let clean = scratch.heads("project.toml");
    scratch.tool("gdalwarp", "-q -ot Float32 -dstalpha -dstnodata None bottom.tif alpha.tif");
    write_raster(&scratch, "plain", "1 2 3 4\n5 6 7 8\n9 10 11 0");
    let options = "-q -a_nodata none -mask 1 --config GDAL_TIFF_INTERNAL_MASK NO";
    scratch.tool("gdal_translate", &format!("{options} plain.tif masked.tif"));
    for file in ["alpha.tif", "masked.tif"] {
        let heads = scratch.heads(&format!("project.toml --set aquifer.bottom.file={file}"));
        assert_same_heads(&heads, &clean, 0.0);
    }
    assert!(scratch.read("out/result.json").contains("masked.tif.msk"));
    assert_eq!(warnings(&scratch, &["aquifer.bottom.file=masked.tif"]), "");
}

#[test]
fn a_raster_cut_short_is_refused() {
    let scratch = small_project();
    for (format, file) in [
        ("GTiff", "a.tif"),
        ("ENVI", "b.dat"),
        ("EHdr", "c.flt"),
        ("SAGA", "d.sdat"),
        ("GSBG", "e.grd"),
        ("netCDF", "f.nc"),
        ("PCRaster", "g.map"),
    ] {
        scratch.tool("gdal_translate", &format!("-q -ot Float32 -of {format} bottom.tif {file}"));
        cut_short(&scratch, file, 8);
        let check = format!("check project.toml --set aquifer.bottom.file={file}");
        scratch.refuses(&check, 2, &[file, "damaged"]);
    }
}

#[test]
fn a_raster_of_two_files_is_found_by_either_and_names_a_lost_header() {
    let scratch = small_project();
    for (format, data, header) in [("EHdr", "a.flt", "a.hdr"), ("SAGA", "b.sdat", "b.sgrd")] {
        scratch.tool("gdal_translate", &format!("-q -ot Float32 -of {format} bottom.tif {data}"));
        let read = model(&scratch, &[&format!("aquifer.bottom.file={header}")]);
        assert_eq!(read.aquifer.bottom[4], 5.0);
        std::fs::remove_file(scratch.path(header)).unwrap();
        let check = format!("check project.toml --set aquifer.bottom.file={data}");
        scratch.refuses(&check, 2, &[&format!("{header} is missing")]);
    }
}
