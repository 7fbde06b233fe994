//! Results as files: JSON, tables, GIS layers and one page to hand on.
//!
//! Each command has a module here with its result type, which is what `result.json` holds, and a
//! `write` function. That puts every file into an [`Output`], which makes them appear together or
//! not at all, and gives the summary for the terminal.

pub mod allocate;
mod budget;
pub mod calibrate;
mod case;
mod chart;
pub mod compare;
mod error;
pub mod export;
mod figures;
mod gis_files;
mod history;
mod layout;
mod map;
mod output;
mod page;
mod reliability;
mod run;
mod scene;
pub mod schedule;
pub mod sensitivity;
pub mod simulate;
pub mod site;
mod store;
mod table;
pub mod words;

pub use case::Ending;
pub use error::Error;
pub use layout::LayoutResult;
pub use output::Output;
pub use reliability::Check;
pub use run::Run;
pub use scene::Scene;
pub use store::Store;
