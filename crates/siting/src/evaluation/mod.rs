//! Solves layouts, on one aquifer or on an ensemble, and prices and checks them.

mod economy;
mod ensemble;
mod evaluator;
mod realisation;
mod reliability;
mod single_well;

pub(crate) use economy::Economy;
pub(crate) use ensemble::Ensemble;
pub use ensemble::Realise;
pub(crate) use evaluator::{Evaluation, Evaluator};
pub(crate) use realisation::{MeanHead, Realisation};
pub use reliability::Reliability;
pub(crate) use single_well::SingleWellTest;
