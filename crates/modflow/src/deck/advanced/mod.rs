//! Packages with balances of their own (SFR, LAK and MAW), and the movers between packages (MVR).
//!
//! The entries of all packages of one kind stand in one list, and refer to one another by their
//! positions in it.

mod segments;

pub(crate) use self::segments::*;
use super::array::Array;
use super::boundary::Value;
use super::by_period::ByPeriod;

/// A value that a period may change. It is zero until it is first given.
pub(crate) type Setting = ByPeriod<Value>;

/// The most reaches, lakes, outlets or wells in a package.
pub(crate) const MOST_ENTRIES: usize = 1_000_000;

#[derive(Debug, Default)]
pub(crate) struct Advanced {
    /// Those of SFR2 have only their cells, names, lengths and beds here, and those of STR only
    /// their first cells and names.
    pub reaches: Vec<SfrReach>,
    pub sfr2: Option<Sfr2>,
    pub str: Option<Str>,
    pub lakes: Vec<LakLake>,
    /// LAK3's THETA and the longest time step, in each period that is transient.
    pub lake_steps: ByPeriod<Option<[f64; 2]>>,
    pub outlets: Vec<LakOutlet>,
    pub wells: Vec<MawWell>,
    pub unsaturated: Vec<UzfCell>,
    pub uzf1: Uzf1,
    pub movers: ByPeriod<Vec<Mvr>>,
    pub has_series: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Active,
    Inactive,
    /// Its level is given: SIMPLE in SFR, and otherwise CONSTANT.
    Constant,
}

/// How much of a flow a diversion or a mover takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Priority {
    Fraction,
    Excess,
    Threshold,
    UpTo,
}

#[derive(Debug, Default)]
pub(crate) struct SfrReach {
    pub cell: Option<usize>,
    pub boundname: Option<String>,
    pub rlen: f64,
    pub rwid: f64,
    pub rgrd: f64,
    pub rtp: f64,
    pub rbth: f64,
    /// The constant in Manning's formula.
    pub unit_conversion: f64,
    pub bedk: Setting,
    pub manning: Setting,
    pub upstream_fraction: Setting,
    pub stage: Setting,
    pub inflow: Setting,
    pub runoff: Setting,
    pub rainfall: Setting,
    pub evaporation: Setting,
    pub status: ByPeriod<Status>,
    /// Each point's share of the width, its height, and its factor on the roughness.
    pub cross_section: ByPeriod<Vec<[f64; 3]>>,
    /// With those of its diversions.
    pub downstream: Vec<usize>,
    pub diversions: Vec<Option<Diversion>>,
}

#[derive(Debug)]
pub(crate) struct Diversion {
    pub reach: usize,
    pub cprior: Priority,
    pub flow: Setting,
}

#[derive(Debug, Default)]
pub(crate) struct LakLake {
    pub boundname: Option<String>,
    pub strt: f64,
    pub surfdep: f64,
    /// The stage at which it is empty, if it follows LAK3.
    pub lak3_bottom: Option<f64>,
    /// For a sublake, the lake that it can join, and the level of the sill.
    pub sill: ByPeriod<Option<(usize, f64)>>,
    pub connections: Vec<LakConnection>,
    /// Stage, volume, surface area and wetted area.
    pub table: Vec<[f64; 4]>,
    pub status: ByPeriod<Status>,
    pub stage: Setting,
    pub rainfall: Setting,
    pub evaporation: Setting,
    pub runoff: Setting,
    pub inflow: Setting,
    pub withdrawal: Setting,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Claktype {
    Vertical,
    Horizontal,
    EmbeddedH,
    EmbeddedV,
    /// LAK3's, which is dry at `belev` and all wet at `telev`. Between it and the cell may lie a
    /// resistance, in units of time.
    Floor(f64),
    /// LAK3's, with the principal axis that it faces.
    Side(usize),
}

#[derive(Debug)]
pub(crate) struct LakConnection {
    pub cell: usize,
    pub claktype: Claktype,
    /// Infinite where there is no bed.
    pub bedleak: f64,
    pub belev: f64,
    pub telev: f64,
    pub connlen: f64,
    pub connwidth: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Couttype {
    #[default]
    Specified,
    Manning,
    Weir,
}

#[derive(Debug, Default)]
pub(crate) struct LakOutlet {
    pub lakein: usize,
    pub lakeout: Option<usize>,
    pub couttype: Couttype,
    /// The model's lengths in a metre, and the seconds in its time, as the package has them.
    pub length_conversion: f64,
    pub time_conversion: f64,
    pub invert: Setting,
    pub width: Setting,
    pub rough: Setting,
    pub slope: Setting,
    /// Into the lake.
    pub rate: Setting,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Condeqn {
    #[default]
    Specified,
    Thiem,
    Skin,
    Cumulative,
    Mean,
}

#[derive(Debug, Default)]
pub(crate) struct MawWell {
    pub boundname: Option<String>,
    pub radius: f64,
    pub strt: Setting,
    pub condeqn: Condeqn,
    pub has_storage: bool,
    pub flow_correction: bool,
    pub connections: Vec<MawConnection>,
    pub status: ByPeriod<Status>,
    /// Into the aquifer.
    pub rate: Setting,
    pub well_head: Setting,
    pub head_limit: ByPeriod<Option<f64>>,
    /// The pump's elevation, and the length above it over which the rate is scaled.
    pub rate_scaling: ByPeriod<[f64; 2]>,
    /// Elevation, conductance, and the length over which that is reduced.
    pub flowing_well: ByPeriod<[f64; 3]>,
}

#[derive(Debug)]
pub(crate) struct MawConnection {
    pub cell: usize,
    pub scrn_top: f64,
    pub scrn_bot: f64,
    /// With a specified conductance, that.
    pub hk_skin: f64,
    pub radius_skin: f64,
}

/// One end of a mover.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MvrEnd {
    /// An entry of a package that lists its cells: the position of the package, and of the entry.
    Listed(usize, usize),
    Reach(usize),
    Lake(usize),
    Outlet(usize),
    Well(usize),
    Unsaturated(usize),
}

#[derive(Debug)]
pub(crate) struct Mvr {
    pub from: MvrEnd,
    pub to: MvrEnd,
    pub mvrtype: Priority,
    pub value: f64,
}

/// How the loss from the water table falls with its depth.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum GroundwaterEt {
    Linear,
    /// Not until the extinction depth.
    Square,
}

#[derive(Debug, Default)]
pub(crate) struct UzfCell {
    /// `None` unless it is active and at the land surface.
    pub cell: Option<usize>,
    pub surfdep: f64,
    pub vks: f64,
    pub gwet: Option<GroundwaterEt>,
    pub has_seepage: bool,
    pub finf: Setting,
    pub pet: Setting,
    pub extdp: Setting,
    /// On its area.
    pub multiplier: Setting,
    /// In place of those settings.
    pub uzf1: Option<Uzf1Cell>,
}

/// UZF1's arrays: FINF, PET and EXTDP.
pub(crate) type Uzf1 = [ByPeriod<Array>; 3];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Uzf1Cell {
    /// In the arrays.
    pub place: usize,
    /// Of the land.
    pub top: f64,
    /// The greatest leakance of seepage to the land.
    pub seepage: f64,
    pub runoff_to: Option<MvrEnd>,
}
