//! A boundary that has been cut into the aquifer's cells.

use std::collections::HashSet;
use std::fmt::Display;

use flow::Cell;

use super::boundary_keys::{BoundarySource, BoundaryValueKeys, Place};
use crate::keys::KeyState;
use crate::model::Model;
use crate::spatial::edge::along_edge;
use crate::spatial::field::FieldSource;
use crate::spatial::outside::active_in_plan;
use crate::spatial::pieces::{Form, Lines, Piece};
use crate::spatial::places::read_places;
use crate::table::{Name, Table};
use crate::values::text::{counted, quoted};

/// The pieces of a boundary, and what gives them their values.
pub(super) struct Placed<'a> {
    pub model: &'a Model,
    pub keys: &'a BoundaryValueKeys,
    /// The aquifer's edge has none.
    pub table: Option<Table>,
    pub pieces: Vec<Piece>,
    pub factor: f64,
}

impl<'a> Placed<'a> {
    /// If a table's rows cannot be placed it has no pieces, and its columns can still be checked.
    pub fn new(source: &'a BoundarySource, model: &'a Model, lines: Lines) -> Option<Self> {
        let (Model { frame, aquifer, .. }, keys) = (model, &source.values);
        let (pieces, table) = match &source.place {
            Place::Table(source) => {
                let mut table = read_places(source)?;
                let pieces = table.cut(frame, aquifer, lines).unwrap_or_default();
                // Which attributes a vector file needs depends on its shapes.
                if pieces.is_empty() && source.is_vector() {
                    return None;
                }
                (pieces, Some(table))
            }
            Place::Edge(sides) if !sides.contains(&true) => {
                return keys.at.error("`edge` names no side; write \"all\", or list some");
            }
            Place::Edge(sides) => {
                let mut pieces = along_edge(frame, &active_in_plan(aquifer), *sides);
                for Piece { cell, .. } in &mut pieces {
                    *cell = aquifer.highest_active(*cell)?;
                }
                (pieces, None)
            }
        };
        Some(Self { model, keys, table, pieces, factor: source.factor })
    }

    /// A value for each piece.
    pub fn each(&self, value: impl FnMut(&Piece) -> f64) -> Vec<f64> {
        self.pieces.iter().map(value).collect()
    }

    pub fn has_shapes(&self) -> bool {
        self.pieces.iter().any(|piece| piece.form != Form::Point)
    }

    /// The table, if it has this column.
    pub fn table_with(&self, name: Name<'_>) -> Option<&Table> {
        self.table.as_ref().filter(|table| table.has(name))
    }

    /// The table, to read a column that could be given by the `key`, as in the `example`.
    pub fn table_for(&self, name: Name<'_>, key: &KeyState, example: &str) -> Option<&Table> {
        match &self.table {
            Some(table) if table.has(name) || !self.has_shapes() => return Some(table),
            Some(table) => table.error(format_args!(
                "has no attribute `{}`; {}, or name the attribute with `columns`",
                name.canonical(),
                table.source.remedy(example)
            ))?,
            None => key.missing(&format!("it, as in `{example}`")),
        }
        None
    }

    /// Says so if a `key` takes the place of a column.
    pub fn note_replaced(&self, name: Name<'_>, key: &KeyState) {
        if let Some(table) = self.table_with(name) {
            let (column, key) = (name.canonical(), &key.key);
            table.note(format_args!("`{key}` takes the place of its column of `{column}`"));
        }
    }

    /// A field's value at each piece. It needs none elsewhere.
    pub fn field(&self, source: &FieldSource) -> Option<Vec<f64>> {
        let Model { frame, aquifer, .. } = self.model;
        let place = |piece: &Piece| aquifer.grid.in_plan(piece.cell);
        let mut has_piece = vec![false; frame.cells()];
        self.pieces.iter().for_each(|piece| has_piece[place(piece)] = true);
        let field = source.values(frame, &has_piece)?;
        Some(self.each(|piece| field[place(piece)]))
    }

    /// The cells with a fixed head, on which no other boundary acts.
    pub fn fixed_cells(&self) -> HashSet<Cell> {
        self.model.stresses.fixed_heads.iter().map(|fixed| fixed.cell).collect()
    }

    pub fn name_of(&self, piece: &Piece) -> Option<String> {
        self.table.as_ref().and_then(|table| table.name_of(&table.rows[piece.row]))
    }

    /// What messages call a piece's row, or the edge.
    pub fn label(&self, piece: &Piece) -> String {
        self.table.as_ref().map_or("the edge".to_owned(), |it| it.label(&it.rows[piece.row]))
    }

    pub fn error<T>(&self, piece: &Piece, message: impl Display) -> Option<T> {
        match &self.table {
            Some(table) => table.row_error(&table.rows[piece.row], message),
            None => self.keys.at.error(message),
        }
    }

    pub fn warn(&self, message: impl Display) {
        self.keys.at.reading.warn(format!("{}: {message}", self.name()));
    }

    pub fn note(&self, message: impl Display) {
        self.keys.at.reading.note(format!("{}: {message}", self.name()));
    }

    fn name(&self) -> &str {
        self.table.as_ref().map_or(&self.keys.at.key, |table| &table.source.name)
    }

    /// The index of the first piece that is `wanted`, and words that count and place them all.
    pub fn find(&self, wanted: impl Fn(usize) -> bool) -> Option<(usize, String)> {
        let mut found = (0..self.pieces.len()).filter(|&index| wanted(index));
        let first = found.next()?;
        let (piece, count) = (&self.pieces[first], counted(1 + found.count(), "cell"));
        let name = self.name_of(piece).map(|name| format!(" ({})", quoted(&name)));
        let place = self.model.describe(piece.cell);
        Some((first, format!("in {count}, the first at {place}{}", name.unwrap_or_default())))
    }
}
