//! Each command as a call of the library. It gives the text for standard output, or a failure.

use std::path::Path;

use wellfield::{Comparison, Design, Example, Outcome, Project, Setting, Tasks};

use super::arguments::{Arguments, Cluster, Command, Common, Job, Version};
use super::failure::{Failure, Status};
use super::progress::Meter;
use super::{signals, slurm, terminal};

pub fn run(Arguments { command, common }: &Arguments) -> Result<String, Failure> {
    start_threads(common)?;
    match command {
        Command::Example { name, dir } => example(name.as_deref().zip(dir.as_deref()), common),
        Command::Schema => {
            refuse_changes(
                common,
                "the schema is that of every project; leave out --set and --seed",
            )?;
            Ok(format!("{:#}\n", wellfield::schema()))
        }
        Command::Check { project, out: Some(out) } => {
            let job = Job { project: project.clone(), out: out.clone() };
            Invocation::new(&job, common)?.show(Project::check_with_maps)
        }
        Command::Check { project, out: None } => {
            let checked = open(project, common)?.check()?;
            terminal::warn(&checked.warnings);
            Ok(checked.summary())
        }
        Command::Simulate { job, layout } => {
            Invocation::new(job, common)?.show(|project| match layout {
                Some(layout) => project.simulate_with(layout),
                None => project.simulate(),
            })
        }
        Command::Site { job, time_limit } => {
            let mut invocation = Invocation::of_search(job, common)?;
            invocation.project.apply(time_limit.as_deref().map(time_limit_setting).as_slice())?;
            invocation.show(Project::site)
        }
        Command::Compare { job, files, optimum, cluster } => {
            let mut comparison = Comparison::of(files);
            comparison.optimum = *optimum;
            Invocation::of_study(job, common, cluster)?.show_study(
                cluster,
                &comparison,
                Project::comparison_tasks,
                Project::compare,
            )
        }
        Command::Sensitivity { job, vary, grid, cluster } => {
            let design = if *grid { Design::new().grid() } else { Design::new() };
            let design =
                vary.iter().fold(design, |design, list| design.vary(&list.key, &list.value));
            Invocation::of_study(job, common, cluster)?.show_study(
                cluster,
                &design,
                Project::sensitivity_tasks,
                Project::sensitivity,
            )
        }
        Command::Calibrate { job, observations } => {
            Invocation::of_search(job, common)?.show(|project| match observations {
                Some(observations) => project.calibrate(observations),
                None => project.calibrate_as_declared(),
            })
        }
        Command::Schedule { job } => Invocation::of_search(job, common)?.show(Project::schedule),
        Command::Allocate { job } => Invocation::of_search(job, common)?.show(Project::allocate),
        Command::Export { job, layout, version } => {
            Invocation::new(job, common)?.show(|project| match (layout, version) {
                (Some(layout), None) => project.export_with(layout),
                (None, None) => project.export(),
                (Some(layout), Some(Version::Modflow6)) => project.export_as_modflow6_with(layout),
                (None, Some(Version::Modflow6)) => project.export_as_modflow6(),
            })
        }
    }
}

/// The command has the process to itself, so the library can work in the global pool. This thread
/// joins it, so that a short parallel step does not wait for another to wake.
fn start_threads(common: &Common) -> Result<(), Failure> {
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(common.threads.map_or(0, usize::from));
    threads.use_current_thread().build_global().map_err(|error| Status::Failed.because(error))
}

fn open(path: &Path, common: &Common) -> Result<Project, Failure> {
    let mut project = wellfield::open(path)?;
    project.apply(&common.settings)?;
    if let Some(seed) = common.seed {
        project.set_seed(seed);
    }
    Ok(project)
}

/// A bare number is in seconds.
fn time_limit_setting(time: &str) -> Setting {
    let value = if time.parse::<f64>().is_ok() { format!("{time} s") } else { time.to_owned() };
    Setting { key: "search.time_limit".to_owned(), value }
}

/// A project whose progress shows, and the folder for its results.
struct Invocation<'a> {
    project: Project,
    out: &'a Path,
    meter: Meter,
}

impl<'a> Invocation<'a> {
    fn new(job: &'a Job, common: &Common) -> Result<Self, Failure> {
        let mut project = open(&job.project, common)?;
        project.set_results_folder(&job.out);
        Ok(Self { meter: Meter::following(&mut project, common.quiet), project, out: &job.out })
    }

    /// For a command that searches, and so has something to give when a signal stops it.
    fn of_search(job: &'a Job, common: &Common) -> Result<Self, Failure> {
        let mut invocation = Self::new(job, common)?;
        signals::stop_on_signal(&mut invocation.project, common.quiet);
        Ok(invocation)
    }

    /// Writing a job script or collecting its tasks is no search, and a signal just ends it.
    fn of_study(job: &'a Job, common: &Common, cluster: &Cluster) -> Result<Self, Failure> {
        let open = if cluster.slurm || cluster.collect { Self::new } else { Self::of_search };
        let mut invocation = open(job, common)?;
        invocation.project.accept_tasks_of_other_builds(cluster.collect);
        Ok(invocation)
    }

    fn show<T: Sync>(
        self,
        workflow: impl FnOnce(&Project) -> wellfield::Result<Outcome<T>>,
    ) -> Result<String, Failure> {
        let outcome = workflow(&self.project)?;
        drop(self.meter);
        terminal::warn(outcome.warnings());
        outcome.write(self.out)?;
        let text = format!("{}\nResults are in {}\n", outcome.summary(), self.out.display());
        // The process is about to end, which frees a large result far faster than dropping it.
        std::mem::forget(outcome);
        Ok(text)
    }

    /// The same, unless the study's tasks are to run on a cluster and are not all finished.
    fn show_study<S, T: Sync>(
        self,
        cluster: &Cluster,
        study: &S,
        tasks: fn(&Project, &S) -> wellfield::Result<Tasks>,
        workflow: fn(&Project, &S) -> wellfield::Result<Outcome<T>>,
    ) -> Result<String, Failure> {
        if cluster.is_asked_for()
            && let Some(text) = slurm::run(cluster, &tasks(&self.project, study)?, self.out)?
        {
            return Ok(text);
        }
        self.show(|project| workflow(project, study))
    }
}

/// For a command that reads no project.
fn refuse_changes(common: &Common, message: &str) -> Result<(), Failure> {
    let has_changes = !common.settings.is_empty() || common.seed.is_some();
    if has_changes { Err(Status::BadInput.because(message)) } else { Ok(()) }
}

fn example(wanted: Option<(&str, &Path)>, common: &Common) -> Result<String, Failure> {
    refuse_changes(
        common,
        "an example is written as it is; give --set and --seed to the command that runs it",
    )?;
    let Some((name, folder)) = wanted else {
        let line = |Example { name, workflow, description, .. }: &Example| {
            format!("{name:<22}{workflow:<10}{description}\n")
        };
        let lines: String = Example::ALL.iter().map(line).collect();
        return Ok(lines + "\nWrite one out with: wellfield example NAME DIR\n");
    };
    let example = Example::named(name)?;
    let (project, results) = (example.write(folder)?, folder.join("results"));
    Ok(format!(
        "Wrote {0}. Try:\n  wellfield {1} {0} --out {2}\n",
        project.display(),
        example.workflow,
        results.display()
    ))
}
