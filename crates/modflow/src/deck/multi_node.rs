//! Multi-node wells (MNW1 and MNW2).

#[derive(Debug, Default)]
pub(crate) struct MultiNode {}
