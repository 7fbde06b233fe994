//! Plans over time.
//!
//! [`schedule`] says how much each well pumps in each period, on a gridded aquifer. It finds its
//! plan by linear programming, and checks it by simulation.

mod programme;
pub mod schedule;
