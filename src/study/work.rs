//! Work that falls into tasks, each of which is run or else taken from where it was kept.

use report::messages::some_of;
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::checkpoints::{Checkpoint, Stored};
use crate::engine::Job;
use crate::error::Result;

/// Two builds agree on a result if they differ by a smaller share of it.
const AGREEMENT: f64 = 1e-5;

/// Its tasks are numbered from 0.
pub(crate) trait Work: Send + Sync {
    /// The result of one task.
    type Piece: Serialize + DeserializeOwned;

    fn job(&self) -> &Job;
    fn labels(&self) -> Vec<String>;
    /// The project as the task has it. A task whose input has errors ends at once, and is not kept.
    fn open(&self, task: usize) -> Result<Job>;
    /// Changes whenever any input that decides the task's result does.
    fn fingerprint(&self, task: usize, job: &Job) -> String;
    fn solve(&self, task: usize, job: Result<Job>) -> Result<Self::Piece>;
    /// Whether a request to stop left part of the task undone.
    fn is_cut_short(&self, task: usize, piece: &Self::Piece) -> bool;
    /// Whether a spot check by this build agrees with what another one found.
    fn confirms(&self, task: usize, job: &Job, piece: &Self::Piece) -> bool;
}

/// For [`Work::confirms`].
pub(crate) fn agree(kept: f64, found: f64) -> bool {
    (kept - found).abs() <= AGREEMENT * kept.abs().max(found.abs()).max(1.0)
}

/// A task whose input has been read. Its fingerprint and its result are thus of the same files.
pub(super) struct Task<'a, W> {
    work: &'a W,
    number: usize,
    job: Result<Job>,
    checkpoint: Option<Checkpoint>,
}

impl<'a, W: Work> Task<'a, W> {
    pub fn open(work: &'a W, number: usize) -> Self {
        let (job, folder) = (work.open(number), work.job().options.results_folder.as_ref());
        let checkpoint = (folder.zip(job.as_ref().ok()))
            .map(|(folder, job)| Checkpoint::new(folder, &work.fingerprint(number, job)));
        Self { work, number, job, checkpoint }
    }

    pub fn is_missing(&self) -> bool {
        self.checkpoint.is_some() && self.kept().is_none()
    }

    pub fn is_of_another_build(&self) -> bool {
        let stored = self.checkpoint.as_ref().and_then(Checkpoint::load::<IgnoredAny>);
        stored.is_some_and(|stored| !stored.is_of_this_build())
    }

    /// The result that was kept, if it may be used.
    fn kept(&self) -> Option<Stored<W::Piece>> {
        let (stored, job) = (self.checkpoint.as_ref()?.load()?, self.job.as_ref().ok()?);
        let may_be_used = stored.is_of_this_build()
            || (job.options.accepts_other_builds
                && self.work.confirms(self.number, job, &stored.content));
        may_be_used.then_some(stored)
    }

    pub fn run(self) -> Result<W::Piece> {
        let piece = self.work.solve(self.number, self.job)?;
        // It must not pass for a finished task when the study is taken up again.
        if let Some(checkpoint) = self.checkpoint
            && !self.work.is_cut_short(self.number, &piece)
        {
            checkpoint.save(&piece)?;
        }
        Ok(piece)
    }
}

/// The results of some work.
pub(crate) struct Gathered<T> {
    /// By task. One that was not begun before a request to stop has none.
    pub pieces: Vec<Option<T>>,
    /// That another build made some of them.
    pub warning: Option<String>,
}

/// Runs each task that is not kept, until the work is stopped.
pub(crate) fn gather<W: Work>(work: &W) -> Result<Gathered<W::Piece>> {
    let (options, labels) = (&work.job().options, work.labels());
    let mut unclaimed = options.results_folder.as_deref().map_or(0, Checkpoint::count);
    let (mut pieces, mut of_other_builds) = (Vec::new(), Vec::new());
    for (number, label) in labels.iter().enumerate() {
        // Reading a task's input takes time, which a stopped study spends only to find what was kept.
        if unclaimed == 0 && options.is_stopped() {
            break;
        }
        let task = Task::open(work, number);
        pieces.push(match task.kept() {
            Some(stored) => {
                unclaimed = unclaimed.saturating_sub(1);
                of_other_builds.extend((!stored.is_of_this_build()).then(|| label.clone()));
                Some(stored.content)
            }
            None if options.is_stopped() => None,
            None => Some(task.run()?),
        });
    }
    pieces.resize_with(labels.len(), || None);
    let warning = (!of_other_builds.is_empty()).then(|| {
        format!(
            "another version of wellfield ran {}, and this one may find otherwise; to run them \
             again, leave out --collect, or give --slurm in its place",
            some_of(&of_other_builds, labels.len(), "task")
        )
    });
    Ok(Gathered { pieces, warning })
}
