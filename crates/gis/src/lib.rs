//! Rasters, vectors and coordinate reference systems. This is the only crate that sees GDAL.
//!
//! A [`Frame`] puts a model's grid on the map. A [`Raster`] is read whole and
//! [resampled](Raster::onto) onto a frame; [`read_features`] does the same for vector files.
//! Everything comes back as plain arrays, which threads can share and GDAL's datasets cannot.
//! Only local files in a fixed list of formats are opened, and the network is switched off.
//! Those settings last only as long as a call, so a program that uses GDAL itself keeps its own.

mod crs;
mod error;
mod frame;
mod gateway;
mod geometry;
mod raster;
mod vector;

pub use crs::Crs;
pub use error::Error;
pub use frame::Frame;
pub use geometry::{Geometry, Point, encloses};
pub use raster::{Raster, Resampling, write_geotiff};
pub use vector::{
    Feature, Features, Layer, Value, is_vector, read_features, read_features_in, write_geopackage,
};
