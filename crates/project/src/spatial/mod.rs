//! Places, polygons and fields, brought onto the model's grid.

mod depths;
pub(crate) mod field;
mod field_kind;
pub(crate) mod outside;
pub(crate) mod places;
pub(crate) mod point;
pub(crate) mod raster;
mod samples;
pub(crate) mod shapes;
mod value_column;
mod zones;

pub(crate) use field_kind::FieldKind;
