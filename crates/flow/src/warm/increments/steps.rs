//! Moves the lanes' heads by a correction, lengthened where the water has thinned.

use grid::Direction;

use super::{Departure, Increments};
use crate::lanes::{Wide, each_lane, keep_lanes, vectorised};
use crate::mesh::Mesh;
use crate::real::{clamped, larger, smaller};
use crate::warm::region::BLOCK;

/// A step is lengthened for thinner water only down to this share of the reference saturation.
pub(in crate::warm) const LEAST_KEPT: f32 = 0.4;
/// Stands for the saturation of a dry cell, which is divided by.
const LEAST_FILL: f32 = 1e-12;

/// What one correction did in each lane.
pub(in crate::warm) struct Movement {
    /// The largest change of head.
    pub largest: Wide<f32>,
    /// The least share of its reference saturation that any cell has kept, of those that may not empty.
    pub driest: Wide<f32>,
}

/// A node's water table in the solved state.
#[derive(Debug, Clone, Copy)]
pub(super) struct Level {
    pub fill: f32,
    inverse_thickness: f32,
    inverse_saturation: f32,
    /// The share of the node's conductance that lies in its own layer, and so thins with its water.
    lateral_share: f32,
    /// 1 if it does not matter how little water the cell keeps, and otherwise 0.
    may_empty: f32,
}

impl Increments {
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
        // Two copies, so that one layer does not pay for the arithmetic of several.
        if self.is_flat {
            self.take_steps_in::<false>(departure, steps, continuing, largest)
        } else {
            self.take_steps_in::<true>(departure, steps, continuing, largest)
        }
    }

    fn take_steps_in<const LAYERS: bool>(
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
                        let conducts = if LAYERS {
                            each_lane!(|lane| level.conducts(kept[lane]))
                        } else {
                            kept
                        };
                        let taken = proposed / conducts;
                        let to = from + taken;
                        *change = to;
                        *saturation = each_lane!(|lane| curve.at(level.fill(to[lane])));
                        let kept = if LAYERS { kept + Wide::splat(level.may_empty) } else { kept };
                        driest = each_lane!(|lane| smaller(driest[lane], kept[lane]));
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
    pub fn new(mesh: &Mesh, node: usize, head: f64, may_empty: bool) -> Self {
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
