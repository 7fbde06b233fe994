//! The files of MODFLOW-2000, -2005 and -NWT.

pub(crate) mod copy;
pub(crate) mod read;
