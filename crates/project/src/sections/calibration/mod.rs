//! The `[calibration]` section: what `calibrate` fits, and to what.

mod bounds;
mod parameters;
mod pump_tests;
mod zones;

use std::path::Path;

use calibration::{Loss, Parameter, Property, PumpTest};

use self::bounds::BoundKeys;
use self::parameters::{Parameters, multiplier, obstacle, split, usual_spacing};
use crate::keys::{
    Choice, Entry, FilePath, KeyType, Keys, Number, Quantity, Section, Shape, section,
};
use crate::model::Model;
use crate::table::{Source, TableFile, TableOptionKeys};
use crate::values::range::Range::{Fraction, Positive};
use crate::values::units::LENGTH;

const MOST_PARAMETERS: usize = 2500;
const USUAL_HELD_OUT: f64 = 0.2;
/// The properties whose multipliers are tried if none is named. Where two predict alike, the
/// earlier is the one more likely to be wrong.
const USUAL_MULTIPLIERS: [Property; 10] = [
    Property::Conductivity,
    Property::VerticalConductivity,
    Property::Rivers,
    Property::Streams,
    Property::Lakes,
    Property::Drains,
    Property::GeneralHeads,
    Property::SpecificYield,
    Property::SpecificStorage,
    Property::Recharge,
];

section! {
    /// What `calibrate` fits. If no property is named, it tries a few multipliers and pilot points,
    /// and keeps what predicts held-out wells best.
    struct CalibrationKeys {
        /// The table of observed heads. With no `file`, its keys are for that of `--observations`.
        observations: ObservationTable,
        /// How conductivity is fitted.
        conductivity: Parameters,
        /// How anisotropy is fitted.
        anisotropy: Parameters,
        /// How recharge is fitted.
        recharge: Parameters,
        /// How specific yield is fitted.
        specific_yield: Parameters,
        /// How the conductance of riverbeds is fitted.
        rivers: Parameters,
        /// How the leakance of lake beds is fitted.
        lakes: Parameters,
        /// How the conductance of drains is fitted.
        drains: Parameters,
        /// How the conductance of general heads is fitted.
        general_heads: Parameters,
        /// How vertical conductivity is fitted.
        vertical_conductivity: Parameters,
        /// How specific storage is fitted.
        specific_storage: Parameters,
        /// How the conductivity of the beds of routed streams is fitted.
        streams: Parameters,
        /// The least and the most that each fitted property may be.
        bounds: Section<BoundKeys>,
        /// A table of places with a `conductivity` or a `transmissivity`, which the fit keeps.
        pump_tests: TableFile,
        /// What a residual costs: "robust", which outliers do not pull, or "squares".
        loss: Choice<Loss>(&[("robust", Loss::Robust), ("squares", Loss::Squares)]) = "robust",
        /// The standard deviation of an observed head. By default the `error` column, or else the
        /// one under which the data are likeliest.
        head_error: Quantity(LENGTH, Positive),
        /// The share of the places that a second fit does without, to measure the error of
        /// prediction.
        held_out: Number(Fraction) = USUAL_HELD_OUT,
    }
}

section! {
    /// A table of observed heads.
    struct ObservationKeys {
        /// The path of the table. By default, that of `--observations`.
        file: FilePath,
        ..options: TableOptionKeys,
    }
}

/// The type of a key whose value is a table's path, or [`ObservationKeys`].
#[derive(Default)]
pub(crate) struct ObservationTable;

/// The key as it was written.
pub(crate) enum ObservationSource {
    Path(Box<Source>),
    Keys(Box<ObservationKeys>),
}

impl KeyType for ObservationTable {
    type Value = ObservationSource;

    fn read(&self, entry: &Entry<'_>) -> Option<ObservationSource> {
        Some(if entry.value.is_object() {
            ObservationSource::Keys(Box::new(ObservationKeys::read(entry)?))
        } else {
            ObservationSource::Path(Box::new(TableFile.read(entry)?))
        })
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Shape::Path, Shape::Section(ObservationKeys::shape())])
    }
}

impl CalibrationKeys {
    /// The project's table of observations. With the path of `another`, that file as the project
    /// says to read it, if it does.
    pub fn observed(&self, another: Option<&Path>) -> Option<Source> {
        let own = match self.observations.get()? {
            ObservationSource::Path(source) => Source::clone(source),
            ObservationSource::Keys(keys) => {
                Source::new(keys.file.value.as_deref().or(another)?, &keys.options)
            }
        };
        let is_own = |path: &Path| path.canonicalize().ok() == own.path.canonicalize().ok();
        another.is_none_or(is_own).then_some(own)
    }
}

/// What `calibrate` fits.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Calibration {
    /// The parameters.
    pub parameters: Vec<Parameter>,
    /// The multipliers to try before those, if the project names no property.
    pub multipliers: Vec<Parameter>,
    /// The standard deviation of an observed head, if it is given.
    pub noise: Option<f64>,
    /// The share of the observed places that a second fit does without.
    pub held_out: f64,
    /// What a residual costs.
    pub loss: Loss,
    /// The values that the fit keeps.
    pub pump_tests: Vec<PumpTest>,
    /// One name for each.
    pub pump_test_names: Vec<String>,
    /// The least and the most conductivity of any fitted cell, in m/s.
    pub conductivity_bounds: [f64; 2],
}

impl Calibration {
    /// Pilot points on conductivity, and multipliers on each property that is commonly fitted.
    pub fn default_for(model: &Model) -> Self {
        let whole = |property: Property| multiplier(property, model, property.usual_spread());
        let (property, spacing) = (Property::Conductivity, usual_spacing(model, true));
        let parameters = match model.has_places() {
            true => {
                Parameter::pilot_points(property, &model.aquifer, spacing, property.usual_spread())
            }
            false => vec![whole(property)],
        };
        let parameters = split(parameters, None, model);
        let acts = |property| match property {
            Property::SpecificYield => model.aquifer.convertible.contains(&true),
            Property::SpecificStorage => !model.aquifer.grid.is_flat(),
            _ => model.has(property),
        };
        let present =
            USUAL_MULTIPLIERS.into_iter().filter(|&it| acts(it) && obstacle(it, model).is_none());
        let mut multipliers = split(present.map(whole).collect(), None, model);
        bounds::keep_physical(&mut multipliers, model);
        Self { multipliers, ..Self::of(parameters) }
    }

    fn of(parameters: Vec<Parameter>) -> Self {
        Self {
            parameters,
            multipliers: Vec::new(),
            noise: None,
            held_out: USUAL_HELD_OUT,
            loss: Loss::default(),
            pump_tests: Vec::new(),
            pump_test_names: Vec::new(),
            conductivity_bounds: [0.0, f64::INFINITY],
        }
    }
}

pub(crate) fn read(keys: &CalibrationKeys, model: &Model) -> Option<Calibration> {
    let properties = [
        (Property::Conductivity, &keys.conductivity),
        (Property::Anisotropy, &keys.anisotropy),
        (Property::Recharge, &keys.recharge),
        (Property::SpecificYield, &keys.specific_yield),
        (Property::Rivers, &keys.rivers),
        (Property::Lakes, &keys.lakes),
        (Property::Drains, &keys.drains),
        (Property::GeneralHeads, &keys.general_heads),
        (Property::VerticalConductivity, &keys.vertical_conductivity),
        (Property::SpecificStorage, &keys.specific_storage),
        (Property::Streams, &keys.streams),
    ];
    let mut fitted = if properties.iter().any(|(_, key)| key.is_given) {
        let own = properties.iter().filter_map(|(it, key)| key.get()?.parameters(*it, model));
        let mut parameters: Vec<Parameter> = own.flatten().collect();
        bounds::keep_physical(&mut parameters, model);
        Calibration::of(parameters)
    } else {
        Calibration::default_for(model)
    };
    if let Some(bounds) = keys.bounds.get() {
        bounds.apply(&mut fitted, model);
    }
    if let Some(source) = keys.pump_tests.get() {
        pump_tests::read(source, model, &mut fitted);
    }
    if fitted.parameters.len() > MOST_PARAMETERS {
        return keys.at.error(format_args!(
            "has {} parameters, and the limit is {MOST_PARAMETERS}; use fewer zones or a wider \
             spacing",
            fitted.parameters.len()
        ));
    }
    let (noise, held_out) = (keys.head_error.value, keys.held_out.value);
    Some(Calibration { noise, held_out, loss: keys.loss.value, ..fitted })
}
