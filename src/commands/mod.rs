//! One module for each command. Each gives its summary, or a failure.

mod allocate;
mod calibrate;
mod cases;
mod check;
mod compare;
mod example;
mod export;
mod schedule;
mod sensitivity;
mod simulate;
mod site;

use std::path::Path;

use project::{Document, NamedLayout, Project, Setting};
use report::{Output, Run};

use crate::arguments::{Arguments, Command, Common};
use crate::failure::{Failure, Status};
use crate::terminal;

pub fn run(Arguments { command, common }: &Arguments) -> Result<String, Failure> {
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(common.threads.map_or(0, usize::from));
    // This thread works too, so that a short parallel step does not wait for another to wake.
    threads.use_current_thread().build_global().map_err(|error| Status::Failed.because(error))?;
    match command {
        Command::Example { name, dir } => example::run(name.as_deref().zip(dir.as_deref()), common),
        Command::Check { project } => check::run(&Opened::new(project, common, &[])?),
        Command::Simulate { job, layout } => {
            simulate::run(Opened::new(&job.project, common, &[])?, &job.out, layout.as_deref())
        }
        Command::Site { job, time_limit } => {
            let limit = time_limit.iter().map(|limit| Setting {
                key: "search.time_limit".to_owned(),
                value: with_seconds(limit),
            });
            site::run(&Opened::new(&job.project, common, &limit.collect::<Vec<_>>())?, &job.out)
        }
        Command::Compare { job, files, optimum, cluster } => compare::run(
            Opened::new(&job.project, common, &[])?,
            &job.out,
            files,
            *optimum,
            cluster,
        ),
        Command::Calibrate { job, observations } => {
            calibrate::run(Opened::new(&job.project, common, &[])?, &job.out, observations)
        }
        Command::Schedule { job } => {
            schedule::run(&Opened::new(&job.project, common, &[])?, &job.out)
        }
        Command::Allocate { job } => {
            allocate::run(&Opened::new(&job.project, common, &[])?, &job.out)
        }
        Command::Export { job, layout } => {
            export::run(Opened::new(&job.project, common, &[])?, &job.out, layout.as_deref())
        }
        Command::Sensitivity { job, vary, grid, cluster } => {
            let opened = Opened::new(&job.project, common, &[])?;
            let study = if allocate::is_studied(&opened.project, vary) {
                allocate::study
            } else {
                sensitivity::run
            };
            study(&opened, &job.out, vary, *grid, cluster)
        }
    }
}

/// An option that names a file, for the record of a run.
fn option(flag: &str, file: Option<&Path>) -> Vec<String> {
    file.iter().flat_map(|file| [flag.to_owned(), file.display().to_string()]).collect()
}

fn with_seconds(time: &str) -> String {
    if time.parse::<f64>().is_ok() { format!("{time} s") } else { time.to_owned() }
}

/// A project as the command line has changed it.
struct Opened<'a> {
    document: Document,
    project: Project,
    common: &'a Common,
}

impl<'a> Opened<'a> {
    fn new(path: &Path, common: &'a Common, more: &[Setting]) -> Result<Self, Failure> {
        Self::of(
            Document::open(path)?.with(&[&common.settings[..], more].concat())?,
            common,
            common.seed,
        )
    }

    fn of(document: Document, common: &'a Common, seed: Option<u64>) -> Result<Self, Failure> {
        let mut project = Project::read(&document)?;
        project.search.settings.seed = seed.unwrap_or(project.search.settings.seed);
        Ok(Self { document, project, common })
    }

    fn layouts(&mut self, file: &Path) -> Result<Vec<NamedLayout>, Failure> {
        let mut record = self.project.record.clone();
        let layouts = NamedLayout::read_file(file, self.project.require_model()?, &mut record)?;
        self.project.record = record;
        Ok(layouts)
    }

    /// The one layout in a file, if a file is given.
    fn layout(&mut self, file: Option<&Path>) -> Result<Option<NamedLayout>, Failure> {
        let Some(file) = file else { return Ok(None) };
        let mut layouts = self.layouts(file)?;
        if layouts.len() > 1 {
            let message = format!(
                "holds {} layouts, and --layout takes one; keep one, or use `compare`",
                layouts.len()
            );
            return Err(project::Fault::new(file.display(), message).into());
        }
        Ok(layouts.pop())
    }

    /// Changes whenever anything that decides a result of this kind does.
    fn fingerprint(&self, kind: &str) -> String {
        let settings: Vec<String> =
            self.document.settings().iter().map(Setting::to_string).collect();
        self.project.record.fingerprint(&format!(
            "{kind}\n{}\n{}",
            self.project.search.settings.seed,
            settings.join("\n")
        ))
    }

    fn output(&self, folder: &Path, files: &[&str]) -> Result<Output, Failure> {
        Ok(Output::new(folder, &self.project.record, files)?)
    }

    /// The record of this run, once all warnings are known. They are printed here.
    fn record(&self, command: &str, warnings: Vec<String>) -> Run {
        let mut run = Run::new(command, &self.project, self.document.settings());
        run.warn(warnings);
        terminal::warn(run.warnings());
        run
    }

    fn summary(&self, body: &str, output: &Output) -> String {
        format!("{}\n{body}\nResults are in {}\n", self.project.name, output.folder().display())
    }
}
