//! Vector files: their containers, parts, attributes and side files.

use gis::{Geometry, Value};

use crate::gis_input::{assert_warns, cut_short, model, project, warnings};
use crate::support::*;

/// Writes the wells of the small project, given the options and the target of `ogr2ogr`.
fn write_wells(scratch: &Scratch, target: &str) {
    scratch.write(
        "w.csv",
        "name,x,y,rate_m3d\nMühlenstraße,500250,4000150,120.5\nB,500150,4000050,1250\n",
    );
    let options =
        "-nlt POINT -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo AUTODETECT_TYPE=YES";
    scratch.tool("ogr2ogr", &format!("{options} -a_srs EPSG:32640 {target} w.csv"));
}

fn features(scratch: &Scratch, file: &str, layer: Option<&str>) -> gis::Features {
    gis::read_features(&scratch.path(file), layer).unwrap()
}

#[test]
fn wells_are_the_same_in_every_container() {
    let scratch = small_project();
    let clean = scratch.heads("project.toml");
    write_wells(&scratch, "-lco ENCODING=UTF-8 a.shp.zip");
    write_wells(&scratch, "-f OpenFileGDB b.gdb");
    write_wells(&scratch, "-f GeoJSON /vsizip/c.zip/data/c.geojson");
    for file in ["d.fgb", "e.mif", "f.gml", "g.gpkg"] {
        write_wells(&scratch, file);
    }
    scratch.tool("ogr2ogr", "-update -nln layer_styles g.gpkg heads.csv");
    for file in ["a.shp.zip", "b.gdb", "b.gdb/", "c.zip", "d.fgb", "e.mif", "f.gml", "g.gpkg"] {
        let setting = format!("aquifer.wells={file}");
        assert_same_heads(&scratch.heads(&format!("project.toml --set {setting}")), &clean, 1e-9);
        assert_eq!(warnings(&scratch, &[&setting]), "");
    }
    write_wells(&scratch, "-update -nln planned g.gpkg");
    scratch.refuses("check project.toml --set aquifer.wells=g.gpkg", 2, &["(w, planned)"]);
}

#[test]
fn a_drawing_is_read_by_its_layers() {
    let scratch = Scratch::new();
    let circle = "0\nCIRCLE\n8\nPOND\n10\n5\n20\n5\n40\n100\n";
    let point = |more| format!("0\nPOINT\n8\nWELLS\n{more}10\n1\n20\n2\n");
    let entities = [circle, &point(""), &point("67\n1\n")].concat();
    scratch.write("a.dxf", format!("0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n"));
    assert!(features(&scratch, "a.dxf", None).warnings[0].contains("POND, WELLS"));
    let wells = features(&scratch, "a.dxf", Some("wells")).features;
    assert!(wells.len() == 1 && wells[0].geometry == Geometry::Points(vec![[1.0, 2.0]]));
    let pond = features(&scratch, "a.dxf", Some("pond")).features;
    assert!(gis::encloses(pond[0].geometry.runs(), [75.7, 75.7]));
    cut_short(&scratch, "a.dxf", 30);
    assert!(gis::read_features(&scratch.path("a.dxf"), None).is_err());
}

#[test]
fn curved_parts_of_a_shape_are_kept() {
    let scratch = small_project();
    let round = "CURVEPOLYGON(CIRCULARSTRING(500140 4000150,500360 4000150,500140 4000150))";
    let square = "((500000 4000200,500100 4000200,500100 4000300,500000 4000300,500000 4000200))";
    scratch.write("z.csv", format!("WKT,k\n\"MULTISURFACE({round},{square})\",5\n"));
    scratch.tool("ogr2ogr", "-a_srs EPSG:32640 z.gpkg z.csv");
    let zones =
        "aquifer.conductivity={zones=\"z.gpkg\",column=\"k\",unit=\"m/s\",elsewhere=\"1 m/s\"}";
    let read = model(&scratch, &[zones]).aquifer.conductivity;
    assert_eq!(read[..11], [5.0, 1.0, 5.0, 1.0, 1.0, 5.0, 5.0, 5.0, 1.0, 1.0, 5.0]);
}

#[test]
fn an_attribute_that_is_left_out_is_missing() {
    let scratch = small_project();
    let well = |properties| {
        format!(
            r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{{"type":"Point","coordinates":[500250,4000150]}}}}"#
        )
    };
    let wells = [r#""rate_m3d":5,"read":"2020-03-04T05:06:07""#, ""].map(well).join(",");
    scratch.write("w.geojson", format!(r#"{{"type":"FeatureCollection","features":[{wells}]}}"#));
    let read = features(&scratch, "w.geojson", None).features;
    assert_eq!(read[0].values, [Value::Number(5.0), Value::Text("2020-03-04 05:06:07".into())]);
    assert_eq!(read[1].values, [Value::Missing, Value::Missing]);
    scratch.refuses(
        "check project.toml --set aquifer.wells=w.geojson",
        2,
        &["feature 2", "missing"],
    );
}

#[test]
fn the_code_page_of_a_shapefile_is_guessed() {
    let scratch = small_siting_project();
    write_wells(&scratch, "-lco ENCODING=CP1252 w.shp");
    std::fs::remove_file(scratch.path("w.cpg")).unwrap();
    scratch.result("simulate project.toml --layout w.shp");
    assert!(scratch.read("out/result.json").contains("Mühlenstraße"));
}

#[test]
fn a_shapefile_that_is_not_whole_is_told_of() {
    let check = "check project.toml --set aquifer.wells=w.shp";
    let shapefile = || {
        let scratch = small_project();
        write_wells(&scratch, "w.shp");
        scratch
    };
    for side in ["w.dbf", "w.shx", "w.shp"] {
        let scratch = shapefile();
        cut_short(&scratch, side, 8);
        scratch.refuses(check, 2, &["w.shp", "damaged"]);
        std::fs::remove_file(scratch.path(side)).unwrap();
        scratch.refuses(check, 2, &[&side[1..]]);
    }
    let scratch = shapefile();
    scratch.write("w.prj", "UTM 40");
    assert_warns(&scratch, &["aquifer.wells=w.shp"], "w.prj holds no coordinate system");
    write_wells(&scratch, "-where name='B' one.shp");
    std::fs::rename(scratch.path("one.dbf"), scratch.path("w.dbf")).unwrap();
    scratch.refuses(check, 2, &["w.shx lists 2 shape(s), and w.dbf has 1 row(s)"]);
}

#[test]
fn a_file_that_has_lost_a_feature_is_refused() {
    let scratch = small_project();
    write_wells(&scratch, "a.mif");
    let text = scratch.read("a.mif");
    scratch.write("a.mif", &text[..text.rfind("Point").unwrap()]);
    for file in ["b.fgb", "c.geojson", "d.gml"] {
        write_wells(&scratch, file);
        cut_short(&scratch, file, 60);
    }
    for file in ["a.mif", "b.fgb", "c.geojson", "d.gml"] {
        scratch.refuses(&format!("check project.toml --set aquifer.wells={file}"), 2, &["damaged"]);
    }
}

#[test]
fn a_dbf_table_is_read_on_its_own() {
    let scratch = small_project();
    let clean = scratch.heads("project.toml");
    write_wells(&scratch, "w.shp");
    std::fs::rename(scratch.path("w.dbf"), scratch.path("t.dbf")).unwrap();
    assert_same_heads(&scratch.heads("project.toml --set aquifer.wells=t.dbf"), &clean, 1e-9);
}

#[test]
fn our_geopackage_reads_back_without_a_coordinate_system() {
    let scratch = small_siting_project();
    scratch.write(
        "bottom.asc",
        scratch.read("bottom.asc").replace("500000", "0").replace("4000000", "-200"),
    );
    scratch.write("heads.csv", "x,y,head (m)\n50,50,40\n");
    scratch.edit("project.toml", "bottom.tif", "bottom.asc");
    scratch.edit("project.toml", "wells = \"wells.csv\"", "");
    scratch.edit("project.toml", "x = 500390, y = 4000110", "x = 150, y = 50");
    let cost = total(&scratch.result("site project.toml"));
    std::fs::rename(scratch.path("out/wells.gpkg"), scratch.path("w.gpkg")).unwrap();
    assert_near(total(&scratch.result("compare project.toml w.gpkg")["layouts"][0]), cost, 0.01);
}

#[test]
fn an_edit_that_is_still_in_the_log_of_a_geopackage_changes_the_inputs() {
    let scratch = small_project();
    write_wells(&scratch, "-lco SPATIAL_INDEX=NO w.gpkg");
    let read = || project(&scratch, &["aquifer.wells=w.gpkg"]);
    // An editor that is killed leaves its log, as one that is still open has it.
    let edit = |rate: u32| {
        let script = format!(
            "import os, sqlite3; c = sqlite3.connect('w.gpkg'); c.execute('pragma journal_mode=wal'); \
             c.execute('update w set rate_m3d = {rate}'); c.commit(); os._exit(0)"
        );
        assert!(scratch.command("python3", "-c").arg(script).status().unwrap().success());
        let read = read();
        let found = read.model.unwrap().stresses.wells[0].rate;
        assert_near(found.abs() * 86_400.0, rate.into(), 1e-9);
        read.record.fingerprint("")
    };
    assert_ne!(edit(1), edit(2));
}
