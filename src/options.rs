//! How workflows run, apart from what the project file says.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};
use supply::Stage;

use crate::error::{Error, ErrorKind, Result};

/// The most threads that a project may ask for.
const MOST_THREADS: usize = 1024;

/// How far a workflow has come.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing, in a word.
    pub stage: &'static str,
    /// The share of that stage that is done, from 0 to 1. It is a guess where the end is not known.
    pub share: f64,
    /// More about it, such as the cost of the best layout so far.
    pub detail: String,
}

#[derive(Clone, Default)]
pub(crate) struct Options {
    /// In place of the project's `search.seed`.
    pub seed: Option<u64>,
    pub threads: Threads,
    pub results_folder: Option<PathBuf>,
    /// Whether a study may use the tasks that another build of the program kept.
    pub accepts_other_builds: bool,
    pub on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub should_stop: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Options {
    pub fn announce(&self, stage: &'static str, share: f64, detail: String) {
        if let Some(on_progress) = &self.on_progress {
            on_progress(Progress { stage, share, detail });
        }
    }

    /// The same, with `title` before the detail of any progress.
    pub fn titled(mut self, title: String) -> Self {
        if let Some(on_progress) = self.on_progress.take() {
            self.on_progress = Some(Arc::new(move |progress: Progress| {
                on_progress(Progress {
                    detail: format!("{title}: {}", progress.detail),
                    ..progress
                });
            }));
        }
        self
    }

    pub fn is_stopped(&self) -> bool {
        self.should_stop.as_ref().is_some_and(|should_stop| should_stop())
    }

    /// Fails if the caller wants the work to stop.
    pub fn go_on(&self) -> Result<()> {
        if self.is_stopped() { Err(Error::stopped()) } else { Ok(()) }
    }

    /// Follows the work on a schedule or an allocation, and stops it when the caller wants that.
    pub fn watch_plan(&self, stage: Stage, share: f64) -> ControlFlow<()> {
        let (name, detail) = match stage {
            Stage::TieBreak => ("planning", "the choice among equal plans"),
            Stage::Front => ("tracing", "the trade-off curve"),
            Stage::RuleTrial => ("checking", "the operating rule"),
            _ => ("planning", "the search"),
        };
        self.announce(name, share, detail.to_owned());
        if self.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// A project's own threads. By default it has none, and works in the caller's `rayon` pool.
#[derive(Clone, Default)]
pub(crate) struct Threads(Option<Arc<ThreadPool>>);

impl Threads {
    pub fn start(count: usize) -> Result<Self> {
        if !(1..=MOST_THREADS).contains(&count) {
            return Err(Error::input(format_args!(
                "ask for 1 to {MOST_THREADS} threads, not {count}"
            )));
        }
        match ThreadPoolBuilder::new().num_threads(count).build() {
            Ok(pool) => Ok(Self(Some(Arc::new(pool)))),
            Err(error) => Err(Error::new(ErrorKind::System, error).within("cannot start threads")),
        }
    }

    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}
