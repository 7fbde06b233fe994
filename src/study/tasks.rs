//! The independent pieces of a long study, which may run here or in other processes.

use std::fmt;

use super::work::{Task, Work};
use crate::error::{Error, ErrorKind, Result};

/// [`Work`] of any kind.
trait Resumable: Send + Sync {
    fn is_finished(&self, task: usize) -> bool;
    fn is_outdated(&self, task: usize) -> bool;
    fn finish(&self, task: usize) -> Result<()>;
}

impl<W: Work> Resumable for W {
    fn is_finished(&self, task: usize) -> bool {
        self.job().options.threads.run(|| !Task::open(self, task).is_missing())
    }

    fn is_outdated(&self, task: usize) -> bool {
        self.job().options.threads.run(|| Task::open(self, task).is_of_another_build())
    }

    fn finish(&self, task: usize) -> Result<()> {
        self.job().options.threads.run(|| {
            let opened = Task::open(self, task);
            if opened.is_missing() {
                self.job().options.go_on()?;
                if self.is_cut_short(task, &opened.run()?) {
                    let message = format!("task {task} was stopped, and must be run again");
                    return Err(Error::new(ErrorKind::Stopped, message));
                }
            }
            Ok(())
        })
    }
}

/// The tasks of a study, for sharing among processes or machines.
///
/// Each finished task is kept in the [results folder](crate::Project::set_results_folder), under a
/// fingerprint of its input. The study itself then runs only those that are missing, and gives
/// the answer that it would have given alone. A task that another build of the library kept is
/// missing, [unless it is accepted](crate::Project::accept_tasks_of_other_builds).
///
/// ```
/// # let scratch = tempfile::tempdir().unwrap();
/// # let folder = scratch.path();
/// let mut project = wellfield::open("models/yazd")?;
/// project.set_results_folder(folder);
/// let design = wellfield::Design::new().vary("allocation.demands.users.volume", "x0.8,x0.9");
/// let tasks = project.sensitivity_tasks(&design)?;
/// tasks.run(1)?;
/// assert_eq!(tasks.missing(), [0, 2]);
/// project.sensitivity(&design)?;
/// assert!(tasks.missing().is_empty());
/// # Ok::<(), wellfield::Error>(())
/// ```
pub struct Tasks {
    labels: Vec<String>,
    work: Box<dyn Resumable>,
}

impl Tasks {
    pub(crate) fn new(work: impl Work + 'static) -> Result<Self> {
        if work.job().options.results_folder.is_none() {
            return Err(Error::input(
                "tasks are kept in a folder; name it with `set_results_folder`",
            ));
        }
        Ok(Self { labels: work.labels(), work: Box::new(work) })
    }

    /// What each task is, in a few words. A task's number is its position here.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The numbers of the tasks that are still to be run.
    pub fn missing(&self) -> Vec<usize> {
        (0..self.labels.len()).filter(|&task| !self.work.is_finished(task)).collect()
    }

    /// Whether what is kept of a task is from another build of the library.
    pub fn is_outdated(&self, task: usize) -> bool {
        task < self.labels.len() && self.work.is_outdated(task)
    }

    /// Runs one task and keeps its result, unless that has been done.
    pub fn run(&self, task: usize) -> Result<()> {
        if task >= self.labels.len() {
            let last = self.labels.len().saturating_sub(1);
            return Err(Error::input(format_args!(
                "there is no task {task}; they run from 0 to {last}"
            )));
        }
        self.work.finish(task)
    }
}

impl fmt::Debug for Tasks {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Tasks").field("labels", &self.labels).finish_non_exhaustive()
    }
}
