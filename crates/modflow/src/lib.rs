//! Flow models of MODFLOW 6, MODFLOW-2000, -2005 and -NWT, read and written.
//!
//! [`Model::read`] follows a name file to every file that bears on heads, and converts to SI. A
//! package or option that would change heads and is not supported is refused by name, with all
//! the others. [`Export`]
//! goes the other way.

// Data runs one way: `mf6::read` or `legacy::read` makes a `deck` of the files, and `model` a model of the deck.
mod deck;
mod deprecated;
mod error;
mod input;
mod legacy;
mod mf6;
mod model;
mod name_file;
mod units;

pub use deck::Placement;
pub use error::{Error, ExportError, Obstacle};
pub use input::{find_file, fortran_number};
pub use mf6::convert::Conversion;
pub use mf6::copy::ModelCopy;
pub use mf6::write::{EXPORT_HEADING, Export};
pub use model::{Changes, Conductances, Copier, Model};
pub use name_file::{is_name_file, name_file_in};
pub use units::Units;
