//! Running the cases of a sensitivity study, one to a task.

use std::collections::BTreeSet;
use std::sync::Arc;

use project::{InputError, Project, Provenance, Setting};
use report::results::Ending;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::design::Case;
use super::work::{Gathered, Work, gather};
use crate::engine::{Job, Loaded};
use crate::error::{Error, ErrorKind, Result};

/// What is done in each case.
pub(crate) struct Solver<T> {
    /// One project can be studied in two ways. This keeps their stored tasks apart.
    pub kind: &'static str,
    pub solve: fn(&Job) -> Result<T>,
    /// Whether a result's work ran to its end.
    pub is_finished: fn(&T) -> bool,
    /// A spot check of a result that another build found, in far less time than a search. `None` is
    /// its verdict that the case is infeasible.
    pub confirms: fn(&Job, Option<&T>) -> Result<bool>,
}

pub(crate) struct Cases<T> {
    base: Job,
    pub all: Vec<Case>,
    /// The files that any case reads.
    pub inputs: Provenance,
    solver: Solver<T>,
}

impl<T> Cases<T> {
    /// Fails at once on a key or value that is mistyped. A value that only clashes with the rest
    /// of the project makes a case that is unsolvable.
    pub fn new(base: Job, all: Vec<Case>, solver: Solver<T>) -> Result<Self> {
        let mut inputs = base.inputs.clone();
        let settings = all.iter().flat_map(|case| &case.varied);
        let mut seen = BTreeSet::new();
        for setting in settings {
            base.options.go_on()?;
            let document = base.loaded.document.with(std::slice::from_ref(setting))?;
            // Each task of a cluster comes here, and one factor names the same files as another.
            if !seen.insert((&setting.key, setting.factor().is_none().then_some(&setting.value))) {
                continue;
            }
            match Project::read(&document) {
                Ok(project) => inputs.inputs.extend(project.record.inputs),
                Err(errors) => {
                    if let Some(error) =
                        errors.all().iter().find(|error| is_mistyped(setting, error))
                    {
                        return Err(
                            Error::from(error.clone()).within(format_args!("--vary {setting}"))
                        );
                    }
                }
            }
        }
        Ok(Self { base, all, inputs, solver })
    }
}

impl<T: Serialize + DeserializeOwned> Cases<T> {
    /// How each case ended, and any warning about those that were kept. Fails if the study is
    /// stopped before any has an answer.
    pub fn gather(&self) -> Result<(Vec<Ending<T>>, Option<String>)> {
        let Gathered { pieces, warning } = gather(self)?;
        let endings: Vec<_> =
            pieces.into_iter().map(|ending| ending.unwrap_or(Ending::Stopped)).collect();
        if endings.iter().all(|ending| matches!(ending, Ending::Stopped)) {
            return Err(Error::stopped());
        }
        Ok((endings, warning))
    }
}

fn is_mistyped(setting: &Setting, error: &InputError) -> bool {
    error.is_unknown_key() || (error.key() == Some(&setting.key) && setting.factor().is_none())
}

impl<T: Serialize + DeserializeOwned> Work for Cases<T> {
    type Piece = Ending<T>;

    fn job(&self) -> &Job {
        &self.base
    }

    fn labels(&self) -> Vec<String> {
        let label = |case: &Case| match &case.varied[..] {
            [] => "base".to_owned(),
            varied => varied.iter().map(Setting::to_string).collect::<Vec<_>>().join(", "),
        };
        self.all.iter().map(label).collect()
    }

    fn open(&self, index: usize) -> Result<Job> {
        let Case { varied, shared, .. } = &self.all[index];
        let document = self.base.loaded.document.with(&[&shared[..], varied].concat())?;
        let mut options =
            self.base.options.clone().titled(format!("case {} of {}", index + 1, self.all.len()));
        if varied.iter().any(|setting| setting.key == "search.seed") {
            options.seed = None;
        }
        Ok(Job::new(Arc::new(Loaded::read(document)?), options))
    }

    fn fingerprint(&self, _task: usize, job: &Job) -> String {
        job.fingerprint(self.solver.kind)
    }

    /// A search that its own time limit ends has done what the project asks, and so is `Solved`.
    fn solve(&self, _task: usize, job: Result<Job>) -> Result<Ending<T>> {
        let solved = job.and_then(|job| (self.solver.solve)(&job));
        let is_stopped = self.base.options.is_stopped();
        Ok(match solved {
            Ok(result) if is_stopped && !(self.solver.is_finished)(&result) => {
                Ending::Unfinished(result)
            }
            Ok(result) => Ending::Solved(result),
            Err(_) if is_stopped => Ending::Stopped,
            Err(error) if error.kind() == ErrorKind::Infeasible => {
                Ending::Infeasible(error.to_string())
            }
            Err(error) => Ending::Unsolvable(error.to_string()),
        })
    }

    fn is_cut_short(&self, _task: usize, ending: &Ending<T>) -> bool {
        matches!(ending, Ending::Unfinished(_) | Ending::Stopped)
    }

    /// A case that failed is tried again.
    fn confirms(&self, _task: usize, job: &Job, ending: &Ending<T>) -> bool {
        matches!(ending, Ending::Solved(_) | Ending::Infeasible(_))
            && (self.solver.confirms)(job, ending.result()).unwrap_or(false)
    }
}
