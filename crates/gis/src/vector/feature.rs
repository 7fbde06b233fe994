//! A shape and its attributes.

use crate::geometry::Geometry;

/// The value of an attribute.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// None was given.
    Missing,
    /// A number.
    Number(f64),
    /// Text, or a date as `YYYY-MM-DD` with any time of day after it.
    Text(String),
}

/// A shape and its attributes. A feature of several parts comes as one feature for each polygon,
/// one for all its lines and one for all its points. Curves come as short straight pieces.
#[derive(Debug, Clone, PartialEq)]
pub struct Feature {
    /// The shape; a feature without one has no points.
    pub geometry: Geometry,
    /// One value for each field of the layer.
    pub values: Vec<Value>,
}
