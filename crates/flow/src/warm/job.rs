//! A layout on its way through the solvers, and the queue that hands layouts out.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::layout::Sinks;
use super::observer::Observer;
use super::reference::Reference;
use super::region::Region;
use crate::Work;
use crate::newton::Effort;

/// What every method and thread shares, in one pass through some layouts.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub reference: &'a Reference,
    pub observer: &'a dyn Observer,
    pub effort: Effort,
    pub slow_work: &'a AtomicUsize,
}

impl Pass<'_> {
    pub fn count_slow_work(self, node_iterations: usize) {
        self.slow_work.fetch_add(node_iterations, Ordering::Relaxed);
    }
}

pub(super) struct Job {
    /// The layout's position among those that were asked for.
    pub index: usize,
    pub sinks: Sinks,
    pub work: Work,
    /// What it was seen to disturb, once it has been through Newton's method in the lanes.
    pub region: Region,
}

/// Jobs in a run for each thread. Neighbours in a run disturb much the same region, so a thread
/// keeps to its own, and only then takes from the far end of the longest.
pub(super) struct Runs {
    runs: Mutex<Vec<VecDeque<Job>>>,
    /// The most that a thread should work on at once, so that the others have some too.
    lanes: usize,
}

/// The [`Runs`] as one thread sees them.
pub(super) struct Queue<'a> {
    shared: &'a Runs,
    own: usize,
}

impl Runs {
    pub fn new(jobs: Vec<Job>, threads: usize) -> Self {
        let (length, mut jobs) = (jobs.len().div_ceil(threads.max(1)), jobs.into_iter());
        let runs = (0..threads).map(|_| jobs.by_ref().take(length).collect()).collect();
        Self { runs: Mutex::new(runs), lanes: length }
    }

    pub fn queue(&self, thread: usize) -> Queue<'_> {
        Queue { shared: self, own: thread }
    }
}

impl Queue<'_> {
    /// Starts a job in each of a thread's empty lanes, while there are any.
    pub fn refill<L>(&self, lanes: &mut [Option<L>], start: impl Fn(Job) -> L) {
        for lane in lanes.iter_mut().take(self.shared.lanes).filter(|lane| lane.is_none()) {
            *lane = self.take().map(&start);
        }
    }

    fn take(&self) -> Option<Job> {
        let mut runs = locked(&self.shared.runs);
        let own = runs[self.own].pop_front();
        own.or_else(|| runs.iter_mut().max_by_key(|run| run.len())?.pop_back())
    }
}

/// Nothing that is locked here is ever left half changed, so a panic elsewhere does not matter.
pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
