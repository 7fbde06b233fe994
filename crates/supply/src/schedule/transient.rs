//! Transient runs of the full model under a plan, with the response matrix about that plan.

use std::borrow::Cow;

use flow::{Cell, Sensitivities, Simulation, Solution, StepError, Stresses, TimeStep, Well};

use super::error::Error;
use super::plan::Binding;
use super::problem::{Horizon, Limit, Problem, Source};
use super::response::ResponseMatrix;
use super::state::State;
use super::unit_stresses::UnitStresses;

const MOST_CYCLES: usize = 300;
/// A cycle repeats once no head is corrected by more than this, in metres: in an aquifer with a
/// water table, and in a confined one, whose plan is exact and deserves more.
const UNCONFINED_CLOSURE: f64 = 1e-5;
const CONFINED_CLOSURE: f64 = 1e-9;
/// Likewise for the sensitivities, as a share of the largest.
const SENSITIVITY_CLOSURE: f64 = 2e-4;
/// A well that delivers under this share of its rate has run dry.
const DRY_SHARE: f64 = 0.9;

/// What a run over all periods showed.
#[derive(Debug, Clone, Default)]
pub(super) struct TransientRun {
    /// By period: the head in each of the simulator's cells, then the net inflow from surface water.
    pub outputs: Vec<Vec<f64>>,
    /// It has no columns unless the run was [`Simulator::linearise`]'s.
    pub responses: ResponseMatrix,
    /// At the start of the first period.
    pub initial: State,
    /// All heads at the end of the last.
    pub final_heads: Vec<f64>,
    pub has_dry_well: bool,
    /// The mean rate that each of the aquifer's own wells delivers.
    pub other_wells: Vec<f64>,
    /// The largest discrepancy of a period's budget, in percent.
    pub worst_discrepancy: f64,
}

/// A checked problem, with all its limits and the cells whose heads they need.
pub(super) struct Simulator<'a> {
    pub problem: &'a Problem,
    /// The problem's, unless a cycle is to be run just once.
    pub horizon: Horizon,
    /// The cells of the wells and limits, ascending.
    pub cells: Vec<Cell>,
    /// The problem's, and the level of full yield at each well that may pump.
    pub limits: Vec<Limit>,
}

impl<'a> Simulator<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, Error> {
        problem.check()?;
        let pumping = problem.sources.iter().filter(|source| source.rates[1] > 0.0);
        let full_yield = pumping.flat_map(Source::parts).filter_map(|(cell, _)| {
            let level = problem.aquifer.full_yield_level(cell, problem.flow_reduction)?;
            Some(Limit::MinHead(cell, level))
        });
        let limits: Vec<Limit> = problem.limits.iter().copied().chain(full_yield).collect();
        let mut cells: Vec<Cell> =
            problem.sources.iter().flat_map(Source::parts).map(|(cell, _)| cell).collect();
        cells.extend(limits.iter().filter_map(|limit| limit.cell()));
        cells.sort_unstable();
        cells.dedup();
        Ok(Self { problem, horizon: problem.horizon, cells, limits })
    }

    /// Where a cell's head, or with `None` the surface water, stands among a period's outputs.
    pub fn output_of(&self, cell: Option<Cell>) -> usize {
        cell.map_or(self.cells.len(), |cell| self.cells.partition_point(|&other| other < cell))
    }

    pub fn outputs(&self, solution: &Solution) -> Vec<f64> {
        let heads = self.cells.iter().map(|&cell| solution.heads[cell]);
        heads.chain([solution.budget.surface_water()]).collect()
    }

    /// Whether any limit is measured from a run with no pumping.
    pub fn has_relative_limits(&self) -> bool {
        self.limits.iter().any(|limit| limit.is_relative())
    }

    /// How far a limit is violated, given a period's outputs with and without pumping. It is
    /// negative where the limit is kept.
    pub fn violation(&self, limit: Limit, pumped: &[f64], unpumped: &[f64]) -> f64 {
        let output = self.output_of(limit.cell());
        let (with, without) = (pumped[output], unpumped[output]);
        match limit {
            Limit::MinHead(_, lowest) => lowest - with,
            Limit::MaxHead(_, highest) => with - highest,
            Limit::Drawdown(_, most) => without - with - most,
            Limit::Depletion(most) => with - without - most,
            // It is linear in the rates, so the programme alone keeps it.
            Limit::Renewal { .. } => f64::NEG_INFINITY,
        }
    }

    /// Each limit in each period, with its violation as its `price`.
    pub fn violations(&self, pumped: &TransientRun, unpumped: &TransientRun) -> Vec<Binding> {
        let mut all = Vec::new();
        for (period, (with, without)) in pumped.outputs.iter().zip(&unpumped.outputs).enumerate() {
            for &limit in &self.limits {
                all.push(Binding { limit, period, price: self.violation(limit, with, without) });
            }
        }
        all
    }

    /// The stresses under a factor on recharge, with the scheduled wells after the aquifer's own.
    pub fn stresses(&self, recharge: f64, rates: &[f64]) -> Stresses {
        let Problem { sources, flow_reduction, .. } = self.problem;
        let mut stresses = self.problem.stresses.clone();
        stresses.recharge.iter_mut().for_each(|rate| *rate *= recharge);
        for (source, &rate) in sources.iter().zip(rates) {
            let part = |(cell, share)| Well { cell, rate: share * rate, fade: *flow_reduction };
            stresses.wells.extend(source.parts().map(part));
        }
        stresses
    }

    /// What each scheduled well delivers.
    pub fn delivered(&self, solution: &Solution) -> Vec<f64> {
        let mut parts = solution.delivered[self.problem.stresses.wells.len()..].iter();
        self.problem
            .sources
            .iter()
            .map(|it| parts.by_ref().take(it.parts().count()).sum())
            .collect()
    }

    fn is_transient(&self) -> bool {
        self.horizon != Horizon::Steady && self.problem.storage.is_some()
    }

    /// In a `state`, or else at the problem's starting heads.
    pub fn simulation(&self, state: Option<&State>) -> Result<Simulation<'a>, Error> {
        let Problem { aquifer, stresses, storage, start, .. } = self.problem;
        let storage = storage.as_ref().filter(|_| self.is_transient());
        let heads = state.map(|state| &state.heads[..]).or(start.as_deref());
        let mut simulation = Simulation::with_sensitivities(aquifer, storage, heads)?;
        simulation.anticipate(stresses)?;
        state.inspect(|state| simulation.set_unknowns(&state.unknowns));
        Ok(simulation)
    }

    /// Runs one period in so many equal `steps`. `after_step` sees the simulation after each.
    pub fn run_period(
        &self,
        simulation: &mut Simulation<'_>,
        stresses: &Stresses,
        steps: usize,
        after_step: &mut dyn FnMut(&mut Simulation<'_>),
    ) -> Result<Solution, Error> {
        let steps = if self.is_transient() { steps } else { 1 };
        let duration = self.is_transient().then_some(self.problem.period_length / steps as f64);
        let step = Ok::<_, StepError>(TimeStep::new(Cow::Borrowed(stresses), duration));
        let last = simulation
            .run(std::iter::repeat_n(step, steps), |_, simulation, _, _| after_step(simulation))
            .map_err(|failed| failed.error)?;
        Ok(last.expect("a checked problem has a time step"))
    }

    /// Runs `rates` with so many `steps` in a period. `near` is the start of a
    /// similar run.
    pub fn simulate(
        &self,
        rates: &[f64],
        steps: usize,
        near: Option<&State>,
    ) -> Result<TransientRun, Error> {
        self.run(rates, steps, near, &UnitStresses::default())
    }

    /// Runs `rates` at the problem's own steps, and finds the response matrix about them.
    pub fn linearise(&self, rates: &[f64], near: Option<&State>) -> Result<TransientRun, Error> {
        self.run(rates, self.problem.steps, near, &UnitStresses::of(self.problem))
    }

    /// A cycle is run until it ends as it began.
    fn run(
        &self,
        rates: &[f64],
        steps: usize,
        near: Option<&State>,
        units: &UnitStresses,
    ) -> Result<TransientRun, Error> {
        let problem = self.problem;
        let mut simulation = self.simulation(near)?;
        if near.is_none() {
            self.settle(&mut simulation)?;
        }
        let mut initial = State::of(&simulation);
        let mut sensitivities = Sensitivities::new(units.columns());
        let is_unconfined = problem.aquifer.convertible.contains(&true);
        let head_closure = if is_unconfined { UNCONFINED_CLOSURE } else { CONFINED_CLOSURE };
        for _ in 0..MOST_CYCLES {
            let initial_sensitivities = sensitivities.clone();
            let run = self.run_once(&mut simulation, &mut sensitivities, rates, steps, units)?;
            if self.horizon == Horizon::Cycle && self.is_transient() {
                let [head_drift, sensitivity_drift] = simulation.accelerate_cycle(
                    problem.period_length * problem.periods() as f64,
                    (&initial.heads, &initial_sensitivities),
                    &mut sensitivities,
                );
                if head_drift > head_closure || sensitivity_drift > SENSITIVITY_CLOSURE {
                    initial = State::of(&simulation);
                    continue;
                }
            }
            return Ok(TransientRun { initial, ..run });
        }
        Err(Error::NoCycle)
    }

    /// Brings a new simulation to the state that its first period starts from.
    fn settle(&self, simulation: &mut Simulation<'_>) -> Result<(), Error> {
        let problem = self.problem;
        let factor = match self.horizon {
            Horizon::Run if problem.start.is_none() || problem.starts_steady => 1.0,
            Horizon::Cycle => problem.mean_recharge_factor(),
            Horizon::Run | Horizon::Steady => return Ok(()),
        };
        simulation.solve_steady(&self.stresses(factor, &[]))?;
        Ok(())
    }

    /// Runs each period once, from the simulation's present heads.
    fn run_once(
        &self,
        simulation: &mut Simulation<'_>,
        sensitivities: &mut Sensitivities,
        rates: &[f64],
        steps: usize,
        units: &UnitStresses,
    ) -> Result<TransientRun, Error> {
        let (problem, wells) = (self.problem, self.problem.sources.len());
        let mut run = TransientRun {
            responses: ResponseMatrix::new(wells),
            other_wells: vec![0.0; problem.stresses.wells.len()],
            ..TransientRun::default()
        };
        for (period, rates) in rates.chunks(wells).enumerate() {
            let stresses = self.stresses(problem.recharge[period], rates);
            let recharge = units.recharge(problem, period);
            let solution = self.run_period(simulation, &stresses, steps, &mut |simulation| {
                if units.columns() > 0 {
                    simulation
                        .propagate(sensitivities, |column| units.acting(column, period, &recharge));
                }
            })?;
            run.responses.push_period(self.responses(simulation, sensitivities, units.columns()));
            run.outputs.push(self.outputs(&solution));
            let mut scheduled = self.delivered(&solution).into_iter().zip(rates);
            run.has_dry_well |= scheduled.any(|(delivered, rate)| delivered < DRY_SHARE * rate);
            for (mean, rate) in run.other_wells.iter_mut().zip(&solution.delivered) {
                *mean += rate / problem.periods() as f64;
            }
            let discrepancy = solution.budget.discrepancy_percent().abs();
            run.worst_discrepancy = run.worst_discrepancy.max(discrepancy);
            run.final_heads = solution.heads;
        }
        Ok(run)
    }

    /// The rows of the response matrix for the period that has just ended.
    fn responses(
        &self,
        simulation: &Simulation<'_>,
        sensitivities: &Sensitivities,
        columns: usize,
    ) -> Vec<Vec<f32>> {
        let entry = |cell: Option<Cell>, column: usize| match cell {
            Some(cell) => simulation.sensitivity(sensitivities, column, cell),
            None => simulation.surface_water_sensitivity(sensitivities, column),
        };
        let outputs = self.cells.iter().copied().map(Some).chain([None]);
        outputs
            .map(|cell| (0..columns).map(|column| entry(cell, column) as f32).collect())
            .collect()
    }
}
