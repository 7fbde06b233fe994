//! A MODFLOW list of cells, as a raster that has values only in those cells.

use std::collections::HashSet;

use super::array::{NO_VALUE, words};
use crate::values::text::quoted;

/// A line starts with its layer, row and column.
pub(super) const FIRST_VALUE: usize = 4;

/// The numbers in one `column` of the list, counted from 1, on a grid of this shape. A cell that is
/// listed in several layers takes their mean.
pub(super) fn read(
    text: &str,
    column: usize,
    [rows, columns]: [usize; 2],
) -> Result<Vec<f64>, String> {
    let (mut sums, mut seen) = (vec![(0.0, 0_u32); rows * columns], HashSet::new());
    for (line, number) in text.lines().zip(1..) {
        let words = words(line).map_err(|why| format!("line {number}: {why}"))?;
        if words.is_empty() {
            continue;
        }
        let index = |at: usize, count: usize| {
            let index = modflow::fortran_number(words.get(at)?).filter(|it| it.fract() == 0.0)?;
            Some(index as usize).filter(|index| (1..=count).contains(index))
        };
        let (Some(layer), Some(row), Some(across)) =
            (index(0, usize::MAX), index(1, rows), index(2, columns))
        else {
            return Err(format!(
                "line {number}: {} does not start with a layer, a row from 1 to {rows} and a \
                 column from 1 to {columns}; remove it, or correct `shape`",
                quoted(line.trim())
            ));
        };
        let value = words.get(column - 1).and_then(|word| modflow::fortran_number(word));
        let Some(value) = value.filter(|value| value.abs() < NO_VALUE) else {
            return Err(format!(
                "line {number} has no number in column {column}; correct it, or `list_column`"
            ));
        };
        if !seen.insert([layer, row, across]) {
            return Err(format!(
                "line {number} lists a cell again; keep one stress period, and each cell once"
            ));
        }
        let (sum, count) = &mut sums[(row - 1) * columns + across - 1];
        (*sum, *count) = (*sum + value, *count + 1);
    }
    if seen.is_empty() {
        return Err("it lists no cell".to_owned());
    }
    Ok(sums.into_iter().map(|(sum, count)| sum / f64::from(count)).collect())
}
