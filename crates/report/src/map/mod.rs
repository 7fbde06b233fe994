//! Maps as SVG. They are whole without the page's script, which adds layers, zoom and tips.

mod boundaries;
mod content;
mod draw;
mod fields;
mod lattice;
mod layer;
mod layouts;
mod plane;
mod sheets;
mod slice;
mod small;
mod symbols;
mod view;

pub(crate) use boundaries::surface_water;
pub(crate) use content::{Map, Pin};
pub(crate) use lattice::Contour;
pub(crate) use layer::{Layer, Ramp};
pub(crate) use layouts::{destination_pin, layout_map, well_pins};
pub(crate) use slice::OverLayers;
pub(crate) use small::small_maps;
pub(crate) use symbols::{LAKE, PROPOSED, RIVER, Symbol};
