//! Ghost nodes (GNC).

use super::files::Files;
use super::options::Options;
use super::text::Text;
use crate::deck::{Dis, Gnc};
use crate::error::Error;

const MOST_CONTRIBUTORS: usize = 100;

pub(super) fn read(text: &Text, dis: &Dis, files: &Files) -> Result<Vec<Gnc>, Error> {
    let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "GNCDATA"])?;
    Options::of(&blocks, &[], files);
    let (mut terms, words) = (Vec::new(), dis.cell_words());
    files.for_each_in(&blocks, "GNCDATA", |line| {
        let count = blocks.dimension("NUMALPHAJ", MOST_CONTRIBUTORS, "contributing cells")?;
        let cells = [line.cell(0, dis)?, line.cell(words, dis)?];
        for term in 0..count {
            let [alpha] = line.numbers((2 + count) * words + term)?;
            let contributor = line.cell_if_any((2 + term) * words, dis)?.filter(|_| alpha != 0.0);
            terms.extend(contributor.map(|contributor| Gnc { cells, contributor, alpha }));
        }
        Ok(())
    })?;
    Ok(terms)
}
