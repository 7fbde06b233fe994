//! How heads answer a little more pumping in one cell: the columns of the response matrix.

use super::reference::Reference;
use crate::lanes::Wide;
use crate::{Cell, Gauge};

/// A response under this, in m for each m3/s, is taken as zero.
const NEGLIGIBLE: f32 = 1e-12;

/// The linear response of the reference state to pumping one more m3/s from one cell.
pub struct Response<'a> {
    pub(super) reference: &'a Reference,
    pub(super) drawdowns: &'a [Wide<f32>],
    pub(super) lane: usize,
}

impl Response<'_> {
    /// The fall of the head in `cell`, in m for each m3/s; zero outside the aquifer.
    #[inline]
    pub fn drawdown(&self, cell: Cell) -> f64 {
        self.reference.mesh.numbering.node(cell).map_or(0.0, |node| self.at(node))
    }

    /// The fall of a gauge's reading for each m3/s; zero if there is no such boundary.
    pub fn fall(&self, gauge: Gauge) -> f64 {
        let reading = self.reference.equations().read(gauge, |node| self.reference.heads[node]);
        reading.map_or(0.0, |reading| reading.change(|node| self.at(node)))
    }

    /// The share of the pumping that comes out of rivers, lakes, springs and wet ground.
    pub fn surface_water(&self) -> f64 {
        let contacts = self.reference.surface_contacts.iter();
        contacts.map(|&(node, conductance)| conductance * self.at(node)).sum()
    }

    #[inline]
    fn at(&self, node: usize) -> f64 {
        f64::from(self.drawdowns[node][self.lane])
    }
}

/// Puts the response to each of `cells` in a lane of `drawdowns`.
pub(super) fn solve(reference: &Reference, cells: &[Cell], drawdowns: &mut [Wide<f32>]) {
    let (equations, heads) = (reference.equations(), &reference.heads);
    drawdowns.fill(Wide::default());
    for step in 0..reference.steps {
        if let Some(storage) = reference.boundaries.storage.as_ref().filter(|_| step > 0) {
            for (node, drawdowns) in drawdowns.iter_mut().enumerate() {
                *drawdowns = *drawdowns * storage.at(node, heads[node]).1 as f32;
            }
        }
        for (lane, &cell) in cells.iter().enumerate() {
            let node = reference.mesh.numbering.node(cell);
            if let Some(node) = node.filter(|&node| !equations.is_held(node, heads[node])) {
                drawdowns[node][lane] += 1.0;
            }
        }
        reference.factor.solve_lanes(drawdowns, NEGLIGIBLE);
    }
}
