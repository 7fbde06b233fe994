//! `schedule` against an independent solution of the coastal case, and in the full model.

mod building;
mod limits;
mod stress_periods;
mod supplies;

use serde_json::Value;

use crate::reports::assert_page_works;
use crate::support::*;

fn figure(text: &str) -> f64 {
    text.parse().unwrap()
}

/// A synthetic confined row of five cells with a head of 50 m in the first, and 100 m2/d between
/// neighbours. A rate Q in column k lowers column j by Q (min(j, k) - 1) / 100. With the
/// `[schedule]` of these keys and wells.
fn row_of_cells(keys: &str, wells: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "bottom.asc",
        "ncols 5\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 100\n0 0 0 0 0\n",
    );
    scratch.write("fixed.csv", "row,column,head (m)\n1,1,50");
    scratch.write("wells.csv", wells);
    let aquifer = "top = '10 m'\nbottom = { file = 'bottom.asc', unit = 'm' }\nconfined = true\n\
        conductivity = '10 m/d'\nspecific_storage = '1e-12 1/m'\nfixed_heads = 'fixed.csv'";
    scratch.write(
        "project.toml",
        format!("format = 1\n[aquifer]\n{aquifer}\n[schedule]\nwells = 'wells.csv'\n{keys}\n"),
    );
    scratch
}

#[track_caller]
fn assert_values(found: &Value, expected: &[f64]) {
    assert_same_heads(&Vec::from_iter(list(found).iter().map(number)), expected, 2e-3);
}

/// The share that an infeasible run names.
fn feasible_share(scratch: &Scratch, settings: &str) -> f64 {
    let finished = scratch.run(&format!("schedule project.toml --out out {settings}"));
    assert!(
        finished.status == 3 && finished.stderr.contains("lowest head of 0.30 m at cell"),
        "{}",
        finished.stderr
    );
    figure(&finished.stderr.split_once("share of it is ").unwrap().1[..8])
}

#[test]
fn coastal_has_the_reference_cost_plan_and_kernels() {
    let scratch = Scratch::with_example("coastal");
    let result = scratch.result("schedule project.toml");
    assert_near(number(&result["objective"]), 667.426_987, 1e-5);
    for (found, expected) in read_csv(&scratch.path("out/plan.csv"))
        .iter()
        .zip(read_csv(&repository("fixtures/coastal/coastal_check_plan.csv")))
    {
        for (found, expected) in
            [&found[1], &found[3], &found[6]].into_iter().chain(&found[8..]).zip(&expected[1..])
        {
            assert_near(figure(found), figure(expected), 2e-5);
        }
    }
    assert!(
        result["check"]["holds_with_fine_steps"] == false
            && result["warnings"][0].as_str().unwrap().contains("only at the coarse step")
    );
    assert!(
        result["reliability"]["record_is_synthetic"] == true
            && number(&result["reliability"]["achieved"]) >= 0.9
    );
    assert_page_works(&scratch, false);

    // A shadow price is the slope of the cost.
    let prices: f64 = list(&result["binding_limits"])
        .iter()
        .filter(|found| found["limit"].as_str().unwrap().ends_with("cell 8"))
        .map(|found| number(&found["shadow_price"]))
        .sum();
    scratch.edit("limits.csv", "cell 8,3,2,0.3", "cell 8,3,2,0.2999");
    assert_near(
        (667.426_987 - number(&scratch.result("schedule project.toml")["objective"]))
            / 1e-4
            / prices,
        1.0,
        1e-2,
    );

    scratch.result("schedule project.toml --set schedule.horizon=run --set schedule.demand=x0.1 --set aquifer.initial_head=2~m");
    let (kernels, expected) = (
        read_csv(&scratch.path("out/kernels.csv")),
        read_csv(&repository("fixtures/coastal/coastal_check_kernels.csv")),
    );
    for (well, point) in (0..6).flat_map(|well| (0..9).map(move |point| (well, point))) {
        let first = |point: usize| figure(&expected[point][10 + well]);
        let second: f64 = (0..9).map(|via| figure(&expected[point][1 + via]) * first(via)).sum();
        assert_near(1e3 * figure(&kernels[9 * well + point][3]), first(point), 1e-5);
        assert_near(1e3 * figure(&kernels[54 + 9 * well + point][3]), second, 2e-5);
    }
}

#[test]
fn finer_steps_approach_the_exact_share_of_demand() {
    let scratch = Scratch::with_example("coastal");
    assert_near(feasible_share(&scratch, "--set schedule.steps=4"), 0.950_976, 2e-6);
    assert_near(feasible_share(&scratch, "--set schedule.steps=400"), 0.900_426, 1e-3);
    let mean_demand = 545.138_889 / 12.0;
    assert_near(
        number(
            &scratch.result("schedule project.toml --set schedule.objective=yield")["objective"],
        ) / mean_demand,
        1.070_630,
        2e-6,
    );
    scratch.edit("limits.csv", "cell 8,3,2,0.3", "cell 8,3,2,5");
    scratch.refuses(
        "schedule project.toml --out out",
        3,
        &["no rates keep the limits", "5.00 m at cell 8"],
    );
}

#[test]
fn a_record_sets_the_design_rain_and_a_bad_one_is_named() {
    let scratch = Scratch::with_example("coastal");
    let design: Vec<f64> =
        read_csv(&scratch.path("months.csv")).iter().map(|row| figure(&row[2])).collect();
    scratch.edit(
        "project.toml",
        "recharge = { file = \"months.csv\", column = \"rain\" }",
        "record = \"rain.csv\"",
    );
    // In 19 years the second driest is the tenth percentile.
    let rows = |years: usize| {
        (0..12 * years)
            .map(|month| {
                format!(
                    "{}-{:02},{}\n",
                    2000 + month / 12,
                    month % 12 + 1,
                    design[month % 12] * (0.9 + 0.1 * ((7 * month + month / 12) % 19) as f64)
                )
            })
            .collect::<String>()
    };
    scratch.write("rain.csv", format!("date,rain (mm)\n{}", rows(19)));
    let result = scratch.result("schedule project.toml");
    assert_near(number(&result["objective"]), 667.426_987, 1e-4);
    assert!(
        result["reliability"]["record_is_synthetic"] == false
            && result["reliability"]["periods"] == 228
    );
    let day_first = rows(19)
        .lines()
        .map(|row| format!("01/{}/{}{}\n", &row[5..7], &row[..4], &row[7..]))
        .collect::<String>();
    scratch.write("rain.csv", format!("date,rain (mm)\n{day_first}"));
    assert_eq!(scratch.result("schedule project.toml")["objective"], result["objective"]);
    for (text, phrase) in [
        (format!("date,rain (mm)\n{}", rows(6)), "too short: it has 6 whole year(s)"),
        (
            format!("date,rain (mm)\n{}", rows(19).replace("2003-05", "2019-01")),
            "gap: 1 month(s) are missing, the first 2003-05",
        ),
        (format!("date,rain (m)\n{}", rows(19)), "check the unit"),
        (format!("date,rain (m3)\n{}", rows(19)), "is not a length"),
    ] {
        scratch.write("rain.csv", text);
        scratch.refuses("schedule project.toml --out out", 2, &["rain.csv", phrase]);
    }
}

#[test]
fn an_unconfined_plan_holds_in_a_separate_simulation() {
    let scratch = Scratch::with_example("stressed");
    let factors = [2.0, 1.5, 0.5, 0.0, 0.0, 2.0];
    scratch.write("project.toml", scratch.read("project.toml").replace("[quality]", "specific_yield = 0.05\n[quality]") + &format!(
        "[schedule]\nhorizon = \"run\"\nobjective = \"yield\"\nperiods = 6\nperiod_length = \"60 d\"\nwells = \"existing-wells.csv\"\n\
         capacity = \"9000 m3/d\"\nmax_drawdown = \"8 m\"\nrecharge_factor = {factors:?}\n"
    ));
    let plan = scratch.result("schedule project.toml");
    assert!(number(&plan["linearisations"]) > 2.0 && !list(&plan["binding_limits"]).is_empty());
    let rows = list(&plan["wells"]).iter().flat_map(|well| {
        (0..6).map(move |period| {
            format!("{},{},{},{}\n", well["x"], well["y"], period + 1, well["rates"][period])
        })
    });
    scratch.write("pumping.csv", format!("x,y,period,rate (m3/d)\n{}", rows.collect::<String>()));
    scratch.write(
        "recharge.csv",
        format!(
            "period,factor\n{}",
            (0..6)
                .map(|period| format!("{},{}\n", period + 1, factors[period]))
                .collect::<String>()
        ),
    );
    let simulate = "simulate project.toml --set time={periods={length=\"60~d\",repeat=6},recharge=\"recharge.csv\",hydrographs=\"existing-wells.csv\"}";
    let heads = |result: serde_json::Value| {
        list(&result["history"]["hydrographs"])
            .iter()
            .flat_map(|point| list(&point["head_m"]).iter().map(number))
            .collect::<Vec<_>>()
    };
    let (without, with) = (
        heads(scratch.result(simulate)),
        heads(scratch.result(&format!("{simulate} --set time.wells=pumping.csv"))),
    );
    assert_near(
        without.iter().zip(with).map(|(without, with)| without - with).fold(0.0, f64::max),
        8.0,
        1e-3,
    );

    let cycle = scratch.result(
        "schedule project.toml --set schedule.horizon=cycle --set schedule.max_depletion=3000~m3/d",
    );
    assert_near(list(&cycle["depletion"]).iter().map(number).fold(0.0, f64::max), 3000.0, 1.0);
    assert_near(number(&cycle["objective"]), 3000.0, 100.0);
}

/// A synthetic strip whose only water is a river that can leak 1200 m3/d, and 120 m3/d of rain.
fn strip_by_a_river() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("bottom.asc", ascii_grid(&"0 ".repeat(12)));
    scratch.write("river.csv", "row,column,stage (m),bed (m),conductance (m2/d)\n1,1,25,23,200\n2,1,25,23,200\n3,1,25,23,200\n");
    scratch.write(
        "wells.csv",
        "name,x,y,min rate (m3/d),cost (USD/m3)\nA,500210,4000250,0,1\nB,500350,4000050,0,2\n",
    );
    scratch.write(
        "project.toml",
        r#"format = 1
        [aquifer]
        top = "40 m"
        bottom = { file = "bottom.asc", unit = "m" }
        conductivity = "200 m/d"
        specific_yield = 0.1
        recharge = "1 mm/d"
        rivers = "river.csv"
        [schedule]
        wells = "wells.csv"
        max_drawdown = "5 m"
    "#,
    );
    scratch
}

#[test]
fn the_yield_of_a_closed_aquifer_is_what_rain_and_river_renew() {
    let scratch = strip_by_a_river();
    for setting in
        ["schedule.horizon=steady", "schedule.horizon=cycle", "schedule.capacity=900~m3/d"]
    {
        let result = scratch.result(&format!(
            "schedule project.toml --set schedule.objective=yield --set {setting}"
        ));
        assert_near(number(&result["objective"]), 1320.0, 2.0);
        assert!(result["binding_limits"].to_string().contains("can renew"), "{setting}");
    }
    scratch.refuses(
        "schedule project.toml --out out --set schedule.demand=2640~m3/d",
        3,
        &["share of it is 0.499"],
    );
}

#[test]
fn a_barred_well_rests_and_too_small_a_demand_is_named() {
    let scratch = strip_by_a_river();
    let command = "schedule project.toml --set schedule.demand=100~m3/d";
    assert_near(number(&scratch.result(command)["objective"]), 36_525.0, 0.01);
    // Around well A, and not around its cell's centre.
    let ring =
        "[[500200,4000240],[500220,4000240],[500220,4000260],[500200,4000260],[500200,4000240]]";
    scratch.write("barred.geojson", format!(r#"{{"type":"Polygon","coordinates":[{ring}]}}"#));
    let barred = scratch.result(&format!("{command} --set schedule.barred=barred.geojson"));
    assert_near(number(&barred["objective"]), 73_050.0, 0.01);
    scratch.edit("wells.csv", ",0,2", ",130,2");
    scratch.refuses(
        &format!("{command} --out out"),
        3,
        &["30.00 m3/d more than it", "least rates"],
    );
}

#[test]
fn the_rule_s_table_alone_turns_extra_rain_into_extra_pumping() {
    let scratch = strip_by_a_river();
    scratch.write("bottom.asc", "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 100\n0\n");
    scratch.write("river.csv", "row,column,stage (m),bed (m),conductance (m2/d)\n1,1,25,0,200\n");
    scratch.write("wells.csv", "row,column\n1,1\n");
    scratch.result("schedule project.toml --set schedule.demand=100~m3/d --set schedule.period_length=10~d --set schedule.recharge=10~mm");
    // On a hectare over ten days, a millimetre is 1 m3/d, and a metre of head holds 100 m3/d.
    for row in read_csv(&scratch.path("out/rule.csv")) {
        for (found, expected) in row[2..].iter().zip([100.0, 10.0, 1.0, 24.55, 100.0]) {
            assert_near(figure(found) / expected, 1.0, 1e-3);
        }
    }
}

#[test]
fn each_basin_renews_its_own_water_even_from_a_spring_that_dries_each_year() {
    let scratch = strip_by_a_river();
    scratch.write("bottom.asc", ascii_grid("0 0 0 0\n-9999 -9999 -9999 -9999\n0 0 0 0"));
    scratch.write(
        "river.csv",
        "row,column,stage (m),bed (m),conductance (m2/d)\n1,1,25,23,200\n3,1,25,25,200\n",
    );
    let result = scratch.result("schedule project.toml --set schedule.objective=total --set schedule.recharge_factor=[1.8,1.6,1.4,0.6,0.4,0.2]");
    for (well, renewed) in list(&result["wells"]).iter().zip([440.0, 40.0]) {
        assert_near(
            list(&well["rates"]).iter().map(number).sum::<f64>() / 12.0 / renewed,
            1.0,
            2e-3,
        );
    }
}

#[test]
fn a_pit_is_kept_dry_by_parting_the_river() {
    let scratch = strip_by_a_river();
    scratch.write("pit.csv", "row,column,max head (m)\n2,3,22.9\n");
    let result = scratch.result(
        "schedule project.toml --set schedule.horizon=steady --set schedule.limits=pit.csv",
    );
    assert!(
        result["binding_limits"].to_string().contains("highest head"),
        "{}",
        result["binding_limits"]
    );
}

#[test]
fn the_wells_from_site_can_be_scheduled_and_compared_as_they_are() {
    let scratch = small_siting_project();
    let sited = scratch.result("site project.toml");
    assert!(sited["wells"][0]["tds_mg_per_l"].is_null());
    std::fs::rename(scratch.path("out"), scratch.path("sited")).unwrap();
    let plan = "--set schedule={wells=\"sited/wells.csv\",horizon=\"steady\",demand=\"120~m3/d\",period_length=\"1~d\"}";
    assert_near(
        number(&scratch.result(&format!("schedule project.toml {plan}"))["objective"]),
        120.0,
        1e-4,
    );
    assert_near(
        total(&scratch.result("compare project.toml sited/wells.gpkg")["layouts"][0])
            / total(&sited),
        1.0,
        1e-6,
    );
}
