//! Candidates and layouts on a model of several layers.

use crate::screens::layered;
use crate::support::*;

/// With one candidate, off its cell's centre.
fn one_lot() -> Scratch {
    let scratch = layered();
    scratch.write("lots.csv", "name,x,y\nSchool,120,170");
    scratch.edit("project.toml", "min_level = '45 m'", "candidates = 'lots.csv'");
    scratch
}

#[test]
fn simulate_puts_a_well_at_its_candidate() {
    let scratch = one_lot();
    scratch
        .write("two.csv", "x,y,first layer,last layer,rate (m3/d)\n150,150,1,2,9\n150,150,3,3,9");
    for well in list(&scratch.result("simulate project.toml --layout two.csv")["wells"]) {
        assert_eq!([&well["x"], &well["y"]], [120.0, 170.0]);
    }
}

#[test]
fn two_wells_at_one_candidate_are_told_apart() {
    let scratch = one_lot();
    let found = scratch.result("site project.toml --set wells.screens=[[1,1],[2,3]]");
    let mut names = Vec::from_iter(list(&found["wells"]).iter().map(|well| well["name"].as_str()));
    names.sort_unstable();
    assert_eq!(names, [Some("School (layer 1)"), Some("School (layers 2-3)")]);
}

#[test]
fn a_candidate_takes_only_the_layers_that_it_gives() {
    let scratch = one_lot();
    for (rows, expected) in [("120,170,1,2", [1, 2]), ("120,170,1,\n120,170,3,3", [1, 3])] {
        scratch.write("lots.csv", format!("x,y,first layer,last layer\n{rows}"));
        assert_eq!(scratch.result("check project.toml")["siting"]["sites"], 2);
        let found = scratch.result("site project.toml");
        let mut layers = [0, 1].map(|well| found["wells"][well]["last_layer"].as_u64());
        layers.sort_unstable();
        assert_eq!(layers, expected.map(Some));
    }
}

#[test]
fn screens_go_by_the_names_of_layers_and_a_layout_s_by_their_depths() {
    let scratch = layered();
    scratch.edit(
        "project.toml",
        "[wells]",
        "[aquifer.layers.3]\nname = 'gravel'\n[wells]\nscreens = [[2, 'Gravel'], [1, 1]]",
    );
    scratch.write(
        "logs.csv",
        "x,y,layer,screen top depth (m),screen bottom depth (m),rate (m3/d)\n150,150,,29,80,500\n150,50,1,,,500",
    );
    let layout =
        &scratch.result("compare project.toml logs.csv --set wells.min_level=30m")["layouts"][0];
    let layers = |well: usize| ["first_layer", "last_layer"].map(|end| &layout["wells"][well][end]);
    assert_eq!([layers(0), layers(1)], [[2, 3], [1, 1]]);
    assert_eq!(layout["feasible"], true);
}
