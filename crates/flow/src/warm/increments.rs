//! The full nonlinear equations, written for the change of head from a solved state.
//!
//! Each flow enters as its difference from the flow in that state. Rounding then scales with the
//! drawdown and not with the height above sea level, so single precision serves, and a node's
//! sixteen lanes fill one cache line.

use grid::Direction;

use super::region::BLOCK;
use crate::equations::{Coupled, Equations, HeadDependent, Linearisation, Wetness, Withdrawal};
use crate::lanes::{LANES, Wide, each_lane, keep_lanes, vectorised};
use crate::mesh::{Law, Mesh, Saturation};
use crate::real::{clamped, larger, smaller};

/// A step is lengthened for thinner water only down to this share of the reference saturation.
pub(super) const LEAST_KEPT: f32 = 0.4;
/// Stands for the saturation of a dry cell, which is divided by.
const LEAST_FILL: f32 = 1e-12;

/// The lanes' departure from the solved state, by node.
#[derive(Debug, Default)]
pub(super) struct Departure {
    pub changes: Vec<Wide<f32>>,
    saturations: Vec<Wide<f32>>,
}

/// Each node's net inflow, as it is summed.
pub(super) struct Residual<'a> {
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

/// What one correction did in each lane.
pub(super) struct Movement {
    /// The largest change of head.
    pub largest: Wide<f32>,
    /// The least share of its reference saturation that any cell has kept, of those that may not empty.
    pub driest: Wide<f32>,
}

/// A node's water table in the solved state.
#[derive(Debug, Clone, Copy)]
struct Level {
    fill: f32,
    inverse_thickness: f32,
    inverse_saturation: f32,
    /// The share of the node's conductance that lies in its own layer, and so thins with its water.
    lateral_share: f32,
    /// 1 if it does not matter how little water the cell keeps, and otherwise 0.
    may_empty: f32,
}

/// A connection that follows a common law, and its solved state.
#[derive(Debug, Clone, Copy)]
struct Face {
    nodes: [u32; 2],
    coefficients: [f32; 2],
    rise: f32,
    inflow: f32,
}

/// A connection between layers, whose conductance is constant.
#[derive(Debug, Clone, Copy)]
struct Leak {
    nodes: [u32; 2],
    conductance: f32,
}

/// Any other connection.
#[derive(Debug, Clone, Copy)]
struct IrregularFace {
    nodes: [usize; 2],
    connection: usize,
    inflow: f64,
}

/// A head-dependent boundary, with its floor and ceiling as changes of head.
#[derive(Debug, Clone, Copy)]
struct Contact {
    node: u32,
    conductance: f32,
    limits: [f32; 2],
}

#[derive(Debug)]
pub(super) struct Increments {
    levels: Vec<Level>,
    saturation: Saturation,
    faces: Vec<Face>,
    leaks: Vec<Leak>,
    irregular_faces: Vec<IrregularFace>,
    contacts: Vec<Contact>,
    graded_contacts: Vec<(usize, HeadDependent)>,
    reduced_withdrawals: Vec<(usize, Withdrawal)>,
    coupled: Vec<Coupled>,
}

impl Increments {
    /// About `heads`, which solve `equations`. `may_empty` has a flag for each node, or none.
    pub fn new(equations: Equations<'_>, heads: &[f64], may_empty: &[bool]) -> Self {
        let Equations { mesh, boundaries } = equations;
        let level = |node| Level::new(mesh, node, heads[node], may_empty.get(node) == Some(&true));
        let acting = |(node, boundary): &(usize, HeadDependent)| {
            (equations.drained(*node, boundary, |node| heads[node]), *boundary)
        };
        let (graded_contacts, contacts): (Vec<_>, Vec<_>) =
            boundaries.head_dependent.all().iter().map(acting).partition(|it| it.1.grading > 0.0);
        let contacts = contacts.into_iter().map(|(node, boundary)| Contact {
            node: node as u32,
            conductance: boundary.conductance as f32,
            limits: [boundary.floor, boundary.ceiling].map(|limit| (limit - heads[node]) as f32),
        });
        let withdrawals = boundaries.withdrawals.all().iter().copied();
        let mut increments = Self {
            levels: (0..mesh.nodes()).map(level).collect(),
            saturation: mesh.saturation,
            faces: Vec::with_capacity(mesh.coefficients.len() / 2),
            leaks: Vec::new(),
            irregular_faces: Vec::new(),
            contacts: contacts.collect(),
            graded_contacts,
            coupled: equations.coupled(|node| heads[node]).map(|it| it.1).collect(),
            reduced_withdrawals: withdrawals.filter(|(_, well)| !well.is_constant()).collect(),
        };
        for node in 0..mesh.nodes() {
            for (connection, next) in mesh.neighbours(node).filter(|&(_, next)| next > node) {
                increments.add_face(equations, heads, [node, next], connection);
            }
        }
        increments
    }

    fn add_face(
        &mut self,
        equations: Equations<'_>,
        heads: &[f64],
        nodes: [usize; 2],
        connection: usize,
    ) {
        if equations.mesh.coefficients[connection] == [0.0; 2] {
            return;
        }
        let heads = nodes.map(|node| heads[node]);
        if nodes.iter().all(|&node| equations.is_irregular(node)) {
            let face = IrregularFace { nodes, connection, inflow: 0.0 };
            let inflow = face.extra_inflow(equations, heads);
            return self.irregular_faces.push(IrregularFace { inflow, ..face });
        }
        if equations.mesh.direction(connection) != Direction::Beside {
            let saturation = nodes.map(|node| f64::from(self.levels[node].fill).max(0.0));
            let conductance =
                equations.mesh.conductance(nodes[0], connection, saturation, 0.0).value;
            let nodes = nodes.map(|node| node as u32);
            return self.leaks.push(Leak { nodes, conductance: conductance as f32 });
        }
        let face = Face {
            nodes: nodes.map(|node| node as u32),
            coefficients: equations.mesh.coefficients[connection].map(|value| value as f32),
            rise: (heads[1] - heads[0]) as f32,
            inflow: 0.0,
        };
        // By the same arithmetic as later, so that no change of head gives exactly no flow.
        let saturation = nodes.map(|node| self.saturation.at(self.levels[node].fill));
        let inflow = face.extra_inflow(equations.mesh.law, 0.0, saturation);
        self.faces.push(Face { inflow, ..face });
    }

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

    /// Gives one node another change of head in one lane.
    pub fn put(&self, departure: &mut Departure, node: usize, lane: usize, change: f32) {
        departure.changes[node][lane] = change;
        departure.saturations[node][lane] = self.saturation.at(self.levels[node].fill(change));
    }

    /// Moves each lane by its `steps`, and leaves those zero. A lane that is not `continuing` moves
    /// from the solved state. `largest` is given the largest movement in each block.
    pub fn take_steps(
        &self,
        departure: &mut Departure,
        steps: &mut [Wide<f32>],
        continuing: Wide<f32>,
        largest: &mut Vec<Wide<f32>>,
    ) -> Movement {
        departure.changes.resize(steps.len(), Wide::default());
        departure.saturations.resize(steps.len(), Wide::default());
        largest.resize(steps.len().div_ceil(BLOCK), Wide::default());
        let Departure { changes, saturations } = departure;
        vectorised(
            #[inline(always)]
            || {
                let (curve, mut driest) = (self.saturation, Wide::splat(1.0));
                let mut overall = Wide::splat(0.0);
                let mut nodes = self.levels.iter().zip(steps).zip(changes).zip(saturations);
                for largest in largest {
                    let mut in_block = Wide::splat(0.0);
                    for (((&level, step), change), saturation) in nodes.by_ref().take(BLOCK) {
                        keep_lanes();
                        let (from, proposed) = (change.only_in(&continuing), std::mem::take(step));
                        let kept = each_lane!(|lane| level.kept(from[lane], proposed[lane]));
                        let taken = proposed / each_lane!(|lane| level.conducts(kept[lane]));
                        let to = from + taken;
                        *change = to;
                        *saturation = each_lane!(|lane| curve.at(level.fill(to[lane])));
                        driest =
                            each_lane!(|lane| smaller(driest[lane], kept[lane] + level.may_empty));
                        in_block = in_block.or_size_of(taken);
                    }
                    overall = overall.or_size_of(in_block);
                    *largest = in_block;
                }
                Movement { largest: overall, driest }
            },
        )
    }
}

impl Level {
    fn new(mesh: &Mesh, node: usize, head: f64, may_empty: bool) -> Self {
        let fill = mesh.fill(node, head) as f32;
        let saturation = fill.clamp(LEAST_FILL, 1.0);
        let (mut lateral, mut vertical) = (f32::MIN_POSITIVE, 0.0);
        for (connection, _) in mesh.neighbours(node).filter(|_| mesh.has_layers()) {
            let [near, far] = mesh.coefficients[connection];
            match mesh.direction(connection) {
                Direction::Beside => lateral += saturation * near.min(far) as f32,
                Direction::Above | Direction::Below => vertical += near.min(far) as f32,
            }
        }
        Self {
            fill,
            inverse_thickness: mesh.inverse_thickness[node] as f32,
            inverse_saturation: saturation.recip(),
            lateral_share: lateral / (lateral + vertical),
            may_empty: may_empty.into(),
        }
    }

    /// The share of the node's reference conductance that is left, with so much saturation `kept`.
    #[inline(always)]
    fn conducts(self, kept: f32) -> f32 {
        kept * self.lateral_share + (1.0 - self.lateral_share)
    }

    #[inline(always)]
    fn fill(self, change: f32) -> f32 {
        self.fill + change * self.inverse_thickness
    }

    /// The share of the reference saturation that is left halfway through a step. The factor knows
    /// only the reference thickness, and where the water is thinner the same flow needs a longer
    /// step: on a flat base it is head squared that is linear (the Kirchhoff transform).
    #[inline(always)]
    fn kept(self, change: f32, step: f32) -> f32 {
        let saturation = clamped(self.fill(change + 0.5 * step), LEAST_FILL, 1.0);
        larger(saturation * self.inverse_saturation, LEAST_KEPT)
    }
}

impl Face {
    #[inline(always)]
    fn extra_inflow(&self, law: Law, extra_rise: f32, saturation: [f32; 2]) -> f32 {
        let rise = self.rise + extra_rise;
        rise * law.conductance(self.coefficients, saturation, rise).value - self.inflow
    }
}

impl IrregularFace {
    #[inline(never)]
    fn in_lanes(&self, equations: Equations<'_>, [near, far]: [Wide<f64>; 2]) -> Wide<f32> {
        each_lane!(|lane| self.extra_inflow(equations, [near[lane], far[lane]]) as f32)
    }

    fn extra_inflow(&self, equations: Equations<'_>, heads: [f64; 2]) -> f64 {
        let sides = [0, 1].map(|side| Wetness::of(equations.mesh, self.nodes[side], heads[side]));
        let inflow = equations.inflow(self.nodes[0], self.connection, sides, Linearisation::Picard);
        inflow.rate - self.inflow
    }
}

#[inline(always)]
fn moved(head: f64, change: &Wide<f32>) -> Wide<f64> {
    each_lane!(|lane| head + f64::from(change[lane]))
}
