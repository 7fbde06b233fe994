//! Whether a raster file has all that its header declares, where GDAL would read zeros instead.

use std::io::BufReader;
use std::path::Path;

use gdal::{Dataset, Metadata};

use super::netcdf;
use crate::error::Error;
use crate::gateway::ffi::VirtualFile;

const PCRASTER_HEADER: u64 = 256;

pub(super) fn check(dataset: &Dataset, path: &Path) -> Result<(), Error> {
    let needed = match &*dataset.driver().short_name() {
        "netCDF" => netcdf::declared_length(&mut BufReader::new(VirtualFile::open(path)?)),
        "ENVI" => envi_length(dataset),
        "PCRaster" => raw_length(dataset, PCRASTER_HEADER),
        _ => None,
    };
    let Some(needed) = needed else { return Ok(()) };
    match VirtualFile::open(path)?.length() {
        found if found < needed => {
            Err(Error::Damaged(format!("it has {found} bytes, and its header declares {needed}")))
        }
        _ => Ok(()),
    }
}

fn envi_length(dataset: &Dataset) -> Option<u64> {
    let number = |key| dataset.metadata_item(key, "ENVI").and_then(|it| it.trim().parse().ok());
    raw_length(dataset, number("header_offset").unwrap_or(0))
        .filter(|_| number("file_compression").unwrap_or(0) == 0)
}

/// Of a file that has its numbers as they are, after so many bytes of `header`.
fn raw_length(dataset: &Dataset, header: u64) -> Option<u64> {
    let (columns, rows) = dataset.raster_size();
    let size = dataset.rasterband(1).ok()?.band_type().bytes().into();
    let factors = [columns, rows, dataset.raster_count(), size].map(|it| it as u64);
    Some(factors.into_iter().fold(1, u64::saturating_mul).saturating_add(header))
}
