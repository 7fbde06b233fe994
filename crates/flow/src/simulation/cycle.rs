//! Accelerates a simulation towards a periodic steady state.
//!
//! An aquifer may take centuries of identical years to forget its start. What it gained or lost
//! over one year, spread as a steady recharge, shows nearly all of the drift that is still to come.
//! Adding that leaves about a fifth of the error after each year, however slow the aquifer.

use rayon::prelude::*;

use super::sensitivity::NEGLIGIBLE;
use super::{LastStep, Sensitivities, Simulation};
use crate::equations::{Boundaries, Equations};
use crate::lanes::Wide;
use crate::linear::Factor;

/// The whole correction overshoots for modes that decay in about a year.
const DAMPING: f32 = 0.85;
/// With no boundary in contact all year the drift has no end, so just so many years of it are added.
const UNBOUNDED_CYCLES: f64 = 10.0;

impl Simulation<'_> {
    /// Corrects the heads and sensitivities at the end of a cycle of `length` seconds, given the heads
    /// (one a cell) and sensitivities at its start. Gives the largest correction of a head, in metres,
    /// and that of a sensitivity as a share of the largest.
    ///
    /// # Panics
    /// As [`Self::propagate`] does.
    pub fn accelerate_cycle(
        &mut self,
        length: f64,
        start: (&[f64], &Sensitivities),
        sensitivities: &mut Sensitivities,
    ) -> [f64; 2] {
        let LastStep { boundaries, .. } =
            self.last_step.as_ref().expect("a step with sensitivities was taken");
        let steady = Boundaries { storage: None, ..boundaries.clone() };
        let equations = Equations { mesh: &self.mesh, boundaries: &steady };
        // A spring that is dry at the year's end still damps the drift, for the time that it ran.
        let mut more: Vec<f64> = self.contact.drain(..).map(|contact| contact / length).collect();
        let is_unbounded =
            more.iter().all(|&contact| contact == 0.0) && !boundaries.is_fixed.contains(&true);
        for (node, boundary) in boundaries.head_dependent.all().iter().filter(|_| !is_unbounded) {
            more[*node] -= boundary.slope(self.heads[*node]);
        }
        if let Some(storage) = boundaries.storage.as_ref().filter(|_| is_unbounded) {
            let slowly = |(node, &head)| storage.capacity(node, head) / (UNBOUNDED_CYCLES * length);
            more = self.heads.iter().enumerate().map(slowly).collect();
        }
        let factor = equations.factorise(&self.heads, &more, &mut self.factor);
        let capacity = |(node, &head): (usize, &f64)| match &boundaries.storage {
            Some(storage) if !equations.is_held(node, head) => {
                DAMPING * (storage.capacity(node, head) / length) as f32
            }
            _ => 0.0,
        };
        let capacities: Vec<f32> = self.heads.iter().enumerate().map(capacity).collect();

        let numbering = &self.mesh.numbering;
        let drift_of = |(node, end): (usize, &f64)| {
            let is_cell = numbering.is_cell(node);
            let start =
                if is_cell { start.0[numbering.cell(node)] } else { self.cycle_start[node] };
            Wide::splat((end - start) as f32)
        };
        let drift: Vec<_> = self.heads.iter().enumerate().map(drift_of).collect();
        let (still_to_come, head_error) = remaining(&factor, &capacities, &drift);
        for (node, (head, more)) in self.heads.iter_mut().zip(still_to_come).enumerate() {
            // A cell keeps at least half its water; only a real step may dry it.
            *head += f64::from(more.0[0]).max(-0.5 * (*head - self.mesh.base[node]).max(0.0));
        }
        let correct = |(end, start): (&mut Vec<Wide<f32>>, &Vec<Wide<f32>>)| {
            let mut drift = end.clone();
            drift.iter_mut().zip(start).for_each(|(drift, start)| *drift = *drift - *start);
            if drift.is_empty() {
                return 0.0;
            }
            let (still_to_come, error) = remaining(&factor, &capacities, &drift);
            end.iter_mut().zip(still_to_come).for_each(|(end, more)| *end = *end + more);
            error / largest(end).max(NEGLIGIBLE.into())
        };
        [
            head_error,
            sensitivities
                .groups
                .par_iter_mut()
                .zip(&start.1.groups)
                .map(correct)
                .reduce(|| 0.0, f64::max),
        ]
    }
}

/// The drift that is still to come after this one, and the size of the two together.
fn remaining(
    factor: &Factor<f32>,
    capacities: &[f32],
    drift: &[Wide<f32>],
) -> (Vec<Wide<f32>>, f64) {
    let mut more = drift.to_vec();
    more.iter_mut().zip(capacities).for_each(|(lanes, &capacity)| *lanes = *lanes * capacity);
    factor.solve_lanes(&mut more, NEGLIGIBLE);
    let size = largest(&more) + largest(drift);
    (more, size)
}

fn largest(values: &[Wide<f32>]) -> f64 {
    values
        .iter()
        .flat_map(|lanes| lanes.0)
        .fold(0.0, |most: f32, value| most.max(value.abs()))
        .into()
}
