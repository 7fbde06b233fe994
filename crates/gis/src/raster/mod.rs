//! Rasters: read whole or only under a model, resampled onto a grid, and written as GeoTIFF.

mod bands;
mod container;
mod geotiff;
mod lattice;
mod length;
mod mosaic;
mod netcdf;
mod patch;
mod resample;
mod text_grid;
mod tile;
mod times;
mod whole;

pub use bands::{Bands, Stored};
pub use geotiff::write_geotiff;
pub use lattice::Lattice;
pub use mosaic::{Mosaic, Resampled};
pub use resample::Resampling;
pub use tile::Tile;
pub use whole::Raster;
