//! Heads and the water budget.

use flow::{Gauge, LayoutWell};
use report::messages;
use report::results::{DeliveryResult, History, SimulateResult};

use crate::engine::{Job, StressPeriods, file_option};
use crate::error::Result;
use crate::handle::Project;
use crate::layout::LayoutSource;
use crate::outcome::{Files, Outcome};

const FILES: Files = Files::named(SimulateResult::FILES);

impl Project {
    /// Solves for heads and the water budget, in the steady state or through the stress periods.
    ///
    /// ```
    /// let flow = wellfield::open("models/sarakhs")?.simulate()?;
    /// assert!(flow.budget.discrepancy_percent.abs() < 1e-3);
    /// assert!(flow.budget.terms["recharge"].in_m3_per_day > 0.0);
    /// assert_eq!(flow.heads_m.iter().filter(|head| head.is_finite()).count(), flow.active_cells);
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn simulate(&self) -> Result<Outcome<SimulateResult>> {
        self.run_on_model(|job| simulate(job, None))
    }

    /// The same with one layout pumping throughout.
    ///
    /// ```
    /// use wellfield::{Layout, Well};
    ///
    /// let layout = Layout::new("trial", [Well::new(872_000.0, 4_050_000.0, 365_250.0)]);
    /// let flow = wellfield::open("models/sarakhs")?.simulate_with(layout)?;
    /// let well = flow.wells.iter().find(|well| well.in_layout).unwrap();
    /// assert!((well.delivered_m3_per_day - 1000.0).abs() < 1e-6);
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn simulate_with(
        &self,
        layout: impl Into<LayoutSource>,
    ) -> Result<Outcome<SimulateResult>> {
        let layout = layout.into();
        self.run_on_model(|job| simulate(job, Some(&layout)))
    }
}

fn simulate(mut job: Job, source: Option<&LayoutSource>) -> Result<Outcome<SimulateResult>> {
    let model = job.loaded.model()?;
    let layout = source.map(|source| source.read_one(model, &mut job.inputs)).transpose()?;
    job.begin(FILES)?;
    let supply = job.loaded.project.supply.as_ref();
    let periods = StressPeriods::new(model, supply, layout.as_ref());
    let mut history = History::new(model, &periods.timeline);
    let (wells, solution) =
        periods.run(&job.options, |step, solution| history.add(step, solution))?;

    let names = layout.iter().flat_map(|layout| layout.well_names.clone()).zip(1..);
    let names = names.map(|(name, number)| name.unwrap_or_else(|| format!("W{number}")));
    let (mut in_cells, mut screened) = (Vec::new(), Vec::new());
    for (position, (well, name)) in periods.layout().0.iter().zip(names).enumerate() {
        match well {
            LayoutWell::InCell(_) => in_cells.push(Some(name)),
            LayoutWell::Screened(well) => {
                let gauge =
                    Gauge::WellLevel(model.stresses.multi_aquifer_wells.len() + screened.len());
                screened.push((
                    position,
                    DeliveryResult::of_screened(model, name, well, solution.reading(gauge)),
                ));
            }
        }
    }
    let mut result = SimulateResult::new(model, &wells, &in_cells, &solution, history);
    let mut warnings = messages::state_warnings(model, &wells, &solution);
    let first_of_layout = result.wells.len() - in_cells.len();
    for (position, well) in screened {
        warnings.extend(messages::short_well(&well));
        result.wells.insert(first_of_layout + position, well);
    }
    if let Some((supply, layout)) = supply.zip(layout) {
        for (well, pumping) in result.wells[first_of_layout..].iter_mut().zip(layout.wells) {
            [well.x, well.y] = supply.place(model, pumping.cell);
        }
    }
    let run = job
        .record("simulate", warnings)
        .with_options(file_option("--layout", source.and_then(LayoutSource::file)));
    Ok(job.finish(run, FILES, result.summary(model), result, |result, loaded, output, run| {
        Ok(result.write(output, run, loaded.model()?)?)
    }))
}
