//! What a calibration leaves uncertain. It is stored in `posterior.json`, under these field names.

use dense::{Matrix, dot};
use flow::Aquifer;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use crate::parameters::{Factors, Parameter};

/// Two aquifers are the same if their mean logarithms of conductivity are so near.
const SAME_LOG_CONDUCTIVITY: f64 = 1e-6;
/// Keeps that logarithm finite, in m/s.
const LEAST_CONDUCTIVITY: f64 = 1e-30;

/// Fitted parameters and their uncertainty, as a normal distribution.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Posterior {
    /// The shape of the grid, to recognise it by. Polygons count as a single row.
    rows: usize,
    columns: usize,
    /// How many layers lie under the first.
    #[serde(default)]
    lower_layers: usize,
    /// Of the fitted aquifer, likewise.
    mean_log_conductivity: f64,
    parameters: Vec<Parameter>,
    values: Vec<f64>,
    /// A square root of the covariance, by rows.
    spread: Vec<Vec<f64>>,
}

impl Posterior {
    pub(crate) fn new(
        parameters: &[Parameter],
        fitted: &Aquifer,
        values: &[f64],
        covariance_root: &Matrix,
    ) -> Self {
        Self {
            rows: fitted.grid.rows(),
            columns: fitted.grid.columns(),
            lower_layers: fitted.grid.layers() - 1,
            mean_log_conductivity: mean_log_conductivity(fitted),
            parameters: parameters.to_vec(),
            values: values.to_vec(),
            spread: covariance_root.to_rows(),
        }
    }

    /// Each parameter, with its value and its standard deviation.
    pub fn parameters(&self) -> impl Iterator<Item = (&Parameter, f64, f64)> {
        (self.parameters.iter().zip(&self.values).zip(&self.spread))
            .map(|((parameter, &value), row)| (parameter, value, dot(row, row).sqrt()))
    }

    /// Whether it is complete, and was made for a grid like this aquifer's.
    pub fn suits(&self, aquifer: &Aquifer) -> bool {
        let (grid, count) = (&aquifer.grid, self.parameters.len());
        let mut weights = self.parameters.iter().flat_map(|parameter| &parameter.weights);
        (self.rows, self.columns, self.lower_layers)
            == (grid.rows(), grid.columns(), grid.layers() - 1)
            && weights.all(|&(cell, _)| cell < grid.cells())
            && self.spread.len() == count
            && self.spread.iter().chain([&self.values]).all(|row| row.len() == count)
    }

    /// Whether this seems to be the fitted aquifer, which realisations depart from.
    pub fn is_centred_on(&self, aquifer: &Aquifer) -> bool {
        (mean_log_conductivity(aquifer) - self.mean_log_conductivity).abs() < SAME_LOG_CONDUCTIVITY
    }

    /// A random departure from the fitted aquifer, which this must [suit](Self::suits). It keeps
    /// within the parameters' bounds.
    pub(super) fn draw(&self, aquifer: &Aquifer, random: &mut Xoshiro256PlusPlus) -> Factors {
        let normals: Vec<f64> = self.spread.iter().map(|_| random.sample(StandardNormal)).collect();
        let departures: Vec<f64> = (self.parameters.iter().zip(&self.values).zip(&self.spread))
            .map(|((parameter, value), row)| parameter.bounded(value + dot(row, &normals)) - value)
            .collect();
        Factors::new(&self.parameters, &departures, aquifer.grid.cells())
    }
}

fn mean_log_conductivity(aquifer: &Aquifer) -> f64 {
    let values = aquifer.active_cells().filter_map(|cell| aquifer.conductivity.get(cell));
    let sum: f64 = values.map(|value| value.max(LEAST_CONDUCTIVITY).ln()).sum();
    sum / aquifer.active_cells().count() as f64
}
