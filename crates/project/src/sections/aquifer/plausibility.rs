//! Warnings of values that can be solved for, but are more likely a wrong unit, sign or datum.

use flow::{Aquifer, Cell};

use super::keys::{AquiferKeys, HydraulicKeys};
use super::levels::{is_far_above_land, length};
use crate::keys::KeyState;
use crate::model::Model;
use crate::spatial::usual::Usual;
use crate::values::text::{counted, figure};
use crate::values::units::DAY;

const CONDUCTIVITY: Usual = Usual { what: "the conductivity", range: [0.01, 5000.0], unit: "m/d" };
const ANISOTROPY: Usual = Usual { what: "the anisotropy in plan", range: [0.02, 50.0], unit: "" };
const VERTICAL_RATIO: Usual =
    Usual { what: "vertical over horizontal conductivity", range: [1e-6, 2.0], unit: "" };
const RECHARGE: Usual = Usual { what: "the recharge", range: [0.1, 4000.0], unit: "mm/yr" };
const THICKNESS: Usual = Usual { what: "the thickness", range: [1.0, 1000.0], unit: "m" };
const COVER: Usual =
    Usual { what: "its distance from the aquifer's top", range: [0.0, 500.0], unit: "m" };
const SPECIFIC_YIELD: Usual = Usual { what: "the specific yield", range: [0.001, 0.5], unit: "" };
const SPECIFIC_STORAGE: Usual =
    Usual { what: "the specific storage", range: [1e-8, 0.01], unit: "1/m" };

/// A rate over the transmissivity is about the drawdown that it needs. No well has more metres.
const GREATEST_DRAWDOWN: f64 = 1000.0;
/// No fault changes the thickness by more metres from one cell to the next.
const GREATEST_STEP: f64 = 500.0;

/// Only what the project gives is judged, and not a MODFLOW model's own values.
pub(super) fn check_fields(keys: &AquiferKeys, model: &Model) {
    let (aquifer, recharge) = (&model.aquifer, &model.stresses.recharge);
    let highest = |cell| aquifer.highest_active(cell).unwrap_or(cell);
    let check = |usual: Usual, key: &KeyState, value: &dyn Fn(Cell) -> f64| {
        if key.is_given {
            usual.check(key, model, value);
        }
    };
    check(CONDUCTIVITY, first(keys, |it| &it.conductivity), &|cell| aquifer.conductivity[cell]);
    check(ANISOTROPY, first(keys, |it| &it.anisotropy), &|cell| aquifer.anisotropy[cell]);
    let ratio = |cell| aquifer.vertical_conductivity(cell) / aquifer.conductivity[cell];
    check(VERTICAL_RATIO, first(keys, |it| &it.vertical_ratio), &ratio);
    check(VERTICAL_RATIO, first(keys, |it| &it.vertical_conductivity), &ratio);
    check(THICKNESS, &keys.own.top, &|cell| aquifer.top[cell] - aquifer.bottom[cell]);
    check(COVER, &keys.land_surface, &|cell| {
        model.land_surface()[cell] - aquifer.top[highest(cell)]
    });
    if let Some(storage) = &model.storage {
        check(SPECIFIC_YIELD, first(keys, |it| &it.specific_yield), &|cell| {
            storage.specific_yield[cell]
        });
        check(SPECIFIC_STORAGE, first(keys, |it| &it.specific_storage), &|cell| {
            storage.specific_storage[cell]
        });
    }
    if model.imported().is_none() && !recharge.is_empty() {
        check(RECHARGE, &keys.recharge, &|cell| recharge[highest(cell)]);
        if aquifer.active_cells().all(|cell| recharge[cell] <= 0.0)
            && aquifer.active_cells().any(|cell| recharge[cell] < 0.0)
        {
            keys.recharge.warn("it is nowhere positive, and so takes water out; check its sign");
        }
    }
    check_surfaces(keys, model);
    if model.imported().is_none() {
        warn_of_spikes(keys, model);
    }
}

/// A key where it is first given: for the whole aquifer, or for a layer.
fn first(keys: &AquiferKeys, key: fn(&HydraulicKeys) -> &KeyState) -> &KeyState {
    keys.scopes()
        .map(|(_, keys)| key(keys))
        .find(|key| key.is_given)
        .unwrap_or(key(&keys.hydraulics))
}

/// Resampling smears an undeclared marker into numbers that no longer look like one.
fn warn_of_spikes(keys: &AquiferKeys, model: &Model) {
    let aquifer @ Aquifer { grid, top, bottom, .. } = &model.aquifer;
    let thickness = |cell: Cell| top[cell] - bottom[cell];
    let is_spike = |&cell: &Cell| {
        let step = GREATEST_STEP.max(grid.area(cell).sqrt());
        grid.neighbours(cell)
            .any(|it| aquifer.contains(it) && thickness(cell) - thickness(it) > step)
    };
    let mut spikes = aquifer.active_cells().filter(is_spike);
    let Some(first) = spikes.next() else { return };
    keys.at.warn(format_args!(
        "it is over {GREATEST_STEP} m thicker than the next cell in {}, the first at {}, from {} \
         to {}; see that no marker for missing data was resampled into the top or the bottom",
        counted(1 + spikes.count(), "cell"),
        model.describe(first),
        length(model, bottom[first]),
        length(model, top[first])
    ));
}

fn check_surfaces(keys: &AquiferKeys, model: &Model) {
    let (aquifer, land) = (&model.aquifer, model.land_surface());
    let mut sunken = model.top_cells().filter(|&cell| land[cell] < aquifer.bottom[cell]);
    if let Some(first) = sunken.next().filter(|_| keys.land_surface.is_given) {
        keys.land_surface.warn(format_args!(
            "it is under the aquifer's bottom in {}, the first at {}: {} against {}; check its \
             unit and datum",
            counted(1 + sunken.count(), "cell"),
            model.describe(first),
            length(model, land[first]),
            length(model, aquifer.bottom[first])
        ));
    }
    let initial_head = first(keys, |it| &it.initial_head);
    let Some(heads) = model.start.as_ref().filter(|_| initial_head.is_given) else { return };
    if model.holds_in_most_cells(|cell| heads[cell] < model.base_under(cell)) {
        initial_head.warn(
            "it is under the aquifer's bottom in most cells; check its unit and datum, and that it \
             is not a depth",
        );
    } else if model.holds_in_most_cells(|cell| is_far_above_land(model, cell, heads[cell])) {
        initial_head
            .warn("it is far above the land surface in most cells; check its unit and datum");
    }
}

/// A warning if some rates, each in its cell, are more than the aquifer can carry.
pub(super) fn doubt_of_rates(model: &Model, rates: &[(Cell, f64)]) -> Option<String> {
    let is_vast =
        |&&(cell, rate): &&(Cell, f64)| rate.abs() > GREATEST_DRAWDOWN * model.transmissivity(cell);
    let mut vast = rates.iter().filter(is_vast);
    let &(cell, rate) = vast.next()?;
    Some(format!(
        "the aquifer cannot carry {} of its rates, the first {} m3/d at {}, where the \
         transmissivity is {} m2/d; check the units of both",
        1 + vast.count(),
        figure(rate * DAY),
        model.describe(cell),
        figure(model.transmissivity(cell) * DAY)
    ))
}
