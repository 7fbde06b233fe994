//! Results as files: JSON, tables, GIS layers and one page to hand on. Programs get at them
//! through the `wellfield` library, which runs the workflows.
//!
//! Each command has a type in [`results`], which is what its `result.json` holds. The type's
//! `summary` is the text for a terminal. Its `write` puts every file into an [`Output`], which makes
//! them appear together or not at all.
//!
//! Each folder uses only those above it:
//!
//! | Folder | Holds |
//! |---|---|
//! | `text` | Numbers, tables and limits for people to read |
//! | `results` | The engines' answers, in the project's names, places and units |
//! | `summary` | The sentences and tables that the terminal and the page share |
//! | `chart`, `map` | SVG |
//! | `html` | `report.html`, one file a command |
//! | `files` | The folder of results: its formats, and which files each command writes |

// A match on another crate's enum needs a last arm, which must not hide a new variant.
#![warn(clippy::wildcard_enum_match_arm)]

mod chart;
mod context;
mod deprecated;
mod error;
mod files;
mod html;
mod map;
pub mod messages;
pub mod results;
mod section;
mod summary;
mod text;

pub use context::ReportContext;
#[allow(deprecated)]
pub use deprecated::*;
pub use error::Error;
pub use files::{CalibratedProject, Output, write_atomically};
pub use results::{Ending, LayoutResult, Run};
