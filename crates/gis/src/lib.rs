//! Rasters, vectors and coordinate reference systems. This is the only crate that sees GDAL.
//!
//! A [`Frame`] puts a model's grid on the map. A [`Mosaic`] of [`Tile`]s is read only under a frame,
//! and [resampled](Mosaic::onto) onto it; a [`Raster`] is read whole, and so are [`Features`].
//! Everything comes back as plain arrays, which threads can share and GDAL's datasets cannot.
//! Only local files in a fixed list of formats are opened, and the network is switched off.
//! Those settings last only as long as a call, so a program that uses GDAL itself keeps its own.
//! Other drivers are deregistered while a file is open here, so no other thread of such a program
//! may open a file with GDAL at the same time.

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
pub use raster::{
    Bands, Lattice, Mosaic, Raster, Resampled, Resampling, Stored, Tile, write_geotiff,
};
pub use vector::{
    Feature, Features, Layer, Value, is_vector, read_features, read_features_in, write_geopackage,
};
