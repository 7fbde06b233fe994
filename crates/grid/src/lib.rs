//! Cells in plan, and the connections between them.
//!
//! The flow solver and the maps share this geometry. It is in *local* coordinates: metres east
//! and south of the grid's upper left corner, before any rotation. Programs reach it through
//! `wellfield_flow::Grid` and `wellfield_gis::Frame`; nothing here is promised to stay.

#![doc(hidden)]

mod coverage;
mod inverse_distance;
mod plan;
mod polygons;
mod rectilinear;

pub use coverage::signed_area;
pub use inverse_distance::{Sample, inverse_distance};
pub use plan::Plan;
pub use polygons::{Polygons, encloses, interior_point};
pub use rectilinear::Rectilinear;

/// A cell's index.
pub type Cell = usize;

/// A place in plan.
pub type Point = [f64; 2];

/// A point this near a cell's edge, in metres, is on it. Coordinates are rounded when saved.
const ON_EDGE: f64 = 1e-6;

/// The face that a cell shares with a neighbour, as MODFLOW 6 describes it on any grid.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Connection {
    /// The cell beyond the face.
    pub neighbour: Cell,
    /// The distances to the face from the near centre and from the far one.
    pub half_lengths: [f64; 2],
    /// The length of the face in plan, or the area of one between layers.
    pub width: f64,
    /// The unit normal of the face in plan, towards the neighbour.
    pub normal: [f64; 2],
    /// Where the neighbour lies.
    pub direction: Direction,
    /// Whether the face is only as high as the two cells overlap.
    pub is_staggered: bool,
}

/// Where a cell's neighbour lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// In the same layer.
    Beside,
    /// Over it.
    Above,
    /// Under it.
    Below,
}

impl Connection {
    /// Through the top or the bottom of a cell with this `area`. Its lengths follow from the
    /// thickness of the cells, which a grid does not know.
    pub fn vertical(neighbour: Cell, area: f64, direction: Direction) -> Self {
        Self {
            neighbour,
            half_lengths: [0.0; 2],
            width: area,
            normal: [0.0; 2],
            direction,
            is_staggered: false,
        }
    }

    /// Through a side.
    pub fn beside(neighbour: Cell, half_lengths: [f64; 2], width: f64, normal: [f64; 2]) -> Self {
        let (direction, is_staggered) = (Direction::Beside, false);
        Self { neighbour, half_lengths, width, normal, direction, is_staggered }
    }
}
