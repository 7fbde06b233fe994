//! The independent pieces of a long study: run here one after another, or as a Slurm job array.
//!
//! Either way each piece is kept in the results folder under a fingerprint of its inputs, and the
//! result is put together from the kept pieces. That is why the two give the same answer.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use report::{Output, Store};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::arguments::Cluster;
use crate::failure::{Failure, Status};

const SCRIPT: &str = "job.sh";

pub struct Task {
    pub label: String,
    pub fingerprint: String,
}

pub enum Gathered<T> {
    All(Vec<T>),
    /// The work is elsewhere, or only a part was asked for. This is what to tell the user.
    Pending(String),
}

impl Cluster {
    pub fn is_asked_for(&self) -> bool {
        self.slurm || self.collect || self.task.is_some()
    }

    /// Every task's outcome, by `work` where it has not been kept.
    pub fn gather<T: Serialize + DeserializeOwned>(
        &self,
        output: &Output,
        tasks: &[Task],
        work: impl Fn(usize) -> T,
    ) -> Result<Gathered<T>, Failure> {
        let store = Store::within(output.folder());
        let outcome = |index: usize| -> Result<T, Failure> {
            if let Some(kept) = store.load(&tasks[index].fingerprint) {
                return Ok(kept);
            }
            let outcome = work(index);
            store.save(&tasks[index].fingerprint, &outcome)?;
            Ok(outcome)
        };
        if let Some(index) = self.task {
            let task = tasks.get(index).ok_or_else(|| {
                Status::BadInput.because(format_args!(
                    "there is no task {index}; they run from 0 to {}",
                    tasks.len() - 1
                ))
            })?;
            return outcome(index)
                .map(|_| Gathered::Pending(format!("Task {index} is done: {}\n", task.label)));
        }
        let missing: Vec<usize> = (0..tasks.len())
            .filter(|&index| {
                self.is_asked_for() && store.load::<T>(&tasks[index].fingerprint).is_none()
            })
            .collect();
        if missing.is_empty() {
            return (0..tasks.len()).map(outcome).collect::<Result<_, _>>().map(Gathered::All);
        }
        output.write_files([(SCRIPT, &job_script(output.folder(), &missing)?[..])])?;
        let submit = format!(
            "sbatch {}",
            String::from_utf8_lossy(&quoted(output.folder().join(SCRIPT).as_os_str()))
        );
        if self.slurm {
            let count = missing.len();
            return Ok(Gathered::Pending(format!(
                "Wrote a job array of {count} task(s). Submit it with:\n  {submit}\nThen run this command again with --collect in place of --slurm.\n"
            )));
        }
        let name = |&index: &usize| {
            let log = output.folder().join(format!("logs/task-{index}.log"));
            let state = if log.exists() {
                format!("failed or is still running; see {}", log.display())
            } else {
                "has not started".to_owned()
            };
            format!("\n  - task {index} ({}) {state}", tasks[index].label)
        };
        let names: String = missing.iter().take(50).map(name).collect();
        Err(Status::Failed.because(format_args!("{} of {} tasks are missing:{names}\nThe job script now holds only these. Run them with: {submit}", missing.len(), tasks.len())))
    }
}

fn quoted(word: &std::ffi::OsStr) -> Vec<u8> {
    shlex::bytes::try_quote(word.as_bytes()).expect("paths and arguments hold no NUL").into_owned()
}

/// Each task runs this same command line. Users' text appears only as quoted words of the shell,
/// and never in an `#SBATCH` line, which has no safe quoting.
fn job_script(folder: &Path, tasks: &[usize]) -> Result<Vec<u8>, Failure> {
    let lost = |error: std::io::Error| {
        Status::Failed.because(format_args!("cannot tell where this program runs: {error}"))
    };
    let runs = tasks.chunk_by(|a, b| a + 1 == *b).map(|run| {
        if run.len() == 1 {
            run[0].to_string()
        } else {
            format!("{}-{}", run[0], run[run.len() - 1])
        }
    });
    let arguments = std::env::args_os()
        .skip(1)
        .filter(|argument| argument != "--slurm" && argument != "--collect");
    let program = std::env::current_exe().map_err(lost)?.into_os_string();
    let mut words: Vec<_> =
        [program].into_iter().chain(arguments).map(|word| quoted(&word)).collect();
    let end_of_options = words.iter().position(|word| word == b"--").unwrap_or(words.len());
    words.insert(end_of_options, b"--task \"$SLURM_ARRAY_TASK_ID\"".to_vec());
    let logs = quoted(std::path::absolute(folder.join("logs")).map_err(lost)?.as_os_str());
    let lines = [
        format!("#!/bin/sh\n#SBATCH --job-name=wellfield\n#SBATCH --array={}\n#SBATCH --output=/dev/null", runs.collect::<Vec<_>>().join(",")).into_bytes(),
        b"# Give sbatch any other options, such as --partition, --time, --mem or --cpus-per-task.\nset -eu".to_vec(),
        [b"logs=", &logs[..], b"\nmkdir -p \"$logs\"\nexec >\"$logs/task-$SLURM_ARRAY_TASK_ID.log\" 2>&1"].concat(),
        [b"cd ", &quoted(std::env::current_dir().map_err(lost)?.as_os_str())[..]].concat(),
        b"export RAYON_NUM_THREADS=\"${SLURM_CPUS_PER_TASK:-1}\"".to_vec(),
        [b"exec ", &words.join(&b' ')[..], b"\n"].concat(),
    ];
    Ok(lines.join(&b'\n'))
}
