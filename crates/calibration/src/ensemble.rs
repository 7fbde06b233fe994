//! Realisations of an uncertain aquifer. Each depends only on the seed and its own number.

use std::f64::consts::TAU;

use flow::{Aquifer, Stresses};
use nalgebra::DMatrix;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use crate::parameters::centres;
use crate::{Factors, Parameter};

/// The waves that add up to a random field.
const WAVES: usize = 400;

/// Fitted parameters and their uncertainty, as a normal distribution.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Posterior {
    rows: usize,
    columns: usize,
    /// Of the fitted aquifer, to recognise it by.
    mean_log_conductivity: f64,
    parameters: Vec<Parameter>,
    values: Vec<f64>,
    /// A square root of the covariance, by rows.
    spread: Vec<Vec<f64>>,
}

impl Posterior {
    pub(crate) fn new(
        parameters: &[Parameter],
        aquifer: &Aquifer,
        values: &[f64],
        spread: &DMatrix<f64>,
    ) -> Self {
        let spread = spread.row_iter().map(|row| row.iter().copied().collect()).collect();
        Self {
            rows: aquifer.grid.rows(),
            columns: aquifer.grid.columns(),
            mean_log_conductivity: mean_log_conductivity(
                &Factors::new(parameters, values, aquifer.grid.cells()).aquifer(aquifer.clone()),
            ),
            parameters: parameters.to_vec(),
            values: values.to_vec(),
            spread,
        }
    }

    /// Each parameter, with its value and its standard deviation.
    pub fn parameters(&self) -> impl Iterator<Item = (&Parameter, f64, f64)> {
        let deviations =
            self.spread.iter().map(|row| row.iter().map(|entry| entry * entry).sum::<f64>().sqrt());
        self.parameters
            .iter()
            .zip(&self.values)
            .zip(deviations)
            .map(|((parameter, &value), deviation)| (parameter, value, deviation))
    }

    /// Whether it was made for a grid like this aquifer's.
    pub fn suits(&self, aquifer: &Aquifer) -> bool {
        let mut weights = self.parameters.iter().flat_map(|parameter| &parameter.weights);
        (self.rows, self.columns) == (aquifer.grid.rows(), aquifer.grid.columns())
            && weights.all(|&(cell, _)| cell < aquifer.grid.cells())
    }

    /// Whether this seems to be the fitted aquifer, which realisations depart from.
    pub fn is_centred_on(&self, aquifer: &Aquifer) -> bool {
        (mean_log_conductivity(aquifer) - self.mean_log_conductivity).abs() < 1e-6
    }
}

fn mean_log_conductivity(aquifer: &Aquifer) -> f64 {
    let logarithms = aquifer.active_cells().map(|cell| aquifer.conductivity[cell].max(1e-30).ln());
    logarithms.sum::<f64>() / aquifer.active_cells().count() as f64
}

/// Where realisations come from.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Ensemble {
    /// Given fields of conductivity.
    Fields(Vec<Vec<f64>>),
    /// The aquifer's conductivity times a log-normal field with an exponential correlation.
    LogNormal {
        /// The standard deviation of the natural logarithm.
        deviation: f64,
        /// The distance at which the correlation is 1/e, in metres.
        correlation_length: f64,
    },
    /// Departures from a calibrated aquifer that its calibration cannot rule out.
    Calibrated(Posterior),
}

impl Ensemble {
    /// Realisation number `index` of an aquifer and its stresses.
    pub fn realise(
        &self,
        aquifer: &Aquifer,
        stresses: &Stresses,
        seed: u64,
        index: usize,
    ) -> (Aquifer, Stresses) {
        let key = Xoshiro256PlusPlus::seed_from_u64(seed).random::<u64>();
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(key ^ index as u64);
        let mut aquifer = aquifer.clone();
        match self {
            Self::Fields(fields) => aquifer.conductivity.clone_from(&fields[index % fields.len()]),
            Self::LogNormal { deviation, correlation_length } => {
                let field = normal_field(&aquifer, *correlation_length, random);
                aquifer
                    .conductivity
                    .iter_mut()
                    .zip(field)
                    .for_each(|(value, normal)| *value *= (deviation * normal).exp());
            }
            Self::Calibrated(Posterior { parameters, spread, .. }) => {
                let normals: Vec<f64> =
                    spread.iter().map(|_| random.sample(StandardNormal)).collect();
                let departures: Vec<f64> = spread
                    .iter()
                    .map(|row| row.iter().zip(&normals).map(|(entry, normal)| entry * normal).sum())
                    .collect();
                let factors = Factors::new(parameters, &departures, aquifer.grid.cells());
                return (factors.aquifer(aquifer), factors.stresses(stresses.clone()));
            }
        }
        (aquifer, stresses.clone())
    }
}

/// A standard normal field, as a sum of waves drawn from the correlation's spectrum. It needs no
/// even grid, and no matrix over all cells.
fn normal_field(aquifer: &Aquifer, length: f64, random: &mut Xoshiro256PlusPlus) -> Vec<f64> {
    let [across, down] = centres(aquifer);
    let mut field = vec![0.0; aquifer.grid.cells()];
    for _ in 0..WAVES {
        let number = ((1.0 - random.random::<f64>()).powi(-2) - 1.0).sqrt() / length;
        let ((sin, cos), phase) =
            (random.random_range(0.0..TAU).sin_cos(), random.random_range(0.0..TAU));
        let by_column: Vec<(f64, f64)> =
            across.iter().map(|x| (number * cos * x + phase).sin_cos()).collect();
        for (row, y) in field.chunks_mut(across.len()).zip(&down) {
            let by_row = (number * sin * y).sin_cos();
            row.iter_mut().zip(&by_column).for_each(|(value, by_column)| {
                *value += by_column.1 * by_row.1 - by_column.0 * by_row.0
            });
        }
    }
    field.into_iter().map(|sum| sum * (2.0 / WAVES as f64).sqrt()).collect()
}
