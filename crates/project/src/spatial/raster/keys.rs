//! The keys of a field from a raster.

use gis::{Bands, Resampling};

use super::array::ArrayKeys;
use crate::keys::{
    Choice, CoordinateSystem, Entry, FilePath, KeyType, Label, List, Number, Quantity, Shape, Text,
    Whole, section,
};
use crate::spatial::field_kind::SalinityKeys;
use crate::values::range::Range::{Any, Positive};
use crate::values::units::LENGTH;

const BAND: Whole = Whole(1..=1_000_000);

const RESAMPLINGS: &[(&str, Resampling)] = &[
    ("bilinear", Resampling::Smooth),
    ("mean", Resampling::Mean),
    ("geometric_mean", Resampling::GeometricMean),
    ("commonest", Resampling::Commonest),
];

section! {
    /// A field from a raster, which is warped to the model's grid.
    struct RasterKeys {
        /// The path of a raster, or a list of its tiles.
        file: List<FilePath> required,
        /// The unit of the raster's values, if the file does not declare it. Plain numbers need none.
        unit: Label,
        /// A factor on the raster's values.
        factor: Number(Any) = 1,
        /// The variable of a NetCDF file to read.
        variable: Text,
        /// The band to read, from 1; or "mean" for the mean of all, or "13-24" for that of some.
        band: Band,
        /// The raster's coordinate system, in place of any that it declares.
        crs: CoordinateSystem,
        /// The values that mark missing data, if the raster does not declare them. [] says that
        /// there are none.
        nodata: List<Number>(Number(Any)),
        /// The greatest distance from a value at which a gap is filled from the values around it.
        fill: Quantity(LENGTH, Positive),
        /// How values are brought onto the model's grid. By default, as suits the quantity.
        resampling: Choice<Resampling>(RESAMPLINGS),
        ..array: ArrayKeys,
        ..salinity: SalinityKeys,
    }
}

impl RasterKeys {
    /// What a message calls it.
    pub fn name(&self) -> String {
        match self.file.get().map_or(&[][..], Vec::as_slice) {
            [] => "the raster".to_owned(),
            [only] => only.display().to_string(),
            [first, rest @ ..] => format!("{} with {} more tile(s)", first.display(), rest.len()),
        }
    }
}

/// The type of a key whose value is a band, or some to take the mean of.
#[derive(Default)]
pub(crate) struct Band;

impl KeyType for Band {
    type Value = Bands;

    fn read(&self, entry: &Entry<'_>) -> Option<Bands> {
        let range = |text: &str| {
            let (first, last) = text.split_once(['-', '–'])?;
            Some(Bands::MeanOf(first.trim().parse().ok()?, last.trim().parse().ok()?))
        };
        match entry.value.as_str() {
            _ if entry.is_word("mean") => Some(Bands::Mean),
            Some(text) if text.trim().parse::<f64>().is_err() => range(text).or_else(|| {
                entry.error("must be a number from 1, \"mean\", or a range such as \"13-24\"")
            }),
            _ => BAND.read(entry).map(Bands::One),
        }
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![BAND.shape(), Shape::Text])
    }
}
