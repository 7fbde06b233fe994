//! A copy of a model's own files, with a project's changes and wells. A file is copied byte for byte
//! unless it has to change, and then only in those lines.

mod draft;
mod gather;
mod output;
mod properties;
mod steady;
mod wells;

use std::collections::HashSet;
use std::path::Path;

use draft::Drafts;
pub(crate) use properties::Properties;
pub(crate) use wells::NewWells;

use super::read::trace::Trace;
use crate::error::Error;
use crate::mf6::copy::ModelCopy;

/// The runs of a steady copy, without the new wells and with them.
const RUNS: [&str; 2] = ["before", "after"];

/// A model, with what a project changes in it and adds to it.
pub(crate) struct Source<'a> {
    pub name_file: &'a Path,
    pub properties: Properties<'a>,
    pub wells: NewWells<'a>,
}

impl Source<'_> {
    /// With its own periods. The wells pump from `first_period` on, counted from 0.
    pub fn whole(&self, first_period: usize) -> Result<ModelCopy, Error> {
        let trace = Trace::of(self.name_file)?;
        let (mut drafts, periods) = (self.changed(&trace)?, &trace.deck.tdis.periods);
        self.wells.add(&mut drafts, first_period, "")?;
        let last = [periods.len(), periods[periods.len() - 1].nstp];
        let heads_unit = output::save_heads(&mut drafts, last)?;
        let closure = steady::closure(&drafts).map(|closure| closure * self.wells.units.length);
        Ok(ModelCopy { closure, ..gather::gather(drafts, heads_unit, None)? })
    }

    /// Two runs that end with one period, counted from 0, as a steady state. They share all files but
    /// those of the wells, which pump in that period of the second. `closure` is in metres.
    pub fn steady(&self, period: usize, closure: f64) -> Result<ModelCopy, Error> {
        let trace = Trace::of(self.name_file)?;
        let (mut both, mut known) = (ModelCopy::default(), HashSet::new());
        for run in RUNS {
            let mut drafts = self.changed(&trace)?;
            steady::end_with(&mut drafts, period)?;
            steady::tighten(&mut drafts, closure, self.wells.units)?;
            let table = steady::observe(&mut drafts, &self.wells.deepest_cells(), period);
            let heads_unit = output::replace_control(&mut drafts, &[[period + 1, 1]]);
            // Last, so that the files which the runs share have the same units in both.
            if run == RUNS[1] {
                self.wells.add(&mut drafts, period, &format!("{run}."))?;
            }
            let copy = gather::gather(drafts, heads_unit, Some(run))?;
            both.written.extend(copy.written.into_iter().filter(|it| known.insert(it.0.clone())));
            both.copied.extend(copy.copied.into_iter().filter(|it| known.insert(it.0.clone())));
            both.name_files.extend(copy.name_files);
            both.well_heads.push(table.map_or(copy.heads_file, |name| format!("{run}.{name}")));
        }
        Ok(both)
    }

    fn changed<'t>(&self, trace: &'t Trace) -> Result<Drafts<'t>, Error> {
        let mut drafts = Drafts::new(trace);
        self.properties.apply(&mut drafts)?;
        Ok(drafts)
    }
}
