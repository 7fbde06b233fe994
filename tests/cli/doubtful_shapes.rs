//! Shapes and tiles that say more than is read, or that do less than they seem to.

use serde_json::json;

use crate::plain::*;
use crate::support::*;

#[test]
fn a_tile_in_another_unit_is_reported() {
    let scratch =
        plain(&format!("{WEST}land_surface = {{ file = [\"w.asc\", \"e.asc\"], unit = \"m\" }}"));
    let write = |name, west: &str, first: f64, unit: f64| {
        scratch.write(name, grid(|_, at| (first + at) / unit).replace("500000", west));
    };
    write("w.asc", "499500", 50.0, 1.0);
    write("e.asc", "500500", 60.0, 1.0);
    tidy(&scratch);
    write("e.asc", "500500", 60.0, 0.3048);
    warned(&scratch, &["e.asc is at least 138 above", "w.asc"]);
}

#[test]
fn a_stage_is_not_taken_from_the_land_in_silence_if_the_file_may_have_one() {
    let scratch = plain(r#"rivers = { file = "r.geojson", conductance = "1 m/d", depth = "1 m" }"#);
    let write = |river| scratch.write("r.geojson", geojson(&[river]));
    let course = [[0.0, 50.0], [900.0, 50.0]];
    write(line(&course, json!({ "width": 4, "level of study": "low" })));
    tidy(&scratch);
    write(feature(
        "LineString",
        json!([[500_000, 4_000_050, 44], [500_900, 4_000_050, 41]]),
        json!({}),
    ));
    warned(&scratch, &["from the land surface", "heights (Z)"]);
    write(line(&course, json!({ "WSE (m)": 44 })));
    let remedy = r#"columns = { stage = "WSE (m)" }"#;
    warned(&scratch, &["from the land surface", remedy]);
    scratch.edit("project.toml", "depth =", &format!("{remedy}, depth ="));
    assert_eq!(tidy(&scratch).stresses.rivers[0].stage, 44.0);
    scratch.edit("project.toml", "top = \"50 m\"", "top = \"300 m\"");
    warned(&scratch, &["far under the land surface", "44.00 m against 300.00 m"]);
}

#[test]
fn a_river_keeps_its_bed_under_a_stage_from_the_project_and_is_there_once() {
    let scratch =
        plain(r#"rivers = { file = "r.geojson", conductance = "1 m/d", stage = "45 m" }"#);
    let river = |from, to| line(&[[from, 50.0], [to, 50.0]], json!({ "bed (m)": 42 }));
    scratch.write("r.geojson", geojson(&[river(0.0, 900.0)]));
    assert_eq!(tidy(&scratch).stresses.rivers[0].bed, 42.0);
    scratch.write("r.geojson", geojson(&[river(0.0, 900.0), river(900.0, 0.0)]));
    warned(&scratch, &["drawn again as feature 2"]);
}

#[test]
fn a_fixed_head_swallows_no_boundary_in_silence() {
    let scratch = plain(&format!(r#"{WEST}inflows = {{ edge = "north", rate = "900 m3/d" }}"#));
    let budget = &scratch.result("simulate project.toml")["budget"]["terms"];
    assert_near(budget["inflows"]["in_m3_per_day"].as_f64().unwrap(), 900.0, 1e-9);
    scratch.edit("project.toml", "north", "west");
    warned(&scratch, &["aquifer.inflows", "no effect in 10 cells"]);
    let drains = r#"drains = { edge = "west", level = "30 m", conductance = "1 m/d" }"#;
    warned(&plain(&format!("{WEST}{drains}")), &["aquifer.drains", "no effect"]);
}

#[test]
fn an_outline_may_have_an_erased_shape_and_an_outcrop_that_is_drawn_apart() {
    let scratch = plain(&format!("{WEST}boundary = \"b.geojson\""));
    let erased = json!({ "type": "Feature", "properties": {}, "geometry": null });
    let square = |from, to| rectangle([from; 2], [to; 2], json!({}));
    scratch.write("b.geojson", geojson(&[square(200.0, 400.0), erased, square(0.0, 800.0)]));
    warned(&scratch, &["with no shape: feature 2"]);
    let model = warned(&scratch, &["holds all of feature 1", "hole"]);
    assert_eq!(model.aquifer.active_cells().count(), 64);
}

#[test]
fn a_drawing_that_cannot_be_read_is_refused_with_the_format_that_can() {
    for key in ["boundary", "rivers"] {
        let scratch = plain(&format!("{WEST}{key} = \"site.DWG\""));
        scratch.write("site.DWG", "AC1027");
        scratch.refuses("check project.toml", 2, &["site.DWG", "save it as DXF"]);
    }
}

#[test]
fn lakes_go_by_their_own_name_in_budgets_and_limits() {
    let scratch = plain(
        r#"lakes = { file = "l.geojson", stage = "45 m", leakance = "0.1 1/d" }
        [supply]
        demand = "100 m3/d"
        destination = { x = 500900, y = 4000900 }
        [wells]
        max_rate = "100 m3/d"
        max_depletion = "10 m3/d"
        [costs]
        drilling = [[0, 1000], [100, 2000]]
        pipe_per_m = 10"#,
    );
    scratch.write("l.geojson", geojson(&[rectangle([0.0; 2], [200.0; 2], json!({}))]));
    warned(&scratch, &["wells.max_depletion", "does not count", "lakes"]);
    let outflow = |term: &str| {
        scratch.result("simulate project.toml")["budget"]["terms"][term]["out_m3_per_day"].as_f64()
    };
    assert_near(outflow("lakes").unwrap(), 1000.0, 1e-4);
    scratch.write("g.csv", "row,column,head (m bgl),conductance (m2/d)\n1,1,6,100");
    scratch.edit("project.toml", "lakes =", "general_heads = \"g.csv\"\nlakes =");
    assert_near(outflow("lakes_and_general_heads").unwrap(), 1000.0, 1e-4);
    let shown = report::results::CheckResult::from(&read(&scratch));
    assert!(shown.summary().contains("4 lake cells, 1 general head"));
    let heads = shown.inputs.iter().find(|it| it.name == "General heads: head").unwrap();
    assert_eq!((heads.mean, &*heads.unit), (44.0, "m"));
}

#[test]
fn a_marker_that_was_smeared_by_resampling_is_reported() {
    let scratch = plain(WEST);
    let smeared = |column: f64| -870.0 / (1.0 + (column - 5.0).powi(2));
    scratch.write("bottom.asc", grid(|row, at| if row == 4.0 { smeared(at) } else { 0.0 }));
    warned(&scratch, &["thicker than the next cell in 1 cell", "-870.00 m"]);
    scratch.write("bottom.asc", grid(|_, column| -100.0 * column));
    tidy(&scratch);
}

#[test]
fn swapped_degrees_and_a_gap_between_zones_are_refused_with_their_remedies() {
    let scratch = plain(&format!("{WEST}wells = \"w.csv\""));
    scratch.write("w.csv", "latitude,longitude,rate (m3/d)\n57.005,36.15,100");
    scratch.refuses("check project.toml", 2, &["w.csv", "swapped"]);
    let scratch = plain(&format!(r#"{WEST}anisotropy = {{ zones = "z.geojson", column = "a" }}"#));
    scratch.write("z.geojson", geojson(&[rectangle([0.0; 2], [500.0; 2], json!({ "a": 2 }))]));
    scratch.refuses("check project.toml", 2, &["in 75 cell(s)", "`elsewhere`"]);
}
