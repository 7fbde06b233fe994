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
