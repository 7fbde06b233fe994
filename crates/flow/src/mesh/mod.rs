//! The unknowns as numbered nodes, and the connections that join them.
//!
//! Nothing from here on knows of rows or columns: a node has any number of connections.

mod additions;
mod by_node;
mod conductance;
mod numbering;
mod vertical;

use grid::Direction;
use rayon::prelude::*;

pub(crate) use additions::{Additions, Place, Role};
pub(crate) use by_node::{ByNode, picked};
pub(crate) use conductance::{Conductance, Face, Law, Saturation, directional_factor};
pub(crate) use numbering::{Numbering, Ordering};

use crate::linear::{LinearSolver, Matrix, chunks_of_rows};
use crate::{Aquifer, Barrier, HydraulicCharacteristic, VerticalFlow};
use conductance::in_series;

/// The base given to a confined cell: so far down that the cell is full at any head.
pub(crate) const BOTTOMLESS: f64 = -1e30;
/// Nodes whose conductances one thread works out at a time.
const CHUNK: usize = 4096;

/// A barrier whose conductance changes with saturation, and so cannot be folded into its face.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FlowBarrier {
    neighbour: usize,
    coefficients: [f64; 2],
}

#[derive(Debug)]
pub(crate) struct Mesh {
    pub numbering: Numbering,
    pub law: Law,
    pub saturation: Saturation,
    /// For each connection, what [`Law::conductance`] needs. One to an added unknown has zeros.
    pub coefficients: Vec<[f64; 2]>,
    /// That of each connection, or empty in one layer.
    directions: Vec<Direction>,
    /// Whether each connection is a staggered face whose conductance follows the saturation of both
    /// cells, or empty if none is.
    staggered: Vec<bool>,
    /// The node under each, or empty where no cell can drop out and leave its water to that.
    below: Vec<Option<u32>>,
    pub vertical_flow: VerticalFlow,
    /// The share that a confining bed has in the resistance under each node's centre, or empty.
    bed_shares: Vec<f64>,
    /// As the [aquifer's](Aquifer::perching_levels), by node.
    perching_levels: Vec<f64>,
    /// Whether each node gains thickness above its top, or empty if none does.
    open_tops: Vec<bool>,
    pub barriers: ByNode<FlowBarrier>,
    /// The bottom of a convertible cell; [`BOTTOMLESS`] for any other node.
    pub base: Vec<f64>,
    pub inverse_thickness: Vec<f64>,
    pub top: Vec<f64>,
    /// The thickness of the thickest cell.
    pub thickest: f64,
    /// Whether no face's flow changes its law with the heads.
    pub is_confined: bool,
}

impl Mesh {
    pub fn new(aquifer: &Aquifer, additions: &Additions, ordering: Ordering) -> Self {
        let numbering = Numbering::new(aquifer, additions, ordering);
        let (nodes, top) = (numbering.nodes(), numbering.gather(&aquifer.top));
        let mut base = numbering.gather(&aquifer.bottom);
        let mut inverse_thickness: Vec<f64> =
            top.iter().zip(&base).map(|(top, bottom)| top - bottom).collect();
        let thickest = inverse_thickness.iter().copied().fold(0.0, f64::max);
        inverse_thickness.iter_mut().for_each(|thickness| *thickness = thickness.recip());
        for (node, base) in base.iter_mut().enumerate() {
            if !(aquifer.convertible[numbering.cell(node)] && numbering.is_cell(node)) {
                *base = BOTTOMLESS;
            }
        }
        let of_cells = |is_given: bool| {
            let numbering = &numbering;
            (0..if is_given { nodes } else { 0 }).map(move |node| numbering.cell(node))
        };
        let bed_share = |cell: usize| {
            let bed = aquifer.confining_beds[cell];
            bed / (bed + 0.5 * (aquifer.top[cell] - aquifer.bottom[cell]))
        };
        let perches = aquifer.vertical_flow.perched && !aquifer.perching_levels.is_empty();
        let mut mesh = Self {
            bed_shares: of_cells(!aquifer.confining_beds.is_empty()).map(bed_share).collect(),
            perching_levels: of_cells(perches).map(|cell| aquifer.perching_levels[cell]).collect(),
            open_tops: of_cells(aquifer.has_open_top).map(|cell| aquifer.is_open(cell)).collect(),
            numbering,
            law: Law::of(aquifer),
            saturation: Saturation::of(aquifer),
            coefficients: Vec::new(),
            directions: Vec::new(),
            staggered: Vec::new(),
            below: Vec::new(),
            vertical_flow: aquifer.vertical_flow,
            barriers: ByNode::new(nodes, Vec::new()),
            is_confined: !perches && base.iter().all(|&base| base == BOTTOMLESS),
            base,
            inverse_thickness,
            top,
            thickest,
        };
        (mesh.coefficients, mesh.barriers) = mesh.conductances(aquifer, &|face| face);
        if !aquifer.grid.is_flat() {
            mesh.find_directions(aquifer);
        }
        mesh
    }

    /// The coefficients and barriers of this mesh, once `adjust` has changed each face as its near
    /// cell sees it.
    pub fn conductances(
        &self,
        aquifer: &Aquifer,
        adjust: &(dyn Fn(Face) -> Face + Sync),
    ) -> (Vec<[f64; 2]>, ByNode<FlowBarrier>) {
        let mut coefficients = vec![[0.0; 2]; self.numbering.neighbours.len()];
        let chunks = chunks_of_rows(&self.numbering.starts, &mut coefficients, CHUNK);
        chunks.into_par_iter().for_each(|(nodes, coefficients)| {
            let first = self.numbering.starts[nodes.start] as usize;
            for node in nodes.filter(|&node| self.numbering.is_cell(node)) {
                let cell = self.numbering.cell(node);
                aquifer.for_each_connection(cell, |connection| {
                    if let Some(next) = self.numbering.node(connection.neighbour) {
                        let face = adjust(Face::new(aquifer, cell, &connection));
                        coefficients[self.connection(node, next) - first] =
                            face.coefficients(aquifer);
                    }
                });
            }
        });
        let mut barriers = Vec::new();
        for &Barrier { cells: [first, second], seal } in &aquifer.barriers {
            for cells in [[first, second], [second, first]] {
                barriers.extend(self.add_barrier(aquifer, cells, seal, &mut coefficients));
            }
        }
        (coefficients, ByNode::new(self.nodes(), barriers))
    }

    /// Folds a barrier into the coefficients of its connection, or else gives it back.
    fn add_barrier(
        &self,
        aquifer: &Aquifer,
        [cell, other]: [usize; 2],
        characteristic: HydraulicCharacteristic,
        coefficients: &mut [[f64; 2]],
    ) -> Option<(usize, FlowBarrier)> {
        let (node, neighbour) = (self.numbering.node(cell)?, self.numbering.node(other)?);
        let own = &mut coefficients[self.connection(node, neighbour)];
        match characteristic {
            HydraulicCharacteristic::Factor(factor) => *own = own.map(|value| value * factor),
            HydraulicCharacteristic::Leakance(leakance) => {
                let connection = aquifer.grid.connections(cell).find(|to| to.neighbour == other)?;
                let face = Face::new(aquifer, cell, &connection);
                let coefficients = face.barrier_coefficients(leakance);
                let full = coefficients[0] + coefficients[1];
                if full == 0.0 || own[0] == 0.0 {
                    *own = [0.0; 2];
                } else if face.averaging.is_upstream() {
                    *own = [0, 1].map(|side| in_series(own[side], 2.0 * coefficients[side]).0);
                } else if self.law == Law::Upstream {
                    *own = [in_series(own[0], full).0; 2];
                } else {
                    return Some((node, FlowBarrier { neighbour, coefficients }));
                }
            }
        }
        None
    }

    /// The mesh of some of the nodes, given in ascending order. `place` gives a node's position
    /// among them.
    pub fn part(&self, nodes: &[usize], place: &dyn Fn(usize) -> Option<usize>) -> Self {
        let kept = nodes.iter().flat_map(|&node| self.neighbours(node));
        let kept = kept.filter(|&(_, next)| place(next).is_some());
        let kept: Vec<usize> = kept.map(|(connection, _)| connection).collect();
        let if_any = |is_empty: bool| if is_empty { &[] } else { nodes };
        Self {
            bed_shares: picked(&self.bed_shares, if_any(self.bed_shares.is_empty())),
            perching_levels: picked(&self.perching_levels, if_any(self.perching_levels.is_empty())),
            open_tops: picked(&self.open_tops, if_any(self.open_tops.is_empty())),
            numbering: self.numbering.part(nodes, place),
            coefficients: picked(&self.coefficients, &kept),
            directions: picked(&self.directions, if self.has_layers() { &kept } else { &[] }),
            staggered: picked(
                &self.staggered,
                if self.has_staggered_faces() { &kept } else { &[] },
            ),
            below: (nodes.iter().filter(|_| self.has_falling_water()))
                .map(|&node| Some(place(self.below(node)?)? as u32))
                .collect(),
            barriers: self.barriers.part(nodes, |barrier| {
                Some(FlowBarrier { neighbour: place(barrier.neighbour)?, ..*barrier })
            }),
            base: picked(&self.base, nodes),
            inverse_thickness: picked(&self.inverse_thickness, nodes),
            top: picked(&self.top, nodes),
            ..*self
        }
    }

    pub fn nodes(&self) -> usize {
        self.numbering.nodes()
    }

    /// A node's connections, each with the node beyond it.
    #[inline(always)]
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let first = self.numbering.starts[node] as usize;
        let around = self.numbering.around(node).iter().enumerate();
        around.map(move |(index, &next)| (first + index, next as usize))
    }

    /// The connection from a node to its neighbour.
    pub fn connection(&self, node: usize, next: usize) -> usize {
        let earlier = self.numbering.around(node).iter().filter(|&&other| (other as usize) < next);
        self.numbering.starts[node] as usize + earlier.count()
    }

    /// The height of a head above a node's base, over its thickness.
    #[inline(always)]
    pub fn fill(&self, node: usize, head: f64) -> f64 {
        (head - self.base[node]) * self.inverse_thickness[node]
    }

    /// Whether a node gains thickness above its top, so that its saturation may be over 1.
    #[inline(always)]
    pub fn has_open_top(&self, node: usize) -> bool {
        self.open_tops.get(node) == Some(&true) && self.base[node] != BOTTOMLESS
    }

    /// Whether a node at this head is out of the model, as dry cells are without `NEWTON`.
    #[inline(always)]
    pub fn has_dropped_out(&self, node: usize, head: f64) -> bool {
        self.law != Law::Upstream && head <= self.base[node]
    }

    /// The conductance of a connection from `node`. `rise` is the far head minus the near one.
    #[inline(always)]
    pub fn conductance(
        &self,
        node: usize,
        connection: usize,
        saturation: [f64; 2],
        rise: f64,
    ) -> Conductance {
        self.conductance_with(self.coefficients[connection], node, connection, saturation, rise)
    }

    /// [`Self::conductance`] with other coefficients for the face.
    #[inline(always)]
    pub fn conductance_with(
        &self,
        coefficients: [f64; 2],
        node: usize,
        connection: usize,
        saturation: [f64; 2],
        rise: f64,
    ) -> Conductance {
        let open = match self.direction(connection) {
            Direction::Beside if self.has_staggered_faces() && self.staggered[connection] => {
                self.staggered_conductance(coefficients, node, connection, saturation)
            }
            Direction::Beside => self.law.conductance(coefficients, saturation, rise),
            _ if self.law != Law::Upstream && saturation.contains(&0.0) => Conductance::default(),
            _ if !self.vertical_flow.variable => {
                Conductance { value: coefficients[0], by_saturation: [0.0; 2] }
            }
            Direction::Above => {
                let upper = self.numbering.neighbours[connection] as usize;
                self.variable_conductance(coefficients, saturation, upper, 1)
            }
            Direction::Below => self.variable_conductance(coefficients, saturation, node, 0),
        };
        if self.barriers.is_empty_at(node) {
            return open;
        }
        let next = self.numbering.neighbours[connection] as usize;
        let across = self.barriers.at(node).filter(|barrier| barrier.neighbour == next);
        let saturation = saturation.map(|share| share.min(1.0));
        across.fold(open, |so_far, barrier| {
            so_far.behind(Law::Sum.conductance(barrier.coefficients, saturation, rise))
        })
    }

    /// The conductance around a node when all is full: the scale of its equation.
    #[inline(always)]
    pub fn total_conductance(&self, node: usize) -> f64 {
        let sides = self.neighbours(node).map(|(connection, _)| self.coefficients[connection]);
        sides.map(|[near, far]| near.min(far)).sum()
    }

    pub fn linear_solver(&self) -> LinearSolver {
        let is_large = self.nodes() > self.numbering.most_factored;
        LinearSolver::new(self.empty_matrix(), is_large, self.numbering.routed())
    }

    /// A matrix of zeros with an entry for each node and each connection.
    pub fn empty_matrix(&self) -> Matrix {
        let mut columns = Vec::with_capacity(self.nodes() + self.coefficients.len());
        for node in 0..self.nodes() {
            let around = self.numbering.around(node);
            let (earlier, later) = around.split_at(around.partition_point(|&at| at < node as u32));
            columns.extend(earlier.iter().chain(&[node as u32]).chain(later));
        }
        let starts = self.numbering.starts.iter().zip(0..).map(|(start, node)| start + node);
        Matrix { starts: starts.collect(), values: vec![0.0; columns.len()], columns }
    }
}
