//! The forward model: from parameters to the heads at the observations, and their Jacobian.

mod history;
mod observation;
mod pump_test;
mod run;

pub use history::History;
pub use observation::Observation;
pub use pump_test::PumpTest;
pub(crate) use run::{ForwardModel, Run};
