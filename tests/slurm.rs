//! Job arrays on a real Slurm cluster, such as the one that `scripts/slurm.sh` starts.

#![cfg(unix)]

mod support;

use std::time::Duration;

use support::*;

/// A folder name that would do harm in a script that did not quote it.
const OUT: &str = "it's~$(touch~harm)~%j";

fn wait_until(mut is_so: impl FnMut() -> bool) {
    let came_true = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(50));
        is_so()
    });
    assert!(came_true, "the cluster did not get on");
}

fn submit(scratch: &Scratch) -> String {
    scratch.tool("sbatch", &format!("--parsable {OUT}/job.sh")).trim().to_owned()
}

fn await_end(scratch: &Scratch, job: &str) {
    wait_until(|| scratch.tool("squeue", &format!("--noheader --jobs {job}")).is_empty());
}

#[test]
fn a_sensitivity_study_is_the_same_after_a_task_is_killed() {
    let scratch = Scratch::with_example("sarakhs");
    let study =
        "sensitivity project.toml --vary aquifer.conductivity=x0.5,x1.5 wells.max_rate=20~L/s";
    scratch.succeed(&format!("{study} --out {OUT} --slurm"));
    scratch.refuses(
        &format!("{study} --out {OUT} --collect"),
        1,
        &["4 of 4 tasks", "has not started"],
    );

    let (job, folder) = (submit(&scratch), OUT.replace('~', " "));
    wait_until(|| scratch.path(&folder).join("logs/task-1.log").exists());
    scratch.tool("scancel", &format!("--signal=KILL --full {job}_1"));
    await_end(&scratch, &job);
    scratch.refuses(
        &format!("{study} --out {OUT} --collect"),
        1,
        &["1 of 4 tasks", "task 1 (aquifer.conductivity=x0.5) failed"],
    );
    assert!(scratch.read(&format!("{folder}/job.sh")).contains("--array=1\n"));
    await_end(&scratch, &submit(&scratch));

    scratch.succeed(&format!("{study} --out {OUT} --collect"));
    assert_eq!(read_json(&scratch.path(&folder).join("result.json")), scratch.result(study));
    assert!(!scratch.path("harm").exists());
}

#[test]
fn slurm_takes_a_large_study_and_its_reason_for_ending_a_task_is_kept() {
    let scratch = Scratch::with_example("yazd");
    let values = (1..=32).map(|value| value.to_string()).collect::<Vec<_>>().join(",");
    let study = format!(
        "sensitivity project.toml --out {OUT} --set allocation.solver=ga \
         --set allocation.genetic.generations=1000000 \
         --grid --vary allocation.demands.users.weight={values} search.seed={values}"
    );
    scratch.succeed(&format!("{study} --slurm"));
    let (job, logs) = (submit(&scratch), scratch.path(&OUT.replace('~', " ")).join("logs"));
    let log = || std::fs::read_to_string(logs.join("task-0.log")).unwrap_or_default();
    wait_until(|| log().contains("case 1 of 1025"));
    scratch.tool("scancel", &job);
    await_end(&scratch, &job);
    assert!(log().contains("task 0 was stopped") && !logs.join("task-1000.log").exists());
    scratch.refuses(&format!("{study} --collect"), 1, &["1025 of 1025 tasks", "CANCELLED AT"]);
}

#[test]
fn an_ensemble_comparison_is_the_same_as_here() {
    let scratch = Scratch::with_example("stressed");
    let comparison = "compare project.toml --set uncertainty={log_deviation=0.5,correlation_length=\"3~km\",checks=60}";
    scratch.succeed(&format!("{comparison} --out {OUT} --slurm"));
    await_end(&scratch, &submit(&scratch));
    scratch.succeed(&format!("{comparison} --out {OUT} --collect"));
    assert_eq!(
        read_json(&scratch.path(&OUT.replace('~', " ")).join("result.json")),
        scratch.result(comparison)
    );
}
