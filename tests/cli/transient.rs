//! Runs through time, from a project file.

use crate::reports::assert_page_works;
use crate::support::*;

/// One closed cell of a hectare, with 1000 m3 in each metre.
pub fn tank() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("bottom.asc", "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 100\n0\n");
    scratch.write("wells.csv", "name,x,y,rate (m3/d)\nFarm,50,50,10\n");
    scratch.write("rain.csv", "date,recharge (mm/d)\n21/03/2024,2\n05/04/2024,0\n");
    scratch.write("pumping.csv", "name,period,rate (m3/d)\nFarm,2,50\nFarm,3,0\n");
    scratch.write(
        "project.toml",
        r#"format = 1
        [aquifer]
        top = "50 m"
        bottom = { file = "bottom.asc", unit = "m" }
        conductivity = "20 m/d"
        specific_yield = 0.1
        initial_head = "30 m"
        wells = "wells.csv"
        [time]
        start = 2024-03-21
        periods = [{ length = "10 d", steps = 4, growth = 1.5, repeat = 3 }]
        recharge = "rain.csv"
        wells = "pumping.csv"
        hydrographs = "wells.csv"
    "#,
    );
    scratch
}

#[test]
fn a_tank_follows_its_tables_and_so_does_its_export() {
    let scratch = tank();
    let history = &scratch.result("simulate project.toml")["history"];
    assert_near(number(&history["times_d"][0]), 10.0 / 8.125, 1e-9);
    for (step, head) in [(3, 30.1), (7, 29.7), (11, 29.7)] {
        assert_near(number(&history["hydrographs"][0]["head_m"][step]), head, 1e-5);
    }
    assert_eq!(read_csv(&scratch.path("out/hydrographs.csv")).len(), 12);
    assert_near(
        gis::Raster::read(&scratch.path("out/heads-by-period.tif"), None, Some(1))
            .unwrap()
            .values()[0],
        30.1,
        1e-5,
    );
    assert_page_works(&scratch, true);
    scratch.succeed("export project.toml --out exported");
    assert_near(scratch.heads("exported/mfsim.nam")[0], 29.7, 1e-5);

    scratch.edit("rain.csv", "21/03", "02/03");
    scratch.refuses("check project.toml", 2, &["rain.csv, row 2", "day or the month first"]);
}

#[test]
fn a_river_s_stage_changes_by_table() {
    let scratch = tank();
    scratch.write(
        "river.csv",
        "name,x,y,stage (m),bed (m),conductance (m2/d)\nTejen,50,50,30,25,1e7\n",
    );
    scratch.write("flood.csv", "river,time (d),change (cm)\nTejen,20,150\n");
    assert_near(
        scratch.heads("project.toml --set aquifer.rivers=river.csv --set time.stages=flood.csv")[0],
        31.5,
        1e-5,
    );
}

#[test]
fn a_design_period_gives_the_drawdown_of_a_run_through_time() {
    let scratch = Scratch::with_example("stressed");
    let project = "project.toml --set aquifer.specific_yield=0.1";
    let design = format!("{project} --set supply.design_period=2~yr");
    let sited = scratch.result(&format!("site {design} --set search.iterations=2 --set search.alternatives=0 --set search.effort=0.3"));
    let (at_the_end, drawdown) =
        (raster(&scratch.path("out/heads.tif")), raster(&scratch.path("out/drawdown.tif")));
    assert!(sited["feasible"] == true && total(&sited) < 34.7e9 && number(&sited["gap"]) < 0.05);
    scratch.write("sited.csv", scratch.read("out/wells.csv"));
    let run = scratch.heads(&format!(
        "{project} --layout sited.csv --set time.periods={{length=\"2~yr\",steps=60}}"
    ));
    assert_same_heads(&at_the_end, &run, 0.02 * drawdown.into_iter().fold(0.0, f64::max));
}

#[test]
fn an_opening_steady_period_comes_before_every_change() {
    let scratch = tank();
    scratch.write("lake.csv", "x,y,head (m),conductance (m2/d)\n50,50,30,100\n");
    scratch.edit("project.toml", "periods = [", "periods = [{ steady = true }, ");
    scratch.edit("project.toml", "recharge = \"rain.csv\"", "");
    scratch.write("more.csv", "x,y,rate (m3/d)\n50,50,200\n");
    let first_head = |options: &str| {
        let result = scratch.result(&format!(
            "simulate project.toml --set aquifer.general_heads=lake.csv {options}"
        ));
        number(&result["history"]["hydrographs"][0]["head_m"][0])
    };
    // The lake stands over the cell by the rate over its conductance.
    for (table, rate) in [
        ("name,period,rate (m3/d)\nFarm,2,50\n", 10.0),
        ("name,date,rate (m3/d)\nFarm,2024-03-21,50\n", 10.0),
        ("name,period,rate (m3/d)\nFarm,1,20\nFarm,2,50\n", 20.0),
    ] {
        scratch.write("pumping.csv", table);
        assert_near(first_head(""), 30.0 - rate / 100.0, 1e-6);
    }
    assert_near(first_head("--layout more.csv"), 29.8, 1e-6);
    assert_eq!(read_csv(&scratch.path("out/hydrographs.csv"))[12][2], "2024-04-20");

    // A later one has the rows for its own time.
    scratch.edit("project.toml", "repeat = 3 }", "repeat = 3 }, { steady = true }");
    scratch.write("pumping.csv", "name,time (d),rate (m3/d)\nFarm,30,70\n");
    assert_near(scratch.heads("project.toml --set aquifer.general_heads=lake.csv")[0], 29.3, 1e-6);
}

#[test]
fn a_date_keeps_its_time_of_day() {
    let scratch = tank();
    scratch.edit("project.toml", "recharge = \"rain.csv\"", "");
    scratch.write("pumping.csv", "name,date,rate (m3/d)\nFarm,2024-03-21,0\nFarm,2024-03-22 08:00,1200\nFarm,2024-03-22 10:00,0\n");
    assert_near(scratch.heads("project.toml")[0], 29.9, 1e-5);
}
