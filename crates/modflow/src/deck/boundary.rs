//! Boundary packages, as lists of cells or as arrays.

use std::sync::Arc;

use super::array::Array;
use super::by_period::ByPeriod;
use super::series::TimeSeries;

/// A package that lists its cells, and the values of each entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ListKind {
    /// Head. Or else those at the start and the end of the period, with a straight line between.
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
    /// A flow into the aquifer that is no well.
    Fhb,
    /// A drain's elevation and conductance, the share of its flow that returns, and the cell that gets it.
    Drt,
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
    /// Shared, since a parameter's list may come back in many periods.
    pub lists: ByPeriod<Arc<Vec<Entry>>>,
}

impl ListPackage {
    pub fn entries(&self, period: usize) -> &[Entry] {
        self.lists.at(period).map_or(&[], |list| list)
    }
}

#[derive(Debug)]
pub(crate) enum Source {
    Array(Array),
    Series(Arc<TimeSeries<Array>>),
    /// The sum of the clusters of some parameters.
    Parameters(Vec<Arc<[Cluster]>>),
}

/// A parameter's value times a multiplier array, within some zones.
#[derive(Debug)]
pub(crate) struct Cluster {
    pub value: f64,
    pub multiplier: Option<Arc<Array>>,
    /// A zone array, and the numbers in it that count.
    pub zones: Option<(Arc<Array>, Vec<f64>)>,
}

impl Cluster {
    /// Adds it to the values of a layer.
    pub fn add_to(&self, values: &mut [f64]) {
        for (place, value) in values.iter_mut().enumerate() {
            if self.zones.as_ref().is_none_or(|(zones, own)| own.contains(&zones.at(place))) {
                *value += self.value * self.multiplier.as_ref().map_or(1.0, |it| it.at(place));
            }
        }
    }
}

/// Zero until it is first given.
pub(crate) type ArealArray = ByPeriod<Source>;

#[derive(Debug)]
pub(crate) enum Areal {
    Rch {
        recharge: ArealArray,
    },
    /// Its `joints` are those of a [list](ListKind::Evt).
    Evt {
        surface: ArealArray,
        rate: ArealArray,
        depth: ArealArray,
        joints: Vec<ArealArray>,
    },
}

/// Recharge or evapotranspiration over the whole grid.
#[derive(Debug)]
pub(crate) struct ArealPackage {
    pub arrays: Areal,
    /// The layer that it acts on at each place, from 1 (IRCH or IEVT), or 0 for none. By default the first.
    pub layers: ByPeriod<Array>,
    /// Multiplies the recharge or the rate.
    pub multiplier: Option<ArealArray>,
    /// Whether it stays in a cell that dries.
    pub fixed_cell: bool,
    pub has_series: bool,
}
