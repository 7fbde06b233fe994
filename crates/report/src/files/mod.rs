//! The folder of results. `output` writes it whole or not at all, `formats` makes each kind of
//! file, and each other module says which files one command writes.

mod allocate;
mod calibrate;
mod calibrated_project;
mod check;
mod compare;
mod export;
mod formats;
mod layouts;
mod output;
mod schedule;
mod sensitivity;
mod side_files;
mod simulate;
mod site;

pub use calibrated_project::CalibratedProject;
pub use output::{Output, write_atomically};
