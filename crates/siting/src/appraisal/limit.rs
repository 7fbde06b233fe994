//! The limits that can hold a well back.

use super::breach::Rule;

/// A limit that holds a well back.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// It pumps the most that a well may.
    MaxRate,
    /// It pumps the least.
    MinRate,
    /// Its level has fallen as far as it may.
    Drawdown,
    /// Its yield is about to fade.
    Yield,
    /// Another well of the layout is as near as one may be.
    Spacing,
    /// Someone else's well is drawn down as far as it may be.
    NeighbourDrawdown,
    /// Rivers and springs give all that they may.
    Depletion,
    /// It is pumped down to its lowest level.
    Level,
    /// A stream loses all that it may.
    StreamDepletion,
    /// The flow at a gauge is as low as it may be.
    GaugeFlow,
    /// A lake has fallen as far as it may.
    LakeLevel,
}

impl Limit {
    /// The limit's name in result files.
    pub fn name(self) -> &'static str {
        match self {
            Self::MaxRate => "max_rate",
            Self::MinRate => "min_rate",
            Self::Drawdown => Rule::Drawdown.name(),
            Self::Yield => Rule::Yield.name(),
            Self::Spacing => Rule::Spacing.name(),
            Self::NeighbourDrawdown => Rule::NeighbourDrawdown.name(),
            Self::Depletion => Rule::Depletion.name(),
            Self::Level => Rule::Level.name(),
            Self::StreamDepletion => Rule::StreamDepletion.name(),
            Self::GaugeFlow => Rule::GaugeFlow.name(),
            Self::LakeLevel => Rule::LakeLevel.name(),
        }
    }
}
