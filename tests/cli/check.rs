//! What `check` shows of a project that has no errors.

use serde_json::Value;

use crate::support::*;

fn named<'a>(ranges: &'a Value, name: &str) -> &'a Value {
    list(ranges).iter().find(|range| range["name"] == name).unwrap_or_else(|| panic!("no {name}"))
}

fn assert_range(range: &Value, unit: &str, expected: [f64; 3]) {
    assert_eq!(range["unit"], unit, "{range}");
    for (key, expected) in ["least", "mean", "greatest"].into_iter().zip(expected) {
        assert_near(number(&range[key]), expected, 1e-9);
    }
}

#[test]
fn every_input_is_shown_in_the_unit_that_it_was_written_in() {
    let scratch = small_siting_project();
    scratch.write("wells.csv", "name,x,y,Q (L/s)\nA,500250,4000150,2\nB,500150,4000050,-0.5\n");
    scratch.edit("project.toml", "\"wells.csv\"", "{ file = \"wells.csv\", factor = 2 }");
    scratch.edit("project.toml", "20 m/d", "60 ft/d");
    let result = scratch.result("check project.toml");

    let inputs = &result["inputs"];
    assert_range(named(inputs, "Bottom"), "m", [1.0, 6.0, 11.0]);
    assert_range(named(inputs, "Thickness"), "m", [39.0, 44.0, 49.0]);
    assert_range(named(inputs, "Conductivity"), "ft/d", [60.0; 3]);
    assert_range(named(inputs, "Recharge"), "mm/d", [1.0; 3]);
    assert_range(named(inputs, "Wells: rate out"), "L/s", [-1.0, 1.5, 4.0]);
    assert_near(number(&named(inputs, "Wells: rate out")["total"]), 3.0, 1e-9);
    assert_eq!(named(inputs, "Fixed heads")["total"], Value::Null);
    assert_range(named(&result["columns"], "Q (L/s)"), "L/s", [-0.5, 0.75, 2.0]);

    // Eleven cells of a hectare, in the unit of the demand.
    let flows = [
        ("recharge", 110.0),
        ("recharge_mm_per_year", 365.25),
        ("pumping", 345.6),
        ("injection", 86.4),
        ("demand", 300.0),
    ];
    for (key, expected) in flows {
        assert_near(number(&result["flows"][key]), expected, 1e-9);
    }
    let summary = scratch.succeed("check project.toml").stdout;
    assert!(summary.contains("wells 345.6 out (314 % of the recharge)"), "{summary}");
}

#[test]
fn the_page_has_a_map_for_each_input_that_varies() {
    let scratch = small_siting_project();
    scratch.edit("wells.csv", "\nA,", "\n<i>A,");
    scratch.succeed("check project.toml --out maps");
    let page = scratch.read("maps/report.html");
    let has_map = |name: &str| page.contains(&format!("aria-label=\"{name}\""));
    for name in ["Bottom", "Thickness", "Boundary levels", "Wells and specified flows"] {
        assert!(has_map(name), "{name}");
    }
    assert!(!has_map("Conductivity") && !page.contains("<i>A"));
}

#[test]
fn an_exported_model_shows_the_same_aquifer() {
    let scratch = small_project();
    let own = scratch.result("check project.toml");
    scratch.succeed("export project.toml --out model");
    let imported = scratch.result("check model/mfsim.nam");
    assert_range(named(&imported["inputs"], "Recharge"), "m/d", [1e-3; 3]);
    for key in ["recharge", "pumping", "area_km2"] {
        assert_near(number(&imported["flows"][key]), number(&own["flows"][key]), 1e-9);
    }
}

#[test]
fn a_key_that_json_gives_twice_is_named() {
    let scratch = small_project();
    let aquifer = r#""top": "50 m", "bottom": { "file": "bottom.tif", "unit": "m" },
        "conductivity": "20 m/d", "fixed_heads": "heads.csv",
        "conductivity": "2 m/d""#;
    scratch.write("project.json", format!("{{ \"format\": 1, \"aquifer\": {{ {aquifer} }} }}"));
    let result = scratch.result("check project.json");
    assert_range(named(&result["inputs"], "Conductivity"), "m/d", [2.0; 3]);
    let warning = result["warnings"][0].as_str().unwrap();
    assert!(warning.contains("line 3, aquifer.conductivity: is given more than once"), "{warning}");
}
