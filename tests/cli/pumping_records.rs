//! Wells that could be counted twice, or with the wrong sign.

use crate::dates::dry_tank;
use crate::support::*;

/// With these wells and no changes.
pub fn tank_with(wells: &str) -> Scratch {
    let scratch = dry_tank();
    scratch.edit("project.toml", "wells = \"pumping.csv\"", "");
    scratch.write("wells.csv", wells);
    scratch
}

#[test]
fn a_history_finds_its_well_by_place_or_by_another_spelling() {
    let scratch = dry_tank();
    scratch.write("wells.csv", "name,x,y,rate (m3/d)\nPW-02,20,20,10\nPW-20,80,80,1\n");
    for (rows, volume, warnings) in [
        ("x,y,period,rate (m3/d)\n20,20,1,100", 3030.0, &[][..]),
        ("x,y,period,rate (m3/d)\n23,19,1,100\n80,80,1,0", 3000.0, &[]),
        ("name,period,rate (m3/d)\npw 2,1,100", 3030.0, &[]),
        ("name,x,y,period,rate (m3/d)\nNew,50,50,1,100", 3330.0, &[]),
        ("name,x,y,period,rate (m3/d)\nNew,20,20,1,100\nPW-02,20,20,1,0", 3030.0, &[]),
        ("name,x,y,period,rate (m3/d)\nNew,20,20,1,100", 3330.0, &["beside \"PW-02\""]),
        ("x,y,period,rate (m3/d)\n50,50,1,100", 3330.0, &["beside \"PW-02\""]),
    ] {
        scratch.write("pumping.csv", rows);
        scratch.assert_drawn("", volume, warnings);
    }
}

#[test]
fn a_history_may_cover_wells_outside_the_aquifer() {
    let scratch = dry_tank();
    scratch.write("wells.csv", "name,x,y,rate (m3/d)\nFarm,50,50,10\nFar,900,50,10\n");
    scratch.write("pumping.csv", "name,period,rate (m3/d)\nFar,1,7\nFarm,1,100\n");
    scratch.assert_drawn("", 3000.0, &["pumping.csv: left out 1 of 2 rows"]);
}

#[test]
fn a_row_for_each_year_is_refused_and_both_remedies_work() {
    for wells in [
        "name,x,y,year,rate (m3/d)\nA,50,50,2019,10\nA,50,50,2020,30\n",
        "name,x,y,2019 (m3/d),2020 (m3/d)\nA,50,50,10,30\n",
    ] {
        let scratch = tank_with(wells);
        scratch.refuses("check project.toml", 2, &["\"A\"", "average = true", "`where`"]);
        scratch.assert_drawn("--set aquifer.wells={file=\"wells.csv\",average=true}", 600.0, &[]);
        let one_year = "--set aquifer.wells={file=\"wells.csv\",where={year=2020}}";
        scratch.assert_drawn(one_year, 900.0, &[]);
    }
}

#[test]
fn rows_that_may_be_one_well_add_up_with_a_warning() {
    for (rows, warnings) in [
        ("name,x,y,rate (m3/d)\nA1,50,50,10\na-1,52,50,10", &["repeat a well", "row 3"][..]),
        ("name,x,y,rate (m3/d)\nA1,20,50,5\nA1,70,50,15", &["repeat a well"]),
        ("name,x,y,year,rate (m3/d)\nA,20,50,2019,5\nA,70,50,2020,15", &["a further well"]),
        ("x,y,report_year,rate (m3/d)\n50,50,2019,5\n50,50,2020,15", &["average = true"]),
        ("x,y,rate (m3/d)\n50,50,10\n50,50,10", &["repeat a well"]),
        ("x,y,year,rate (m3/d)\n50,50,2019,5\n50,50,2020,15", &["differ in \"year\""]),
        ("name,x,y,end date,rate (m3/d)\nA,50,50,1999-05-01,20", &["\"end date\" is not used"]),
        ("name,x,y,rate (m3/d)\nA,50,50,10\nB,50,50,10", &[]),
        ("name,x,y,from,to,rate (m3/d)\nA,50,50,1310,1420,20", &[]),
    ] {
        tank_with(rows).assert_drawn("", 600.0, warnings);
    }
    let scratch = tank_with("name,x,y,rate (m3/d)\nA,50,50,10\n");
    scratch.write("more.csv", "id,x,y,rate (m3/d)\n17,50,50,10\n");
    let both = "--set aquifer.wells=[\"wells.csv\",\"more.csv\"]";
    scratch.assert_drawn(both, 600.0, &["more.csv", "repeat a well"]);
}

#[test]
fn modflow_s_sign_is_warned_of_and_a_factor_turns_it() {
    let scratch = tank_with("name,x,y,rate (m3/d)\nA,50,50,10\nB,20,20,-4\n");
    scratch.assert_drawn("", 180.0, &[]);
    scratch.write("signed.csv", "name,x,y,period,rate (m3/d)\nA,50,50,1,-10\n");
    let warning = ["signed.csv", "1 negative rate", "factor = -1"];
    for (key, volume, turned) in [("aquifer.wells", -300.0, 300.0), ("time.wells", -420.0, 180.0)] {
        scratch.assert_drawn(&format!("--set {key}=signed.csv"), volume, &warning);
        scratch.assert_drawn(
            &format!("--set {key}={{file=\"signed.csv\",factor=-1}}"),
            turned,
            &[],
        );
    }
    scratch.assert_drawn("--layout signed.csv", -120.0, &warning);
}

#[test]
fn a_well_that_stands_twice_in_a_layout_is_warned_of() {
    let scratch = tank_with("name,x,y,rate (m3/d)\nFarm,20,20,0\n");
    scratch.write("plan.csv", "name,x,y,rate (m3/d)\nA,50,50,10\nA,50,50,10\n");
    scratch.assert_drawn("--layout plan.csv", 600.0, &["\"A\" twice"]);
}
