//! A model's packages as plain data, in its own units, whichever version of MODFLOW wrote them.
//!
//! Fields bear the names of MODFLOW's input guide. Nothing here reads a file or knows our solver.

mod advanced;
mod array;
mod boundary;
mod by_period;
mod dis;
mod multi_node;
mod properties;
mod series;
mod tdis;

use std::path::PathBuf;

use crate::error::Obstacle;

pub(crate) use advanced::*;
pub(crate) use array::Array;
pub(crate) use boundary::{
    Areal, ArealArray, ArealPackage, Cluster, Entry, ListKind, ListPackage, Source, Value,
};
pub(crate) use by_period::ByPeriod;
pub use dis::Placement;
pub(crate) use dis::{Dis, Face, MOST_CELLS, Outlines, Plan};
pub(crate) use multi_node::*;
pub(crate) use properties::{CellAveraging, Gnc, Hfb, LegacyFlow, Npf, Rewet, Sto};
pub(crate) use series::{Interpolation, TimeSeries};
pub(crate) use tdis::{LONGEST_PERIOD, MOST_PERIODS, MOST_STEPS, StressPeriod, Tdis};

/// Everything in a model's files that bears on heads.
pub(crate) struct Deck {
    /// The flow model's name file.
    pub name_file: PathBuf,
    /// Every file that was read, the simulation's own first.
    pub files: Vec<PathBuf>,
    pub program: Program,
    /// Whether the Newton formulation is used, with its upstream weighting.
    pub newton: bool,
    pub tdis: Tdis,
    pub dis: Dis,
    /// The starting heads (IC).
    pub strt: Array,
    pub npf: Npf,
    pub sto: Option<Sto>,
    pub hfb: Vec<Hfb>,
    pub lists: Vec<ListPackage>,
    pub areal: Vec<ArealPackage>,
    pub gnc: Vec<Gnc>,
    pub advanced: Advanced,
    pub multi_node: MultiNode,
    /// Before MODFLOW 6, the heads that are saved for an inactive and a dry cell (HNOFLO and HDRY).
    pub no_heads: Option<[f64; 2]>,
    /// What is doubtful in the files.
    pub warnings: Vec<String>,
    /// What is left out, though it bears on heads.
    pub obstacles: Vec<Obstacle>,
}

/// The program that a model was written for, whose equations it has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Program {
    Mf6,
    Mf2000,
    Mf2005,
    Nwt,
}

impl Program {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mf6 => "MODFLOW 6",
            Self::Mf2000 => "MODFLOW-2000",
            Self::Mf2005 => "MODFLOW-2005",
            Self::Nwt => "MODFLOW-NWT",
        }
    }
}
