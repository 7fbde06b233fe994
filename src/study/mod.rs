//! Long studies: their design, their cases, and the tasks that are kept as they finish.

mod cases;
mod checkpoints;
mod design;
mod realisations;
mod tasks;
mod work;

pub(crate) use cases::{Cases, Solver};
pub use design::Design;
pub(crate) use realisations::Realisations;
pub use tasks::Tasks;
pub(crate) use work::{Work, agree};
