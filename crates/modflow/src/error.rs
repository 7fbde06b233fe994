//! Why a model cannot be read or written.

use std::fmt;
use std::path::{Path, PathBuf};

/// What is wrong with a model, and where.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}: {problem}", self.place())]
#[non_exhaustive]
pub struct Error {
    /// The file.
    pub file: PathBuf,
    /// The line, from 1, if the error has one.
    pub line: Option<usize>,
    pub(crate) problem: Problem,
}

impl Error {
    /// An error in a file as a whole.
    pub(crate) fn in_file(file: &Path, problem: Problem) -> Self {
        Self { file: file.to_owned(), line: None, problem }
    }

    /// Names them all, at the place of the first. `None` if there are none.
    pub(crate) fn of_obstacles(obstacles: &[Obstacle]) -> Option<Self> {
        let Obstacle { file, line, what } = obstacles.first()?;
        let others = obstacles[1..].iter().map(Obstacle::to_string);
        let problem = Problem::Unsupported([what.clone()].into_iter().chain(others).collect());
        Some(Self { file: file.clone(), line: *line, problem })
    }

    /// The file and line.
    pub fn place(&self) -> String {
        format!(
            "{}{}",
            self.file.display(),
            self.line.map_or(String::new(), |line| format!(", line {line}"))
        )
    }

    /// The cause and the remedy.
    pub fn message(&self) -> String {
        self.problem.to_string()
    }
}

/// Something in a model that would change its heads, and is not simulated.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Obstacle {
    pub(crate) file: PathBuf,
    pub(crate) line: Option<usize>,
    pub(crate) what: String,
}

impl Obstacle {
    pub(crate) fn in_file(file: &Path, what: impl ToString) -> Self {
        Self { file: file.to_owned(), line: None, what: what.to_string() }
    }

    /// What it is, such as "the package UZF".
    pub fn name(&self) -> &str {
        &self.what
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.file_name().unwrap_or_default().display();
        let line = self.line.map_or(String::new(), |line| format!(", line {line}"));
        write!(formatter, "{} ({file}{line})", self.what)
    }
}

/// A part of a model that an export cannot hold. Leaving it out would change the heads.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{what} cannot be written as a MODFLOW 6 model")]
pub struct ExportError {
    pub(crate) what: String,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Problem {
    #[error(
        "{} would change the heads, and is not supported{}. To go on, run the model in MODFLOW and \
         give the heads that it saved as `aquifer.anchor` in a project file: the baseline is then \
         MODFLOW's, and only the response to new wells is approximate",
        .0[0], if .0.len() > 1 { format!("; nor is {}", .0[1..].join(", nor ")) } else { String::new() }
    )]
    Unsupported(Vec<String>),
    #[error("{0} cannot be read; have MODFLOW or FloPy write the model as text")]
    UnreadableForm(&'static str),
    #[error("{0}")]
    Invalid(String),
    #[error("expected {expected}, but found {}", found.as_ref().map_or("nothing more".to_owned(), |word| format!("\"{word}\"")))]
    Expected { expected: &'static str, found: Option<String> },
    #[error("{0} is missing; add it")]
    Missing(String),
    #[error("{name} cannot be read ({cause}); paths are relative to the folder of the name file")]
    Unreadable { name: String, cause: String },
    #[error("there are {found} {what}, and the limit is {limit}")]
    TooLarge { what: &'static str, found: u64, limit: u64 },
    #[error("the array ends after {found} of its {needed} values")]
    ShortArray { found: usize, needed: usize },
    #[error("{0} is {1}; correct it, or remove the line")]
    BadCell(String, &'static str),
    #[error("the time series {name} does not cover the time from {from} to {to}; extend it")]
    Uncovered { name: String, from: f64, to: f64 },
}
