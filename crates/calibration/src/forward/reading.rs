//! A value that is read off the heads and conductivities of a few cells.

use flow::{Aquifer, Cell};

/// A value, and how it depends on each of its cells.
pub(super) struct Reading {
    pub value: f64,
    pub parts: Vec<Part>,
}

pub(super) struct Part {
    pub cell: Cell,
    pub by_head: f64,
    pub by_log_conductivity: f64,
}

/// The cells that a `screen` at the place of `cell` is open to, or with none, that cell.
pub(super) fn open_cells(aquifer: &Aquifer, cell: Cell, screen: Option<[f64; 2]>) -> Vec<Cell> {
    let open = |screen| aquifer.open_to(cell, screen).into_iter().map(|(cell, _)| cell).collect();
    screen.map(open).filter(|cells: &Vec<Cell>| !cells.is_empty()).unwrap_or_else(|| vec![cell])
}
