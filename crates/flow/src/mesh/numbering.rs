//! Which node is which: the active cells, and the unknowns that packages add.

use super::additions::{Additions, Place, Role};
use super::by_node::picked;
use crate::{Aquifer, Cell, Error};

const INACTIVE: u32 = u32::MAX;
/// Above so many nodes, multigrid is quicker than a factor, and far smaller.
const MOST_FACTORED: usize = 50_000;
/// So it is where a factor takes more multiplications than this for each node, as it does far sooner
/// with layers.
const MOST_WORK_A_NODE: f64 = 6000.0;

/// How nodes are numbered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ordering {
    /// As the cells are in plan, each with those under it. That suits multigrid, since thin layers are
    /// joined far more tightly than cells side by side.
    Natural,
    /// By approximate minimum degree, which keeps a factor sparse.
    FillReducing,
    /// Whichever of the two suits the quicker linear solver.
    Quickest,
}

/// The nodes, and who neighbours whom.
#[derive(Debug, Default)]
pub(crate) struct Numbering {
    /// Each node's first connection.
    pub starts: Vec<u32>,
    /// The node beyond each connection. They ascend within a node.
    pub neighbours: Vec<u32>,
    /// A node's cell, or the first cell of its unknown.
    pub cell_of: Vec<u32>,
    pub node_of_cell: Vec<u32>,
    pub node_of_unknown: Vec<u32>,
    /// That of each node, or empty if all are cells.
    pub roles: Vec<Role>,
    /// The most nodes of these, or of a part of them, that a factor solves quicker than multigrid.
    /// It is 0 in the natural order.
    pub most_factored: usize,
}

impl Numbering {
    /// The cells of the `additions` must be active.
    pub fn new(aquifer: &Aquifer, additions: &Additions, ordering: Ordering) -> Self {
        let natural = Self::natural(aquifer, additions);
        let is_passed_over = |most: usize| ordering == Ordering::Quickest && natural.nodes() > most;
        if ordering == Ordering::Natural || is_passed_over(MOST_FACTORED) {
            return natural;
        }
        let (order, work_a_node) = natural.minimum_degree_order();
        // In a sheet, the work for each node grows as the square root of their number.
        let most = natural.nodes() as f64 * (MOST_WORK_A_NODE / work_a_node).powi(2);
        let most_factored = (most as usize).clamp(1, MOST_FACTORED);
        if is_passed_over(most_factored) {
            return natural;
        }
        Self { most_factored, ..natural.permuted(&order) }
    }

    fn natural(aquifer: &Aquifer, Additions { unknowns, edges }: &Additions) -> Self {
        let stacks = (0..aquifer.grid.cells_in_layer()).flat_map(|place| aquifer.grid.stack(place));
        let cell_of: Vec<u32> =
            stacks.filter(|&cell| aquifer.active[cell]).map(|cell| cell as u32).collect();
        let (cells, mut node_of_cell) = (cell_of.len(), vec![INACTIVE; aquifer.grid.cells()]);
        for (node, &cell) in cell_of.iter().enumerate() {
            node_of_cell[cell as usize] = node as u32;
        }
        let node_of_unknown = (cells as u32..).take(unknowns.len()).collect();
        let mut own =
            Self { starts: vec![0], cell_of, node_of_cell, node_of_unknown, ..Self::default() };
        if !unknowns.is_empty() {
            own.roles = vec![Role::Cell; cells];
            own.roles.extend(unknowns.iter().map(|unknown| unknown.0));
            own.cell_of.extend(unknowns.iter().map(|unknown| unknown.1 as u32));
        }
        let edges = edges.iter().map(|edge| edge.map(|place| own.node_at(place) as u32));
        let mut added: Vec<_> =
            edges.flat_map(|[one, other]| [[one, other], [other, one]]).collect();
        added.sort_unstable();

        let mut added = added.into_iter().peekable();
        for node in 0..own.nodes() {
            let first = own.neighbours.len();
            if node < cells {
                aquifer.for_each_connection(own.cell(node), |connection| {
                    let next = own.node_of_cell[connection.neighbour];
                    if next != INACTIVE {
                        own.neighbours.push(next);
                    }
                });
                if aquifer.grid.layers() > 1 {
                    own.neighbours[first..].sort_unstable();
                }
            }
            while let Some([_, other]) = added.next_if(|pair| pair[0] as usize == node) {
                if let Err(position) = own.neighbours[first..].binary_search(&other) {
                    own.neighbours.insert(first + position, other);
                }
            }
            own.starts.push(own.neighbours.len() as u32);
        }
        own
    }

    /// Also gives the multiplications that its factor takes, for each node.
    fn minimum_degree_order(&self) -> (Vec<usize>, f64) {
        let (mut starts, mut columns) = (vec![0], Vec::new());
        for node in 0..self.nodes() {
            let first = columns.len();
            columns.extend(self.around(node).iter().map(|&next| next as usize).chain([node]));
            columns[first..].sort_unstable();
            starts.push(columns.len());
        }
        let ordered = amd::order(self.nodes(), &starts, &columns, &amd::Control::default());
        let (order, _, counts) = ordered.expect("the pattern is sorted and square");
        (order, (counts.n_mult_subs_lu as f64 / self.nodes() as f64).max(1.0))
    }

    fn permuted(&self, order: &[usize]) -> Self {
        let mut new_node = vec![0; order.len()];
        for (new, &old) in order.iter().enumerate() {
            new_node[old] = new as u32;
        }
        let renumber = |nodes: &[u32]| {
            nodes.iter().map(|&old| *new_node.get(old as usize).unwrap_or(&INACTIVE)).collect()
        };
        Self {
            node_of_cell: renumber(&self.node_of_cell),
            node_of_unknown: renumber(&self.node_of_unknown),
            ..self.part(order, |old| Some(new_node[old] as usize))
        }
    }

    /// Some of the nodes, where `place` gives a node's position among them. The part cannot look
    /// nodes up by their cells.
    pub fn part(&self, nodes: &[usize], place: impl Fn(usize) -> Option<usize>) -> Self {
        let (mut starts, mut neighbours) = (vec![0], Vec::new());
        for &node in nodes {
            let first = neighbours.len();
            let kept = self.around(node).iter().filter_map(|&next| place(next as usize));
            neighbours.extend(kept.map(|next| next as u32));
            neighbours[first..].sort_unstable();
            starts.push(neighbours.len() as u32);
        }
        let (cell_of, most_factored) = (picked(&self.cell_of, nodes), self.most_factored);
        let roles = picked(&self.roles, if self.roles.is_empty() { &[] } else { nodes });
        Self { starts, neighbours, cell_of, roles, most_factored, ..Self::default() }
    }

    pub fn nodes(&self) -> usize {
        self.cell_of.len()
    }

    #[inline(always)]
    pub fn around(&self, node: usize) -> &[u32] {
        &self.neighbours[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    #[inline]
    pub fn node(&self, cell: Cell) -> Option<usize> {
        self.node_of_cell.get(cell).filter(|&&node| node != INACTIVE).map(|&node| node as usize)
    }

    pub fn node_for(&self, what: &'static str, cell: Cell) -> Result<usize, Error> {
        self.node(cell).ok_or(Error::Outside { what, cell })
    }

    pub fn cell(&self, node: usize) -> Cell {
        self.cell_of[node] as usize
    }

    /// Whether a node is a cell, and not an added unknown.
    pub fn is_cell(&self, node: usize) -> bool {
        self.role(node) == Role::Cell
    }

    #[inline(always)]
    pub fn role(&self, node: usize) -> Role {
        self.roles.get(node).copied().unwrap_or(Role::Cell)
    }

    /// The nodes of reaches, from upstream down.
    pub fn routed(&self) -> Vec<usize> {
        let is_flow = |&node: &usize| matches!(self.roles[node], Role::Flow(_));
        let mut nodes: Vec<usize> = (0..self.roles.len()).filter(is_flow).collect();
        nodes.sort_by_key(|&node| self.roles[node]);
        nodes
    }

    pub fn node_at(&self, place: Place) -> usize {
        match place {
            Place::Cell(cell) => self.node_of_cell[cell] as usize,
            Place::Unknown(unknown) => self.node_of_unknown[unknown] as usize,
        }
    }

    /// From one value a cell to one value a node.
    pub fn gather(&self, by_cell: &[f64]) -> Vec<f64> {
        self.cell_of.iter().map(|&cell| by_cell[cell as usize]).collect()
    }

    /// From one value a node to one value a cell, with NaN outside the aquifer.
    pub fn scatter(&self, by_node: &[f64]) -> Vec<f64> {
        let value = |&node: &u32| by_node.get(node as usize).copied().unwrap_or(f64::NAN);
        self.node_of_cell.iter().map(value).collect()
    }
}
