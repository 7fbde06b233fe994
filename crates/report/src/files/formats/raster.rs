//! Rasters as GeoTIFF.

use project::Model;

use crate::files::output::File;

/// The most rows or columns in the even copy of an uneven grid.
const MOST_EVEN_CELLS: f64 = 2000.0;
/// The most values in all its bands.
const MOST_EVEN_VALUES: f64 = 2e7;

/// A raster of lengths, in the model's own unit, with a band for each layer.
pub(crate) fn length_raster<'a>(name: &str, model: &'a Model, metres: &'a [f64]) -> File<'a> {
    if !model.frame.is_rectilinear() {
        return even_raster(name, model, metres);
    }
    File::new(name, move |path| {
        let values: Vec<f64> =
            metres.iter().map(|length| length / model.length_unit.size()).collect();
        Ok(gis::write_geotiff(path, &model.frame, &values)?)
    })
}

/// A raster cannot hold an uneven grid in its true place, so such a model gets an even copy too.
pub(crate) fn even_copy<'a>(name: &str, model: &'a Model, metres: &'a [f64]) -> Option<File<'a>> {
    (model.frame.is_rectilinear() && !model.frame.is_even())
        .then(|| even_raster(name, model, metres))
}

fn even_raster<'a>(name: &str, model: &'a Model, metres: &'a [f64]) -> File<'a> {
    let frame = &model.frame;
    File::new(name, move |path| {
        let finest = frame.spacing().map(|sizes| sizes.into_iter().fold(f64::INFINITY, f64::min));
        let wanted =
            [0, 1].map(|axis| (frame.size()[axis] / finest[axis]).ceil().min(MOST_EVEN_CELLS));
        let bands = (metres.len() / frame.cells()) as f64;
        let shrink = (MOST_EVEN_VALUES / (bands * wanted[0] * wanted[1])).sqrt().min(1.0);
        let [columns, rows] = wanted.map(|count| (count * shrink).ceil() as usize);
        let even = frame.regridded(rows, columns);
        let own = |cell: usize| frame.locate_local(even.within(cell, [0.5; 2]));
        let own: Vec<Option<usize>> = (0..even.cells()).map(own).collect();
        let bands = metres.chunks(frame.cells()).flat_map(|band| {
            own.iter().map(|own| own.map_or(f64::NAN, |own| band[own] / model.length_unit.size()))
        });
        Ok(gis::write_geotiff(path, &even, &bands.collect::<Vec<_>>())?)
    })
}
