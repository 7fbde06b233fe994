//! Horizontal flow barriers (HFB).

use super::files::Files;
use super::options::Options;
use super::text::{CELL_WORDS, Line, Text};
use crate::deck::{Dis, Hfb};
use crate::error::Error;

/// The barriers, which must be the same in each of `nper` periods.
pub(super) fn read(text: &Text, dis: &Dis, nper: usize, files: &Files) -> Result<Vec<Hfb>, Error> {
    let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "PERIOD"])?;
    Options::of(&blocks, &[])?;
    let mut first = Vec::new();
    for (period, block) in blocks.periods()?.into_iter().filter(|(period, _)| *period < nper) {
        let mut barriers = Vec::new();
        files.for_each_line(block, |line| {
            barriers.push(barrier(line, dis)?);
            Ok(())
        })?;
        if period == 0 {
            first = barriers;
        } else if barriers != first {
            return Err(block
                .header
                .unsupported("an HFB package whose barriers change between periods"));
        }
    }
    Ok(first)
}

fn barrier(line: &Line<'_>, dis: &Dis) -> Result<Hfb, Error> {
    let cells = [line.cell(0, dis)?, line.cell(CELL_WORDS, dis)?];
    if !dis.are_neighbours(cells) {
        return Err(line.expected("a cell beside the first", CELL_WORDS));
    }
    Ok(Hfb { cells, hydchr: line.number(2 * CELL_WORDS)? })
}
