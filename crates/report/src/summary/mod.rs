//! The sentences and tables that the terminal and the page share, one file a command.

pub(crate) mod allocate;
pub(crate) mod allocation_study;
pub(crate) mod budget;
pub(crate) mod calibrate;
pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod export;
pub(crate) mod layout;
pub(crate) mod schedule;
pub(crate) mod sensitivity;
pub(crate) mod simulate;
pub(crate) mod site;
