//! Conductivity, storage and starting heads: those of the whole aquifer, and of each layer.

use flow::Storage;

use super::keys::{AquiferKeys, HydraulicKeys, NOTHING_TO_SCALE, Property};
use crate::keys::{Key, KeyState};
use crate::model::Model;
use crate::spatial::field::FieldSource;
use crate::values::text::listed;

/// What one key says of a property.
struct Given<'a> {
    /// From 0. With none, it is for the whole aquifer.
    layer: Option<usize>,
    source: &'a FieldSource,
    is_factor: bool,
    /// Whether its values are shares of the conductivity.
    is_ratio: bool,
}

impl<'a> Given<'a> {
    fn new(layer: Option<usize>, property: &'a Property) -> Self {
        let (source, is_factor) = match property {
            Property::Values(source) => (source, false),
            Property::Factors(source) => (source, true),
        };
        Self { layer, source, is_factor, is_ratio: false }
    }

    fn all(
        keys: &'a AquiferKeys,
        key: fn(&HydraulicKeys) -> &Key<Option<Property>>,
    ) -> Vec<Given<'a>> {
        keys.scopes().filter_map(|(layer, keys)| Some(Self::new(layer, key(keys).get()?))).collect()
    }
}

/// The `values` with what is `given`: a layer's values in place of the aquifer's, and then every
/// factor. A field that cannot be read changes nothing.
fn changed(mut values: Vec<f64>, mut given: Vec<Given<'_>>, model: &Model) -> Vec<f64> {
    let grid = &model.aquifer.grid;
    given.sort_by_key(|given| given.is_factor);
    let own = given.iter().filter(|given| !given.is_factor && given.layer.is_some());
    let is_overridden = own.count() >= grid.layers();
    for Given { layer, source, is_factor, is_ratio } in given {
        if is_overridden && layer.is_none() && !is_factor {
            source.at.warn("it has no effect, since every layer gives its own; change theirs");
            continue;
        }
        let field = layer.map_or_else(|| model.field(source), |it| model.field_in(source, it));
        let first = layer.unwrap_or(0) * grid.cells_in_layer();
        for (value, cell) in field.into_iter().flatten().zip(first..) {
            values[cell] = match (is_factor, is_ratio) {
                (true, _) => value * values[cell],
                (false, true) => value * model.aquifer.conductivity[cell],
                (false, false) => value,
            };
        }
    }
    values
}

/// The layers for which neither they nor the aquifer give values.
fn lacking(
    keys: &AquiferKeys,
    model: &Model,
    gives: impl Fn(&HydraulicKeys) -> bool,
) -> Vec<usize> {
    let is_given =
        |layer| keys.scopes().any(|(own, it)| own.unwrap_or(layer) == layer && gives(it));
    (0..model.aquifer.grid.layers()).filter(|&layer| !is_given(layer)).collect()
}

fn has_values(key: &Key<Option<Property>>) -> bool {
    key.is_given && !matches!(key.get(), Some(Property::Factors(_)))
}

fn numbers(layers: &[usize]) -> String {
    let word = if layers.len() > 1 { "layers" } else { "layer" };
    format!("{word} {}", listed(layers.iter().map(|layer| (layer + 1).to_string())))
}

/// Asks for a `key` in each of some layers.
fn require_in(keys: &AquiferKeys, layers: &[usize], key: fn(&HydraulicKeys) -> &KeyState) {
    for (_, own) in keys.each_layer().filter(|(position, _)| layers.contains(position)) {
        key(&own.hydraulics).missing("it here, or for all layers under `[aquifer]`");
    }
}

/// What the project gives takes the place of what a MODFLOW model has.
pub(super) fn read_conductivity(keys: &AquiferKeys, model: &mut Model) {
    let is_own = !keys.modflow.model().is_given;
    if is_own && keys.layers.is_given {
        let layers = lacking(keys, model, |keys| has_values(&keys.conductivity));
        require_in(keys, &layers, |keys| &keys.conductivity);
    } else if is_own {
        keys.hydraulics.conductivity.get().map(Property::values);
    }
    let given = Given::all(keys, |keys| &keys.conductivity);
    model.aquifer.conductivity = changed(model.aquifer.conductivity.clone(), given, model);
    let given = keys.scopes().filter(|(_, keys)| keys.anisotropy.is_given);
    let given = given.map(|(layer, keys)| Given::new(layer, &keys.anisotropy.value)).collect();
    model.aquifer.anisotropy = changed(model.aquifer.anisotropy.clone(), given, model);
    read_vertical(keys, model, is_own);
}

fn read_vertical(keys: &AquiferKeys, model: &mut Model, is_own: bool) {
    let (aquifer, mut given) = (&model.aquifer, Vec::new());
    for (layer, HydraulicKeys { vertical_conductivity, vertical_ratio, .. }) in keys.scopes() {
        if aquifer.grid.is_flat() {
            crate::keys::refuse(&[vertical_conductivity, vertical_ratio], "in a single layer");
        } else if has_values(vertical_conductivity) && has_values(vertical_ratio) {
            vertical_ratio.error::<()>("give either this or `vertical_conductivity`, not both");
        } else {
            let ratio = vertical_ratio.get().map(|ratio| Given::new(layer, ratio));
            given.extend(ratio.map(|ratio| Given { is_ratio: true, ..ratio }));
            given.extend(vertical_conductivity.get().map(|values| Given::new(layer, values)));
        }
    }
    let gives = |it: &HydraulicKeys| {
        has_values(&it.vertical_conductivity) || has_values(&it.vertical_ratio)
    };
    let isotropic = lacking(keys, model, gives);
    if is_own && !aquifer.grid.is_flat() && !isotropic.is_empty() {
        keys.layers.warn(format_args!(
            "the vertical conductivity of {} was taken to equal the horizontal, as MODFLOW does, \
             though it is usually far less; give `vertical_ratio` or `vertical_conductivity`",
            numbers(&isotropic)
        ));
    }
    if !given.is_empty() {
        let own = (0..aquifer.grid.cells()).map(|cell| aquifer.vertical_conductivity(cell));
        let vertical = changed(own.collect(), given, model).into_iter();
        model.aquifer.vertical_anisotropy =
            vertical.zip(&aquifer.conductivity).map(|(vertical, along)| vertical / along).collect();
    }
}

pub(super) fn read_storage(keys: &AquiferKeys, model: &mut Model) {
    let (aquifer, has_own) = (&model.aquifer, model.storage.is_some());
    let is_confined = |layer: Option<usize>| {
        let is_in = |&cell: &usize| layer.is_none_or(|layer| aquifer.grid.layer(cell) == layer);
        !(0..aquifer.grid.cells()).filter(is_in).any(|cell| aquifer.convertible[cell])
    };
    for (_, keys) in keys.scopes().filter(|&(layer, _)| !has_own && is_confined(layer)) {
        keys.specific_yield.refuse("in a confined aquifer, which takes `specific_storage`");
    }
    let elastic = Given::all(keys, |keys| &keys.specific_storage);
    let drainable = Given::all(keys, |keys| &keys.specific_yield);
    if elastic.is_empty() && drainable.is_empty() {
        return;
    }
    for given in [&elastic, &drainable].into_iter().filter(|_| !has_own) {
        let has_base = |factor: &&Given<'_>| {
            let overlaps = |it: &Given<'_>| it.layer.zip(factor.layer).is_none_or(|(a, b)| a == b);
            given.iter().any(|it| !it.is_factor && overlaps(it))
        };
        if let Some(factor) = given.iter().find(|it| !has_base(it)) {
            factor.source.at.error::<()>(NOTHING_TO_SCALE);
        }
    }
    if !has_own && aquifer.grid.layers() > 1 {
        let mut rigid = lacking(keys, model, |keys| keys.specific_storage.is_given);
        rigid.retain(|&layer| layer > 0 || is_confined(Some(0)));
        let mut undrained = lacking(keys, model, |keys| keys.specific_yield.is_given);
        undrained.retain(|&layer| layer == 0 && !is_confined(Some(0)));
        for (layers, key) in [(rigid, "specific_storage"), (undrained, "specific_yield")] {
            if !layers.is_empty() {
                let layers = numbers(&layers);
                keys.at
                    .warn(format_args!("no `{key}` is given for {layers}, so it is 0; give one"));
            }
        }
    }
    let last = drainable.last().map(|given| given.source);
    let mut storage = model.storage.clone().unwrap_or_else(|| Storage::uniform(aquifer, 0.0, 0.0));
    storage.specific_storage = changed(storage.specific_storage, elastic, model);
    storage.specific_yield = changed(storage.specific_yield, drainable, model);
    let is_over = |&cell: &usize| storage.convertible[cell] && storage.specific_yield[cell] > 1.0;
    if let Some((source, cell)) = last.zip(aquifer.active_cells().find(is_over)) {
        let place = model.describe(cell);
        source.at.error::<()>(format_args!("the specific yield is over 1 at {place}; lower it"));
    }
    model.storage = Some(storage);
}

pub(super) fn read_start(keys: &AquiferKeys, model: &mut Model) {
    let given = keys.scopes().filter_map(|(layer, keys)| {
        Some(Given { layer, source: keys.initial_head.get()?, is_factor: false, is_ratio: false })
    });
    let given: Vec<Given<'_>> = given.collect();
    if given.is_empty() {
        return;
    } else if model.start.is_none() {
        let layers = lacking(keys, model, |keys| keys.initial_head.is_given);
        require_in(keys, &layers, |keys| &keys.initial_head);
    }
    let own = model.start.clone().unwrap_or_else(|| model.aquifer.top.clone());
    model.start = Some(changed(own, given, model));
}
