//! Rasters and vectors from several sources, made here with GDAL's own programs.

use project::{Document, Model, Project};

use crate::support::*;

pub fn model(scratch: &Scratch, settings: &[&str]) -> Model {
    project(scratch, settings).model.unwrap()
}

pub fn project(scratch: &Scratch, settings: &[&str]) -> Project {
    let settings: Vec<_> = settings.iter().map(|setting| setting.parse().unwrap()).collect();
    Project::read(&Document::open(&scratch.path("project.toml")).unwrap().with(&settings).unwrap())
        .unwrap_or_else(|errors| panic!("{errors}"))
}

/// All the warnings of reading the project.
pub fn warnings(scratch: &Scratch, settings: &[&str]) -> String {
    project(scratch, settings).record.warnings.join("\n")
}

#[track_caller]
pub fn assert_warns(scratch: &Scratch, settings: &[&str], phrase: &str) {
    let warnings = warnings(scratch, settings);
    assert!(warnings.contains(phrase), "no \"{phrase}\" in: {warnings}");
}

/// Takes the last bytes off a file.
pub fn cut_short(scratch: &Scratch, name: &str, lost: usize) {
    let bytes = std::fs::read(scratch.path(name)).unwrap();
    scratch.write(name, &bytes[..bytes.len() - lost]);
}

#[test]
fn a_raster_gives_the_same_heads_in_every_format_and_packing() {
    let scratch = small_project();
    let clean = scratch.heads("project.toml");
    scratch.tool("gdalwarp", "-q -ot Float32 -dstnodata -3.4e38 bottom.tif single.tif");
    scratch.tool("gdalwarp", "-q -ot Float32 -dstnodata nan bottom.tif nan.tif");
    for (file, options) in [
        ("a.img", "-of HFA single.tif"),
        ("b.dat", "-of ENVI single.tif"),
        ("c.flt", "-of EHdr single.tif"),
        ("d.tif", "nan.tif"),
        ("e.grd", "-of GSAG single.tif"),
        ("f.grd", "-of GS7BG single.tif"),
        ("g.nc", "-of netCDF single.tif"),
        ("i.sdat", "-of SAGA single.tif"),
        ("j.rst", "-of RST single.tif"),
        ("k.gpkg", "-of GPKG single.tif"),
        ("l.xyz", "-of XYZ nan.tif"),
        ("/vsigzip/m.asc.gz", "-of AAIGrid bottom.tif"),
        ("/vsizip/n.zip/n.asc", "-of AAIGrid bottom.tif"),
        ("h.tif", "-ot Int16 -scale 0 10 -1000 -900 -a_scale 0.1 -a_offset 100 bottom.tif"),
    ] {
        scratch.tool("gdal_translate", &format!("-q {options} {file}"));
        let file = file.split('/').nth(2).unwrap_or(file);
        println!("{file}");
        assert_same_heads(
            &scratch.heads(&format!("project.toml --set aquifer.bottom.file={file}")),
            &clean,
            1e-9,
        );
    }
    scratch.write("flipped.asc", ascii_grid("9 10 11 -9999\n5 6 7 8\n1 2 3 4"));
    scratch.tool(
        "gdal_translate",
        "-q -a_ullr 500000 4000000 500400 4000300 flipped.asc south-up.tif",
    );
    scratch.write(
        "centred.asc",
        scratch
            .read("bottom.asc")
            .replace("xllcorner 500000", "xllcenter 500050")
            .replace("yllcorner 4000000", "yllcenter 4000050"),
    );
    for file in ["south-up.tif", "centred.asc"] {
        assert_same_heads(
            &scratch.heads(&format!("project.toml --set aquifer.bottom.file={file}")),
            &clean,
            1e-9,
        );
    }
    scratch.write("thickness.asc", ascii_grid("49 48 47 46\n45 44 43 42\n41 40 39 0"));
    scratch.edit(
        "project.toml",
        "bottom = { file = \"bottom.tif\"",
        "thickness = { file = \"thickness.asc\"",
    );
    assert_same_heads(&scratch.heads("project.toml"), &clean, 1e-9);
    assert!(scratch.succeed("check project.toml").stderr.contains("no coordinate system"));
}

#[test]
fn layers_are_brought_onto_the_grid_and_never_filled_with_zeros() {
    let scratch = small_project();
    let grid = |columns, rows, x, size: &str, values: &str| {
        format!(
            "ncols {columns}\nnrows {rows}\nxllcorner {x}\nyllcorner 4000000\ncellsize {size}\nNODATA_value -9999\n{values}\n"
        )
    };
    let conductivity = "aquifer.conductivity={file=\"k.asc\",unit=\"m/s\"}";
    let notes = || project(&scratch, &[conductivity]).record.notes.concat();

    scratch.write("k.asc", grid(4, 3, 500_000, "100.0000000001", &"1234.56789012 ".repeat(12)));
    assert!(
        model(&scratch, &[conductivity]).aquifer.conductivity[0] == 1_234.567_890_12
            && notes().is_empty()
    );
    scratch.write("k.asc", grid(8, 6, 500_000, "50", &"1 100 ".repeat(24)));
    assert_near(model(&scratch, &[conductivity]).aquifer.conductivity[5], 10.0, 1e-9);
    assert!(notes().contains("geometric mean"));
    assert_near(
        model(&scratch, &["aquifer.recharge={file=\"k.asc\",unit=\"m/s\"}"]).stresses.recharge[5],
        50.5,
        1e-9,
    );

    let check = format!("check project.toml --set {conductivity}");
    scratch.write("k.asc", grid(4, 3, 501_000, "100", &"1 ".repeat(12)));
    scratch.refuses(
        &check,
        2,
        &["k.asc (x 501000 to 501400", "`aquifer.bottom`", "x 500000 to 500400"],
    );
    scratch.write("k.asc", grid(2, 3, 500_000, "100", &"1 ".repeat(6)));
    scratch.refuses(&check, 2, &["no value in 5 cell(s)", "x 500250, y 4000250"]);

    scratch.write("bottom.asc", ascii_grid("10 10 10 10\n10 10 10 10\n10 10 10 -9999"));
    let finer =
        model(&scratch, &["aquifer.bottom.file=bottom.asc", "aquifer.cell_size=25 m"]).aquifer;
    assert!(
        finer.active_cells().count() == 11 * 16
            && finer.active_cells().all(|cell| (finer.bottom[cell] - 10.0).abs() < 1e-12)
    );
}

#[test]
fn degrees_web_mercator_and_feet_become_true_metres() {
    let scratch = Scratch::with_example("sarakhs");
    let clean = model(&scratch, &[]);
    scratch.write("plain.toml", "format = 1\n[aquifer]\ntop = \"400 m\"\nconductivity = \"1 m/d\"\nseepage = \"1 1/d\"\nbottom = { file = \"warped.tif\", unit = \"m\" }\n");
    let area = |model: &Model| {
        model.aquifer.active_cells().map(|cell| model.aquifer.grid.area(cell)).sum::<f64>()
    };
    let read = |settings: &str| {
        Project::read(
            &Document::open(&scratch.path("plain.toml"))
                .unwrap()
                .with(&[settings.parse().unwrap()])
                .unwrap(),
        )
        .unwrap()
        .model
        .unwrap()
    };
    for system in ["EPSG:4326", "EPSG:3857"] {
        scratch.tool("gdalwarp", &format!("-q -overwrite -t_srs {system} bottom.tif warped.tif"));
        let projected = read("aquifer.cell_size=150 m");
        assert!(projected.frame.crs().unwrap().name().contains("UTM"));
        assert_near(area(&projected) / area(&clean), 1.0, 0.02);
    }
    scratch.tool(
        "gdal_translate",
        "-q -a_srs EPSG:2263 -a_ullr 1000000 396000 1084000 200000 bottom.tif warped.tif",
    );
    assert_near(read("name=feet").aquifer.grid.size(0).0, 304.800_61, 1e-4);

    scratch.tool(
        "gdalwarp",
        "-q -t_srs EPSG:4326 -r bilinear -tr 0.0005 0.0005 top.tif top-degrees.tif",
    );
    let warped = model(&scratch, &["aquifer.top.file=top-degrees.tif"]).aquifer;
    let errors: Vec<f64> = warped
        .active_cells()
        .map(|cell| (warped.top[cell] - clean.aquifer.top[cell]).abs())
        .collect();
    assert!(errors.iter().sum::<f64>() / (errors.len() as f64) < 0.1);
}

#[test]
fn vectors_come_in_any_format_and_system() {
    let scratch = Scratch::with_example("sarakhs");
    let clean = project(&scratch, &[]).supply.unwrap().problem;
    let as_points =
        "-oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo AUTODETECT_TYPE=YES -s_srs EPSG:32640";
    for (end, system) in [
        ("shp", "EPSG:3395"),
        ("gpkg", "EPSG:3035"),
        ("kml", "EPSG:4326"),
        ("geojson", "EPSG:4326"),
    ] {
        scratch.tool("ogr2ogr", &format!("-t_srs {system} built-up.{end} town.geojson"));
        scratch.edit("existing-wells.csv", "rate (m3/yr)", "q");
        scratch.tool(
            "ogr2ogr",
            &format!("{as_points} -t_srs {system} field.{end} existing-wells.csv"),
        );
        scratch.edit("existing-wells.csv", ",q", ",rate (m3/yr)");
        let existing = format!("supply.existing={{file=\"field.{end}\",units={{rate=\"m3/yr\"}}}}");
        let problem = project(&scratch, &[&format!("wells.exclude=built-up.{end}"), &existing])
            .supply
            .unwrap()
            .problem;
        assert!(problem.bars == clean.bars && problem.existing == clean.existing, "{end}");
    }
    scratch.edit("tds.csv", "tds (mg/L)", "EC (µS/cm)");
    scratch.refuses("check project.toml --set quality.tds.column=ec", 2, &["ec_factor"]);
    let tds = project(&scratch, &["quality.tds.column=ec", "quality.tds.ec_factor=0.64"])
        .supply
        .unwrap()
        .problem
        .tds;
    assert_near(tds[clean.existing[0].cell] / clean.tds[clean.existing[0].cell], 0.64, 1e-12);

    let mut point = [[3_227_935.704, 4_985_108.924]];
    gis::Crs::parse("EPSG:3395")
        .unwrap()
        .transform(&gis::Crs::wgs84().unwrap(), &mut point)
        .unwrap();
    assert!((point[0][0] - 28.997).abs() < 1e-3 && (point[0][1] - 41.005).abs() < 1e-3);
}

#[test]
fn river_lines_zones_and_a_boundary_polygon() {
    let scratch = small_project();
    let feature = |properties: &str, kind: &str, coordinates: &str| {
        format!(
            r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}"#
        )
    };
    scratch.write(
        "river.geojson",
        feature(
            r#""stage_start_m":44,"stage_end_m":41.5"#,
            "LineString",
            "[[500000,4000150],[500250,4000150]]",
        ),
    );
    let rivers = model(
        &scratch,
        &["aquifer.rivers={file=\"river.geojson\",conductance=\"2 m/s\",depth=\"0.5 m\"}"],
    )
    .stresses
    .rivers;
    let found: Vec<_> = rivers
        .iter()
        .map(|river| (river.cell, river.stage, river.bed, river.conductance))
        .collect();
    assert_eq!(found, [(4, 43.5, 43.0, 200.0), (5, 42.5, 42.0, 200.0), (6, 41.75, 41.25, 100.0)]);

    scratch.write("west.geojson", feature(r#""k":5"#, "Polygon", "[[[500000,4000000],[500300,4000000],[500300,4000300],[500000,4000300],[500000,4000000]]]"));
    let zoned = model(
        &scratch,
        &[
            "aquifer.conductivity={zones=\"west.geojson\",column=\"k\",unit=\"m/s\",elsewhere=\"7 m/s\"}",
        ],
    );
    assert_eq!(zoned.aquifer.conductivity[..4], [5.0, 5.0, 5.0, 7.0]);
    assert_eq!(
        model(&scratch, &["aquifer.boundary=west.geojson"]).aquifer.active_cells().count(),
        9
    );
    assert_eq!(
        model(
            &scratch,
            &["aquifer.boundary=west.geojson", "aquifer.bottom=0 m", "aquifer.cell_size=50 m"]
        )
        .aquifer
        .active_cells()
        .count(),
        36
    );
}

#[test]
fn a_marker_is_known_in_a_packed_raster() {
    let scratch = small_project();
    let clean = scratch.heads("project.toml");
    scratch.write("packed.asc", ascii_grid("10 20 30 40\n50 60 70 80\n90 100 110 -32768"));
    scratch.tool(
        "gdal_translate",
        "-q -a_srs EPSG:32640 -ot Int16 -a_scale 0.1 -a_nodata none packed.asc bottom.tif",
    );
    scratch.refuses("check project.toml", 2, &["nodata = -32768"]);
    assert_same_heads(
        &scratch.heads("project.toml --set aquifer.bottom.nodata=-32768"),
        &clean,
        1e-9,
    );
}

#[test]
fn a_canal_one_pixel_wide_keeps_its_recharge() {
    let scratch = small_project();
    let row: String = (0..200).map(|column| if column == 7 { "500 " } else { "0 " }).collect();
    let header = "ncols 200\nnrows 150\nxllcorner 500000\nyllcorner 4000000\ncellsize 2\n";
    scratch.write("canal.asc", format!("{header}{}", format!("{row}\n").repeat(150)));
    scratch.write("coarse.asc", ascii_grid(&"10 0 0 0\n".repeat(3)));
    let [fine, coarse] = ["canal", "coarse"].map(|name| {
        scratch.heads(&format!(
            "project.toml --set aquifer.recharge={{file=\"{name}.asc\",unit=\"mm/d\"}}"
        ))
    });
    assert_same_heads(&fine, &coarse, 1e-9);
}

#[test]
fn the_aquifer_s_crs_serves_every_raster_that_has_none() {
    let scratch = Scratch::new();
    for (name, value) in [("top", 50), ("bottom", 0)] {
        let header = "ncols 2\nnrows 2\nxllcorner 57\nyllcorner 36\ncellsize 0.125";
        scratch
            .write(&format!("{name}.asc"), format!("{header}\n{}", format!("{value} ").repeat(4)));
    }
    scratch.write("lake.csv", "lon,lat,head (m)\n57.1,36.1,40\n");
    let fields = ["top", "bottom"]
        .map(|name| format!("{name} = {{ file = \"{name}.asc\", unit = \"m\" }}\n"));
    scratch.write(
        "project.toml",
        format!(
            "format = 1\n[aquifer]\nconductivity = \"1 m/d\"\nfixed_heads = \"lake.csv\"\n{}",
            fields.concat()
        ),
    );
    scratch.refuses("check project.toml", 2, &["seems to be in degrees"]);
    assert_near(
        number(
            &scratch.result("simulate project.toml --set aquifer.crs=EPSG:4326")["lowest_head_m"],
        ),
        40.0,
        1e-9,
    );
}
