//! Hydraulic properties: node property flow (NPF), storage (STO), flow barriers (HFB) and ghost
//! nodes (GNC).

use super::array::Array;
use super::by_period::ByPeriod;

/// How the conductivities of two cells are averaged across their face.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CellAveraging {
    Harmonic,
    Logarithmic,
    /// The arithmetic mean of thickness, and the logarithmic mean of conductivity.
    AmtLmk,
    /// The arithmetic mean of thickness, and the harmonic mean of conductivity.
    AmtHmk,
    /// The arithmetic mean of transmissivity.
    Arithmetic,
    /// The upstream thickness, and the harmonic mean of conductivity.
    UpstreamHmk,
    /// The upstream thickness, and the logarithmic mean of conductivity.
    UpstreamLmk,
}

pub(crate) struct Npf {
    /// One for all layers, or one for each.
    pub averaging: Vec<CellAveraging>,
    /// Zero for a confined cell. Otherwise convertible, unless under zero with `thickstrt`.
    pub icelltype: Array,
    /// Whether a cell whose `icelltype` is under zero is confined, and as thick as its starting water.
    pub thickstrt: bool,
    /// Conductivity along the major axis.
    pub k: Array,
    /// Conductivity along the minor axis in plan.
    pub k22: Option<Array>,
    /// Whether `k22` is a ratio to `k`.
    pub k22_over_k: bool,
    /// Vertical conductivity.
    pub k33: Option<Array>,
    /// Whether `k33` is a ratio to `k`.
    pub k33_over_k: bool,
    /// Whether vertical conductance follows the saturation of the upper cell, and with `dewatered`
    /// that of the lower too.
    pub variablecv: bool,
    pub dewatered: bool,
    /// Whether water falls freely into a cell that is not full.
    pub perched: bool,
    /// From the rows to the major axis, anticlockwise, in degrees.
    pub angle1: Option<Array>,
    /// Whether flow follows the whole tensor. That is an obstacle, and only approximated.
    pub xt3d: bool,
    pub rewet: Option<Rewet>,
    pub legacy: Box<LegacyFlow>,
}

/// What BCF, LPF and UPW have, and NPF has not.
#[derive(Default)]
pub(crate) struct LegacyFlow {
    /// The thickness over the conductivity of the confining bed under each cell.
    pub bed_resistance: Option<Array>,
    /// With `perched`, the head in each cell under which water falls freely to that level.
    pub perching_levels: Option<Array>,
    /// With `variablecv`, whether a lower cell that is not full has no resistance.
    pub cv_correction: bool,
    /// Whether the first layer is unconfined at any head.
    pub has_open_top: bool,
    /// VCONT, if BCF wets cells. Only then do lake beds feel it.
    pub wet_leakance: Option<Array>,
    pub thickfact: Option<f64>,
    /// Whether a cell that dries in the iterations stays out.
    pub dries_while_iterating: bool,
    /// With IPHDRY, the depth of water up to which a cell is saved as dry.
    pub dry_within: f64,
}

/// How dry cells come back.
pub(crate) struct Rewet {
    pub wetdry: Array,
    pub wetfct: f64,
    pub iwetit: usize,
    pub ihdwet: bool,
    /// Whether the rules are those of BCF and LPF.
    pub is_legacy: bool,
}

impl Npf {
    /// Whether a cell is convertible and one over it is not, with so many `places` in a layer. MNW2
    /// then takes the conductivity of the wrong layer from BCF6.
    pub fn is_convertible_under_confined(&self, cell: usize, places: usize) -> bool {
        let is_convertible = |cell: usize| self.icelltype.at(cell) > 0.0;
        is_convertible(cell) && !(0..=cell).rev().step_by(places).all(is_convertible)
    }

    /// A cell's conductivity along the major axis, along the minor one, and vertically.
    pub fn principal(&self, cell: usize) -> [f64; 3] {
        let k = self.k.at(cell);
        let other = |array: &Option<Array>, is_ratio: bool| {
            array.as_ref().map_or(k, |array| array.at(cell) * if is_ratio { k } else { 1.0 })
        };
        [k, other(&self.k22, self.k22_over_k), other(&self.k33, self.k33_over_k)]
    }
}

pub(crate) struct Sto {
    /// Not zero where a cell drains.
    pub iconvert: Array,
    /// Specific storage, or with `storage_coefficient` its product with the thickness.
    pub ss: Array,
    pub storage_coefficient: bool,
    pub ss_confined_only: bool,
    /// Whether the law is that of BCF and LPF, or without `ss_confined_only` that of UPW.
    pub is_legacy: bool,
    /// Specific yield; zero if no active cell drains.
    pub sy: Array,
    /// Periods are transient until this says otherwise.
    pub steady_state: ByPeriod<bool>,
}

/// A barrier on the face between two cells.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Hfb {
    pub cells: [usize; 2],
    /// The hydraulic characteristic, or if not above zero, minus a factor on the conductance.
    pub hydchr: f64,
}

/// One term of a ghost node, which lies in the first cell and faces the second.
pub(crate) struct Gnc {
    pub cells: [usize; 2],
    pub contributor: usize,
    pub alpha: f64,
}
