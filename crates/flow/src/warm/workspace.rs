//! What one thread's lanes know about each node.

use super::anderson::Anderson;
use super::increments::Departure;
use super::layout::Sinks;
use super::reference::Reference;
use crate::lanes::Wide;
use crate::linear::{Coefficients, Factor};

#[derive(Debug, Default)]
pub(super) struct Workspace {
    /// Where the chord method has the lanes.
    pub departure: Departure,
    pub anderson: Anderson,
    /// Where Newton's method has them.
    pub heads: Vec<Wide<f64>>,
    /// The residual, which a factor turns into the step in place.
    pub steps: Vec<Wide<f32>>,
    /// The largest step in each block.
    pub largest: Vec<Wide<f32>>,
    /// What earlier time steps have drawn from storage, as a rate. Empty in the steady state.
    pub drawn: Vec<Wide<f64>>,
    /// Each lane's own Jacobian, where Newton's method is needed.
    pub jacobian: Coefficients<Wide<f32>>,
    pub factor: Factor<Wide<f32>>,
}

impl Workspace {
    pub fn new(nodes: usize) -> Self {
        Self { steps: vec![Wide::default(); nodes], ..Self::default() }
    }

    /// Puts every lane in the reference state.
    pub fn reset_heads(&mut self, reference: &Reference) {
        self.heads.clear();
        self.heads.extend(reference.heads.iter().map(|&head| Wide::splat(head)));
        self.drawn.clear();
        if reference.steps > 1 {
            self.drawn.resize(reference.nodes(), Wide::default());
        }
    }

    pub fn drawn(&self, node: usize, lane: usize) -> f64 {
        self.drawn.get(node).map_or(0.0, |drawn| drawn[lane])
    }

    /// Takes what a layout's wells deliver from a lane's residual. A lane that `is_fresh` is at the
    /// reference heads.
    pub fn pump(&mut self, reference: &Reference, lane: usize, sinks: &Sinks, is_fresh: bool) {
        for well in &sinks.entries {
            let change = if is_fresh { 0.0 } else { self.departure.changes[well.0][lane] };
            let head = reference.heads[well.0] + f64::from(change);
            self.steps[well.0][lane] -= reference.equations().delivered(well, head) as f32;
        }
    }
}
