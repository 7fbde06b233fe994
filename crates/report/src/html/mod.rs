//! `report.html`: one file that needs nothing else.
//!
//! All markup goes through `maud`, which escapes every string, so users' text stays text.

mod assumptions;
mod page;
mod sections;

pub(crate) mod allocate;
pub(crate) mod allocation_study;
pub(crate) mod calibrate;
pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod export;
pub(crate) mod schedule;
pub(crate) mod sensitivity;
pub(crate) mod simulate;
pub(crate) mod site;

pub(crate) use page::Page;
