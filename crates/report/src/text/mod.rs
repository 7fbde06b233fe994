//! Numbers, tables and limits for people to read.

pub(crate) mod figures;
pub(crate) mod fit;
pub(crate) mod limits;
pub(crate) mod schedule;
pub(crate) mod table;
