//! The `[uncertainty]` section: an ensemble of aquifers to site and compare on.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use calibration::{Ensemble, Posterior};
use flow::{Aquifer, Stresses};
use serde_json::Value;

use super::aquifer::CONDUCTIVITY;
use crate::keys::{FilePath, Key, List, Number, Quantity, Whole, refuse, section};
use crate::model::Model;
use crate::reading::{Input, all, read_bytes};
use crate::spatial::field::{Field, FieldSource};
use crate::values::range::Range::{Fraction, NotNegative, Positive};
use crate::values::units::LENGTH;

/// A search holds a factor for each realisation. The cells of them all stay under the first
/// figure by default (about 1 GB), and under the second always.
const USUAL_CELLS: usize = 1_600_000;
const MOST_CELLS: usize = 12_000_000;
const USUAL_REALISATIONS: RangeInclusive<usize> = 50..=200;
/// One in so many of the given rasters is kept for checking, by default.
const RASTERS_FOR_EACH_CHECK: usize = 3;
/// Validation realisations are numbered from here, so that none is one that a search saw.
const FIRST_VALIDATION: usize = 1 << 30;
/// A deviation of the logarithm this large is likely to have been meant as something else.
const UNBELIEVABLE_DEVIATION: f64 = 5.0;
const MOST_POSTERIOR_BYTES: u64 = 1 << 30;

section! {
    /// An ensemble of aquifers, from `log_deviation`, `rasters` or `calibration`.
    struct UncertaintyKeys {
        /// The standard deviation of the natural logarithm of conductivity, for synthetic
        /// log-normal fields around the project's.
        log_deviation: Number(NotNegative),
        /// The correlation length of the synthetic fields.
        correlation_length: Quantity(LENGTH, Positive),
        /// A list of fields of conductivity, which take the place of `aquifer.conductivity`.
        rasters: List<Field>(Field(CONDUCTIVITY)),
        /// The correlation between the synthetic fields of a layer and the next. With 1, all have the
        /// same field.
        layer_correlation: Number(Fraction) = 1,
        /// The layers whose conductivity the synthetic fields or the `rasters` change, from 1 at the
        /// top. By default, all.
        layers: List<Whole>(Whole(1..=u32::MAX as usize)),
        /// The path of the posterior.json that `calibrate` wrote beside this project.
        calibration: FilePath,
        /// The share of realisations in which every rule must hold.
        reliability: Number(Fraction) = 0.9,
        /// The number of realisations that a search sees. By default 50 to 200, fewer on a larger
        /// grid, or the `rasters` that are not kept for checking.
        realisations: Whole(1..=10_000),
        /// The number of other realisations that a layout is checked on. With `rasters` the default
        /// is a third of them.
        checks: Whole(1..=1_000_000) = 500,
    }
}

/// An ensemble, split into the realisations that a search sees and those that check it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Uncertainty {
    /// The share of realisations in which the rules must hold.
    pub reliability: f64,
    /// How many a search sees.
    pub realisations: usize,
    /// How many others a layout is checked on.
    pub checks: usize,
    ensemble: Ensemble,
    /// The layers that keep the model's conductivity, from 0.
    certain_layers: Vec<usize>,
}

impl Uncertainty {
    /// One of the realisations that a search sees.
    pub fn training_realisation(
        &self,
        model: &Model,
        seed: u64,
        index: usize,
    ) -> (Aquifer, Stresses) {
        let (mut aquifer, stresses) =
            self.ensemble.realise(&model.aquifer, &model.stresses, seed, index);
        let count = aquifer.grid.cells_in_layer();
        for cells in self.certain_layers.iter().map(|layer| layer * count..(layer + 1) * count) {
            aquifer.conductivity[cells.clone()].copy_from_slice(&model.aquifer.conductivity[cells]);
        }
        (aquifer, stresses)
    }

    /// One of those that it does not.
    pub fn validation_realisation(
        &self,
        model: &Model,
        seed: u64,
        index: usize,
    ) -> (Aquifer, Stresses) {
        let first = if let Ensemble::Fields(fields) = &self.ensemble {
            fields.len() - self.checks
        } else {
            FIRST_VALIDATION
        };
        self.training_realisation(model, seed, first + index)
    }

    /// The given rasters, which take the place of `aquifer.conductivity`.
    pub(crate) fn rasters_mut(&mut self) -> Option<&mut [Vec<f64>]> {
        if let Ensemble::Fields(fields) = &mut self.ensemble { Some(fields) } else { None }
    }

    /// Where the realisations come from, in words.
    pub fn source(&self) -> String {
        match &self.ensemble {
            Ensemble::Fields(_) => "the given rasters of conductivity".to_owned(),
            Ensemble::LogNormalByLayer { deviation, correlation_length, .. } => {
                format!(
                    "synthetic log-normal fields of conductivity, with a standard deviation of \
                     {deviation} in its natural logarithm and a correlation length of \
                     {correlation_length:.0} m"
                )
            }
            Ensemble::Calibrated(posterior)
                if posterior
                    .parameters()
                    .all(|(parameter, ..)| parameter.pilot_point.is_none()) =>
            {
                "the calibration's estimate of what the observations leave open in its multipliers \
                 or zones, with no variation within them"
                    .to_owned()
            }
            _ => "the calibration's estimate of what the observations leave open".to_owned(),
        }
    }
}

pub(super) fn read(keys: &UncertaintyKeys, model: &Model) -> Option<Uncertainty> {
    let layers = keys.uncertain_layers(model)?;
    let certain_layers =
        (0..model.aquifer.grid.layers()).filter(|it| !layers.contains(it)).collect();
    let ensemble = ensemble(keys, &layers, model)?;
    let cells = model.aquifer.active_cells().count().max(1);
    let (realisations, checks) = if let Ensemble::Fields(fields) = &ensemble {
        let checks = keys.checks_among(fields.len())?;
        let rest = fields.len() - checks;
        (keys.realisations.at_most(keys.realisations.value.unwrap_or(rest), rest)?, checks)
    } else {
        let usual =
            (USUAL_CELLS / cells).clamp(*USUAL_REALISATIONS.start(), *USUAL_REALISATIONS.end());
        (keys.realisations.value.unwrap_or(usual), keys.checks.value)
    };
    if realisations * cells > MOST_CELLS {
        return keys.at.error(format_args!(
            "{realisations} realisations of {cells} cells pass the limit of {MOST_CELLS} cells in \
             all; give fewer `realisations`, or larger cells"
        ));
    }
    Some(Uncertainty {
        reliability: keys.reliability.value,
        realisations,
        checks,
        ensemble,
        certain_layers,
    })
}

impl UncertaintyKeys {
    /// From 0.
    fn uncertain_layers(&self, model: &Model) -> Option<Vec<usize>> {
        let (key, count) = (&self.layers, model.aquifer.grid.layers());
        if self.calibration.is_given {
            key.refuse("beside `calibration`");
        }
        let has_maps = self.rasters.get().is_some_and(|all| all.iter().any(|it| !it.is_by_cell()));
        match key.unless_wrong()? {
            Some(layers) if layers.is_empty() => key.error("names no layer; list some"),
            Some(layers) => all(layers.iter().map(|&layer| Some(key.at_most(layer, count)? - 1))),
            None if has_maps && count > 1 => {
                key.missing("the layers whose conductivity the `rasters` are, as in [1]");
                None
            }
            None => Some((0..count).collect()),
        }
    }

    /// How many of the given rasters are kept for checking.
    fn checks_among(&self, rasters: usize) -> Option<usize> {
        if rasters < 2 {
            self.rasters.error("needs at least two rasters: one to search on, and one to check on")
        } else if self.checks.is_given {
            self.checks.at_most(self.checks.value, rasters - 1)
        } else {
            Some(rasters.div_ceil(RASTERS_FOR_EACH_CHECK))
        }
    }
}

/// The model's conductivity, with a `field` in some `layers`.
fn in_layers(field: &FieldSource, layers: &[usize], model: &Model) -> Option<Vec<f64>> {
    if field.is_by_cell() {
        return model.field(field);
    }
    let mut values = model.aquifer.conductivity.clone();
    for &layer in layers {
        values
            .chunks_mut(model.frame.cells())
            .nth(layer)?
            .copy_from_slice(&model.field_in(field, layer)?);
    }
    Some(values)
}

fn ensemble(keys: &UncertaintyKeys, layers: &[usize], model: &Model) -> Option<Ensemble> {
    if !keys.log_deviation.is_given {
        refuse(&[&keys.correlation_length, &keys.layer_correlation], "without `log_deviation`");
    } else if model.aquifer.grid.layers() == 1 {
        keys.layer_correlation.refuse("in a single layer");
    }
    match [keys.rasters.is_given, keys.log_deviation.is_given, keys.calibration.is_given] {
        [true, false, false] => {
            all(keys.rasters.get()?.iter().map(|raster| in_layers(raster, layers, model)))
                .map(Ensemble::Fields)
        }
        [false, true, false] => log_normal(keys),
        [false, false, true] => posterior(&keys.calibration, model).map(Ensemble::Calibrated),
        _ => keys.at.error(
            "give one of `rasters`, `log_deviation` with `correlation_length`, or `calibration`",
        ),
    }
}

fn log_normal(keys: &UncertaintyKeys) -> Option<Ensemble> {
    let (correlation_length, deviation) =
        (keys.correlation_length.require(), keys.log_deviation.value?);
    if deviation >= UNBELIEVABLE_DEVIATION {
        return keys.log_deviation.error(format_args!(
            "is the standard deviation of the natural logarithm, and must be under \
             {UNBELIEVABLE_DEVIATION}"
        ));
    }
    let (correlation_length, between_layers) = (*correlation_length?, keys.layer_correlation.value);
    Some(Ensemble::LogNormalByLayer { deviation, correlation_length, between_layers })
}

fn posterior(key: &Key<Option<PathBuf>>, model: &Model) -> Option<Posterior> {
    let path = key.get()?;
    let bytes = key.checked(read_bytes(path, MOST_POSTERIOR_BYTES))?;
    key.reading.add_input(Input::new(path.clone(), &bytes));
    let stored = str::from_utf8(&bytes).ok().and_then(|text| text.parse::<Value>().ok());
    let stored = stored.filter(|stored| stored["format"] == 1);
    let posterior = stored.and_then(|mut stored| {
        serde_json::from_value::<Posterior>(stored["posterior"].take()).ok()
    });
    let posterior =
        posterior.filter(|posterior| posterior.suits(&model.aquifer)).or_else(|| {
            key.data_error(
                "is not the posterior.json that `calibrate` wrote for this grid; calibrate again",
            )
        })?;
    if !posterior.is_centred_on(&model.aquifer) {
        key.reading.warn(format!(
            "`{}` was fitted around another conductivity than this project's; use the \
             project.toml that `calibrate` wrote",
            key.key
        ));
    }
    Some(posterior)
}
