//! Cells that nothing joins to any boundary. In a steady period MODFLOW leaves their heads alone.

use flow::{Aquifer, Cell, FixedHead, Stresses};

/// The groups of connected cells that hold none of the `occupied` ones, each cell with its `start`.
/// If all are such, the model is
/// at fault, and there are none.
pub(super) fn find(
    aquifer: &Aquifer,
    start: &[f64],
    occupied: impl Iterator<Item = Cell>,
) -> Vec<Vec<FixedHead>> {
    let mut seen: Vec<bool> = aquifer.active.iter().map(|is_active| !is_active).collect();
    let mut joined_to = |mut waiting: Vec<Cell>| {
        let mut group = Vec::new();
        while let Some(cell) = waiting.pop() {
            if !std::mem::replace(&mut seen[cell], true) {
                group.push(cell);
                waiting.extend(
                    aquifer
                        .grid
                        .neighbours(cell)
                        .chain(aquifer.above(cell))
                        .chain(aquifer.below(cell)),
                );
            }
        }
        group
    };
    if joined_to(occupied.collect()).is_empty() {
        return Vec::new();
    }
    let groups =
        aquifer.active_cells().map(|cell| joined_to(vec![cell])).filter(|group| !group.is_empty());
    groups
        .map(|group| group.into_iter().map(|cell| FixedHead { cell, head: start[cell] }).collect())
        .collect()
}

/// Holds each island that gets no recharge.
pub(super) fn hold(islands: &[Vec<FixedHead>], stresses: &mut Stresses) {
    let is_idle =
        |island: &&Vec<FixedHead>| island.iter().all(|it| stresses.recharge[it.cell] == 0.0);
    stresses.fixed_heads.extend(islands.iter().filter(is_idle).flatten());
}
