//! Sharing water among users.

use report::results::AllocateResult;

use crate::engine;
use crate::error::Result;
use crate::handle::Project;
use crate::outcome::{Files, Outcome};

const FILES: Files = Files::named(AllocateResult::FILES);

impl Project {
    /// Shares rivers, reservoirs, imports and groundwater among towns and farms.
    ///
    /// ```
    /// let shared = wellfield::open("models/yazd")?.allocate()?;
    /// let taken: f64 = shared.plan.sources.iter().map(|source| source.total).sum();
    /// assert!(shared.plan.feasible && (taken - shared.plan.demands[0].total).abs() < 1e-6);
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn allocate(&self) -> Result<Outcome<AllocateResult>> {
        self.run(|job| {
            job.loaded.project.require_allocation()?;
            job.begin(FILES)?;
            let (result, answer) = engine::allocate(&job)?;
            let run = job.record("allocate", result.warnings()).lacking(result.missing());
            Ok(job.finish(
                run,
                FILES,
                result.summary(),
                result,
                move |result, loaded, output, run| {
                    Ok(result.write(output, run, loaded.project.require_allocation()?, &answer)?)
                },
            ))
        })
    }
}
