//! Why there is no schedule.

use super::plan::Binding;
use crate::InputError;

/// Why there is no schedule.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum Error {
    #[error(transparent)]
    Flow(#[from] flow::Error),
    /// With no `conflicts`, here and below, the wells' own rates stand in the way.
    #[error("at most {share} of the demand can be met")]
    #[non_exhaustive]
    DemandTooHigh { share: f64, conflicts: Vec<Binding> },
    /// The `surplus` over the demand, m3/s, is negative for a shortfall.
    #[error("the wells cannot match the demand in period {}", period + 1)]
    #[non_exhaustive]
    DemandMissed { period: usize, surplus: f64, conflicts: Vec<Binding> },
    /// Each conflict's `price` is the least amount by which that limit is broken. It is zero for one
    /// that is kept, and stands in the way of the others.
    #[error("no rates keep the limits")]
    #[non_exhaustive]
    LimitsConflict { conflicts: Vec<Binding> },
    #[error(
        "nothing limits the yield; give the wells and imports a capacity, or set a limit on heads"
    )]
    Unbounded,
    #[error("the aquifer did not settle into a repeating cycle; try `horizon = \"run\"`")]
    NoCycle,
    #[error(
        "no plan held in the full model, where wells ran dry or passed a limit; lower the demand, or tighten the limits on heads at the wells"
    )]
    NotSettled,
    #[error(
        "the work was stopped before it had an answer that held in the full model; give it more time"
    )]
    Stopped,
    #[error("the linear programme could not be solved ({0})")]
    Solver(String),
    #[error(transparent)]
    Input(#[from] InputError),
}

impl Error {
    /// Whether it says that there is no plan, and not just that none was found.
    pub(super) fn is_infeasibility(&self) -> bool {
        matches!(
            self,
            Self::DemandTooHigh { .. } | Self::DemandMissed { .. } | Self::LimitsConflict { .. }
        )
    }
}
