//! The project as a MODFLOW model.

mod conversion;
mod copy;

use flow::Period;
use modflow::{Conversion, EXPORT_HEADING, Export, Placement};
use project::Model;
use report::results::ExportResult;

use self::copy::{copied, copied_legacy};
use crate::engine::{Job, StressPeriods, file_option};
use crate::error::{Error, Result};
use crate::handle::Project;
use crate::layout::LayoutSource;
use crate::outcome::{Files, Outcome};

const FILES: Files =
    Files { names: ExportResult::FILES, marked: Some(("mfsim.nam", EXPORT_HEADING)) };
const MODFLOW_6: &str = "MODFLOW 6";
/// Metres in a foot, and a margin that takes in the US survey foot.
const FOOT: f64 = 0.3048;
const FOOT_MARGIN: f64 = 1e-5;

impl Project {
    /// Makes a MODFLOW model that runs as it is. That of an imported model is a copy of its own files, for
    /// the same version; any other is for MODFLOW 6.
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
        self.run_on_model(|job| export(job, None, false))
    }

    /// The same with one layout pumping throughout.
    pub fn export_with(&self, layout: impl Into<LayoutSource>) -> Result<Outcome<ExportResult>> {
        let layout = layout.into();
        self.run_on_model(|job| export(job, Some(&layout), false))
    }

    /// As [`export`](Self::export), but a model of MODFLOW-2000, -2005 or -NWT is written for MODFLOW 6. Both
    /// are then solved, and the result's `conversion` says how far the heads move.
    pub fn export_as_modflow6(&self) -> Result<Outcome<ExportResult>> {
        self.run_on_model(|job| export(job, None, true))
    }

    /// The same with one layout pumping throughout.
    pub fn export_as_modflow6_with(
        &self,
        layout: impl Into<LayoutSource>,
    ) -> Result<Outcome<ExportResult>> {
        let layout = layout.into();
        self.run_on_model(|job| export(job, Some(&layout), true))
    }
}

fn export(
    mut job: Job,
    source: Option<&LayoutSource>,
    as_modflow6: bool,
) -> Result<Outcome<ExportResult>> {
    let model = job.loaded.model()?;
    let layout = source.map(|source| source.read_one(model, &mut job.inputs)).transpose()?;
    job.begin(FILES)?;
    let periods = StressPeriods::new(model, job.loaded.project.supply.as_ref(), layout.as_ref());
    let Exported { result, start, warnings } = match model.as_imported() {
        None => written_anew(model, &periods, None)?,
        Some((imported, _)) if imported.program() != MODFLOW_6 && as_modflow6 => {
            conversion::converted(model, &periods, imported.program(), &job.options)?
        }
        Some(own @ (imported, _)) if imported.program() != MODFLOW_6 => {
            let supply = job.loaded.project.supply.as_ref();
            let have_radius = supply.is_some_and(|supply| supply.problem.well_radius.is_some());
            copied_legacy(own, model, periods.layout(), have_radius, &job.inputs)?
        }
        Some((imported, changes)) => {
            copied(imported, changes, model, periods.layout(), &job.inputs).or_else(|refusal| {
                // The heads of a simple model can still be had, though not from its own files.
                let mut anew = written_anew(model, &periods, None)
                    .map_err(|_| project::InputErrors::from(refusal.clone()))?;
                anew.warnings
                    .push(format!("the model was written anew, and not copied: {refusal}"));
                Ok::<_, Error>(anew)
            })?
        }
    };
    let mut options = file_option("--layout", source.and_then(LayoutSource::file));
    options.extend(["--as", "modflow6"].into_iter().filter(|_| as_modflow6).map(str::to_owned));
    let run = job.record("export", warnings).with_options(options);
    Ok(job.finish(run, FILES, result.summary(), result, move |result, loaded, output, run| {
        output.require_own(&result.name_file, EXPORT_HEADING)?;
        Ok(result.write(output, run, loaded.model()?, &start)?)
    }))
}

struct Exported {
    result: ExportResult,
    /// The heads that the model starts from.
    start: Vec<f64>,
    warnings: Vec<String>,
}

/// A model's conversion to MODFLOW 6, and where to note what its stresses do otherwise there.
type Converting<'a> = (&'a Conversion<'a>, &'a mut Vec<&'static str>);

fn written_anew(
    model: &Model,
    periods: &StressPeriods<'_>,
    converting: Option<Converting<'_>>,
) -> Result<Exported> {
    let conversion = converting.as_ref().map(|it| it.0);
    let export = with_periods(model, periods, converting)?;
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
    let files = match conversion {
        Some(conversion) => export.files(&conversion.heads(&start)),
        None => export.files(&start),
    };
    let result = ExportResult::new(projection.into_iter().chain(files).collect());
    Ok(Exported { result, start, warnings })
}

/// Whoever reads a model takes its unit of length for the map's.
fn is_in_feet(model: &Model) -> bool {
    (model.frame.metres_per_unit() - FOOT).abs() < FOOT_MARGIN
}

/// Where stresses change within a period, each time step becomes a period of its own.
fn with_periods<'a>(
    model: &'a Model,
    periods: &StressPeriods<'a>,
    mut converting: Option<Converting<'a>>,
) -> Result<Export<'a>> {
    let frame = &model.frame;
    let placement = Placement { lower_left: frame.corners()[3], rotation: frame.rotation() };
    let conversion = converting.as_ref().map(|it| it.0);
    let (aquifer, storage) = conversion
        .map_or((&model.aquifer, periods.storage()), |it| (&it.aquifer, it.storage.as_ref()));
    let mut export =
        Export::try_new(aquifer, storage, placement, is_in_feet(model)).map_err(Error::input)?;

    let splits_periods = periods.timeline.varies_within_periods();
    for step in periods.steps().filter(|step| splits_periods || step.ends_period) {
        let mut period = periods.timeline.periods[step.period];
        if splits_periods {
            period =
                Period { length: step.span[1] - step.span[0], steps: 1, growth: 1.0, ..period };
        }
        let mut stresses = periods.stresses(&step)?;
        stresses.multi_aquifer_wells.truncate(model.stresses.multi_aquifer_wells.len());
        if let Some((conversion, known)) = &mut converting {
            let differences;
            (stresses, differences) = conversion.stresses(stresses).map_err(Error::input)?;
            known.extend(Vec::from_iter(differences.into_iter().filter(|it| !known.contains(it))));
        }
        export.try_add_period(period, &stresses).map_err(Error::input)?;
    }
    let undrilled = periods
        .steps()
        .take_while(|step| periods.only_starts(step))
        .filter(|step| splits_periods || step.ends_period);
    let layout =
        conversion.map_or_else(|| periods.layout().clone(), |it| it.layout(periods.layout()));
    export.add_screened_wells(&layout, undrilled.count());
    Ok(export)
}
