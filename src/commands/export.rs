//! `wellfield export`.

use std::path::Path;

use flow::Period;
use modflow::{EXPORT_HEADING, Export, Placement};

use super::simulate::Course;
use super::{Opened, option};
use crate::failure::Failure;

pub fn run(mut opened: Opened<'_>, out: &Path, layout: Option<&Path>) -> Result<String, Failure> {
    let (options, layout) = (option("--layout", layout), opened.layout(layout)?);
    let output = opened.output(out, report::export::FILES)?;
    output.require_own("mfsim.nam", EXPORT_HEADING)?;
    let model = opened.project.require_model()?;
    let (frame, course) = (&model.frame, Course::new(model, layout.as_ref()));
    let placement = Placement { lower_left: frame.corners()[3], rotation: frame.rotation() };
    // Without a coordinate system, whoever reads the model takes its length unit for the map's.
    let unit =
        if frame.crs().is_some() { model.length_unit.size() } else { frame.metres_per_unit() };
    let storage = model.storage.as_ref().filter(|_| course.steps().any(|step| !step.steady));
    let mut export = Export::new(&model.aquifer, storage, placement, (unit - 0.3048).abs() < 1e-5);

    let splits_periods = course.timeline.varies_within_periods();
    for step in course.steps().filter(|step| splits_periods || step.ends_period) {
        let whole = course.timeline.periods[step.period];
        let period = if splits_periods {
            Period { length: step.span[1] - step.span[0], steps: 1, growth: 1.0, ..whole }
        } else {
            whole
        };
        export.add_period(period, &course.stresses(&step)?);
    }
    let mut warnings = Vec::new();
    let start = course.starting_heads().unwrap_or_else(|failure| {
        warnings.push(format!(
            "the model starts from the top of the aquifer, and may not converge: {}",
            failure.message
        ));
        model.aquifer.top.clone()
    });
    if model.stresses.rivers.iter().any(|river| {
        model.aquifer.convertible[river.cell] && river.bed < model.aquifer.bottom[river.cell]
    }) || model.stresses.drains.iter().any(|drain| {
        model.aquifer.convertible[drain.cell] && drain.level < model.aquifer.bottom[drain.cell]
    }) {
        warnings.push("some river beds or drains lie under the aquifer's bottom, which MODFLOW refuses; raise them".to_owned());
    }
    let mut files = export.files(&start);
    files.splice(0..0, frame.crs().map(|crs| ("model.prj".to_owned(), crs.wkt().to_owned())));

    let run = opened.record("export", warnings).with_options(options);
    let summary = report::export::write(&output, &run, model, &start, &files)?;
    Ok(opened.summary(&summary, &output))
}
