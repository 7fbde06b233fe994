//! What every kind of grid can tell about its cells.

use std::sync::Arc;

use crate::{Cell, Connection, Direction, Point, Polygons, Rectilinear};

/// The cells of one layer. It is cheap to clone.
#[derive(Debug, Clone, PartialEq)]
pub enum Plan {
    /// Rows and columns (MODFLOW's DIS).
    Rectilinear(Arc<Rectilinear>),
    /// Any polygons (DISV and DISU).
    Polygons(Arc<Polygons>),
}

impl Plan {
    /// The number of cells.
    #[inline]
    pub fn cells(&self) -> usize {
        match self {
            Self::Rectilinear(grid) => grid.cells(),
            Self::Polygons(grid) => grid.cells(),
        }
    }

    /// A cell's area.
    #[inline]
    pub fn area(&self, cell: Cell) -> f64 {
        match self {
            Self::Rectilinear(grid) => grid.cell_size(cell).iter().product(),
            Self::Polygons(grid) => grid.area(cell),
        }
    }

    /// The point at which a cell's head is computed.
    #[inline]
    pub fn centre(&self, cell: Cell) -> Point {
        match self {
            Self::Rectilinear(grid) => grid.within(cell, [0.5; 2]),
            Self::Polygons(grid) => grid.centre(cell),
        }
    }

    /// The cell that holds a point.
    #[inline]
    pub fn locate(&self, point: Point) -> Option<Cell> {
        match self {
            Self::Rectilinear(grid) => grid.locate(point),
            Self::Polygons(grid) => grid.cells_at(point).next(),
        }
    }

    /// How far the cells reach east and south.
    pub fn extent(&self) -> [f64; 2] {
        match self {
            Self::Rectilinear(grid) => grid.extent(),
            Self::Polygons(grid) => grid.extent(),
        }
    }

    /// A cell's connections, by ascending neighbour.
    #[inline]
    pub fn connections(&self, cell: Cell) -> impl Iterator<Item = Connection> + use<> {
        let (sides, polygons) = match self {
            Self::Rectilinear(grid) => (grid.connections(cell), None),
            Self::Polygons(grid) => ([None; 4], Some(grid.clone().connections(cell))),
        };
        sides.into_iter().flatten().chain(polygons.into_iter().flatten())
    }

    /// Visits a cell's [connections](Self::connections). In a pass over all cells this is several
    /// times as quick, since what `visit` does not read is never worked out.
    #[inline(always)]
    pub fn for_each_connection(&self, cell: Cell, mut visit: impl FnMut(Connection)) {
        match self {
            Self::Rectilinear(grid) => {
                for side in grid.connections(cell).iter().flatten() {
                    visit(*side);
                }
            }
            Self::Polygons(_) => self.connections(cell).for_each(visit),
        }
    }

    /// Whether every cell has a size, and every connection a length and a width.
    pub fn is_sound(&self) -> bool {
        let positive = |size: &f64| size.is_finite() && *size > 0.0;
        match self {
            Self::Rectilinear(grid) => {
                grid.spacing().iter().all(|sizes| sizes.iter().all(positive))
            }
            Self::Polygons(grid) => (0..grid.cells()).all(|cell| {
                let mut sizes =
                    (self.connections(cell)).flat_map(|connection| match connection.direction {
                        Direction::Beside => [connection.half_lengths[0], connection.width],
                        Direction::Above | Direction::Below => [connection.width; 2],
                    });
                positive(&grid.area(cell)) && sizes.all(|size| positive(&size))
            }),
        }
    }
}
