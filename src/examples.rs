//! The built-in example projects.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};
use project::Provenance;
use report::Output;

use crate::error::{Error, ErrorKind, Result};

static MODELS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/models");

/// A project that comes with the library.
///
/// ```
/// # let scratch = tempfile::tempdir().unwrap();
/// # let folder = scratch.path();
/// let file = wellfield::Example::named("yazd")?.write(folder)?;
/// assert!(wellfield::open(file)?.check()?.allocation.is_some());
/// # Ok::<(), wellfield::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// Its name.
    pub name: &'static str,
    /// The workflow to try on it.
    pub workflow: &'static str,
    /// What it shows.
    pub description: &'static str,
}

impl Example {
    /// Every example.
    pub const ALL: &[Self] = &[
        Self::new("sarakhs", "site", "a synthetic river plain, where pipes and drilling decide"),
        Self::new(
            "stressed",
            "site",
            "a synthetic, heavily drawn plain, where drawdown limits bind",
        ),
        Self::new(
            "community",
            "site",
            "the Community Problem: a synthetic benchmark in ten layers",
        ),
        Self::new(
            "community-unconfined",
            "simulate",
            "the same with a water table, and slow to site",
        ),
        Self::new(
            "coastal",
            "schedule",
            "monthly pumping beside a salt lake, under uncertain rain",
        ),
        Self::new("yazd", "allocate", "a pipeline and a falling aquifer, for an arid city"),
        Self::new("karaj", "allocate", "a reservoir and an aquifer among nine ranked users"),
        Self::new("yamchi", "allocate", "a reservoir for four crops under deficit irrigation"),
    ];

    const fn new(name: &'static str, workflow: &'static str, description: &'static str) -> Self {
        Self { name, workflow, description }
    }

    /// The example of this name, in upper or lower case.
    pub fn named(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|example| example.name.eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| unknown(name))
    }

    /// Writes its files into `folder`, and gives the path of the project file. It replaces no file
    /// that has other content.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<PathBuf> {
        let folder = folder.as_ref();
        let files = MODELS.get_dir(self.name).ok_or_else(|| unknown(self.name))?.files();
        let files: Vec<_> = files
            .filter_map(|file| Some((file.path().file_name()?.to_str()?, file.contents())))
            .collect();
        for (name, contents) in &files {
            let path = folder.join(name);
            if std::fs::read(&path).is_ok_and(|found| found != *contents) {
                let message = format!(
                    "{} exists and would be overwritten; choose another folder",
                    path.display()
                );
                return Err(Error::new(ErrorKind::Folder, message));
            }
        }
        Output::new(folder, &Provenance::default(), &[])?.write_files(files)?;
        Ok(folder.join("project.toml"))
    }
}

fn unknown(name: &str) -> Error {
    let names: Vec<&str> = Example::ALL.iter().map(|example| example.name).collect();
    Error::input(format_args!(
        "there is no example called \"{name}\"; there are {}",
        names.join(", ")
    ))
}
