//! The parameters of one property: a multiplier, zones or pilot points.

use calibration::{Parameter, Property};
use flow::Cell;

use super::MOST_PARAMETERS;
use super::zones::{ZoneSource, Zones};
use crate::keys::{
    Choice, Entry, Flag, Key, KeyType, Keys, List, Number, Quantity, Shape, Whole, section,
};
use crate::model::Model;
use crate::model::timeline::Target;
use crate::reading::{Location, all};
use crate::values::range::Range::Positive;
use crate::values::units::LENGTH;

/// With no spacing given, pilot points are spread so that about so many lie on the aquifer, but
/// each has at least so many cells.
const USUAL_PILOT_POINTS: f64 = 150.0;
const LEAST_CELLS_FOR_EACH_POINT: f64 = 4.0;
const LEAST_POINTS_IN_LAYER: f64 = 4.0;

section! {
    /// The parameters of one property: at pilot points, by zones, or else one multiplier.
    struct ParameterKeys {
        /// The spacing of the pilot points, or "auto".
        pilot_points: Spacing,
        /// The zones: polygons by their names, or a raster by its values.
        zones: Zones,
        /// The factor by which the starting value may be out. By default 2 for anisotropy,
        /// recharge and specific yield, and 10 for the others.
        spread: Number(Positive),
        /// The layers in which it is fitted, from 1 at the top. By default, all.
        layers: List<Whole>(Whole(1..=u32::MAX as usize)),
        /// Whether each layer has parameters of its own. By default it has, except for recharge and
        /// the boundaries.
        by_layer: Flag,
    }
}

/// How a property varies from place to place in a fit.
pub(crate) struct Parameterisation {
    at: Location,
    form: Form,
    spread: Option<f64>,
    layers: Option<Key<Option<Vec<usize>>>>,
    by_layer: Option<bool>,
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
            return Some(Parameterisation { at, form, spread: None, layers: None, by_layer: None });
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
        let (spread, by_layer) = (keys.spread.value, keys.by_layer.value);
        Some(Parameterisation { at, form, spread, layers: Some(keys.layers), by_layer })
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

impl Parameterisation {
    pub(super) fn parameters(&self, property: Property, model: &Model) -> Option<Vec<Parameter>> {
        if let Some(obstacle) = obstacle(property, model) {
            return self.at.error(obstacle);
        }
        let has_layers = self.layers.as_ref().is_some_and(|key| key.is_given);
        if property == Property::Recharge && (has_layers || self.by_layer == Some(true)) {
            return self
                .at
                .error("recharge falls on the highest wet layer; remove `layers` and `by_layer`");
        }
        let (name, spread) = (property.name(), self.spread.unwrap_or(property.usual_spread()));
        let mut parameters = match &self.form {
            Form::Multiplier => vec![multiplier(property, model, spread)],
            Form::PilotPoints(_) if !model.has_places() => {
                return self.at.error(
                    "pilot points need the grid's vertices; add them, or give `zones` by `cells`",
                );
            }
            Form::PilotPoints(spacing) => {
                let by_layer = self.by_layer.unwrap_or(is_usually_by_layer(property));
                let spacing = spacing.unwrap_or_else(|| usual_spacing(model, by_layer));
                if model.area() / (spacing * spacing) > MOST_PARAMETERS as f64 {
                    return self.at.error(format_args!(
                        "gives over {MOST_PARAMETERS} pilot points; widen the spacing"
                    ));
                }
                Parameter::pilot_points(property, &model.aquifer, spacing, spread)
            }
            Form::Zones(source) => (source.cells_by_zone(property, model)?.into_iter())
                .map(|(zone, cells)| {
                    Parameter::zone(format!("{name} {zone}"), property, cells, spread)
                })
                .collect(),
        };
        let (grid, mut cells) = (&model.aquifer.grid, model.cells_of(property));
        if let Some(key) = self.layers.as_ref().filter(|key| key.is_given) {
            let layers = all(key.get()?.iter().map(|&layer| key.at_most(layer, grid.layers())))?;
            cells.retain(|&cell| layers.contains(&(grid.layer(cell) + 1)));
            if cells.is_empty() {
                return key.error("no cell of these layers has the property; list others");
            }
        }
        parameters.retain_mut(|parameter| {
            parameter.weights.retain(|(cell, _)| cells.binary_search(cell).is_ok());
            !parameter.weights.is_empty()
        });
        if parameters.is_empty() {
            return self.at.data_error("no zone covers a cell of the aquifer");
        }
        Some(split(parameters, self.by_layer, model))
    }
}

fn is_usually_by_layer(property: Property) -> bool {
    !(property.is_conductance() || property == Property::Recharge)
}

/// Gives each layer parameters of its own, if they are `by_layer` or else usually are.
pub(super) fn split(
    parameters: Vec<Parameter>,
    by_layer: Option<bool>,
    model: &Model,
) -> Vec<Parameter> {
    let grid = &model.aquifer.grid;
    let parts = |whole: Parameter| {
        if grid.layers() == 1 || !by_layer.unwrap_or(is_usually_by_layer(whole.property)) {
            return vec![whole];
        }
        // No factor gives a confined layer a specific yield.
        let drains = |cell: Cell| {
            model
                .storage
                .as_ref()
                .is_some_and(|it| it.convertible[cell] && it.specific_yield[cell] > 0.0)
        };
        let mut parts = whole.by_layer(grid);
        parts.retain(|it| {
            it.property != Property::SpecificYield || it.weights.iter().any(|it| drains(it.0))
        });
        parts
    };
    parameters.into_iter().flat_map(parts).collect()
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
        Property::SpecificStorage if is_steady || model.storage.is_none() => Some(
            "steady heads say nothing of specific storage; give `aquifer.specific_storage` and \
             transient periods",
        ),
        Property::VerticalConductivity if model.aquifer.grid.is_flat() => {
            Some("no water flows vertically in a single layer; remove this key")
        }
        _ if property.is_conductance() && !model.has(property) => {
            Some("the model has no such boundary; add one under `aquifer`, or remove this key")
        }
        _ => None,
    }
}

/// Layers that have points of their own share the usual number.
pub(super) fn usual_spacing(model: &Model, by_layer: bool) -> f64 {
    let layers = if by_layer { model.aquifer.grid.layers() } else { 1 };
    let points = (USUAL_PILOT_POINTS / layers as f64).max(LEAST_POINTS_IN_LAYER);
    let cells = model.top_cells().count() as f64;
    (model.area() / points.min(cells / LEAST_CELLS_FOR_EACH_POINT)).sqrt()
}
