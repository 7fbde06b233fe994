//! Validating layouts on an ensemble, a few realisations to a task.

use std::ops::Range;

use project::NamedLayout;
use siting::Pumping;

use super::work::{Gathered, Work, agree, gather};
use crate::engine::{Job, Siting, Validation};
use crate::error::Result;

/// The realisations in one task. Stored tasks are found by their ranges.
const PER_TASK: usize = 25;

pub(crate) struct Realisations {
    job: Job,
    layouts: Vec<Vec<Pumping>>,
    ranges: Vec<Range<usize>>,
}

impl Realisations {
    /// There are none if the project has no `[uncertainty]`.
    pub fn new(job: &Job, layouts: &[NamedLayout]) -> Option<Self> {
        let count = job.loaded.project.supply.as_ref()?.uncertainty.as_ref()?.checks;
        let range = |first: usize| first..(first + PER_TASK).min(count);
        Some(Self {
            job: job.clone(),
            layouts: layouts.iter().map(|layout| layout.wells.clone()).collect(),
            ranges: (0..count).step_by(PER_TASK).map(range).collect(),
        })
    }

    pub fn count(&self) -> usize {
        self.ranges.last().map_or(0, |range| range.end)
    }

    /// All that are done before the work is stopped, and any warning about those that were kept.
    pub fn gather(&self) -> Result<(Validation, Option<String>)> {
        let Gathered { pieces, warning } = gather(self)?;
        Ok((pieces.into_iter().flatten().flatten().collect(), warning))
    }
}

fn label(range: &Range<usize>) -> String {
    format!("realisations {} to {}", range.start + 1, range.end)
}

impl Work for Realisations {
    type Piece = Validation;

    fn job(&self) -> &Job {
        &self.job
    }

    fn labels(&self) -> Vec<String> {
        self.ranges.iter().map(label).collect()
    }

    fn open(&self, _task: usize) -> Result<Job> {
        Ok(self.job.clone())
    }

    /// Stored tasks are found by this text, so the `Debug` form of `Pumping` must not change.
    fn fingerprint(&self, task: usize, job: &Job) -> String {
        job.fingerprint(&format!("{} of {:?}", label(&self.ranges[task]), self.layouts))
    }

    fn solve(&self, task: usize, job: Result<Job>) -> Result<Validation> {
        Ok(Siting::new(&job?)?.validation(&self.layouts, self.ranges[task].clone()))
    }

    fn is_cut_short(&self, task: usize, piece: &Validation) -> bool {
        piece.len() < self.ranges[task].len()
    }

    /// Solves the task's first realisation again.
    fn confirms(&self, task: usize, job: &Job, piece: &Validation) -> bool {
        let (Ok(siting), first) = (Siting::new(job), self.ranges[task].start) else { return false };
        let again = siting.validation(&self.layouts, first..first + 1);
        let Some((kept, found)) = piece.first().zip(again.first()) else { return false };
        kept.iter().zip(found).all(|pair| match pair {
            (Some(kept), Some(found)) => kept.0 == found.0 && agree(kept.1, found.1),
            (kept, found) => kept == found,
        })
    }
}
