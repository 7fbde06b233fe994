//! Transient runs of the full model under a plan, with the response matrix about that plan.

use std::borrow::Cow;

use flow::{Sensitivities, Simulation, Solution, StepError, Stresses, TimeStep, Well};

use super::error::Error;
use super::outputs::Outputs;
use super::plan::Binding;
use super::problem::{Horizon, Problem};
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
    /// By period, the value of each of the simulator's [`Outputs`].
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

/// A checked problem, and what its limits need of each run.
pub(super) struct Simulator<'a> {
    pub problem: &'a Problem,
    /// The problem's, unless a cycle is to be run just once.
    pub horizon: Horizon,
    pub outputs: Outputs<'a>,
}

impl<'a> Simulator<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, Error> {
        problem.check()?;
        Ok(Self { problem, horizon: problem.horizon, outputs: Outputs::of(problem) })
    }

    /// Each limit in each period where it applies under `rates`, with its violation as its `price`.
    pub fn violations(
        &self,
        rates: &[f64],
        pumped: &TransientRun,
        unpumped: &TransientRun,
    ) -> Vec<Binding> {
        let violations = |(period, rates): (usize, &[f64])| {
            let outputs = [pumped, unpumped].map(|run| &run.outputs[period][..]);
            Vec::from_iter(self.outputs.violations(period, rates, outputs))
        };
        rates.chunks(self.problem.sources.len()).enumerate().flat_map(violations).collect()
    }

    /// The aquifer's `own` stresses under a factor on recharge, with the scheduled wells last.
    fn stresses(&self, own: &Stresses, recharge: f64, rates: &[f64]) -> Stresses {
        let Problem { sources, flow_reduction, .. } = self.problem;
        let mut stresses = own.clone();
        stresses.recharge.iter_mut().for_each(|rate| *rate *= recharge);
        for (source, &rate) in sources.iter().zip(rates) {
            let part = |(cell, share)| Well { cell, rate: share * rate, fade: *flow_reduction };
            stresses.wells.extend(source.parts().map(part));
        }
        stresses
    }

    /// What each scheduled well delivers.
    pub fn delivered(&self, solution: &Solution) -> Vec<f64> {
        let sources = self.problem.sources.iter();
        let scheduled = sources.clone().map(|source| source.parts().count()).sum::<usize>();
        let mut parts = solution.delivered[solution.delivered.len() - scheduled..].iter();
        sources.map(|source| parts.by_ref().take(source.parts().count()).sum()).collect()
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
        for period in 0..self.problem.stress_periods.len() {
            simulation.anticipate(self.problem.stresses_in(period))?;
        }
        state.inspect(|state| simulation.set_unknowns(&state.unknowns));
        Ok(simulation)
    }

    /// Runs one period under a factor on `recharge`, with each of its own time steps cut into so
    /// many equal `steps`. `after_step` sees the simulation after each.
    pub fn run_period(
        &self,
        simulation: &mut Simulation<'_>,
        period: usize,
        (recharge, rates): (f64, &[f64]),
        steps: usize,
        after_step: &mut dyn FnMut(&mut Simulation<'_>),
    ) -> Result<Solution, Error> {
        let own = self.problem.stress_periods.get(period);
        let spans = own.map_or(vec![(self.problem.period_length, &self.problem.stresses)], |own| {
            own.steps.iter().map(|(length, stresses)| (*length, &**stresses)).collect()
        });
        let is_transient = self.is_transient() && !own.is_some_and(|own| own.is_steady);
        let steps = if is_transient { steps } else { 1 };
        let mut last = None;
        for (length, stresses) in spans {
            let stresses = self.stresses(stresses, recharge, rates);
            let duration = is_transient.then_some(length / steps as f64);
            let step = Ok::<_, StepError>(TimeStep::new(Cow::Borrowed(&stresses), duration));
            last = simulation
                .run(std::iter::repeat_n(step, steps), |_, simulation, _, _| after_step(simulation))
                .map_err(|failed| failed.error)?;
        }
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
        simulation.solve_steady(&self.stresses(&problem.stresses, factor, &[]))?;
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
            let acting = (problem.recharge[period], rates);
            let recharge = units.recharge(problem, period);
            let solution =
                self.run_period(simulation, period, acting, steps, &mut |simulation| {
                    if units.columns() > 0 {
                        simulation.propagate(sensitivities, |column| {
                            units.acting(column, period, &recharge)
                        });
                    }
                })?;
            run.responses.push_period(self.responses(simulation, sensitivities, units.columns()));
            run.outputs.push(self.outputs.read(&solution));
            let mut scheduled = self.delivered(&solution).into_iter().zip(rates);
            run.has_dry_well |=
                scheduled.any(|(delivered, &rate)| rate > 0.0 && delivered < DRY_SHARE * rate);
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
        let mut rows = vec![vec![0.0; columns]; self.outputs.count()];
        for column in 0..columns {
            let responses = self.outputs.responses(simulation, sensitivities, column);
            rows.iter_mut().zip(responses).for_each(|(row, value)| row[column] = value as f32);
        }
        rows
    }
}
