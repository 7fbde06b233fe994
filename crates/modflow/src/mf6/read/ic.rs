//! Initial conditions (IC).

use super::arrays::GridData;
use super::dis::shape;
use super::files::Files;
use super::options::Options;
use super::text::Text;
use crate::deck::{Array, Dis};
use crate::error::Error;

/// The starting heads.
pub(super) fn read(text: &Text, dis: &Dis, files: &Files) -> Result<Array, Error> {
    let blocks = text.blocks(&["OPTIONS", "GRIDDATA"])?;
    Options::of(&blocks, &[], files);
    GridData::read(&blocks, &[("STRT", shape(dis))], files)?.require("STRT")
}
