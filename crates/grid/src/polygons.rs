//! Cells of any shape, which are neighbours where they share an edge.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use crate::{Cell, Connection, Direction, ON_EDGE, Point, Rectilinear, signed_area};

/// Polygonal cells, as in MODFLOW's DISV. As in DISU, they may also lie over one another.
#[derive(Debug, Clone, PartialEq)]
pub struct Polygons {
    outlines: Vec<Vec<Point>>,
    centres: Vec<Point>,
    areas: Vec<f64>,
    connections: Vec<Vec<Connection>>,
    is_flat: bool,
    /// A coarse grid over the cells, with the cells that reach into each of its bins.
    bins: Rectilinear,
    cells_by_bin: Vec<Vec<Cell>>,
}

impl Polygons {
    /// Each cell is its centre and the numbers of its vertices, in either direction. `None` if a
    /// vertex is missing or lies west or north of the origin, or three cells share an edge.
    pub fn new(vertices: &[Point], cells: &[(Point, Vec<usize>)]) -> Option<Self> {
        let apart = Self::apart(vertices, cells)?;
        Some(Self { connections: connect(vertices, cells)?, ..apart })
    }

    /// The same with `areas` and `connections` that are given, and need not follow from the shapes.
    pub fn connected(
        vertices: &[Point],
        cells: &[(Point, Vec<usize>)],
        areas: Vec<f64>,
        mut connections: Vec<Vec<Connection>>,
    ) -> Option<Self> {
        connections.iter_mut().for_each(|own| own.sort_by_key(|it| it.neighbour));
        let is_flat = |it: &Connection| it.direction == Direction::Beside && !it.is_staggered;
        let is_flat = connections.iter().flatten().all(is_flat);
        let has_each_once =
            |own: &Vec<Connection>| own.is_sorted_by(|a, b| a.neighbour < b.neighbour);
        let fits = areas.len() == cells.len() && connections.iter().all(has_each_once);
        Self::apart(vertices, cells).filter(|_| fits).map(|it| Self {
            areas,
            connections,
            is_flat,
            ..it
        })
    }

    fn apart(vertices: &[Point], cells: &[(Point, Vec<usize>)]) -> Option<Self> {
        let is_placed = |vertex: &&Point| vertex.iter().all(|&at| at >= -ON_EDGE && at.is_finite());
        let outline = |corners: &[usize]| -> Option<Vec<Point>> {
            corners.iter().map(|&corner| vertices.get(corner).filter(is_placed).copied()).collect()
        };
        let outlines: Vec<_> = cells.iter().map(|cell| outline(&cell.1)).collect::<Option<_>>()?;
        let side = cells.len().isqrt().max(1);
        let bins = Rectilinear::even(side, side, bounds(outlines.iter().flatten())[1]);
        let mut cells_by_bin = vec![Vec::new(); bins.cells()];
        for (cell, outline) in outlines.iter().enumerate() {
            let [columns, rows] = bins_under(&bins, bounds(outline));
            for row in rows {
                columns.clone().for_each(|column| cells_by_bin[row * side + column].push(cell));
            }
        }
        let centres = cells.iter().map(|cell| cell.0).collect();
        let areas = outlines.iter().map(|outline| signed_area(outline).abs()).collect();
        let (connections, is_flat) = (Vec::new(), true);
        Some(Self { outlines, centres, areas, connections, is_flat, bins, cells_by_bin })
    }

    /// Whether no cell lies over another.
    pub fn is_flat(&self) -> bool {
        self.is_flat
    }

    /// A cell's corners.
    pub fn outline(&self, cell: Cell) -> &[Point] {
        &self.outlines[cell]
    }

    pub(crate) fn cells(&self) -> usize {
        self.centres.len()
    }

    pub(crate) fn centre(&self, cell: Cell) -> Point {
        self.centres[cell]
    }

    pub(crate) fn area(&self, cell: Cell) -> f64 {
        self.areas[cell]
    }

    pub(crate) fn extent(&self) -> [f64; 2] {
        self.bins.extent()
    }

    /// The cells that hold a point, in ascending order.
    pub fn cells_at(&self, point: Point) -> impl Iterator<Item = Cell> {
        // As between rectangles, an edge belongs to the cell east or south of it.
        let inside = point.map(|at| at + ON_EDGE);
        let near = self.bins.locate(point).into_iter().flat_map(|bin| &self.cells_by_bin[bin]);
        near.copied()
            .filter(move |&cell| encloses(std::slice::from_ref(&self.outlines[cell]), inside))
    }

    pub(crate) fn connections(self: Arc<Self>, cell: Cell) -> impl Iterator<Item = Connection> {
        (0..self.connections[cell].len()).map(move |index| self.connections[cell][index])
    }
}

/// Whether a polygon, as its outline and holes, has `point` inside it.
pub fn encloses(rings: &[Vec<Point>], [x, y]: Point) -> bool {
    let crossings = rings.iter().flat_map(|ring| edges(ring)).filter(|[from, to]| {
        (from[1] > y) != (to[1] > y)
            && x < from[0] + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0])
    });
    crossings.count() % 2 == 1
}

/// Each item of a ring, with the next.
fn edges<T>(ring: &[T]) -> impl Iterator<Item = [&T; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(<[&T; 2]>::from)
}

/// Twice the signed area of a triangle.
fn cross(apex: Point, from: Point, to: Point) -> f64 {
    (from[0] - apex[0]) * (to[1] - apex[1]) - (from[1] - apex[1]) * (to[0] - apex[0])
}

/// The least and the greatest coordinates.
fn bounds<'a>(points: impl IntoIterator<Item = &'a Point>) -> [Point; 2] {
    points.into_iter().fold([[f64::INFINITY; 2], [0.0; 2]], |[low, high], &[x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

/// The columns and rows of the bins that a box touches.
fn bins_under(bins: &Rectilinear, [low, high]: [Point; 2]) -> [Range<usize>; 2] {
    [0, 1].map(|axis| {
        let index = |at: f64| (at / bins.spacing()[axis][0]) as usize;
        index(low[axis] - 2.0 * ON_EDGE)..(index(high[axis] + ON_EDGE).min(bins.rows() - 1) + 1)
    })
}

fn connect(vertices: &[Point], cells: &[(Point, Vec<usize>)]) -> Option<Vec<Vec<Connection>>> {
    let sides = |cell: Cell| {
        let sides = edges(&cells[cell].1).filter(|[from, to]| from != to);
        sides.map(|[&from, &to]| [from.min(to), from.max(to)])
    };
    let mut users = HashMap::<[usize; 2], [Cell; 2]>::new();
    for (cell, side) in (0..cells.len()).flat_map(|cell| sides(cell).map(move |side| (cell, side)))
    {
        let [first, second] = users.entry(side).or_insert([cell; 2]);
        if first != second {
            return None;
        }
        *second = cell;
    }
    let mut connections = vec![Vec::<Connection>::new(); cells.len()];
    for (cell, side) in (0..cells.len()).flat_map(|cell| sides(cell).map(move |side| (cell, side)))
    {
        let [_, other] = users[&side];
        // As in MODFLOW, two cells that share several edges are joined by the first.
        if other != cell && connections[cell].iter().all(|known| known.neighbour != other) {
            for [near, far] in [[cell, other], [other, cell]] {
                let edge = side.map(|vertex| vertices[vertex]);
                connections[near].push(across(edge, [cells[near].0, cells[far].0], far));
            }
        }
    }
    connections.iter_mut().for_each(|own| own.sort_by_key(|it| it.neighbour));
    Some(connections)
}

/// The connection through an edge, from the first centre to the second.
fn across([from, to]: [Point; 2], centres: [Point; 2], neighbour: Cell) -> Connection {
    let width = (to[0] - from[0]).hypot(to[1] - from[1]);
    let [near, far] = centres.map(|centre| cross(centre, from, to) / width);
    let normal =
        [to[1] - from[1], from[0] - to[0]].map(|part| (near - far).signum() * part / width);
    Connection::beside(neighbour, [near.abs(), far.abs()], width, normal)
}

/// A point well inside a polygon: the middle of the widest of some strips across it, with those near
/// its top and bottom counted as narrower.
pub fn interior_point(rings: &[Vec<Point>]) -> Option<Point> {
    const STRIPS: u32 = 31;
    let heights = || rings.iter().flatten().map(|point| point[1]);
    let (top, bottom) = (heights().reduce(f64::min)?, heights().reduce(f64::max)?);
    let mut best = (0.0, None);
    for share in (0..STRIPS).map(|strip| (f64::from(strip) + 0.5) / f64::from(STRIPS)) {
        let y = top + share * (bottom - top);
        let edges = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let mut crossings: Vec<f64> = (edges.filter(|(from, to)| (from[1] > y) != (to[1] > y)))
            .map(|(from, to)| from[0] + (to[0] - from[0]) * (y - from[1]) / (to[1] - from[1]))
            .collect();
        crossings.sort_by(f64::total_cmp);
        for &[west, east] in crossings.as_chunks().0 {
            let room = (east - west) * share * (1.0 - share);
            if room > best.0 {
                best = (room, Some([0.5 * (west + east), y]));
            }
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plan;

    #[test]
    fn rectangles_given_as_polygons_are_the_rectilinear_grid() {
        let rectangles = Rectilinear::new(vec![10.0, 30.0, 20.0], vec![5.0, 15.0]);
        let vertices: Vec<Point> = [0.0, 5.0, 20.0]
            .iter()
            .flat_map(|&south| [0.0, 10.0, 40.0, 60.0].map(|east| [east, south]))
            .collect();
        let cell = |cell: usize| {
            let corner = cell + cell / 3;
            let mut corners = vec![corner, corner + 1, corner + 5, corner + 4];
            if cell % 2 == 1 {
                corners.reverse();
            }
            (rectangles.within(cell, [0.5; 2]), corners)
        };
        let polygons = Polygons::new(&vertices, &(0..6).map(cell).collect::<Vec<_>>()).unwrap();
        let [found, expected] =
            [Plan::Polygons(polygons.into()), Plan::Rectilinear(rectangles.into())];
        assert!(found.is_sound() && found.extent() == expected.extent());
        for cell in 0..6 {
            assert_eq!(found.area(cell), expected.area(cell));
            assert!(found.connections(cell).eq(expected.connections(cell)), "cell {cell}");
        }
        for east in (-5..=65).step_by(5) {
            for south in (-5..=25).step_by(5) {
                let point = [east, south].map(f64::from);
                assert_eq!(found.locate(point), expected.locate(point), "{point:?}");
            }
        }
    }

    #[test]
    fn broken_polygons_are_refused() {
        let vertices = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]];
        let (upper, lower) = (([1.5, 0.5], vec![0, 1, 2]), ([0.5, 1.5], vec![0, 2, 3]));
        let sound = |cells: &[_]| {
            Polygons::new(&vertices, cells)
                .is_some_and(|grid| Plan::Polygons(grid.into()).is_sound())
        };
        assert!(sound(&[upper.clone(), lower.clone()]));
        assert!(!sound(&[upper.clone(), ([0.5, 1.5], vec![0, 2, 4])]));
        assert!(!sound(&[upper.clone(), ([1.0, 1.0], lower.1.clone())]));
        assert!(!sound(&[upper.clone(), ([0.5, 1.5], Vec::new())]));
        assert!(!sound(&[upper, lower.clone(), lower]));
    }
}
