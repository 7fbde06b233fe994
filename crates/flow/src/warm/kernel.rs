//! The three passes of a correction, each over all nodes and all lanes.

use crate::conductance::{Law, larger, smaller};
use crate::equations::Equations;
use crate::lanes::{LANES, Wide, WideFactor, vectorised};
use crate::mesh::Mesh;
use crate::tangent::factorise;

/// A step is lengthened for thinner water only down to this share of the reference saturation.
pub(super) const LEAST_KEPT: f64 = 0.4;

/// What each lane knows about each node.
#[derive(Debug)]
pub(super) struct Workspace {
    pub heads: Vec<Wide<f64>>,
    saturations: Vec<Wide<f64>>,
    /// The residual, which the factor turns into the step in place.
    pub steps: Vec<Wide<f32>>,
    /// What earlier time steps have drawn from storage, as a rate. Empty in the steady state.
    pub drawn: Vec<Wide<f64>>,
}

impl Workspace {
    pub fn new(nodes: usize, transient: bool) -> Self {
        let zeros = || vec![Wide::default(); nodes];
        Self {
            heads: zeros(),
            saturations: zeros(),
            steps: vec![Wide::default(); nodes],
            drawn: if transient { zeros() } else { Vec::new() },
        }
    }
}

/// What one correction did in each lane.
pub(super) struct Movement {
    /// The largest change of head.
    pub largest: Wide<f64>,
    /// The least share of its reference saturation that any cell has kept.
    pub driest: Wide<f64>,
}

#[derive(Debug)]
pub(super) struct Kernel {
    factor: WideFactor,
    /// Nodes that take no step.
    held: Vec<usize>,
    /// Nodes whose faces follow a rare law, and are worked out one lane at a time.
    pub irregular: Vec<usize>,
    /// The conductance to surface water of each node that is in contact with it.
    pub surface_contacts: Vec<(usize, f64)>,
}

impl Kernel {
    pub fn new(equations: Equations<'_>, heads: &[f64]) -> Self {
        let Equations { mesh, forcing, .. } = equations;
        let (held, free): (Vec<_>, Vec<_>) =
            (0..mesh.nodes()).partition(|&node| equations.is_held(node, heads[node]));
        let common_law = matches!(mesh.law, Law::Upstream | Law::Series);
        let is_irregular = |&node: &usize| !common_law || mesh.gates.at(node).next().is_some();
        let contacts = forcing.leaks.all().iter().filter(|(_, leak)| leak.term.is_surface_water());
        let contacts = contacts.map(|(node, leak)| (*node, leak.slope(heads[*node])));
        Self {
            factor: factorise(equations, heads, &mut None),
            held,
            irregular: free.into_iter().filter(is_irregular).collect(),
            surface_contacts: contacts.filter(|&(_, conductance)| conductance > 0.0).collect(),
        }
    }

    /// The net inflow of every node, without the layouts' wells; zero in lanes that are `fresh`.
    pub fn residual(&self, equations: Equations<'_>, space: &mut Workspace, fresh: &[bool; LANES]) {
        if fresh.iter().all(|&fresh| fresh) {
            return space.steps.fill(Wide::default());
        }
        if equations.mesh.law == Law::Upstream {
            let upstream = |near, far, rise: f64| if rise > 0.0 { far } else { near };
            vectorised(
                #[inline(always)]
                || residual(equations, space, fresh, upstream),
            );
        } else {
            let in_series = |near: f64, far: f64, _| near * far / (near + far + f64::MIN_POSITIVE);
            vectorised(
                #[inline(always)]
                || residual(equations, space, fresh, in_series),
            );
        }
        for &node in &self.held {
            space.steps[node] = Wide::default();
        }
    }

    pub fn solve(&self, space: &mut Workspace) {
        self.factor.solve_vectorised(&mut space.steps);
    }

    /// Adds its step to each lane. A `fresh` lane adds it to the reference heads.
    pub fn advance(
        &self,
        equations: Equations<'_>,
        reference: &[f64],
        space: &mut Workspace,
        fresh: &[bool; LANES],
    ) -> Movement {
        let fresh = Wide(fresh.map(|fresh| f64::from(u8::from(fresh))));
        pulp::Arch::new().dispatch(Advance { mesh: equations.mesh, reference, space, fresh })
    }
}

#[inline(always)]
fn residual(
    Equations { mesh, forcing, .. }: Equations<'_>,
    Workspace { heads, saturations, steps, drawn }: &mut Workspace,
    fresh: &[bool; LANES],
    conductance: impl Fn(f64, f64, f64) -> f64,
) {
    let kept = fresh.map(|fresh| if fresh { 0.0 } else { 1.0_f32 });
    for (node, (faces, step)) in mesh.faces.iter().zip(steps).enumerate() {
        let (head, saturation) = (&heads[node].0, &saturations[node].0);
        let mut net = Wide::splat(forcing.recharge[node]);
        for (&next, &[near, far]) in faces.neighbour.iter().zip(&faces.coefficients) {
            let (next_head, next_saturation) =
                (&heads[next as usize].0, &saturations[next as usize].0);
            net.update(|lane, net| {
                let rise = next_head[lane] - head[lane];
                net + rise * conductance(near * saturation[lane], far * next_saturation[lane], rise)
            });
        }
        for leak in forcing.leaks.at(node) {
            net.update(|lane, net| net + leak.inflow(head[lane]));
        }
        for pump in forcing.pumps.at(node) {
            net.update(|lane, net| net - pump.outflow(head[lane]));
        }
        if let Some(release) = &forcing.release {
            net.update(|lane, net| net + release.at(node, head[lane]).0 - drawn[node].0[lane]);
        }
        step.update(|lane, _| net.0[lane] as f32);
        step.update(|lane, net| if kept[lane] > 0.0 { net } else { 0.0 });
    }
}

/// Written with explicit vectors: left to itself, the compiler gives up on a body this long.
struct Advance<'a> {
    mesh: &'a Mesh,
    reference: &'a [f64],
    space: &'a mut Workspace,
    fresh: Wide<f64>,
}

impl pulp::WithSimd for Advance<'_> {
    type Output = Movement;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> Movement {
        let Self { mesh, reference, space: Workspace { heads, saturations, steps, .. }, fresh } =
            self;
        let mut movement = Movement { largest: Wide::splat(0.0), driest: Wide::splat(1.0) };
        let [zero, half, one, empty, least] =
            [0.0, 0.5, 1.0, 1e-12, LEAST_KEPT].map(|value| simd.splat_f64s(value));
        for (node, (heads, steps)) in heads.iter_mut().zip(&*steps).enumerate() {
            let (start, base, inverse) =
                (reference[node], mesh.base[node], mesh.inverse_thickness[node]);
            let over_fill_at_start =
                simd.splat_f64s(1.0 / smaller(larger((start - base) * inverse, 1e-12), 1.0));
            let (start, base, inverse) =
                (simd.splat_f64s(start), simd.splat_f64s(base), simd.splat_f64s(inverse));
            let mut wide_steps = Wide::splat(0.0);
            wide_steps.update(|lane, _| f64::from(steps.0[lane]));
            for (part, head) in heads.vectors_mut::<S>().iter_mut().enumerate() {
                let is_fresh = simd.greater_than_f64s(fresh.vectors::<S>()[part], zero);
                let old = simd.select_f64s(is_fresh, start, *head);
                // The factor knows the thickness at the start. Where the water is thinner now, the
                // same flow needs a longer step: on a flat base it is head squared that is linear.
                let step = wide_steps.vectors::<S>()[part];
                let midway = simd.add_f64s(simd.sub_f64s(old, base), simd.mul_f64s(half, step));
                let fill = simd.min_f64s(simd.max_f64s(simd.mul_f64s(midway, inverse), empty), one);
                let kept = simd.max_f64s(simd.mul_f64s(fill, over_fill_at_start), least);
                let step = simd.div_f64s(step, kept);
                *head = simd.add_f64s(old, step);
                let driest = &mut movement.driest.vectors_mut::<S>()[part];
                *driest = simd.min_f64s(*driest, kept);
                let largest = &mut movement.largest.vectors_mut::<S>()[part];
                *largest = simd.max_f64s(*largest, simd.abs_f64s(step));
            }
        }
        let rounding = mesh.saturation;
        for (node, (&heads, saturations)) in heads.iter().zip(saturations).enumerate() {
            let (base, inverse) = (mesh.base[node], mesh.inverse_thickness[node]);
            saturations.update(|lane, _| rounding.at((heads.0[lane] - base) * inverse));
        }
        movement
    }
}
