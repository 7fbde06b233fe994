//! Which bands of a file are meant, and reading a window of them.

use gdal::raster::{ColorInterpretation as Colour, RasterBand};
use gdal::{Dataset, Metadata};

use super::patch::Window;
use super::resample::PIXELS_AT_ONCE;
use crate::error::Error;
use crate::gateway::{FileScope, choose, ffi};

/// Nothing measured is this large; it is a nodata value, such as 1e30, that the file did not declare.
pub(super) const UNDECLARED_NODATA: f64 = 1e29;

/// The bands to read, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bands {
    /// The only one that holds data.
    Only,
    /// This one.
    One(usize),
    /// The mean of all that hold data.
    Mean,
    /// The mean of those from the first of these to the second.
    MeanOf(usize, usize),
}

/// How a file's numbers become values.
#[derive(Debug, Clone, Copy)]
pub(super) struct Packing {
    scale: f64,
    offset: f64,
}

impl Packing {
    pub const NONE: Self = Self { scale: 1.0, offset: 0.0 };

    pub fn unpack(self, stored: f64) -> f64 {
        stored * self.scale + self.offset
    }
}

/// A block of one band's numbers as the file has them, before they are unpacked or averaged.
#[derive(Debug)]
pub struct Stored<'a> {
    /// Row by row, with NaN where the file says that data are missing.
    pub numbers: &'a mut [f64],
    /// The length of a row.
    pub columns: usize,
    pub(super) packing: Packing,
}

impl Stored<'_> {
    /// The value that a number stands for.
    pub fn unpack(&self, number: f64) -> f64 {
        self.packing.unpack(number)
    }

    /// Takes `marker`, as it stands in the file or once unpacked, to mean that data are missing.
    pub fn mask(&mut self, marker: f64) {
        for number in self.numbers.iter_mut() {
            if [*number as f32, self.packing.unpack(*number) as f32].contains(&(marker as f32)) {
                *number = f64::NAN;
            }
        }
    }
}

/// The numbers of the bands that are read.
#[derive(Debug)]
pub(super) struct Selection {
    pub data: Vec<usize>,
    /// One that is zero where there are no data. GDAL heeds it only in some types of file.
    alpha: Option<usize>,
    /// Whether they hold colours, or the numbers of colours.
    pub is_coloured: bool,
}

impl Selection {
    pub fn new(dataset: &Dataset, bands: Bands) -> Result<Self, Error> {
        let count = dataset.raster_count();
        let colour =
            |number: usize| dataset.rasterband(number).ok().map(|it| it.color_interpretation());
        let alpha = (2..=count).find(|&number| colour(number) == Some(Colour::AlphaBand));
        let mut data: Vec<usize> = (1..=count).filter(|&number| Some(number) != alpha).collect();
        let is_picture = count > 1 && colour(1) == Some(Colour::RedBand);
        let position = |number: Option<usize>| {
            let names = data.iter().map(usize::to_string).collect();
            choose("band", names, number.map(|it| it.to_string()).as_deref())
        };
        let [first, last] = match bands {
            Bands::Only | Bands::Mean if is_picture => return Err(Error::Picture),
            Bands::Only => [position(None)?; 2],
            Bands::One(number) if Some(number) == alpha => {
                return Ok(Self { data: vec![number], alpha: None, is_coloured: true });
            }
            Bands::One(number) => [position(Some(number))?; 2],
            Bands::Mean => [position(Some(1))?, data.len() - 1],
            Bands::MeanOf(first, last) => [position(Some(first))?, position(Some(last))?],
        };
        data = data[first.min(last)..=first.max(last)].to_vec();
        let is_coloured = is_picture || colour(data[0]) == Some(Colour::PaletteIndex);
        Ok(Self { data, alpha, is_coloured })
    }

    /// The mean of the bands in a window, and how many of its pixels lack only some of them.
    pub fn read(
        &self,
        scope: &FileScope,
        dataset: &Dataset,
        window: Window,
        screen: &mut dyn FnMut(&mut Stored<'_>),
    ) -> Result<(Vec<f64>, usize), Error> {
        let alpha =
            self.alpha.map(|it| numbers(scope, &dataset.rasterband(it)?, window)).transpose()?;
        let mut values_of = |number: usize| {
            let band = dataset.rasterband(number)?;
            let mut values = numbers(scope, &band, window)?;
            let clear = values.iter_mut().zip(alpha.iter().flatten()).filter(|(_, it)| **it == 0.0);
            clear.for_each(|(value, _)| *value = f64::NAN);
            let (scale, offset) = (band.scale().unwrap_or(1.0), band.offset().unwrap_or(0.0));
            let packing = Packing { scale, offset };
            screen(&mut Stored { numbers: &mut values, columns: window.columns(), packing });
            values.iter_mut().for_each(|value| *value = packing.unpack(*value));
            Ok::<_, Error>(values)
        };
        if let [only] = self.data[..] {
            return Ok((values_of(only)?, 0));
        }
        let mut sums = vec![(0.0, 0); window.pixels()];
        for &number in &self.data {
            let present = sums.iter_mut().zip(values_of(number)?).filter(|(_, it)| !it.is_nan());
            present.for_each(|((sum, count), value)| (*sum, *count) = (*sum + value, *count + 1));
        }
        let partial = sums.iter().filter(|(_, count)| (1..self.data.len()).contains(count)).count();
        Ok((sums.into_iter().map(|(sum, count)| sum / count as f64).collect(), partial))
    }
}

/// A band's numbers in a window, with NaN where the file says that there are none.
fn numbers(scope: &FileScope, band: &RasterBand<'_>, window: Window) -> Result<Vec<f64>, Error> {
    // The mask, because comparing with the nodata value fails for single precision.
    let (mask, markers) = (band.open_mask_band()?, missing_values(band));
    // GDAL keeps whole blocks, which may be as wide as the file.
    let height = band.block_size().1.max(1);
    let rows_at_once = (PIXELS_AT_ONCE / band.x_size() / height).max(1) * height;
    let (mut numbers, mut valid) = (vec![0.0_f64; window.pixels()], Vec::new());
    let chunks = numbers.chunks_mut(rows_at_once * window.columns());
    scope.take_failure();
    for (chunk, top) in chunks.zip((window.start[1]..).step_by(rows_at_once)) {
        let corner = (window.start[0] as isize, top as isize);
        let size = (window.columns(), chunk.len() / window.columns());
        valid.resize(chunk.len(), 0_u8);
        band.read_into_slice(corner, size, size, chunk, None)
            .and_then(|()| mask.read_into_slice(corner, size, size, &mut valid, None))
            .map_err(|error| Error::Damaged(scope.take_failure().unwrap_or(error.to_string())))?;
        [band, &mask].into_iter().for_each(ffi::free_blocks);
        for (number, &valid) in chunk.iter_mut().zip(&valid) {
            if valid == 0
                || number.abs() >= UNDECLARED_NODATA
                || markers.contains(&(*number as f32))
            {
                *number = f64::NAN;
            }
        }
    }
    Ok(numbers)
}

/// NetCDF's `missing_value`, which may be a list. GDAL passes over it beside a `_FillValue`.
fn missing_values(band: &RasterBand<'_>) -> Vec<f32> {
    let list = band.metadata_item("missing_value", "").unwrap_or_default();
    list.split(['{', ',', '}']).filter_map(|word| word.trim().parse().ok()).collect()
}
