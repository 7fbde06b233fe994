//! Plans whose weights, costs or limits span many powers of ten, and what such a plan may hide.

use crate::support::*;

/// Over two years a dam has 240 MCM for a town that asks for 48 and farms that ask for 480.
fn dam(weight: &str, capacity: &str, max_storage: &str) -> Scratch {
    let scratch = Scratch::new();
    let project = format!(
        r#"format = 1
        [allocation]
        steps = 24
        objective = "weighted_shortage"
        demands = [{{ name = "farms", volume = "20 MCM" }}, {{ name = "town", volume = "2 MCM", weight = {weight} }}]
        reservoirs = [{{ name = "dam", max_storage = "{max_storage} MCM", initial_storage = "0 MCM", inflow = ["30 MCM", "0 MCM", "0 MCM"] }}]
        links = [{{ from = "dam", to = ["farms", "town"], capacity = "{capacity} MCM" }}]"#
    );
    scratch.write("project.toml", project);
    scratch
}

#[test]
fn the_optimum_is_the_same_under_any_weight_or_limit_that_does_not_bind() {
    for weight in ["2", "1e5", "1e9", "1e12"] {
        for (capacity, storage) in [("50", "50"), ("1e12", "50"), ("50", "1e12"), ("1e20", "1e9")] {
            let result = dam(weight, capacity, storage).result("allocate project.toml");
            let found = number(&result["objective"]);
            // Beside a weight of 1e12, rounding hides the proof but not the plan.
            let is_doubted =
                weight == "1e12" && result["warnings"].to_string().contains("not proved");
            let is_right = (found - 288.0).abs() < 1e-3 && result["proved_optimal"] == !is_doubted;
            assert!(is_right, "{weight} {capacity} {storage}: {found} {}", result["warnings"]);
        }
    }
}

#[test]
fn a_well_of_last_resort_and_no_limit_leaves_the_least_cost_as_it_is() {
    let scratch = small_project();
    let schedule = "[schedule]\nhorizon = \"steady\"\nwells = \"plan.csv\"\ndemand = \"300 m3/d\"\n\
                    cost_per = \"m3/d\"\n";
    scratch.write("project.toml", scratch.read("project.toml") + schedule);
    for (cost, capacity) in [("9", "500"), ("1e10", "500"), ("9", "1e15"), ("1e10", "1e15")] {
        let wells = format!("1,2,100,1\n1,3,{capacity},2\n1,4,{capacity},{cost}\n");
        scratch.write("plan.csv", format!("row,column,capacity (m3/d),unit cost\n{wells}"));
        let result = scratch.result("schedule project.toml");
        assert_near(number(&result["objective"]), 500.0, 1e-3);
        assert_eq!(result["converged"], true);
    }
}

#[test]
fn users_that_get_little_or_nothing_are_named() {
    let warnings = |scratch: &Scratch, more: &str| {
        let warnings = scratch.result(&format!("allocate project.toml {more}"))["warnings"].take();
        warnings.to_string().replace(['\u{2068}', '\u{2069}'], "")
    };
    let scratch = dam("0.5", "50", "50");
    let found = warnings(&scratch, "");
    assert!(found.contains("town gets 0 % of its demand"), "{found}");
    assert!(!warnings(&scratch, "--set allocation.demands.town.firm=true").contains("town gets"));
    assert_eq!(warnings(&scratch, "--set allocation.demands.farms.volume=x0.4"), "[]");
}
