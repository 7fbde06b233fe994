//! Multi-node wells (MNW1 and MNW2), as multi-aquifer wells.

use flow::Stresses;

use super::openings::Cells;
use super::stresses::TimeStep;
use crate::deck::MultiNode;
use crate::error::Error;

#[derive(Debug)]
pub(super) struct Wells {}

impl Wells {
    pub fn new(_: MultiNode, _: &Cells<'_>) -> Self {
        Self {}
    }

    pub fn add(&self, _: &TimeStep, _: &mut Stresses) -> Result<(), Error> {
        Ok(())
    }

    pub fn names(&self) -> impl Iterator<Item = Option<&str>> {
        std::iter::empty()
    }
}
