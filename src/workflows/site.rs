//! The cheapest layout of wells.

use report::ReportContext;
use report::results::SiteResult;

use crate::engine::{Job, Siting};
use crate::error::Result;
use crate::handle::Project;
use crate::outcome::{Files, Outcome};

const FILES: Files = Files::named(SiteResult::FILES);

impl Project {
    /// Finds the cheapest layout that keeps every rule, and a lower bound on its cost.
    ///
    /// ```
    /// let sited = wellfield::open("models/sarakhs")?.site()?;
    /// assert!(sited.layout.feasible && sited.layout.wells.len() == 5);
    /// assert!(sited.gap.unwrap() < 1e-4);
    /// assert!(sited.layout.cost.total < sited.existing.as_ref().unwrap().cost.total);
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    ///
    /// With `[uncertainty]`, the search is over an ensemble of aquifers, and its layout is then
    /// validated on others. The stored file is what the command wrote for this project.
    ///
    /// ```
    /// let sited = wellfield::open("fixtures/uncertain")?.site()?;
    /// let found = sited.layout.uncertainty.as_ref().unwrap();
    ///
    /// let stored = std::fs::read("fixtures/uncertain/result.json")?;
    /// let command: wellfield::results::SiteResult = serde_json::from_slice(&stored)?;
    /// assert_eq!(found.reliability, command.layout.uncertainty.unwrap().reliability);
    /// assert!((sited.layout.cost.total / command.layout.cost.total - 1.0).abs() < 1e-6);
    ///
    /// // The best layout for the mean aquifer alone is cheaper.
    /// let certain = wellfield::open("fixtures/uncertain")?.remove("uncertainty")?.site()?;
    /// assert!(certain.layout.cost.total < 0.99 * sited.layout.cost.total);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn site(&self) -> Result<Outcome<SiteResult>> {
        self.run(|job| site(&job))
    }
}

fn site(job: &Job) -> Result<Outcome<SiteResult>> {
    // A search that is stopped from the start still tries for a first layout.
    job.check_folder(FILES)?;
    let siting = Siting::for_search(job)?;
    let field = job.loaded.supply()?.existing.as_ref();
    // The existing field is only there for comparison; failing on it must not lose the answer.
    let price_existing = || Some(siting.price_tightly(&field?.wells, &field?.well_names).ok()?.0);
    let (found, existing) = rayon::join(|| siting.search(), price_existing);
    let (mut result, wells) = found?;
    result.existing = existing;
    let mut missing = result.missing(job.loaded.project.search.settings.alternatives);
    if result.finished {
        let mut layouts = vec![wells];
        layouts
            .extend(field.filter(|_| result.existing.is_some()).map(|field| field.wells.clone()));
        result.finished =
            siting.validate(&layouts, [&mut result.layout].into_iter().chain(&mut result.existing));
    }
    if !result.finished && job.loaded.supply()?.uncertainty.is_some() {
        missing.push("the check of the layout's reliability on other realisations".to_owned());
    }

    let run = job.record("site", [siting.warnings(), result.warnings()].concat()).lacking(missing);
    let summary = result.summary(siting.context(), result.existing.as_ref());
    let study = siting.study;
    Ok(job.finish(run, FILES, summary, result, move |result, loaded, output, run| {
        let context = ReportContext::new(loaded.model()?, loaded.supply()?, &study);
        Ok(result.write(output, run, context, &result.heads_m, result.existing.as_ref())?)
    }))
}
