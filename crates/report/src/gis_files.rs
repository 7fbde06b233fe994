//! Results that open in a GIS.

use gis::{Feature, Geometry, Layer};
use project::Model;

use crate::LayoutResult;
use crate::layout::WellResult;
use crate::output::File;
use crate::table::text;

/// Heads as they are reported: NaN in a cell that has dropped out.
pub(crate) fn reported_heads(model: &Model, heads: &[f64]) -> Vec<f64> {
    heads
        .iter()
        .enumerate()
        .map(
            |(cell, &head)| if model.aquifer.has_dropped_out(cell, head) { f64::NAN } else { head },
        )
        .collect()
}

/// A raster of lengths, in the model's own unit.
pub(crate) fn length_raster<'a>(name: &str, model: &'a Model, metres: &'a [f64]) -> File<'a> {
    File::new(name, move |path| {
        let values: Vec<f64> =
            metres.iter().map(|length| length / model.length_unit.size()).collect();
        Ok(gis::write_geotiff(path, &model.frame, &values)?)
    })
}

pub(crate) fn wells_layer(name: &str, layouts: &[(&str, &LayoutResult)]) -> Layer {
    let feature = |layout: &str, well: &WellResult| Feature {
        geometry: Geometry::Points(vec![well.place()]),
        values: well.values().into_iter().chain([text(layout)]).collect(),
    };
    let features = layouts
        .iter()
        .flat_map(|(name, layout)| layout.wells.iter().map(|well| feature(name, well)))
        .collect();
    Layer {
        name: name.to_owned(),
        fields: WellResult::FIELDS.into_iter().chain(["layout"]).map(str::to_owned).collect(),
        features,
    }
}

pub(crate) fn geopackage<'a>(name: &str, model: &'a Model, layers: &'a [Layer]) -> File<'a> {
    File::new(name, move |path| Ok(gis::write_geopackage(path, model.frame.crs(), layers)?))
}
