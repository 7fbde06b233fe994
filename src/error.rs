//! Why a workflow has no result.

use std::fmt;

use project::{InputError, InputErrors, Model};

/// A value, or the library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The project, a file that it names or an argument cannot be used.
    Input,
    /// No plan keeps every rule, or the search found none.
    Infeasible,
    /// A solver failed on sound input, as when the heads do not converge.
    Solver,
    /// The work was stopped before it had a result.
    Stopped,
    /// The folder cannot take the results: they would replace an input, say.
    Folder,
    /// A file could not be written, or a thread could not be started.
    System,
}

/// Why a workflow has no result. Its text gives the cause and, where there is one, the remedy.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    input_errors: Vec<InputError>,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each thing that is wrong in the project or its files, with its file, line and key. There
    /// are none if the error has another cause.
    pub fn input_errors(&self) -> &[InputError] {
        &self.input_errors
    }

    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), input_errors: Vec::new() }
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn stopped() -> Self {
        Self::new(ErrorKind::Stopped, "the work was stopped before it had a result")
    }

    pub(crate) fn of_flow(model: &Model, error: &flow::Error) -> Self {
        let kind = if error.is_solver_failure() { ErrorKind::Solver } else { ErrorKind::Input };
        Self::new(kind, model.explain(error))
    }

    pub(crate) fn within(self, context: impl fmt::Display) -> Self {
        Self { message: format!("{context}: {}", self.message), ..self }
    }
}

impl From<InputErrors> for Error {
    fn from(errors: InputErrors) -> Self {
        Self { input_errors: errors.all().to_vec(), ..Self::input(errors) }
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        InputErrors::from(error).into()
    }
}

impl From<report::Error> for Error {
    fn from(error: report::Error) -> Self {
        Self::new(if error.is_usage() { ErrorKind::Folder } else { ErrorKind::System }, error)
    }
}
