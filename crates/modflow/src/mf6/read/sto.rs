//! Storage (STO).

use super::arrays::GridData;
use super::dis::shape;
use super::files::Files;
use super::options::Options;
use super::text::Text;
use crate::deck::{Array, ByPeriod, Dis, Sto};
use crate::error::Error;

const OPTIONS: &[&str] = &["STORAGECOEFFICIENT", "SS_CONFINED_ONLY"];
const STATES: [(&str, bool); 2] = [("STEADY-STATE", true), ("TRANSIENT", false)];

/// Blocks beyond the last of `nper` periods are passed over.
pub(super) fn read(text: &Text, dis: &Dis, nper: usize, files: &Files) -> Result<Sto, Error> {
    let blocks = text.blocks(&["OPTIONS", "GRIDDATA", "PERIOD"])?;
    let options = Options::of(&blocks, OPTIONS, files);
    let shape = shape(dis);
    let shapes = [("ICONVERT", shape.whole_numbers()), ("SS", shape), ("SY", shape)];
    let mut data = GridData::read(&blocks, &shapes, files)?;
    let iconvert = data.take("ICONVERT").unwrap_or(Array::ZERO);
    let ss = data.require("SS")?;
    let sy = if dis.has_any(&iconvert) { data.require("SY")? } else { Array::ZERO };
    let mut steady_state = ByPeriod::default();
    for (period, block) in blocks.periods()?.into_iter().filter(|(period, _)| *period < nper) {
        for line in &block.lines {
            steady_state.set_from(period, line.choice(0, &STATES, "STEADY-STATE or TRANSIENT")?);
        }
    }
    Ok(Sto {
        iconvert,
        ss,
        storage_coefficient: options.has("STORAGECOEFFICIENT"),
        ss_confined_only: options.has("SS_CONFINED_ONLY"),
        is_legacy: false,
        sy,
        steady_state,
    })
}
