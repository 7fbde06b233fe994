//! Heads as MODFLOW 6 saves them.

use project::Model;

use crate::files::output::File;

const INACTIVE: f64 = 1e30;
const DRY: f64 = -1e30;

/// The heads of the last time step in the model's own units, with a record for each layer. A head
/// is NaN where its cell is dry.
pub(crate) fn head_file<'a>(name: &str, model: &'a Model, metres: &'a [f64]) -> File<'a> {
    File::new(name, move |path| {
        let grid = &model.aquifer.grid;
        let periods = model.timeline.as_ref().map_or(&[][..], |timeline| &timeline.periods);
        let length = |period: &flow::Period| period.length / model.time_unit();
        let step = [periods.last().map_or(1, |last| last.steps), periods.len().max(1)];
        let times = match periods.last() {
            Some(last) => [length(last), periods.iter().map(length).sum()],
            None => [1.0; 2],
        };
        let whole = |number: usize| (number as i32).to_le_bytes();
        let mut bytes = Vec::with_capacity(size_of_val(metres));
        for layer in 0..grid.layers() {
            bytes.extend(step.map(whole).as_flattened());
            bytes.extend(times.map(f64::to_le_bytes).as_flattened());
            bytes.extend(b"HEAD            ");
            bytes.extend([grid.columns(), grid.rows(), layer + 1].map(whole).as_flattened());
            for cell in (0..grid.cells_in_layer()).map(|cell| grid.in_layer(cell, layer)) {
                let head = match metres[cell] {
                    _ if !model.aquifer.active[cell] => INACTIVE,
                    head if head.is_nan() => DRY,
                    head => head / model.length_unit.size(),
                };
                bytes.extend(head.to_le_bytes());
            }
        }
        Ok(std::fs::write(path, bytes)?)
    })
}
