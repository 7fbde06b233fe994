//! A model's own stress periods as those of the plan.

use super::*;
use crate::layers::heads;
use crate::support::modflow::model;

/// One cell of a hectare that stores 100 m3 for each metre, and is fed through 100 m2/d from a head
/// that changes. A steady day comes before 1 day in one step, and 6 days in steps of 2 and 4.
fn changing_cell(keys: &str) -> Scratch {
    let scratch = model(
        "",
        &[
            (
                "dis",
                &[
                    ("DIMENSIONS", "NLAY 1; NROW 1; NCOL 1"),
                    (
                        "GRIDDATA",
                        "DELR; CONSTANT 100; DELC; CONSTANT 100; TOP; CONSTANT 10; BOTM; CONSTANT 0",
                    ),
                ],
            ),
            ("ic", &[("GRIDDATA", "STRT; CONSTANT 99")]),
            ("npf", &[("GRIDDATA", "ICELLTYPE; CONSTANT 0; K; CONSTANT 1")]),
            (
                "sto",
                &[
                    ("GRIDDATA", "ICONVERT; CONSTANT 0; SS; CONSTANT 1e-3"),
                    ("PERIOD 1", "STEADY-STATE"),
                    ("PERIOD 2", "TRANSIENT"),
                ],
            ),
            (
                "ghb",
                &[
                    ("PERIOD 1", "1 1 1 50 100"),
                    ("PERIOD 2", "1 1 1 52 100"),
                    ("PERIOD 3", "1 1 1 51 100"),
                ],
            ),
            ("wel", &[("PERIOD 3", "1 1 1 -20")]),
        ],
    );
    scratch.edit("tdis", "NPER 1", "NPER 3");
    scratch.edit("tdis", "1 1 1", "1 1 1\n1 1 1\n6 2 2");
    scratch.write("wells.csv", "row,column\n1,1");
    scratch.write("limits.csv", "row,column,min head (m)\n1,1,49");
    let schedule = format!("wells = 'wells.csv'\nlimits = 'limits.csv'\n{keys}");
    scratch.write(
        "project.toml",
        format!("format = 1\naquifer.modflow = 'mfsim.nam'\n[schedule]\n{schedule}"),
    );
    scratch
}

#[test]
fn a_plan_follows_the_lengths_steps_and_stresses_of_the_model() {
    let scratch = changing_cell("stress_periods = 'transient'\nobjective = 'total'");
    let result = scratch.result("schedule project.toml");
    // In period 2, a metre from storage and 3 m of inflow. In period 3 the head stays, with 2 m.
    assert_values(&result["wells"][0]["rates"], &[400.0, 180.0]);
    assert_values(&result["period_days"], &[1.0, 6.0]);
    assert_near(number(&result["volume_m3"]), 1480.0, 0.01);
    assert_eq!(read_csv(&scratch.path("out/plan.csv"))[0][0], "2");
    assert_page_works(&scratch, false);

    let all = scratch.result("schedule project.toml --set schedule.stress_periods=all");
    assert_near(number(&all["volume_m3"]), 1480.0, 0.01);
    assert_eq!(all["first_period"], 1);
}

#[test]
fn volumes_and_costs_go_by_each_period_s_length_and_heads_are_the_model_s() {
    let scratch = changing_cell(
        "stress_periods = 'transient'\ndemand = ['300 m3', '60 m3/d']\nunit_cost = 2",
    );
    let result = scratch.result("schedule project.toml");
    assert_near(number(&result["objective"]), 2.0 * 660.0, 1e-3);
    scratch.write(
        "wel",
        "BEGIN PERIOD 2\n1 1 1 -300\nEND PERIOD\nBEGIN PERIOD 3\n1 1 1 -80\nEND PERIOD\n",
    );
    assert_values(&result["points"][0]["head_m"], &[49.5, heads(&scratch, "mfsim.nam")[0]]);

    for (setting, phrase) in [
        ("periods=2", "beside `stress_periods`"),
        ("cost_per=m3/d", "periods of one length"),
        ("horizon=steady", "give \"run\""),
        ("groups={name=\"g\",max_rate=\"1~m3/d\",periods=1}", "periods from 2 to 3"),
    ] {
        scratch.refuses(&format!("check project.toml --set schedule.{setting}"), 2, &[phrase]);
    }
}

#[test]
fn a_well_rests_in_the_period_of_a_project_s_time_in_which_its_cell_is_too_low() {
    let keys = "stress_periods = 'all'\nobjective = 'total'\ncapacity = '5 m3/d'\n\
        [time]\nperiods = [{ length = '100 d' }, { length = '200 d' }, { length = '50 d' }]\n\
        recharge = 'seasons.csv'";
    let scratch = row_of_cells(keys, "name,row,column\nA,1,2\nRidge,1,5");
    scratch.write("seasons.csv", "period,factor\n1,1\n2,0\n3,1");
    scratch.edit("project.toml", "top = '10 m'", "top = '60 m'\nrecharge = '10 mm/d'");
    scratch.edit("project.toml", "confined = true", "specific_yield = 0.001");
    // Its yield fades under 50.1 m, which is above the fixed head.
    scratch.edit("bottom.asc", "0 0 0 0 0", "0 0 0 0 49");
    let result = scratch.result("schedule project.toml");
    assert_values(&result["wells"][0]["rates"], &[5.0; 3]);
    assert_values(&result["wells"][1]["rates"], &[5.0, 0.0, 5.0]);
    assert_near(number(&result["volume_m3"]), 5.0 * (350.0 + 150.0), 0.01);
}
