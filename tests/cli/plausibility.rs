//! Values that can be solved for, but are more likely a wrong unit, sign or datum.

use crate::plain::*;

const SITING: &str = r#"specific_yield = 0.1
specific_storage = "1e-5 1/m"
initial_head = "45 m"
land_surface = "55 m"
anisotropy = 2
wells = "wells.csv"
general_heads = { edge = "east", head = "41 m", conductance = "2 m/d" }
[supply]
demand = "300 m3/d"
destination = { x = 500390, y = 4000110 }
[costs]
drilling = [[0, 20000], [100, 30000]]
[wells]
max_tds = "900 mg/L"
[quality]
tds = "600 mg/L""#;

fn project() -> crate::support::Scratch {
    let scratch = plain(&format!("{WEST}{SITING}"));
    scratch.write("wells.csv", "row,column,rate (m3/d)\n5,5,500\n6,6,-100\n");
    scratch
}

#[test]
fn each_slip_in_the_project_is_named() {
    tidy(&project());
    for (right, wrong, phrases) in [
        ("20 m/d", "20 m/s", ["line 6, aquifer.conductivity", "as much as 1728000 m/d"]),
        ("20 m/d", "0.0002 m/d", ["aquifer.conductivity", "at most 0.0002 m/d"]),
        ("1 mm/d", "150 mm/d", ["aquifer.recharge", "check its unit"]),
        ("1 mm/d", "0.001 mm/yr", ["aquifer.recharge", "check its unit"]),
        ("1 mm/d", "-1 mm/d", ["aquifer.recharge", "check its sign"]),
        ("\"50 m\"", "\"3215 m\"", ["aquifer.top", "thickness"]),
        ("55 m", "-5 m", ["aquifer.land_surface", "under the aquifer's bottom in 100 cells"]),
        ("55 m", "900 m", ["aquifer.land_surface", "850 m"]),
        ("45 m", "-45 m", ["aquifer.initial_head", "under the aquifer's bottom"]),
        ("45 m", "148 m", ["aquifer.initial_head", "far above"]),
        ("yield = 0.1", "yield = 0.0001", ["aquifer.specific_yield", "0.001 to 0.5"]),
        ("1e-5 1/m", "0.2 1/m", ["aquifer.specific_storage", "0.2 1/m"]),
        ("anisotropy = 2", "anisotropy = 100", ["aquifer.anisotropy", "in plan"]),
        ("\"2 m/d\"", "\"2e-5 m/d\"", ["aquifer.general_heads", "next to no effect"]),
        ("300 m3/d", "300 m3/s", ["supply.demand", "far more"]),
        ("300 m3/d", "0.003 m3/d", ["supply.demand", "only 0.003 m3/d"]),
        ("600 mg/L", "0.6 mg/L", ["quality.tds", "at most 0.6 mg/L"]),
        ("900 mg/L", "0.9 mg/L", ["wells.max_tds", "no water meets it"]),
    ] {
        let scratch = project();
        scratch.edit("project.toml", right, wrong);
        warned(&scratch, &phrases);
    }
}

#[test]
fn a_few_cells_of_clay_or_gravel_are_no_slip() {
    let scratch = project();
    scratch.edit("project.toml", "\"20 m/d\"", r#"{ file = "k.asc", unit = "m/d" }"#);
    scratch.write("k.asc", grid(|row, _| [1e-6, 8000.0, 20.0][(row as usize).min(2)]));
    tidy(&scratch);
}

#[test]
fn rates_of_the_wrong_sign_or_size_are_reported() {
    let scratch = project();
    scratch.write("wells.csv", "row,column,rate (m3/s)\n5,5,500\n");
    warned(&scratch, &["wells.csv", "cannot carry", "1000 m2/d"]);
    scratch.write("wells.csv", "row,column,rate (m3/d)\n5,5,-500\n6,6,0\n");
    warned(&scratch, &["wells.csv", "negative", "factor = -1"]);
    scratch.edit("project.toml", "\"wells.csv\"", "{ file = \"wells.csv\", factor = -1 }");
    assert!(tidy(&scratch).stresses.wells[0].rate > 0.0);
}

#[test]
fn a_limit_or_price_of_tds_without_any_names_its_own_line() {
    let scratch = project();
    scratch.edit("project.toml", "[quality]\ntds = \"600 mg/L\"", "");
    scratch.edit("project.toml", "[wells]", "treatment_per_m3_per_tds = 0.001\n[wells]");
    let places = ["line 21, costs.treatment_per_m3_per_tds", "line 23, wells.max_tds", "[quality]"];
    scratch.refuses("check project.toml", 2, &places);
}
