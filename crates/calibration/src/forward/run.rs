//! One run of the flow model, with the direct sensitivities of its heads to every parameter.

use std::borrow::Cow;

use dense::Matrix;
use flow::{Sensitivities, Simulation, TimeStep};

use super::history::{History, Moment};
use super::observation::Observation;
use super::pump_test::PumpTest;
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
}

impl<'a> ForwardModel<'a> {
    pub fn new(
        history: History<'a>,
        parameters: &'a [Parameter],
        observations: &'a [Observation],
    ) -> Result<Self, Error> {
        if observations.is_empty() || parameters.is_empty() || history.steps.is_empty() {
            return Err(Error::NothingToFit);
        }
        history.check()?;
        for (position, observation) in observations.iter().enumerate() {
            observation.check(position, history.aquifer)?;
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
        Ok(Self {
            history,
            parameters,
            observations,
            pump_tests: &[],
            conductivity_bounds: [0.0, f64::INFINITY],
            should_stop: &|| false,
            moments,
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
        let mut simulation = match similar.filter(|_| history.duration(0).is_none()) {
            Some(similar) => starting_at(Some(&similar.first_heads))?.near_solution(),
            None => starting_at(history.start)?,
        };
        let mut sensitivities = Sensitivities::new(self.parameters.len());
        let mut run = Run {
            simulated: vec![0.0; self.observations.len()],
            jacobian: Matrix::zeros(self.observations.len(), self.parameters.len()),
            pump_tests: Vec::new(),
            first_heads: Vec::new(),
            last_heads: Vec::new(),
        };
        self.interpolate(&mut run, 0, &simulation.heads(), &simulation, &sensitivities);

        let last_step = self.moments.iter().map(|moment| moment.step).max().unwrap_or(0);
        let steps = (0..=last_step).map(|step| {
            self.go_on()?;
            let stresses = factors.stresses((history.stresses)(step));
            Ok::<_, Error>(TimeStep::new(Cow::Owned(stresses), history.duration(step)))
        });
        let last = simulation.run(steps, |step, simulation, _, solution| {
            simulation.propagate(&mut sensitivities, |index| {
                let parameter = self.parameters.get(index)?;
                Some((parameter.property.quantity(), &parameter.weights[..]))
            });
            self.interpolate(&mut run, step + 1, &solution.heads, simulation, &sensitivities);
            if step == 0 {
                run.first_heads.clone_from(&solution.heads);
                run.pump_tests.extend(self.pump_tests.iter().map(|test| {
                    let by = |index| simulation.sensitivity(&sensitivities, index, test.cell);
                    test.misfit(&aquifer, solution.heads[test.cell], self.parameters, by)
                }));
            }
        })?;
        Ok(Run { last_heads: last.map(|solution| solution.heads).unwrap_or_default(), ..run })
    }

    fn go_on(&self) -> Result<(), Error> {
        if (self.should_stop)() { Err(Error::Stopped) } else { Ok(()) }
    }

    /// Adds the state after so many `steps` to each observation that is next to it in time.
    fn interpolate(
        &self,
        run: &mut Run,
        steps: usize,
        heads: &[f64],
        simulation: &Simulation<'_>,
        sensitivities: &Sensitivities,
    ) {
        for (row, (seen, moment)) in self.observations.iter().zip(&self.moments).enumerate() {
            let weight = moment.weight_after(steps);
            if weight > 0.0 {
                run.simulated[row] += weight * heads[seen.cell];
                for (index, derivative) in run.jacobian.row_mut(row).iter_mut().enumerate() {
                    *derivative += weight * simulation.sensitivity(sensitivities, index, seen.cell);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use dense::{add_multiple, largest_magnitude};
    use flow::{
        Aquifer, Averaging, Barrier, Drain, FixedHead, GeneralHead, Grid, HydraulicCharacteristic,
        River, Storage, Stresses, Weighting, Well,
    };

    use super::*;

    #[test]
    fn the_jacobian_matches_finite_differences() {
        for (weighting, averaging) in [
            (Weighting::Upstream, Averaging::Harmonic),
            (Weighting::Both, Averaging::Harmonic),
            (Weighting::Both, Averaging::LogarithmicConductivity),
        ] {
            let mut aquifer = Aquifer::uniform(Grid::uniform(9, 8, 100.0), 50.0, 0.0, 1e-4);
            (aquifer.weighting, aquifer.averaging) = (weighting, averaging);
            aquifer
                .conductivity
                .iter_mut()
                .zip(0..)
                .for_each(|(value, cell)| *value *= 1.0 + f64::from(cell % 5));
            aquifer
                .barriers
                .push(Barrier { cells: [20, 21], seal: HydraulicCharacteristic::Leakance(1e-6) });
            let stresses = |step: usize| {
                let mut stresses = Stresses::default();
                stresses.recharge = vec![2e-8; 72];
                stresses.fixed_heads.push(FixedHead { cell: 0, head: 30.0 });
                stresses.rivers.push(River { cell: 71, stage: 33.0, bed: 20.0, conductance: 1e-2 });
                stresses.drains.push(Drain { cell: 12, level: 25.0, conductance: 1e-3 });
                stresses.general_heads.push(GeneralHead {
                    cell: 40,
                    head: 35.0,
                    conductance: 1e-3,
                });
                stresses.wells.push(Well { cell: 28, rate: 0.01 * step as f64, fade: 0.1 });
                stresses
            };
            let storage = Storage::uniform(&aquifer, 1e-5, 0.1);
            let steps = [(0.0, true), (1e6, false), (3e6, false)];
            let history = History {
                aquifer: &aquifer,
                storage: Some(&storage),
                start: None,
                steps: &steps,
                stresses: &stresses,
            };
            let parameters: Vec<_> = Property::ALL
                .iter()
                .flat_map(|&property| Parameter::pilot_points(property, &aquifer, 500.0, 2.0))
                .collect();
            let observations = [(28, 0.0), (21, 1e6), (28, 2.5e6), (60, 3e6)]
                .map(|(cell, time)| Observation { cell, time, head: 0.0, error: 1.0 });
            let model = ForwardModel::new(history, &parameters, &observations).unwrap();
            let values = vec![0.1; parameters.len()];
            let by_parameter = model.run(&values, None).unwrap().jacobian.transposed();
            for (index, derivatives) in by_parameter.each_row().enumerate() {
                let [below, above] = [-1e-4, 1e-4].map(|change| {
                    let mut values = values.clone();
                    values[index] += change;
                    model.run(&values, None).unwrap().simulated
                });
                let mut differences: Vec<f64> =
                    above.iter().zip(below).map(|(above, below)| (above - below) / 2e-4).collect();
                let tolerance = 1e-4 * largest_magnitude(&differences) + 1e-6;
                add_multiple(&mut differences, -1.0, derivatives);
                assert!(
                    differences.iter().all(|miss| miss.abs() < tolerance),
                    "{}",
                    parameters[index].name
                );
            }
        }
    }
}
