//! Which node is which: the active cells, and the unknowns that packages add.

use super::by_node::picked;
use crate::{Aquifer, Cell, Error};

const INACTIVE: u32 = u32::MAX;
/// Above so many nodes, multigrid is quicker than a factor, and far smaller.
const MOST_FACTORED: usize = 50_000;
/// So it is where a factor takes more multiplications than this for each node, as it does far sooner
/// with layers.
const MOST_WORK_A_NODE: f64 = 6000.0;

/// A level that a package adds to the equations, such as that in a well.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Unknown {
    /// The cells that it exchanges water with. The first stands for it in messages, and gives it
    /// its starting level.
    pub cells: Vec<Cell>,
}

/// How nodes are numbered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ordering {
    /// As the cells are, which suits multigrid.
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
    /// The most nodes of these, or of a part of them, that a factor solves quicker than multigrid.
    /// It is 0 in the natural order.
    pub most_factored: usize,
}

impl Numbering {
    /// The cells of `unknowns` must be active.
    pub fn new(aquifer: &Aquifer, unknowns: &[Unknown], ordering: Ordering) -> Self {
        let natural = Self::natural(aquifer, unknowns);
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

    fn natural(aquifer: &Aquifer, unknowns: &[Unknown]) -> Self {
        let mut cell_of: Vec<u32> = aquifer.active_cells().map(|cell| cell as u32).collect();
        let mut node_of_cell = vec![INACTIVE; aquifer.grid.cells()];
        for (node, &cell) in cell_of.iter().enumerate() {
            node_of_cell[cell as usize] = node as u32;
        }
        let node_of_unknown: Vec<u32> = (cell_of.len() as u32..).take(unknowns.len()).collect();
        let mut added: Vec<[u32; 2]> = Vec::new();
        for (unknown, &node) in unknowns.iter().zip(&node_of_unknown) {
            let others = unknown.cells.iter().map(|&cell| node_of_cell[cell]);
            added.extend(others.flat_map(|other| [[node, other], [other, node]]));
        }
        added.sort_unstable();
        added.dedup();

        let mut added = added.into_iter().peekable();
        let (mut starts, mut neighbours) = (vec![0], Vec::new());
        for node in 0..cell_of.len() + unknowns.len() {
            if let Some(&cell) = cell_of.get(node) {
                aquifer.for_each_connection(cell as Cell, |connection| {
                    let next = node_of_cell[connection.neighbour];
                    if next != INACTIVE {
                        neighbours.push(next);
                    }
                });
            }
            while let Some([_, other]) = added.next_if(|pair| pair[0] as usize == node) {
                neighbours.push(other);
            }
            starts.push(neighbours.len() as u32);
        }
        cell_of.extend(unknowns.iter().map(|unknown| unknown.cells[0] as u32));
        Self { starts, neighbours, cell_of, node_of_cell, node_of_unknown, most_factored: 0 }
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
        Self { starts, neighbours, cell_of, most_factored, ..Self::default() }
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
        self.node_of_unknown.is_empty() || self.node(self.cell(node)) == Some(node)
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
