//! One raster file, whose values are read only when and where they are needed.

use std::path::{Path, PathBuf};

use gdal::{Dataset, Metadata};

use super::bands::{Bands, Packing, Selection, Stored};
use super::lattice::Lattice;
use super::patch::Window;
use super::{container, length, text_grid, times};
use crate::crs::Crs;
use crate::error::Error;
use crate::gateway::{FileScope, RASTERS, files_read, side_file};

/// The most cells that are read in one piece: 800 MB.
pub(super) const MOST_READ_CELLS: u64 = 100_000_000;
const MOST_FILE_CELLS: u64 = 10_000_000_000;
const LONGEST_SIDE: u64 = 10_000_000;

/// A raster, or one tile of a [`Mosaic`](super::Mosaic).
#[derive(Debug)]
pub struct Tile {
    pub(super) lattice: Lattice,
    store: Store,
    /// The unit that the file gives its values.
    pub unit: Option<String>,
    /// What a side file says, apart from the coordinate system.
    height_unit: Option<String>,
    /// The seconds from each band to the next, if they are evenly spaced in time.
    pub time_step: Option<f64>,
    /// The files that its values rest on.
    pub files: Vec<PathBuf>,
    /// What may be wrong with the file, or with the choice of bands.
    pub warnings: Vec<String>,
}

#[derive(Debug)]
enum Store {
    Memory(Vec<f64>),
    /// The file is closed between reads, since a mosaic may have more than can be open at once.
    File {
        name: PathBuf,
        selection: Selection,
        is_reversed: [bool; 2],
    },
}

impl Tile {
    /// Opens a file, which may be packed with zip or gzip. `variable` chooses within a NetCDF file
    /// or a GeoPackage, and may be left out where there is only one.
    pub fn open(path: &Path, variable: Option<&str>, bands: Bands) -> Result<Self, Error> {
        let scope = FileScope::enter();
        let outer = container::data_file(&scope, path)?;
        let dataset = RASTERS
            .open_named(&scope, &outer, &[])
            .map_err(|error| container::missing_header(&outer).unwrap_or(error))?;
        length::check(&dataset, &outer)?;
        let parsed = text_grid::check(&dataset, &outer)?;
        let height_unit = container::height_unit(&outer);
        let files = files_read(&dataset, path);
        let (name, dataset) = match container::variable_name(&dataset, &outer, variable)? {
            Some(name) => RASTERS.open_named(&scope, &name, &[]).map(|inner| (name, inner))?,
            None => (outer, dataset),
        };
        let selection = Selection::new(&dataset, bands)?;
        let unit = Some(dataset.rasterband(selection.data[0])?.unit()).filter(|it| !it.is_empty());
        let mut lattice = lattice_of(&dataset)?;
        let is_reversed = lattice.turn_upright();
        let warnings =
            [container::unread_mask(path, &files), times::warning(&dataset, &selection.data)];
        Ok(Self {
            lattice,
            store: parsed.map_or(Store::File { name, selection, is_reversed }, Store::Memory),
            unit,
            height_unit,
            time_step: times::step(&dataset),
            files,
            warnings: warnings.into_iter().flatten().collect(),
        })
    }

    /// From values that are at hand, row by row.
    ///
    /// # Panics
    /// If there is not one for each cell.
    pub fn new(lattice: Lattice, values: Vec<f64>) -> Self {
        assert_eq!(values.len() as u64, lattice.cells());
        let (store, files, warnings) = (Store::Memory(values), Vec::new(), Vec::new());
        Self { lattice, store, unit: None, height_unit: None, time_step: None, files, warnings }
    }

    /// With the coordinate system and the unit of heights that a `.prj` file beside `path` gives.
    #[must_use]
    pub fn with_prj_of(mut self, path: &Path) -> Self {
        let Some(prj) = side_file(path, "prj").filter(|prj| prj.is_file()) else { return self };
        self.lattice.crs = std::fs::read_to_string(&prj).ok().and_then(|it| Crs::parse(&it).ok());
        self.height_unit = container::height_unit(path);
        self.files.push(prj);
        self
    }

    /// The coordinate system, if it is known.
    pub fn crs(&self) -> Option<&Crs> {
        self.lattice.crs()
    }

    /// The name of the unit of heights, if its coordinate system or a side file gives one.
    pub fn height_unit(&self) -> Option<String> {
        self.crs().and_then(Crs::height_unit).or_else(|| self.height_unit.clone())
    }

    /// Says what system the coordinates are in, without changing them.
    pub fn assign_crs(&mut self, crs: Crs) {
        self.lattice.crs = Some(crs);
    }

    /// Whether the file has its numbers as colours, or as the numbers of colours.
    pub fn is_coloured(&self) -> bool {
        matches!(&self.store, Store::File { selection, .. } if selection.is_coloured)
    }

    /// The number of bands that are averaged.
    pub fn bands(&self) -> usize {
        if let Store::File { selection, .. } = &self.store { selection.data.len() } else { 1 }
    }

    /// The values in a window that lies inside, and how many of them lack some of their bands.
    pub(super) fn read(
        &self,
        mut window: Window,
        screen: &mut dyn FnMut(&mut Stored<'_>),
    ) -> Result<(Vec<f64>, usize), Error> {
        within(window.pixels() as u64, MOST_READ_CELLS, "cells")?;
        let (whole, columns) = (self.lattice.whole(), window.columns());
        let (name, selection, is_reversed) = match &self.store {
            Store::File { name, selection, is_reversed } => (name, selection, is_reversed),
            Store::Memory(all) => {
                let mut values = window.cut_from(whole, all);
                screen(&mut Stored { numbers: &mut values, columns, packing: Packing::NONE });
                return Ok((values, 0));
            }
        };
        for axis in (0..2).filter(|&axis| is_reversed[axis]) {
            (window.start[axis], window.end[axis]) =
                (whole.end[axis] - window.end[axis], whole.end[axis] - window.start[axis]);
        }
        let scope = FileScope::enter();
        let dataset = RASTERS.open_named(&scope, name, &[])?;
        let (mut values, partial) = selection.read(&scope, &dataset, window, screen)?;
        if is_reversed[1] {
            values.reverse();
        }
        if is_reversed[0] != is_reversed[1] {
            values.chunks_mut(columns).for_each(<[f64]>::reverse);
        }
        Ok((values, partial))
    }
}

pub(super) fn within(found: u64, limit: u64, what: &'static str) -> Result<(), Error> {
    if found > limit { Err(Error::TooLarge { what, found, limit }) } else { Ok(()) }
}

/// Refuses a lattice so large that the widths of its columns alone could fill the memory.
pub(super) fn check_size(lattice: &Lattice) -> Result<(), Error> {
    within(lattice.cells(), MOST_FILE_CELLS, "cells")?;
    within(lattice.columns.max(lattice.rows) as u64, LONGEST_SIDE, "cells along one side")
}

fn lattice_of(dataset: &Dataset) -> Result<Lattice, Error> {
    let (columns, rows) = dataset.raster_size();
    let geotransform = dataset.geo_transform().unwrap_or_default();
    let mut lattice = Lattice { columns, rows, geotransform, crs: None };
    check_size(&lattice)?;
    let determinant = geotransform[1] * geotransform[5] - geotransform[2] * geotransform[4];
    if !(determinant.is_normal() && (geotransform[0] + geotransform[3]).is_finite()) {
        return Err(Error::NotGeoreferenced);
    }
    let crs = dataset.spatial_ref().ok().map(|reference| Crs::of(&reference)).transpose()?;
    lattice.crs = crs.filter(|crs| !crs.is_undefined());
    // A NetCDF file in degrees need say no more than that.
    let items = || dataset.metadata_domain("").unwrap_or_default();
    if lattice.crs.is_none()
        && lattice.middle_cell()[0][1].abs() <= 90.0
        && items().iter().any(|item| item.ends_with("#units=degrees_east"))
    {
        lattice.crs = Some(Crs::wgs84()?);
    }
    Ok(lattice)
}
