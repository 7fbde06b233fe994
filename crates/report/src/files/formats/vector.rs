//! Points, lines and cells, as GeoPackage and GeoJSON.

use gis::{Crs, Feature, Geometry, Layer, Point, Value};
use project::Model;
use serde_json::json;

use super::csv::Field;
use crate::files::output::File;
use crate::map::{Contour, Map};

/// Longitudes and latitudes are rounded to one part in so many of a degree: a millimetre.
const PARTS_OF_A_DEGREE: f64 = 1e8;
/// SQLite allows 2,000 in a table.
const MOST_COLUMNS: usize = 1990;

impl From<Field<'_>> for Value {
    fn from(field: Field<'_>) -> Self {
        match field {
            Field::Text(text) => Self::Text(text.into_owned()),
            Field::Number(number) => Self::Number(number),
            Field::Missing => Self::Missing,
        }
    }
}

/// The head contours of a map.
pub(crate) fn contours_layer(map: &Map<'_>) -> Layer {
    let model = map.model;
    let feature = |contour: &Contour| Feature {
        geometry: Geometry::Lines(vec![
            contour.points.iter().map(|&local| model.frame.to_map(local)).collect(),
        ]),
        values: vec![Value::Number(contour.level), Value::Text(model.length_unit.to_string())],
    };
    let features = map.contours().lines.iter().map(feature).collect();
    Layer {
        name: "contours".to_owned(),
        fields: ["head", "unit"].map(str::to_owned).to_vec(),
        features,
    }
}

/// A raster only samples a grid of polygons, so such a model gets its cells too. Each of the named
/// `fields` has lengths in metres, and gets a column for each layer, in the model's unit.
pub(crate) fn cells_file<'a>(
    model: &'a Model,
    fields: Vec<(&'static str, &'a [f64])>,
) -> Option<File<'a>> {
    let (aquifer, grid) = (&model.aquifer, &model.aquifer.grid);
    let is_wanted = !grid.is_rectilinear() && fields.len() * grid.layers() < MOST_COLUMNS;
    let write = move |path: &std::path::Path| {
        let feature = |place: usize| {
            let outline = grid.outline(place);
            let ring =
                outline.iter().chain(outline.first()).map(|&local| model.frame.to_map(local));
            let lengths =
                fields.iter().flat_map(|(_, metres)| grid.stack(place).map(|cell| metres[cell]));
            let value = |metres: f64| match metres.is_finite() {
                true => Value::Number(metres / model.length_unit.size()),
                false => Value::Missing,
            };
            let own =
                [Value::Number(place as f64 + 1.0), Value::Text(model.length_unit.to_string())];
            Feature {
                geometry: Geometry::Polygon(vec![ring.collect()]),
                values: own.into_iter().chain(lengths.map(value)).collect(),
            }
        };
        let places = (0..grid.cells_in_layer()).filter(|&it| aquifer.highest_active(it).is_some());
        let columns = fields
            .iter()
            .flat_map(|(name, _)| (1..=grid.layers()).map(move |it| format!("{name}_{it}")));
        let layer = Layer {
            name: "cells".to_owned(),
            fields: ["cell", "unit"].map(str::to_owned).into_iter().chain(columns).collect(),
            features: places.map(feature).collect(),
        };
        Ok(gis::write_geopackage(path, model.frame.crs(), &[layer])?)
    };
    is_wanted.then(|| File::new("cells.gpkg", write))
}

pub(crate) fn geopackage<'a>(name: &str, model: &'a Model, layers: &'a [Layer]) -> File<'a> {
    File::new(name, move |path| Ok(gis::write_geopackage(path, model.frame.crs(), layers)?))
}

/// A file for each named layer of points or lines, in longitude and latitude. There are none for a
/// model that has no place on the globe.
pub(crate) fn geojson_files(model: &Model, layers: &[(&str, &Layer)]) -> Vec<File<'static>> {
    // Setting up a transformation takes far longer than using it, so all points go through one.
    let features = layers.iter().flat_map(|(_, layer)| &layer.features);
    let points = features.flat_map(|feature| feature.geometry.runs().concat()).collect();
    let Some(points) = in_degrees(model, points) else { return Vec::new() };
    let mut points = points.into_iter();
    let files = layers.iter().map(|(name, layer)| {
        let features: Vec<_> = (layer.features.iter())
            .map(|feature| geojson_feature(feature, &layer.fields, &mut points))
            .collect();
        File::with_bytes(
            name,
            format!("{}\n", json!({ "type": "FeatureCollection", "features": features })),
        )
    });
    files.collect()
}

fn in_degrees(model: &Model, mut points: Vec<Point>) -> Option<Vec<Point>> {
    model.frame.crs()?.transform(&Crs::wgs84().ok()?, &mut points).ok()?;
    for degrees in points.as_flattened_mut() {
        *degrees = (*degrees * PARTS_OF_A_DEGREE).round() / PARTS_OF_A_DEGREE;
    }
    Some(points)
}

/// The feature's vertices are the next of `points`.
fn geojson_feature(
    feature: &Feature,
    fields: &[String],
    points: &mut impl Iterator<Item = Point>,
) -> serde_json::Value {
    let vertices: Vec<Point> = points.take(feature.geometry.runs()[0].len()).collect();
    let geometry = if matches!(feature.geometry, Geometry::Points(_)) {
        json!({ "type": "Point", "coordinates": vertices[0] })
    } else {
        json!({ "type": "LineString", "coordinates": vertices })
    };
    let property = |value: &Value| match value {
        Value::Number(number) => json!(number),
        Value::Text(text) => json!(text),
        Value::Missing | _ => json!(null),
    };
    let properties: serde_json::Map<_, _> =
        fields.iter().cloned().zip(feature.values.iter().map(property)).collect();
    json!({ "type": "Feature", "geometry": geometry, "properties": properties })
}
