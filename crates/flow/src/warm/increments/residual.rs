//! The net inflow of each node, in all lanes at once.

use super::{Contact, Departure, Increments, Leak};
use crate::equations::Equations;
use crate::lanes::{LANES, Wide, each_lane, keep_lanes, vectorised};
use crate::mesh::Law;
use crate::real::clamped;

/// Each node's net inflow, as it is summed.
pub(in crate::warm) struct Residual<'a> {
    pub inflows: &'a mut [Wide<f32>],
    /// 1 in the lanes that take part. The others hold what is left of an earlier layout.
    pub continuing: Wide<f32>,
}

impl Residual<'_> {
    #[inline(always)]
    fn add(&mut self, node: usize, inflow: Wide<f32>) {
        self.inflows[node] = self.inflows[node] + inflow.only_in(&self.continuing);
    }

    /// Moves water from the far node to the near one.
    #[inline(always)]
    fn pass(&mut self, [near, far]: [usize; 2], inflow: Wide<f32>) {
        let inflow = inflow.only_in(&self.continuing);
        self.inflows[near] = self.inflows[near] + inflow;
        self.inflows[far] = self.inflows[far] - inflow;
    }
}

impl Increments {
    /// Adds each node's net inflow to `residual`, without the layouts' wells. Earlier time steps
    /// have `drawn` from storage.
    pub fn add_residual(
        &self,
        equations: Equations<'_>,
        heads: &[f64],
        departure: &Departure,
        drawn: &[Wide<f64>],
        residual: Residual<'_>,
    ) {
        let changes = &departure.changes[..];
        vectorised(
            #[inline(always)]
            || {
                let residual = &mut { residual };
                // Two copies, in each of which the law is a constant.
                match equations.mesh.law {
                    Law::Upstream => self.add_faces(Law::Upstream, departure, residual),
                    _ => self.add_faces(Law::Series, departure, residual),
                }
                for &Leak { nodes, conductance } in &self.leaks {
                    let [near, far] = [nodes[0] as usize, nodes[1] as usize];
                    residual.pass([near, far], (changes[far] - changes[near]) * conductance);
                }
                self.add_contacts(changes, residual);
                for &(node, well) in &self.reduced_withdrawals {
                    let before = well.outflow(heads[node]);
                    let moved = moved(heads[node], &changes[node]);
                    residual
                        .add(node, each_lane!(|lane| before - well.outflow(moved[lane])).rounded());
                }
                self.add_curved_terms(equations, heads, changes, residual);
                for face in &self.irregular_faces {
                    let sides = face.nodes.map(|node| moved(heads[node], &changes[node]));
                    residual.pass(face.nodes, face.in_lanes(equations, sides));
                }
                let Some(storage) = &equations.boundaries.storage else { return };
                for (node, drawn) in drawn.iter().enumerate() {
                    keep_lanes();
                    let moved = moved(heads[node], &changes[node]);
                    let released = each_lane!(|lane| storage.at(node, moved[lane]).0);
                    residual.add(node, (released - *drawn).rounded());
                }
            },
        );
    }

    /// Graded drains and couplings, one lane at a time.
    #[inline(never)]
    fn add_curved_terms(
        &self,
        equations: Equations<'_>,
        heads: &[f64],
        changes: &[Wide<f32>],
        residual: &mut Residual<'_>,
    ) {
        let Residual { inflows, continuing } = residual;
        let lanes = || (0..LANES).filter(|&lane| continuing[lane] != 0.0);
        let head = |node: usize, lane: usize| heads[node] + f64::from(changes[node][lane]);
        for &(node, drain) in &self.graded_contacts {
            let before = drain.inflow(heads[node]);
            lanes().for_each(|lane| {
                inflows[node][lane] += (drain.inflow(head(node, lane)) - before) as f32
            });
        }
        for (coupling, before) in equations.boundaries.couplings.all.iter().zip(&self.coupled) {
            let has_moved = |&lane: &usize| {
                coupling.falls || coupling.nodes.iter().any(|&node| changes[node][lane] != 0.0)
            };
            for lane in lanes().filter(has_moved) {
                let now = coupling.at(equations.mesh, |node| head(node, lane));
                for ((node, now), before) in now.by_node().zip(before.inflows) {
                    inflows[node][lane] += (now.value - before.value) as f32;
                }
            }
        }
    }

    #[inline(always)]
    fn add_faces(&self, law: Law, departure: &Departure, residual: &mut Residual<'_>) {
        let nodes = residual.inflows.len();
        let (changes, saturations) = (&departure.changes[..nodes], &departure.saturations[..nodes]);
        for face in &self.faces {
            let [near, far] = [face.nodes[0] as usize, face.nodes[1] as usize];
            let (change, wet) =
                (changes[far] - changes[near], [saturations[near], saturations[far]]);
            let inflow = each_lane!(|lane| face.extra_inflow(
                law,
                change[lane],
                [wet[0][lane], wet[1][lane]]
            ));
            residual.pass([near, far], inflow);
        }
    }

    #[inline(always)]
    fn add_contacts(&self, changes: &[Wide<f32>], residual: &mut Residual<'_>) {
        for &Contact { node, conductance, limits: [floor, ceiling] } in &self.contacts {
            let (change, before) = (changes[node as usize], clamped(0.0, floor, ceiling));
            let fall = each_lane!(|lane| before - clamped(change[lane], floor, ceiling));
            residual.add(node as usize, fall * conductance);
        }
    }
}

#[inline(always)]
fn moved(head: f64, change: &Wide<f32>) -> Wide<f64> {
    each_lane!(|lane| head + f64::from(change[lane]))
}
