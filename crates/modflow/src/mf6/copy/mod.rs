//! Copies of a user's own simulation. A file is copied byte for byte unless it has to change.

mod draft;
mod factors;
pub(crate) mod names;
mod output;
mod solver;
mod steady;
mod walk;
mod wells;

use std::path::PathBuf;

use draft::{Draft, names_an_array};
pub(crate) use factors::Factors;
use steady::SteadyPeriod;
use walk::Role;
pub(crate) use wells::NewWells;

use super::read::Files;
use super::write::text::array;
use crate::deck::Deck;
use crate::error::Error;

/// The files of a model that MODFLOW runs, by their paths from its folder.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ModelCopy {
    /// Those that are new or changed, each with its text.
    pub written: Vec<(String, String)>,
    /// Those that are as they were, each with its source.
    pub copied: Vec<(String, PathBuf)>,
    /// What was done to each of the model's own that changed, beginning with its name.
    pub changes: Vec<String>,
    /// The name file of each of its runs.
    pub name_files: Vec<String>,
    /// In a [steady](crate::Copier::steady) copy, where each run lists the head in each new well's cell.
    pub well_heads: Vec<String>,
    /// The file of its grid. A `.prj` beside that holds the coordinate system.
    pub grid_file: String,
    /// The file that it saves its heads in.
    pub heads_file: String,
    /// The change of head at which its solver stops, in metres, if it has a solver.
    pub closure: Option<f64>,
}

impl ModelCopy {
    /// Where a [steady](crate::Copier::steady) copy of a MODFLOW 6 model lists the head in each new well's cell.
    pub const WELL_HEADS: &str = wells::WELL_HEADS;
}

/// Arrays of a package's GRIDDATA that a project replaces.
pub(crate) struct NewArrays {
    /// The package's type, such as NPF6.
    pub kind: &'static str,
    /// Each by name, with a value for every cell in the model's units, or with none to drop it.
    pub arrays: Vec<(&'static str, Vec<f64>)>,
    /// The options that said how to read the old ones.
    pub outdated: &'static [&'static str],
}

/// A model, with what a project changes in it and adds to it.
pub(crate) struct Source<'a> {
    pub deck: &'a Deck,
    pub arrays: &'a [NewArrays],
    pub factors: &'a [Factors<'a>],
    pub wells: NewWells<'a>,
}

impl Source<'_> {
    /// With its own periods. The wells pump from `first_period` on, counted from 0.
    pub fn whole(&self, first_period: usize) -> Result<ModelCopy, Error> {
        let mut heads_file = output::HEADS.to_owned();
        let copy = self.gather(&mut |role, draft, files| {
            match role.kind {
                "GWF6" if role.is_own => {
                    self.wells.add(draft, first_period);
                    if !output::has_control(draft, files) {
                        output::replace_control(draft)?;
                    }
                }
                "OC6" if role.is_own => heads_file = output::save_heads(draft, &self.deck.tdis)?,
                _ => {}
            }
            Ok(())
        })?;
        Ok(ModelCopy { heads_file, ..copy })
    }

    /// With two steady periods that have the mean stresses of one, counted from 0. The wells pump in
    /// the second, which so starts from the heads and stages without them. `closure` is in metres.
    pub fn steady(&self, period: usize, closure: f64) -> Result<ModelCopy, Error> {
        let lengths = self.deck.tdis.periods.iter().map(|period| period.perlen);
        let span = [period, period + 1].map(|end| lengths.clone().take(end).sum());
        let steady = SteadyPeriod { period, span, dis: &self.deck.dis };
        let copy = self.gather(&mut |role, draft, files| match role.kind {
            "GWF6" if role.is_own => {
                // A model can have only one.
                draft.remove("PACKAGES", &["OBS6"])?;
                self.wells.add_observed(draft, 1);
                output::replace_control(draft)
            }
            "IMS6" if role.is_own => solver::tighten(draft, closure / self.wells.units.length),
            _ => steady.apply(role, draft, files),
        })?;
        let well_heads = vec![wells::WELL_HEADS.to_owned()];
        Ok(ModelCopy { heads_file: output::HEADS.to_owned(), well_heads, ..copy })
    }

    /// Makes the project's changes, and `then` others.
    fn gather(&self, then: &mut walk::Alter<'_>) -> Result<ModelCopy, Error> {
        let mut closure = None;
        let copy = walk::gather(&self.deck.files[0], &mut |role, draft, files| {
            if role.is_own {
                self.change(role, draft, files)?;
            }
            then(role, draft, files)?;
            if role.is_own && role.kind == "IMS6" {
                closure = Some(solver::closure(draft) * self.wells.units.length);
            }
            Ok(())
        })?;
        Ok(ModelCopy { closure, ..copy })
    }

    fn change(&self, role: &Role<'_>, draft: &mut Draft, files: &Files) -> Result<(), Error> {
        for NewArrays { arrays, outdated, .. } in
            self.arrays.iter().filter(|it| it.kind == role.kind)
        {
            let mut is_replaced = false;
            draft.edit(|header, line| {
                if names_an_array(line) || line.is("END") {
                    is_replaced =
                        header.has(1, "GRIDDATA") && arrays.iter().any(|it| line.is(it.0));
                }
                Ok(is_replaced.then(String::new))
            })?;
            let kept = arrays.iter().filter(|(_, values)| !values.is_empty());
            let columns = self.deck.dis.plan.columns();
            draft.append(
                "GRIDDATA",
                &String::from_iter(kept.map(|(name, it)| array(name, it, columns))),
            );
            draft.remove("OPTIONS", outdated)?;
            draft.note("has the project's values");
        }
        let mut factors = self.factors.iter().filter(|it| it.kind == role.kind);
        factors.try_for_each(|factors| factors.apply(draft, &self.deck.dis, files))
    }
}
