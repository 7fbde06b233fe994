//! Checking a project.

use project::Observations;
use report::results::CheckResult;

use crate::engine::Job;
use crate::error::Result;
use crate::handle::Project;
use crate::outcome::{Files, Outcome};

const FILES: Files = Files::named(CheckResult::FILES);

impl Project {
    /// Reads every file, and says how the project was understood or gives all its errors together.
    ///
    /// ```
    /// let mut project = wellfield::open("models/sarakhs")?;
    /// assert_eq!(project.check()?.model.unwrap().active_cells, 7883);
    ///
    /// project.set("wells.max_rate", "30 m")?.set("wells.cuont", 4)?;
    /// let error = project.check().unwrap_err();
    /// assert_eq!(error.kind(), wellfield::ErrorKind::Input);
    /// assert_eq!(error.input_errors().len(), 2);
    /// assert!(error.input_errors().iter().any(|error| error.key() == Some("wells.max_rate")));
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn check(&self) -> Result<CheckResult> {
        self.run(|mut job| check(&mut job))
    }

    /// The same as an outcome, which can be written as a page with a map of each input.
    ///
    /// ```
    /// let checked = wellfield::open("models/sarakhs")?.check_with_maps()?;
    /// assert!(checked.inputs.iter().any(|input| input.name == "Recharge"));
    /// let folder = tempfile::tempdir().unwrap();
    /// checked.write(folder.path())?;
    /// assert!(folder.path().join("report.html").is_file());
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn check_with_maps(&self) -> Result<Outcome<CheckResult>> {
        self.run(|mut job| {
            job.check_folder(FILES)?;
            let (result, run) = (check(&mut job)?, job.record("check", Vec::new()));
            Ok(job.finish(run, FILES, result.details(), result, |result, loaded, output, run| {
                result.write(output, run, &loaded.project)?;
                Ok(result.details())
            }))
        })
    }
}

fn check(job: &mut Job) -> Result<CheckResult> {
    let project = &job.loaded.project;
    if let Some(model) = &project.model
        && let Some(timeline) = &model.timeline
    {
        // A time series that ends too soon shows only in the period that it leaves out.
        for step in timeline.steps().filter(|step| step.ends_period) {
            timeline.stresses(&step, &model.stresses)?;
        }
    }
    // Only `calibrate` needs these otherwise, so they are not read with the project.
    if let Some(model) = &project.model {
        Observations::read_for(&job.loaded.document, None, model, &mut job.inputs)?;
    }
    let mut result = CheckResult::from(project);
    result.files = job.inputs.inputs.iter().map(|input| input.path.clone()).collect();
    (result.warnings, result.notes) = (job.inputs.warnings.clone(), job.inputs.notes.clone());
    Ok(result)
}
