//! Rasters: one band read whole, resampled onto a grid, and GeoTIFF files written.

mod geotiff;
mod resample;

use std::path::{Path, PathBuf};

use gdal::{Dataset, Metadata};

pub use self::geotiff::write_geotiff;
pub use self::resample::Resampling;
use crate::crs::Crs;
use crate::error::Error;
use crate::frame::Frame;
use crate::gateway::{FileScope, RASTERS, choose};
use crate::geometry::Point;

/// The most cells in one raster file: 800 MB once read.
const MOST_RASTER_CELLS: u64 = 100_000_000;
/// Nothing measured is this large; it is a nodata value, such as 1e30, that the file did not declare.
const UNDECLARED_NODATA: f64 = 1e29;
/// The cosine of the angle between rows and columns, up to which they are square to each other.
const MOST_SKEW: f64 = 1e-9;
/// The pieces that each side of an outline is cut into, since it may be curved in another CRS.
const OUTLINE_PIECES: u8 = 8;

/// One band, unpacked, with north (or its nearest) at the top and NaN where data are missing.
#[derive(Debug, Clone)]
pub struct Raster {
    values: Vec<f64>,
    columns: usize,
    rows: usize,
    geotransform: [f64; 6],
    crs: Option<Crs>,
    /// The scale and offset that the file's numbers were unpacked by.
    packing: [f64; 2],
}

impl Raster {
    /// Reads a file. `variable` chooses within a NetCDF file, and `band` (from 1) among bands;
    /// either may be left out where there is only one.
    pub fn read(path: &Path, variable: Option<&str>, band: Option<usize>) -> Result<Self, Error> {
        let scope = FileScope::enter();
        let dataset = with_variable(&scope, RASTERS.open(&scope, path)?, variable)?;
        let (columns, rows) = dataset.raster_size();
        let found = columns as u64 * rows as u64;
        if found > MOST_RASTER_CELLS {
            return Err(Error::TooLarge { what: "cells", found, limit: MOST_RASTER_CELLS });
        }
        let geotransform = dataset.geo_transform().map_err(|_| Error::NotGeoreferenced)?;
        let determinant = geotransform[1] * geotransform[5] - geotransform[2] * geotransform[4];
        if !(determinant.is_normal() && (geotransform[0] + geotransform[3]).is_finite()) {
            return Err(Error::NotGeoreferenced);
        }
        let numbers = (1..=dataset.raster_count()).map(|number| number.to_string()).collect();
        let band = dataset.rasterband(
            1 + choose("band", numbers, band.map(|band| band.to_string()).as_deref())?,
        )?;

        // The mask, because comparing with the nodata value fails for single precision.
        let (_, mask) = band.open_mask_band()?.read_band_as::<u8>()?.into_shape_and_vec();
        let (_, mut values) = band.read_band_as::<f64>()?.into_shape_and_vec();
        let (scale, offset) = (band.scale().unwrap_or(1.0), band.offset().unwrap_or(0.0));
        for (value, valid) in values.iter_mut().zip(mask) {
            *value = if valid != 0 && value.abs() < UNDECLARED_NODATA {
                *value * scale + offset
            } else {
                f64::NAN
            };
        }
        let crs = dataset.spatial_ref().ok().map(|reference| Crs::of(&reference)).transpose()?;
        let mut raster =
            Self { values, columns, rows, geotransform, crs, packing: [scale, offset] };
        raster.turn_upright();
        Ok(raster)
    }

    fn turn_upright(&mut self) {
        let [x, x_by_column, x_by_row, y, y_by_column, y_by_row] = &mut self.geotransform;
        if *x_by_column < 0.0 && *y_by_column == 0.0 {
            self.values.chunks_mut(self.columns).for_each(<[f64]>::reverse);
            *x += *x_by_column * self.columns as f64;
            *x_by_column = -*x_by_column;
        }
        if *x_by_column * *y_by_row - *x_by_row * *y_by_column > 0.0 {
            self.values.reverse();
            self.values.chunks_mut(self.columns).for_each(<[f64]>::reverse);
            (*x, *y) = (*x + *x_by_row * self.rows as f64, *y + *y_by_row * self.rows as f64);
            (*x_by_row, *y_by_row) = (-*x_by_row, -*y_by_row);
        }
    }

    /// The values, row by row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The coordinate system, if the file has one.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// Says what system the coordinates are in, without changing them.
    pub fn assign_crs(&mut self, crs: Crs) {
        self.crs = Some(crs);
    }

    /// Whether any cell has `marker`, as it stands in the file or once unpacked.
    pub fn holds(&self, marker: f64) -> bool {
        let forms = self.forms_of(marker);
        self.values.iter().any(|&value| forms.contains(&(value as f32)))
    }

    /// Takes `marker`, in either form, to mean that data are missing.
    pub fn mask(&mut self, marker: f64) {
        let forms = self.forms_of(marker);
        let marked = self.values.iter_mut().filter(|value| forms.contains(&(**value as f32)));
        marked.for_each(|value| *value = f64::NAN);
    }

    fn forms_of(&self, marker: f64) -> [f32; 2] {
        [marker as f32, (marker * self.packing[0] + self.packing[1]) as f32]
    }

    /// Points along the raster's edge, in its own coordinates; the corners are among them.
    pub fn outline(&self) -> Vec<Point> {
        let shares = (0..=OUTLINE_PIECES).map(|step| f64::from(step) / f64::from(OUTLINE_PIECES));
        let on_edges =
            shares.flat_map(|share| [[share, 0.0], [share, 1.0], [0.0, share], [1.0, share]]);
        on_edges
            .map(|[across, down]| {
                self.to_map([across * self.columns as f64, down * self.rows as f64])
            })
            .collect()
    }

    /// The corners of the middle cell: upper left, upper right and lower left.
    pub fn middle_cell(&self) -> [Point; 3] {
        let (column, row) = ((self.columns / 2) as f64, (self.rows / 2) as f64);
        [[column, row], [column + 1.0, row], [column, row + 1.0]].map(|pixel| self.to_map(pixel))
    }

    /// The raster's own grid, if that can be a model's: rectangular cells whose sides are true
    /// lengths. Without a CRS, the map unit is taken to be the metre.
    pub fn frame(&self) -> Option<Frame> {
        let [x, x_by_column, x_by_row, y, y_by_column, y_by_row] = self.geotransform;
        let unit = match &self.crs {
            Some(crs) => {
                crs.metres_per_unit().filter(|_| crs.is_true_to_scale(self.middle_cell()[0]))?
            }
            None => 1.0,
        };
        let (across, down) = (x_by_column.hypot(y_by_column), x_by_row.hypot(y_by_row));
        let skew = (x_by_column * x_by_row + y_by_column * y_by_row) / (across * down);
        (skew.abs() < MOST_SKEW).then(|| {
            Frame::new(
                &vec![across * unit; self.columns],
                &vec![down * unit; self.rows],
                unit,
                self.crs.clone(),
            )
            .placed([0.0; 2], [x, y], y_by_column.atan2(x_by_column).to_degrees())
        })
    }

    fn to_map(&self, [column, row]: Point) -> Point {
        let [x, x_by_column, x_by_row, y, y_by_column, y_by_row] = self.geotransform;
        [x + column * x_by_column + row * x_by_row, y + column * y_by_column + row * y_by_row]
    }

    fn to_pixel(&self, map: Point) -> Point {
        let [x, x_by_column, x_by_row, y, y_by_column, y_by_row] = self.geotransform;
        let (east, north) = (map[0] - x, map[1] - y);
        let determinant = x_by_column * y_by_row - x_by_row * y_by_column;
        [
            (east * y_by_row - north * x_by_row) / determinant,
            (north * x_by_column - east * y_by_column) / determinant,
        ]
    }
}

fn with_variable(
    scope: &FileScope,
    dataset: Dataset,
    variable: Option<&str>,
) -> Result<Dataset, Error> {
    if dataset.raster_count() > 0 {
        let only = dataset.rasterband(1)?.metadata_item("NETCDF_VARNAME", "");
        choose("variable", vec![only.unwrap_or_else(|| "no variables".to_owned())], variable)?;
        return Ok(dataset);
    }
    let name = |number| dataset.metadata_item(&format!("SUBDATASET_{number}_NAME"), "SUBDATASETS");
    let full_names: Vec<String> = (1..).map_while(name).collect();
    let names =
        full_names.iter().filter_map(|name| name.rsplit(':').next().map(str::to_owned)).collect();
    RASTERS.open_named(
        scope,
        &PathBuf::from(&full_names[choose("variable", names, variable)?]),
        &[],
    )
}
