//! Lakes (LAK).

use super::reader::Reader;
use super::text::Input;
use crate::deck::Deck;
use crate::error::Error;

pub(super) fn read(input: &Input, reader: &Reader<'_>, _: &mut Deck) -> Result<(), Error> {
    reader.files.meet(input.obstacle("the package LAK"));
    Ok(())
}
