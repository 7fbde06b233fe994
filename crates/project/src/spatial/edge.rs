//! The cells along the aquifer's outer edge.

use flow::Cell;
use gis::Frame;

use super::cutter::{Form, Piece};

/// Which faces of a cell count: those to the north, west, east and south.
pub(crate) type Sides = [bool; 4];

/// A piece for each `active` cell that faces outwards on any of the `sides`, as long as those
/// faces. The shore of an inactive island, such as an outcrop, is not part of the edge.
pub(crate) fn along_edge(frame: &Frame, active: &[bool], sides: Sides) -> Vec<Piece> {
    let (columns, [widths, heights]) = (frame.columns(), frame.spacing());
    let is_beyond = beyond_edge(frame, active);
    let mut pieces = Vec::new();
    for cell in (0..active.len()).filter(|&cell| active[cell]) {
        let (width, height) = (widths[cell % columns], heights[cell / columns]);
        let faces = neighbours(frame, cell).into_iter().zip([width, height, height, width]);
        let open = faces
            .zip(sides)
            .filter(|&((next, _), counts)| counts && next.is_none_or(|next| is_beyond[next]));
        let length: f64 = open.map(|((_, length), _)| length).sum();
        if length > 0.0 {
            pieces.push(Piece::new(cell, Form::Line, length));
        }
    }
    let whole: f64 = pieces.iter().map(|piece| piece.size).sum();
    pieces.iter_mut().for_each(|piece| piece.share = piece.size / whole);
    pieces
}

/// In the order of [`Sides`].
pub(crate) fn neighbours(frame: &Frame, cell: Cell) -> [Option<Cell>; 4] {
    let (columns, column) = (frame.columns(), cell % frame.columns());
    [
        cell.checked_sub(columns),
        (column > 0).then(|| cell - 1),
        (column + 1 < columns).then_some(cell + 1),
        Some(cell + columns).filter(|&next| next < frame.cells()),
    ]
}

/// The inactive cells that can be reached from the side of the grid.
fn beyond_edge(frame: &Frame, active: &[bool]) -> Vec<bool> {
    let mut is_beyond = vec![false; active.len()];
    let mut ahead: Vec<Cell> =
        (0..active.len()).filter(|&cell| neighbours(frame, cell).contains(&None)).collect();
    while let Some(cell) = ahead.pop() {
        if !active[cell] && !std::mem::replace(&mut is_beyond[cell], true) {
            ahead.extend(neighbours(frame, cell).into_iter().flatten());
        }
    }
    is_beyond
}
