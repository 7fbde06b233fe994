//! What people type, checked once and turned into SI values.
//!
//! A [`Document`] is a project file as written, with any `--set` applied. [`Project::read`] goes
//! through it and every file that it names, and gives either a whole [`Project`] or all the
//! [`InputErrors`] that it found. [`schema`] describes the file to editors.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! |---|---|
//! | `values` | Text, numbers, units and dates, as people write them |
//! | `reading` | The errors, warnings and files that one pass gathers |
//! | `keys` | How a key is declared, read, and put in the schema |
//! | `table` | Delimited text, workbooks and the attributes of vector files |
//! | `spatial` | Places, polygons and fields, on the model's grid |
//! | `model` | The flow model, and the tables that are read against it |
//! | `sections` | The keys of each section, and what they are turned into |
//! | `document` | TOML and JSON, the line of each value, and changes to keys |
//! | `argument` | Tables that are named beside the project |
//! | `project` | The sections, put together |

mod argument;
mod deprecated;
mod document;
mod error;
mod keys;
mod model;
mod project;
mod reading;
mod sections;
mod spatial;
mod table;
mod values;

pub use deprecated::*;
pub use document::{Document, Setting};
pub use error::{ErrorKind, InputError, InputErrors};
pub use model::fit_record::FitRecord;
pub use model::layouts::NamedLayout;
pub use model::observations::{Observations, ObservedHead};
pub use model::timeline::{Step, Timeline};
pub use model::{Anchoring, Lake, Model};
pub use project::Project;
pub use reading::{Input, Provenance, Spread, Written, WrittenColumn};
pub use sections::allocation::Allocation;
pub use sections::calibration::Calibration;
pub use sections::schedule::{Schedule, Weather};
pub use sections::schema;
pub use sections::search::Search;
pub use sections::supply::Supply;
pub use sections::uncertainty::Uncertainty;
pub use values::units::Unit;
