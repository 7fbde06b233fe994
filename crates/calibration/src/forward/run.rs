//! One run of the flow model, with the direct sensitivities of its heads to every parameter.

use std::borrow::Cow;
use std::collections::HashMap;

use dense::{Matrix, add_multiple};
use flow::{Aquifer, Cell, Quantity, Reconnect, Sensitivities, Simulation, Stresses, TimeStep};

use super::history::{History, Moment};
use super::observation::Observation;
use super::pump_test::PumpTest;
use super::reading::{Reading, open_cells};
use crate::error::{Error, Requirement, require};
use crate::parameters::{Factors, Parameter, Property};

/// A history, with parameters and observations that have been checked against it.
pub(crate) struct ForwardModel<'a> {
    pub history: History<'a>,
    pub parameters: &'a [Parameter],
    pub observations: &'a [Observation],
    pub pump_tests: &'a [PumpTest],
    /// The least and the most conductivity of a cell.
    pub conductivity_bounds: [f64; 2],
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    /// For each observation.
    moments: Vec<Moment>,
    /// For each cell whose conductivity is read, the parameters that act on that, with their weights.
    on_conductivity: HashMap<Cell, Vec<(usize, f64)>>,
}

/// What a run gave.
#[derive(Debug, Clone)]
pub(crate) struct Run {
    /// The head at each observation.
    pub simulated: Vec<f64>,
    /// Their derivatives, by observation and parameter.
    pub jacobian: Matrix,
    /// For each pump test, the logarithm of the model's value over the test's, and its derivatives.
    pub pump_tests: Vec<(f64, Vec<f64>)>,
    /// All heads after the first step, and after the last that is observed.
    first_heads: Vec<f64>,
    pub last_heads: Vec<f64>,
    /// The rest of the state after the first step.
    first_unknowns: Vec<f64>,
}

impl<'a> ForwardModel<'a> {
    pub fn new(
        history: History<'a>,
        parameters: &'a [Parameter],
        observations: &'a [Observation],
        pump_tests: &'a [PumpTest],
    ) -> Result<Self, Error> {
        if observations.is_empty() || parameters.is_empty() || history.steps.is_empty() {
            return Err(Error::NothingToFit);
        }
        history.check()?;
        for (position, observation) in observations.iter().enumerate() {
            observation.check(position, history.aquifer)?;
        }
        for (position, test) in pump_tests.iter().enumerate() {
            test.check(position, history.aquifer)?;
        }
        for (position, Parameter { name, weights, bounds, .. }) in parameters.iter().enumerate() {
            require(format_args!("the lower bound of {name}"), bounds[0], Requirement::Positive)?;
            let width = bounds[1] - bounds[0];
            require(
                format_args!("the width of the bounds of {name}"),
                width,
                Requirement::Deviation,
            )?;
            for &(cell, weight) in weights {
                // A zone may cover inactive cells, where it has no effect.
                if cell >= history.aquifer.grid.cells() {
                    return Err(Error::Outside { what: "parameter", position, cell });
                }
                require(format_args!("a weight of {name}"), weight, Requirement::Finite)?;
            }
        }
        let moments = observations.iter().map(|seen| history.moment(seen.time)).collect();
        let screened =
            observations.iter().filter(|it| it.screen.is_some()).map(|it| (it.cell, it.screen));
        let read = screened.chain(pump_tests.iter().map(|test| (test.cell, test.screen)));
        let read = read.flat_map(|(cell, screen)| open_cells(history.aquifer, cell, screen));
        let mut on_conductivity: HashMap<_, _> = read.map(|cell| (cell, Vec::new())).collect();
        for (index, parameter) in parameters.iter().enumerate() {
            let acts = parameter.property == Property::Conductivity;
            for &(cell, weight) in parameter.weights.iter().filter(|_| acts) {
                on_conductivity.entry(cell).and_modify(|own| own.push((index, weight)));
            }
        }
        Ok(Self {
            history,
            parameters,
            observations,
            pump_tests,
            conductivity_bounds: [0.0, f64::INFINITY],
            should_stop: &|| false,
            moments,
            on_conductivity,
        })
    }

    /// Local departures come on top of parameters that may stand at their bounds already, so
    /// conductivity is bounded cell by cell too. Values that are all zero give the starting model.
    pub fn factors(&self, values: &[f64]) -> Factors {
        let (aquifer, [least, most]) = (self.history.aquifer, self.conductivity_bounds);
        let mut factors = Factors::new(self.parameters, values, aquifer.grid.cells());
        if values.iter().any(|&value| value != 0.0) {
            let bounded = (factors.on(Property::Conductivity).iter().zip(&aquifer.conductivity))
                .map(|(factor, start)| factor.max(least / start).min(most / start));
            factors.set(Property::Conductivity, bounded.collect());
        }
        factors
    }

    pub fn run_unchanged(&self) -> Result<Run, Error> {
        self.run(&vec![0.0; self.parameters.len()], None)
    }

    /// Runs up to the last observation. A steady first step starts from the `similar` run's heads.
    pub fn run(&self, values: &[f64], similar: Option<&Run>) -> Result<Run, Error> {
        self.go_on()?;
        let (history, factors) = (&self.history, self.factors(values));
        let aquifer = factors.aquifer(history.aquifer.clone());
        let storage = history.storage.map(|storage| factors.storage(storage.clone()));
        let starting_at = |heads| Simulation::with_sensitivities(&aquifer, storage.as_ref(), heads);
        let similar = similar.filter(|_| history.duration(0).is_none());
        let mut simulation = match similar {
            Some(similar) => starting_at(Some(&similar.first_heads))?.near_solution(),
            None => starting_at(history.start)?,
        };
        let last_step = self.moments.iter().map(|moment| moment.step).max().unwrap_or(0);
        simulation.anticipate(&(history.stresses)(0))?;
        if !simulation.unknowns().is_empty() {
            // Movers may begin in a later period.
            let mut later =
                (1..=last_step).map(history.stresses).filter(|it| !it.movers.is_empty());
            later.try_for_each(|stresses| simulation.anticipate(&stresses))?;
            similar.inspect(|similar| simulation.set_unknowns(&similar.first_unknowns));
        }
        let mut sensitivities = Sensitivities::new(self.parameters.len());
        let mut run = Run {
            simulated: vec![0.0; self.observations.len()],
            jacobian: Matrix::zeros(self.observations.len(), self.parameters.len()),
            pump_tests: Vec::new(),
            first_heads: Vec::new(),
            last_heads: Vec::new(),
            first_unknowns: Vec::new(),
        };
        let derivatives =
            |reading: &Reading| self.derivatives(reading, &simulation, &sensitivities);
        self.interpolate(&mut run, 0, &aquifer, &simulation.heads(), derivatives);

        let steps = (0..=last_step).map(|step| {
            self.go_on()?;
            let mut stresses = factors.stresses((history.stresses)(step));
            history
                .reconnect
                .inspect(|it| it(&aquifer, factors.on(Property::Lakes), &mut stresses));
            Ok::<_, Error>(TimeStep::new(Cow::Owned(stresses), history.duration(step)))
        });
        let scaled = |quantity, factor, stresses: &mut _| {
            self.reconnect(&factors, quantity, factor, stresses)
        };
        let last = simulation.run(steps, |step, simulation, time_step, solution| {
            let acting = |index| {
                let parameter: &Parameter = self.parameters.get(index)?;
                Some((parameter.property.quantity(&time_step.stresses), &parameter.weights[..]))
            };
            let reconnect = history.reconnect.map(|_| &scaled as &Reconnect<'_>);
            simulation.propagate_reconnected(&mut sensitivities, acting, reconnect);
            let derivatives =
                |reading: &Reading| self.derivatives(reading, simulation, &sensitivities);
            self.interpolate(&mut run, step + 1, &aquifer, &solution.heads, derivatives);
            if step == 0 {
                run.first_heads.clone_from(&solution.heads);
                run.first_unknowns = simulation.unknowns();
                let misfits = self.pump_tests.iter().map(|it| it.misfit(&aquifer, &solution.heads));
                run.pump_tests.extend(misfits.map(|misfit| (misfit.value, derivatives(&misfit))));
            }
        })?;
        Ok(Run { last_heads: last.map(|solution| solution.heads).unwrap_or_default(), ..run })
    }

    /// Gives the `stresses` the conductances for so many times a `quantity` as the `factors` make.
    fn reconnect(
        &self,
        factors: &Factors,
        quantity: Quantity,
        times: f64,
        stresses: &mut Stresses,
    ) {
        let (History { aquifer, reconnect, .. }, mut factors) = (self.history, factors.clone());
        for &property in Property::ALL.iter().filter(|it| it.quantity(stresses) == quantity) {
            factors.set(property, factors.times(property, vec![times; aquifer.grid.cells()]));
        }
        reconnect.inspect(|it| {
            it(&factors.aquifer(aquifer.clone()), factors.on(Property::Lakes), stresses)
        });
    }

    fn go_on(&self) -> Result<(), Error> {
        if (self.should_stop)() { Err(Error::Stopped) } else { Ok(()) }
    }

    /// Those of a reading by each parameter.
    fn derivatives(
        &self,
        reading: &Reading,
        simulation: &Simulation<'_>,
        sensitivities: &Sensitivities,
    ) -> Vec<f64> {
        let mut derivatives = vec![0.0; self.parameters.len()];
        for part in &reading.parts {
            for (index, derivative) in derivatives.iter_mut().enumerate() {
                *derivative +=
                    part.by_head * simulation.sensitivity(sensitivities, index, part.cell);
            }
            for &(index, weight) in self.on_conductivity.get(&part.cell).into_iter().flatten() {
                derivatives[index] += weight * part.by_log_conductivity;
            }
        }
        derivatives
    }

    /// Adds the state after so many `steps` to each observation that is next to it in time.
    fn interpolate(
        &self,
        run: &mut Run,
        steps: usize,
        aquifer: &Aquifer,
        heads: &[f64],
        derivatives: impl Fn(&Reading) -> Vec<f64>,
    ) {
        for (row, (seen, moment)) in self.observations.iter().zip(&self.moments).enumerate() {
            let weight = moment.weight_after(steps);
            if weight > 0.0 {
                let reading = seen.simulated(aquifer, heads);
                run.simulated[row] += weight * reading.value;
                add_multiple(run.jacobian.row_mut(row), weight, &derivatives(&reading));
            }
        }
    }
}
