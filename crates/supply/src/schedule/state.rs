//! All that a run starts from.

use flow::Simulation;

use super::error::Error;
use super::plan::Plan;

#[derive(Debug, Clone, Default)]
pub(super) struct State {
    pub heads: Vec<f64>,
    /// Those of lakes, streams and multi-aquifer wells.
    pub unknowns: Vec<f64>,
}

impl State {
    pub fn of(simulation: &Simulation<'_>) -> Self {
        Self { heads: simulation.heads(), unknowns: simulation.unknowns() }
    }

    pub fn at_start_of(plan: &Plan) -> Self {
        Self { heads: plan.all_heads[0].clone(), unknowns: plan.initial_unknowns.clone() }
    }

    pub fn restore(&self, simulation: &mut Simulation<'_>) -> Result<(), Error> {
        simulation.set_heads(&self.heads)?;
        simulation.set_unknowns(&self.unknowns);
        Ok(())
    }
}
