//! One case of a sensitivity study, whatever kind of project it is on.

use project::Setting;
use serde::{Deserialize, Serialize};

use crate::messages::some_of;

/// How a case ended.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending<T> {
    /// With a result.
    Solved(T),
    /// With no feasible plan, for this reason.
    Infeasible(String),
    /// With input that makes no sense or a solve that failed, for this reason.
    Unsolvable(String),
    /// With the best result so far, when the study was stopped.
    Unfinished(T),
    /// With no result, because it was stopped or never begun.
    Stopped,
}

impl<T> Ending<T> {
    /// The result, finished or not.
    pub fn result(&self) -> Option<&T> {
        match self {
            Self::Solved(result) | Self::Unfinished(result) => Some(result),
            Self::Infeasible(_) | Self::Unsolvable(_) | Self::Stopped => None,
        }
    }
}

/// One case of a study: what was changed, and what came of it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Case<T> {
    /// The key that was changed. It is empty in the base case, and a list in a grid.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub key: String,
    /// Its value, likewise.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub value: String,
    #[serde(skip)]
    pub(crate) varied: Vec<Setting>,
    /// `solved`, `infeasible` or `unsolvable`; or in a study that was cut short, `unfinished` or
    /// `stopped`.
    pub status: &'static str,
    /// The result, if the case has one.
    #[serde(flatten)]
    pub result: Option<T>,
    /// Why not, otherwise.
    #[serde(flatten)]
    pub unsolved: Option<Unsolved>,
}

/// Why a case has no result.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unsolved {
    feasible: bool,
    /// The message that its own command would have ended with.
    pub reason: String,
}

impl<T> Case<T> {
    /// `varied` is empty for the base case, and has several settings in a grid.
    pub(crate) fn new(varied: &[Setting], ending: Ending<T>) -> Self {
        let joined =
            |part: fn(&Setting) -> &str| varied.iter().map(part).collect::<Vec<_>>().join(", ");
        let (status, result, reason) = match ending {
            Ending::Solved(result) => ("solved", Some(result), None),
            Ending::Infeasible(reason) => ("infeasible", None, Some(reason)),
            Ending::Unsolvable(reason) => ("unsolvable", None, Some(reason)),
            Ending::Unfinished(result) => ("unfinished", Some(result), None),
            // It is not known to be infeasible, so it has no `feasible` field.
            Ending::Stopped => ("stopped", None, None),
        };
        let unsolved = reason.map(|reason| Unsolved { feasible: false, reason });
        Self {
            key: joined(|setting| &setting.key),
            value: joined(|setting| &setting.value),
            varied: varied.to_vec(),
            status,
            result,
            unsolved,
        }
    }

    /// What was changed, as in `wells.count = 4`; or `base`.
    pub fn label(&self) -> String {
        label(&self.varied, |key| key)
    }

    /// Without the keys' sections, for a chart that must fit on a phone.
    pub(crate) fn short_label(&self) -> String {
        label(&self.varied, without_section)
    }

    pub(crate) fn reason(&self) -> Option<String> {
        self.unsolved
            .as_ref()
            .map(|unsolved| format!("{} is {}: {}", self.label(), self.status, unsolved.reason))
    }
}

/// What a study lacks. `is_finished` says whether a result's own search ran to its end.
pub(super) fn missing<'a, T: 'a>(
    cases: impl Iterator<Item = &'a Case<T>>,
    is_finished: fn(&T) -> bool,
) -> Vec<String> {
    let (mut all, mut unfinished, mut stopped) = (0, Vec::new(), Vec::new());
    for case in cases {
        all += 1;
        match &case.result {
            Some(result) if !is_finished(result) => unfinished.push(case.label()),
            None if case.status == "stopped" => stopped.push(case.label()),
            _ => {}
        }
    }
    let parts = [("the rest of the work on ", unfinished), ("any result for ", stopped)];
    let parts = parts.into_iter().filter(|(_, labels)| !labels.is_empty());
    parts.map(|(what, labels)| format!("{what}{}", some_of(&labels, all, "case"))).collect()
}

/// Settings in a line, each key as `shown` has it.
pub(super) fn label(varied: &[Setting], shown: fn(&str) -> &str) -> String {
    let part = |setting: &Setting| format!("{} = {}", shown(&setting.key), setting.value);
    let parts: Vec<String> = varied.iter().map(part).collect();
    if parts.is_empty() { "base".to_owned() } else { parts.join(", ") }
}

pub(crate) fn without_section(key: &str) -> &str {
    key.split_once('.').map_or(key, |(_, rest)| rest)
}
