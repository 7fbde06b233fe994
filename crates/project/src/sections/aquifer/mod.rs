//! The `[aquifer]` section: a flow model on the map.

mod anchor;
mod boundaries;
mod boundary_keys;
mod conductance_factors;
mod extent;
mod fixed_heads;
mod geometry;
mod head_dependent;
mod imported;
mod keys;
mod lakes;
mod levels;
mod placed;
mod plausibility;
mod rivers;

use flow::{Drain, Storage};

pub(crate) use keys::{AquiferKeys, CONDUCTIVITY, ELEVATION};
pub(crate) use lakes::warn_of_uncounted_lakes;
pub(crate) use rivers::STAGE;

use self::keys::Property;
use crate::model::Model;

/// Gives a model as soon as its grid is known, even if parts of it are wrong, so that the rest of
/// the project can be checked against it.
pub(crate) fn read(keys: &AquiferKeys) -> Option<Model> {
    let mut model =
        if keys.modflow.model().is_given { imported::read(keys)? } else { from_fields(keys)? };
    read_storage(keys, &mut model);
    if let Some(factors) = keys.conductance_factors.get() {
        conductance_factors::apply(factors, &mut model);
    }
    if let Some(start) = keys.initial_head.get().and_then(|heads| model.field(heads)) {
        model.start = Some(start);
    }
    plausibility::check_fields(keys, &model);
    Some(model)
}

fn from_fields(keys: &AquiferKeys) -> Option<Model> {
    keys.modflow.at.refuse_all("without `modflow`");
    let conductivity = keys.conductivity.require();
    let mut model = geometry::read(keys)?;
    if let Some(conductivity) = values(conductivity, &model) {
        model.aquifer.conductivity = conductivity;
    }
    if let Some(anisotropy) = values(Some(&keys.anisotropy.value), &model) {
        model.aquifer.anisotropy = anisotropy;
    }
    model.aquifer.weighting = keys.own.conductance.value;
    model.aquifer.convertible.fill(!keys.own.confined.value);
    model.land_surface = keys.land_surface.get().and_then(|levels| model.field(levels));
    model.stresses.recharge = values(keys.recharge.get(), &model).unwrap_or_default();
    if let Some(leakance) = keys.own.seepage.get().and_then(|leakance| model.field(leakance)) {
        let drain = |cell| Drain {
            cell,
            level: model.land_surface()[cell],
            conductance: leakance[cell] * model.aquifer.grid.area(cell),
        };
        model.stresses.seepage = model.aquifer.active_cells().map(drain).collect();
    }
    boundaries::read(&keys.boundaries, &mut model);
    Some(model)
}

fn values(property: Option<&Property>, model: &Model) -> Option<Vec<f64>> {
    model.field(property?.values()?)
}

/// What the project gives takes the place of what a MODFLOW model has.
fn read_storage(keys: &AquiferKeys, model: &mut Model) {
    let elastic = keys.specific_storage.get().and_then(|field| model.field(field));
    let drainable = keys.specific_yield.get().and_then(|field| model.field(field));
    if !model.aquifer.convertible.contains(&true) && model.storage.is_none() {
        keys.specific_yield.refuse("in a confined aquifer, which takes `specific_storage`");
    }
    if elastic.is_none() && drainable.is_none() {
        return;
    }
    let storage = model.storage.get_or_insert_with(|| Storage::uniform(&model.aquifer, 0.0, 0.0));
    if let Some(elastic) = elastic {
        storage.specific_storage = elastic;
    }
    if let Some(drainable) = drainable {
        storage.specific_yield = drainable;
    }
}
