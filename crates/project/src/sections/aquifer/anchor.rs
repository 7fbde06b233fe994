//! `aquifer.anchor`: MODFLOW's own heads as the baseline of a model that is read only in part.

use flow::{Cell, Period};

use crate::keys::KeyState;
use crate::model::Model;
use crate::values::text::figure;
use crate::values::units::DAY;

/// The one period of an anchored model.
pub(super) const PERIOD: Period = Period { length: DAY, steps: 1, growth: 1.0, steady: true };

/// Makes `heads` the steady state of the model, and says what that took.
pub(super) fn apply(
    key: &KeyState,
    heads: Vec<f64>,
    imported: &modflow::Model,
    model: &mut Model,
) -> Option<()> {
    let aquifer = &model.aquifer;
    if let Some(cell) = aquifer.active_cells().find(|&cell| heads[cell].is_nan()) {
        return key.data_error(format_args!(
            "it has no head at {}, which is active; run this model, and give its heads",
            model.describe(cell)
        ));
    }
    model.stresses.fixed_heads.iter_mut().for_each(|fixed| fixed.head = heads[fixed.cell]);
    let is_dry = |&cell: &Cell| aquifer.has_dropped_out(cell, heads[cell]);
    (model.aquifer.starts_dry, model.aquifer.rewetting) =
        (aquifer.active_cells().filter(is_dry).collect(), None);
    let corrections = flow::corrections(&model.aquifer, &model.stresses, &heads)
        .map_or_else(|error| key.data_error(model.explain(&error)), Some)?;

    let sum = |sign: f64| corrections.iter().map(|it| (sign * it.rate).max(0.0)).sum::<f64>() * DAY;
    let left_out: Vec<&str> = imported.obstacles.iter().map(modflow::Obstacle::name).collect();
    key.reading.warn(format!(
        "the baseline is anchored to MODFLOW's saved heads, by fixed corrections of {} m3/d in and {} \
         m3/d out. They stand for {}, and do not answer pumping. Drawdowns are therefore approximate; \
         confirm them in MODFLOW",
        figure(sum(1.0)),
        figure(sum(-1.0)),
        [left_out, vec!["any change of storage"]].concat().join(", ")
    ));
    model.stresses.corrections = corrections;
    model.start = Some(heads);
    Some(())
}
