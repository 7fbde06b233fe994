//! A study's tasks as a Slurm job array.

use std::fs;
use std::path::Path;

use wellfield::Tasks;

use super::arguments::Cluster;
use super::failure::{Failure, Status};
use super::job_script::{element_of, job_script, quoted};

const SCRIPT: &str = "job.sh";
const LOGS: &str = "logs";
/// The most missing tasks that a message names.
const MOST_NAMED: usize = 50;

/// Does what the options ask of a cluster, and gives what to tell the user. That is nothing if every
/// task is finished, and the study can be put together.
pub fn run(cluster: &Cluster, tasks: &Tasks, folder: &Path) -> Result<Option<String>, Failure> {
    if let Some(task) = cluster.task {
        tasks.run(task)?;
        return Ok(Some(format!("{}: {}\n", done(task), tasks.labels()[task])));
    }
    let missing = tasks.missing();
    if missing.is_empty() {
        return Ok(None);
    }
    // Slurm does not make the folder for its own log.
    let logs = folder.join(LOGS);
    let script = fs::create_dir_all(&logs).and_then(|()| job_script(&logs, &missing));
    let script = script.map_err(|error| {
        Status::Failed
            .because(format_args!("cannot prepare a job in {}: {error}", folder.display()))
    })?;
    report::write_atomically(&folder.join(SCRIPT), &script).map_err(wellfield::Error::from)?;
    let submit = format!("sbatch {}", String::from_utf8_lossy(&quoted(folder.join(SCRIPT))));
    if cluster.slurm {
        return Ok(Some(format!(
            "Wrote a job array of {} task(s). Submit it with:\n  {submit}\nThen run this command \
             again with --collect in place of --slurm.\n",
            missing.len()
        )));
    }
    let named = |&task: &usize| {
        format!("\n  - task {task} ({}) {}", tasks.labels()[task], state_of(tasks, task, &logs))
    };
    Err(Status::Failed.because(format_args!(
        "{} of {} tasks are missing:{}\nThe job script now holds only these. Run them with: {submit}",
        missing.len(),
        tasks.labels().len(),
        missing.iter().take(MOST_NAMED).map(named).collect::<String>()
    )))
}

fn done(task: usize) -> String {
    format!("Task {task} is done")
}

/// Why a task is missing, as far as its log and Slurm's show.
fn state_of(tasks: &Tasks, task: usize, logs: &Path) -> String {
    if tasks.is_outdated(task) {
        return "was run by another version of wellfield, which this one does not confirm"
            .to_owned();
    }
    let log = logs.join(format!("task-{task}.log"));
    if fs::read_to_string(&log).is_ok_and(|log| log.contains(&done(task))) {
        return "was run before its input or the options were changed".to_owned();
    }
    let state = if log.exists() {
        format!("failed or is still running; see {}", log.display())
    } else {
        "has not started".to_owned()
    };
    let messages = fs::read(logs.join(format!("slurm-{}.log", element_of(task))));
    let messages = String::from_utf8_lossy(&messages.unwrap_or_default()).into_owned();
    // The shell may add a line of its own about a task that was killed.
    let of_slurm = messages.lines().rfind(|line| line.contains("error:"));
    match of_slurm.or(messages.lines().next_back()) {
        Some(message) => format!("{state}. Slurm's log says: {message}"),
        None => state,
    }
}
