//! When the tasks that a study has kept are used again, and how they are shared out on a cluster.

use std::io::{Read, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::*;

/// Changes every kept task.
fn rewrite(scratch: &Scratch, change: impl Fn(&mut Value)) {
    for file in std::fs::read_dir(scratch.path("out/finished")).unwrap().flatten() {
        let mut stored = read_json(&file.path());
        change(&mut stored);
        std::fs::write(file.path(), stored.to_string()).unwrap();
    }
}

#[test]
fn what_another_build_kept_is_run_again_and_collected_only_if_it_holds() {
    for (fixture, study, figure) in [
        (
            "format-1",
            "sensitivity project.toml --vary supply.demand=x2",
            "/content/solved/cost/total",
        ),
        (
            "format-1",
            "sensitivity project.toml --vary allocation.imports.canal.supply=x0.5",
            "/content/solved/objective",
        ),
        ("uncertain", "compare project.toml", "/content/0/0/1"),
    ] {
        let scratch = Scratch::with_copy_of(&repository("fixtures").join(fixture));
        let right = scratch.result(study);
        assert_eq!(scratch.result(&format!("{study} --collect")), right);

        rewrite(&scratch, |stored| stored["build"] = json!("0.0.9+0"));
        let collected = scratch.result(&format!("{study} --collect"));
        assert!(
            collected["warnings"].to_string().contains("another version of wellfield ran 2 of 2")
        );
        assert!(scratch.succeed(&format!("{study} --out out --slurm")).stdout.contains("2 task"));

        // As if that build had a fault, which has since been fixed.
        rewrite(&scratch, |stored| *stored.pointer_mut(figure).unwrap() = json!(12.5));
        scratch.refuses(
            &format!("{study} --out out --collect"),
            1,
            &["2 of 2 tasks are missing", "does not confirm"],
        );
        assert_eq!(scratch.result(study), right);
    }
}

#[test]
fn an_edit_that_is_still_in_a_geopackage_s_journal_outdates_a_case() {
    let scratch = small_siting_project();
    scratch.write("w.csv", "x,y,rate\n500250,4000150,10\n");
    let read = "-a_srs EPSG:32640 -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y";
    scratch.tool("ogr2ogr", &format!("{read} -lco SPATIAL_INDEX=NO w.gpkg w.csv"));
    let study = "sensitivity project.toml --vary supply.demand=x1 \
                 --set aquifer.wells={file=\"w.gpkg\",units={rate=\"m3/d\"}}";
    // While an editor has the file open, its changes stay in the journal.
    let script = "import sqlite3, sys\nc = sqlite3.connect('w.gpkg')\n\
                  c.execute('pragma journal_mode=wal')\nfor rate in sys.stdin:\n    \
                  c.execute('update w set rate = ' + rate); c.commit(); print(flush=True)";
    let mut editor = scratch.command("python3", "-c");
    let mut editor =
        editor.arg(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let [(file, cost), (same_file, new_cost)] = [20, 900].map(|rate| {
        writeln!(editor.stdin.as_mut().unwrap(), "{rate}").unwrap();
        editor.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let cost = total(&scratch.result(study)["base"]);
        (std::fs::read(scratch.path("w.gpkg")).unwrap(), cost)
    });
    assert!(editor.wait().unwrap().success());
    assert!(file == same_file && new_cost > cost, "{cost} {new_cost}");
}

#[cfg(unix)]
#[test]
fn a_study_of_over_a_thousand_tasks_fits_the_default_array() {
    let scratch = Scratch::new();
    scratch.write(
        "project.toml",
        r#"format = 1
        [allocation]
        steps = 1
        imports = [{ name = "canal", supply = "3 MCM" }]
        demands = [{ name = "town", volume = "5 MCM" }]
        links = [{ from = "canal", to = "town" }]"#,
    );
    let factors = (1..=32).map(|factor| format!("x{factor}")).collect::<Vec<_>>().join(",");
    let study = format!(
        "sensitivity project.toml --out out --grid --vary \
         allocation.imports.canal.supply={factors} allocation.demands.town.volume={factors}"
    );
    assert!(scratch.succeed(&format!("{study} --slurm")).stdout.contains("1025 task"));
    let script = scratch.read("out/job.sh");
    assert!(script.contains("--array=0-999\n") && script.contains("/out/logs/slurm-%a.log"));

    for element in ["24", "25"] {
        let mut job = scratch.command("sh", "out/job.sh");
        assert!(job.env("SLURM_ARRAY_TASK_ID", element).status().unwrap().success());
    }
    assert!(scratch.read("out/logs/task-1024.log").contains("Task 1024 is done"));
    scratch.refuses(&format!("{study} --collect"), 1, &["1022 of 1025 tasks"]);
    assert!(scratch.read("out/job.sh").contains("--array=0-23,26-999\n"));
    scratch.edit("project.toml", "3 MCM", "4 MCM");
    scratch.refuses(
        &format!("{study} --collect"),
        1,
        &["1025 of 1025", "was run before its input"],
    );
}
