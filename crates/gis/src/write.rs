//! Writing GeoTIFF and GeoPackage files. GDAL can lose an error on closing, so each file is
//! opened again before it counts as written.

use std::path::Path;

use gdal::DriverManager;
use gdal::raster::{Buffer, RasterCreationOptions};
use gdal::vector::{LayerAccess, LayerOptions, OGRFieldType, OGRwkbGeometryType as Kind};

use crate::gateway::{RASTERS, VECTORS, local, prepare};
use crate::{Crs, Error, Feature, Frame, Geometry, Point, Value};

const NODATA: f64 = -9999.0;

/// Writes one value a cell as Float64, with nodata in place of NaN. Further values make further
/// bands. A raster's cells are even, so an uneven frame is written cell for cell at its mean spacing.
pub fn write_geotiff(path: &Path, frame: &Frame, values: &[f64]) -> Result<(), Error> {
    prepare();
    let (path, size) = (local(path)?, (frame.columns(), frame.rows()));
    let bands = values.len() / frame.cells();
    let options = RasterCreationOptions::from_iter(["COMPRESS=PACKBITS", "INTERLEAVE=BAND"]);
    let driver = DriverManager::get_driver_by_name("GTiff")?;
    let mut dataset = driver
        .create_with_band_type_with_options::<f64, _>(&path, size.0, size.1, bands, &options)?;
    dataset.set_geo_transform(&frame.geotransform())?;
    if let Some(crs) = frame.crs() {
        dataset.set_spatial_ref(&crs.reference()?)?;
    }
    let stored = |&value: &f64| if value.is_nan() { NODATA } else { value };
    for (values, number) in values.chunks(frame.cells()).zip(1..) {
        let mut band = dataset.rasterband(number)?;
        band.set_no_data_value(Some(NODATA))?;
        band.write((0, 0), size, &mut Buffer::new(size, values.iter().map(stored).collect()))?;
    }
    dataset.close()?;

    let written = RASTERS.open(&path).map_err(|_| Error::NotWritten)?;
    let last_row = written.rasterband(bands)?.read_as::<f64>(
        (0, size.1 as isize - 1),
        (size.0, 1),
        (size.0, 1),
        None,
    );
    let whole = last_row.is_ok_and(|row| {
        row.data().iter().copied().eq(values[values.len() - size.0..].iter().map(stored))
    });
    if whole { Ok(()) } else { Err(Error::NotWritten) }
}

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
    prepare();
    let path = local(path)?;
    let reference = crs.map(Crs::reference).transpose()?;
    let layers: Vec<&Layer> = layers.iter().filter(|layer| !layer.features.is_empty()).collect();
    let mut dataset = DriverManager::get_driver_by_name("GPKG")?.create_vector_only(&path)?;
    let mut transaction = dataset.start_transaction()?;
    for Layer { name, fields, features } in &layers {
        let ty = shape_of(&features[0].geometry)?.geometry_type();
        let options = LayerOptions {
            name,
            srs: reference.as_ref(),
            ty,
            options: Some(&["SPATIAL_INDEX=NO"]),
        };
        let layer = transaction.create_layer(options)?;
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
                    Value::Text(text) => {
                        feature.set_field_string(index, &text.replace('\0', ""))?
                    }
                }
            }
            feature.create(&layer)?;
        }
    }
    transaction.commit()?;
    dataset.close()?;

    let written = VECTORS.open(&path).map_err(|_| Error::NotWritten)?;
    let is_whole = |layer: &&Layer| {
        written
            .layer_by_name(&layer.name)
            .is_ok_and(|found| found.feature_count() == layer.features.len() as u64)
    };
    if layers.iter().all(is_whole) { Ok(()) } else { Err(Error::NotWritten) }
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
