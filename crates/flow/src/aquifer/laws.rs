//! The choices of how cells conduct, dry and come back.

use crate::Cell;

/// How cells that have dropped out come back (`REWET`).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Rewetting {
    /// How high above each cell's bottom a neighbour's head must stand (`WETDRY`). With a negative
    /// value only the cells over and under it count, and with 0 it stays out.
    pub thresholds: Vec<f64>,
    /// The share of the way from its bottom to that head at which a cell starts (`WETFCT`).
    pub factor: f64,
    /// Whether that is the way to its threshold instead (`IHDWET`).
    pub starts_from_threshold: bool,
    /// Cells come back in every so many iterations (`IWETIT`).
    pub interval: usize,
    /// Whether a cell is wetted neither from above, nor by a fixed head, nor by one that has just come
    /// back, as before MODFLOW 6.
    pub is_from_solved_heads: bool,
}

impl Rewetting {
    /// In every iteration, at the neighbour's head.
    pub fn new(thresholds: Vec<f64>) -> Self {
        Self {
            thresholds,
            factor: 1.0,
            starts_from_threshold: false,
            interval: 1,
            is_from_solved_heads: false,
        }
    }
}

/// How water passes between layers. By default it is through the full thickness of both cells,
/// whatever their heads. As in MODFLOW, the options go only with [`Weighting::Both`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct VerticalFlow {
    /// Only the saturated part of the upper cell resists the flow (`VARIABLECV`).
    pub variable: bool,
    /// With `variable`, the same holds for the lower cell (`DEWATERED`).
    pub dewatered: bool,
    /// Water falls freely into a lower cell that is not full (`PERCHED`).
    pub perched: bool,
    /// With `variable`, a lower cell that is not full does not resist at all, as in LPF.
    pub unsaturated_passes: bool,
}

/// Whose saturation sets the conductance between two cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Weighting {
    /// That of the cell with the higher head, as in MODFLOW 6 with `NEWTON`.
    #[default]
    Upstream,
    /// That of both, as in MODFLOW 6 without `NEWTON`. A cell that dries drops out, with its
    /// recharge and wells.
    Both,
}

/// How the properties of two cells are averaged (MODFLOW's `ALTERNATIVE_CELL_AVERAGING`).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Averaging {
    /// Harmonic mean of transmissivity.
    #[default]
    Harmonic,
    /// Logarithmic mean of transmissivity.
    Logarithmic,
    /// Arithmetic mean of thickness, logarithmic mean of conductivity.
    LogarithmicConductivity,
    /// Arithmetic mean of thickness, harmonic mean of conductivity.
    HarmonicConductivity,
    /// Arithmetic mean of transmissivity.
    Arithmetic,
    /// The upstream cell's thickness, and the harmonic mean of conductivity, as in MODFLOW-NWT. It
    /// goes only with [`Weighting::Upstream`].
    UpstreamHarmonic,
    /// The same with the logarithmic mean.
    UpstreamLogarithmic,
}

impl Averaging {
    /// Whether only the upstream cell's thickness counts.
    pub(crate) fn is_upstream(self) -> bool {
        matches!(self, Self::UpstreamHarmonic | Self::UpstreamLogarithmic)
    }
}

/// A thin barrier on the face between two cells (MODFLOW's HFB).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Barrier {
    /// Two cells that share a face.
    pub cells: [Cell; 2],
    /// Its hydraulic characteristic.
    pub seal: HydraulicCharacteristic,
}

/// How tight a [`Barrier`] is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum HydraulicCharacteristic {
    /// The barrier's conductivity over its width, 1/s.
    Leakance(f64),
    /// A factor on the conductance of the face.
    Factor(f64),
}
