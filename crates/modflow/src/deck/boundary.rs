//! Boundary packages, as lists of cells or as arrays.

use std::sync::Arc;

use super::array::Array;
use super::by_period::ByPeriod;
use super::series::TimeSeries;

/// A package that lists its cells, and the values of each entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ListKind {
    /// Head.
    Chd,
    /// Rate into the aquifer.
    Wel,
    /// Stage, conductance and the bottom of the bed.
    Riv,
    /// Elevation and conductance, and perhaps the depth over which that grows.
    Drn,
    /// Head and conductance.
    Ghb,
    /// Recharge.
    Rch,
    /// Surface, rate and extinction depth. Then, where segments meet, each share of the depth (PXDP)
    /// and each share of the rate (PETM), and perhaps the share at the surface (PETM0).
    Evt,
}

#[derive(Debug, Clone)]
pub(crate) enum Value {
    Number(f64),
    Series(Arc<TimeSeries<f64>>),
}

impl Default for Value {
    fn default() -> Self {
        Self::Number(0.0)
    }
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub cell: usize,
    /// As the package's [`ListKind`] says.
    pub values: Vec<Value>,
    /// Multiplies the head of CHD, the conductance of RIV, DRN and GHB, or else the rate.
    pub multiplier: Value,
    pub boundname: Option<String>,
}

#[derive(Debug)]
pub(crate) struct ListPackage {
    pub kind: ListKind,
    /// The lowest share of a cell over which a well's rate is reduced, or 0.
    pub flow_reduction: f64,
    /// Whether recharge or evapotranspiration stays in a cell that dries.
    pub fixed_cell: bool,
    pub has_series: bool,
    pub lists: ByPeriod<Vec<Entry>>,
}

impl ListPackage {
    pub fn entries(&self, period: usize) -> &[Entry] {
        self.lists.at(period).map_or(&[], Vec::as_slice)
    }
}

#[derive(Debug)]
pub(crate) enum Source {
    Array(Array),
    Series(Arc<TimeSeries<Array>>),
}

/// Zero until it is first given.
pub(crate) type ArealArray = ByPeriod<Source>;

#[derive(Debug)]
pub(crate) enum Areal {
    Rch { recharge: ArealArray },
    Evt { surface: ArealArray, rate: ArealArray, depth: ArealArray },
}

/// Recharge or evapotranspiration over the whole grid.
#[derive(Debug)]
pub(crate) struct ArealPackage {
    pub arrays: Areal,
    /// The layer that it acts on at each place, from 1 (IRCH or IEVT). By default the first.
    pub layers: ByPeriod<Array>,
    /// Multiplies the recharge or the rate.
    pub multiplier: Option<ArealArray>,
    /// Whether it stays in a cell that dries.
    pub fixed_cell: bool,
    pub has_series: bool,
}
