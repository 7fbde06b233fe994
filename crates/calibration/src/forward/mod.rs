//! The forward model: from parameters to the heads at the observations, and their Jacobian.

mod history;
mod observation;
mod pump_test;
mod reading;
mod run;
#[cfg(test)]
mod tests;

pub use history::{History, Reconnection};
pub use observation::Observation;
pub use pump_test::PumpTest;
pub(crate) use run::{ForwardModel, Run};
