//! Optimising again for each value of some keys.

use project::Provenance;
use report::messages::some_of;
use report::results::{
    AllocateResult, AllocationStudy, Ending, LayoutResult, Reference, SensitivityResult, SiteResult,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use siting::Pumping;

use crate::engine::{self, Job, Siting};
use crate::error::{Error, ErrorKind, Result};
use crate::handle::Project;
use crate::layout::Layout;
use crate::outcome::{Files, Outcome};
use crate::study::{Cases, Design, Solver, Tasks, Work, agree};

const FILES: Files = Files::named(SensitivityResult::FILES);

/// The result of a sensitivity study.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Sensitivity {
    /// Each case is a search for a layout.
    Siting(Box<SensitivityResult>),
    /// Each case is an allocation.
    Allocation(Box<AllocationStudy>),
}

impl Sensitivity {
    /// The study, if it is on siting.
    pub fn siting(&self) -> Option<&SensitivityResult> {
        if let Self::Siting(study) = self { Some(study) } else { None }
    }

    /// The study, if it is on an allocation.
    pub fn allocation(&self) -> Option<&AllocationStudy> {
        if let Self::Allocation(study) = self { Some(study) } else { None }
    }
}

impl Project {
    /// Optimises again for each case of a design. A case that is infeasible is part of the answer,
    /// and no error.
    ///
    /// The study is on an allocation if the project has `[allocation]` and no `[supply]`, or if a
    /// key of `allocation` is varied. Otherwise it is on siting.
    ///
    /// ```
    /// let design = wellfield::Design::new().vary("supply.demand", "x2,x100");
    /// let outcome = wellfield::open("fixtures/format-1")?.sensitivity(&design)?;
    /// let [double, hundredfold] = &outcome.siting().unwrap().cases[..] else { panic!() };
    /// assert!(double.cost_change.unwrap() > 0.0);
    /// assert_eq!(hundredfold.case.status, "infeasible");
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn sensitivity(&self, design: &Design) -> Result<Outcome<Sensitivity>> {
        self.run(|job| {
            let Studied { study, summary, warnings, missing, inputs } =
                if is_on_allocation(&job, design) {
                    allocation_study(allocation_cases(&job, design)?)?
                } else {
                    siting_study(siting_cases(&job, design)?)?
                };
            let run =
                job.record("sensitivity", warnings).with_options(design.options()).lacking(missing);
            // The record lists the base case's files, but those of no case may be overwritten.
            Ok(Job { inputs, ..job }.finish(
                run,
                FILES,
                summary,
                study,
                |study, loaded, output, run| {
                    Ok(match study {
                        Sensitivity::Siting(study) => {
                            study.write(output, run, loaded.model()?, loaded.supply()?)?
                        }
                        Sensitivity::Allocation(study) => study.write(output, run)?,
                    })
                },
            ))
        })
    }

    /// The tasks of a sensitivity study: one case each, and the base case first.
    pub fn sensitivity_tasks(&self, design: &Design) -> Result<Tasks> {
        self.run(|job| {
            if is_on_allocation(&job, design) {
                Tasks::new(allocation_cases(&job, design)?)
            } else {
                Tasks::new(siting_cases(&job, design)?)
            }
        })
    }
}

fn is_on_allocation(job: &Job, design: &Design) -> bool {
    let project = &job.loaded.project;
    project.allocation.is_some()
        && (project.supply.is_none() || design.keys().any(|key| key.starts_with("allocation.")))
}

fn allocation_cases(job: &Job, design: &Design) -> Result<Cases<AllocateResult>> {
    if design.keys().next().is_none() {
        return Err(Error::input(
            "say what to vary, as in --vary allocation.demands.NAME.volume=x0.8,x1.2",
        ));
    }
    let solver = Solver {
        kind: "allocation",
        solve: |job| Ok(engine::allocate(job)?.0),
        is_finished: |result: &AllocateResult| result.missing().is_empty(),
        confirms: confirms_allocation,
    };
    begin(Cases::new(job.clone(), design.cases()?, solver)?)
}

fn siting_cases(job: &Job, design: &Design) -> Result<Cases<SiteResult>> {
    job.loaded.model()?;
    let cases = design.siting_cases(&job.loaded.supply()?.problem.rules)?;
    let is_finished = |result: &SiteResult| result.finished;
    let solver = Solver { kind: "siting", solve: site, is_finished, confirms: confirms_layout };
    begin(Cases::new(job.clone(), cases, solver)?)
}

fn begin<T: Serialize + DeserializeOwned>(cases: Cases<T>) -> Result<Cases<T>> {
    Job { inputs: cases.inputs.clone(), ..cases.job().clone() }.begin(FILES)?;
    Ok(cases)
}

fn site(job: &Job) -> Result<SiteResult> {
    let siting = Siting::for_search(job)?;
    let (mut result, wells) = siting.search()?;
    result.finished = result.finished && siting.validate(&[wells], [&mut result.layout]);
    result.heads_m = Vec::new();
    Ok(result)
}

/// Prices the layout again, as its search did. Only a search could refute that there is none.
fn confirms_layout(job: &Job, kept: Option<&SiteResult>) -> Result<bool> {
    let Some(kept) = kept else { return Ok(true) };
    let (found, _) = Siting::for_search(job)?.price_tightly(&wells_in(job, &kept.layout)?, &[])?;
    Ok(found.feasible == kept.layout.feasible && agree(kept.layout.cost.total, found.cost.total))
}

/// Runs the standard policy again, and finds the exact optimum if there is one.
fn confirms_allocation(job: &Job, kept: Option<&AllocateResult>) -> Result<bool> {
    let found = engine::allocate_without_search(job)?;
    let Some(kept) = kept else { return Ok(found.optimum.is_none()) };
    let is_exact = kept.solver == supply::allocation::Solver::Exact.name();
    let optimum = if is_exact { Some(kept.plan.objective) } else { kept.optimum };
    Ok(agree(kept.standard_policy.objective, found.standard_policy.objective)
        && optimum.zip(found.optimum).is_none_or(|(kept, found)| agree(kept, found)))
}

/// A study of either kind, and what its outcome says of it.
struct Studied {
    study: Sensitivity,
    summary: String,
    warnings: Vec<String>,
    missing: Vec<String>,
    inputs: Provenance,
}

fn allocation_study(cases: Cases<AllocateResult>) -> Result<Studied> {
    let (endings, warning) = cases.gather()?;
    let mut study = AllocationStudy::new(endings[0].clone());
    for (case, ending) in cases.all.iter().zip(endings).skip(1) {
        study.add(&case.varied, ending);
    }
    Ok(Studied {
        summary: study.summary(),
        warnings: warning.into_iter().chain(study.warnings()).collect(),
        missing: study.missing(),
        study: Sensitivity::Allocation(study.into()),
        inputs: cases.inputs,
    })
}

fn siting_study(cases: Cases<SiteResult>) -> Result<Studied> {
    let (job, (endings, warning)) = (cases.job(), cases.gather()?);
    let (mut study, mut unpriced) = (SensitivityResult::new(endings[0].clone()), Vec::new());
    for (index, case) in cases.all.iter().enumerate().skip(1) {
        let other = endings[case.reference].result();
        let mut reference = Reference::new(&cases.all[case.reference].varied, other);
        let repriced = other.map(|other| reprice(&other.layout, &cases, index));
        let is_unpriced =
            matches!(&repriced, Some(Err(error)) if error.kind() == ErrorKind::Stopped);
        reference.repriced = repriced.and_then(Result::ok);
        study.add(&case.varied, endings[index].clone(), reference, job.loaded.model()?);
        if is_unpriced && !matches!(endings[index], Ending::Stopped) {
            unpriced.push(study.cases[index - 1].case.label());
        }
    }
    let mut missing = study.missing();
    missing.extend((!unpriced.is_empty()).then(|| {
        format!("the base layout's price in {}", some_of(&unpriced, endings.len(), "case"))
    }));
    Ok(Studied {
        summary: study.summary(job.loaded.supply()?),
        warnings: warning.into_iter().chain(study.warnings()).collect(),
        missing,
        study: Sensitivity::Siting(study.into()),
        inputs: cases.inputs,
    })
}

/// A layout under the conditions of the case at `index`.
fn reprice(layout: &LayoutResult, cases: &Cases<SiteResult>, index: usize) -> Result<LayoutResult> {
    cases.job().options.go_on()?;
    let case = cases.open(index)?;
    let share = index as f64 / cases.all.len() as f64;
    case.options.announce("pricing", share, "the base layout".to_owned());
    let (priced, is_validated) = Siting::new(&case)?.reprice(&wells_in(&case, layout)?)?;
    is_validated.then_some(priced).ok_or_else(Error::stopped)
}

fn wells_in(case: &Job, layout: &LayoutResult) -> Result<Vec<Pumping>> {
    Ok(Layout::from(layout).on(case.loaded.model()?)?.wells)
}
