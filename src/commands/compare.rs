//! `wellfield compare`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use project::NamedLayout;
use rayon::prelude::*;
use report::LayoutResult;
use report::compare::{CompareResult, FILES};

use super::Opened;
use super::site::{Siting, add_checks};
use crate::arguments::Cluster;
use crate::failure::{Failure, Status};
use crate::tasks::{Gathered, Task};
use crate::terminal::Bar;

/// Layouts between two steps of the progress bar.
const STRIDE: usize = 2048;
/// The realisations in one task.
const PER_TASK: usize = 25;

pub fn run(
    mut opened: Opened<'_>,
    out: &Path,
    files: &[PathBuf],
    optimum: bool,
    cluster: &Cluster,
) -> Result<String, Failure> {
    let mut layouts = Vec::from_iter(opened.project.require_supply()?.existing.clone());
    for file in files {
        let mut read = opened.layouts(file)?;
        // Every `site` run writes a wells.csv, so a file's name alone may not tell two apart.
        let stem = file.file_stem().unwrap_or_default();
        if let [only] = &mut read[..]
            && stem == only.name.as_str()
            && files.iter().any(|other| other != file && other.file_stem() == Some(stem))
        {
            only.name = file.display().to_string();
        }
        layouts.extend(read);
    }
    if layouts.is_empty() && !optimum {
        return Err(Status::BadInput.because(
            "there is nothing to compare; give a layout file, `supply.existing`, or --optimum",
        ));
    }
    let output = opened.output(out, FILES)?;
    let project = &opened.project;
    let bar = Bar::new(opened.common.quiet).with_time_limit(project.search.time_limit);
    let siting = Siting::new(project)?;
    let scene = siting.scene();

    let checks = match &scene.supply.uncertainty {
        None if cluster.is_asked_for() => return Err(Status::BadInput.because("only a comparison over an ensemble has tasks for a cluster; add an [uncertainty] section")),
        None => Vec::new(),
        Some(uncertainty) => {
            let wells: Vec<_> = layouts.iter().map(|layout| layout.wells.clone()).collect();
            let parts: Vec<_> = (0..uncertainty.checks).step_by(PER_TASK).map(|first| first..(first + PER_TASK).min(uncertainty.checks)).collect();
            let labels = parts.iter().map(|part| format!("realisations {} to {}", part.start + 1, part.end));
            let tasks: Vec<_> = labels.map(|label| Task { fingerprint: opened.fingerprint(&format!("{label} of {wells:?}")), label }).collect();
            let check = |index: usize| {
                bar.show("checking", index as f64 / parts.len() as f64, tasks[index].label.clone());
                siting.check(uncertainty, &wells, parts[index].clone())
            };
            match cluster.gather(&output, &tasks, check)? {
                Gathered::All(parts) => parts.concat(),
                Gathered::Pending(message) => return Ok(message),
            }
        }
    };

    let mut priced = Vec::with_capacity(layouts.len() + 1);
    for some in layouts.chunks(STRIDE) {
        bar.show(
            "pricing",
            priced.len() as f64 / layouts.len() as f64,
            format!("{} layouts", layouts.len()),
        );
        let appraisals = scene
            .study
            .appraise(&some.iter().map(|layout| layout.wells.clone()).collect::<Vec<_>>());
        let result = |(layout, appraisal): (&NamedLayout, Result<_, _>)| {
            let appraisal = appraisal.map_err(|error| siting.failed_on(layout, &error))?;
            Ok((layout.name.clone(), LayoutResult::new(scene, &appraisal, &layout.well_names)))
        };
        priced.extend(
            some.par_iter().zip(appraisals).map(result).collect::<Result<Vec<_>, Failure>>()?,
        );
    }
    if let Some(uncertainty) = &scene.supply.uncertainty {
        add_checks(priced.iter_mut().map(|(_, layout)| layout), &checks, uncertainty);
    }
    let mut warnings = siting.warnings();
    if optimum {
        match Siting::for_search(project).and_then(|siting| siting.site_unchecked(&bar)) {
            Ok((best, outcome)) => {
                warnings.extend(best.warnings());
                priced.push(("optimum".to_owned(), siting.reprice(outcome.best.layout())?));
            }
            Err(failure) if failure.status == Status::Infeasible && !priced.is_empty() => {
                warnings.push(format!("there is no optimum to compare: {}", failure.message))
            }
            Err(failure) => return Err(failure),
        }
    }
    drop(bar);

    tell_apart(priced.iter_mut().map(|(name, _)| name));
    let options = Vec::from_iter(optimum.then(|| "--optimum".to_owned()));
    let run = opened.record("compare", warnings).with_options(options);
    let result = CompareResult::new(scene, priced);
    let featured = result.featured().pumping_on(scene.model).unwrap_or_default();
    let (_, solution) = scene
        .study
        .appraise_tightly(&featured)
        .map_err(|error| Failure::of_flow(scene.model, &error))?;
    let summary = result.write(&output, &run, scene, &solution.heads)?;
    Ok(opened.summary(&summary, &output))
}

/// Numbers a name that is taken, or the layouts would merge when their wells are read back.
fn tell_apart<'a>(names: impl Iterator<Item = &'a mut String>) {
    let mut taken = HashSet::new();
    for name in names {
        let (given, mut count) = (name.clone(), 1);
        while !taken.insert(name.clone()) {
            count += 1;
            *name = format!("{given} ({count})");
        }
    }
}
