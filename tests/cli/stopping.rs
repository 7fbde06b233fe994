//! Work that is cut short keeps the best so far and says what it lacks.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use wellfield::{Comparison, Design, ErrorKind, Layout, Outcome, Progress, Project, Well};

use crate::support::*;

fn open(path: &str) -> Project {
    wellfield::open(repository(path)).unwrap()
}

/// A project that is stopped by the first report of progress that `is_time`.
fn stopped_at(mut project: Project, is_time: fn(&Progress) -> bool) -> Project {
    let stop = Arc::new(AtomicBool::new(false));
    let asked = stop.clone();
    project.set_threads(1).unwrap().stop_when(move || asked.load(Ordering::SeqCst));
    project.on_progress(move |progress| _ = stop.fetch_or(is_time(&progress), Ordering::SeqCst));
    project
}

/// Each part is named in turn, and in the summary, the page and `result.json`.
#[track_caller]
fn assert_lacks<T: Sync>(outcome: &Outcome<T>, parts: &[&str]) {
    let (missing, scratch) = (outcome.missing(), Scratch::new());
    assert_eq!(missing.len(), parts.len(), "{missing:?}");
    outcome.write(scratch.path("out")).unwrap();
    let result = read_json(&scratch.path("out/result.json"));
    assert!(result["finished"] == false && list(&result["missing"]) == missing);
    for (found, part) in missing.iter().zip(parts) {
        assert!(found.contains(part), "{missing:?}");
        assert!(outcome.summary().contains(part) && scratch.read("out/report.html").contains(part));
    }
}

#[test]
fn a_layout_that_is_stopped_in_its_check_lacks_only_its_reliability() {
    let whole = open("fixtures/uncertain").site().unwrap();
    let project = stopped_at(open("fixtures/uncertain"), |at| at.detail == "realisation 7 of 50");
    let sited = project.site().unwrap();
    assert_lacks(&sited, &["reliability"]);
    assert!(sited.layout.cost == whole.layout.cost && sited.layout.uncertainty.is_none());
    assert!(whole.missing().is_empty());
}

#[test]
fn a_comparison_keeps_the_realisations_that_are_done() {
    let (scratch, comparison) = (Scratch::new(), Comparison::default().with_optimum());
    let mut project = open("fixtures/uncertain");
    project.set_results_folder(scratch.path("out"));
    let stopped = stopped_at(project.clone(), |at| at.detail == "realisation 30 of 50");
    let compared = stopped.compare(&comparison).unwrap();
    assert_lacks(&compared, &["20 of 50 realisations", "the optimum"]);
    assert_eq!(project.comparison_tasks(&comparison).unwrap().missing(), [1]);

    let fewer = project.set("uncertainty.checks", 30).unwrap().compare(&Comparison::default());
    assert_eq!(compared.layouts, fewer.unwrap().layouts);
}

#[test]
fn a_comparison_keeps_the_layouts_that_are_priced() {
    let mut project = open("fixtures/uncertain");
    project.remove("uncertainty").unwrap();
    let layout =
        |number| Layout::new(format!("n{number}"), [Well::new(500_350.0, 4_000_250.0, 1e5)]);
    let project = stopped_at(project, |at| at.stage == "pricing");
    let compared = project.compare(&Comparison::of((1..=2049).map(layout))).unwrap();
    assert_lacks(&compared, &["2 of 2,050 layouts (n2048 | n2049)"]);
    assert_eq!(compared.layouts.len(), 2048);
}

#[test]
fn a_study_gives_its_finished_cases_and_takes_up_the_rest() {
    let (scratch, design) = (Scratch::new(), Design::new().vary("costs.years", "2,3,4"));
    let mut project = open("fixtures/uncertain");
    project.set_results_folder(scratch.path("out"));
    let tasks = project.sensitivity_tasks(&design).unwrap();
    tasks.run(3).unwrap();
    let in_second = |at: &Progress| at.stage == "checking" && at.detail.starts_with("case 2 of");
    let study = stopped_at(project.clone(), in_second).sensitivity(&design).unwrap();
    assert_lacks(&study, &["(costs.years = 2)", "(costs.years = 3)", "price in 2 of 4 cases"]);
    let cases = &study.siting().unwrap().cases;
    let statuses: Vec<_> = cases.iter().map(|varied| varied.case.status).collect();
    assert_eq!(statuses, ["unfinished", "stopped", "solved"]);
    assert_eq!(tasks.missing(), [1, 2]);

    let task = stopped_at(project.clone(), in_second).sensitivity_tasks(&design).unwrap().run(1);
    assert_eq!((task.unwrap_err().kind(), tasks.missing()), (ErrorKind::Stopped, vec![1, 2]));
    let unbroken = open("fixtures/uncertain").sensitivity(&design).unwrap();
    assert_eq!(*project.sensitivity(&design).unwrap(), *unbroken);
}

#[test]
fn a_stopped_case_does_not_count_as_one_with_no_plan() {
    let design = Design::new().vary("allocation.demands.users.volume", "x0.8,x0.9");
    let project = stopped_at(open("models/yazd"), |at| at.detail.starts_with("case 3 of"));
    let study = project.sensitivity(&design).unwrap();
    assert!(study.summary().contains("Of 1 finished case, 1 found"), "{}", study.summary());
}

#[test]
fn a_schedule_holds_wherever_it_is_stopped() {
    let early = stopped_at(open("models/coastal"), |_| true).schedule().unwrap();
    assert_lacks(&early, &["the rest of the search", "the trial of the operating rule"]);
    assert!(early.check.largest_excess_m < 1e-4 && !early.summary().contains("least cost"));
    // The aquifer is confined, so the first programme is already exact.
    assert_near(early.objective, 667.426_987, 1e-3);

    let late = stopped_at(open("models/coastal"), |at| at.stage == "checking").schedule().unwrap();
    assert_lacks(&late, &["the trial of the operating rule"]);
    assert!(late.converged && late.reliability.is_none());
}

#[test]
fn a_yield_that_is_stopped_at_once_is_cut_back_until_it_holds() {
    let scratch = small_project();
    scratch.write("plan.csv", "row,column\n1,4\n");
    let schedule = "[schedule]\nhorizon = \"steady\"\nobjective = \"yield\"\nwells = \"plan.csv\"\n\
                    max_drawdown = \"10 m\"\n";
    scratch.write("project.toml", scratch.read("project.toml") + schedule);
    let project = wellfield::open(scratch.path("project.toml")).unwrap();
    let whole = project.schedule().unwrap();
    let early = stopped_at(project, |_| true).schedule().unwrap();
    assert_lacks(&early, &["the rest of the search"]);
    assert!(early.check.largest_excess_m < 1e-4);
    assert!((0.9..1.0).contains(&(early.objective / whole.objective)), "{}", early.objective);
}

#[test]
fn every_search_for_an_allocation_keeps_a_plan_within_the_limits() {
    let in_search = |at: &Progress| at.detail == "the search";
    for solver in ["ga", "sequential", "nsga2"] {
        let mut project = stopped_at(open("models/karaj"), in_search);
        let shared = project.set("allocation.solver", solver).unwrap().allocate().unwrap();
        assert_lacks(&shared, &["the rest of the search", "trade-off curve"]);
        assert!(shared.plan.feasible && shared.plan.objective <= shared.optimum.unwrap());
    }
    let farmed = stopped_at(open("models/yamchi"), in_search).allocate().unwrap();
    assert_lacks(&farmed, &["the rest of the search"]);
    assert!(farmed.plan.feasible);

    let exact = stopped_at(open("models/karaj"), |at| at.stage == "tracing").allocate().unwrap();
    assert_lacks(&exact, &["trade-off curve"]);
    assert_near(exact.plan.objective, 0.850_804, 1e-6);
}

/// Each search would run for far longer than a second. A line of progress in its log shows that it has begun.
#[cfg(unix)]
#[test]
fn either_signal_stops_a_command_that_logs_its_progress() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let endless = "--set search.iterations=400000";
    let genetic = "--set allocation.solver=ga --set allocation.genetic.generations=1000000";
    let fine = "--set schedule.steps=1000 --set schedule.demand=x0.5";
    let points = "--observations observed-heads.csv --set aquifer.conductivity=x8 \
                  --set calibration.conductivity.pilot_points=1~km --set aquifer.cell_size=75~m";
    for (example, command, signal, awaited) in [
        ("sarakhs", format!("site {endless}"), "TERM", "best"),
        ("sarakhs", format!("compare --optimum {endless}"), "INT", "best"),
        ("sarakhs", format!("sensitivity {endless}"), "TERM", "best"),
        ("yazd", format!("allocate {genetic}"), "INT", "the search"),
        ("coastal", format!("schedule {fine}"), "TERM", ""),
        ("sarakhs", format!("calibrate {points}"), "INT", "RMS error"),
    ] {
        let scratch = Scratch::with_example(example);
        let mut command = scratch.wellfield(&format!("{command} project.toml --out out"));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.any(|line| line.starts_with("[00:") && line.contains(awaited)));
        scratch.tool("sh", &format!("-c kill~-{signal}~{}", child.id()));
        assert!(log.any(|line| line.starts_with("warning: the run was stopped early")));
        assert!(child.wait().unwrap().success());
        let result = read_json(&scratch.path("out/result.json"));
        let first = result["missing"][0].to_string();
        assert!(result["finished"] == false, "{command:?}");
        assert!(first.contains("rest of") || first.contains("the operating rule"), "{first}");
    }
}

#[test]
fn a_quiet_run_logs_nothing() {
    let site =
        "site project.toml --out out --set search.iterations=400000 --time-limit 1.5 --quiet";
    assert!(!Scratch::with_example("sarakhs").succeed(site).stderr.contains("[00:"));
}
