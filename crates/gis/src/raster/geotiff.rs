//! Writing a GeoTIFF file.

use std::path::Path;

use gdal::DriverManager;
use gdal::raster::{Buffer, RasterCreationOptions};

use crate::error::Error;
use crate::frame::Frame;
use crate::gateway::{FileScope, RASTERS, local};

const NODATA: f64 = -9999.0;

/// Writes one value a cell as Float64, with nodata in place of NaN. Further values make further
/// bands. A raster's cells are even, so an uneven frame is written cell for cell at its mean spacing.
pub fn write_geotiff(path: &Path, frame: &Frame, values: &[f64]) -> Result<(), Error> {
    let scope = FileScope::enter();
    let (path, size) = (local(path)?, (frame.columns(), frame.rows()));
    let bands = values.len() / frame.cells();
    let options = RasterCreationOptions::from_iter(["COMPRESS=PACKBITS", "INTERLEAVE=BAND"]);
    let driver = DriverManager::get_driver_by_name("GTiff")?;
    let mut dataset = driver
        .create_with_band_type_with_options::<f64, _>(&path, size.0, size.1, bands, &options)?;
    dataset.set_geo_transform(&frame.geotransform())?;
    if let Some(crs) = frame.crs() {
        dataset.set_spatial_ref(&crs.reference(&scope)?)?;
    }
    for (values, number) in values.chunks(frame.cells()).zip(1..) {
        let mut band = dataset.rasterband(number)?;
        band.set_no_data_value(Some(NODATA))?;
        band.write((0, 0), size, &mut Buffer::new(size, values.iter().map(stored).collect()))?;
    }
    dataset.close()?;

    // GDAL can lose an error on closing, so the file counts as written once it reads back.
    let written = RASTERS.open(&scope, &path).map_err(|_| Error::NotWritten)?;
    let last_row = written.rasterband(bands)?.read_as::<f64>(
        (0, size.1 as isize - 1),
        (size.0, 1),
        (size.0, 1),
        None,
    );
    let whole = last_row.is_ok_and(|row| {
        row.data().iter().copied().eq(values[values.len() - size.0..].iter().map(stored))
    });
    if whole { Ok(()) } else { Err(Error::NotWritten) }
}

fn stored(&value: &f64) -> f64 {
    if value.is_nan() { NODATA } else { value }
}
