//! `wellfield simulate`.

use std::path::Path;

use flow::Well;
use report::simulate::{FILES, SimulateResult};
use report::words;

use super::Opened;
use crate::failure::Failure;

pub fn run(mut opened: Opened<'_>, out: &Path, layout: Option<&Path>) -> Result<String, Failure> {
    let layout = opened.layout(layout)?;
    let output = opened.output(out, FILES)?;
    let model = opened.project.require_model()?;
    let (added, names) = layout.map(|layout| (layout.wells, layout.well_names)).unwrap_or_default();
    let mut stresses = model.stresses.clone();
    stresses.wells.extend(added.iter().map(|well| Well {
        cell: well.cell,
        rate: well.rate,
        fade: model.fade,
    }));
    let solution = flow::solve(&model.aquifer, &stresses, model.start.as_deref())
        .map_err(|error| Failure::of_flow(model, &error))?;

    let run = opened.record("simulate", words::about_state(model, &stresses.wells, &solution));
    let summary = SimulateResult::new(model, &stresses.wells, &names, &solution)
        .write(&output, &run, model)?;
    Ok(opened.summary(&summary, &output))
}
