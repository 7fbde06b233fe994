//! How long work is followed and stopped. The clock and the terminal stay on the caller's side.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

/// A part of the work that can be cut short.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Improving the plan.
    Search,
    /// Choosing among plans that are all optimal.
    TieBreak,
    /// Tracing the exact Pareto front.
    Front,
    /// Running an operating rule over a record.
    RuleTrial,
}

/// Is told a stage and a rough share of it that is done, from any thread. Once it breaks, the work
/// ends with the best that it has.
pub type Watch<'a> = &'a (dyn Fn(Stage, f64) -> ControlFlow<()> + Sync);

/// Lets the work run to its end.
pub(crate) const UNWATCHED: Watch<'static> = &|_, _| ControlFlow::Continue(());

/// A [`Watch`], and the stages that it has cut short.
pub(crate) struct Watcher<'a> {
    watch: Watch<'a>,
    cut_short: Mutex<Vec<Stage>>,
}

impl<'a> Watcher<'a> {
    pub fn new(watch: Watch<'a>) -> Self {
        Self { watch, cut_short: Mutex::default() }
    }

    /// To be asked only when there is more of the stage to do.
    pub fn ask(&self, stage: Stage, share: f64) -> ControlFlow<()> {
        let answer = (self.watch)(stage, share);
        let mut cut_short = self.cut_short.lock().unwrap_or_else(PoisonError::into_inner);
        if answer.is_break() && !cut_short.contains(&stage) {
            cut_short.push(stage);
        }
        answer
    }

    pub fn cut_short(&self) -> Vec<Stage> {
        self.cut_short.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
