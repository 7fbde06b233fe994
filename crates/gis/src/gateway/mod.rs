//! The one way into GDAL, which keeps it quiet and off the network.

mod drivers;
pub(crate) mod ffi;
mod formats;
mod paths;
mod scope;

pub(crate) use drivers::FileScope;
pub(crate) use formats::{RASTERS, VECTORS, choose};
pub(crate) use paths::{extension, file_name, files_read, local, side_file, zip_members};
pub(crate) use scope::Scope;
