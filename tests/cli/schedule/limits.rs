//! Limits on differences of head and on surface water, and in chosen periods.

use super::*;
use crate::layers::{basin, heads};
use crate::surface_water_limits::two_streams;

#[test]
fn heads_differences_and_gradients_hold_in_their_own_periods() {
    let keys = "horizon = 'run'\nperiods = 4\nobjective = 'total'\ncapacity = '500 m3/d'\n\
                limits = 'limits.csv'\ndifferences = 'pairs.csv'";
    let scratch = row_of_cells(keys, "row,column\n1,5");
    scratch.write("limits.csv", "row,column,min head (m),periods\n1,2,49,1");
    scratch.write(
        "pairs.csv",
        "name,row,column,to x,to y,max difference (m),max gradient,periods\n\
         wall,1,2,350,50,3,,2\nslope,1,3,450,50,,0.02,1-3",
    );
    let result = scratch.result("schedule project.toml");
    assert_values(&result["wells"][0]["rates"], &[100.0, 150.0, 200.0, 500.0]);
    assert_values(&result["quantities"][0]["values"], &[2.0, 3.0, 4.0, 10.0]);
    // A metre more over two cells is 50 m3/d, as a difference or as a gradient.
    for (binding, price) in list(&result["binding_limits"]).iter().zip([100.0, 50.0, 50.0]) {
        assert_near(number(&binding["shadow_price"]), price, 1e-3);
    }
    assert!(scratch.read("out/plan.csv").contains("head difference at wall (m),gradient at slope"));
    assert_page_works(&scratch, false);

    scratch.write("pairs.csv", "name,row,column,to row,to column,min gradient\nslope,1,3,1,5,0.02");
    scratch.refuses(
        "schedule project.toml --out out",
        3,
        &["49.00 m at point 1", "for slope", "period 1"],
    );
    scratch.write("pairs.csv", "row,column,min gradient\n1,3,0.02");
    scratch.refuses("check project.toml", 2, &["pairs.csv", "both its ends are in one cell"]);
}

#[test]
fn a_well_with_given_shares_keeps_a_difference_between_layers() {
    let scratch = basin();
    scratch.edit("project.toml", "wells = \"wells.csv\"", "");
    let before = heads(&scratch, "project.toml");
    let schedule = "[schedule]\nwells = 'new.csv'\ndifferences = 'pairs.csv'\nobjective = 'yield'\nhorizon = 'steady'";
    scratch.write("project.toml", scratch.read("project.toml") + schedule);
    let least = before[17] - before[29] - 0.01;
    scratch.write("new.csv", "row,column,first layer,last layer,layer shares\n2,2,2,3,9:1");
    scratch.write(
        "pairs.csv",
        format!("row,column,layer,to layer,min difference (m)\n2,2,2,3,{least}"),
    );
    let rate = number(&scratch.result("schedule project.toml")["objective"]);
    let parts = format!("row,column,layer,rate (m3/d)\n2,2,2,{}\n2,2,3,{}", 0.9 * rate, 0.1 * rate);
    scratch.write("parts.csv", parts);
    let after = heads(&scratch, "project.toml --set aquifer.wells=parts.csv");
    assert_near(after[17] - after[29], least, 1e-4);
}

#[test]
fn limits_on_streams_gauges_and_lakes_hold_when_the_plan_is_priced_as_a_layout() {
    let schedule = "[schedule]\nwells = 'new.csv'\nobjective = 'yield'\nhorizon = 'steady'\n";
    for (limit, kind, field, expected) in [
        (
            "streams = { name = 'Ditch', max_depletion = '40 m3/d' }",
            "streams",
            "depletion_m3_per_year",
            14_610.0,
        ),
        (
            "gauges = { name = 'G', reach = 7, max_reduction = '40 m3/d' }",
            "gauges",
            "flow_m3_per_year",
            14_610.0,
        ),
        ("lakes = { name = 'Mere', max_fall = '0.1 m' }", "lakes", "fall_m", 0.1),
    ] {
        // Each may stand in `[schedule]`, or in `[wells]`.
        for keys in [format!("{schedule}{limit}"), format!("{limit}\n{schedule}")] {
            let scratch = two_streams();
            scratch.write("new.csv", "row,column\n5,3");
            let project = scratch.read("project.toml");
            let (without_gauge, _) = project.split_once("gauges =").unwrap();
            scratch.write("project.toml", format!("{without_gauge}{keys}"));
            let rate = number(&scratch.result("schedule project.toml")["objective"]);
            scratch.write("project.toml", format!("{without_gauge}{limit}"));
            scratch.write("plan.csv", format!("row,column,rate (m3/d)\n5,3,{rate}"));
            let priced = scratch.result("compare project.toml plan.csv");
            let is_limited = |it: &&Value| limit.contains(it["name"].as_str().unwrap());
            let found = list(&priced["layouts"][0][kind]).iter().find(is_limited).unwrap();
            let baseline = found.get("baseline_flow_m3_per_year").map_or(0.0, number);
            assert_near((number(&found[field]) - baseline).abs() / expected, 1.0, 2e-3);
        }
    }
}

#[test]
fn a_gauge_is_found_by_segment_and_keeps_its_least_flow_in_its_periods() {
    let scratch = two_streams();
    scratch.write("sfr", scratch.read("sfr").replace("Ditch", "'segment 2'"));
    scratch.write("new.csv", "row,column\n5,5");
    let project = |gauge: &str| {
        let aquifer =
            "modflow = 'mfsim.nam'\nspecific_yield = 0.001\nspecific_storage = '1e-6 1/m'";
        let keys = "wells = 'new.csv'\nobjective = 'total'\nperiods = 2\ncapacity = '900 m3/d'";
        let gauges =
            format!("gauges = {{ name = 'G', {gauge}, min_flow = '1950 m3/d', periods = 2 }}");
        scratch.write(
            "project.toml",
            format!("format = 1\n[aquifer]\n{aquifer}\n[schedule]\n{keys}\n{gauges}"),
        );
    };
    project("segment = 2, reach = 6");
    let result = scratch.result("schedule project.toml");
    let flows = &result["quantities"][0]["values"];
    assert_near(number(&flows[1]), 1950.0, 0.1);
    assert!(number(&flows[0]) < 1940.0, "{flows}");
    project("reach = 13");
    assert_eq!(scratch.result("schedule project.toml")["objective"], result["objective"]);
    project("segment = 2, reach = 8");
    scratch.refuses("check project.toml", 2, &["segment 2 has only 7 reaches"]);
}
