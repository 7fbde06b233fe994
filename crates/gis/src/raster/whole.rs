//! One band of a raster, read whole.

use std::path::Path;

use super::bands::{Bands, Packing};
use super::lattice::Lattice;
use super::patch::Window;
use super::resample::{Resampling, resample};
use super::tile::Tile;
use crate::crs::Crs;
use crate::error::Error;
use crate::frame::Frame;
use crate::geometry::Point;

/// One band, unpacked, with north (or its nearest) at the top and NaN where data are missing.
#[derive(Debug, Clone)]
pub struct Raster {
    values: Vec<f64>,
    lattice: Lattice,
    packing: Packing,
}

impl Raster {
    /// Reads a file. `variable` chooses within a NetCDF file, and `band` (from 1) among bands;
    /// either may be left out where there is only one.
    pub fn read(path: &Path, variable: Option<&str>, band: Option<usize>) -> Result<Self, Error> {
        let tile = Tile::open(path, variable, band.map_or(Bands::Only, Bands::One))?;
        let mut packing = Packing::NONE;
        let (values, _) =
            tile.read(tile.lattice.whole(), &mut |stored| packing = stored.packing)?;
        Ok(Self { values, lattice: tile.lattice, packing })
    }

    /// The values, row by row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The coordinate system, if the file has one.
    pub fn crs(&self) -> Option<&Crs> {
        self.lattice.crs()
    }

    /// Says what system the coordinates are in, without changing them.
    pub fn assign_crs(&mut self, crs: Crs) {
        self.lattice.crs = Some(crs);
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
        [marker as f32, self.packing.unpack(marker) as f32]
    }

    /// See [`Lattice::outline`].
    pub fn outline(&self) -> Vec<Point> {
        self.lattice.outline()
    }

    /// See [`Lattice::middle_cell`].
    pub fn middle_cell(&self) -> [Point; 3] {
        self.lattice.middle_cell()
    }

    /// See [`Lattice::frame`].
    pub fn frame(&self) -> Option<Frame> {
        self.lattice.frame()
    }

    /// See [`Lattice::is_aligned_with`].
    pub fn is_aligned_with(&self, frame: &Frame) -> bool {
        self.lattice.is_aligned_with(frame)
    }

    /// One value for each cell of `frame`, NaN where the raster has none. Where either has no
    /// CRS, the two are taken to share one.
    pub fn onto(&self, frame: &Frame, method: Resampling) -> Result<Vec<f64>, Error> {
        let mut read = |window: Window| Ok(window.cut_from(self.lattice.whole(), &self.values));
        resample(&self.lattice, &mut read, frame, method)
    }
}
