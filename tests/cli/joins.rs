//! Tables joined by a key, and averaged over their dates.

use crate::pumping_records::tank_with;
use crate::support::*;

const USE: &str =
    "site_no;year;annual\n17;2018;900\n17;2019;10,5\n17;2020;29,5\nb;2019;1\nb;2020;3\n";
const AVERAGED: &str = "--set aquifer.wells={file=\"wells.csv\",average=true}";

fn joined(on: &str, average: &str) -> Scratch {
    let scratch = tank_with("site,x,y\n0017,20,20\nB,80,80\n");
    scratch.write("use.csv", USE);
    let join = format!(
        r#"{{ file = "use.csv", on = {on}, columns = {{ rate = "annual" }}, units = {{ rate = "m3/d" }} }}"#
    );
    let wells = format!(r#"{{ file = "wells.csv", join = {join}, average = {average} }}"#);
    scratch.edit("project.toml", "\"wells.csv\"", &wells);
    scratch
}

fn register() -> Scratch {
    joined("{ site = \"site_no\" }", "{ from = 2019, to = 2020 }")
}

#[test]
fn a_register_takes_its_mean_use_from_a_second_table() {
    let scratch = register();
    scratch.assert_drawn("", 660.0, &[]);
    let options =
        "-a_srs EPSG:32640 -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo KEEP_GEOM_COLUMNS=NO";
    scratch.tool("ogr2ogr", &format!("wells.shp wells.csv {options}"));
    scratch.assert_drawn("--set aquifer.wells.file=wells.shp", 660.0, &[]);
    scratch.write("use.csv", "site_no,annual 2019,annual 2020\n17,10,30\nB,1,3\n");
    scratch.assert_drawn("", 660.0, &[]);
    scratch.edit("project.toml", "columns = { rate = \"annual\" }, ", "");
    scratch.write("use.csv", "year,17,B\n2019,10,1\n2020,30,3\n");
    scratch.assert_drawn("", 660.0, &[]);
}

#[test]
fn rows_with_no_partner_or_no_reading_are_counted() {
    let scratch = register();
    scratch.write("use.csv", USE.replace("b;", "c;").replace("29,5", ""));
    let warnings =
        ["wells.csv: left out 1 of 2", "use.csv: left out 2 of 5", "1 row with no reading"];
    scratch.assert_drawn("", 315.0, &warnings);
}

#[test]
fn wrong_keys_dates_and_values_are_refused_where_they_stand() {
    let check =
        |scratch: Scratch, phrases: &[&str]| scratch.refuses("check project.toml", 2, phrases);
    check(joined("\"site_no\"", "true"), &["wells.csv", "no column `site_no`", "correct `on`"]);
    check(joined("{ x = \"site_no\" }", "true"), &["none of its keys"]);
    check(joined("{ site = \"site_no\" }", "{ from = 2030 }"), &["no row lies between"]);
    check(joined("{ site = \"site_no\" }", "false"), &["differ in \"year\""]);
    let scratch = register();
    scratch.write("wells.csv", "site,x,y\n17,20,20\n17,30,30\nB,80,80\n");
    check(scratch, &["row 3", "several rows both here and in"]);
    let scratch = register();
    scratch.write("use.csv", USE.replace("29,5", "2x9"));
    check(scratch, &["with row 4 of use.csv", "not a number"]);
}

#[test]
fn rows_with_ends_count_by_their_length() {
    let average =
        "--set aquifer.wells={file=\"wells.csv\",average={from=\"2020-04\",to=\"2020-04\"}}";
    let first = "name,x,y,from,to,rate (m3/d)\nA,50,50,2020-01-01,2020-04-10,40\n";
    let scratch = tank_with(&format!("{first}A,50,50,2020-04-11,,10\n"));
    scratch.assert_drawn(average, 600.0, &[]);
    scratch.write("wells.csv", first);
    scratch.assert_drawn(average, 1200.0, &["do not cover the time evenly"]);
}

#[test]
fn a_missing_year_is_not_taken_for_a_year_of_none() {
    let rows = [2015, 2016, 2018].map(|year| format!("A,50,50,{year},10\n")).concat();
    let scratch = tank_with(&format!("name,x,y,year,rate (m3/d)\n{rows}"));
    scratch.assert_drawn(AVERAGED, 300.0, &["add rows of 0"]);
}

#[test]
fn a_mean_knows_a_well_by_any_spelling_and_tells_of_one_that_came_late() {
    let header = "name,x,y,year,rate (m3/d)\nPW-1,50,50,2019,10\npw 01,50,50,2020,30\n";
    tank_with(header).assert_drawn(AVERAGED, 600.0, &[]);
    let late = tank_with(&format!("{header}New,20,20,2020,10\n"));
    late.assert_drawn(AVERAGED, 900.0, &["\"New\"", "add rows of 0"]);
    let moved = tank_with(&format!("{header}PW-1,51,50,2021,10\n"));
    moved.assert_drawn(AVERAGED, 900.0, &["a further well: row 4"]);
}

#[test]
fn a_wide_table_loses_no_well_and_no_year_without_a_word() {
    let scratch = tank_with("name,x,y,2019 (m3/d),2020 (m3/d),2021 est\nMax,50,50,10,30,50\n");
    scratch.assert_drawn(AVERAGED, 600.0, &["\"2021 est\" was left out"]);
    scratch.write("wells.csv", "name,x,y,Q1 2019 (m3/d),Q2 2019 (m3/d)\nA,50,50,10,30\n");
    scratch.refuses(&format!("check project.toml {AVERAGED}"), 2, &["no column `rate`"]);
}

#[test]
fn where_chooses_by_the_columns_of_either_table() {
    let scratch = joined("{ site = \"site_no\" }", "false");
    scratch.assert_drawn("--set aquifer.wells.where={year=2020}", 975.0, &[]);
    scratch.assert_drawn("--set aquifer.wells.where={year=2020,site=\"B\"}", 90.0, &[]);
    scratch.assert_drawn("--set aquifer.wells.where={year=[2020,2012]}", 975.0, &["\"2012\""]);
    scratch.write("use.csv", "site_no,annual,metered\n17,10,TRUE\nB,1,FALSE\n");
    scratch.assert_drawn("--set aquifer.wells.where={metered=true}", 300.0, &[]);
}

#[test]
fn the_second_table_s_titles_are_heeded_and_a_shared_rate_is_warned_of() {
    let scratch = joined("{ site = \"site_no\" }", "false");
    scratch.write("use.csv", "Use in gpm\nsite_no,annual\n17,10\nB,1\n");
    scratch.assert_drawn("", 330.0, &["the file says gpm"]);
    scratch.write("use.csv", "-1 = unknown\nsite_no,annual\n17,10\nB,-1\n");
    scratch.refuses("check project.toml", 2, &["-1 is a code"]);
    scratch.write("wells.csv", "name,site,x,y\nA,17,20,20\nB,17,80,80\n");
    scratch.write("use.csv", "site_no,annual\n17,10\n");
    scratch.assert_drawn("", 600.0, &["row 2 of", "joined to several rows"]);
}
