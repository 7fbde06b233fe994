//! The optima that USGS publishes for GWM's sample problems, each by one `schedule` on the published
//! MODFLOW files in the folder that `WELLFIELD_PUBLIC_DATA` names.

mod support;

use std::fmt::Write;
use std::path::Path;

use serde_json::Value;
use support::*;

/// Schedules a model with these keys and tables, and expects GWM's optimum within 0.01 %.
#[track_caller]
fn schedule(name: &str, keys: &str, tables: &[(&str, &str)], optimum: f64) -> Value {
    let data = std::env::var_os("WELLFIELD_PUBLIC_DATA").expect("WELLFIELD_PUBLIC_DATA is not set");
    let scratch = Scratch::new();
    let archive = Path::new(&data).join(format!("models/legacy/gwm_{name}.tar.xz"));
    std::fs::copy(archive, scratch.path("model.tar.xz")).unwrap();
    scratch.tool("tar", "-xf model.tar.xz");
    let aquifer = format!("modflow = 'gwm_{name}/run/{name}.nam'\nlength_unit = 'ft'");
    let schedule = format!("wells = 'wells.csv'\nrate_unit = 'ft3/d'\n{keys}");
    scratch
        .write("project.toml", format!("format = 1\n[aquifer]\n{aquifer}\n[schedule]\n{schedule}"));
    tables.iter().for_each(|(name, table)| scratch.write(name, table));
    let result = scratch.result("schedule project.toml");
    assert_near(number(&result["objective"]) / optimum, 1.0, 1e-4);
    assert!(result["converged"] == true && number(&result["check"]["largest_excess_m"]) <= 1e-4);
    result
}

/// Each well's rate in a period, within a tolerance in ft3/d.
#[track_caller]
fn assert_rates(supplies: &Value, period: usize, expected: &[f64], tolerance: f64) {
    let rates = Vec::from_iter(list(supplies).iter().map(|it| number(&it["rates"][period - 1])));
    assert_same_heads(&rates, expected, tolerance);
}

#[test]
fn dewatermb_builds_three_wells() {
    let table = |column: &str, cells: &str, value: f64| {
        let rows = cells.split(' ').map(|cell| format!("\n{cell},{value}"));
        format!("row,column,{column}{}", rows.collect::<String>())
    };
    let wells = table("min rate (ft3/d)", "7,14 7,16 8,15 9,14 9,16 11,17 13,16", 100.0);
    let limits =
        table("max head (ft)", "6,13 6,15 6,17 8,13 8,17 10,13 10,15 11,16 14,16 14,17", 50.0);
    let keys = "horizon = 'steady'\nlimits = 'limits.csv'\ncapacity = '20000 ft3/d'\n\
                unit_cost = 20\ncost_per = 'ft3/d'\nbuild_cost = 2000\nmin_built = 3";
    let result =
        schedule("dewatermb", keys, &[("wells.csv", &wells), ("limits.csv", &limits)], 63_598.11);
    assert_rates(&result["wells"], 1, &[1242.483, 0.0, 0.0, 694.1515, 0.0, 0.0, 943.2707], 0.1);
}

#[test]
fn seawater_injects_to_keep_its_gradients() {
    let wells = "name,row,column,first layer,last layer,layer shares,direction\n\
        W1,7,12,1,1,,\nW2,10,13,1,1,,\nW3,10,16,1,1,,\nW4,12,15,1,1,,\nW5,15,11,1,2,1:1,\n\
        I1,7,27,1,2,1:1,injection\nI2,11,27,1,2,1:1,injection\nI3,15,27,1,2,1:1,injection";
    let limits = "layer,row,column,max head (ft)\n1,7,27,5\n1,11,27,5\n1,15,27,5";
    let mut pairs =
        "layer,row,column,to layer,to row,to column,min difference (ft),min gradient\n".to_owned();
    for row in (1..20).step_by(2) {
        writeln!(pairs, "1,{row},29,2,{row},29,0.05,").unwrap();
        writeln!(pairs, "1,{row},28,1,{row},30,,0.00375\n2,{row},28,2,{row},30,,0.00375").unwrap();
    }
    let keys = "horizon = 'steady'\nobjective = 'total'\ncapacity = '10000 ft3/d'\nlimits = 'limits.csv'\n\
                differences = 'pairs.csv'\ngroups = { name = 'net', min_rate = '0 ft3/d' }";
    let tables = [("wells.csv", wells), ("limits.csv", limits), ("pairs.csv", &pairs)];
    let result = schedule("seawater", keys, &tables, 14_087.82);
    let rates = [10_000.0, 3300.918, 0.0, 0.0, 1677.461, -62.93964, -532.1157, -295.5083];
    assert_rates(&result["wells"], 1, &rates, 2.0);
}

#[test]
fn supply2_imports_to_spare_its_streams() {
    let wells =
        "name,row,column,periods,same rate\nQ1,12,11,,all\nQ2,16,17,,\nQ4,14,25,2 4 6 8 10 12,";
    let keys = "stress_periods = 'all'
        objective = 'benefit'
        capacity = '50000 ft3/d'
        repeat_every = 4
        cost_per = 'ft3'
        water_price = 0.001
        imports = { name = 'Im', unit_cost = 0.0012, capacity = '1e6 ft3/d', periods = '9-12', sold = false }
        groups = [
            { name = 'first year', min_rate = '30000 ft3/d', max_rate = '80000 ft3/d', periods = '1-4' },
            { name = 'third year', min_rate = '45000 ft3/d', max_rate = '80000 ft3/d', periods = '9-12' },
        ]
        gauges = [
            { name = 'A', segment = 1, reach = 14, max_reduction = '15000 ft3/d', periods = '9-12' },
            { name = 'B', segment = 1, reach = 21, max_reduction = '20000 ft3/d', periods = '11-12' },
            { name = 'C', segment = 2, reach = 8, max_reduction = '15000 ft3/d', periods = '9-12' },
            { name = 'D', segment = 3, reach = 5, max_reduction = '30000 ft3/d', periods = '11-12' },
        ]";
    let result = schedule("supply2", keys, &[("wells.csv", wells)], 53_028.32);
    assert_rates(&result["wells"], 12, &[3484.406, 26_749.86, 8061.018], 20.0);
    assert_rates(&result["imports"], 11, &[14_601.87], 20.0);
    for (gauge, flow) in
        list(&result["quantities"]).iter().zip([544_357.0, 773_010.0, 274_822.0, 1_156_295.0])
    {
        assert_near(number(&gauge["without_pumping"][10]) / flow, 1.0, 1e-4);
    }
}
