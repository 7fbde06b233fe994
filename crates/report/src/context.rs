//! What the results about layouts refer to.

use flow::Cell;
use project::{Model, Supply};
use siting::Study;

/// What is needed to put a layout on the map and into words.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct ReportContext<'a> {
    /// The flow model.
    pub model: &'a Model,
    /// The siting problem as the user gave it.
    pub supply: &'a Supply,
    /// The problem with its baseline solved.
    pub study: &'a Study,
}

impl<'a> ReportContext<'a> {
    /// `study` must be of the problem in `supply`, on this `model`.
    pub fn new(model: &'a Model, supply: &'a Supply, study: &'a Study) -> Self {
        Self { model, supply, study }
    }

    /// The fall of a cell's head from the baseline.
    pub(crate) fn drawdown(self, heads: &[f64], cell: Cell) -> f64 {
        self.study.baseline().heads[cell] - heads[cell]
    }

    /// If so, how near a search came to the model's optimum would read as a claim about the aquifer.
    pub(crate) fn has_poor_fit(self) -> bool {
        self.model.fit.as_ref().is_some_and(|fit| fit.poor.is_some())
    }
}
