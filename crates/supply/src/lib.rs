//! Plans over time.
//!
//! [`schedule`] says how much each well pumps in each period, on a gridded aquifer. [`allocation`]
//! shares rivers, reservoirs, imports and lumped aquifers among towns and farms. Both find their
//! plans by linear programming where they can, and check every plan by simulation.

pub mod allocation;
mod deprecated;
mod input;
pub mod schedule;
mod watch;

pub use input::InputError;
pub use watch::{Stage, Watch};
