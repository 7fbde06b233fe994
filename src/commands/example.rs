//! `wellfield example`.

use std::path::Path;

use include_dir::{Dir, include_dir};
use report::Output;

use crate::arguments::Common;
use crate::failure::{Failure, Status};

static MODELS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/models");

/// Each example's name, the command to try on it, and what it shows.
const EXAMPLES: &[(&str, &str, &str)] = &[
    ("sarakhs", "site", "a synthetic river plain, where pipes and drilling decide"),
    ("stressed", "site", "a synthetic, heavily drawn plain, where drawdown limits bind"),
    ("coastal", "schedule", "monthly pumping beside a salt lake, under uncertain rain"),
    ("yazd", "allocate", "a pipeline and a falling aquifer, for an arid city"),
    ("karaj", "allocate", "a reservoir and an aquifer among nine ranked users"),
    ("yamchi", "allocate", "a reservoir for four crops under deficit irrigation"),
];

pub fn run(wanted: Option<(&str, &Path)>, common: &Common) -> Result<String, Failure> {
    if !common.settings.is_empty() || common.seed.is_some() {
        return Err(Status::BadInput.because(
            "an example is written as it is; give --set and --seed to the command that runs it",
        ));
    }
    let Some((name, folder)) = wanted else {
        let lines = EXAMPLES
            .iter()
            .map(|(name, command, about)| format!("{name:<10}{command:<10}{about}\n"));
        return Ok(format!(
            "{}\nWrite one out with: wellfield example NAME DIR\n",
            lines.collect::<String>()
        ));
    };
    let example = EXAMPLES.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name));
    let Some((&(_, command, _), model)) =
        example.and_then(|example| Some((example, MODELS.get_dir(example.0)?)))
    else {
        let names: Vec<&str> = EXAMPLES.iter().map(|example| example.0).collect();
        return Err(Status::BadInput.because(format_args!(
            "there is no example called \"{name}\"; there are {}",
            names.join(", ")
        )));
    };
    let files: Vec<_> = model
        .files()
        .filter_map(|file| Some((file.path().file_name()?.to_str()?, file.contents())))
        .collect();
    let differs = |(name, contents): &&(&str, &[u8])| {
        std::fs::read(folder.join(name)).is_ok_and(|found| found != *contents)
    };
    if let Some((name, _)) = files.iter().find(differs) {
        return Err(Status::BadInput.because(format_args!(
            "{} exists and would be overwritten; choose another folder",
            folder.join(name).display()
        )));
    }
    Output::new(folder, &project::Record::default(), &[])?.write_files(files)?;
    let (project, results) = (folder.join("project.toml"), folder.join("results"));
    Ok(format!(
        "Wrote {0}. Try:\n  wellfield {command} {0} --out {1}\n",
        project.display(),
        results.display()
    ))
}
