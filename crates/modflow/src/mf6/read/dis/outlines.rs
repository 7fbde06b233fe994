//! The VERTICES and CELL2D blocks.

use super::MOST_CELLS;
use crate::deck::Outlines;
use crate::error::Error;
use crate::mf6::read::advanced::Numbered;
use crate::mf6::read::files::Files;
use crate::mf6::read::text::Blocks;

/// A vertex for each corner of each cell would be more than any grid needs.
const MOST_VERTICES: usize = 4 * MOST_CELLS;

pub(super) fn read(blocks: &Blocks<'_>, cells: usize, files: &Files) -> Result<Outlines, Error> {
    let nvert = blocks.dimension("NVERT", MOST_VERTICES, "vertices")?;
    let numbered = |block, count| Numbered { blocks, block, count, files };
    let vertices = numbered("VERTICES", nvert).read(|line| line.numbers(1))?;
    let cells = numbered("CELL2D", cells).read(|line| {
        let corners = (4..4 + line.count(3, line.words().count(), "corners")?)
            .map(|index| line.position(index, nvert, "the number of a vertex"));
        Ok((line.numbers(1)?, corners.collect::<Result<_, _>>()?))
    })?;
    Ok(Outlines { vertices, cells })
}
