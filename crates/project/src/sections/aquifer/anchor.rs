//! `aquifer.anchor`: MODFLOW's own heads as the baseline of a model that is read only in part.

use flow::{Cell, FixedHead, Period, Weighting};

use crate::keys::KeyState;
use crate::model::{Anchoring, Model};
use crate::values::text::figure;
use crate::values::units::DAY;

/// The one period of an anchored model.
pub(super) const PERIOD: Period = Period { length: DAY, steps: 1, growth: 1.0, steady: true };

/// Makes `heads` the steady state of the model, and says what that took. They are those of a period
/// that `is_steady`, or not.
pub(super) fn apply(
    key: &KeyState,
    mut heads: Vec<f64>,
    imported: &modflow::Model,
    is_steady: bool,
    model: &mut Model,
) -> Option<()> {
    let aquifer = &model.aquifer;
    if let Some(cell) = aquifer.active_cells().find(|&cell| heads[cell].is_nan()) {
        return key.data_error(format_args!(
            "it has no head at {}, which is active; run this model, and give its heads",
            model.describe(cell)
        ));
    }
    // A cell that was saved as dry has lost its head. With upstream weighting that follows the one below.
    for cell in (0..heads.len()).rev().filter(|_| aquifer.weighting == Weighting::Upstream) {
        if let Some(below) = aquifer.below(cell).filter(|_| heads[cell] == aquifer.bottom[cell]) {
            heads[cell] = heads[cell].min(heads[below]);
        }
    }
    model.stresses.fixed_heads.iter_mut().for_each(|fixed| fixed.head = heads[fixed.cell]);
    let is_dry = |&cell: &Cell| aquifer.has_dropped_out(cell, heads[cell]);
    (model.aquifer.starts_dry, model.aquifer.rewetting) =
        (aquifer.active_cells().filter(is_dry).collect(), None);
    hold_closed_basins(key, &heads, model);
    let corrections = flow::corrections(&model.aquifer, &model.stresses, &heads)
        .map_or_else(|error| key.data_error(model.explain(&error)), Some)?;

    let sum = |sign: f64| corrections.iter().map(|it| (sign * it.rate).max(0.0)).sum::<f64>();
    let mut left_out: Vec<String> =
        imported.obstacles.iter().map(|it| it.name().to_owned()).collect();
    left_out.dedup();
    left_out.extend((!is_steady).then(|| "the change of storage in that period".to_owned()));
    let anchoring = Anchoring { inflow: sum(1.0), outflow: sum(-1.0), left_out };
    let stand_for = match &anchoring.left_out[..] {
        [] => "the closure of MODFLOW's solver".to_owned(),
        all => all.join(", "),
    };
    let followed = imported.stand_ins().map(|what| format!(". A simpler law stands in for {what}"));
    key.reading.warn(format!(
        "the baseline is anchored to MODFLOW's saved heads, by fixed corrections of {} m3/d in and {} \
         m3/d out. They stand for {stand_for}, and do not answer pumping{}. Drawdowns are therefore \
         approximate; confirm them with `export --layout`",
        figure(anchoring.inflow * DAY),
        figure(anchoring.outflow * DAY),
        followed.collect::<String>()
    ));
    if !is_steady {
        key.reading.warn(
            "the anchoring period is transient, so its heads are no steady state, and steady drawdowns \
             from them can be several times too large or small; set `aquifer.period` to a steady one, \
             or anchor the model that `export --layout` writes in drawdown/"
                .to_owned(),
        );
    }
    model.anchoring = Some(anchoring);
    model.stresses.corrections = corrections;
    model.start = Some(heads);
    Some(())
}

/// Storage or something that was left out set the heads of these cells, and now nothing would.
fn hold_closed_basins(key: &KeyState, heads: &[f64], model: &mut Model) {
    let Err(flow::Error::CutOff { groups, .. }) = flow::check(&model.aquifer, &model.stresses)
    else {
        return;
    };
    let cells = groups.concat();
    key.reading.warn(format!(
        "{} cell(s) reach no boundary that is simulated, so a well there has no steady drawdown. They \
         are held at their saved heads, the first at {}",
        cells.len(),
        model.describe(cells[0])
    ));
    let held = cells.into_iter().map(|cell| FixedHead { cell, head: heads[cell] });
    model.stresses.fixed_heads.extend(held);
}
