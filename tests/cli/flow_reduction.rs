//! The flow reduction of sited and scheduled wells follows the model.

use project::{Document, Project};

use crate::support::number;

const PROJECT: &str = r#"format = 1
aquifer = { modflow6 = "mfsim.nam" }
supply = { demand = "1 m3/d", destination = { x = 0, y = 0 } }
costs = { drilling = [[0, 1], [100, 2]] }
schedule = { horizon = "steady", wells = "wells.csv", objective = "yield" }
"#;

#[test]
fn new_wells_take_the_fraction_of_the_model_and_sited_ones_at_least_some() {
    for (option, own, new) in [("", 0.0, 0.1), ("AUTO_FLOW_REDUCE 0.5", 0.5, 0.5)] {
        let scratch = crate::modflow_models::strip();
        scratch.edit("m.wel", "BEGIN OPTIONS", &format!("BEGIN OPTIONS\n {option}"));
        scratch.write("wells.csv", "row,column\n1,2\n");
        let document = Document::from_text(PROJECT, &scratch.path("project.toml")).unwrap();
        let project = Project::read(&document).unwrap();
        assert_eq!(project.require_model().unwrap().fade, own);
        assert_eq!(project.require_supply().unwrap().problem.fade, new);
        assert_eq!(project.require_schedule().unwrap().problem.flow_reduction, own);
    }
}

#[test]
fn a_scheduled_well_delivers_its_rate_under_the_model_s_own_reduction() {
    let scratch = crate::modflow_models::strip();
    scratch.edit("m.wel", "BEGIN OPTIONS", "BEGIN OPTIONS\n AUTO_FLOW_REDUCE 0.5");
    scratch.edit("m.npf", "CONSTANT 0", "CONSTANT 1");
    scratch.edit("m.wel", "-0.5E+02", "0");
    scratch.edit("m.wel", "-100", "0");
    scratch.write("wells.csv", "row,column\n1,2\n");
    scratch.write("project.toml", PROJECT);
    let rate = number(&scratch.result("schedule project.toml")["objective"]);
    let is_short = |rate: f64| {
        scratch.write("layout.csv", format!("row,column,rate (m3/d)\n1,2,{rate}\n"));
        let result = scratch.result("simulate project.toml --layout layout.csv");
        result["warnings"].to_string().contains("deliver")
    };
    assert!(!is_short(rate) && is_short(1.2 * rate));
}
