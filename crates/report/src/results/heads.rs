//! Heads as they are reported.

use project::Model;

/// The heads with NaN in a cell that holds no water.
pub(crate) fn reported_heads(model: &Model, heads: &[f64]) -> Vec<f64> {
    let is_dry = |cell: usize| model.aquifer.is_dry(cell, heads[cell]);
    (0..heads.len()).map(|cell| if is_dry(cell) { f64::NAN } else { heads[cell] }).collect()
}
