//! An aquifer from a MODFLOW model, with what the project file adds to it.

use std::path::Path;
use std::sync::Arc;

use calibration::Factors;
use flow::Cell;
use gis::{Crs, Frame};
use modflow::Units;

use super::keys::{AquiferKeys, ModflowKeys, Property};
use super::{anchor, hydraulics};
use crate::error::{ErrorKind, InputError};
use crate::keys::Key;
use crate::model::Model;
use crate::model::new_wells::MOST_STACKED;
use crate::model::timeline::{Imported, Timeline};
use crate::reading::{Reading, read_bytes};
use crate::spatial::field::FieldSource;
use crate::values::text::{counted, decode};
use crate::values::units::{SAME_UNIT, Unit};

const MOST_PROJECTION_BYTES: u64 = 1 << 20;

pub(super) fn read(keys: &AquiferKeys) -> Option<Model> {
    let reading = &keys.at.reading;
    let beside = format!("beside `{}`", keys.modflow.model().key.trim_start_matches("aquifer."));
    keys.own.at.refuse_all(&beside);
    keys.boundaries.at.refuse_all(&beside);
    if keys.modflow.modflow6.is_given {
        keys.modflow.modflow.refuse(&beside);
    }
    keys.each_layer().for_each(|(_, layer)| layer.own.at.refuse_all(&beside));
    let mut imported = open(&keys.modflow)?;
    let layers = imported.aquifer.grid.layers();
    if let Some((_, layer)) = keys.each_layer().find(|(position, _)| *position >= layers) {
        return layer
            .at
            .error(format_args!("the model has only {}; remove it", counted(layers, "layer")));
    }

    // Siting and other steady work use one period's stresses, as their mean over that period.
    let number = &keys.modflow.period;
    let period = number.at_most(number.value, imported.periods.len()).unwrap_or(1) - 1;
    let start: f64 = imported.periods[..period].iter().map(|period| period.length).sum();
    let span = [start, start + imported.periods[period].length];
    let stresses = checked(reading, imported.stresses(period, span))?;

    let length_unit = keys.modflow.length_unit.value.clone();
    let length_unit = length_unit.unwrap_or_else(|| own_length_unit(imported.units.length));
    record_units(&keys.modflow, &length_unit, imported.units.time);
    let mut model = Model::new(frame(keys, &imported)?, imported.aquifer.clone(), length_unit);
    for (name, well) in imported.well_names(period).into_iter().zip(&stresses.wells) {
        let name = name.unwrap_or_else(|| format!("well {}", model.wells.len() + 1));
        model.wells.push((name, model.frame.centre(well.cell)));
    }
    model.stresses = stresses;
    model.storage = imported.storage.take();
    model.start = Some(std::mem::take(&mut imported.start));
    (model.fade, model.top_is_land_surface) = (imported.flow_reduction(), false);
    model.model_top = Some(model_top(&imported));
    if let Some(file) = keys.modflow.anchor.get() {
        reading.add_file(file);
        anchor::apply(
            &keys.modflow.anchor,
            checked(reading, imported.saved_heads(file, period))?,
            &imported,
            imported.periods[period].steady,
            &mut model,
        )?;
    }
    model.land_surface = keys.land_surface.get().and_then(|levels| model.field(levels));
    model.layer_names = keys.layer_names();
    hydraulics::read_conductivity(keys, &mut model);

    let recharge_factors = keys.recharge.get().and_then(|recharge| match recharge {
        Property::Factors(factors) => in_every_layer(factors, &model),
        Property::Values(_) => keys
            .recharge
            .error("a MODFLOW model's recharge can only be scaled; write { factor = 0.8 }"),
    });
    // An anchored model has only the one state that it is anchored to.
    let is_anchored = keys.modflow.anchor.is_given;
    let periods = if is_anchored { vec![anchor::PERIOD] } else { imported.periods.clone() };
    let imported = Imported {
        model: Arc::new(imported),
        recharge_factors,
        conductances: None,
        conductance_factors: Factors::default(),
        period,
        gives_storage: keys
            .scopes()
            .any(|(_, it)| it.specific_yield.is_given || it.specific_storage.is_given),
        gives_start: keys.scopes().any(|(_, it)| it.initial_head.is_given),
        anchored: is_anchored.then(|| Arc::new(model.stresses.clone())),
    };
    imported.scale_recharge(&mut model.stresses);
    model.timeline = Some(Timeline { periods, imported: Some(imported), ..Timeline::default() });
    Some(model)
}

/// Gives lake beds and well screens the conductances that follow from the project's properties.
pub(super) fn reconnect(model: &mut Model) {
    let Some(imported) = model.timeline.as_mut().and_then(|it| it.imported.as_mut()) else {
        return;
    };
    let on_beds = model.conductance_factors.on(calibration::Property::Lakes);
    imported.conductances = imported.model.conductances(&model.aquifer, on_beds);
    imported.conductances.as_ref().inspect(|it| it.apply(&mut model.stresses));
}

/// Factors on recharge, which falls on whichever layer is highest and wet.
fn in_every_layer(source: &FieldSource, model: &Model) -> Option<Vec<f64>> {
    let (factors, aquifer) = (model.field(source)?, &model.aquifer);
    let at_top = |cell: Cell| aquifer.highest_active(cell).map_or(1.0, |highest| factors[highest]);
    match aquifer.active_cells().find(|&cell| factors[cell] != at_top(cell)) {
        Some(cell) => source.at.data_error(format_args!(
            "it differs between layers at {}; give the factors of one layer",
            model.describe(cell)
        )),
        None => Some((0..factors.len()).map(at_top).collect()),
    }
}

fn checked<T>(reading: &Reading, result: Result<T, modflow::Error>) -> Option<T> {
    result.map_or_else(|error| reading.error(InputError::in_modflow_model(&error)), Some)
}

fn open(keys: &ModflowKeys) -> Option<modflow::Model> {
    let (reading, path) = (&keys.at.reading, keys.model().get()?);
    let within = modflow::name_file_in(path);
    if within.is_none() && path.is_dir() {
        return keys.model().error("the folder holds no name file, or several; give the file");
    }
    let path = within.as_ref().unwrap_or(path);
    let units = Units {
        length: keys.length_unit.get().map(Unit::size),
        time: keys.time_unit.get().map(Unit::size),
    };
    let read =
        if keys.anchor.is_given { modflow::Model::read_in_part } else { modflow::Model::read };
    let imported = checked(reading, read(path, units))?;
    imported.warnings.iter().for_each(|warning| reading.warn(warning.clone()));
    if !imported.has_places {
        reading.warn(
            "the DISU grid has no vertices, so maps and rasters show its cells as squares in the order \
             of their numbers; add VERTICES and CELL2D to place them"
                .to_owned(),
        );
    }
    imported.files.iter().for_each(|file| reading.add_file(file));
    warn_of_unit(&keys.length_unit, imported.declared_units.length, "length", "metres");
    warn_of_unit(&keys.time_unit, imported.declared_units.time, "time", "days");
    if !imported.dry_from_the_start.is_empty() && imported.aquifer.rewetting.is_none() {
        reading.warn(format!(
            "{} cell(s) start dry in a model without NEWTON, and stay out of it unless they are given a \
             fixed head, as in MODFLOW",
            imported.dry_from_the_start.len()
        ));
    }
    Some(imported)
}

/// For each cell, the top of the highest one over it that is part of the model.
fn model_top(modflow::Model { aquifer, top, .. }: &modflow::Model) -> Vec<f64> {
    let is_part =
        |&cell: &Cell| aquifer.active[cell] || aquifer.passes_through.get(cell) == Some(&true);
    let highest = |cell: Cell| match aquifer.grid.layers() {
        1 => {
            std::iter::successors(Some(cell), |&cell| aquifer.above(cell)).take(MOST_STACKED).last()
        }
        _ => aquifer.grid.stack(cell).find(is_part),
    };
    if aquifer.grid.is_flat() {
        return top.clone();
    }
    (0..top.len()).map(|cell| top[highest(cell).unwrap_or(cell)]).collect()
}

fn warn_of_unit(given: &Key<Option<Unit>>, declared: Option<f64>, quantity: &str, assumed: &str) {
    let key = &given.key;
    match (given.get(), declared) {
        (None, None) => given.reading.warn(format!(
            "the MODFLOW model declares no {quantity} unit, so it was taken to be in {assumed}; \
             give `{key}`"
        )),
        (Some(unit), Some(declared)) if (unit.size() / declared - 1.0).abs() > SAME_UNIT => {
            given.reading.warn(format!(
                "`{key}` differs from the unit that the MODFLOW model declares, and takes its place"
            ));
        }
        _ => {}
    }
}

/// The one of MODFLOW's units of length that has this size.
fn own_length_unit(metres: f64) -> Unit {
    let mut units = ["m", "ft", "cm"].into_iter().filter_map(Unit::parse);
    units.find(|unit| unit.size() == metres).unwrap_or_else(|| Unit::length("m", metres))
}

/// Records the units that the model's own values are in.
fn record_units(keys: &ModflowKeys, length: &Unit, seconds: f64) {
    let is_own = |time: &&str| Unit::parse(time).is_some_and(|time| time.size() == seconds);
    let time = ["s", "min", "h", "yr"].into_iter().find(is_own).unwrap_or("d");
    let rates = ["", "2", "3"].map(|power| format!("{length}{power}/{time}"));
    for unit in rates.iter().chain([&format!("1/{length}")]).filter_map(|unit| Unit::parse(unit)) {
        keys.model().is_written_in(&unit);
    }
    keys.model().is_written_in(length);
}

fn frame(keys: &AquiferKeys, imported: &modflow::Model) -> Option<Frame> {
    let (reading, projection) = (&keys.at.reading, imported.grid_file.with_extension("prj"));
    let named = imported.crs.as_deref().and_then(|name| Crs::parse(name).ok());
    let crs = match keys.crs.unless_wrong()? {
        Some(crs) => Some(crs.clone()),
        None if projection.is_file() => Some(read_projection(reading, &projection)?),
        None if named.is_some() => named,
        None => {
            reading.warn(
                "the MODFLOW model has no coordinate system, so its results have none; give \
                 `aquifer.crs` in a project file"
                    .to_owned(),
            );
            None
        }
    };
    let Some(unit) = crs.as_ref().map_or(Some(imported.units.length), Crs::metres_per_unit) else {
        return keys.crs.error(
            "a MODFLOW grid cannot be in degrees; give the projected system that XORIGIN and \
             YORIGIN are in",
        );
    };
    let (grid, placement) = (&imported.aquifer.grid, imported.placement);
    let frame = Frame::of_plan(grid.plan().clone(), unit, crs);
    let frame = frame.placed(imported.origin, placement.lower_left, placement.rotation);
    let middle = frame.to_map(frame.size().map(|size| 0.5 * size));
    if let Some(crs) = frame.crs().filter(|crs| !crs.is_true_to_scale(middle)) {
        reading.warn(format!(
            "{} is not true to scale where the MODFLOW model lies, so on a map the model and its wells \
             cover the wrong extent of ground; give a local system such as UTM, with XORIGIN and \
             YORIGIN in it",
            crs.name()
        ));
    }
    Some(frame)
}

fn read_projection(reading: &Reading, path: &Path) -> Option<Crs> {
    reading.add_file(path);
    let crs = read_bytes(path, MOST_PROJECTION_BYTES).and_then(|bytes| {
        Crs::parse(&decode(&bytes, None).text).map_err(|error| error.to_string())
    });
    crs.map_or_else(
        |error| reading.error(InputError::in_file(ErrorKind::InvalidData, path, &error)),
        Some,
    )
}
