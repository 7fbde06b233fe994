//! What packages add to a mesh, beyond the cells and their faces.

use crate::Cell;

/// A cell or an added unknown, whatever its node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    Cell(Cell),
    Unknown(usize),
}

/// What a node's unknown is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// The head in a cell.
    Cell,
    /// The level of a lake, or in a well.
    Level,
    /// The flow into a reach, with the reach's turn from upstream down.
    Flow(u32),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Additions {
    /// Each with a cell that stands for it in messages.
    pub unknowns: Vec<(Role, Cell)>,
    /// Places that are neighbours with no face between them. They are in order.
    pub edges: Vec<[Place; 2]>,
}

impl Additions {
    pub fn new(unknowns: Vec<(Role, Cell)>, mut edges: Vec<[Place; 2]>) -> Self {
        edges.retain(|[one, other]| one != other);
        edges.iter_mut().for_each(|edge| edge.sort());
        edges.sort_unstable();
        edges.dedup();
        Self { unknowns, edges }
    }

    /// Whether a mesh with these serves for the `others` too.
    pub fn include(&self, others: &Self) -> bool {
        self.unknowns.iter().map(|it| it.0).eq(others.unknowns.iter().map(|it| it.0))
            && others.edges.iter().all(|edge| self.edges.binary_search(edge).is_ok())
    }

    /// These, and the edges of `earlier` ones, which may be needed again.
    pub fn after(self, earlier: &Self) -> Self {
        Self::new(self.unknowns, [&self.edges[..], &earlier.edges].concat())
    }
}
