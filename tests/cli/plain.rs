//! A synthetic plain for the tests of boundaries, places and plausibility.

use project::{Document, Model, Project};
use serde_json::{Value, json};

use crate::support::*;

pub const DAY: f64 = 86_400.0;

pub const WEST: &str = "fixed_heads = { edge = \"west\", head = \"40 m\" }\n";

/// 10 by 10 cells of 100 m from (500000, 4000000) in UTM zone 40 N, between 0 and 50 m. It has no
/// boundary but those among the `keys`.
pub fn plain(keys: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("bottom.asc", grid(|_, _| 0.0));
    let project = r#"format = 1
[aquifer]
crs = "EPSG:32640"
top = "50 m"
bottom = { file = "bottom.asc", unit = "m" }
conductivity = "20 m/d"
recharge = "1 mm/d"
"#;
    scratch.write("project.toml", format!("{project}{keys}\n"));
    scratch
}

/// A raster on the plain's grid, with a value for each row and column from 0.
pub fn grid(value: impl Fn(f64, f64) -> f64) -> String {
    let row =
        |row: u8| (0..10).map(|at: u8| format!("{} ", value(row.into(), at.into()))).collect();
    let rows: Vec<String> = (0..10).map(row).collect();
    let header = "ncols 10\nnrows 10\nxllcorner 500000\nyllcorner 4000000\ncellsize 100";
    format!("{header}\nNODATA_value -9999\n{}\n", rows.join("\n"))
}

/// Vertices from the plain's south-west corner.
pub fn run(vertices: &[[f64; 2]]) -> Value {
    vertices.iter().map(|[x, y]| json!([500_000.0 + x, 4_000_000.0 + y])).collect()
}

pub fn ring([west, south]: [f64; 2], [east, north]: [f64; 2]) -> Value {
    run(&[[west, south], [east, south], [east, north], [west, north], [west, south]])
}

pub fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    let geometry = json!({ "type": kind, "coordinates": coordinates });
    json!({ "type": "Feature", "properties": properties, "geometry": geometry })
}

pub fn rectangle(south_west: [f64; 2], north_east: [f64; 2], properties: Value) -> Value {
    feature("Polygon", json!([ring(south_west, north_east)]), properties)
}

pub fn line(vertices: &[[f64; 2]], properties: Value) -> Value {
    feature("LineString", run(vertices), properties)
}

pub fn geojson(features: &[Value]) -> String {
    let crs = json!({ "type": "name", "properties": { "name": "EPSG:32640" } });
    json!({ "type": "FeatureCollection", "crs": crs, "features": features }).to_string()
}

#[track_caller]
pub fn read(scratch: &Scratch) -> Project {
    let document = Document::open(&scratch.path("project.toml"));
    document.and_then(|document| Project::read(&document)).unwrap_or_else(|it| panic!("{it}"))
}

/// The model of a project that gives no warning.
#[track_caller]
pub fn tidy(scratch: &Scratch) -> Model {
    let project = read(scratch);
    assert!(project.record.warnings.is_empty(), "{:?}", project.record.warnings);
    project.model.unwrap()
}

/// The model of a project that gives a warning with all these phrases.
#[track_caller]
pub fn warned(scratch: &Scratch, phrases: &[&str]) -> Model {
    let project = read(scratch);
    let is_meant = |warning: &String| phrases.iter().all(|phrase| warning.contains(phrase));
    assert!(project.record.warnings.iter().any(is_meant), "{:?}", project.record.warnings);
    project.model.unwrap()
}
