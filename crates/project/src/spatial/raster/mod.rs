//! A field from a raster.

mod array;
mod ascii_grid;
mod by_cell;
mod cell_list;
pub(crate) mod gaps;
mod keys;
mod markers;
mod seams;
mod unit;
mod xyz;

use std::path::{Path, PathBuf};

use gis::{Bands, Crs, Frame, Lattice, Mosaic, Resampled, Resampling, Stored, Tile};

pub(super) use self::by_cell::CellKeys;
pub(super) use self::keys::RasterKeys;
use self::markers::Suspect;
use self::seams::TileRanges;
use super::field_kind::FieldKind;
use super::places::{describe, describe_extent};
use crate::reading::{all, read_bytes};
use crate::values::text::decode;
use crate::values::units::Unit;

/// Of a text array or an XYZ file, which is read whole.
const MOST_TEXT_BYTES: u64 = 512 << 20;

/// A raster whose values have not been read yet, with what the project file says about it.
pub(crate) struct RasterField<'a> {
    pub name: String,
    pub unit: Option<Unit>,
    keys: &'a RasterKeys,
    kind: FieldKind,
    mosaic: Mosaic,
    /// From the raster's values to SI.
    scale: f64,
}

impl RasterKeys {
    fn paths(&self) -> &[PathBuf] {
        self.file.get().map_or(&[], Vec::as_slice)
    }

    fn open(&self, path: &Path, map_unit: Option<f64>) -> Option<Tile> {
        let (at, name) = (&self.at, path.display());
        let error = |why: String| at.data_error(format_args!("{name}: {why}"));
        let text =
            || read_bytes(path, MOST_TEXT_BYTES).map(|it| decode(&it, None).text.into_owned());
        let mut tile = if self.array.is_given() {
            let grid = self.array.grid(self, map_unit)?;
            text().and_then(|text| grid.read(&text)).map_or_else(error, Some)?
        } else {
            let bands = self.band.unless_wrong()?.copied().unwrap_or(Bands::Only);
            match Tile::open(path, self.variable.value.as_deref(), bands) {
                Ok(tile) => tile,
                Err(gis::Error::Format { .. }) if xyz::may_be(path) => {
                    self.refuse_parts();
                    let read = |text: String| {
                        if ascii_grid::is_one(&text) {
                            ascii_grid::read(&text)
                        } else {
                            xyz::read(&text)
                        }
                    };
                    text().and_then(read).map_or_else(error, Some)?.with_prj_of(path)
                }
                Err(why @ gis::Error::TextGrid(_)) => {
                    self.refuse_parts();
                    let tile = text().and_then(|text| ascii_grid::read(&text));
                    tile.map_or_else(|_| error(why.to_string()), Some)?.with_prj_of(path)
                }
                Err(why) => return error(format!("{why}{}", remedy(&why, path))),
            }
        };
        at.reading.add_gis_input(path, &tile.files);
        tile.warnings.iter().for_each(|warning| at.reading.warn(format!("{name}: {warning}")));
        let lacks_crs = tile.crs().is_none() && !self.array.is_given();
        let default = at.reading.default_crs().filter(|_| lacks_crs);
        if let Some(crs) = self.crs.unless_wrong()?.cloned().or(default) {
            tile.assign_crs(crs);
        }
        Some(tile)
    }

    fn refuse_parts(&self) {
        crate::keys::refuse(&[&self.variable, &self.band], "on a text file, which has one band");
    }
}

/// What the keys of a raster offer against an error, beside what it says itself.
fn remedy(error: &gis::Error, path: &Path) -> &'static str {
    match error {
        gis::Error::Several { what: "band", .. } => {
            ", or take their mean with `band = \"mean\"`, or that of some as in `band = \"1-2\"`"
        }
        gis::Error::Format { .. } if path.extension().is_some_and(|it| it == "gz") => {
            "; if it is in one of them, unpack it"
        }
        gis::Error::Format { .. } if gis::is_vector(path) => {
            "; give polygons as `zones` and points as `samples`, in place of `file`"
        }
        gis::Error::Format { .. }
            if path.is_dir() || path.extension().is_some_and(|it| it == "vrt") =>
        {
            "; in place of a VRT or a folder, list the tiles, as in `file = [\"a.tif\", \"b.tif\"]`"
        }
        gis::Error::Format { .. } => array::AS_ARRAY,
        _ => "",
    }
}

impl<'a> RasterField<'a> {
    /// `map_unit` is the length of the model's, or `None` if that is an angle.
    pub(super) fn open(
        keys: &'a RasterKeys,
        kind: FieldKind,
        map_unit: Option<f64>,
    ) -> Option<Self> {
        let measured = keys.salinity.measured(kind);
        let tiles = match &keys.file.get().map(Vec::as_slice) {
            Some([]) => keys.file.error("is an empty list; give the path of a raster"),
            paths => {
                paths.and_then(|paths| all(paths.iter().map(|path| keys.open(path, map_unit))))
            }
        };
        let unit = keys.unit(tiles.as_deref(), measured.dimension)?;
        unit.iter().for_each(|unit| keys.at.is_written_in(unit));
        let scale = keys.factor.value * measured.factor * unit.as_ref().map_or(1.0, Unit::size);
        Some(Self { name: keys.name(), unit, keys, kind, mosaic: Mosaic::new(tiles?), scale })
    }

    /// Its own grid.
    pub fn lattice(&self) -> Option<Lattice> {
        self.checked(self.mosaic.lattice())
    }

    /// Gives a coordinate system to the tiles that have none, and says whether there were any.
    pub fn assume_crs(&mut self, crs: &Crs) -> bool {
        let lacking = self.mosaic.tiles.iter_mut().filter(|tile| tile.crs().is_none());
        lacking.map(|tile| tile.assign_crs(crs.clone())).count() > 0
    }

    /// One value a cell in SI, or NaN. Only the `active` cells are checked and filled.
    pub fn onto(&self, frame: &Frame, active: &[bool]) -> Option<Vec<f64>> {
        let mut values = self.resampled(frame, active)?;
        self.fill(&mut values, frame, active);
        Some(values)
    }

    /// [`Self::onto`] for the raster whose gaps are outside the aquifer. Only those that it encloses
    /// are filled. In a terrain model they are more likely voids than holes in the aquifer.
    pub fn outlining(&self, frame: &Frame, is_terrain: bool) -> Option<Vec<f64>> {
        let mut values = self.resampled(frame, &vec![true; frame.cells()])?;
        if is_terrain || self.keys.fill.is_given {
            let holes = gaps::enclosed(&values, frame);
            self.fill(&mut values, frame, &holes);
            let mut left = (0..values.len()).filter(|&cell| holes[cell] && values[cell].is_nan());
            if let Some(first) = left.next().filter(|_| is_terrain) {
                self.keys.at.reading.warn(format!(
                    "{} has no value in {} cell(s) that it encloses, the first at {}, so they are \
                     holes in the aquifer; if they are voids, {}",
                    self.name,
                    1 + left.count(),
                    describe(frame, first),
                    gaps::remedy(&values, frame, &holes, self.keys.fill.value)
                ));
            }
        }
        Some(values)
    }

    fn fill(&self, values: &mut [f64], frame: &Frame, wanted: &[bool]) {
        let Some(reach) = self.keys.fill.value else { return };
        let filled = gaps::fill(values, frame, wanted, reach, self.kind.resampling);
        if let Some(&first) = filled.first() {
            self.keys.at.reading.warn(format!(
                "{}: {} cell(s) without a value, the first at {}, were filled from those around them",
                self.name,
                filled.len(),
                describe(frame, first)
            ));
        }
    }

    fn checked<T>(&self, result: Result<T, gis::Error>) -> Option<T> {
        let error = |error| self.keys.at.data_error(format_args!("{}: {error}", self.name));
        result.map_or_else(error, Some)
    }

    fn method(&self) -> Resampling {
        self.keys.resampling.value.unwrap_or(self.kind.resampling)
    }

    /// The values without those that `nodata` lists. `screen` sees each block of a tile's numbers.
    fn read(
        &self,
        frame: &Frame,
        mut screen: impl FnMut(usize, &mut Stored<'_>),
    ) -> Option<Resampled> {
        let markers = self.keys.nodata.unless_wrong()?;
        self.checked(self.mosaic.onto(frame, self.method(), &mut |tile, stored| {
            markers.into_iter().flatten().for_each(|&marker| stored.mask(marker));
            screen(tile, stored);
        }))
    }

    fn resampled(&self, frame: &Frame, active: &[bool]) -> Option<Vec<f64>> {
        let (mut suspects, mut overlaps) = (Vec::new(), false);
        let mut ranges = TileRanges::new(self.mosaic.tiles.len());
        let mut read = self.read(frame, |tile, stored| {
            ranges.add(tile, stored);
            overlaps = true;
            Suspect::add(&mut suspects, tile, stored, self.kind, self.scale);
        })?;
        if read.values.iter().all(|value| value.is_nan()) {
            let (own, grid) = (self.lattice()?.outline(), frame.corners());
            let what = if overlaps { "only missing values" } else { "no data" };
            return self.keys.at.data_error(format_args!(
                "{} ({}) has {what} on the grid that `aquifer.bottom` sets ({}); check its extent, \
                 its `crs` and its nodata",
                self.name,
                describe_extent(&own),
                describe_extent(&grid)
            ));
        }
        all(suspects.iter().map(|suspect| self.report(suspect, &read.values, frame, active)))?;
        self.warn_of_seams(&ranges);
        self.describe(&read, frame)?;
        read.values.iter_mut().for_each(|value| *value *= self.scale);
        Some(read.values)
    }

    /// Says what was done to the data, and what was assumed.
    fn describe(&self, read: &Resampled, frame: &Frame) -> Option<()> {
        let (name, reading, tiles) = (&self.name, &self.keys.at.reading, &self.mosaic.tiles);
        for tile in tiles {
            match (tile.crs(), frame.crs()) {
                (None, Some(crs)) if !self.keys.array.is_given() => reading.warn(format!(
                    "{name} has no coordinate system, so it was taken to be in {}",
                    crs.name()
                )),
                (Some(own), Some(crs)) if !own.is_same(crs) => {
                    reading.note(format!(
                        "{name}: projected from {} to {}",
                        own.name(),
                        crs.name()
                    ));
                }
                _ => {}
            }
        }
        if !self.lattice()?.is_aligned_with(frame) {
            let method = self.method().description();
            reading.note(format!("{name}: brought onto the model's grid by {method}"));
        }
        if let bands @ 2.. = tiles[0].bands() {
            reading.note(format!("{name}: the mean of {bands} bands was taken"));
        }
        if tiles.iter().any(Tile::is_coloured) && self.kind.resampling != Resampling::Commonest {
            reading.warn(format!(
                "{name} has its numbers as colours; check that it holds values, and not a picture"
            ));
        }
        for (count, what) in [
            (read.partial, "lack a value in some bands, and are the mean of the others"),
            (
                read.conflicts,
                "differ between tiles that overlap, and are those of the earlier tile",
            ),
        ] {
            if count > 0 {
                reading.warn(format!("{name}: {count} pixel(s) {what}"));
            }
        }
        Some(())
    }
}
