//! Finds where to drill wells and how much to pump, at least cost.
//!
//! [`open`] a project, [change keys](Project::set) if need be, and run a workflow. The `wellfield`
//! command does just that, so the answers are the same.
//!
//! ```
//! # let scratch = tempfile::tempdir().unwrap();
//! # let folder = scratch.path();
//! let mut project = wellfield::open("fixtures/format-1/project.toml")?;
//! project.set("supply.demand", "900 m3/d")?;
//! let sited = project.site()?;
//! for well in &sited.layout.wells {
//!     println!("{} m3/yr at {}, {}", well.rate_m3_per_year, well.x, well.y);
//! }
//! sited.write(folder)?;
//! assert!(sited.layout.wells.len() == 2 && folder.join("report.html").exists());
//! # Ok::<(), wellfield::Error>(())
//! ```
//!
//! | Workflow | What it gives |
//! |---|---|
//! | [`check`](Project::check) | How the project was understood, or all its errors |
//! | [`simulate`](Project::simulate) | Heads and the water budget |
//! | [`site`](Project::site) | The cheapest layout of wells, and a lower bound on its cost |
//! | [`compare`](Project::compare) | Given layouts beside the existing field |
//! | [`price`](Project::price) | The cost and the broken rules of many layouts, for your own search |
//! | [`sensitivity`](Project::sensitivity) | The optimum for each value of some keys |
//! | [`calibrate`](Project::calibrate) | The aquifer, fitted to observed heads |
//! | [`schedule`](Project::schedule) | Each well's rate in each period |
//! | [`allocate`](Project::allocate) | Surface and ground water, shared among users |
//! | [`export`](Project::export) | A MODFLOW model |
//!
//! An [`Outcome`] has the fields of its [result](results), and can write the command's files. Bad
//! input and infeasible problems are an [`Error`]. The library prints nothing and sets nothing for
//! the whole process: [threads](Project::set_threads), [progress](Project::on_progress) and
//! [stopping](Project::stop_when) belong to each project.

// Each module uses only those above it.
mod error;

mod layout;
mod options;

mod outcome;

mod engine;

mod study;

mod examples;
mod handle;

mod workflows;

pub use error::{Error, ErrorKind, Result};
pub use examples::Example;
pub use handle::{Project, open};
pub use layout::{Layout, LayoutSource, Well};
pub use options::Progress;
pub use outcome::Outcome;
pub use project::{ErrorKind as InputErrorKind, InputError, ObservedHead, Setting, schema};
#[doc(inline)]
pub use report::results;
pub use study::{Design, Tasks};
pub use workflows::{Comparison, Sensitivity};
