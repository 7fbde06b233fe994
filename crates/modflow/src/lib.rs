//! One-layer MODFLOW 6 models on a DIS grid, read and written.
//!
//! [`Model::read`] follows `mfsim.nam` to every file that bears on heads, and converts to SI. A
//! package or option that would change heads and is not supported is refused by name. [`Export`]
//! goes the other way.

mod areal;
mod arrays;
mod error;
mod export;
mod files;
mod ground;
mod lists;
mod model;
mod options;
mod series;
mod simulation;
mod text;
mod thickness;

pub use error::Error;
pub use export::{EXPORT_HEADING, Export};
pub use files::{find_file, is_name_file};
pub use model::{Model, Placement, Units};

/// The most cells in a grid, stress periods, and time steps in all.
const MOST_CELLS: usize = 25_000_000;
const MOST_PERIODS: usize = 100_000;
const MOST_STEPS: usize = 1_000_000;
