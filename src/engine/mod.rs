//! The steps that several workflows share, between a checked project and the solvers.

mod allocation;
mod job;
mod siting;
mod stress_periods;

pub(crate) use self::siting::{Siting, Validation};
pub(crate) use allocation::{allocate, allocate_without_search};
pub(crate) use job::{Job, Loaded, file_option};
pub(crate) use stress_periods::StressPeriods;
