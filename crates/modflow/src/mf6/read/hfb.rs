//! Horizontal flow barriers (HFB).

use super::files::Files;
use super::options::Options;
use super::text::{Line, Text};
use crate::deck::{Dis, Hfb};
use crate::error::Error;

/// The barriers, which must be the same in each of `nper` periods.
pub(super) fn read(text: &Text, dis: &Dis, nper: usize, files: &Files) -> Result<Vec<Hfb>, Error> {
    let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "PERIOD"])?;
    Options::of(&blocks, &[], files);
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
            files.meet(
                block.header.obstacle("an HFB package whose barriers change between periods"),
            );
        }
    }
    Ok(first)
}

fn barrier(line: &Line<'_>, dis: &Dis) -> Result<Hfb, Error> {
    let cells = [line.cell(0, dis)?, line.cell(dis.cell_words(), dis)?];
    Ok(Hfb { cells, hydchr: line.number(2 * dis.cell_words())? })
}
