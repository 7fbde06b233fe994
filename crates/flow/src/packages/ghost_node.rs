//! Ghost nodes (GNC), which correct the flow across a face that the line between two centres does
//! not cross at a right angle.

use super::network::Network;
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Exchange, Levels};
use crate::{Cell, Error};

/// One term of the head at a ghost node. The flow from `cell` to `neighbour` is driven by the head
/// in `cell`, plus `weight` times the rise from there to `contributor`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GhostNode {
    /// The cell in which the ghost node lies.
    pub cell: Cell,
    /// The cell beyond the face.
    pub neighbour: Cell,
    /// A cell that the head at the ghost node is interpolated from.
    pub contributor: Cell,
    /// Its share.
    pub weight: f64,
}

impl Exchange for GhostNode {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let Some((own, other)) = levels.head(0).zip(levels.head(2)) else {
            return Default::default();
        };
        let (mesh, [node, next, _]) = (levels.mesh, levels.nodes);
        let [near, far] = [levels.wetness(0), levels.wetness(1)];
        let (saturation, rise) = ([near.saturation, far.saturation], far.head - near.head);
        let face = mesh.conductance(node, mesh.connection(node, next), saturation, rise);
        let by = [face.by_saturation[0] * near.slope, face.by_saturation[1] * far.slope, 0.0];
        let outflow = Dual { value: face.value, by } * (other - own) * self.weight;
        [-outflow, outflow, Dual::ZERO]
    }
}

impl GhostNode {
    pub(super) fn couple(&self, network: &mut Network<'_>) -> Result<(), Error> {
        let usable = self.weight.is_finite() && self.cell != self.neighbour;
        let place = |cell| network.cell("ghost node", cell, usable);
        let places = [place(self.cell)?, place(self.neighbour)?, place(self.contributor)?];
        network.link(&places, *self);
        Ok(())
    }
}
