//! Points, lines and polygons as plain arrays.

/// East and north.
pub type Point = [f64; 2];

/// The shape of a feature. Single shapes are lists of one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// Points.
    Points(Vec<Point>),
    /// Lines, each a run of vertices.
    Lines(Vec<Vec<Point>>),
    /// One polygon: its outline, then its holes.
    Polygon(Vec<Vec<Point>>),
}

impl Geometry {
    /// Every run of vertices.
    pub fn runs(&self) -> &[Vec<Point>] {
        match self {
            Self::Points(points) => std::slice::from_ref(points),
            Self::Lines(runs) | Self::Polygon(runs) => runs,
        }
    }

    /// Every vertex.
    pub fn vertices_mut(&mut self) -> impl Iterator<Item = &mut Point> {
        let runs = match self {
            Self::Points(points) => std::slice::from_mut(points),
            Self::Lines(runs) | Self::Polygon(runs) => runs,
        };
        runs.iter_mut().flatten()
    }
}

/// Whether a polygon, as its outline and holes, has `point` inside it.
pub fn encloses(rings: &[Vec<Point>], [x, y]: Point) -> bool {
    let edges = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let crossings = edges.filter(|(from, to)| {
        (from[1] > y) != (to[1] > y)
            && x < from[0] + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0])
    });
    crossings.count() % 2 == 1
}
