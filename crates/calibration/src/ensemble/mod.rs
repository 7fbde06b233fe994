//! Realisations of an uncertain aquifer. Each depends only on the seed and its own number.

mod posterior;
mod random_field;

use flow::{Aquifer, Stresses};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub use posterior::Posterior;

use crate::error::{Error, Requirement, require};

/// Where realisations come from.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Ensemble {
    /// Given fields of conductivity.
    Fields(Vec<Vec<f64>>),
    /// The aquifer's conductivity times a log-normal field with an exponential correlation. It is the
    /// same in every layer, and the vertical conductivity keeps its ratio.
    LogNormal {
        /// The standard deviation of the natural logarithm.
        deviation: f64,
        /// The distance at which the correlation is 1/e, in metres.
        correlation_length: f64,
    },
    /// Departures from a calibrated aquifer that its calibration cannot rule out.
    Calibrated(Posterior),
    /// As `LogNormal`, with a field for each layer.
    LogNormalByLayer {
        /// The standard deviation of the natural logarithm.
        deviation: f64,
        /// The distance in plan at which the correlation is 1/e, in metres.
        correlation_length: f64,
        /// The correlation between a layer and the next, from 0 to 1.
        between_layers: f64,
    },
}

impl Ensemble {
    /// Whether it can give realisations of this aquifer. The flow model checks their values.
    pub fn check(&self, aquifer: &Aquifer) -> Result<(), Error> {
        match self {
            Self::Fields(fields) if fields.is_empty() => Err(Error::NoFields),
            Self::Fields(fields) => {
                let expected = aquifer.grid.cells();
                let wrong =
                    fields.iter().map(Vec::len).enumerate().find(|&(_, found)| found != expected);
                wrong.map_or(Ok(()), |(position, found)| {
                    Err(Error::FieldLength { position, found, expected })
                })
            }
            Self::LogNormal { deviation, correlation_length }
            | Self::LogNormalByLayer { deviation, correlation_length, .. } => {
                require(
                    "the correlation between layers",
                    self.between_layers(),
                    Requirement::Share,
                )?;
                require("the deviation of the logarithm", *deviation, Requirement::Deviation)?;
                require("the correlation length", *correlation_length, Requirement::Positive)
            }
            Self::Calibrated(posterior) => {
                posterior.suits(aquifer).then_some(()).ok_or(Error::UnsuitablePosterior)
            }
        }
    }

    fn between_layers(&self) -> f64 {
        if let Self::LogNormalByLayer { between_layers, .. } = self { *between_layers } else { 1.0 }
    }

    /// Realisation number `index` of an aquifer and its stresses. If the ensemble fails its
    /// [check](Self::check), the conductivity is NaN, which the flow model refuses.
    pub fn realise(
        &self,
        aquifer: &Aquifer,
        stresses: &Stresses,
        seed: u64,
        index: usize,
    ) -> (Aquifer, Stresses) {
        let key = Xoshiro256PlusPlus::seed_from_u64(seed).random::<u64>();
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(key ^ index as u64);
        let (mut aquifer, stresses) = (aquifer.clone(), stresses.clone());
        if self.check(&aquifer).is_err() {
            aquifer.conductivity.fill(f64::NAN);
            return (aquifer, stresses);
        }
        match self {
            Self::Fields(fields) => aquifer.conductivity.clone_from(&fields[index % fields.len()]),
            Self::LogNormal { deviation, correlation_length }
            | Self::LogNormalByLayer { deviation, correlation_length, .. } => {
                let (grid, between_layers) = (&aquifer.grid, self.between_layers());
                let field =
                    random_field::normal_field(grid, *correlation_length, between_layers, random);
                for (value, normal) in aquifer.conductivity.iter_mut().zip(field) {
                    *value *= (deviation * normal).exp();
                }
            }
            Self::Calibrated(posterior) => {
                let factors = posterior.draw(&aquifer, random);
                return (factors.aquifer(aquifer), factors.stresses(stresses));
            }
        }
        (aquifer, stresses)
    }
}
