//! A value for every cell: from a constant, a raster, point samples, zones or a list.

use gis::{Crs, Frame};

use super::field_kind::FieldKind;
use super::places::describe;
use super::polygons;
use super::raster::{CellKeys, RasterField, RasterKeys, gaps};
use super::samples::SampleKeys;
use super::zones::ZoneKeys;
use crate::keys::{Entry, KeyType, Keys, Quantity, Shape};
use crate::reading::Location;

/// The type of a key whose value is a field.
pub(crate) struct Field(pub FieldKind);

/// A field whose grid is not known yet.
pub(crate) struct FieldSource {
    pub at: Location,
    pub kind: FieldKind,
    form: Form,
}

enum Form {
    Constant(f64),
    Raster(Box<RasterKeys>),
    Samples(Box<SampleKeys>),
    Zones(Box<ZoneKeys>),
    Cells(Box<CellKeys>),
}

impl KeyType for Field {
    type Value = FieldSource;

    fn read(&self, entry: &Entry<'_>) -> Option<FieldSource> {
        let FieldKind { dimension, range, .. } = self.0;
        let form = if SampleKeys::leading_value(entry).is_some() {
            Form::Samples(Box::new(SampleKeys::read(entry)?))
        } else if ZoneKeys::leading_value(entry).is_some() {
            Form::Zones(Box::new(ZoneKeys::read(entry)?))
        } else if CellKeys::leading_value(entry).is_some() {
            Form::Cells(Box::new(CellKeys::read(entry)?))
        } else if entry.value.is_object() {
            Form::Raster(Box::new(RasterKeys::read(entry)?))
        } else if entry.value.as_str().is_some_and(|it| entry.reading.folder().join(it).is_file()) {
            return entry.error(format_args!(
                "a raster needs its unit: write {{ file = {}, unit = \"{}\" }}",
                entry.value, dimension.example
            ));
        } else {
            Form::Constant(Quantity(dimension, range).read(entry)?)
        };
        Some(FieldSource { at: entry.at.clone(), kind: self.0, form })
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![
            Shape::Quantity(self.0.dimension, self.0.range),
            Shape::Section(RasterKeys::shape()),
            Shape::Section(SampleKeys::shape()),
            Shape::Section(ZoneKeys::shape()),
            Shape::Section(CellKeys::shape()),
        ])
    }
}

impl FieldSource {
    /// One value a cell, in SI. Every `active` cell has one that is in range.
    pub fn values(&self, frame: &Frame, active: &[bool]) -> Option<Vec<f64>> {
        let values = self.with_gaps(frame, active)?;
        self.check(&values, frame, active)?;
        Some(values)
    }

    /// [`Self::values`] unchecked, with NaN where there is none.
    pub fn with_gaps(&self, frame: &Frame, active: &[bool]) -> Option<Vec<f64>> {
        match &self.form {
            Form::Constant(value) => Some(vec![*value; frame.cells()]),
            Form::Raster(keys) => {
                let raster = RasterField::open(keys, self.kind, Some(frame.metres_per_unit()))?;
                if frame.is_rectilinear() {
                    return raster.onto(frame, active);
                }
                let resampling = keys.resampling.value.unwrap_or(self.kind.resampling);
                polygons::through_raster(frame, active, resampling, |pixels, active| {
                    raster.onto(pixels, active)
                })
            }
            Form::Samples(keys) => keys.interpolate(self.kind, frame, active),
            Form::Zones(keys) => keys.rasterise(self.kind, frame),
            Form::Cells(keys) => keys.values(self.kind, frame.cells(), active.len()),
        }
    }

    /// Whether it is a list of values, which may be asked for the cells of all layers.
    pub fn is_by_cell(&self) -> bool {
        matches!(self.form, Form::Cells(_))
    }

    pub fn is_raster(&self) -> bool {
        matches!(self.form, Form::Raster(_))
    }

    /// The raster, if the field is one that can be opened. `crs` is what the model is to have.
    pub fn open_raster(&self, crs: Option<&Crs>) -> Option<RasterField<'_>> {
        let Form::Raster(keys) = &self.form else { return None };
        RasterField::open(keys, self.kind, crs.map_or(Some(1.0), Crs::metres_per_unit))
    }

    /// Records any `active` cell whose value is absent or out of range.
    pub fn check(&self, values: &[f64], frame: &Frame, active: &[bool]) -> Option<()> {
        let cells = (0..active.len()).filter(|&cell| active[cell]);
        let mut gaps = cells.clone().filter(|&cell| values[cell].is_nan());
        if let Some(first) = gaps.next() {
            let (file, count, place) = (self.name(), 1 + gaps.count(), describe(frame, first));
            let on_request = match &self.form {
                Form::Raster(keys)
                    if frame.is_rectilinear() && values.iter().any(|value| !value.is_nan()) =>
                {
                    format!("; {}", gaps::remedy(values, frame, active, keys.fill.value))
                }
                Form::Zones(_) => "; `elsewhere` gives the value outside the polygons".to_owned(),
                _ => String::new(),
            };
            return self.at.data_error(format_args!(
                "{file} has no value in {count} cell(s) of the aquifer, the first at {place}; \
                 fill the gap, or make the aquifer smaller{on_request}"
            ));
        }
        let range = self.kind.range;
        let mut wrong = cells.filter_map(|cell| Some((cell, range.complaint(values[cell])?)));
        let Some((first, complaint)) = wrong.next() else { return Some(()) };
        let (file, count, place) = (self.name(), 1 + wrong.count(), describe(frame, first));
        self.at.data_error(format_args!(
            "{complaint}, but {file} is not so in {count} cell(s), the first at {place}; correct them"
        ))
    }

    /// What a message calls it.
    fn name(&self) -> String {
        let file = match &self.form {
            Form::Constant(_) => None,
            Form::Raster(keys) => return keys.name(),
            Form::Samples(keys) => keys.samples.get(),
            Form::Zones(keys) => keys.zones.get(),
            Form::Cells(keys) => keys.cells.get(),
        };
        file.map_or("the field".to_owned(), |file| file.display().to_string())
    }
}
