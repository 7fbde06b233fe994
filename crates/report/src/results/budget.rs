//! A water budget in a result.

use std::collections::BTreeMap;

use flow::{Budget, Flows, Term};
use project::Model;
use serde::{Deserialize, Serialize};

use crate::text::figures::DAY;

/// Where the aquifer's water comes from, and where it goes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BudgetResult {
    /// Inflow minus outflow as a percentage of their mean, as MODFLOW lists it.
    pub discrepancy_percent: f64,
    /// The sum of the terms.
    #[serde(flatten)]
    pub total: FlowsResult,
    /// The terms through which any water flows, such as `recharge`, `rivers` and `wells`.
    pub terms: BTreeMap<String, FlowsResult>,
}

/// The flows of one term of a budget. Both are zero or more.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowsResult {
    /// Into the aquifer.
    pub in_m3_per_day: f64,
    /// Out of it.
    pub out_m3_per_day: f64,
}

impl From<Flows> for FlowsResult {
    fn from(flows: Flows) -> Self {
        Self { in_m3_per_day: flows.inflow * DAY, out_m3_per_day: flows.outflow * DAY }
    }
}

/// What a model's budgets call its general heads, among which the flow model holds lakes.
pub(super) fn general_heads_term(model: &Model) -> &'static str {
    match model.lakes_and_general_heads() {
        [[], _] => Term::GeneralHeads.name(),
        [_, []] => "lakes",
        _ => "lakes_and_general_heads",
    }
}

impl BudgetResult {
    pub(super) fn new(budget: &Budget, general_heads_term: &str) -> Self {
        let mut result = Self::from(budget);
        let flows = result.terms.remove(Term::GeneralHeads.name());
        result.terms.extend(flows.map(|flows| (general_heads_term.to_owned(), flows)));
        result
    }
}

impl From<&Budget> for BudgetResult {
    fn from(budget: &Budget) -> Self {
        let mut terms = BTreeMap::new();
        terms.extend(budget.terms().map(|(term, flows)| (term.name().to_owned(), flows.into())));
        Self {
            discrepancy_percent: budget.discrepancy_percent(),
            total: budget.total().into(),
            terms,
        }
    }
}
