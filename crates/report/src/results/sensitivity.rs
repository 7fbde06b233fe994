//! The results of `sensitivity`, on a siting project and on an allocation.

use project::{Model, Setting};
use serde::Serialize;

use super::allocate::AllocateResult;
use super::case::{Case, Ending, label, missing};
use super::layout::{CostResult, LayoutResult, WellResult};
use super::reliability::ReliabilityResult;
use super::site::SiteResult;

/// A sensitivity study on siting: a base case, and the cases that differ from it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SensitivityResult {
    /// The project as it is.
    pub base: Case<SiteResult>,
    /// The other cases, in the order given.
    pub cases: Vec<VariedCase>,
}

/// A case, set beside the one that it is compared with.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct VariedCase {
    /// What was changed, and the best layout then.
    #[serde(flatten)]
    pub case: Case<SiteResult>,
    /// The label of the other case, which is usually `base`.
    pub compared_with: String,
    /// The change in cost, as a fraction of the other case's.
    pub cost_change: Option<f64>,
    /// Whether a better layout for the dearer case could undo that change.
    pub change_is_within_gap: Option<bool>,
    /// The mean distance from a well to the nearest well of the other case.
    pub mean_shift_m: Option<f64>,
    /// The largest such distance.
    pub largest_shift_m: Option<f64>,
    /// The other case's layout, unchanged, under this case's conditions.
    pub base_layout: Option<UnchangedLayout>,
}

/// One case's layout under another's conditions.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnchangedLayout {
    /// Whether it keeps the rules there, as reliably as is asked.
    pub feasible: bool,
    /// The rules that it breaks.
    pub broken_rules: Vec<String>,
    /// What it costs there.
    pub cost: CostResult,
    /// Its reliability there, if the project has `[uncertainty]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<ReliabilityResult>,
}

/// What a case is measured against.
#[non_exhaustive]
pub struct Reference<'a> {
    /// What was varied in it; nothing for the base case.
    pub varied: &'a [Setting],
    /// Its result, if it has one.
    pub result: Option<&'a SiteResult>,
    /// Its layout, priced under the conditions of the case that is measured.
    pub repriced: Option<LayoutResult>,
}

impl<'a> Reference<'a> {
    /// A case whose layout has not been priced again.
    pub fn new(varied: &'a [Setting], result: Option<&'a SiteResult>) -> Self {
        Self { varied, result, repriced: None }
    }
}

impl SensitivityResult {
    /// A study with only its base case so far.
    pub fn new(base: Ending<SiteResult>) -> Self {
        Self { base: Case::new(&[], base), cases: Vec::new() }
    }

    /// Adds a case. `model` gives the length of a map unit.
    pub fn add(
        &mut self,
        varied: &[Setting],
        ending: Ending<SiteResult>,
        reference: Reference<'_>,
        model: &Model,
    ) {
        let case = Case::new(varied, ending);
        let pair = case.result.as_ref().zip(reference.result);
        let shifts = pair.map(|(own, other)| shifts(&own.layout, &other.layout, model));
        self.cases.push(VariedCase {
            compared_with: label(reference.varied, |key| key),
            cost_change: pair
                .map(|(own, other)| difference(own, other) / other.layout.cost.total)
                .filter(|change| change.is_finite()),
            change_is_within_gap: pair.and_then(|(own, other)| is_within_gap(own, other)),
            mean_shift_m: shifts
                .as_ref()
                .map(|shifts| shifts.iter().sum::<f64>() / shifts.len() as f64),
            largest_shift_m: shifts.map(|shifts| shifts.into_iter().fold(0.0, f64::max)),
            base_layout: reference.repriced.map(|layout| UnchangedLayout {
                feasible: layout.passes(),
                broken_rules: layout.broken_rules,
                cost: layout.cost,
                uncertainty: layout.uncertainty,
            }),
            case,
        });
    }

    /// Every case, the base first; each of the others with its comparison.
    pub(crate) fn all(&self) -> impl Iterator<Item = (&Case<SiteResult>, Option<&VariedCase>)> {
        [(&self.base, None)]
            .into_iter()
            .chain(self.cases.iter().map(|varied| (&varied.case, Some(varied))))
    }

    /// The cases that it [lacks](super::Run::lacking), in whole or in part.
    pub fn missing(&self) -> Vec<String> {
        missing(self.all().map(|(case, _)| case), |result| result.finished)
    }

    /// Warnings about the searches.
    pub fn warnings(&self) -> Vec<String> {
        let of_case = |case: &Case<SiteResult>| {
            let warnings = case.result.iter().flat_map(SiteResult::warnings);
            warnings.map(|warning| format!("{}: {warning}", case.label())).collect::<Vec<_>>()
        };
        self.all().flat_map(|(case, _)| of_case(case)).collect()
    }
}

fn difference(own: &SiteResult, other: &SiteResult) -> f64 {
    own.layout.cost.total - other.layout.cost.total
}

/// The cheaper layout exists, so only a better one for the dearer case could undo the difference.
fn is_within_gap(own: &SiteResult, other: &SiteResult) -> Option<bool> {
    let dearer = if difference(own, other) > 0.0 { own } else { other };
    Some(difference(own, other).abs() <= dearer.layout.cost.total - dearer.lower_bound?)
}

/// The metres from each well of one layout to the nearest of another.
fn shifts(own: &LayoutResult, other: &LayoutResult, model: &Model) -> Vec<f64> {
    let to_nearest = |well: &WellResult| {
        let distances = other.wells.iter().map(|old| (well.x - old.x).hypot(well.y - old.y));
        distances.fold(f64::INFINITY, f64::min) * model.frame.metres_per_unit()
    };
    own.wells.iter().map(to_nearest).collect()
}

/// A sensitivity study on an allocation.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AllocationStudy {
    /// The project as it is.
    pub base: Case<AllocateResult>,
    /// The other cases, in the order given.
    pub cases: Vec<Case<AllocateResult>>,
}

impl AllocationStudy {
    /// A study with only its base case.
    pub fn new(base: Ending<AllocateResult>) -> Self {
        Self { base: Case::new(&[], base), cases: Vec::new() }
    }

    /// Adds a case.
    pub fn add(&mut self, varied: &[Setting], ending: Ending<AllocateResult>) {
        self.cases.push(Case::new(varied, ending));
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Case<AllocateResult>> {
        [&self.base].into_iter().chain(&self.cases)
    }

    /// The cases that it [lacks](super::Run::lacking), in whole or in part.
    pub fn missing(&self) -> Vec<String> {
        missing(self.all(), |result| result.cut_short.is_empty())
    }

    /// The reason for each case that has no plan, and the warnings about the others.
    pub fn warnings(&self) -> Vec<String> {
        let of_case = |case: &Case<AllocateResult>| {
            let warnings = case.result.iter().flat_map(AllocateResult::warnings);
            let warnings = warnings.map(|warning| format!("{}: {warning}", case.label()));
            warnings.chain(case.reason()).collect::<Vec<_>>()
        };
        self.all().flat_map(of_case).collect()
    }
}
