//! A whole project, checked.

use crate::document::{Document, Setting};
use crate::error::{ErrorKind, InputError, InputErrors};
use crate::keys::{KeyState, Keys};
use crate::model::Model;
use crate::reading::{Provenance, Reading, Written};
use crate::sections::allocation::{self, Allocation};
use crate::sections::calibration::{self, Calibration};
use crate::sections::schedule::{self, Schedule};
use crate::sections::search::{self, Search};
use crate::sections::supply::{self, SitingSections, Supply};
use crate::sections::uncertainty::Uncertainty;
use crate::sections::{FORMAT, ProjectKeys, aquifer, fit, time};

/// Everything that a project file says, in SI units.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Project {
    /// The project's name, or that of its file.
    pub name: String,
    /// What the project is about.
    pub description: Option<String>,
    /// The flow model.
    pub model: Option<Model>,
    /// The siting problem.
    pub supply: Option<Supply>,
    /// How to search for a layout.
    pub search: Search,
    /// What `calibrate` fits, if the project says.
    pub fitting: Option<Calibration>,
    /// The scheduling problem.
    pub schedule: Option<Schedule>,
    /// The allocation problem.
    pub allocation: Option<Allocation>,
    /// The files that were read, with warnings and notes.
    pub record: Provenance,
    /// The units that it is written in, and what its tables hold.
    pub written: Written,
}

impl Project {
    /// Reads everything that the document names, and reports all errors together.
    pub fn read(document: &Document) -> Result<Self, InputErrors> {
        let reading = Reading::new(document.path(), Provenance::default());
        reading.add_input(document.input.clone());
        let keys = ProjectKeys::read(&document.root(&reading));
        // Whatever else seems wrong with a later format may be right in it.
        if let Some(ProjectKeys { format, .. }) = &keys
            && format.value > Some(FORMAT)
        {
            let message = format!("this release reads format {FORMAT}; install a newer wellfield");
            return Err(format.to_error(ErrorKind::InvalidValue, &message).into());
        }
        let project = keys.map(|keys| Self::from_keys(&keys, document));
        reading.finish(project).map(|(project, record)| Self { record, ..project })
    }

    /// Opens the files. Their order is part of a study's fingerprint, and must stay as it is.
    fn from_keys(keys: &ProjectKeys, document: &Document) -> Self {
        let poses_siting =
            any_given(&[&keys.supply, &keys.wells, &keys.costs, &keys.quality, &keys.uncertainty]);
        let needs_model = poses_siting
            || !keys.allocation.is_given
            || any_given(&[
                &keys.aquifer,
                &keys.time,
                &keys.calibration,
                &keys.fit,
                &keys.schedule,
            ]);
        let model = needs_model.then(|| read_model(keys, poses_siting)).flatten();
        let on = model.as_ref().filter(|model| can_place(keys, model));
        let supply = poses_siting.then(|| read_siting(keys, on, document.settings())).flatten();
        if !poses_siting && keys.allocation.is_given {
            keys.search.value.refuse_all_but_seed();
        }
        let cells = on.map_or(0, |model| model.aquifer.active_cells().count());
        let ensemble = supply.as_ref().and_then(|supply| supply.uncertainty.as_ref());
        let realisations = ensemble.map_or(1, |uncertainty| uncertainty.realisations);
        let stem = document.path().file_stem().unwrap_or_default().to_string_lossy();
        let monitors = supply.as_ref().map_or(&[][..], |supply| &supply.problem.monitors);
        Self {
            name: keys.name.value.clone().unwrap_or_else(|| stem.into_owned()),
            description: keys.description.value.clone(),
            allocation: keys.allocation.get().and_then(|keys| allocation::read(keys, on)),
            schedule: keys.schedule.get().and_then(|keys| schedule::read(keys, on?, monitors)),
            fitting: keys.calibration.get().and_then(|keys| calibration::read(keys, on?)),
            search: search::read(&keys.search.value, cells, realisations),
            supply,
            model,
            record: Provenance::default(),
            written: keys.at.reading.take_written(),
        }
    }

    /// The flow model, for a command that needs one.
    pub fn require_model(&self) -> Result<&Model, InputErrors> {
        self.model.as_ref().ok_or_else(|| self.lacks("an [aquifer] section"))
    }

    /// The siting problem, for a command that needs one.
    pub fn require_supply(&self) -> Result<&Supply, InputErrors> {
        self.supply.as_ref().ok_or_else(|| self.lacks("[supply] and [costs] sections"))
    }

    /// The scheduling problem, for a command that needs one.
    pub fn require_schedule(&self) -> Result<&Schedule, InputErrors> {
        self.schedule.as_ref().ok_or_else(|| self.lacks("a [schedule] section"))
    }

    /// The allocation problem, for a command that needs one.
    pub fn require_allocation(&self) -> Result<&Allocation, InputErrors> {
        self.allocation.as_ref().ok_or_else(|| self.lacks("an [allocation] section"))
    }

    fn lacks(&self, what: &str) -> InputErrors {
        let message =
            format!("this command needs {what}; `wellfield example` shows projects that have them");
        let file = self.record.inputs.first().map_or(self.name.as_ref(), |input| &*input.path);
        InputError::in_file(ErrorKind::MissingKey, file, &message).into()
    }
}

/// Refuses to site wells where the model cannot take them.
fn can_place(keys: &ProjectKeys, model: &Model) -> bool {
    let why = model.why_no_wells().filter(|_| keys.supply.is_given);
    why.map(|why| keys.supply.error::<()>(why)).is_none()
}

fn any_given(keys: &[&KeyState]) -> bool {
    keys.iter().any(|key| key.is_given)
}

fn read_model(keys: &ProjectKeys, needs_steady_state: bool) -> Option<Model> {
    let errors_before = keys.at.reading.error_count();
    let mut model = aquifer::read(keys.aquifer.require()?)?;
    if let Some(time) = keys.time.get() {
        time::read(time, &mut model);
    }
    // A model with a part left out for its errors would fail this for no reason of its own.
    let has_errors = keys.aquifer.has_errors || keys.time.has_errors;
    if !has_errors && keys.at.reading.error_count() == errors_before {
        keys.aquifer.checked(model.check(needs_steady_state));
        model.fit = keys.fit.get().and_then(|keys| fit::read(keys, &model));
    }
    Some(model)
}

fn read_siting(keys: &ProjectKeys, model: Option<&Model>, settings: &[Setting]) -> Option<Supply> {
    let sections = SitingSections {
        supply: keys.supply.require(),
        costs: keys.costs.require(),
        wells: &keys.wells.value,
        quality: &keys.quality.value,
        uncertainty: keys.uncertainty.get(),
    };
    let mut supply = supply::read(&sections, model)?;
    if let Some(rasters) = supply.uncertainty.as_mut().and_then(Uncertainty::rasters_mut) {
        follow_settings(rasters, &keys.aquifer.get()?.hydraulics.conductivity, settings);
    }
    Some(supply)
}

/// An ensemble's rasters take the place of the `conductivity`, so a factor on that scales them too.
fn follow_settings(rasters: &mut [Vec<f64>], conductivity: &KeyState, settings: &[Setting]) {
    let (reading, key) = (&conductivity.reading, &conductivity.key);
    reading.note(format!("in each realisation, a given raster takes the place of `{key}`"));
    let is_of_layer =
        |key: &str| key.starts_with("aquifer.layers.") && key.contains(".conductivity");
    for setting in settings.iter().filter(|setting| is_of_layer(&setting.key)) {
        reading.warn(format!("{setting} does not change the layers of `uncertainty.rasters`"));
    }
    for setting in settings.iter().filter(|setting| setting.key.starts_with(key)) {
        match setting.factor() {
            Some(factor) => rasters.iter_mut().flatten().for_each(|value| *value *= factor),
            None => reading.warn(format!("{setting} does not change `uncertainty.rasters`")),
        }
    }
}
