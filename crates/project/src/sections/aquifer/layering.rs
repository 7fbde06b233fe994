//! The layers that the pieces of a boundary act in.

use flow::Cell;

use super::levels::Water;
use super::placed::Placed;
use crate::reading::all;
use crate::spatial::pieces::{Form, Piece};

impl Placed<'_> {
    /// Moves each piece into its layers, and shares it among several by their transmissivities. Its
    /// `values` go with it; `level` tells from them how high its `water` stands.
    ///
    /// Unless it says otherwise, groundwater along a line or at a point is in every layer, and
    /// anything else is in the layer that holds its level.
    pub fn in_layers<T: Copy>(
        &mut self,
        values: Vec<T>,
        water: Water,
        level: fn(T) -> f64,
    ) -> Option<Vec<T>> {
        let (aquifer, key) = (&self.model.aquifer, &self.keys.layers);
        let listed = all(key
            .unless_wrong()?
            .into_iter()
            .flatten()
            .map(|&number| Some(key.at_most(number, aquifer.grid.layers())? - 1)))?;
        if key.is_given && listed.is_empty() {
            return key.error("names no layer; list some, or remove it");
        } else if aquifer.grid.layers() == 1 {
            return Some(values);
        }
        let of_rows = match self.table.as_ref().filter(|_| !key.is_given) {
            Some(table) => self.model.layers_of(table)?,
            None => Vec::new(),
        };
        let own = |piece: &Piece| of_rows.get(piece.row).copied().flatten();
        let is_silent = |piece: &Piece| !key.is_given && own(piece).is_none();
        let fills = |piece: &Piece| water == Water::Ground && piece.form != Form::Area;
        let cells_of = |(piece, &value): (&Piece, &T)| {
            let is_meant = |layer: usize| match own(piece) {
                Some([first, last]) => (first..=last).contains(&layer),
                None => listed.is_empty() || listed.contains(&layer),
            };
            let there = aquifer.grid.stack(piece.cell);
            let mut there =
                there.filter(|&it| aquifer.active[it] && is_meant(aquifer.grid.layer(it)));
            let is_single = is_silent(piece) && !fills(piece);
            let is_reached = |&cell: &Cell| {
                level(value) > aquifer.bottom[cell]
                    || !(is_silent(piece) || aquifer.convertible[cell])
            };
            let reached = there.clone().filter(is_reached);
            let cells: Vec<Cell> = reached.take(if is_single { 1 } else { usize::MAX }).collect();
            // A level under them all is judged against the lowest.
            if cells.is_empty() { Vec::from_iter(there.next_back()) } else { cells }
        };
        let cells: Vec<Vec<Cell>> = self.pieces.iter().zip(&values).map(cells_of).collect();
        if let Some(piece) = self.pieces.iter().find(|piece| is_silent(piece)) {
            let taken =
                if fills(piece) { "every layer that it reaches" } else { "the layer of its level" };
            self.note(format_args!("where it gives no `layer`, it acts in {taken}"));
        }
        self.check_presence(&cells)?;

        let mut parts = Vec::new();
        for ((piece, value), cells) in self.pieces.iter().zip(values).zip(cells) {
            let by_transmissivity = cells.into_iter().map(|it| (it, self.model.transmissivity(it)));
            parts.extend(self.model.shares(by_transmissivity).into_iter().map(|(cell, part)| {
                (
                    Piece { cell, size: part * piece.size, share: part * piece.share, ..*piece },
                    value,
                )
            }));
        }
        let values;
        (self.pieces, values) = parts.into_iter().unzip();
        Some(values)
    }

    /// A shape may run on past the end of its layer, but a point may not lie there.
    fn check_presence(&self, cells: &[Vec<Cell>]) -> Option<()> {
        let Some((first, places)) = self.find(|at| cells[at].is_empty()) else { return Some(()) };
        let piece = &self.pieces[first];
        if piece.form == Form::Point || cells.iter().all(Vec::is_empty) {
            return self.error(piece, format_args!("its layer is absent {places}; choose another"));
        }
        self.warn(format_args!("its layer is absent {places}, so it does not act there"));
        Some(())
    }
}
