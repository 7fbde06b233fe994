//! Particle swarm optimisation with function stretching (Parsopoulos and Vrahatis).
//!
//! An [`Objective`] scores a whole swarm at a time, on the unit cube. A [`Swarm`] takes one
//! [step](Swarm::step) at a time, so that the caller owns the loop, the clock and the display.
//!
//! ```
//! use wellfield_swarm::{Settings, Swarm};
//!
//! let mut bowl = |point: &[f64]| point.iter().map(|x| (x - 0.3).powi(2)).sum::<f64>();
//! let mut swarm = Swarm::new(Settings::default(), 2, &[], 1);
//! while swarm.step(&mut bowl) {}
//! assert!(swarm.best().score.cost < 1e-8);
//! ```

mod objective;
mod stretching;
mod swarm;

pub use objective::{Candidate, Objective, Score};
pub use stretching::Stretching;
pub use swarm::{Point, Settings, Swarm};
