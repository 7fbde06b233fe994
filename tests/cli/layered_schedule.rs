//! Schedules and allocations on layers, streams and lakes, against plain simulations.

use serde_json::Value;

use crate::layers::{basin, heads};
use crate::modflow_packages::valley;
use crate::support::*;

/// The valley with storage, and a schedule with these keys for a well in its lower layer.
fn scheduled_valley(keys: &str) -> Scratch {
    let scratch = valley();
    scratch.write("wells.csv", "name,row,column,layer\nW,1,2,2");
    let aquifer = "modflow = 'mfsim.nam'\nspecific_yield = 0.1\nspecific_storage = '1e-4 1/m'";
    scratch.write(
        "project.toml",
        format!("format = 1\n[aquifer]\n{aquifer}\n[schedule]\nwells = 'wells.csv'\n{keys}"),
    );
    scratch
}

fn numbers(values: &Value) -> Vec<f64> {
    list(values).iter().map(number).collect()
}

#[test]
fn a_steady_yield_depletes_streams_and_lakes_by_its_limit() {
    let scratch =
        scheduled_valley("objective = 'yield'\nhorizon = 'steady'\nmax_depletion = '5 m3/d'");
    // The water table then reaches the beds.
    scratch.edit("chd", "2 2 3 21", "2 2 3 24.5");
    let rate = number(&scratch.result("schedule project.toml")["objective"]);
    scratch.write("plan.csv", format!("row,column,layer,rate (m3/d)\n1,2,2,{rate}"));
    let [without, with] = ["", "--layout plan.csv"].map(|layout| {
        let terms = &scratch.result(&format!("simulate project.toml {layout}"))["budget"]["terms"];
        let net = |term: &Value| number(&term["in_m3_per_day"]) - number(&term["out_m3_per_day"]);
        ["streams", "lakes", "drains"]
            .map(|term| terms.get(term).map_or(0.0, net))
            .iter()
            .sum::<f64>()
    });
    assert_near(with - without, 5.0, 0.01);
}

#[test]
fn a_cycle_ends_where_years_of_its_plan_do_with_the_lake_s_stage() {
    let scratch = scheduled_valley(
        "objective = 'yield'\nperiods = 2\nperiod_length = '30 d'\ndemand = ['1 m3/d', '3 m3/d']\nmax_drawdown = '4 m'",
    );
    // With no outflow, the stage follows the pumping slowly.
    scratch.edit("lak", "WEIR 25", "WEIR 29");
    scratch.edit("lak", "RUNOFF 200", "RUNOFF 60");
    let plan = scratch.result("schedule project.toml");
    let (rates, planned) =
        (numbers(&plan["wells"][0]["rates"]), numbers(&plan["points"][0]["head_m"]));

    let periods = 241;
    scratch.edit("tdis", "NPER 1", &format!("NPER {periods}"));
    scratch.edit("tdis", "1 1 1", &"30 1 1\n".repeat(periods));
    scratch.edit("nam", "END PACKAGES", "STO6 sto\nWEL6 wel\nEND PACKAGES");
    scratch.write(
        "sto",
        "BEGIN GRIDDATA\nICONVERT\nCONSTANT 1\nSS\nCONSTANT 1e-4\nSY\nCONSTANT 0.1\nEND GRIDDATA\n\
         BEGIN PERIOD 1\nSTEADY-STATE\nEND PERIOD\nBEGIN PERIOD 2\nTRANSIENT\nEND PERIOD\n",
    );
    let period = |at: usize| format!("BEGIN PERIOD {at}\n2 1 2 {}\nEND PERIOD\n", -rates[at % 2]);
    scratch.write("wel", (2..=periods).map(period).collect::<String>());
    let pumped = heads(&scratch, "mfsim.nam")[7];
    assert_near(pumped, planned[1], 1e-3);
    scratch.write("wel", "");
    assert_near(heads(&scratch, "mfsim.nam")[7] - pumped, 4.0, 1e-3);
}

#[test]
fn a_run_says_when_it_starts_from_a_guess() {
    let scratch = scheduled_valley(
        "objective = 'yield'\nhorizon = 'run'\nperiods = 2\ncapacity = '1e-3 m3/d'",
    );
    scratch.refuses("check project.toml", 0, &["only a guess"]);
    let steady = heads(&scratch, "project.toml")[7];
    let plan = scratch.result("schedule project.toml --set schedule.from_steady_state=true");
    assert_same_heads(&numbers(&plan["points"][0]["head_m"]), &[steady; 2], 1e-4);
}

#[test]
fn a_well_in_several_layers_may_take_what_all_of_them_renew() {
    let scratch = basin();
    scratch.write("new.csv", "name,row,column,first layer,last layer\nN,2,2,2,3");
    scratch.edit("project.toml", "wells = \"wells.csv\"", "");
    scratch.edit("project.toml", "general_heads", "# general_heads");
    let schedule = "[schedule]\nwells = 'new.csv'\nobjective = 'yield'\nhorizon = 'steady'";
    scratch.write("project.toml", scratch.read("project.toml") + schedule);
    let plan = scratch.result("schedule project.toml");
    assert_near(number(&plan["objective"]), 0.999 * (120.0 + 200.0 * 2.0 + 100.0 * 12.0), 0.01);
    assert_eq!(plan["points"][1]["name"], "N in layer 3");

    scratch.write(
        "new.csv",
        format!("row,column,first layer,last layer,rate (m3/d)\n2,2,2,3,{}", plan["objective"]),
    );
    let simulated = heads(&scratch, "project.toml --set aquifer.wells=new.csv");
    assert_near(number(&plan["points"][1]["head_m"][0]), simulated[29], 1e-3);
}

#[test]
fn dry_layers_store_nothing_in_a_lumped_aquifer() {
    let scratch = small_project();
    let lumped = |layers: &str| {
        let aquifer = format!(
            "format = 1\n[aquifer]\ntop = '70 m'\nconductivity = '20 m/d'\nspecific_yield = 0.1\n\
             fixed_heads = 'heads.csv'\n{layers}\n[allocation]\nsteps = 2\nstep_length = '1 d'\n\
             aquifers = {{ name = 'plain', from_grid = true }}\ndemands = {{ name = 'town', volume = '1 m3' }}\n\
             links = {{ from = 'plain', to = 'town' }}"
        );
        let document = project::Document::from_text(&aquifer, &scratch.path("p.toml")).unwrap();
        match project::Project::read(&document)
            .unwrap()
            .allocation
            .unwrap()
            .system
            .sources
            .remove(0)
            .kind
        {
            supply::allocation::Kind::Aquifer(lumped) => lumped,
            other => panic!("{other:?}"),
        }
    };
    let bottom = "bottom = { file = 'bottom.tif', unit = 'm', factor = 0 }";
    let (one, two) =
        (lumped(bottom), lumped(&format!("layers = [{{ bottom = '45 m' }}, {{ {bottom} }}]")));
    assert_near(two.storage, 0.1 * 11e4, 1e-6);
    assert_near(two.inflow_per_fall / one.inflow_per_fall, 1.0, 1e-3);
}
