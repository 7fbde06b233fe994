//! The project as a MODFLOW 6 model.

use std::path::Path;

use flow::Period;
use modflow::{Changes, EXPORT_HEADING, Export, ModelCopy, Placement};
use project::{Model, Provenance};
use report::results::{DrawdownModel, ExportResult};

use crate::engine::{Job, StressPeriods, file_option};
use crate::error::{Error, Result};
use crate::handle::Project;
use crate::layout::LayoutSource;
use crate::outcome::{Files, Outcome};

const FILES: Files =
    Files { names: ExportResult::FILES, marked: Some(("mfsim.nam", EXPORT_HEADING)) };
const DRAWDOWN_FOLDER: &str = "drawdown";
/// A solver that stops at a greater change of head, in metres, cannot give a drawdown to a centimetre.
const LOOSE_CLOSURE: f64 = 1.001e-3;
/// Metres in a foot, and a margin that takes in the US survey foot.
const FOOT: f64 = 0.3048;
const FOOT_MARGIN: f64 = 1e-5;

impl Project {
    /// Makes a MODFLOW 6 model that runs as it is. That of an imported model is a copy of its own files.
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
    let periods = StressPeriods::new(model, job.loaded.project.supply.as_ref(), layout.as_ref());
    let Exported { result, start, warnings } = match model.as_imported() {
        None => written_anew(model, &periods)?,
        Some((imported, changes)) => {
            copied(imported, changes, model, &periods, &job.inputs).or_else(|refusal| {
                // The heads of a simple model can still be had, though not from its own files.
                let mut anew = written_anew(model, &periods)
                    .map_err(|_| project::InputErrors::from(refusal.clone()))?;
                anew.warnings
                    .push(format!("the model was written anew, and not copied: {refusal}"));
                Ok::<_, Error>(anew)
            })?
        }
    };
    let options = file_option("--layout", source.and_then(LayoutSource::file));
    let run = job.record("export", warnings).with_options(options);
    Ok(job.finish(run, FILES, result.summary(), result, move |result, loaded, output, run| {
        Ok(result.write(output, run, loaded.model()?, &start)?)
    }))
}

struct Exported {
    result: ExportResult,
    /// The heads that the model starts from.
    start: Vec<f64>,
    warnings: Vec<String>,
}

/// The user's own files. With a layout, a second copy gives its drawdowns.
fn copied(
    imported: &modflow::Model,
    changes: Changes<'_>,
    model: &Model,
    periods: &StressPeriods<'_>,
    inputs: &Provenance,
) -> std::result::Result<Exported, modflow::Error> {
    let (copier, wells) = (imported.copier(changes)?, periods.layout());
    let ModelCopy { mut written, mut copied, changes, heads_file, closure, grid_file, .. } =
        copier.whole(wells)?;
    let projection = Path::new(&grid_file).with_extension("prj").to_string_lossy().into_owned();
    let own = imported.grid_file.with_extension("prj");
    if inputs.inputs.iter().any(|input| input.path == own) {
        copied.push((projection, own));
    } else {
        written.splice(..0, model.frame.crs().map(|crs| (projection, crs.wkt().to_owned())));
    }

    let (mut drawdown_model, mut warnings) = (None, Vec::new());
    match (!wells.0.is_empty()).then(|| copier.steady(wells, model.steady_period())) {
        Some(Ok(steady)) => {
            let within = |name: String| format!("{DRAWDOWN_FOLDER}/{name}");
            written
                .splice(..0, steady.written.into_iter().map(|(name, text)| (within(name), text)));
            copied.extend(steady.copied.into_iter().map(|(name, source)| (within(name), source)));
            drawdown_model = Some(DrawdownModel::new(
                DRAWDOWN_FOLDER,
                model.steady_period(),
                ModelCopy::WELL_HEADS,
            ));
            warnings.extend(closure.filter(|&closure| closure > LOOSE_CLOSURE).map(|closure| {
                format!(
                    "the model's solver stops at a change of {closure:.3} m, and its heads can be off by \
                     many times that; take drawdowns from the model in {DRAWDOWN_FOLDER}/"
                )
            }));
        }
        Some(Err(error)) => {
            warnings.push(format!("no steady model of the drawdowns was made: {error}"))
        }
        None => {}
    }
    let mut result = ExportResult::new(written).with_copies(copied);
    (result.heads_file, result.changes, result.drawdown_model) =
        (heads_file, Some(changes), drawdown_model);
    let start = model.start.clone().unwrap_or_else(|| model.aquifer.top.clone());
    Ok(Exported { result, start, warnings })
}

fn written_anew(model: &Model, periods: &StressPeriods<'_>) -> Result<Exported> {
    let export = with_periods(model, periods)?;
    let mut warnings = export.warnings();
    let start = periods.starting_heads().unwrap_or_else(|error| {
        warnings.push(format!(
            "the model starts from the top of the aquifer, and may not converge: {error}"
        ));
        model.aquifer.top.clone()
    });
    let written = if is_in_feet(model) { FOOT } else { 1.0 };
    let [as_map, as_levels] = [model.frame.metres_per_unit(), model.length_unit.size()]
        .map(|unit| (unit - written).abs() < FOOT_MARGIN);
    let unit = if is_in_feet(model) { "feet" } else { "metres" };
    if !as_map {
        warnings.push(format!(
            "the model's lengths are in {unit}, and XORIGIN and YORIGIN in the map's unit, which MODFLOW \
             does not have; other programs will draw it at the wrong size"
        ));
    } else if !as_levels {
        warnings.push(format!(
            "a MODFLOW model has one unit of length, so its levels and heads are in {unit}, as the map is"
        ));
    }
    let projection = model.frame.crs().map(|crs| ("model.prj".to_owned(), crs.wkt().to_owned()));
    let result = ExportResult::new(projection.into_iter().chain(export.files(&start)).collect());
    Ok(Exported { result, start, warnings })
}

/// Whoever reads a model takes its unit of length for the map's.
fn is_in_feet(model: &Model) -> bool {
    (model.frame.metres_per_unit() - FOOT).abs() < FOOT_MARGIN
}

/// Where stresses change within a period, each time step becomes a period of its own.
fn with_periods<'a>(model: &'a Model, periods: &StressPeriods<'a>) -> Result<Export<'a>> {
    let frame = &model.frame;
    let placement = Placement { lower_left: frame.corners()[3], rotation: frame.rotation() };
    let mut export =
        Export::try_new(&model.aquifer, periods.storage(), placement, is_in_feet(model))
            .map_err(Error::input)?;

    let splits_periods = periods.timeline.varies_within_periods();
    for step in periods.steps().filter(|step| splits_periods || step.ends_period) {
        let mut period = periods.timeline.periods[step.period];
        if splits_periods {
            period =
                Period { length: step.span[1] - step.span[0], steps: 1, growth: 1.0, ..period };
        }
        let mut stresses = periods.stresses(&step)?;
        stresses.multi_aquifer_wells.truncate(model.stresses.multi_aquifer_wells.len());
        export.try_add_period(period, &stresses).map_err(Error::input)?;
    }
    let undrilled = periods
        .steps()
        .take_while(|step| periods.only_starts(step))
        .filter(|step| splits_periods || step.ends_period);
    export.add_screened_wells(periods.layout(), undrilled.count());
    Ok(export)
}
