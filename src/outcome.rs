//! A workflow's result, with what is needed to show it and to write it.

use std::fmt;
use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use project::Provenance;
use report::{Output, Run};

use crate::error::Result;
use crate::options::Threads;

/// The files that a workflow writes.
#[derive(Clone, Copy)]
pub(crate) struct Files {
    pub names: &'static [&'static str],
    /// One of them that people write too, and the heading that marks it as ours.
    pub marked: Option<(&'static str, &'static str)>,
}

impl Files {
    pub const fn named(names: &'static [&'static str]) -> Self {
        Self { names, marked: None }
    }

    /// Fails unless `folder` can take the files without harm to the `inputs`.
    pub fn open(self, folder: &Path, inputs: &Provenance) -> Result<Output> {
        let output = Output::new(folder, inputs, self.names)?;
        if let Some((name, heading)) = self.marked {
            output.require_own(name, heading)?;
        }
        Ok(output)
    }
}

pub(crate) type Writer<T> = Arc<dyn Fn(&T, &Output, &Run) -> Result<()> + Send + Sync>;

/// What a workflow found. It dereferences to the result, so the result's fields are its own.
///
/// It stays as it is when its project is changed or dropped.
#[derive(Clone)]
pub struct Outcome<T> {
    pub(crate) result: T,
    pub(crate) summary: String,
    pub(crate) run: Run,
    pub(crate) inputs: Provenance,
    pub(crate) threads: Threads,
    pub(crate) files: Files,
    pub(crate) writer: Writer<T>,
}

impl<T> Outcome<T> {
    /// The result alone.
    pub fn into_result(self) -> T {
        self.result
    }

    /// What may be a mistake in the input, and what is doubtful in the result.
    pub fn warnings(&self) -> &[String] {
        self.run.warnings()
    }

    /// The parts that the result lacks because the work was cut short. A whole result has none.
    pub fn missing(&self) -> &[String] {
        self.run.missing()
    }

    /// The text that the command prints: the project's name, a few sentences and a table.
    pub fn summary(&self) -> String {
        let caveat = self.run.caveat().map_or(String::new(), |caveat| caveat + "\n");
        let fit = self.run.fit_statement().map_or(String::new(), |fit| format!("\n{fit}\n"));
        format!("{}\n{caveat}{}{fit}", self.run.name(), self.summary)
    }
}

impl<T: Sync> Outcome<T> {
    /// Writes the command's files into `folder`, which is made if need be. They appear together or
    /// not at all, and replace no input.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let output = self.files.open(folder.as_ref(), &self.inputs)?;
        self.threads.run(|| (self.writer)(&self.result, &output, &self.run))
    }
}

impl<T> Deref for Outcome<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

impl<T: fmt::Debug> fmt::Debug for Outcome<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Outcome");
        fields.field("result", &self.result).field("warnings", &self.warnings());
        fields.finish_non_exhaustive()
    }
}
