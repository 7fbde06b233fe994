//! Unsaturated-zone flow (UZF1), which is an obstacle.

use super::reader::Reader;
use super::text::Input;
use crate::deck::Deck;
use crate::error::Error;

pub(super) fn read(_: &Input, _: &Reader<'_>, _: &mut Deck) -> Result<(), Error> {
    Ok(())
}
