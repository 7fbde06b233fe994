//! Which wells are built, and which stay idle, against closed forms.

use super::*;

/// With 1 m of drawdown, A alone gives 100 m3/d, B 50 and C 25.
const CANDIDATES: &str = "name,row,column,capacity (m3/d),unit cost,build cost\n\
    A,1,2,200,3,50\nB,1,3,200,2,20\nC,1,5,200,1,5\n";
const KEYS: &str =
    "horizon = 'steady'\ncost_per = 'm3/d'\nmax_drawdown = '1 m'\ndemand = '40 m3/d'";

fn built(result: &Value) -> String {
    let wells = list(&result["wells"]).iter().filter(|well| well["built"] == true);
    wells.map(|well| well["name"].as_str().unwrap()).collect()
}

#[test]
fn the_cheapest_wells_are_built_within_the_counts() {
    let scratch = row_of_cells(KEYS, CANDIDATES);
    // B and C share the demand as 30 and 10, since 2 B + 4 C may be 100.
    for (setting, wells, cost) in
        [("min_built=0", "BC", 95.0), ("max_built=1", "B", 100.0), ("min_built=3", "ABC", 145.0)]
    {
        let result = scratch.result(&format!("schedule project.toml --set schedule.{setting}"));
        assert_eq!(built(&result), wells);
        assert_near(number(&result["objective"]), cost, 1e-3);
        assert!(result["converged"] == true && number(&result["choice_gap"]) <= 1e-4);
    }
    let apart = "--set schedule.groups={name=\"east\",members=[\"B\",\"C\"],max_built=0}";
    let summary = scratch.succeed(&format!("schedule project.toml --out out {apart}")).stdout;
    assert!(
        summary.contains("builds 1 of 3 candidates: A") && summary.contains("building costs 50.00")
    );
    assert_page_works(&scratch, false);
}

#[test]
fn a_least_rate_holds_only_at_a_well_that_is_built() {
    let wells = "name,row,column,min rate (m3/d),unit cost\nB,1,3,0,2\nC,1,5,30,1\n";
    let scratch = row_of_cells(KEYS, wells);
    scratch.refuses("schedule project.toml --out out", 3, &["drawdown of 1.00 m at C"]);
    let candidates = "schedule project.toml --set schedule.build_cost=0";
    scratch.refuses(&format!("{candidates} --out out"), 2, &["wells.csv", "needs a `capacity`"]);
    let result = scratch.result(&format!("{candidates} --set schedule.capacity=99~m3/d"));
    assert_eq!(built(&result), "B");
}

#[test]
fn a_count_that_stands_in_the_way_is_named() {
    let scratch = row_of_cells(KEYS, &CANDIDATES.replace("200", "30"));
    let command = "schedule project.toml --out out --set schedule";
    scratch.refuses(
        &format!("{command}.max_built=1"),
        3,
        &["is 0.750000", "greatest count of 1 well"],
    );
    scratch.refuses(&format!("{command}.min_built=4"), 2, &["min_built", "only 3 well(s)"]);
    let group = "--set schedule.groups={name=\"east\",members=[\"B\",\"C\"],max_built=1}";
    scratch.refuses(
        &format!("{command}.min_built=3 {group}"),
        3,
        &["count of", "passed by 1 well"],
    );
    scratch.write("wells.csv", "row,column\n1,2");
    scratch.refuses(&format!("{command}.max_built=1"), 2, &["no well for it to count"]);
}

#[test]
fn a_well_on_a_dry_ridge_limits_nothing_and_yield_fades_as_asked() {
    let scratch = row_of_cells(
        "horizon = 'steady'\nobjective = 'yield'",
        "name,row,column\nA,1,2\nRidge,1,5",
    );
    scratch.edit("project.toml", "top = '10 m'", "top = '60 m'");
    scratch.edit("project.toml", "confined = true", "");
    scratch.edit("bottom.asc", "0 0 0 0 0", "0 0 0 0 45");
    // Upstream weighting leaves 500 m2/d from the fixed head, down to the level where yield fades.
    for (reduction, level) in [(0.1, 6.0), (0.5, 30.0), (0.0, 0.0)] {
        let result = scratch
            .result(&format!("schedule project.toml --set schedule.flow_reduction={reduction}"));
        assert_near(number(&result["objective"]), 500.0 * (50.0 - level), 1.0);
        assert_eq!(result["wells"][1]["rates"][0], 0.0);
    }
}
