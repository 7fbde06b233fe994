//! A field from a raster.

use gis::{Frame, Raster, Resampling};

use super::field_kind::{FieldKind, SalinityKeys};
use super::places::describe_extent;
use crate::keys::{Choice, CoordinateSystem, FilePath, Label, Number, Text, Whole, section};
use crate::reading::Location;
use crate::values::range::Range::Any;
use crate::values::units::{Dimension, RATIO, Unit};

/// Values that mark missing data in files which do not declare one.
const MARKERS: [f64; 4] = [-9999.0, -99999.0, -32768.0, -999_999.0];

const RESAMPLINGS: &[(&str, Resampling)] = &[
    ("bilinear", Resampling::Smooth),
    ("mean", Resampling::Mean),
    ("geometric_mean", Resampling::GeometricMean),
    ("commonest", Resampling::Commonest),
];

section! {
    /// A field from a raster, which is warped to the model's grid.
    struct RasterKeys {
        /// The path of a raster that GDAL reads.
        file: FilePath required,
        /// The unit of the raster's values. Plain numbers need none.
        unit: Label,
        /// A factor on the raster's values.
        factor: Number(Any) = 1,
        /// The variable of a NetCDF file to read.
        variable: Text,
        /// The band to read, from 1.
        band: Whole(1..=1_000_000),
        /// The raster's coordinate system, in place of any that it declares.
        crs: CoordinateSystem,
        /// The value that marks missing data, if the raster does not declare it.
        nodata: Number(Any),
        /// How values are brought onto the model's grid. By default, as suits the quantity.
        resampling: Choice<Resampling>(RESAMPLINGS),
        ..salinity: SalinityKeys,
    }
}

/// A raster, with what the project file says about it.
pub(crate) struct RasterField {
    pub raster: Raster,
    pub name: String,
    pub unit: Option<Unit>,
    at: Location,
    /// From the raster's values to SI.
    scale: f64,
    resampling: Resampling,
}

impl RasterKeys {
    /// `None` if it is wrong, or absent and needed.
    fn unit(&self, dimension: Dimension) -> Option<Option<Unit>> {
        match self.unit.unless_wrong()? {
            Some(text) => self.unit.checked(Unit::of(text, dimension)).map(Some),
            None if dimension == RATIO => Some(None),
            None => {
                let example = dimension.example;
                self.unit.missing(&format!("the unit of the raster's values, as in \"{example}\""));
                None
            }
        }
    }
}

impl RasterField {
    pub(super) fn read(keys: &RasterKeys, kind: FieldKind) -> Option<Self> {
        let (at, measured) = (&keys.at, keys.salinity.measured(kind));
        let unit = keys.unit(measured.dimension);
        let path = keys.file.get()?;
        let name = path.display().to_string();
        let mut raster = Raster::read(path, keys.variable.value.as_deref(), keys.band.value)
            .map_or_else(|error| at.data_error(format_args!("{name}: {error}")), Some)?;
        at.reading.add_gis_input(path, &[]);
        if let Some(crs) = keys.crs.unless_wrong()? {
            raster.assign_crs(crs.clone());
        } else if let (None, Some(crs)) = (raster.crs(), at.reading.default_crs()) {
            raster.assign_crs(crs);
        }
        if let Some(marker) = keys.nodata.value {
            raster.mask(marker);
        } else if let Some(marker) = MARKERS.into_iter().find(|&marker| raster.holds(marker)) {
            return at.data_error(format_args!(
                "{name} holds {marker}, which looks like a marker for missing data; add \
                 `nodata = {marker}`"
            ));
        }
        let unit = unit?.inspect(|unit| at.is_written_in(unit));
        Some(Self {
            raster,
            name,
            at: Location::clone(at),
            scale: keys.factor.value * measured.factor * unit.as_ref().map_or(1.0, Unit::size),
            unit,
            resampling: keys.resampling.value.unwrap_or(kind.resampling),
        })
    }

    /// One value a cell in SI, or NaN.
    pub fn onto(&self, frame: &Frame) -> Option<Vec<f64>> {
        let Self { raster, name, at, .. } = self;
        let mut values = raster
            .onto(frame, self.resampling)
            .map_or_else(|error| at.data_error(format_args!("{name}: {error}")), Some)?;
        if values.iter().all(|value| value.is_nan()) {
            let (own, grid) =
                (describe_extent(&raster.outline()), describe_extent(&frame.corners()));
            return at.data_error(format_args!(
                "{name} ({own}) has no data on the grid that `aquifer.bottom` sets ({grid}); \
                 check its extent and its `crs`"
            ));
        }
        match (raster.crs(), frame.crs()) {
            (None, Some(crs)) => at.reading.warn(format!(
                "{name} has no coordinate system, so it was taken to be in {}",
                crs.name()
            )),
            (Some(own), Some(crs)) if !own.is_same(crs) => {
                at.reading.note(format!("{name}: projected from {} to {}", own.name(), crs.name()));
            }
            _ => {}
        }
        if !raster.is_aligned_with(frame) {
            let method = self.resampling.description();
            at.reading.note(format!("{name}: brought onto the model's grid by {method}"));
        }
        values.iter_mut().for_each(|value| *value *= self.scale);
        Some(values)
    }
}
