//! The cells, from DIS, DISV or DISU.

use std::ops::Range;

use flow::{Grid, Interface};

use crate::deck::{Dis, Face, Outlines, Plan};
use crate::error::{Error, Problem};

/// What the side of a cell can be, in metres.
const CELL_SIDES: Range<f64> = 1e-9..1e9;

/// The grid, and the local coordinates of the model's origin. `length` is its unit, in metres.
pub(super) fn of(dis: &Dis, length: f64) -> Result<(Grid, [f64; 2]), Error> {
    let invalid = |why: String| Error::in_file(&dis.file, Problem::Invalid(why));
    let (grid, origin) = match &dis.plan {
        Plan::Rows { nrow, ncol, delr, delc } => {
            let [widths, heights] =
                [(delr, ncol), (delc, nrow)].map(|(it, &n)| it.clone().scaled(n, length));
            if !widths.iter().chain(&heights).all(|side| CELL_SIDES.contains(side)) {
                return Err(invalid(
                    "expected DELR and DELC above zero, but found a size that is not".to_owned(),
                ));
            }
            let grid = Grid::new(widths, heights);
            let origin = [0.0, if dis.is_placed_by_upper_left { 0.0 } else { grid.extent()[1] }];
            (Ok(grid), origin)
        }
        Plan::Vertices(outlines) => {
            let (Outlines { vertices, cells }, origin) = local(outlines, length);
            (Grid::polygons(&vertices, &cells), origin)
        }
        Plan::Unstructured { areas, faces, outlines } => {
            let (Outlines { vertices, cells }, origin) =
                local(outlines.as_ref().unwrap_or(&diagram(areas)), length);
            let areas = areas.iter().map(|area| area * length * length).collect();
            let faces = faces.iter().filter(|face| face.hwva != 0.0);
            let faces: Vec<_> = faces.map(|face| interface(face, dis, length)).collect();
            (Grid::unstructured(&vertices, &cells, areas, &faces), origin)
        }
    };
    Ok((grid.map_err(|error| invalid(error.to_string()))?.with_layers(dis.nlay), origin))
}

/// The outlines in metres east and south of their upper left corner, and the model's origin too.
fn local(Outlines { vertices, cells }: &Outlines, length: f64) -> (Outlines, [f64; 2]) {
    let corners = || cells.iter().flat_map(|cell| &cell.1).map(|&corner| vertices[corner]);
    let west = corners().map(|[x, _]| x).fold(f64::INFINITY, f64::min);
    let north = corners().map(|[_, y]| y).fold(f64::NEG_INFINITY, f64::max);
    let local = |[x, y]: [f64; 2]| [(x - west) * length, (north - y) * length];
    let outlines = Outlines {
        vertices: vertices.iter().copied().map(local).collect(),
        cells: cells.iter().map(|(centre, corners)| (local(*centre), corners.clone())).collect(),
    };
    (outlines, local([0.0; 2]))
}

/// Cells that have no place, as equal squares in rows, so that their heads can be drawn.
fn diagram(areas: &[f64]) -> Outlines {
    let side = (areas.iter().sum::<f64>() / areas.len() as f64).sqrt();
    let columns = areas.len().isqrt();
    let point = |column: f64, row: f64| [column * side, -row * side];
    let vertices = (0..(areas.len() / columns + 2) * (columns + 1))
        .map(|vertex| point((vertex % (columns + 1)) as f64, (vertex / (columns + 1)) as f64));
    let cells = (0..areas.len()).map(|cell| {
        let (row, column, corner) = (cell / columns, cell % columns, cell + cell / columns);
        let corners = vec![corner, corner + 1, corner + columns + 2, corner + columns + 1];
        (point(column as f64 + 0.5, row as f64 + 0.5), corners)
    });
    Outlines { vertices: vertices.collect(), cells: cells.collect() }
}

fn interface(face: &Face, dis: &Dis, length: f64) -> ([usize; 2], Interface) {
    let Face { cells: [first, second], ihc, cl12, hwva, angldegx } = *face;
    if ihc == 0 {
        let is_upper = dis.botm.at(first) >= dis.botm.at(second);
        let cells = if is_upper { [first, second] } else { [second, first] };
        return (cells, Interface::Vertical { area: hwva * length * length });
    }
    let (half_lengths, width) = (cl12.map(|half| half * length), hwva * length);
    let (angle, is_staggered) = (angldegx.to_radians(), ihc == 2);
    (face.cells, Interface::Horizontal { half_lengths, width, angle, is_staggered })
}
