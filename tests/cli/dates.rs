//! When the rows of a table of changes hold, in a tank whose head shows the volume.

use crate::support::*;
use crate::transient::tank;

impl Scratch {
    /// Expects a run whose warnings have all these phrases. With none, it expects no warning.
    #[track_caller]
    pub fn result_with_warnings(&self, arguments: &str, phrases: &[&str]) -> serde_json::Value {
        let said = self.succeed(&format!("{arguments} --out out")).stderr;
        assert_eq!(said.contains("warning"), !phrases.is_empty(), "{said}");
        phrases.iter().for_each(|phrase| assert!(said.contains(phrase), "no {phrase} in {said}"));
        read_json(&self.path("out/result.json"))
    }

    /// The m3 that leave the tank in its 30 days from 21 March 2024.
    #[track_caller]
    pub fn assert_drawn(&self, options: &str, volume: f64, warnings: &[&str]) {
        self.result_with_warnings(&format!("simulate project.toml {options}"), warnings);
        assert_near(1e3 * (30.0 - raster(&self.path("out/heads.tif"))[0]), volume, 0.02);
    }
}

/// With no rain. Its well, Farm, pumps 10 m3/d until `pumping.csv` says otherwise.
pub fn dry_tank() -> Scratch {
    let scratch = tank();
    scratch.edit("project.toml", "[aquifer]", "[aquifer]\ncrs = \"EPSG:32640\"");
    scratch.edit("project.toml", "recharge = \"rain.csv\"", "");
    scratch.edit("project.toml", "hydrographs = \"wells.csv\"", "");
    scratch
}

#[track_caller]
fn assert_pumps(table: &str, volume: f64, warnings: &[&str]) {
    let scratch = dry_tank();
    scratch.write("pumping.csv", table);
    scratch.assert_drawn("", volume, warnings);
}

#[test]
fn one_moment_in_many_forms() {
    // Noon on 10 April leaves 9.5 days.
    for (headers, cells) in [
        ("date", "2024-04-10 12:00"),
        ("Date,Time", "10 Apr 2024,12:00 PM"),
        ("timestamp", "22 فروردین 1403 12:00"),
        ("year,month,day,hour", "2024,4,10,12"),
        ("year,day of year,time", "2024,101,12:00"),
        ("date (m/d/y),time", "4/10/24,0.5"),
        ("Date (yy.mm.dd hh:mm)", "24.04.10 12:00"),
        ("time", "2024-04-10T12:00:00"),
        ("year,time (h)", "2024,492"),
        ("start (d)", "20.5"),
    ] {
        assert_pumps(&format!("name,{headers},rate (m3/d)\nFarm,{cells},0\n"), 205.0, &[]);
    }
}

#[test]
fn a_vector_file_keeps_its_times_of_day() {
    let scratch = dry_tank();
    scratch.write("log.csv", "name,x,y,date,rate (m3/d)\nFarm,50,50,2024-04-10 12:00:00,0\n");
    let options =
        "-a_srs EPSG:32640 -oo AUTODETECT_TYPE=YES -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y";
    scratch.tool("ogr2ogr", &format!("log.gpkg log.csv {options}"));
    assert!(scratch.tool("ogrinfo", "-so -al log.gpkg").contains("date: DateTime"));
    assert_near(scratch.heads("project.toml --set time.wells=log.gpkg")[0], 29.795, 1e-5);
}

#[test]
fn zones_are_converted_to_that_of_the_start() {
    let scratch = dry_tank();
    for table in [
        "name,date,rate (m3/d)\nFarm,2024-04-10T18:00Z,0\n",
        "name,date,time,tz_cd,rate (m3/d)\nFarm,2024-04-10,14:00,EDT,0\n",
        "name,\"Date Time, GMT+02:00\",rate (m3/d)\nFarm,2024-04-10 20:00,0\n",
    ] {
        scratch.write("pumping.csv", table);
        scratch.assert_drawn("--set time.start=2024-03-21~00:00~-06:00", 205.0, &[]);
    }
    let hourly = "--set time.periods={length=\"30~d\",steps=60}";
    scratch.assert_drawn(hourly, 208.333, &["UTC+02:00", "time.start"]);
}

#[test]
fn a_well_stops_at_the_end_of_its_row() {
    for (headers, cells) in [
        ("start date,end date", "2024-03-21,2024-03-31"),
        ("from,to", "2024-03-21,2024-04-01"),
        ("start time,end time", "2024-03-21 00:00,2024-03-31 24:00"),
        ("date,duration (d)", "2024-03-21,11"),
        ("start (d),end (d)", "0,11"),
    ] {
        assert_pumps(&format!("name,{headers},rate (m3/d)\nFarm,{cells},100\n"), 1100.0, &[]);
    }
    assert_pumps("name,period,last period,rate (m3/d)\nFarm,1,2,100\n", 2000.0, &[]);
    let night = "name,date,start time,end time,rate (m3/h)\nFarm,2024-03-22,22:00,04:00,100\n";
    assert_pumps(night, 600.0 + 10.0 * 46.0 / 24.0, &[]);
}

#[test]
fn the_rows_show_whether_an_end_date_is_included() {
    let table = |rows: &str| format!("name,from,to,rate (m3/d)\nFarm,2024-03-21,{rows}\n");
    assert_pumps(&table("2024-03-24,100\nFarm,2024-03-25,2024-03-26,10"), 420.0, &[]);
    assert_pumps(&table("2024-03-25,100\nFarm,2024-03-25,2024-03-27,10"), 420.0, &[]);
    assert_pumps(&table("2024-03-24,100"), 400.0, &["hold through", "24:00"]);
    assert_pumps(&table("present,100"), 3000.0, &[]);
    let nested = table("2024-03-31,100\nFarm,2024-03-23,2024-03-23,0");
    assert_pumps(&nested, 1000.0, &["row 3", "take its place"]);
    let scratch = dry_tank();
    scratch.write("pumping.csv", table("2024-03-02,100"));
    scratch.refuses("check project.toml", 2, &["row 2", "ends before it starts"]);
}

#[test]
fn ends_and_times_under_other_headers_are_warned_of_and_the_remedy_works() {
    for (header, cell, key, volume) in
        [("off", "2024-03-31", "end_date", 1100.0), ("clock", "12:00", "time", 2955.0)]
    {
        let scratch = dry_tank();
        scratch.write(
            "pumping.csv",
            format!("name,date,{header},rate (m3/d)\nFarm,2024-03-21,{cell},100"),
        );
        let remedy = format!("{{ file = \"pumping.csv\", columns = {{ {key} = \"{header}\" }} }}");
        scratch.assert_drawn("", 3000.0, &[&remedy]);
        scratch.edit("project.toml", "\"pumping.csv\"", &remedy);
        scratch.assert_drawn("", volume, &[]);
    }
    assert_pumps(
        "name,date,duration,rate (m3/d)\nFarm,2024-03-21,5,100",
        3000.0,
        &["duration (d)"],
    );
    assert_pumps("name,date,updated,rate (m3/d)\nFarm,2024-03-21,2025-01-01,100", 3000.0, &[]);
}

#[test]
fn a_volume_is_spread_over_its_month() {
    assert_pumps("name,year,month,volume (m3)\nFarm,2024,3,3100\nFarm,2024,4,300\n", 1290.0, &[]);
    let scratch = dry_tank();
    scratch.write("pumping.csv", "name,date,volume (m3)\nFarm,2024-03-21,3100\n");
    scratch.refuses("check project.toml", 2, &["row 2", "over what time"]);
}

#[test]
fn recharge_goes_back_to_the_aquifer_s_own() {
    let scratch = dry_tank();
    scratch.write("pumping.csv", "name,period,rate (m3/d)\nFarm,1,0\n");
    let options = "--set aquifer.recharge=1~mm/d --set time.recharge=rain.csv";
    for column in ["recharge (mm/d)", "factor"] {
        scratch.write("rain.csv", format!("from,to,{column}\n2024-03-27,2024-03-31,3\n"));
        scratch.assert_drawn(options, -400.0, &[]);
    }
    scratch.write("rain.csv", "date,recharge (mm/d)\n2024-03-21,40\n");
    scratch.assert_drawn(options, -12e3, &["more than rains anywhere"]);
}

#[test]
fn dates_that_miss_the_run_are_warned_of_and_the_remedy_works() {
    let scratch = dry_tank();
    scratch.write("pumping.csv", "name,date,rate (m3/d)\nFarm,24.03.21,100\nFarm,24.04.10,0\n");
    scratch.assert_drawn("", 3000.0, &["before the start", "units = { date = \"yy/mm/dd\" }"]);
    let stated = "{ file = \"pumping.csv\", units = { date = \"yy/mm/dd\" } }";
    scratch.edit("project.toml", "\"pumping.csv\"", stated);
    scratch.assert_drawn("", 2000.0, &[]);
    assert_pumps("name,year,month,rate (m3/d)\nFarm,2024,3,100\n", 3000.0, &["hold on"]);
}

#[test]
fn wide_tables_of_changes() {
    for table in [
        "date,Farm (m3/d)\n2024-03-21,100\n2024-04-01,0\n",
        "well,2024-03 (m3/d),2024-04 (m3/d)\nFarm,100,0\n",
        "name,year,Mar (m3/d),Apr (m3/d),Total\nFarm,2024,100,0,100\n",
    ] {
        assert_pumps(table, 1100.0, &[]);
    }
}

#[test]
fn stages_are_tested_against_the_river() {
    let scratch = dry_tank();
    scratch.write("river.csv", "x,y,stage (m),bed (m),conductance (m2/d)\n50,50,30,28,1e7\n");
    let run = "project.toml --set aquifer.rivers=river.csv --set time.stages=gauge.csv";
    scratch.edit("bottom.asc", "\n0\n", "\n10\n");
    scratch.write("gauge.csv", "time (d),stage (m)\n0,1.4\n9,2.1\n");
    scratch.refuses(&format!("check {run}"), 2, &["gauge.csv", "under the aquifer", "`change`"]);
    for (table, warnings) in [
        ("change (m)\n0,1.4\n9,2.1", &[][..]),
        ("stage (m)\n0,30\n5,0\n9,32.1", &["far under the river"]),
        ("change (m)\n0,31.4\n1,2.1", &["far above the river"]),
    ] {
        scratch.write("gauge.csv", format!("time (d),{table}\n"));
        scratch.result_with_warnings(&format!("simulate {run}"), warnings);
        assert_near(raster(&scratch.path("out/heads.tif"))[0], 32.1, 1e-4);
    }
}

#[test]
fn a_date_in_place_of_a_number_is_called_one() {
    let scratch = small_siting_project();
    scratch.edit("project.toml", "[costs]", "[costs]\nyears = 2020-01-01");
    let message = "costs.years: must be a number, but is the date 2020-01-01";
    scratch.refuses("check project.toml", 2, &[message]);
}

#[test]
fn a_month_s_depth_of_recharge_is_spread_over_it() {
    let scratch = dry_tank();
    scratch.write("pumping.csv", "name,period,rate (m3/d)\nFarm,1,0\n");
    scratch.write("rain.csv", "month,recharge (mm)\n2024-03,31\n2024-04,60\n");
    // 11 days at 1 mm, and 19 at 2 mm.
    scratch.assert_drawn("--set time.recharge=rain.csv", -490.0, &[]);
    scratch.write("rain.csv", "date,zone,recharge (mm/d)\n2024-03-21,A,1\n2024-03-31,B,1\n");
    scratch.assert_drawn("--set time.recharge=rain.csv", -300.0, &["\"zone\" was not read"]);
}

#[test]
fn a_column_that_changes_when_a_well_pumps_is_warned_of() {
    assert_pumps("name,year,week,rate (m3/d)\nFarm,2024,14,20\n", 600.0, &["\"week\" is not used"]);
    let log = "name,date,rate (m3/d),pump\nFarm,2024-03-21,20,on\nFarm,2024-03-31,20,off\n";
    assert_pumps(log, 600.0, &["\"off\"", "a rate of 0"]);
}
