//! Cells of any shape, which are neighbours where they share an edge.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use crate::{Cell, Connection, Direction, ON_EDGE, Point, Rectilinear};

/// Polygonal cells, as in MODFLOW's DISV.
#[derive(Debug, Clone, PartialEq)]
pub struct Polygons {
    outlines: Vec<Vec<Point>>,
    centres: Vec<Point>,
    connections: Vec<Vec<Connection>>,
    /// A coarse grid over the cells, with the cells that reach into each of its bins.
    bins: Rectilinear,
    cells_by_bin: Vec<Vec<Cell>>,
}

impl Polygons {
    /// Each cell is its centre and the numbers of its vertices, in either direction. `None` if a
    /// vertex is missing or lies west or north of the origin, or three cells share an edge.
    pub fn new(vertices: &[Point], cells: &[(Point, Vec<usize>)]) -> Option<Self> {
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
        let connections = connect(vertices, cells)?;
        Some(Self { outlines, centres, connections, bins, cells_by_bin })
    }

    pub(crate) fn cells(&self) -> usize {
        self.centres.len()
    }

    pub(crate) fn centre(&self, cell: Cell) -> Point {
        self.centres[cell]
    }

    pub(crate) fn area(&self, cell: Cell) -> f64 {
        let centre = self.centres[cell];
        let twice = edges(&self.outlines[cell]).map(|[&from, &to]| cross(centre, from, to));
        0.5 * twice.sum::<f64>().abs()
    }

    pub(crate) fn extent(&self) -> [f64; 2] {
        self.bins.extent()
    }

    pub(crate) fn locate(&self, point: Point) -> Option<Cell> {
        // As between rectangles, an edge belongs to the cell east or south of it.
        let inside = point.map(|at| at + ON_EDGE);
        let mut near = self.cells_by_bin[self.bins.locate(point)?].iter().copied();
        near.find(|&cell| encloses(std::slice::from_ref(&self.outlines[cell]), inside))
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
    let mut users = HashMap::<[usize; 2], Vec<Cell>>::new();
    let mut connections = vec![Vec::<Connection>::new(); cells.len()];
    for (cell, (_, corners)) in cells.iter().enumerate() {
        for [&from, &to] in edges(corners).filter(|[from, to]| from != to) {
            let ends = [from.min(to), from.max(to)];
            let sharing = users.entry(ends).or_default();
            match sharing[..] {
                [] => {}
                [other] if other != cell => {
                    for [near, far] in [[cell, other], [other, cell]] {
                        let edge = ends.map(|vertex| vertices[vertex]);
                        let face = across(edge, [cells[near].0, cells[far].0], far);
                        join(&mut connections[near], face);
                    }
                }
                _ => return None,
            }
            sharing.push(cell);
        }
    }
    Some(connections)
}

/// The connection through an edge, from the first centre to the second.
fn across([from, to]: [Point; 2], centres: [Point; 2], neighbour: Cell) -> Connection {
    let width = (to[0] - from[0]).hypot(to[1] - from[1]);
    let [near, far] = centres.map(|centre| cross(centre, from, to) / width);
    let normal = [to[1] - from[1], from[0] - to[0]].map(|part| near.signum() * part / width);
    // Centres on the same side give a negative length, which `Plan::is_sound` refuses.
    let half_lengths = [-near * far.signum(), -far * near.signum()];
    Connection { neighbour, half_lengths, width, normal, direction: Direction::Beside }
}

/// Keeps a cell's connections in order. Two edges to one neighbour make one wider face.
fn join(connections: &mut Vec<Connection>, face: Connection) {
    match connections.binary_search_by_key(&face.neighbour, |known| known.neighbour) {
        Ok(index) => connections[index].width += face.width,
        Err(index) => connections.insert(index, face),
    }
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
        assert!(!sound(&[upper.clone(), ([1.8, 0.5], lower.1.clone())]));
        assert!(!sound(&[upper.clone(), ([0.5, 1.5], Vec::new())]));
        assert!(!sound(&[upper, lower.clone(), lower]));
    }
}
