//! Layouts side by side.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use project::NamedLayout;
use report::ReportContext;
use report::messages::some_of;
use report::results::{CompareResult, ComparedLayout};
use siting::{Payback, Pumping};

use crate::engine::{Job, Siting};
use crate::error::{Error, ErrorKind, Result};
use crate::handle::Project;
use crate::layout::LayoutSource;
use crate::outcome::{Files, Outcome};
use crate::study::{Realisations, Tasks};

const FILES: Files = Files::named(CompareResult::FILES);

/// What to set beside the project's existing field.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The layouts, in the order of the result.
    pub layouts: Vec<LayoutSource>,
    /// Whether to search for the best layout too, and list it last.
    pub optimum: bool,
}

impl Comparison {
    /// A comparison of these files or layouts.
    pub fn of(layouts: impl IntoIterator<Item = impl Into<LayoutSource>>) -> Self {
        Self { layouts: layouts.into_iter().map(Into::into).collect(), optimum: false }
    }

    /// With the best layout too.
    #[must_use]
    pub fn with_optimum(self) -> Self {
        Self { optimum: true, ..self }
    }
}

impl Project {
    /// Prices the existing field and other layouts, and checks each against every rule. A layout
    /// that breaks a rule is part of the answer, and no error.
    ///
    /// ```
    /// use wellfield::{Comparison, Layout, Well};
    ///
    /// let row = (0..5).map(|well| Well::new(872_000.0, 4_050_000.0 - 600.0 * well as f64, 318_000.0));
    /// let project = wellfield::open("models/sarakhs")?;
    /// let compared = project.compare(&Comparison::of([Layout::new("row", row)]))?;
    /// let [existing, row] = &compared.layouts[..] else { panic!() };
    /// assert_eq!((&*existing.name, &*row.name), ("existing", "row"));
    /// // The row is farther from the town.
    /// assert!(row.layout.cost.transfer > existing.layout.cost.transfer);
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn compare(&self, comparison: &Comparison) -> Result<Outcome<CompareResult>> {
        self.run(|job| compare(job, comparison))
    }

    /// The tasks of a comparison over `[uncertainty]`: a few realisations each.
    pub fn comparison_tasks(&self, comparison: &Comparison) -> Result<Tasks> {
        self.run(|mut job| {
            let layouts = begin(&mut job, comparison)?;
            Tasks::new(Realisations::new(&job, &layouts).ok_or_else(|| {
                Error::input(
                    "only a comparison over an ensemble has tasks for a cluster; add an \
                     [uncertainty] section",
                )
            })?)
        })
    }
}

fn compare(mut job: Job, comparison: &Comparison) -> Result<Outcome<CompareResult>> {
    let layouts = begin(&mut job, comparison)?;
    let siting = Siting::new(&job)?;
    let mut compared = Compared { warnings: siting.warnings(), ..Compared::default() };
    compared.add_given(&job, &siting, &layouts)?;
    let best_wells =
        if comparison.optimum { compared.add_optimum(&job, &siting)? } else { Vec::new() };
    let Compared { mut rows, warnings, missing } = compared;
    number_repeated_names(&mut rows);
    add_payback(siting.context(), &mut rows);

    let result = CompareResult::of(siting.context(), rows);
    let featured = layouts.get(result.featured_index()).map_or(&best_wells, |layout| &layout.wells);
    let (_, heads) = siting.price_tightly(featured, &[])?;
    let options = Vec::from_iter(comparison.optimum.then(|| "--optimum".to_owned()));
    let run = job.record("compare", warnings).with_options(options).lacking(missing);
    let study = siting.study;
    Ok(job.finish(run, FILES, result.summary(), result, move |result, loaded, output, run| {
        let context = ReportContext::new(loaded.model()?, loaded.supply()?, &study);
        Ok(result.write(output, run, context, &heads)?)
    }))
}

/// A comparison as far as it has come.
#[derive(Default)]
struct Compared {
    rows: Vec<ComparedLayout>,
    warnings: Vec<String>,
    missing: Vec<String>,
}

impl Compared {
    fn add_given(&mut self, job: &Job, siting: &Siting<'_>, layouts: &[NamedLayout]) -> Result<()> {
        siting.price(layouts, |layout, result| {
            self.rows.push(ComparedLayout::new(layout.name.clone(), result?, Payback::default()));
            Ok(())
        })?;
        self.warnings.extend(
            layouts.iter().zip(&self.rows).find_map(|(layout, row)| other_depth(layout, row)),
        );
        if let unpriced @ [_, ..] = &layouts[self.rows.len()..] {
            let names: Vec<String> = unpriced.iter().map(|layout| layout.name.clone()).collect();
            self.missing.push(some_of(&names, layouts.len(), "layout"));
        }
        let Some(realisations) = Realisations::new(job, layouts) else { return Ok(()) };
        let (validation, warning) = realisations.gather()?;
        self.warnings.extend(warning);
        let (done, all) = (validation.len(), realisations.count());
        if done < all {
            self.missing.push(format!("the check on {} of {all} realisations", all - done));
        }
        if done > 0 {
            siting.add_reliability(&validation, self.rows.iter_mut().map(|row| &mut row.layout));
        }
        Ok(())
    }

    /// Gives its wells, which are none if it was not found.
    fn add_optimum(&mut self, job: &Job, siting: &Siting<'_>) -> Result<Vec<Pumping>> {
        let has_others = !self.rows.is_empty();
        let begun = if has_others { job.options.go_on() } else { Ok(()) };
        match begun.and_then(|()| Siting::for_search(job)?.search()) {
            Ok((best, wells)) => {
                let (layout, is_validated) = siting.reprice(&wells)?;
                self.rows.push(ComparedLayout::new(
                    "optimum".to_owned(),
                    layout,
                    Payback::default(),
                ));
                self.warnings.extend(best.warnings());
                let parts = [
                    (best.finished, "the rest of the search, so `optimum` is the best so far"),
                    (is_validated, "the check of the optimum's reliability on other realisations"),
                ];
                let undone = parts.into_iter().filter(|(is_done, _)| !is_done);
                self.missing.extend(undone.map(|(_, part)| part.to_owned()));
                return Ok(wells);
            }
            Err(error) if has_others && error.kind() == ErrorKind::Infeasible => {
                self.warnings.push(format!("there is no optimum to compare: {error}"));
            }
            Err(error) if has_others && error.kind() == ErrorKind::Stopped => {
                self.missing.push("the optimum".to_owned());
            }
            Err(error) => return Err(error),
        }
        Ok(Vec::new())
    }
}

/// Reads the layouts, the existing field first, and checks that there is work to do.
fn begin(job: &mut Job, comparison: &Comparison) -> Result<Vec<NamedLayout>> {
    let mut layouts = Vec::from_iter(job.loaded.supply()?.existing.clone());
    let files: Vec<&Path> = comparison.layouts.iter().filter_map(LayoutSource::file).collect();
    for source in &comparison.layouts {
        let mut read = source.read(job.loaded.model()?, &mut job.inputs)?;
        // Every `site` run writes a wells.csv, so a file's name alone may not tell two apart.
        if let ([only], Some(file)) = (&mut read[..], source.file())
            && file.file_stem().is_some_and(|stem| stem == only.name.as_str())
            && files.iter().any(|&other| other != file && other.file_stem() == file.file_stem())
        {
            only.name = file.display().to_string();
        }
        layouts.extend(read);
    }
    if layouts.is_empty() && !comparison.optimum {
        return Err(Error::input(
            "there is nothing to compare; give a layout file, `supply.existing`, or --optimum",
        ));
    }
    job.begin(FILES)?;
    Ok(layouts)
}

/// A warning if a new well is priced at another depth than its row states.
fn other_depth(layout: &NamedLayout, priced: &ComparedLayout) -> Option<String> {
    /// A model's surfaces are known no better than this share of a depth.
    const MARGIN: f64 = 0.1;
    let mut wells =
        layout.stated_depths.iter().map(|&(well, depth)| (&priced.layout.wells[well], depth));
    let (well, stated) = wells
        .find(|(well, stated)| !well.existing && (well.depth_m - stated).abs() > MARGIN * stated)?;
    Some(format!(
        "a layout's `depth` column is not followed, so {} of \"{}\" is taken as {:.0} m deep, and not \
         {stated:.0} m; `wells.depth` or `wells.max_depth` sets the depth",
        well.name, layout.name, well.depth_m
    ))
}

/// Layouts of one name would merge when their wells are read back.
fn number_repeated_names(rows: &mut [ComparedLayout]) {
    let (mut taken, mut last_numbers) = (HashSet::with_capacity(rows.len()), HashMap::new());
    for ComparedLayout { name, .. } in rows {
        if taken.contains(name.as_str()) {
            let number = last_numbers.entry(name.clone()).or_insert(1_usize);
            *name = loop {
                *number += 1;
                let numbered = format!("{name} ({number})");
                if !taken.contains(numbered.as_str()) {
                    break numbered;
                }
            };
        }
        taken.insert(name.as_str());
    }
}

/// Against the existing field, which is the first row if there is one.
fn add_payback(context: ReportContext<'_>, rows: &mut [ComparedLayout]) {
    let Some(existing) = context.supply.existing.as_ref().and(rows.first()) else { return };
    let (prices, existing) = (&context.study.problem().prices, existing.layout.cost.running());
    for row in rows {
        let cost = row.layout.cost_existing_paid;
        let payback = siting::payback(prices, cost.capital(), cost.running(), existing);
        (row.payback_years, row.discounted_payback_years) =
            (payback.years, payback.discounted_years);
    }
}
