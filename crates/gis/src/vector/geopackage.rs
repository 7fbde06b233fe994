//! Writing a GeoPackage file.

use std::path::Path;

use gdal::spatial_ref::SpatialRef;
use gdal::vector::{LayerAccess, LayerOptions, OGRFieldType, OGRwkbGeometryType as Kind};
use gdal::{Dataset, DriverManager};

use super::feature::{Feature, Value};
use crate::crs::Crs;
use crate::error::Error;
use crate::gateway::{FileScope, VECTORS, local};
use crate::geometry::{Geometry, Point};

/// The standard's entry for unknown map coordinates. Given none, GDAL writes that for degrees.
const UNKNOWN: &str = r#"LOCAL_CS["Undefined Cartesian SRS",UNIT["metre",1]]"#;

/// A layer to write. Its features must all have the same kind of shape.
#[derive(Debug, Clone)]
pub struct Layer {
    /// The layer's name.
    pub name: String,
    /// The names of the attributes.
    pub fields: Vec<String>,
    /// The features, with one point, one line or one polygon each.
    pub features: Vec<Feature>,
}

/// Writes the layers that have features.
pub fn write_geopackage(path: &Path, crs: Option<&Crs>, layers: &[Layer]) -> Result<(), Error> {
    let scope = FileScope::enter();
    let path = local(path)?;
    let reference =
        crs.map_or_else(|| Ok(SpatialRef::from_wkt(UNKNOWN)?), |it| it.reference(&scope))?;
    let layers: Vec<&Layer> = layers.iter().filter(|layer| !layer.features.is_empty()).collect();
    let mut dataset = DriverManager::get_driver_by_name("GPKG")?.create_vector_only(&path)?;
    let mut transaction = dataset.start_transaction()?;
    for layer in &layers {
        write_layer(&mut transaction, &reference, layer)?;
    }
    transaction.commit()?;
    dataset.close()?;

    // GDAL can lose an error on closing, so the file counts as written once it reads back.
    let written = VECTORS.open(&scope, &path).map_err(|_| Error::NotWritten)?;
    let is_whole = |layer: &&Layer| {
        written
            .layer_by_name(&layer.name)
            .is_ok_and(|found| found.feature_count() == layer.features.len() as u64)
    };
    if layers.iter().all(is_whole) { Ok(()) } else { Err(Error::NotWritten) }
}

fn write_layer(
    dataset: &mut Dataset,
    srs: &SpatialRef,
    Layer { name, fields, features }: &Layer,
) -> Result<(), Error> {
    let ty = shape_of(&features[0].geometry)?.geometry_type();
    let options = LayerOptions { name, srs: Some(srs), ty, options: Some(&["SPATIAL_INDEX=NO"]) };
    let layer = dataset.create_layer(options)?;
    for (index, field) in fields.iter().enumerate() {
        let is_text =
            features.iter().any(|feature| matches!(feature.values[index], Value::Text(_)));
        layer.create_defn_fields(&[(
            field,
            if is_text { OGRFieldType::OFTString } else { OGRFieldType::OFTReal },
        )])?;
    }
    for Feature { geometry, values } in features {
        let mut feature = gdal::vector::Feature::new(layer.defn())?;
        feature.set_geometry(shape_of(geometry)?)?;
        for (index, value) in values.iter().enumerate() {
            match value {
                Value::Missing => {}
                Value::Number(number) => feature.set_field_double(index, *number)?,
                Value::Text(text) => feature.set_field_string(index, &text.replace('\0', ""))?,
            }
        }
        feature.create(&layer)?;
    }
    Ok(())
}

fn shape_of(geometry: &Geometry) -> Result<gdal::vector::Geometry, Error> {
    let run = |kind, points: &[Point]| {
        let mut shape = gdal::vector::Geometry::empty(kind)?;
        points.iter().for_each(|&[x, y]| shape.add_point_2d((x, y)));
        Ok::<_, Error>(shape)
    };
    match geometry {
        Geometry::Points(points) => run(Kind::wkbPoint, points),
        Geometry::Lines(lines) => run(Kind::wkbLineString, &lines.concat()),
        Geometry::Polygon(rings) => {
            let mut polygon = gdal::vector::Geometry::empty(Kind::wkbPolygon)?;
            for ring in rings {
                polygon.add_geometry(run(Kind::wkbLinearRing, ring)?)?;
            }
            Ok(polygon)
        }
    }
}
