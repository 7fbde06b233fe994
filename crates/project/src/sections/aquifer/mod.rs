//! The `[aquifer]` section: a flow model on the map.

mod anchor;
mod boundaries;
mod boundary_keys;
mod conductance_factors;
mod extent;
mod fixed_heads;
mod geometry;
mod head_dependent;
mod hydraulics;
mod imported;
mod keys;
mod lakes;
mod layering;
mod layers;
mod levels;
mod placed;
mod plausibility;
mod rivers;
mod strata;

use flow::Drain;

pub(crate) use keys::{AquiferKeys, CONDUCTIVITY, ELEVATION};
pub(crate) use lakes::warn_of_uncounted_lakes;
pub(crate) use rivers::STAGE;

use crate::model::Model;

/// Gives a model as soon as its grid is known, even if parts of it are wrong, so that the rest of
/// the project can be checked against it.
pub(crate) fn read(keys: &AquiferKeys) -> Option<Model> {
    let mut model =
        if keys.modflow.model().is_given { imported::read(keys)? } else { from_fields(keys)? };
    hydraulics::read_storage(keys, &mut model);
    if let Some(factors) = keys.conductance_factors.get() {
        conductance_factors::apply(factors, &mut model);
    }
    imported::reconnect(&mut model);
    hydraulics::read_start(keys, &mut model);
    plausibility::check_fields(keys, &model);
    Some(model)
}

fn from_fields(keys: &AquiferKeys) -> Option<Model> {
    keys.modflow.at.refuse_all("without `modflow`");
    let mut model = if keys.layers.is_given {
        strata::read(keys, keys.layers.get()?)?
    } else {
        keys.hydraulics.conductivity.require();
        geometry::read(keys)?
    };
    model.layer_names = keys.layer_names();
    model.aquifer.weighting = keys.own.conductance.value;
    model.aquifer.convertible.fill(!keys.own.confined.value);
    let layers = model.aquifer.convertible.chunks_mut(model.frame.cells());
    for (convertible, (_, layer)) in layers.zip(keys.each_layer()) {
        layer.own.confined.value.inspect(|confined| convertible.fill(!confined));
    }
    hydraulics::read_conductivity(keys, &mut model);
    if model.aquifer.grid.is_flat() {
        keys.own.sharing_conductivity.refuse("in a single layer");
    }
    model.sharing_conductivity = keys.own.sharing_conductivity.get().and_then(|it| model.field(it));
    model.land_surface = keys.land_surface.get().and_then(|levels| model.field(levels));
    if let Some(recharge) = keys.recharge.get().and_then(|it| model.field(it.values()?)) {
        model.stresses.recharge = model.at_the_top(recharge);
    }
    if let Some(leakance) = keys.own.seepage.get().and_then(|leakance| model.field(leakance)) {
        let drain = |cell| Drain {
            cell,
            level: model.land_surface()[cell],
            conductance: leakance[cell] * model.aquifer.grid.area(cell),
        };
        model.stresses.seepage = model.top_cells().map(drain).collect();
    }
    boundaries::read(&keys.boundaries, &mut model);
    Some(model)
}
