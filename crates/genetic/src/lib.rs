//! Genetic algorithms on the unit cube.
//!
//! [`minimise`] has one cost, and [`minimise_in_stages`] lengthens the genome as it goes.
//! [`nsga2`] finds the trade-off between two costs. A [`Score`] that breaks a limit never beats one
//! that keeps them all. The same seed gives the same answer on any number of threads.
//! A [`Search`] runs any of them under a watcher that may stop it.
//!
//! ```
//! use wellfield_genetic::{Score, Settings, minimise};
//!
//! let bowl = |genes: &[f64]| Score::feasible([genes.iter().map(|x| (x - 0.3).powi(2)).sum()]);
//! assert!(minimise(&Settings::default(), 3, &[], &bowl).score.costs[0] < 1e-6);
//! ```

mod breeding;
mod evolution;
mod individual;
mod ranking;
mod settings;

pub use evolution::{Search, minimise, minimise_in_stages, nsga2};
pub use individual::{Individual, Score};
pub use settings::{Coding, Settings, SettingsError};
