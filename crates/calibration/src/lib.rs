//! Fits an aquifer's properties to observed heads, and draws ensembles of aquifers.
//!
//! A [`Parameter`] is the logarithm of a factor on one property over part of the aquifer. A
//! [`Calibration`] finds the parameters that best explain the [`Observation`]s without straying
//! far from the starting model, by regularised Gauss-Newton. Its [`Fit`] holds their uncertainty,
//! from which an [`Ensemble`] can be drawn. A [`Selection`] is the fit, of several, that best predicts
//! observations that it did not see. The cells may have any shape.
//!
//! ```
//! use flow::{Aquifer, FixedHead, Grid, Stresses, Well};
//! use wellfield_calibration::{Calibration, History, Observation, Parameter, Property};
//!
//! // In this confined aquifer the well would draw its cell down by 1 m. It was seen to be 0.5 m.
//! let aquifer = Aquifer::uniform(Grid::uniform(1, 2, 100.0), 10.0, 0.0, 1e-3);
//! let mut stresses = Stresses::default();
//! stresses.fixed_heads.push(FixedHead { cell: 0, head: 50.0 });
//! stresses.wells.push(Well { cell: 1, rate: 0.01, fade: 0.0 });
//! let observations = [Observation::new(1, 49.5)];
//! let parameters = [Parameter::zone("all".to_owned(), Property::Conductivity, 0..2, 10.0)];
//!
//! let of_step = |_| stresses.clone();
//! let history = History::new(&aquifer, &[(0.0, true)], &of_step);
//! let mut calibration = Calibration::new(history, &parameters, &observations);
//! calibration.noise = Some(0.01);
//! assert!((calibration.fit(&|_| {})?.estimates()[0].factor - 2.0).abs() < 1e-3);
//! # Ok::<(), wellfield_calibration::Error>(())
//! ```

mod ensemble;
mod error;
mod estimation;
mod forward;
mod parameters;

pub use ensemble::{Ensemble, Posterior};
pub use error::Error;
pub use estimation::{
    Calibration, Candidate, Ending, Estimate, Fit, Loss, Outlier, ResidualStatistics, Selection,
    Validation,
};
pub use forward::{History, Observation, PumpTest, Reconnection};
pub use parameters::{Factors, Parameter, Property};
