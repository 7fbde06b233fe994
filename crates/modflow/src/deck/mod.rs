//! A model's packages as plain data, in its own units, whichever version of MODFLOW wrote them.
//!
//! Fields bear the names of MODFLOW's input guide. Nothing here reads a file or knows our solver.

mod advanced;
mod array;
mod boundary;
mod by_period;
mod dis;
mod properties;
mod series;

use std::path::PathBuf;

use crate::error::Obstacle;

pub(crate) use advanced::*;
pub(crate) use array::Array;
pub(crate) use boundary::{
    Areal, ArealArray, ArealPackage, Entry, ListKind, ListPackage, Source, Value,
};
pub(crate) use by_period::ByPeriod;
pub use dis::Placement;
pub(crate) use dis::{Dis, Face, Outlines, Plan};
pub(crate) use properties::{CellAveraging, Gnc, Hfb, Npf, Rewet, Sto};
pub(crate) use series::{Interpolation, TimeSeries};

/// Everything in a model's files that bears on heads.
pub(crate) struct Deck {
    /// The flow model's name file.
    pub name_file: PathBuf,
    /// Every file that was read, the simulation's own first.
    pub files: Vec<PathBuf>,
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
    /// What is left out, though it bears on heads.
    pub obstacles: Vec<Obstacle>,
}

/// The discretisation of time.
pub(crate) struct Tdis {
    /// Seconds in the model's time unit, if it declares one.
    pub time_unit: Option<f64>,
    /// At least one.
    pub periods: Vec<StressPeriod>,
    /// The periods whose steps MODFLOW chooses as it goes (ATS), each with where that is asked.
    pub adaptive: Vec<(usize, Obstacle)>,
}

#[derive(Clone, Copy)]
pub(crate) struct StressPeriod {
    pub perlen: f64,
    pub nstp: usize,
    pub tsmult: f64,
}
