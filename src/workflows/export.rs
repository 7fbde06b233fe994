//! The project as a MODFLOW 6 model.

use flow::{Cell, Period};
use modflow::{EXPORT_HEADING, Export, Placement};
use project::Model;
use report::results::ExportResult;

use crate::engine::{Job, StressPeriods, file_option};
use crate::error::{Error, Result};
use crate::handle::Project;
use crate::layout::LayoutSource;
use crate::outcome::{Files, Outcome};

const FILES: Files =
    Files { names: ExportResult::FILES, marked: Some(("mfsim.nam", EXPORT_HEADING)) };
/// Metres in a foot, and a margin that takes in the US survey foot.
const FOOT: f64 = 0.3048;
const FOOT_MARGIN: f64 = 1e-5;

impl Project {
    /// Makes a MODFLOW 6 model that runs as it is.
    ///
    /// ```
    /// # let scratch = tempfile::tempdir().unwrap();
    /// # let folder = scratch.path();
    /// let project = wellfield::open("models/sarakhs")?;
    /// project.export()?.write(folder)?;
    ///
    /// let read_back = wellfield::open(folder.join("mfsim.nam"))?.simulate()?;
    /// assert!((read_back.lowest_head_m - project.simulate()?.lowest_head_m).abs() < 1e-6);
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn export(&self) -> Result<Outcome<ExportResult>> {
        self.run_on_model(|job| export(job, None))
    }

    /// The same with one layout pumping throughout.
    pub fn export_with(&self, layout: impl Into<LayoutSource>) -> Result<Outcome<ExportResult>> {
        let layout = layout.into();
        self.run_on_model(|job| export(job, Some(&layout)))
    }
}

fn export(mut job: Job, source: Option<&LayoutSource>) -> Result<Outcome<ExportResult>> {
    let model = job.loaded.model()?;
    let layout = source.map(|source| source.read_one(model, &mut job.inputs)).transpose()?;
    job.begin(FILES)?;
    let periods = StressPeriods::new(model, layout.as_ref());
    let (result, start, warnings) = match (with_periods(model, &periods), model.as_imported()) {
        (Ok(export), _) => written_anew(export, model, &periods),
        (Err(_), Some(imported)) => {
            // A steady period of no length only sets the heads that the others start from.
            let only_starts = imported.periods.len() > 1 && imported.periods[0].length == 0.0;
            let copy = imported.copy_with(periods.layout(), usize::from(only_starts));
            let copy = copy.map_err(project::InputErrors::from)?;
            let start = model.start.clone().unwrap_or_else(|| model.aquifer.top.clone());
            (ExportResult::new(copy.written).with_copies(copy.copied), start, Vec::new())
        }
        (Err(refusal), None) => return Err(refusal),
    };
    let options = file_option("--layout", source.and_then(LayoutSource::file));
    let run = job.record("export", warnings).with_options(options);
    Ok(job.finish(run, FILES, result.summary(), result, move |result, loaded, output, run| {
        Ok(result.write(output, run, loaded.model()?, &start)?)
    }))
}

/// The files, the heads that they start from, and warnings.
fn written_anew(
    export: Export<'_>,
    model: &Model,
    periods: &StressPeriods<'_>,
) -> (ExportResult, Vec<f64>, Vec<String>) {
    let mut warnings = Vec::new();
    let start = periods.starting_heads().unwrap_or_else(|error| {
        warnings.push(format!(
            "the model starts from the top of the aquifer, and may not converge: {error}"
        ));
        model.aquifer.top.clone()
    });
    if has_boundary_under_bottom(model) {
        warnings.push(
            "some river beds or drains lie under the aquifer's bottom, which MODFLOW refuses; \
             raise them"
                .to_owned(),
        );
    }
    let projection = model.frame.crs().map(|crs| ("model.prj".to_owned(), crs.wkt().to_owned()));
    let result = ExportResult::new(projection.into_iter().chain(export.files(&start)).collect());
    (result, start, warnings)
}

/// Where stresses change within a period, each time step becomes a period of its own.
fn with_periods<'a>(model: &'a Model, periods: &StressPeriods<'a>) -> Result<Export<'a>> {
    let frame = &model.frame;
    let placement = Placement { lower_left: frame.corners()[3], rotation: frame.rotation() };
    // Without a coordinate system, whoever reads the model takes its length unit for the map's.
    let unit =
        if frame.crs().is_some() { model.length_unit.size() } else { frame.metres_per_unit() };
    let in_feet = (unit - FOOT).abs() < FOOT_MARGIN;
    let mut export = Export::try_new(&model.aquifer, periods.storage(), placement, in_feet)
        .map_err(Error::input)?;

    let splits_periods = periods.timeline.varies_within_periods();
    for step in periods.steps().filter(|step| splits_periods || step.ends_period) {
        let mut period = periods.timeline.periods[step.period];
        if splits_periods {
            period =
                Period { length: step.span[1] - step.span[0], steps: 1, growth: 1.0, ..period };
        }
        export.try_add_period(period, &periods.stresses(&step)?).map_err(Error::input)?;
    }
    Ok(export)
}

fn has_boundary_under_bottom(Model { aquifer, stresses, .. }: &Model) -> bool {
    let is_under =
        |cell: Cell, level: f64| aquifer.convertible[cell] && level < aquifer.bottom[cell];
    stresses.rivers.iter().any(|river| is_under(river.cell, river.bed))
        || stresses.drains.iter().any(|drain| is_under(drain.cell, drain.level))
}
