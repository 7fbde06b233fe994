//! Cells at different heights: flow between a cell and the one under it, and across staggered faces.

use grid::Direction;

use super::conductance::{Conductance, in_series};
use super::{Law, Mesh};
use crate::{Aquifer, VerticalFlow};

/// LPF's lower cell stops resisting as soon as it is not full. That step may leave no solution, so it
/// is spread over this share of the cell.
const UNSATURATED_WITHIN: f64 = 1e-4;

impl Mesh {
    pub(super) fn find_directions(&mut self, aquifer: &Aquifer) {
        let (numbering, connections) = (&self.numbering, self.coefficients.len());
        let (mut directions, mut staggered) = (vec![Direction::Beside; connections], Vec::new());
        let may_drop_out = self.law != Law::Upstream && !self.is_confined;
        for node in (0..self.nodes()).filter(|&node| numbering.is_cell(node)) {
            aquifer.for_each_connection(numbering.cell(node), |connection| {
                let Some(next) = numbering.node(connection.neighbour) else { return };
                directions[self.connection(node, next)] = connection.direction;
                if connection.is_staggered && may_drop_out {
                    staggered.resize(connections, false);
                    staggered[self.connection(node, next)] = true;
                }
            });
        }
        let below = |node: usize| {
            let cell = aquifer.below(numbering.cell(node)).filter(|_| numbering.is_cell(node))?;
            Some(numbering.node(cell)? as u32)
        };
        self.below = (0..self.nodes()).filter(|_| may_drop_out).map(below).collect();
        (self.directions, self.staggered) = (directions, staggered);
    }

    pub fn has_layers(&self) -> bool {
        !self.directions.is_empty()
    }

    #[inline(always)]
    pub fn has_staggered_faces(&self) -> bool {
        !self.staggered.is_empty()
    }

    /// Whether a cell can drop out, and leave what falls on it to one below.
    #[inline(always)]
    pub fn has_falling_water(&self) -> bool {
        !self.below.is_empty()
    }

    #[inline(always)]
    pub fn direction(&self, connection: usize) -> Direction {
        self.directions.get(connection).copied().unwrap_or(Direction::Beside)
    }

    /// Where there is [falling water](Self::has_falling_water), the node under a node.
    pub fn below(&self, node: usize) -> Option<usize> {
        Some((*self.below.get(node)?)? as usize)
    }

    /// A node and those [below](Self::below) it.
    pub fn downwards(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.below(node))
    }

    /// The first of those that has not dropped out, or else the node itself.
    pub fn highest_wet(&self, node: usize, heads: impl Fn(usize) -> f64) -> usize {
        self.downwards(node).find(|&node| !self.has_dropped_out(node, heads(node))).unwrap_or(node)
    }

    pub fn bottom(&self, node: usize) -> f64 {
        self.top[node] - self.inverse_thickness[node].recip()
    }

    /// Where vertical conductance follows saturation. The node that is `upper` is on `its_side`.
    #[inline(never)]
    pub(super) fn variable_conductance(
        &self,
        coefficients: [f64; 2],
        saturation: [f64; 2],
        upper: usize,
        its_side: usize,
    ) -> Conductance {
        let bed = self.bed_shares.get(upper).copied().unwrap_or_default();
        // The way through half a cell is as long as half its water is deep. This gives its share of
        // the longest way, and the slope of that.
        let way = |side: usize| match saturation[side] {
            wet if side == its_side => (bed + (1.0 - bed) * wet, 1.0 - bed),
            wet if self.vertical_flow.unsaturated_passes => {
                let share = 1.0 - (1.0 - wet) / UNSATURATED_WITHIN;
                if share > 0.0 { (share, UNSATURATED_WITHIN.recip()) } else { (0.0, 0.0) }
            }
            wet if self.vertical_flow.dewatered => (wet, 1.0),
            _ => (1.0, 0.0),
        };
        let ways = [way(0), way(1)];
        let value = (ways[0].0 / coefficients[0] + ways[1].0 / coefficients[1]).recip();
        let by = |side: usize| -value * value * ways[side].1 / coefficients[side];
        Conductance { value, by_saturation: [by(0), by(1)] }
    }

    /// The level to which water falls freely from `upper`, if the `lower` node stands under it with this
    /// head and saturation.
    pub fn perching_level(&self, [upper, lower]: [usize; 2], head: f64, wet: f64) -> Option<f64> {
        match self.perching_levels.get(lower) {
            Some(&level) => (head < level).then_some(level),
            None => (wet < 1.0).then(|| self.bottom(upper)),
        }
    }

    /// On each side, only the water that stands against the other cell conducts.
    #[inline(never)]
    pub(super) fn staggered_conductance(
        &self,
        coefficients: [f64; 2],
        node: usize,
        connection: usize,
        saturation: [f64; 2],
    ) -> Conductance {
        let nodes = [node, self.numbering.neighbours[connection] as usize];
        let sill = self.bottom(nodes[0]).max(self.bottom(nodes[1]));
        let overlap = (self.top[nodes[0]].min(self.top[nodes[1]]) - sill).max(f64::MIN_POSITIVE);
        let stretch = nodes.map(|node| (overlap * self.inverse_thickness[node]).recip());
        let wet = [0, 1].map(|side| {
            (self.bottom(nodes[side]) - sill) / overlap + saturation[side] * stretch[side]
        });
        let face = self.law.conductance(coefficients, wet.map(|wet| wet.clamp(0.0, 1.0)), 0.0);
        let by = |side: usize| {
            let is_moving = (0.0..1.0).contains(&wet[side]);
            if is_moving { face.by_saturation[side] * stretch[side] } else { 0.0 }
        };
        Conductance { value: face.value, by_saturation: [by(0), by(1)] }
    }
}

impl VerticalFlow {
    /// The coefficients of a face, given the conductance of the half cell on either side when it
    /// is full. Unless they change with saturation, they are put in series once and for all.
    pub(super) fn coefficients(self, halves: [f64; 2]) -> [f64; 2] {
        if self.variable { halves } else { [in_series(halves[0], halves[1]).0; 2] }
    }
}
