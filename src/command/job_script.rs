//! The script of a Slurm job array.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io;
use std::path::Path;

/// Slurm's default `MaxArraySize` allows no more. A larger study has several tasks to an element.
const MOST_ELEMENTS: usize = 1000;

/// The element of the array that runs a task.
pub fn element_of(task: usize) -> usize {
    task % MOST_ELEMENTS
}

/// As one word of the shell. The bytes are a path's own on Unix, and UTF-8 elsewhere.
pub fn quoted(word: impl AsRef<OsStr>) -> Vec<u8> {
    let quoted = shlex::bytes::try_quote(word.as_ref().as_encoded_bytes());
    quoted.expect("paths and arguments hold no NUL").into_owned()
}

/// The script that runs the `missing` tasks, and writes into the folder `logs`. An element passes over
/// those of its tasks that are finished, and goes on after one that fails.
pub fn job_script(logs: &Path, missing: &[usize]) -> io::Result<Vec<u8>> {
    let logs = std::path::absolute(logs)?;
    let heading = format!(
        "#!/bin/sh\n#SBATCH --job-name=wellfield\n#SBATCH --array={}\n{}\
         # Give sbatch any other options, such as --partition, --time, --mem or --cpus-per-task.\n\
         set -eu\nexport RAYON_NUM_THREADS=\"${{SLURM_CPUS_PER_TASK:-1}}\"\nlogs=",
        array(missing),
        output_directive(&logs).unwrap_or_default()
    );
    // With a trap, the shell waits for its task to stop before it ends.
    let each_task = format!(
        "\ntrap 'exit 143' TERM\nstatus=0\ntask=$SLURM_ARRAY_TASK_ID\nwhile [ \"$task\" -le {} ]; do\n    ",
        missing.last().unwrap_or(&0)
    );
    let ending = format!(
        " >\"$logs/task-$task.log\" 2>&1 || status=$?\n    task=$((task + {MOST_ELEMENTS}))\ndone\n\
         exit \"$status\"\n"
    );
    let parts: [&[u8]; 7] = [
        heading.as_bytes(),
        &quoted(logs),
        b"\nmkdir -p \"$logs\"\ncd ",
        &quoted(std::env::current_dir()?),
        each_task.as_bytes(),
        &task_command()?,
        ending.as_bytes(),
    ];
    Ok(parts.concat())
}

/// Sends Slurm's own messages, such as that of a time limit, to the logs. An `#SBATCH` line cannot
/// quote every path; without one, Slurm writes them where the job is submitted.
fn output_directive(logs: &Path) -> Option<String> {
    let is_unquotable = |letter: char| letter.is_control() || matches!(letter, '"' | '\\');
    let logs = logs.to_str().filter(|logs| !logs.contains(is_unquotable))?;
    Some(format!("#SBATCH --output=\"{}/slurm-%a.log\"\n", logs.replace('%', "%%")))
}

/// The elements that run these tasks, as `--array` takes them: `0-3,7`.
fn array(tasks: &[usize]) -> String {
    let elements = Vec::from_iter(tasks.iter().copied().map(element_of).collect::<BTreeSet<_>>());
    let runs = elements.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// This run's command line, for one task.
fn task_command() -> io::Result<Vec<u8>> {
    let arguments = std::env::args_os().skip(1);
    let arguments = arguments.filter(|argument| argument != "--slurm" && argument != "--collect");
    let mut words = vec![quoted(std::env::current_exe()?)];
    words.extend(arguments.map(quoted));
    let end_of_options = words.iter().position(|word| word == b"--").unwrap_or(words.len());
    words.insert(end_of_options, b"--task \"$task\"".to_vec());
    Ok(words.join(&b' '))
}
