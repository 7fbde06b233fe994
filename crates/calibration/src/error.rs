//! Why there is no fit, or no ensemble.

use flow::Cell;

/// Why there is no fit, or no ensemble. A `position` is one in the list that was given, from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum Error {
    #[error(transparent)]
    Flow(#[from] flow::Error),
    #[error(
        "a calibration needs a time step, an observation, and a parameter with a spread above 1"
    )]
    NothingToFit,
    #[error("{what} {} is in cell {cell}, which is not part of the aquifer", position + 1)]
    #[non_exhaustive]
    Outside { what: &'static str, position: usize, cell: Cell },
    #[error("{what} is {value}, and must be {requirement}")]
    #[non_exhaustive]
    OutOfRange { what: String, value: f64, requirement: &'static str },
    #[error("the heads or their sensitivities are too large to fit; check the units")]
    Overflow,
    #[error("an ensemble of given fields needs at least one")]
    NoFields,
    #[error("field {} has {found} values for {expected} cells", position + 1)]
    #[non_exhaustive]
    FieldLength { position: usize, found: usize, expected: usize },
    #[error("the posterior is incomplete, or was made for another grid")]
    UnsuitablePosterior,
    #[error("the fit was stopped before its first run of the model had ended")]
    Stopped,
}

impl From<flow::StepError> for Error {
    fn from(failed: flow::StepError) -> Self {
        Self::Flow(failed.error)
    }
}

/// Checks that a `value` meets a requirement.
pub(crate) fn require(
    what: impl std::fmt::Display,
    value: f64,
    requirement: Requirement,
) -> Result<(), Error> {
    let (is_met, requirement) = match requirement {
        Requirement::Number => (!value.is_nan(), "a number"),
        Requirement::Finite => (value.is_finite(), "finite"),
        Requirement::Positive => (value > 0.0, "above zero"),
        Requirement::Deviation => (value >= 0.0 && value.is_finite(), "finite, and zero or more"),
        Requirement::Share => ((0.0..=1.0).contains(&value), "from 0 to 1"),
    };
    if is_met {
        Ok(())
    } else {
        Err(Error::OutOfRange { what: what.to_string(), value, requirement })
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Requirement {
    Number,
    Finite,
    Positive,
    Deviation,
    Share,
}
