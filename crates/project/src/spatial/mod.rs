//! Places, polygons and fields, brought onto the model's grid.

mod areas;
mod cutter;
mod degrees;
mod depths;
pub(crate) mod edge;
pub(crate) mod field;
mod field_kind;
mod lines;
pub(crate) mod outside;
pub(crate) mod pieces;
pub(crate) mod places;
pub(crate) mod point;
mod polygons;
pub(crate) mod raster;
mod samples;
pub(crate) mod shapes;
mod stated_crs;
pub(crate) mod usual;
mod value_column;
mod zones;

pub(crate) use field_kind::FieldKind;
