//! Calibration, and siting on an ensemble.

use crate::reports::assert_page_works;
use crate::support::*;

fn rms_difference(a: &[f64], b: &[f64]) -> f64 {
    let squares: Vec<f64> =
        a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).filter(|square| square.is_finite()).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

#[test]
fn a_twin_test_cuts_the_error_over_the_whole_aquifer_fivefold() {
    let scratch = Scratch::with_example("sarakhs");
    let (uniform, truth) = (
        "project.toml --set aquifer.conductivity=40~m/d",
        raster(&repository("fixtures/sarakhs/heads.tif")),
    );
    let before = rms_difference(&scratch.heads(uniform), &truth);
    let result = scratch.result(&format!("calibrate {uniform} --observations observed-heads.csv"));
    assert!(
        number(&result["rmse_after_m"]) < 0.1
            && number(&result["held_out"]["rms_m"]) < 0.5 * number(&result["rmse_before_m"])
    );
    assert_page_works(&scratch, true);
    std::fs::rename(scratch.path("out"), scratch.path("calibrated")).unwrap();
    let after = rms_difference(&scratch.heads("calibrated/project.toml"), &truth);
    assert!(after < before / 5.0, "{before} to {after}");

    let ensemble = "--set uncertainty={calibration=\"posterior.json\",checks=10}";
    let checked = &scratch.result(&format!("compare calibrated/project.toml {ensemble}"))["layouts"]
        [0]["uncertainty"];
    assert!(checked["realisations"] == 10 && number(&checked["cost_deviation"]) > 0.0);
}

#[test]
fn heads_over_time_give_back_recharge_yield_and_zones() {
    let scratch = small_project();
    scratch.write("pumping.csv", "name,time (d),rate (m3/d)\nA,0,900\n");
    scratch.write("zones.asc", ascii_grid("1 1 2 2\n1 1 2 2\n1 1 2 2"));
    scratch.write("truth.asc", ascii_grid("40 40 10 10\n40 40 10 10\n40 40 10 10"));
    scratch.write("points.csv", "row,column\n1,2\n1,4\n2,3\n3,1\n");
    let time = "specific_yield = 0.1\n[time]\nperiods = [{ length = \"20 d\", steps = 8 }]\nwells = \"pumping.csv\"\nhydrographs = \"points.csv\"\n";
    scratch.write("project.toml", scratch.read("project.toml") + time);
    let truth = "--set aquifer.specific_yield=0.2 --set aquifer.recharge=x3 --set aquifer.conductivity={file=\"truth.asc\",unit=\"m/d\"}";
    let history = &scratch.result(&format!("simulate project.toml {truth}"))["history"];
    let rows = list(&history["hydrographs"]).iter().flat_map(|point| {
        list(&point["head_m"])
            .iter()
            .zip(list(&history["times_d"]))
            .map(move |(head, time)| format!("{},{},{time},{head}\n", point["x"], point["y"]))
    });
    scratch.write("observed.csv", format!("x,y,time (d),head (m)\n{}", rows.collect::<String>()));
    let parameters = "--set calibration={conductivity={zones={file=\"zones.asc\"}},recharge=\"multiplier\",specific_yield=\"multiplier\",head_error=\"0.1~mm\"}";
    let result =
        scratch.result(&format!("calibrate project.toml --observations observed.csv {parameters}"));
    for (parameter, factor) in list(&result["parameters"]).iter().zip([2.0, 0.5, 3.0, 2.0]) {
        assert_near(number(&parameter["factor"]) / factor, 1.0, 0.01);
    }

    scratch.write(
        "observed.csv",
        "name,x,y,period,head (m)\nHigh,500150,4000150,1,60\nFixed,500050,4000250,1,30\n",
    );
    let finished = scratch.succeed("calibrate project.toml --observations observed.csv --out out --set calibration.head_error=1~m");
    assert!(
        finished.stderr.contains("High (above the land surface), Fixed (held by a boundary)"),
        "{}",
        finished.stderr
    );
}

#[test]
fn a_layout_asked_to_be_reliable_is_so_on_fresh_realisations() {
    let scratch = small_project();
    scratch.write(
        "project.toml",
        scratch.read("project.toml")
            + r#"cell_size = "25 m"
        [supply]
        demand = "900 m3/d"
        destination = { x = 500390, y = 4000110 }
        [wells]
        min_spacing = "50 m"
        max_rate = "600 m3/d"
        max_drawdown = "2.2 m"
        [costs]
        drilling = [[0, 20000], [100, 30000]]
        pipe_per_m = 100
        energy_per_m3_per_m = 0.001
    "#,
    );
    let certain = scratch.result("site project.toml");
    scratch.write("certain.csv", scratch.read("out/wells.csv"));
    scratch.write(
        "project.toml",
        scratch.read("project.toml")
            + "[uncertainty]\nlog_deviation = 0.3\ncorrelation_length = \"150 m\"\n",
    );
    let safe = scratch.result("site project.toml");
    assert!(
        safe["feasible"] == true && safe["lower_bound"].is_null() && total(&safe) > total(&certain)
    );
    assert!(
        (0.85..0.98).contains(&number(&safe["uncertainty"]["reliability"])),
        "{}",
        safe["uncertainty"]
    );
    assert_page_works(&scratch, true);
    assert!(
        number(
            &scratch.result("compare project.toml certain.csv")["layouts"][0]["uncertainty"]["reliability"]
        ) < 0.7
    );

    // Of three given rasters the last is kept back, and at a fifth of the conductivity it fails.
    let rasters = [20, 25, 4].map(|conductivity| {
        scratch.write(
            &format!("{conductivity}.asc"),
            ascii_grid(&format!("{conductivity} ").repeat(12)),
        );
        format!("{{file=\"{conductivity}.asc\",unit=\"m/d\"}}")
    });
    let given = scratch.result(&format!(
        "site project.toml --set uncertainty={{rasters=[{}]}}",
        rasters.join(",")
    ));
    assert!(
        given["uncertainty"]["reliability"] == 0.0 && given["uncertainty"]["realisations"] == 1
    );
    assert_near(total(&given) / total(&certain), 1.0, 0.01);
}

#[test]
fn studies_on_an_ensemble_judge_by_its_reliability() {
    let scratch = small_siting_project();
    let rasters = [20, 20, 20, 6].map(|conductivity| {
        scratch.write(
            &format!("{conductivity}.asc"),
            ascii_grid(&format!("{conductivity} ").repeat(12)),
        );
        format!("{{ file = \"{conductivity}.asc\", unit = \"m/d\" }}")
    });
    let sections = format!(
        "[wells]\nmax_drawdown = \"1 m\"\ncount = 1\n[uncertainty]\nrasters = [{}]\n",
        rasters.join(", ")
    );
    scratch.write("project.toml", scratch.read("project.toml") + &sections);
    let sited = scratch.result("site project.toml");
    assert!(
        sited["warnings"].to_string().contains("is 50 % reliable, under the 90 %"),
        "{}",
        sited["warnings"]
    );
    scratch.write("sited.csv", scratch.read("out/wells.csv"));
    let compared = scratch.succeed("compare project.toml sited.csv --out out").stdout;
    assert!(compared.contains("does not keep every rule with 90 % reliability"), "{compared}");

    // A factor on conductivity reaches the given rasters, so more of it lifts the poor one too.
    let case =
        &scratch.result("sensitivity project.toml --vary aquifer.conductivity=x4")["cases"][0];
    assert!(
        case["uncertainty"]["reliability"] == 1.0
            && case["base_layout"]["uncertainty"]["reliability"] == 1.0
    );
}

#[test]
fn a_mistyped_head_and_a_posterior_on_another_aquifer_are_pointed_out() {
    let scratch = small_siting_project();
    let heads = scratch.heads("project.toml --set aquifer.conductivity=x1.5");
    let row = |cell: usize| {
        let head = heads[cell] - if cell == 7 { 20.0 } else { 0.0 };
        format!("P{cell},{},{},{head},2\n", cell / 4 + 1, cell % 4 + 1)
    };
    scratch.write(
        "observed.csv",
        format!("name,row,column,head (m),error (m)\n{}", (1..11).map(row).collect::<String>()),
    );
    let result = scratch.result("calibrate project.toml --observations observed.csv --set calibration={conductivity={spread=1.05}}");
    assert!(
        result["warnings"].to_string().contains("1 observation: P7 (far out of line"),
        "{}",
        result["warnings"]
    );
    assert_eq!(result["noise_m"], 2.0);
    for (project, posterior, warns) in [
        ("project.toml", "out/posterior.json", true),
        ("out/project.toml", "posterior.json", false),
    ] {
        let finished =
            scratch.succeed(&format!("check {project} --set uncertainty.calibration={posterior}"));
        assert_eq!(
            (finished.stdout + &finished.stderr).contains("fitted around another"),
            warns,
            "{project}"
        );
    }
}
