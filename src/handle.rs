//! An open project: its file, the changes to it, and how its workflows run.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use project::{Document, Setting};
use serde_json::Value;

use crate::engine::{Job, Loaded};
use crate::error::{Error, Result};
use crate::options::{Options, Progress, Threads};

/// Opens a project file in TOML or JSON, a MODFLOW model's name file, or a folder that holds either.
///
/// Only its syntax is checked here, so that [`Project::set`] can still mend it. The keys, and the
/// files that they name, are checked by the first workflow or by [`Project::check`].
pub fn open(path: impl AsRef<Path>) -> Result<Project> {
    Ok(Project::new(Document::open(path.as_ref())?))
}

/// A project, with a method for each workflow.
///
/// Its files are read once, by the first workflow after a key is changed. A clone shares what has
/// been read, and is then changed on its own. Threads may run workflows on one project at once.
#[derive(Clone)]
pub struct Project {
    document: Document,
    options: Options,
    loaded: OnceLock<Arc<Loaded>>,
    /// Without the siting problem, which on a large grid holds a good part of the memory.
    loaded_for_flow: OnceLock<Arc<Loaded>>,
}

impl Project {
    fn new(document: Document) -> Self {
        Self {
            document,
            options: Options::default(),
            loaded: OnceLock::new(),
            loaded_for_flow: OnceLock::new(),
        }
    }

    /// A project from TOML or JSON, as if it were the file at `path`. That file need not exist:
    /// errors name it, and the project's paths are relative to its folder.
    pub fn from_text(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::new(Document::from_text(text, path.as_ref())?))
    }

    /// The value of a dotted key as it stands, if the project gives one.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.document.get(key)
    }

    /// Changes a dotted key to a number, a flag, text, a list or a table. A quantity is text with
    /// its unit, and text such as `"x0.5"` scales the key, even if it names a raster.
    ///
    /// Keys may only make sense together, so they are checked by the next workflow.
    ///
    /// ```
    /// let mut project = wellfield::open("models/sarakhs")?;
    /// project.set("wells.count", 6)?.set("supply.demand", "x2")?.remove("supply.existing")?;
    /// let siting = project.check()?.siting.unwrap();
    /// assert_eq!((siting.demand.round(), siting.existing_wells), (3_180_000.0, 0));
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<&mut Self> {
        let value = value.into();
        // A number that is not finite converts to null, which would remove the key.
        if value.is_null() {
            return Err(Error::input(format_args!(
                "the value for {key} is missing, or is not a finite number"
            )));
        }
        self.document.set(key, value)?;
        Ok(self.changed())
    }

    /// Takes a dotted key out of the project.
    pub fn remove(&mut self, key: &str) -> Result<&mut Self> {
        self.document.set(key, Value::Null)?;
        Ok(self.changed())
    }

    /// Changes keys as the command's `--set KEY=VALUE` does. A failure changes none of them.
    pub fn apply(&mut self, settings: &[Setting]) -> Result<&mut Self> {
        self.document = self.document.with(settings)?;
        Ok(self.changed())
    }

    fn changed(&mut self) -> &mut Self {
        (self.loaded, self.loaded_for_flow) = Default::default();
        self
    }

    /// Seeds every random choice, in place of `search.seed`. No file is read again.
    pub fn set_seed(&mut self, seed: u64) -> &mut Self {
        self.options.seed = Some(seed);
        self
    }

    /// Gives the project so many threads of its own; results do not depend on the number. Without
    /// this it works in the caller's `rayon` pool, which by default has one for each core.
    pub fn set_threads(&mut self, count: usize) -> Result<&mut Self> {
        self.options.threads = Threads::start(count)?;
        Ok(self)
    }

    /// Names the folder that results are meant for. A workflow then fails before its long work if
    /// its files could not go there, and a study keeps its finished [tasks](crate::Tasks) there.
    /// The results themselves are written by [`Outcome::write`](crate::Outcome::write).
    pub fn set_results_folder(&mut self, folder: impl Into<PathBuf>) -> &mut Self {
        self.options.results_folder = Some(folder.into());
        self
    }

    /// Lets a study use the [tasks](crate::Tasks) that another build of this library kept, with a
    /// warning, if a spot check agrees with them. By default they are run again, since a fix may
    /// have changed their results.
    pub fn accept_tasks_of_other_builds(&mut self, accept: bool) -> &mut Self {
        self.options.accepts_other_builds = accept;
        self
    }

    /// Has `watch` called now and then while a workflow runs, from any of its threads.
    pub fn on_progress(&mut self, watch: impl Fn(Progress) + Send + Sync + 'static) -> &mut Self {
        self.options.on_progress = Some(Arc::new(watch));
        self
    }

    /// Has `should_stop` asked now and then, from any thread.
    ///
    /// Once it says so, a workflow that searches ends with the best that it has, and lists what is
    /// [missing](crate::Outcome::missing). One that has nothing yet, and any other work, ends with
    /// [`ErrorKind::Stopped`](crate::ErrorKind::Stopped).
    pub fn stop_when(
        &mut self,
        should_stop: impl Fn() -> bool + Send + Sync + 'static,
    ) -> &mut Self {
        self.options.should_stop = Some(Arc::new(should_stop));
        self
    }

    /// Runs a workflow on the project's threads.
    pub(crate) fn run<T: Send>(&self, workflow: impl FnOnce(Job) -> Result<T> + Send) -> Result<T> {
        self.options.threads.run(|| workflow(self.job(&self.loaded, |_| ())?))
    }

    /// The same for a workflow that needs only the flow model.
    pub(crate) fn run_on_model<T: Send>(
        &self,
        workflow: impl FnOnce(Job) -> Result<T> + Send,
    ) -> Result<T> {
        if self.loaded.get().is_some() {
            return self.run(workflow);
        }
        // With layers, the siting problem says how a layout's wells are built.
        let trim = |loaded: &mut Loaded| {
            loaded.project.supply.take_if(|supply| supply.problem.aquifer.grid.layers() == 1);
        };
        self.options.threads.run(|| workflow(self.job(&self.loaded_for_flow, trim)?))
    }

    /// Reads the project into `kept`, unless it is there. An error is not kept: a file may be mended.
    fn job(&self, kept: &OnceLock<Arc<Loaded>>, trim: fn(&mut Loaded)) -> Result<Job> {
        let loaded = match kept.get() {
            Some(loaded) => loaded,
            None => {
                let mut loaded = Loaded::read(self.document.clone())?;
                trim(&mut loaded);
                kept.get_or_init(|| Arc::new(loaded))
            }
        };
        Ok(Job::new(loaded.clone(), self.options.clone()))
    }
}

impl fmt::Debug for Project {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Project");
        fields.field("path", &self.document.path()).field("settings", &self.document.settings());
        fields.finish_non_exhaustive()
    }
}
