//! Results as files: JSON, tables, GIS layers and one page to hand on.
//!
//! Each command has a module here with its result type, which is what `result.json` holds, and a
//! `write` function. That puts every file into an [`Output`], which makes them appear together or
//! not at all, and gives the summary for the terminal.

mod budget;
pub mod compare;
mod error;
mod figures;
mod gis_files;
mod layout;
mod output;
mod run;
pub mod simulate;
pub mod site;
mod table;
pub mod words;

pub use error::Error;
pub use layout::{LayoutResult, Scene};
pub use output::Output;
pub use run::Run;
