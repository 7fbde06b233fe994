//! Lakes and boundaries from polygons, lines and the aquifer's edge.

use project::Model;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::plain::*;
use crate::support::*;

/// In m2/d.
fn general_conductance(model: &Model) -> f64 {
    model.stresses.general_heads.iter().map(|it| it.conductance * DAY).sum()
}

#[test]
fn a_polygon_shares_its_conductance_by_area_as_a_table_of_cells_would() {
    let scratch = plain("general_heads = \"lake.geojson\"");
    let values = json!({ "head (m)": 45, "conductance (m2/d)": 400 });
    scratch.write("lake.geojson", geojson(&[rectangle([100.0, 100.0], [225.0, 200.0], values)]));
    tidy(&scratch);
    let heads = scratch.heads("project.toml");
    scratch.write("cells.csv", "row,column,head (m),conductance (m2/d)\n9,2,45,320\n9,3,45,80\n");
    scratch.edit("project.toml", "lake.geojson", "cells.csv");
    assert_same_heads(&heads, &scratch.heads("project.toml"), 1e-9);
}

#[test]
fn a_lake_over_the_whole_aquifer_stands_under_its_heads_by_recharge_over_leakance() {
    let scratch =
        plain(r#"lakes = { file = "l.geojson", stage = "45 m", leakance = "0.002 1/d" }"#);
    scratch.write("l.geojson", geojson(&[rectangle([-50.0; 2], [1200.0; 2], json!({}))]));
    assert_same_heads(&scratch.heads("project.toml"), &[45.5; 100], 1e-6);
}

#[test]
fn any_triangle_with_an_island_has_its_own_area_of_bed() {
    let scratch = plain("lakes = \"lake.geojson\"");
    let mut random = Xoshiro256PlusPlus::seed_from_u64(5);
    for _ in 0..20 {
        let [a, b, c] = [(); 3].map(|()| [(); 2].map(|()| random.random_range(0.0..1000.0_f64)));
        let area = 0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs();
        let halfway = |to: [f64; 2]| [0, 1].map(|at| (a[at] + b[at] + c[at]) / 6.0 + to[at] / 2.0);
        let rings = json!([run(&[a, b, c, a]), run(&[a, b, c, a].map(halfway))]);
        let values = json!({ "stage (m)": 45, "leakance (1/d)": 0.1 });
        scratch.write("lake.geojson", geojson(&[feature("Polygon", rings, values)]));
        assert_near(general_conductance(&tidy(&scratch)) / (0.1 * area), 0.75, 1e-6);
    }
}

#[test]
fn a_lake_without_a_stage_is_level_with_the_land_under_most_of_it() {
    let scratch = plain(
        r#"land_surface = { file = "land.asc", unit = "m" }
        lakes = { file = "lakes.geojson", leakance = "0.1 1/d" }"#,
    );
    scratch.write("land.asc", grid(|_, column| if column < 3.0 { 51.0 } else { 58.0 }));
    let parts = json!([[ring([0.0; 2], [320.0, 100.0])], [ring([500.0; 2], [550.0; 2])]]);
    let lakes = [
        feature("MultiPolygon", parts, json!({ "name": "Long" })),
        feature("LineString", ring([800.0; 2], [900.0; 2]), json!({})),
        rectangle([2000.0; 2], [2100.0; 2], json!({ "name": "Far" })),
    ];
    scratch.write("lakes.geojson", geojson(&lakes));
    let model = warned(&scratch, &["left out 1 of", "\"Far\""]);
    warned(&scratch, &["too high a stage", "feature 1 (\"Long\"), feature 2"]);
    let lakes: Vec<_> = model.lakes.iter().map(|it| (&*it.name, it.entries.clone())).collect();
    assert_eq!(lakes, [("Long", 0..5), ("lake 2", 5..6)]);
    let heads: Vec<f64> = model.stresses.general_heads.iter().map(|it| it.head).collect();
    assert_eq!(heads, [51.0, 51.0, 51.0, 51.0, 51.0, 58.0]);
    assert_near(general_conductance(&model), 0.1 * (32_000.0 + 2500.0 + 10_000.0), 1e-6);
}

#[test]
fn the_part_of_a_shape_outside_takes_its_conductance_with_it_but_not_its_inflow() {
    let scratch = plain("general_heads = \"half.geojson\"\ninflows = \"half.geojson\"");
    let values = json!({ "head (m)": 45, "conductance (m2/d)": 400, "rate (m3/d)": 90 });
    scratch.write("half.geojson", geojson(&[rectangle([-300.0, 0.0], [300.0, 100.0], values)]));
    let model = tidy(&scratch);
    assert_near(general_conductance(&model), 200.0, 1e-9);
    assert_eq!(model.stresses.inflows.len(), 3);
    model.stresses.inflows.iter().for_each(|inflow| assert_near(inflow.rate * DAY, 30.0, 1e-9));
}

#[test]
fn a_lake_that_is_there_twice_is_reported() {
    let scratch = plain(r#"lakes = { file = "lakes.geojson", leakance = "0.1 1/d" }"#);
    let lake = rectangle([100.0; 2], [300.0; 2], json!({}));
    scratch.write("lakes.geojson", geojson(&[lake.clone(), lake]));
    warned(&scratch, &["lakes.geojson", "overlap"]);
}

#[test]
fn the_edge_takes_heads_from_a_raster_and_passes_by_an_outcrop() {
    let scratch =
        plain(r#"fixed_heads = { edge = "all", head = { file = "h.asc", unit = "ft" } }"#);
    let is_rock = |row, column| (row, column) == (5.0, 5.0) || (row, column) == (0.0, 0.0);
    scratch.write("bottom.asc", grid(|row, at| if is_rock(row, at) { -9999.0 } else { 0.0 }));
    scratch.write(
        "h.asc",
        grid(|row, at| if row * at == 16.0 && at == 4.0 { -9999.0 } else { 100.0 + at }),
    );
    let fixed = tidy(&scratch).stresses.fixed_heads;
    assert_eq!(fixed.len(), 35);
    for it in fixed {
        assert_near(it.head, 0.3048 * (100.0 + (it.cell % 10) as f64), 1e-9);
    }
}

#[test]
fn sides_of_the_edge_give_dupuit_s_parabola() {
    let scratch = plain(
        r#"fixed_heads = { edge = ["west", "east"], head = "40 m" }
        confined = true"#,
    );
    let at = |cell: usize| 100.0 * (cell % 10) as f64;
    let head = |cell| 40.0 + 0.001 * at(cell) * (900.0 - at(cell)) / (2.0 * 1000.0);
    assert_same_heads(
        &scratch.heads("project.toml"),
        &(0..100).map(head).collect::<Vec<_>>(),
        1e-6,
    );
}

#[test]
fn an_edge_may_leak_or_carry_a_flow_and_takes_a_factor() {
    let scratch = plain(
        r#"general_heads = { edge = "south", head = "40 m", conductance = "2 m/d", factor = 0.5 }
        inflows = { edge = "north", rate = "500 m3/d" }"#,
    );
    let model = tidy(&scratch);
    assert_near(general_conductance(&model), 1000.0, 1e-9);
    let inflows = model.stresses.inflows.iter().map(|it| (it.cell, (it.rate * DAY).round()));
    assert!(inflows.eq((0..10).map(|cell| (cell, 50.0))));
}

#[test]
fn edge_cells_whose_bottom_is_above_the_head_are_not_fixed() {
    let scratch = plain(WEST);
    scratch.write("bottom.asc", grid(|row, _| if row < 2.0 { 42.0 } else { 0.0 }));
    let model = warned(&scratch, &["in 2 cells", "were not fixed"]);
    assert_eq!(model.stresses.fixed_heads.len(), 8);
}

#[test]
fn a_line_on_the_outline_acts_on_the_cells_inside_it() {
    let scratch = plain("fixed_heads = \"coast.geojson\"");
    let ends = json!({ "head_start (m)": 40, "head_end (m)": 30 });
    for x in [990.0, 1000.0, 1030.0] {
        scratch.write("coast.geojson", geojson(&[line(&[[x, 1000.0], [x, 0.0]], ends.clone())]));
        let fixed = tidy(&scratch).stresses.fixed_heads;
        assert_eq!(fixed.len(), 10);
        for (row, it) in fixed.iter().enumerate() {
            assert_eq!(it.cell, 10 * row + 9);
            assert_near(it.head, 39.5 - row as f64, 1e-5);
        }
    }
}

#[test]
fn a_ditch_of_one_depth_follows_the_land() {
    let scratch = plain(&format!(
        "{WEST}land_surface = {{ file = \"land.asc\", unit = \"m\" }}\ndrains = \"ditch.geojson\""
    ));
    scratch.write("land.asc", grid(|_, column| 50.0 + column));
    let values = json!({ "depth (m)": 2, "conductance (m/d)": 3 });
    scratch.write("ditch.geojson", geojson(&[line(&[[150.0, 50.0], [400.0, 50.0]], values)]));
    let drains = tidy(&scratch).stresses.drains;
    let found: Vec<_> =
        drains.iter().map(|it| (it.level, (it.conductance * DAY).round())).collect();
    assert_eq!(found, [(49.0, 150.0), (50.0, 300.0), (51.0, 300.0)]);
}

#[test]
fn the_parts_of_a_river_are_joined_in_any_order() {
    let scratch = plain(r#"rivers = { file = "r.geojson", conductance = "1 m/d", depth = "1 m" }"#);
    let part = |from: f64, to: f64| run(&[[from, 50.0], [to, 50.0]]);
    let parts = json!([part(600.0, 1000.0), part(0.0, 300.0), part(300.0, 600.0)]);
    let ends = json!({ "stage_start (m)": 50, "stage_end (m)": 40 });
    scratch.write("r.geojson", geojson(&[feature("MultiLineString", parts, ends)]));
    let rivers = tidy(&scratch).stresses.rivers;
    assert_eq!(rivers.len(), 10);
    rivers.iter().for_each(|it| assert_near(it.stage, 49.5 - (it.cell % 10) as f64, 1e-9));
}

#[test]
fn keys_that_do_not_fit_a_boundary_are_refused_with_a_remedy() {
    for (keys, phrase) in [
        (r#"lakes = "p.geojson""#, r#"leakance = "0.1 1/d""#),
        (r#"lakes = { file = "p.geojson", conductance = "1 m/d" }"#, "give its `leakance`"),
        (r#"lakes = { file = "p.geojson", conductance = "1 1/d" }"#, "call it `leakance`"),
        (r#"drains = { file = "p.geojson", head = "1 m" }"#, "which takes `level`"),
        (r#"fixed_heads = "p.geojson""#, r#"head = "100 m""#),
        (r#"fixed_heads = { edge = "all" }"#, "head: is missing"),
        (r#"fixed_heads = { edge = "all", head = "4 m", sheet = "a" }"#, "beside `edge`"),
    ] {
        let scratch = plain(keys);
        scratch.write("p.geojson", geojson(&[rectangle([0.0; 2], [200.0; 2], json!({ "id": 1 }))]));
        scratch.refuses("check project.toml", 2, &[phrase]);
    }
}

#[test]
fn levels_are_judged_against_the_aquifer() {
    let scratch = plain(&format!("{WEST}drains = \"drains.csv\""));
    let write = |column: &str, level: f64| {
        scratch.write(
            "drains.csv",
            format!("row,column,{column} (m),conductance (m2/d)\n3,3,{level},40"),
        );
    };
    write("level", -60.0);
    warned(&scratch, &["drains.csv", "under the aquifer's bottom", "depth to water"]);
    write("level", -1300.0);
    scratch.refuses("check project.toml", 2, &["drains.csv, row 2", "far under", "depth to water"]);
    write("level", -5.0);
    warned(&scratch, &["drains.csv", "under the aquifer's bottom"]);
    write("level", 148.0);
    warned(&scratch, &["drains.csv", "far above the land surface"]);
    write("depth to water", 2.0);
    assert_eq!(tidy(&scratch).stresses.drains[0].level, 48.0);
}

#[test]
fn a_river_bed_under_the_aquifer_is_raised_so_that_modflow_takes_it() {
    let scratch = plain("rivers = \"river.csv\"");
    scratch.write("river.csv", "row,column,stage (m),bed (m),conductance (m2/d)\n3,3,40,-2,400");
    let model = warned(&scratch, &["river.csv", "-2.00 m against 0.00 m", "raised"]);
    assert_eq!(model.stresses.rivers[0].bed, 0.0);
}

#[test]
fn the_edge_takes_heads_from_a_modflow_list_on_a_coarser_grid() {
    let scratch = plain(
        r#"[aquifer.fixed_heads]
        edge = "west"
        head = { file = "chd.dat", list_column = 5, unit = "m", shape = [2, 2], upper_left = [500000, 4001000], cell_size = "500 m" }"#,
    );
    scratch.write("chd.dat", "# layer row column\n1;1;1;0;41\n2.0 1 1 0 43\n1 2 1 0 3.7D1\n");
    let heads: Vec<f64> = tidy(&scratch).stresses.fixed_heads.iter().map(|it| it.head).collect();
    assert_same_heads(&heads, &[42.0, 42.0, 42.0, 41.0, 40.0, 39.0, 38.0, 37.0, 37.0, 37.0], 1e-9);
    for (list, phrase) in [
        ("1 3 1 0 41", "a row from 1 to 2"),
        ("1 1 1 0 41,5", "one number or two"),
        ("# none", "lists no cell"),
        ("1 1 1 41", "no number in column 5"),
        ("1 1 1 0 41\n1 1 1 0 42", "line 2 lists a cell again"),
    ] {
        scratch.write("chd.dat", list);
        scratch.refuses("check project.toml", 2, &["chd.dat", phrase]);
    }
}

#[test]
fn shapes_that_are_all_outside_are_refused_unless_they_may_be_skipped() {
    let scratch =
        plain(&format!("{WEST}lakes = {{ file = \"far.geojson\", leakance = \"0.1 1/d\" }}"));
    scratch.write("far.geojson", geojson(&[rectangle([2000.0; 2], [2100.0; 2], json!({}))]));
    scratch.refuses("check project.toml", 2, &["none of its shapes reaches"]);
    scratch.edit("project.toml", "leakance", "outside = \"skip\", leakance");
    assert!(warned(&scratch, &["left out 1 of 1"]).lakes.is_empty());
}
