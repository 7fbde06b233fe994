//! GDAL's shapes as plain arrays.

use gdal::vector::{OGRwkbGeometryType as Kind, geometry_type_flatten};

use crate::gateway::ffi;
use crate::geometry::{Geometry, Point};

/// Every part of a shape.
#[derive(Default)]
struct Parts {
    polygons: Vec<Vec<Vec<Point>>>,
    lines: Vec<Vec<Point>>,
    points: Vec<Point>,
    has_heights: bool,
}

/// Each polygon of a feature, then all its lines, then all its points. There is at least one.
/// Also whether any vertex has a height.
pub(super) fn shapes_of(feature: gdal::vector::Feature<'_>) -> (Vec<Geometry>, bool) {
    let Parts { polygons, lines, points, has_heights } =
        ffi::straightened_shape(feature, Parts::of).unwrap_or_default();
    let mut shapes: Vec<Geometry> = polygons.into_iter().map(Geometry::Polygon).collect();
    if !lines.is_empty() {
        shapes.push(Geometry::Lines(lines));
    }
    if !points.is_empty() || shapes.is_empty() {
        shapes.push(Geometry::Points(points));
    }
    (shapes, has_heights)
}

impl Parts {
    fn of(shape: &gdal::vector::Geometry) -> Self {
        let mut parts = Self::default();
        parts.add(shape);
        parts
    }

    fn add(&mut self, shape: &gdal::vector::Geometry) {
        let members = (0..shape.geometry_count()).map(|index| shape.get_geometry(index));
        let mut vertices = |run: &gdal::vector::Geometry| -> Vec<Point> {
            let mut points = Vec::new();
            run.get_points(&mut points);
            self.has_heights |= points.iter().any(|(_, _, height)| height.is_normal());
            points.into_iter().map(|(x, y, _)| [x, y]).collect()
        };
        match geometry_type_flatten(shape.geometry_type()) {
            _ if shape.is_empty() => {}
            Kind::wkbPoint => self.points.extend(vertices(shape)),
            Kind::wkbLineString => self.lines.push(vertices(shape)),
            Kind::wkbPolygon | Kind::wkbTriangle => {
                self.polygons.push(members.map(|ring| vertices(&ring)).collect());
            }
            _ => members.for_each(|member| self.add(&member)),
        }
    }
}
