//! Other people's wells that are open to several layers.

use serde_json::json;

use crate::layers::basin;
use crate::screens::layered;
use crate::support::modflow::saved_heads;
use crate::support::*;

/// With "Town" open to the lower two layers of the north-east corner.
fn with_a_multi_aquifer_well() -> Scratch {
    let scratch = layered();
    scratch.write(
        "town.maw",
        "BEGIN OPTIONS\nBOUNDNAMES\nEND OPTIONS\nBEGIN DIMENSIONS\nNMAWWELLS 1\nEND DIMENSIONS\n\
         BEGIN PACKAGEDATA\n1 0.1 -30 50 THIEM 2 Town\nEND PACKAGEDATA\n\
         BEGIN CONNECTIONDATA\n1 1 2 1 4 30 0 0 0\n1 2 3 1 4 0 -30 0 0\nEND CONNECTIONDATA\n\
         BEGIN PERIOD 1\n1 RATE -100\nEND PERIOD\n",
    );
    scratch.edit("nam", "END PACKAGES", "MAW6 town.maw\nEND PACKAGES");
    scratch.write("near.csv", "x,y,layer,rate (m3/d)\n350,150,3,500\n150,50,3,500");
    scratch
}

#[test]
fn a_multi_aquifer_well_is_a_neighbour() {
    const DEEPEST_SCREEN: usize = 2 * 12 + 3;
    let scratch = with_a_multi_aquifer_well();
    assert_near(number(&scratch.result("check project.toml")["flows"]["pumping"]), 100.0, 1e-9);
    let [before, after] = ["", " --layout near.csv"].map(|layout| {
        scratch.result(&format!("simulate project.toml{layout}"));
        saved_heads(&scratch, "out/heads.hds")[DEEPEST_SCREEN]
    });

    let limit = 0.8 * (before - after);
    let rules = format!("--set wells.max_neighbour_drawdown={limit}m --set wells.min_level=30m");
    let near = &scratch.result(&format!("compare project.toml near.csv {rules}"))["layouts"][0];
    assert_eq!(near["worst_neighbour"], "Town");
    assert_near(number(&near["neighbour_drawdown_m"]), before - after, 1e-4);
    assert_eq!(near["broken_rules"], json!(["neighbour_drawdown"]));
    let found = scratch.result(&format!("site project.toml {rules}"));
    assert!((0.1..limit + 1e-3).contains(&number(&found["neighbour_drawdown_m"])));

    let cleared = scratch.result("compare project.toml near.csv --set wells.clearance=150m");
    let breach = "W1 is within the clearance of another user's well";
    assert_eq!(cleared["layouts"][0]["breaches"][0], breach);
}

#[test]
fn a_well_in_several_layers_is_one_well() {
    let scratch = basin();
    let checked = scratch.result("check project.toml");
    assert!(list(&checked["model"]["packages"]).contains(&json!(["wells", 2])));
    let rates = list(&checked["inputs"]).iter().find(|it| it["name"] == "Wells: rate out").unwrap();
    assert_eq!(rates["count"], 2);

    scratch.write("new.csv", "name,x,y,first layer,last layer,rate (m3/d)\nC,500250,4000050,1,3,9");
    let simulated = scratch.result("simulate project.toml --layout new.csv");
    let wells = list(&simulated["wells"]);
    assert_eq!(Vec::from_iter(wells.iter().map(|well| &well["name"])), ["A", "B", "C"]);
    assert_eq!([&wells[1]["first_layer"], &wells[1]["last_layer"]], [1, 3]);
    assert_near(number(&wells[1]["delivered_m3_per_day"]), 250.0, 1e-6);
}
