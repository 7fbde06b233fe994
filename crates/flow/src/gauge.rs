//! What can be read off streams, lakes and multi-aquifer wells.

use std::collections::HashMap;

use crate::dual::{Dual, VARIABLES};
use crate::equations::Equations;

/// A quantity of one boundary, by its position in its list of [`Stresses`](crate::Stresses).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Gauge {
    /// What a reach loses to the aquifer, m3/s.
    Leakage(usize),
    /// What flows on from a reach, after its diversions and movers, m3/s.
    Outflow(usize),
    /// The stage of a lake.
    Stage(usize),
    /// The level in a multi-aquifer well.
    WellLevel(usize),
}

/// A gauge's value, with its derivatives by the heads of some nodes.
pub(crate) struct Reading {
    nodes: [usize; VARIABLES],
    dual: Dual,
}

impl Reading {
    pub fn value(&self) -> f64 {
        self.dual.value
    }

    /// Its change, to first order, if each node's head changes so.
    pub fn change(&self, of_node: impl Fn(usize) -> f64) -> f64 {
        self.nodes.into_iter().zip(self.dual.by).map(|(node, by)| by * of_node(node)).sum()
    }
}

impl Equations<'_> {
    /// Those of every gauge.
    pub(crate) fn readings(&self, heads: &[f64]) -> HashMap<Gauge, f64> {
        let ([wells, lakes], reaches) =
            (self.boundaries.wells_and_lakes, self.boundaries.reach_couplings.len());
        ((0..wells).map(Gauge::WellLevel).chain((0..lakes).map(Gauge::Stage)))
            .chain((0..reaches).flat_map(|reach| [Gauge::Leakage(reach), Gauge::Outflow(reach)]))
            .filter_map(|gauge| Some((gauge, self.read(gauge, |node| heads[node])?.value())))
            .collect()
    }

    /// `None` if there is no such boundary.
    pub(crate) fn read(
        &self,
        gauge: Gauge,
        heads: impl Fn(usize) -> f64 + Copy,
    ) -> Option<Reading> {
        let Self { mesh, boundaries } = *self;
        let [wells, lakes] = boundaries.wells_and_lakes;
        let level = |unknown: usize| {
            let node = mesh.numbering.node_of_unknown[unknown] as usize;
            Reading { nodes: [node; VARIABLES], dual: Dual::variable(0, heads(node)) }
        };
        let coupling =
            |reach: usize| Some(&boundaries.couplings.all[*boundaries.reach_couplings.get(reach)?]);
        match gauge {
            Gauge::WellLevel(well) => (well < wells).then(|| level(well)),
            Gauge::Stage(lake) => (lake < lakes).then(|| level(wells + lake)),
            Gauge::Leakage(reach) => {
                let coupled = coupling(reach)?.at(mesh, heads);
                Some(Reading { nodes: coupled.nodes, dual: coupled.inflows[0] })
            }
            Gauge::Outflow(reach) => {
                let coupling = coupling(reach)?;
                let nodes = coupling.at(mesh, heads).nodes;
                Some(Reading { nodes, dual: coupling.passed_on(mesh, heads) })
            }
        }
    }
}
