//! Layers and polygons in reports and GIS files.

use crate::modflow_packages::{polygons, valley};
use crate::reports::assert_page_works;
use crate::support::modflow::saved_heads;
use crate::support::*;

fn with_project(scratch: Scratch, [x, y]: [u32; 2]) -> Scratch {
    let project = format!(
        "format = 1\naquifer.modflow = 'mfsim.nam'\nwells = {{ count = 1, screens = [[2, 2]] }}\n\
         supply = {{ demand = '40 m3/d', destination = {{ x = {x}, y = {y} }} }}\n\
         costs = {{ drilling = [[0, 1], [100, 2]], pipe_per_m = 1 }}\nsearch.iterations = 5"
    );
    scratch.write("project.toml", project);
    scratch
}

/// The numbers in the path of the first element after `from` that has this attribute.
fn path_with(from: &str, attribute: &str) -> Vec<f64> {
    let element = from[..from.find(attribute).unwrap()].rsplit(" d=\"").next().unwrap();
    let path = element.split('"').next().unwrap();
    path.split(['M', 'V', 'H', 'L', 'l', ' ']).filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn a_section_of_a_rotated_grid_is_true_to_its_levels_and_its_exaggeration() {
    let scratch = with_project(valley(), [0, 0]);
    scratch.edit("dis", "LENGTH_UNITS meters", "LENGTH_UNITS meters\nANGROT 30");
    scratch
        .write("wells.csv", "name,row,column,layer,rate (m3/d)\n<i>east,1,3,2,30\nwest,1,2,2,10");
    let wells = &scratch.result("compare project.toml wells.csv")["layouts"][0]["wells"];
    assert_page_works(&scratch, true);
    let page = scratch.read("out/report.html");
    for phrase in
        ["Layer 2</option>", "Stream or river", "Lake", "Head in layer 2", "Before pumping"]
    {
        assert!(page.contains(phrase), "{phrase}");
    }
    assert!(!page.contains("<i>east"));

    let drawn = |name: &str| &page[page.find(&format!("<title>{name}</title>")).unwrap()..];
    let [west, east] = ["west", "&lt;i&gt;east"].map(drawn);
    let ([x, land, top], [east_x, _, bottom]) = (
        path_with(west, "stroke-width=\"2.5\"").try_into().unwrap(),
        path_with(east, "stroke-width=\"7\"").try_into().unwrap(),
    );
    // The land is at 30 m, the screen from 10 to -10 m, and the wells are 100 m apart.
    let (up, across): (f64, f64) = ((top - land) / 20.0, (east_x - x) / 100.0);
    assert_near((bottom - land) / up, 40.0, 0.1);
    let level = 30.0 - (path_with(east, "stroke-width=\"0.8\"")[1] - land) / up;
    assert_near(level, number(&wells[0]["level_m"]), 0.05);
    let stated = page.split("vertical exaggeration × ").nth(1).unwrap().split('<').next().unwrap();
    assert_near(stated.parse().unwrap(), up / across, 0.06);
}

#[test]
fn every_page_of_a_layered_model_offers_its_layers_and_a_section() {
    let scratch = with_project(polygons(), [500_010, 4_000_010]);
    for (command, has_fields) in [("check", false), ("simulate", true), ("site", true)] {
        scratch.result(&format!("{command} project.toml"));
        let page = scratch.read("out/report.html");
        assert!(page.contains("Layer 2</option>") && page.contains("vertical exaggeration"));
        assert_page_works(&scratch, has_fields);
    }
}

#[test]
fn polygons_have_their_heads_and_drawdowns_by_layer_in_gis_files() {
    let scratch = with_project(polygons(), [500_010, 4_000_010]);
    scratch.succeed("simulate project.toml --out before");
    let before = saved_heads(&scratch, "before/heads.hds");
    let well = &scratch.result("site project.toml")["wells"][0];
    let [x, y, drawdown] = ["x", "y", "drawdown_m"].map(|key| number(&well[key]));
    let sampled = scratch
        .tool("gdallocationinfo", &format!("-valonly -geoloc -b 2 out/drawdown.tif {x} {y}"));
    assert_near(sampled.trim().parse().unwrap(), drawdown, 1e-5);

    let cells = gis::read_features(&scratch.path("out/cells.gpkg"), None).unwrap();
    assert_eq!(cells.fields[2..], ["head_1", "head_2", "drawdown_1", "drawdown_2"]);
    for (cell, feature) in cells.features.iter().enumerate() {
        let [_, _, _, gis::Value::Number(head), _, gis::Value::Number(fall)] = feature.values[..]
        else {
            panic!("{feature:?}")
        };
        assert_near(head + fall, before[3 + cell], 1e-5);
        assert_eq!(gis::encloses(feature.geometry.runs(), [x, y]), (fall - drawdown).abs() < 1e-5);
    }
    assert_eq!(cells.features[1].values[2], gis::Value::Missing);
}
