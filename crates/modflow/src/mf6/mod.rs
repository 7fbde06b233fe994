//! The file formats of MODFLOW 6.

pub(crate) mod copy;
pub(crate) mod read;
pub(crate) mod write;
