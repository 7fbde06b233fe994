//! One parameter, and what is believed of it before any data are seen.

use dense::Matrix;
use flow::{Aquifer, Cell, Grid};
use serde::{Deserialize, Serialize};

use super::property::Property;

/// Pilot points this many spacings apart have a prior correlation of 1/e.
const CORRELATION_SPACINGS: f64 = 3.0;
/// Unless it is given other bounds, no parameter goes further than this factor from its start.
const USUAL_BOUND: f64 = 1000.0;
/// The factor by which conductivity at a pump test may well differ from that around it.
const LOCAL_SPREAD: f64 = 3.0;

/// The logarithm of a factor on one property, which acts on each cell by a weight.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parameter {
    /// A name for people.
    pub name: String,
    /// What it acts on.
    pub property: Property,
    /// The cells that it acts on. Over one property's zones or pilot points, a cell's weights add
    /// up to one.
    pub weights: Vec<(Cell, f64)>,
    /// Its standard deviation before any data are seen.
    pub prior_deviation: f64,
    /// For a pilot point, its place in metres from the grid's upper left corner, and the spacing.
    pub pilot_point: Option<([f64; 2], f64)>,
    /// The least and the most that the factor may be; by default a thousandth and a thousand.
    #[serde(default = "usual_bounds")]
    pub bounds: [f64; 2],
    /// Whether it is a departure around a pump test, which comes on top of the others.
    #[serde(default)]
    pub is_local: bool,
    /// The layer that it has been [kept to](Self::by_layer), from 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub layer: Option<usize>,
}

fn usual_bounds() -> [f64; 2] {
    [1.0 / USUAL_BOUND, USUAL_BOUND]
}

impl Parameter {
    /// One factor on a zone, or on the whole aquifer. `spread` is the factor by which it may well
    /// be out.
    pub fn zone(
        name: String,
        property: Property,
        cells: impl IntoIterator<Item = Cell>,
        spread: f64,
    ) -> Self {
        Self {
            name,
            property,
            weights: cells.into_iter().map(|cell| (cell, 1.0)).collect(),
            prior_deviation: spread.ln(),
            pilot_point: None,
            bounds: usual_bounds(),
            is_local: false,
            layer: None,
        }
    }

    /// One like it for each layer that it acts in, from the top down.
    pub fn by_layer(mut self, grid: &Grid) -> Vec<Self> {
        let mut weights = std::mem::take(&mut self.weights);
        weights.sort_by_key(|&(cell, _)| cell);
        let in_layer = |weights: &[(Cell, f64)]| {
            let layer = grid.layer(weights[0].0);
            let name = format!("{} in layer {}", self.name, layer + 1);
            Self { name, weights: weights.to_vec(), layer: Some(layer), ..self.clone() }
        };
        weights.chunk_by(|a, b| grid.layer(a.0) == grid.layer(b.0)).map(in_layer).collect()
    }

    /// A departure of conductivity in `cell` that fades to nothing at `radius` in its layer.
    /// It lets a fit keep
    /// the value of a [pump test](crate::PumpTest) there, whatever the other parameters are.
    pub fn around(name: String, aquifer: &Aquifer, cell: Cell, radius: f64) -> Self {
        let [x, y] = aquifer.grid.centre(cell);
        let weighted = |other: Cell| {
            let [east, south] = aquifer.grid.centre(other);
            (other, 1.0 - (east - x).hypot(south - y) / radius)
        };
        let Aquifer { grid, top, bottom, .. } = aquifer;
        let is_level = |&other: &Cell| match grid.layers() {
            1 => grid.is_flat() || top[cell].min(top[other]) > bottom[cell].max(bottom[other]),
            _ => grid.layer(other) == grid.layer(cell),
        };
        let weights = aquifer
            .active_cells()
            .filter(is_level)
            .map(weighted)
            .filter(|&(_, weight)| weight > 0.0);
        let zone = Self::zone(name, Property::Conductivity, [], LOCAL_SPREAD);
        Self { weights: weights.collect(), is_local: true, ..zone }
    }

    /// The nearest value within the bounds.
    pub(crate) fn bounded(&self, value: f64) -> f64 {
        value.max(self.bounds[0].ln()).min(self.bounds[1].ln())
    }

    /// The prior correlation with another parameter: exponential between one property's pilot points
    /// in one layer.
    fn correlation(&self, other: &Self) -> f64 {
        let points = self.pilot_point.zip(other.pilot_point);
        let is_alike = (self.property, self.layer) == (other.property, other.layer);
        points.filter(|_| is_alike).map_or(0.0, |((a, spacing), (b, _))| {
            (-(a[0] - b[0]).hypot(a[1] - b[1]) / (CORRELATION_SPACINGS * spacing)).exp()
        })
    }
}

pub(crate) fn prior_covariance(parameters: &[Parameter]) -> Matrix {
    Matrix::from_fn(parameters.len(), parameters.len(), |row, column| {
        let (a, b) = (&parameters[row], &parameters[column]);
        let correlation = if row == column { 1.0 } else { a.correlation(b) };
        a.prior_deviation * b.prior_deviation * correlation
    })
}
