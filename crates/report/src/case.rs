//! One case of a sensitivity study, whatever kind of project it is on.

use project::Setting;
use serde::{Deserialize, Serialize};

use crate::chart::{BarRow, Bars};

/// How a case ended.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending<T> {
    /// With a result.
    Solved(T),
    /// With no feasible plan, for this reason.
    Infeasible(String),
    /// With input that makes no sense or a solve that failed, for this reason.
    Unsolvable(String),
}

/// A case as `result.json` has it: the result's own fields, with what was changed.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Case<T> {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub key: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub value: String,
    pub status: &'static str,
    #[serde(flatten)]
    pub result: Option<T>,
    #[serde(flatten)]
    pub unsolved: Option<Unsolved>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Unsolved {
    feasible: bool,
    pub reason: String,
}

impl<T> Case<T> {
    /// `varied` is empty for the base case, and has several settings in a grid.
    pub fn new(varied: &[Setting], ending: Ending<T>) -> Self {
        let joined =
            |part: fn(&Setting) -> &str| varied.iter().map(part).collect::<Vec<_>>().join(", ");
        let (status, result, reason) = match ending {
            Ending::Solved(result) => ("solved", Some(result), None),
            Ending::Infeasible(reason) => ("infeasible", None, Some(reason)),
            Ending::Unsolvable(reason) => ("unsolvable", None, Some(reason)),
        };
        let unsolved = reason.map(|reason| Unsolved { feasible: false, reason });
        Self {
            key: joined(|setting| &setting.key),
            value: joined(|setting| &setting.value),
            status,
            result,
            unsolved,
        }
    }

    pub fn label(&self) -> String {
        if self.key.is_empty() {
            "base".to_owned()
        } else {
            format!("{} = {}", self.key, self.value)
        }
    }

    pub fn reason(&self) -> Option<String> {
        self.unsolved
            .as_ref()
            .map(|unsolved| format!("{} is {}: {}", self.label(), self.status, unsolved.reason))
    }
}

/// For each key, the largest fall and rise over its values; the key with the widest swing first.
/// Each change is a key, a value, and a percentage.
pub(crate) fn tornado(what: &str, changes: &[(&str, &str, f64)]) -> Bars {
    let mut keys: Vec<&str> = changes.iter().map(|change| change.0).collect();
    keys.sort_unstable();
    keys.dedup();
    let row = |key: &str| {
        let own = || changes.iter().filter(|change| change.0 == key);
        let ends = [
            own().min_by(|a, b| a.2.total_cmp(&b.2)).filter(|end| end.2 < 0.0),
            own().max_by(|a, b| a.2.total_cmp(&b.2)).filter(|end| end.2 > 0.0),
        ];
        let notes: Vec<String> = ends
            .iter()
            .flatten()
            .map(|(_, value, change)| {
                format!("{value}: {}", crate::figures::signed_percent(change / 100.0))
            })
            .collect();
        BarRow {
            label: key.to_owned(),
            values: ends.map(|end| end.map_or(0.0, |end| end.2)).to_vec(),
            note: notes.join(", "),
        }
    };
    let mut rows: Vec<BarRow> = keys.into_iter().map(row).collect();
    rows.sort_by(|a, b| (b.values[1] - b.values[0]).total_cmp(&(a.values[1] - a.values[0])));
    Bars {
        title: format!("How far each input moves the {what}"),
        axis: format!("Change in {what} (%)"),
        parts: ["Lower", "Higher"].map(str::to_owned).to_vec(),
        rows,
    }
}
