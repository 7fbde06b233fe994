//! Why there is no plan.

use crate::InputError;

/// Why there is no plan.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// These limits are proved to be in conflict.
    #[error("no plan can keep {}{}", if .0.len() > 1 { "all of these: " } else { "" }, .0.join("; "))]
    Conflict(Vec<String>),
    /// The best plan found breaks these limits.
    #[error("no plan was found that keeps {}; the search does not prove that there is none", .0.join("; "))]
    NotFound(Vec<String>),
    /// The search was cut short with no plan in hand.
    #[error(
        "the search was stopped before it found a plan that keeps every limit; give it more time"
    )]
    Stopped,
    /// The request does not suit the system.
    #[error("{0}")]
    Unfit(&'static str),
    /// The programme's solver gave up.
    #[error("the programme could not be solved ({0})")]
    Numerical(String),
    /// The system or the request is not well formed.
    #[error(transparent)]
    Input(#[from] InputError),
}
