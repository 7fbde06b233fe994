//! Cells without a value: finding those that are enclosed, and filling them.

use flow::Cell;
use gis::{Frame, Resampling};

/// The cells that share a side with one, and with `corners` those that share only a corner.
fn neighbours(frame: &Frame, cell: Cell, corners: bool) -> impl Iterator<Item = Cell> {
    const STEPS: [(isize, isize); 8] =
        [(0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)];
    let (rows, columns) = (frame.rows(), frame.columns());
    STEPS.into_iter().take(if corners { 8 } else { 4 }).filter_map(move |(down, across)| {
        let row = (cell / columns).checked_add_signed(down).filter(|&row| row < rows)?;
        let column = (cell % columns).checked_add_signed(across).filter(|&it| it < columns)?;
        Some(row * columns + column)
    })
}

/// Takes out of `set` every cell that is joined through it to one of the `seeds`.
fn remove_joined(set: &mut [bool], frame: &Frame, mut seeds: Vec<Cell>) {
    while let Some(cell) = seeds.pop() {
        if std::mem::take(&mut set[cell]) {
            seeds.extend(neighbours(frame, cell, true).filter(|&next| set[next]));
        }
    }
}

/// The cells of the gaps that do not reach the edge of the grid.
pub(super) fn enclosed(values: &[f64], frame: &Frame) -> Vec<bool> {
    let mut gaps: Vec<bool> = values.iter().map(|value| value.is_nan()).collect();
    let is_on_edge = |&cell: &Cell| gaps[cell] && neighbours(frame, cell, false).count() < 4;
    let on_edge = (0..values.len()).filter(is_on_edge).collect();
    remove_joined(&mut gaps, frame, on_edge);
    gaps
}

/// Values carried into the gaps, a ring of cells at a time.
struct Extension {
    values: Vec<f64>,
    /// From each cell to the nearest that had a value, in metres.
    distances: Vec<f64>,
}

impl Extension {
    /// It ends once no more of the `wanted` cells can be within `reach`.
    fn new(values: &[f64], frame: &Frame, wanted: &[bool], reach: f64, method: Resampling) -> Self {
        let between = |a: Cell, b: Cell| {
            let [a, b] = [a, b].map(|cell| frame.within(cell, [0.5; 2]));
            (a[0] - b[0]).hypot(a[1] - b[1])
        };
        let mut sources: Vec<Cell> = (0..values.len()).collect();
        let start = |value: &f64| if value.is_nan() { f64::INFINITY } else { 0.0 };
        let mut all =
            Self { values: values.to_vec(), distances: values.iter().map(start).collect() };
        let mut left =
            values.iter().zip(wanted).filter(|(it, wanted)| it.is_nan() && **wanted).count();
        let mut ring: Vec<Cell> = (0..values.len()).filter(|&cell| values[cell].is_nan()).collect();
        while left > 0 && !ring.is_empty() {
            let known =
                |cell| neighbours(frame, cell, true).filter(|&it| all.distances[it].is_finite());
            let estimate = |&cell: &Cell| {
                let by_distance = known(cell).map(|it| (between(cell, sources[it]), sources[it]));
                let (distance, source) = by_distance.min_by(|a, b| a.0.total_cmp(&b.0))?;
                let around = known(cell).map(|it| (all.values[it], between(cell, it).powi(-2)));
                let value = mean(around, method).unwrap_or(values[source]);
                (distance <= reach).then_some((cell, source, distance, value))
            };
            let found: Vec<_> = ring.iter().filter_map(estimate).collect();
            for &(cell, source, distance, value) in &found {
                (sources[cell], all.distances[cell], all.values[cell]) = (source, distance, value);
                left -= usize::from(wanted[cell]);
            }
            let next = found.iter().flat_map(|&(cell, ..)| neighbours(frame, cell, true));
            ring = next.filter(|&cell| all.distances[cell].is_infinite()).collect();
            ring.sort_unstable();
            ring.dedup();
        }
        all
    }
}

/// Of values with their weights. Classes have none.
fn mean(weighted: impl Iterator<Item = (f64, f64)>, method: Resampling) -> Option<f64> {
    let is_geometric = method == Resampling::GeometricMean;
    let (sum, weights) = weighted.fold((0.0, 0.0), |(sum, weights), (value, weight)| {
        (sum + weight * if is_geometric { value.ln() } else { value }, weights + weight)
    });
    let mean = if is_geometric { (sum / weights).exp() } else { sum / weights };
    (method != Resampling::Commonest && mean.is_finite()).then_some(mean)
}

/// Fills each gap among the `wanted` cells that lies wholly within `reach` of a value, and gives
/// the cells that were filled.
pub(super) fn fill(
    values: &mut [f64],
    frame: &Frame,
    wanted: &[bool],
    reach: f64,
    method: Resampling,
) -> Vec<Cell> {
    // So that a reach of one cell is not missed by rounding.
    let extended = Extension::new(values, frame, wanted, reach * (1.0 + 1e-9), method).values;
    let mut gaps: Vec<bool> =
        values.iter().zip(wanted).map(|(it, &wanted)| wanted && it.is_nan()).collect();
    let too_far = (0..values.len()).filter(|&cell| gaps[cell] && extended[cell].is_nan()).collect();
    remove_joined(&mut gaps, frame, too_far);
    let filled: Vec<Cell> = (0..values.len()).filter(|&cell| gaps[cell]).collect();
    filled.iter().for_each(|&cell| values[cell] = extended[cell]);
    filled
}

/// How to fill the gaps among the `wanted` cells. Some may have been filled within `reach` already.
pub(crate) fn remedy(values: &[f64], frame: &Frame, wanted: &[bool], reach: Option<f64>) -> String {
    let all = Extension::new(values, frame, wanted, f64::INFINITY, Resampling::Commonest);
    let distances = all.distances.iter().zip(wanted).filter(|(_, wanted)| **wanted);
    let farthest = distances.fold(0.0, |farthest, (&it, _)| it.max(farthest));
    let needed = (farthest + reach.unwrap_or(0.0)).ceil();
    format!("`fill = \"{needed} m\"` fills them from the values around them")
}
