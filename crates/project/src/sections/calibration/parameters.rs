//! The parameters of one property: a multiplier, zones or pilot points.

use std::collections::BTreeMap;

use calibration::{Parameter, Property};
use flow::Cell;
use gis::Resampling;

use super::MOST_PARAMETERS;
use crate::keys::{Choice, Entry, KeyType, Keys, Number, Quantity, Shape, section};
use crate::model::Model;
use crate::model::timeline::Target;
use crate::reading::Location;
use crate::spatial::FieldKind;
use crate::spatial::field::{Field, FieldSource};
use crate::spatial::shapes::read_shapes;
use crate::table::{Source, TableFile};
use crate::values::range::Range::{Any, Positive};
use crate::values::units::{LENGTH, RATIO};

/// With no spacing given, pilot points are spread so that about so many lie on the aquifer, but
/// each has at least so many cells.
const USUAL_PILOT_POINTS: f64 = 150.0;
const LEAST_CELLS_FOR_EACH_POINT: f64 = 4.0;

section! {
    /// The parameters of one property: at pilot points, by zones, or else one multiplier.
    struct ParameterKeys {
        /// The spacing of the pilot points, or "auto".
        pilot_points: Spacing,
        /// The zones: polygons by their names, or a raster by its values.
        zones: Zones,
        /// The factor by which the starting value may be out. By default 10 for conductivity and
        /// conductances, and 2 for the others.
        spread: Number(Positive),
    }
}

/// How a property varies from place to place in a fit.
pub(crate) struct Parameterisation {
    at: Location,
    form: Form,
    spread: Option<f64>,
}

enum Form {
    Multiplier,
    /// With their spacing, if it is given.
    PilotPoints(Option<f64>),
    Zones(ZoneSource),
}

/// The type of a key whose value is a word, or [`ParameterKeys`].
#[derive(Default)]
pub(crate) struct Parameters;

impl Parameters {
    const HAS_PILOT_POINTS: Choice<bool> = Choice(&[("pilot_points", true), ("multiplier", false)]);
}

impl KeyType for Parameters {
    type Value = Parameterisation;

    fn read(&self, entry: &Entry<'_>) -> Option<Parameterisation> {
        let at = entry.at.clone();
        if !entry.value.is_object() {
            let has_points = Self::HAS_PILOT_POINTS.read(entry)?;
            let form = if has_points { Form::PilotPoints(None) } else { Form::Multiplier };
            return Some(Parameterisation { at, form, spread: None });
        }
        let keys = ParameterKeys::read(entry)?;
        if keys.spread.value.is_some_and(|spread| spread <= 1.0) {
            return keys.spread.error(
                "is the factor by which the starting value may be out, and must be above 1",
            );
        }
        let form = match (keys.pilot_points.is_given, keys.zones.is_given) {
            (false, false) => Form::Multiplier,
            (true, false) => Form::PilotPoints(keys.pilot_points.value?),
            (false, true) => Form::Zones(keys.zones.value?),
            (true, true) => return entry.error("give either `pilot_points` or `zones`, not both"),
        };
        Some(Parameterisation { at, form, spread: keys.spread.value })
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Self::HAS_PILOT_POINTS.shape(), Shape::Section(ParameterKeys::shape())])
    }
}

/// A length, or `"auto"` for `None`.
#[derive(Default)]
pub(crate) struct Spacing;

impl Spacing {
    const LENGTH: Quantity = Quantity(LENGTH, Positive);
}

impl KeyType for Spacing {
    type Value = Option<f64>;

    fn read(&self, entry: &Entry<'_>) -> Option<Option<f64>> {
        if entry.is_word("auto") { Some(None) } else { Self::LENGTH.read(entry).map(Some) }
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Self::LENGTH.shape(), Shape::Words(vec!["auto"])])
    }
}

/// A vector file, or a field of the zones' numbers.
#[derive(Default)]
pub(crate) struct Zones;

pub(crate) enum ZoneSource {
    Polygons(Box<Source>),
    Numbers(FieldSource),
}

impl Zones {
    const NUMBERS: Field =
        Field(FieldKind { dimension: RATIO, range: Any, resampling: Resampling::Commonest });
}

impl KeyType for Zones {
    type Value = ZoneSource;

    fn read(&self, entry: &Entry<'_>) -> Option<ZoneSource> {
        if TableFile::names_vector(entry) {
            TableFile.read(entry).map(Box::new).map(ZoneSource::Polygons)
        } else {
            Self::NUMBERS.read(entry).map(ZoneSource::Numbers)
        }
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![TableFile.shape(), Self::NUMBERS.shape()])
    }
}

impl Parameterisation {
    pub(super) fn parameters(&self, property: Property, model: &Model) -> Option<Vec<Parameter>> {
        if let Some(obstacle) = obstacle(property, model) {
            return self.at.error(obstacle);
        }
        let (name, spread) = (property.name(), self.spread.unwrap_or(property.usual_spread()));
        let mut parameters = match &self.form {
            Form::Multiplier => return Some(vec![multiplier(property, model, spread)]),
            Form::PilotPoints(spacing) => {
                let spacing = spacing.unwrap_or_else(|| usual_spacing(model));
                if model.area() / (spacing * spacing) > MOST_PARAMETERS as f64 {
                    return self.at.error(format_args!(
                        "gives over {MOST_PARAMETERS} pilot points; widen the spacing"
                    ));
                }
                Parameter::pilot_points(property, &model.aquifer, spacing, spread)
            }
            Form::Zones(source) => (source.cells_by_zone(model)?.into_iter())
                .map(|(zone, cells)| {
                    Parameter::zone(format!("{name} {zone}"), property, cells, spread)
                })
                .collect(),
        };
        let cells = model.cells_of(property);
        parameters.retain_mut(|parameter| {
            parameter.weights.retain(|(cell, _)| cells.binary_search(cell).is_ok());
            !parameter.weights.is_empty()
        });
        if parameters.is_empty() {
            return self.at.data_error("no zone covers a cell of the aquifer");
        }
        Some(parameters)
    }
}

pub(super) fn multiplier(property: Property, model: &Model, spread: f64) -> Parameter {
    Parameter::zone(property.name().to_owned(), property, model.cells_of(property), spread)
}

/// Why a property cannot be fitted in this model.
pub(super) fn obstacle(property: Property, model: &Model) -> Option<&'static str> {
    let timeline = model.timeline.as_ref();
    let replaces_recharge = timeline.is_some_and(|timeline| {
        timeline.series.iter().any(|it| matches!(it.target, Target::RechargeRate(_)))
    });
    let is_steady = timeline.is_none_or(|timeline| timeline.periods.iter().all(|it| it.steady));
    match property {
        Property::Recharge if model.stresses.recharge.is_empty() => {
            Some("there is no `aquifer.recharge` to start from; give one")
        }
        Property::Recharge if replaces_recharge => Some(
            "`time.recharge` replaces the recharge that would be fitted; give that table as a \
             `factor`",
        ),
        Property::SpecificYield if is_steady || model.storage.is_none() => Some(
            "steady heads say nothing of specific yield; give `aquifer.specific_yield` and \
             transient periods",
        ),
        _ if property.is_conductance() && !model.has(property) => {
            Some("the model has no such boundary; add one under `aquifer`, or remove this key")
        }
        _ => None,
    }
}

pub(super) fn usual_spacing(model: &Model) -> f64 {
    let cells = model.aquifer.active_cells().count() as f64;
    (model.area() / USUAL_PILOT_POINTS.min(cells / LEAST_CELLS_FOR_EACH_POINT)).sqrt()
}

impl ZoneSource {
    /// The active cells of each zone. Cells in no zone keep their starting value.
    fn cells_by_zone(&self, model: &Model) -> Option<BTreeMap<String, Vec<Cell>>> {
        let mut zone_of = self.zone_of_each_cell(model)?;
        let mut zones: BTreeMap<String, Vec<Cell>> = BTreeMap::new();
        for cell in model.aquifer.active_cells() {
            if let Some(name) = zone_of[cell].take() {
                zones.entry(name).or_default().push(cell);
            }
        }
        Some(zones)
    }

    fn zone_of_each_cell(&self, model: &Model) -> Option<Vec<Option<String>>> {
        let frame = &model.frame;
        match self {
            Self::Polygons(source) => {
                let (mut table, mut zone_of) = (read_shapes(source)?, vec![None; frame.cells()]);
                let polygons = table.polygons(frame.crs())?;
                for (cells, name) in
                    table.cells_under(&polygons, frame).iter().zip(table.names("zone "))
                {
                    cells.iter().for_each(|&cell| zone_of[cell] = Some(name.clone()));
                }
                Some(zone_of)
            }
            Self::Numbers(field) => {
                let numbers = field.with_gaps(frame, &model.aquifer.active)?.into_iter();
                Some(
                    numbers
                        .map(|number| number.is_finite().then(|| format!("zone {number}")))
                        .collect(),
                )
            }
        }
    }
}
