//! MODFLOW 6 flow models, read and written.
//!
//! [`Model::read`] follows `mfsim.nam` to every file that bears on heads, and converts to SI. A
//! package or option that would change heads and is not supported is refused by name, with all
//! the others. [`Export`]
//! goes the other way.

// Data runs one way: `mf6::read` makes a `deck` of the files, and `model` a model of the deck.
mod deck;
mod deprecated;
mod error;
mod mf6;
mod model;
mod units;

pub use deck::Placement;
pub use error::{Error, ExportError, Obstacle};
pub use mf6::copy::ModelCopy;
pub use mf6::read::{find_file, fortran_number, is_name_file};
pub use mf6::write::{EXPORT_HEADING, Export};
pub use model::{Changes, Conductances, Copier, Model};
pub use units::Units;
