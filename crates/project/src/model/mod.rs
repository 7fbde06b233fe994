//! The flow model on the map, and the tables that are read against it.

pub(crate) mod clock;
pub(crate) mod fit_record;
mod flow_model;
pub(crate) mod layouts;
pub(crate) mod new_wells;
pub(crate) mod observations;
mod properties;
pub(crate) mod screens;
mod shares;
pub(crate) mod timeline;
pub(crate) mod wells;

pub use flow_model::{Anchoring, Lake, Model};
