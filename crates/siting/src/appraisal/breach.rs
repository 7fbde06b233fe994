//! The rules by name, and where a layout breaks one.

use crate::problem::Exclusion;

/// A rule that a layout can break.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Rule {
    /// The asked rates add up to the demand.
    Demand,
    /// Each rate is within its limits.
    Rate,
    /// No well is on a barred cell.
    Site,
    /// No two wells are too near.
    Spacing,
    /// No well's level falls too far.
    Drawdown,
    /// Each well delivers its whole rate.
    Yield,
    /// There are as many wells as asked for.
    Count,
    /// No well's water is too salty.
    Quality,
    /// Nobody else's well is drawn down too far.
    NeighbourDrawdown,
    /// Not too much is drawn from rivers and springs.
    Depletion,
    /// No well is pumped below its lowest level.
    Level,
    /// No stream loses more than its own limit.
    StreamDepletion,
    /// The flow at each gauge stays high enough.
    GaugeFlow,
    /// No lake falls too far.
    LakeLevel,
}

impl Rule {
    /// The rule's name in result files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Demand => "demand",
            Self::Rate => "rate",
            Self::Site => "site",
            Self::Spacing => "spacing",
            Self::Drawdown => "drawdown",
            Self::Yield => "yield",
            Self::Count => "count",
            Self::Quality => "tds",
            Self::NeighbourDrawdown => "neighbour_drawdown",
            Self::Depletion => "depletion",
            Self::Level => "level",
            Self::StreamDepletion => "stream_depletion",
            Self::GaugeFlow => "gauge_flow",
            Self::LakeLevel => "lake_level",
        }
    }

    /// Whether a well that breaks the rule on its own also breaks it at every higher rate, and in
    /// every company. The bound takes a site's capacity from such rules alone.
    pub(crate) fn worsens_with_pumping(self) -> bool {
        match self {
            Self::Drawdown
            | Self::Level
            | Self::Yield
            | Self::NeighbourDrawdown
            | Self::Depletion
            | Self::LakeLevel => true,
            // A stream that loses all its water upstream has less to lose here, or to be diverted.
            Self::StreamDepletion
            | Self::GaugeFlow
            | Self::Demand
            | Self::Rate
            | Self::Site
            | Self::Spacing
            | Self::Count
            | Self::Quality => false,
        }
    }
}

/// One place where a rule is broken.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Breach {
    /// The rule.
    pub rule: Rule,
    /// The well that breaks it, by its position in the layout, unless the whole layout does.
    pub well: Option<usize>,
    /// What the layout has, in the rule's SI unit.
    pub found: f64,
    /// What the rule asks for.
    pub limit: f64,
    /// For [`Rule::Site`], what is wrong with the site.
    pub bar: Option<Exclusion>,
    /// The position of the problem's monitor that has fallen too far, if one has.
    pub monitor: Option<usize>,
}

impl Breach {
    pub(crate) fn of(rule: Rule, well: Option<usize>, found: f64, limit: f64) -> Self {
        Self { rule, well, found, limit, bar: None, monitor: None }
    }

    /// How badly the rule is broken, from just above 0 to 1, whatever its unit.
    pub(crate) fn severity(&self) -> f64 {
        ((self.found - self.limit).abs() / self.found.abs().max(self.limit.abs())).clamp(1e-12, 1.0)
    }
}
