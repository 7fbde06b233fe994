//! The properties of an aquifer that can be fitted.

use flow::{Quantity, Stresses};
use serde::{Deserialize, Serialize};

/// A property that can be fitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it")]
pub enum Property {
    Conductivity,
    Anisotropy,
    Recharge,
    SpecificYield,
    /// The conductance of riverbeds.
    Rivers,
    /// The conductance of lake beds, which the flow model holds as general heads unless it solves for
    /// their stages.
    Lakes,
    /// The conductance of drains.
    Drains,
    /// The conductance of general heads.
    GeneralHeads,
    /// Apart from `Conductivity`, which is that in plan.
    VerticalConductivity,
    SpecificStorage,
    /// The conductivity of the beds of routed streams.
    Streams,
}

impl Property {
    /// Every property.
    pub const ALL: &'static [Self] = &[
        Self::Conductivity,
        Self::Anisotropy,
        Self::Recharge,
        Self::SpecificYield,
        Self::Rivers,
        Self::Lakes,
        Self::Drains,
        Self::GeneralHeads,
        Self::VerticalConductivity,
        Self::SpecificStorage,
        Self::Streams,
    ];

    /// Its key in a project file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Conductivity => "conductivity",
            Self::Anisotropy => "anisotropy",
            Self::Recharge => "recharge",
            Self::SpecificYield => "specific_yield",
            Self::Rivers => "rivers",
            Self::Lakes => "lakes",
            Self::Drains => "drains",
            Self::GeneralHeads => "general_heads",
            Self::VerticalConductivity => "vertical_conductivity",
            Self::SpecificStorage => "specific_storage",
            Self::Streams => "streams",
        }
    }

    /// Whether it is the conductance of a boundary.
    pub fn is_conductance(self) -> bool {
        matches!(
            self,
            Self::Rivers | Self::Lakes | Self::Drains | Self::GeneralHeads | Self::Streams
        )
    }

    /// The factor by which a starting value is commonly out: one standard deviation.
    pub fn usual_spread(self) -> f64 {
        if matches!(self, Self::Anisotropy | Self::Recharge | Self::SpecificYield) {
            2.0
        } else {
            10.0
        }
    }

    /// The most that it can physically be.
    pub fn upper_limit(self) -> f64 {
        if self == Self::SpecificYield { 1.0 } else { f64::INFINITY }
    }

    pub(crate) fn quantity(self, stresses: &Stresses) -> Quantity {
        match self {
            Self::Conductivity => Quantity::Conductivity,
            Self::Anisotropy => Quantity::Anisotropy,
            Self::Recharge => Quantity::Recharge,
            Self::SpecificYield => Quantity::SpecificYield,
            Self::Rivers => Quantity::RiverConductance,
            Self::Drains => Quantity::DrainConductance,
            Self::VerticalConductivity => Quantity::VerticalConductivity,
            Self::SpecificStorage => Quantity::SpecificStorage,
            Self::Streams => Quantity::StreambedConductivity,
            Self::Lakes if !stresses.lakes.is_empty() => Quantity::LakebedConductance,
            Self::Lakes | Self::GeneralHeads => Quantity::GeneralHeadConductance,
        }
    }
}
