//! The cells of a new well, from its place and layers, and the other way about.
//!
//! A DISU grid has no layers. Where its cells lie over one another, those under a point count as its
//! layers there, from the top.

use flow::Cell;
use gis::Point;
use grid::Plan;
use siting::Opening;

use super::flow_model::Model;

/// The most cells of a DISU grid that lie over one another. One with a mistake may have them in a ring.
pub(crate) const MOST_STACKED: usize = 1000;
pub(crate) const ONE_CELL: &str =
    "on a DISU grid a well is open to one cell; give the same first and last layer";

impl Model {
    /// Why new wells cannot be put on this model by their places, if they cannot.
    pub(crate) fn why_no_wells(&self) -> Option<&'static str> {
        (!self.has_places())
            .then_some("needs the places of the cells; give the DISU grid its vertices")
    }

    /// Whether it is a DISU grid with cells over one another.
    pub(crate) fn is_stacked(&self) -> bool {
        self.aquifer.grid.layers() == 1 && !self.aquifer.grid.is_flat()
    }

    /// No place has more layers than this.
    pub(crate) fn most_layers(&self) -> usize {
        if self.is_stacked() { MOST_STACKED } else { self.aquifer.grid.layers() }
    }

    /// The cells under a map point, active or not, from the top down.
    pub(crate) fn cells_at(&self, place: Point) -> Vec<Cell> {
        let grid = &self.aquifer.grid;
        match grid.plan() {
            Plan::Polygons(polygons) if self.is_stacked() => {
                polygons.cells_at(self.frame.to_local(place)).collect()
            }
            _ => self.frame.locate(place).into_iter().flat_map(|cell| grid.stack(cell)).collect(),
        }
    }

    /// The first and last layers, from 1, of a well at a map point, given its cell or [`Opening`].
    pub fn layers_at(&self, place: Point, cell: Cell) -> [usize; 2] {
        if self.is_stacked() {
            return [self.cells_at(place).iter().filter(|&&other| other < cell).count() + 1; 2];
        }
        Opening::numbered(&self.aquifer.grid, cell)
            .map_or([1; 2], |it| it.layers().map(|layer| layer + 1))
    }

    /// The cell, or the [`Opening`], of a well at a map point, given its first and last layers, from 1.
    /// The error says why there is none.
    #[doc(hidden)]
    pub fn screened(&self, place: Point, layers: [Option<usize>; 2]) -> Result<Cell, String> {
        if let Some(why) = self.why_no_wells() {
            return Err(format!("a well {why}"));
        }
        let cells = self.cells_at(place);
        let (count, only) = (cells.len(), (cells.len() == 1).then_some(1));
        let Some((first, last)) =
            layers[0].or(layers[1]).or(only).zip(layers[1].or(layers[0]).or(only))
        else {
            return Err(format!(
                "the model has {count} layers; give the well's `first layer` and `last layer`"
            ));
        };
        if let Some(layer) = [first, last].into_iter().find(|layer| !(1..=count).contains(layer)) {
            return Err(format!(
                "there is no layer {layer}; they count from 1 at the top to {count}"
            ));
        } else if first > last {
            return Err("its first layer is under its last; swap them".to_owned());
        } else if first < last && self.is_stacked() {
            return Err(ONE_CELL.to_owned());
        }
        // A layer that pinches out there takes no part.
        let (grid, open) = (&self.aquifer.grid, &cells[first - 1..last]);
        let mut active = open.iter().copied().filter(|&cell| self.aquifer.active[cell]);
        let ends = active.next().map(|top| [top, active.next_back().unwrap_or(top)]);
        let opening =
            ends.and_then(|ends| Opening::new(grid, ends[0], ends.map(|cell| grid.layer(cell))));
        opening.map(Opening::number).ok_or_else(|| match last - first {
            0 => format!("layer {first} is not active there; choose another"),
            _ => format!("none of the layers {first} to {last} is active there; choose others"),
        })
    }
}
