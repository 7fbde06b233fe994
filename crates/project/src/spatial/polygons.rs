//! A raster's values in the cells of a grid of polygons.

use gis::{Frame, Resampling};

/// `read` gives the values of a fine, even grid over the polygons. A polygon takes their mean where
/// the `resampling` is one, and otherwise that at its centre.
pub(super) fn through_raster(
    frame: &Frame,
    active: &[bool],
    resampling: Resampling,
    read: impl FnOnce(&Frame, &[bool]) -> Option<Vec<f64>>,
) -> Option<Vec<f64>> {
    let pixels = frame.regridded(frame.rows(), frame.columns());
    let cell_of =
        |pixel| frame.locate_local(pixels.within(pixel, [0.5; 2])).filter(|&cell| active[cell]);
    let cells: Vec<Option<usize>> = (0..pixels.cells()).map(cell_of).collect();
    let values = read(&pixels, &cells.iter().map(Option::is_some).collect::<Vec<_>>())?;

    let is_geometric = resampling == Resampling::GeometricMean;
    let is_mean = is_geometric || resampling == Resampling::Mean;
    let mut sums = vec![(0.0, 0.0); frame.cells()];
    for (cell, &value) in cells.iter().zip(&values).filter(|it| is_mean && !it.1.is_nan()) {
        let Some((sum, count)) = cell.map(|cell| &mut sums[cell]) else { continue };
        (*sum, *count) = (*sum + if is_geometric { value.ln() } else { value }, *count + 1.0);
    }
    let value = |(cell, (sum, count)): (usize, (f64, f64))| match count {
        0.0 => pixels
            .locate_local(frame.within(cell, [0.5; 2]))
            .map_or(f64::NAN, |pixel| values[pixel]),
        _ if is_geometric => (sum / count).exp(),
        _ => sum / count,
    };
    Some(sums.into_iter().enumerate().map(value).collect())
}
