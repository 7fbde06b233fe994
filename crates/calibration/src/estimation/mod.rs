//! Estimates the parameters from the observations, and says how good the estimate is.

mod calibration;
mod diagnostics;
mod fit;
mod gauss_newton;
mod loss;
mod normal_equations;
mod objective;
mod prior;
mod selection;
mod validation;

pub use calibration::Calibration;
pub use diagnostics::{Estimate, Outlier, ResidualStatistics};
pub use fit::{Ending, Fit};
pub use loss::Loss;
pub use selection::{Candidate, Selection};
pub use validation::Validation;
