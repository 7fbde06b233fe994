//! `sensitivity` and `compare` on the examples.

use crate::support::*;

/// A short swarm: the refinement finds these optima without it.
const QUICK: &str = "project.toml --set search.iterations=5 --set search.alternatives=0";

#[test]
fn the_published_study_matches_the_reference_variants() {
    let scratch = Scratch::with_example("sarakhs");
    let result = scratch.result(&format!("sensitivity {QUICK}"));
    let expected = read_json(&repository("fixtures/sarakhs/expected.json"));
    assert_near(total(&result["base"]) / total(&expected["best"]), 1.0, 1e-6);
    let variants = [
        "conductivity x0.5",
        "conductivity x1.5",
        "count auto, max_rate x0.5",
        "count auto, max_rate x2",
        "count auto",
    ];
    assert_eq!(list(&result["cases"]).len(), variants.len());
    for (case, variant) in list(&result["cases"]).iter().zip(variants) {
        assert_near(total(case) / total(&expected["variants"][variant]), 1.0, 1e-5);
        assert!(number(&case["gap"]) < 1e-3);
    }
    let halved = &result["cases"][2];
    assert!(
        halved["key"] == "wells.max_rate"
            && halved["value"] == "x0.5"
            && halved["compared_with"] == "wells.count = auto"
    );
    assert!(
        halved["base_layout"]["broken_rules"][0] == "rate" && halved["largest_shift_m"] == 300.0
    );
    assert_eq!(read_csv(&scratch.path("out/cases.csv")).len(), 6);
}

#[test]
fn every_case_gives_a_row() {
    let scratch = Scratch::with_example("sarakhs");
    let vary =
        "--vary aquifer.conductivity=x0.25,x1.00001 --vary supply.demand=x2 wells.max_rate=x0.01";
    let result = scratch.result(&format!("sensitivity {QUICK} {vary}"));
    let statuses: Vec<_> =
        list(&result["cases"]).iter().map(|case| case["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["solved", "solved", "infeasible", "unsolvable"]);
    assert!(
        result["cases"][0]["change_is_within_gap"] == false
            && result["cases"][1]["change_is_within_gap"] == true
    );
    assert!(result["cases"][2]["reason"].as_str().unwrap().contains("880,000 m3/yr short"));

    let grid = scratch.result(&format!(
        "sensitivity {QUICK} --grid --vary wells.count=4,5 --vary costs.pipe_per_m=x1,x2"
    ));
    let values: Vec<_> =
        list(&grid["cases"]).iter().map(|case| case["value"].as_str().unwrap()).collect();
    assert_eq!(values, ["4, x1", "4, x2", "5, x1", "5, x2"]);
    scratch.refuses(
        "sensitivity project.toml --out out --vary wells.cont=4,5",
        2,
        &["did you mean `count`"],
    );
}

#[test]
fn a_killed_study_resumes_and_a_changed_input_is_not_reused() {
    let scratch = Scratch::with_example("sarakhs");
    let study = format!("sensitivity {QUICK} --vary aquifer.recharge=x0.8,x0.9,x1.1,x1.2,x1.3");
    let kept = |out: &str| {
        let files =
            std::fs::read_dir(scratch.path(out).join("finished")).into_iter().flatten().flatten();
        let cases = files.filter(|file| file.path().extension().is_some_and(|end| end == "json"));
        cases
            .map(|file| (file.path(), file.metadata().unwrap().modified().unwrap()))
            .collect::<Vec<_>>()
    };
    let mut child = scratch.wellfield(&format!("{study} --out killed --quiet")).spawn().unwrap();
    while kept("killed").len() < 3 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let mut before = kept("killed");
    // As if the kill had come in the middle of a write.
    std::fs::write(before.pop().unwrap().0, "{\"format\":1,\"con").unwrap();
    scratch.succeed(&format!("{study} --out killed"));
    assert!(before.iter().all(|case| kept("killed").contains(case)));
    let unbroken = scratch.result(&study);
    assert_eq!(read_json(&scratch.path("killed/result.json")), unbroken);

    scratch.edit("tds.csv", "1728", "9000");
    assert!(total(&scratch.result(&study)["base"]) > total(&unbroken["base"]));
}

#[test]
fn compare_gives_both_views_and_the_time_to_pay_back() {
    let result = Scratch::with_example("stressed").result(&format!("compare {QUICK} --optimum"));
    let [existing, optimum] = list(&result["layouts"]) else {
        panic!("there should be two layouts")
    };
    let part = |layout: &serde_json::Value, view: &str, parts: [&str; 2]| {
        parts.map(|part| number(&layout[view][part])).iter().sum::<f64>()
    };
    let (capital, running) = (["drilling", "transfer"], ["energy", "treatment"]);
    assert_eq!(part(existing, "cost_existing_paid", capital), 0.0);
    assert_eq!(optimum["cost"], optimum["cost_built_anew"]);
    let present_worth = (1.0 - 1.06_f64.powi(-25)) / (1.0 - 1.0 / 1.06);
    let yearly_saving =
        (part(existing, "cost", running) - part(optimum, "cost", running)) / present_worth;
    assert_near(
        number(&optimum["payback_years"]),
        part(optimum, "cost", capital) / yearly_saving,
        1e-6,
    );
    assert_near(number(&optimum["cost_per_m3"]), total(optimum) / (5e6 * present_worth), 1e-6);
}

#[test]
fn a_varied_seed_is_not_overruled_and_a_grid_takes_a_key_once() {
    let scratch = small_siting_project();
    let result = scratch.result("sensitivity project.toml --seed 7 --vary search.seed=2");
    assert!(result["base"]["search"]["seed"] == 7 && result["cases"][0]["search"]["seed"] == 2);
    assert_eq!(list(&result["run"]["options"]), ["--vary", "search.seed=2"]);
    scratch.refuses(
        "sensitivity project.toml --out out --grid --vary costs.years=1,2 costs.years=3",
        2,
        &["only once"],
    );
}
