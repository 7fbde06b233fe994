//! Tables of pump tests.

use calibration::{Parameter, PumpTest};

use super::Calibration;
use super::parameters::usual_spacing;
use crate::model::Model;
use crate::model::wells::IN_ALL_LAYERS;
use crate::reading::all;
use crate::spatial::places::read_places;
use crate::table::{Name, Source, Table};
use crate::values::range::Range::Positive;
use crate::values::text::{figure, listed};
use crate::values::units::{CONDUCTANCE, LENGTH, VELOCITY};

const CONDUCTIVITY: Name<'_> = Name("conductivity|hydraulic conductivity|k|kh|hk|kf|permeability");
const TRANSMISSIVITY: Name<'_> = Name("transmissivity|transmissibility|trans|t|kd");
const THICKNESS: Name<'_> = Name("thickness|saturated thickness|aquifer thickness");
/// A test's own value fades over so many of the usual spacings of pilot points.
const RADIUS_IN_SPACINGS: f64 = 1.5;
/// A test that is further than this factor from the starting value may be in another unit.
const DOUBTFUL_FACTOR: f64 = 100.0;

/// Adds the tests to what is `fitted`, each with a parameter that lets the fit keep it.
pub(super) fn read(source: &Source, model: &Model, fitted: &mut Calibration) -> Option<()> {
    let mut table = read_places(source)?;
    match [CONDUCTIVITY, TRANSMISSIVITY].map(|name| table.has(name)) {
        [false, false] => {
            return table.error(format_args!(
                "has no column `conductivity` or `transmissivity`; rename one, or {}",
                source.remedy("columns = { transmissivity = \"...\" }")
            ));
        }
        [true, false] => table.leave_out_missing(CONDUCTIVITY)?,
        [false, true] => table.leave_out_missing(TRANSMISSIVITY)?,
        [true, true] => {}
    }
    table.keep_inside(&model.frame, &model.aquifer)?;
    if table.rows.is_empty() {
        return table.error("has no pump tests; add a row for each");
    } else if source.factor <= 0.0 {
        return table.error("its `factor` must be above zero");
    }
    let locations = model.locate(&table, IN_ALL_LAYERS)?;
    let conductivities = table.optional_values(CONDUCTIVITY, VELOCITY, Positive)?;
    let transmissivities = table.optional_values(TRANSMISSIVITY, CONDUCTANCE, Positive)?;
    let thicknesses = table.optional_values(THICKNESS, LENGTH, Positive)?;
    fitted.pump_tests = all(table.rows.iter().enumerate().map(|(index, row)| {
        let ((cell, screen), factor) =
            (locations[index].lowest_cell_and_screen(model), source.factor);
        // Transmissivity is what a test measures, and its conductivity rests on a thickness.
        let mut test = match (transmissivities[index], thicknesses[index], conductivities[index]) {
            (Some(value), Some(thickness), _) => {
                PumpTest::conductivity(cell, factor * value / thickness)
            }
            (Some(value), None, _) => PumpTest::transmissivity(cell, factor * value),
            (None, _, Some(value)) => PumpTest::conductivity(cell, factor * value),
            (None, _, None) => {
                return table.row_error(row, "has no conductivity and no transmissivity; give one");
            }
        };
        test.screen = screen;
        Some(test)
    }))?;
    if transmissivities
        .iter()
        .zip(&conductivities)
        .any(|(first, second)| first.and(*second).is_some())
    {
        table.note("where a row has both, its transmissivity is kept, and not its conductivity");
    }
    fitted.pump_test_names = table.names("pump test ");
    warn_of_far_values(&table, model, fitted);
    // Without places, no cell is known to be near another.
    let radius = if model.has_places() {
        RADIUS_IN_SPACINGS * usual_spacing(model, false)
    } else {
        f64::MIN_POSITIVE
    };
    fitted.parameters.extend(locations.iter().zip(&fitted.pump_test_names).filter_map(
        |(location, name)| {
            let around = |(cell, _)| {
                Parameter::around(
                    format!("conductivity around {name}"),
                    &model.aquifer,
                    cell,
                    radius,
                )
            };
            location.opening(model).into_iter().map(around).reduce(|mut all, layer| {
                all.weights.extend(layer.weights);
                all
            })
        },
    ));
    Some(())
}

fn warn_of_far_values(table: &Table, model: &Model, fitted: &Calibration) {
    let describe = |(test, name): (&PumpTest, &String)| {
        let ratio = test.ratio_when_full(&model.aquifer).recip();
        (ratio.max(1.0 / ratio) > DOUBTFUL_FACTOR).then(|| format!("{name} (x{})", figure(ratio)))
    };
    let far: Vec<String> =
        fitted.pump_tests.iter().zip(&fitted.pump_test_names).filter_map(describe).collect();
    if !far.is_empty() {
        table.warn(format_args!(
            "these tests differ over a hundredfold from the model's starting values, and the fit \
             will follow them: {}; check their unit",
            listed(far.into_iter())
        ));
    }
}
