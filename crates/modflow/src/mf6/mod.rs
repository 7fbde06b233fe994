//! The file formats of MODFLOW 6.

pub(crate) mod convert;
pub(crate) mod copy;
pub(crate) mod read;
pub(crate) mod write;
