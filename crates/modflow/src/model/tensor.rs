//! What stands in for XT3D on rows and columns, where conductivity has axes at an angle to them.
//!
//! The flow across a face then depends on the gradient along the face too. Ghost nodes carry that
//! part, which gives the usual nine-point scheme for a full tensor.

use flow::{Aquifer, Cell, GhostNode};

/// A cross term under this share of the conductivity across a face is left out.
const NEGLIGIBLE: f64 = 1e-3;

/// Along a row, along a column and across the two, as shares of the conductivity along the major
/// axis. That lies at `degrees` anticlockwise from the rows, and columns run south.
pub(super) fn components(minor_over_major: f64, degrees: f64) -> [f64; 3] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let along = |major: f64, minor: f64| major * major + minor * minor * minor_over_major;
    [along(cos, sin), along(sin, cos), (minor_over_major - 1.0) * sin * cos]
}

/// Each cell gives half of the cross term of each of its faces, from its own gradient.
pub(super) fn ghost_nodes(
    aquifer: &Aquifer,
    components: impl Fn(Cell) -> [f64; 3],
) -> Vec<GhostNode> {
    let (grid, mut nodes) = (&aquifer.grid, Vec::new());
    for cell in aquifer.active_cells() {
        let own = components(cell);
        let offset = |other: Cell, axis: usize| grid.centre(other)[axis] - grid.centre(cell)[axis];
        let beside = |axis: usize| {
            grid.neighbours(cell)
                .filter(move |&next| aquifer.active[next] && offset(next, axis) != 0.0)
        };
        for (across, along) in [(0, 1), (1, 0)] {
            let share = own[2] / own[across];
            if share.abs() < NEGLIGIBLE {
                continue;
            }
            let span: f64 = beside(along).map(|other| offset(other, along).abs()).sum();
            for neighbour in beside(across) {
                nodes.extend(beside(along).map(|contributor| {
                    let slope = offset(contributor, along).signum() / span;
                    let weight = -0.5 * share * offset(neighbour, across) * slope;
                    GhostNode { cell, neighbour, contributor, weight }
                }));
            }
        }
    }
    nodes
}
