//! Vector files: features in, and layers out.

mod attributes;
mod container;
mod feature;
mod geopackage;
mod read;
mod shapes;
mod side_files;

pub use container::is_vector;
pub use feature::{Feature, Value};
pub use geopackage::{Layer, write_geopackage};
pub use read::{Features, read_features, read_features_in};
