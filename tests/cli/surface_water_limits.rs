//! What a layout does to each stream, gauge and lake of a MODFLOW model, and limits on that.

use serde_json::{Value, json};

use crate::support::modflow::model;
use crate::support::*;

/// 7 x 7 cells of 100 m. "Mill Brook" runs down the west side and "Ditch" down the east, with a lake on
/// the bed of the middle of the south row. The heads in the middle of the north row are given.
pub fn two_streams() -> Scratch {
    let reach = |number: usize| {
        let (row, (column, name)) =
            (number % 7 + 1, [(1, "'Mill Brook'"), (7, "Ditch")][number / 7]);
        let links = 2 - usize::from(row == 1 || row == 7);
        format!(
            "{} 1 {row} {column} 100 2 0.001 {} 1 0.5 0.03 {links} 1 0 {name}",
            number + 1,
            45.0 - 0.1 * row as f64
        )
    };
    let links = |number: i32| {
        let others =
            [(number % 7 != 1).then_some(number - 1), (number % 7 != 0).then_some(-number - 1)];
        others
            .into_iter()
            .flatten()
            .fold(number.to_string(), |line, other| format!("{line} {other}"))
    };
    let (reaches, links) =
        (Vec::from_iter((0..14).map(reach)), Vec::from_iter((1..=14).map(links)));
    let scratch = model(
        "NEWTON",
        &[
            (
                "dis",
                &[
                    ("DIMENSIONS", "NLAY 1; NROW 7; NCOL 7"),
                    (
                        "GRIDDATA",
                        "DELR; CONSTANT 100; DELC; CONSTANT 100; TOP; CONSTANT 50; BOTM; CONSTANT 0",
                    ),
                ],
            ),
            ("ic", &[("GRIDDATA", "STRT; CONSTANT 46")]),
            ("npf", &[("GRIDDATA", "ICELLTYPE; CONSTANT 1; K; CONSTANT 5")]),
            ("chd", &[("PERIOD 1", "1 1 4 47")]),
            (
                "sfr",
                &[
                    ("OPTIONS", "TIME_CONVERSION 86400; BOUNDNAMES"),
                    ("DIMENSIONS", "NREACHES 14"),
                    ("PACKAGEDATA", &reaches.join("; ")),
                    ("CONNECTIONDATA", &links.join("; ")),
                    ("PERIOD 1", "1 INFLOW 2000; 8 INFLOW 2000"),
                ],
            ),
            (
                "lak",
                &[
                    ("OPTIONS", "BOUNDNAMES"),
                    ("DIMENSIONS", "NLAKES 1; NOUTLETS 0; NTABLES 0"),
                    ("PACKAGEDATA", "1 45 1 Mere"),
                    ("CONNECTIONDATA", "1 1 1 7 4 HORIZONTAL 0.1 30 50 50 100"),
                    ("PERIOD 1", "1 RUNOFF 50"),
                ],
            ),
        ],
    );
    scratch.write(
        "project.toml",
        "format = 1\n[aquifer]\nmodflow = 'mfsim.nam'\nland_surface = '50 m'\n\
         [supply]\ndemand = '600 m3/d'\ndestination = { x = 160, y = 140 }\n\
         [costs]\ndrilling = [[0, 0], [100, 100000]]\npipe_per_m = 20\n\
         [wells]\ncount = 1\ngauges = [{ name = 'Mill', place = { x = 40, y = 60 } }]\n",
    );
    scratch.write("trial.csv", "x,y,rate (m3/d)\n150,150,600");
    scratch
}

fn a_day(value: &Value) -> f64 {
    number(value) / 365.25
}

/// The references are from the budgets and observations of MODFLOW 6.6.3, with and without the well.
#[test]
fn each_stream_gauge_and_lake_changes_as_in_modflow() {
    let layout = &two_streams().result("compare project.toml trial.csv")["layouts"][0];
    assert_eq!([0, 1].map(|it| &layout["streams"][it]["name"]), ["Mill Brook", "Ditch"]);
    assert_near(a_day(&layout["streams"][0]["depletion_m3_per_year"]), 365.2082, 0.01);
    assert_near(a_day(&layout["streams"][1]["depletion_m3_per_year"]), 136.3161, 0.01);
    assert_eq!(layout["gauges"][0]["reach"], 7);
    assert_near(a_day(&layout["gauges"][0]["baseline_flow_m3_per_year"]), 2312.7302, 0.01);
    assert_near(a_day(&layout["gauges"][0]["flow_m3_per_year"]), 1947.5220, 0.01);
    assert_near(number(&layout["lakes"][0]["fall_m"]), 0.766164, 1e-4);
}

#[test]
fn each_limit_moves_the_well_to_where_exhaustion_does() {
    let sites: String =
        (0..35).map(|site| format!("{site},{},{},600\n", site / 5 + 1, site % 5 + 2)).collect();
    for (from, to, rule, words) in [
        (
            "count = 1",
            "count = 1\nstreams = [{ name = 'MILL brook', max_depletion = '200 m3/d' }]",
            "stream_depletion",
            "Mill Brook loses",
        ),
        (
            "count = 1",
            "count = 1\nstreams = [{ name = 'Foot', reaches = [[5, 7]], max_depletion = '90 m3/d' }]",
            "stream_depletion",
            "Foot loses",
        ),
        (
            "name = 'Mill',",
            "name = 'Mill', min_flow = '2050 m3/d',",
            "gauge_flow",
            "Mill has its flow lowered",
        ),
        (
            "name = 'Mill',",
            "name = 'Mill', max_reduction = '200 m3/d',",
            "gauge_flow",
            "Mill has its flow lowered",
        ),
        (
            "count = 1",
            "count = 1\nlakes = [{ name = 'mere', max_fall = '0.3 m' }]",
            "lake_level",
            "Mere falls by",
        ),
    ] {
        let scratch = two_streams();
        scratch.edit("project.toml", from, to);
        let broken = &scratch.result("compare project.toml trial.csv")["layouts"][0];
        assert_eq!(broken["broken_rules"], json!([rule]));
        assert!(broken["breaches"][0].as_str().unwrap().contains(words), "{}", broken["breaches"]);

        scratch.write("all.csv", format!("layout,row,column,rate (m3/d)\n{sites}"));
        let all = scratch.result("compare project.toml all.csv");
        let best = list(&all["layouts"])
            .iter()
            .filter(|it| it["feasible"] == true)
            .map(total)
            .fold(f64::INFINITY, f64::min);
        let found = scratch.result("site project.toml");
        assert_near(total(&found) / best, 1.0, 1e-9);
        assert!(best > total(broken) && number(&found["lower_bound"]) <= best * (1.0 + 1e-9));
    }
}

#[test]
fn what_the_model_does_not_have_is_named() {
    for (more, phrase) in [
        (
            "streams = [{ name = 'Mil', max_depletion = '1 L/s' }]",
            "the model has \"Mill Brook\", \"Ditch\"",
        ),
        ("streams = [{ name = 'A', reaches = [[1, 15]] }]", "only 14 reaches"),
        (
            "lakes = [{ name = 'Mere', max_fall = '1 m' }, { name = 'mere', max_fall = '2 m' }]",
            "listed twice",
        ),
    ] {
        let scratch = two_streams();
        scratch.edit("project.toml", "count = 1", more);
        scratch.refuses("check project.toml", 2, &[phrase]);
    }
    let scratch = two_streams();
    scratch.edit("project.toml", "x = 40", "x = 350");
    scratch.refuses("check project.toml", 2, &["no reach is within two cells"]);
    let scratch = two_streams();
    scratch.edit("project.toml", "name = 'Mill',", "name = 'Mill', min_flow = '1 m3/s',");
    scratch.refuses(
        "site project.toml --out out",
        3,
        &["Mill is under its limit before any new well pumps", "it has 2,313 m3/d", "Lower those"],
    );
    scratch.edit("project.toml", "min_flow = '1 m3/s',", "");
    scratch.edit("project.toml", "count = 1", "lakes = [{ name = 'Mere', min_stage = '49 m' }]");
    scratch.refuses(
        "site project.toml --out out",
        3,
        &["Mere is under", "`min_stage` is 49.000 m"],
    );
}

#[test]
fn a_schedule_says_which_limits_it_does_not_keep() {
    let scratch = two_streams();
    let schedule = "schedule project.toml --out out --set schedule.wells=trial.csv \
                    --set schedule.objective=yield --set schedule.horizon=steady";
    assert!(!scratch.succeed(schedule).stderr.contains("for siting"));
    let limits = "min_level = '40 m'\nlakes = [{ name = 'Mere', max_fall = '0.1 m' }]";
    scratch.edit("project.toml", "count = 1", limits);
    let warnings = scratch.succeed(schedule).stderr;
    assert!(warnings.contains("min_level` is for") && !warnings.contains("lakes"));
}

#[test]
fn a_gauge_is_on_the_map() {
    let scratch = two_streams();
    scratch.result("site project.toml");
    assert!(scratch.read("out/report.html").contains("Mill (reach 7)"));
}

#[test]
fn a_part_of_a_stream_may_have_its_name() {
    let scratch = two_streams();
    scratch.edit("project.toml", "count = 1", "streams = [{ name = 'Ditch', reaches = [[8, 9]] }]");
    let layout = &scratch.result("compare project.toml trial.csv")["layouts"][0];
    let mut names = Vec::from_iter(list(&layout["streams"]).iter().map(|it| it["name"].as_str()));
    names.sort_unstable();
    assert_eq!(names, ["Ditch", "Ditch (whole)", "Mill Brook"].map(Some));
}
