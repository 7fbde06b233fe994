//! Where to drill and how much to pump, at least cost.
//!
//! A [`Problem`] holds an aquifer, a demand, [`Rules`] and [`Prices`]. A [`Study`] solves the
//! aquifer once, and then [appraises](Study::appraise) any layout or [searches](Study::search) for
//! the best one. Every figure in an [`Appraisal`] comes from a full nonlinear flow solve.
//!
//! Lengths are in metres and rates in m3/s. Places are *local*: metres east and south of the
//! grid's upper left corner.
//!
//! ```
//! use flow::{Aquifer, FixedHead, Grid, Stresses};
//! use wellfield_siting::{Problem, Settings, Study, Unwatched};
//!
//! let aquifer = Aquifer::uniform(Grid::uniform(10, 10, 100.0), 50.0, 0.0, 2e-4);
//! let mut stresses = Stresses::default();
//! stresses.fixed_heads = (0..10).map(|cell| FixedHead { cell, head: 45.0 }).collect();
//! let mut problem = Problem::new(aquifer, stresses, 0.02, [500.0, 900.0]);
//! (problem.rules.max_rate, problem.prices.pipe_per_m) = (0.01, 250.0);
//!
//! let outcome = Study::new(problem)?.search(&Settings::default(), &Unwatched)?;
//! assert_eq!(outcome.best.wells.len(), 2);
//! # Ok::<(), wellfield_siting::Error>(())
//! ```

// Each module uses only those in the groups above its own.
mod geometry;
mod numerics;
mod progress;

mod problem;

mod costs;
mod hydraulics;
mod screens;

mod appraisal;

mod constraints;
mod error;

mod evaluation;

mod candidates;

mod bound;
mod search;

mod study;

mod deprecated;

pub use appraisal::{Appraisal, AppraisedWell, Breach, Limit, Rule};
pub use bound::Bound;
pub use costs::{Cost, Outlet, Payback, payback};
pub use deprecated::*;
pub use error::Error;
pub use evaluation::{Realise, Reliability};
pub use geometry::Point;
pub use problem::{
    Count, Depth, Exclusion, InputError, Monitor, Monitored, Network, Opening, Prices, Problem,
    PumpPrice, Pumping, Reading, Rules, YEAR,
};
pub use progress::{Progress, Stage, Unwatched, Watcher};
pub use search::{Method, Milestone, Settings, Statistics};
pub use study::{Outcome, Study};
