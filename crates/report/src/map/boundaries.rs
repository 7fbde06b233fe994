//! The cells that hold a stream, a lake or another boundary.

use std::collections::BTreeSet;

use flow::{Cell, Grid};
use maud::{Markup, html};
use project::Model;

use super::plane::{MOST_VERTICES, path_of};
use super::slice::Slice;
use super::symbols::{LAKE, RIVER};
use crate::chart::tenths;

/// The cells of one kind of boundary.
pub(super) struct Boundary {
    pub name: &'static str,
    pub colour: &'static str,
    cells: BTreeSet<Cell>,
}

/// The cells under lakes, and those of rivers and streams.
pub(crate) fn surface_water(model: &Model) -> [BTreeSet<Cell>; 2] {
    let (stresses, [given, _]) = (&model.stresses, model.lakes_and_general_heads());
    let beds = stresses.lakes.iter().flat_map(|lake| &lake.beds).map(|bed| bed.cell);
    let reaches = stresses.reaches.iter().filter_map(|reach| reach.cell);
    [
        given.iter().map(|lake| lake.cell).chain(beds).collect(),
        stresses.rivers.iter().map(|river| river.cell).chain(reaches).collect(),
    ]
}

/// By kind, in the order of drawing. Wells have pins, and specified flows are not shown.
pub(super) fn boundaries(model: &Model) -> Vec<Boundary> {
    let stresses = &model.stresses;
    let fixed = stresses.fixed_heads.iter().map(|fixed| fixed.cell);
    let heads = fixed.chain(model.lakes_and_general_heads()[1].iter().map(|general| general.cell));
    let drains = stresses.drains.iter().chain(stresses.graded_drains.iter().map(|it| &it.drain));
    let screens = stresses.multi_aquifer_wells.iter().flat_map(|well| &well.screens);
    let [lakes, rivers] = surface_water(model);
    let mut kinds: Vec<(_, _, BTreeSet<Cell>)> = vec![
        ("Fixed or general head", "#3b3f8f", heads.collect()),
        ("Drain or spring", "#009e73", drains.map(|drain| drain.cell).collect()),
        ("Lake", LAKE, lakes),
        (if stresses.reaches.is_empty() { "River" } else { "Stream or river" }, RIVER, rivers),
        ("Multi-aquifer well", "#5a6673", screens.map(|screen| screen.cell).collect()),
    ];
    let flows = stresses.inflows.iter().chain(&stresses.corrections).map(|flow| flow.cell);
    let unshown: BTreeSet<Cell> =
        stresses.wells.iter().map(|well| well.cell).chain(flows).collect();
    let is_other = |cell: &Cell| {
        !unshown.contains(cell) && kinds.iter().all(|(.., cells)| !cells.contains(cell))
    };
    kinds.push(("Other boundary", "#8c6d31", stresses.occupied_cells().filter(is_other).collect()));
    let present = kinds.into_iter().filter(|(.., cells)| !cells.is_empty());
    present.map(|(name, colour, cells)| Boundary { name, colour, cells }).collect()
}

impl Boundary {
    /// Its cells in a slice, which is one of so many.
    pub fn draw(&self, grid: &Grid, slice: Slice, slices: usize) -> Markup {
        let is_shown =
            |cell: &&Cell| slice == Slice::All || slice == Slice::Layer(grid.layer(**cell));
        let places: BTreeSet<Cell> =
            self.cells.iter().filter(is_shown).map(|&it| grid.in_plan(it)).collect();
        // One that covers most of the aquifer, as seepage does, must not hide what lies under it.
        let opacity = if 2 * places.len() > grid.cells_in_layer() { 0.2 } else { 0.85 };
        let most = MOST_VERTICES / 4 / if slice == Slice::All { 1 } else { slices - 1 };
        let path = if grid.is_rectilinear() {
            rectangles(grid, &places, most)
        } else {
            let outlines =
                places.iter().take(most / 2).map(|&place| grid.outline(place).into_iter());
            path_of(outlines, "Z")
        };
        html! { @if !path.is_empty() { path d=(path) fill=(self.colour) fill-opacity=(opacity) {} } }
    }
}

/// One for each run of cells that stand side by side, and at `most` so many.
fn rectangles(grid: &Grid, cells: &BTreeSet<Cell>, most: usize) -> String {
    let edges = |&cell: &Cell| {
        let ([x, y], (width, height)) = (grid.centre(cell), grid.size(cell));
        [x - 0.5 * width, y - 0.5 * height, x + 0.5 * width, y + 0.5 * height]
            .map(|edge| tenths(edge.max(0.0)))
    };
    let rectangles: Vec<[f64; 4]> = cells.iter().map(edges).collect();
    let runs = rectangles.chunk_by(|&[_, top, right, bottom], next| {
        [right, top, bottom] == [next[0], next[1], next[3]]
    });
    let joined = |run: &[[f64; 4]]| {
        let ([left, top, ..], [.., right, bottom]) = (run[0], run[run.len() - 1]);
        format!("M{left} {top}H{right}V{bottom}H{left}Z")
    };
    runs.take(most).map(joined).collect()
}
