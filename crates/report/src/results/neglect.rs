//! The users to whom an allocation gives little or nothing, which its objective can hide.

use super::allocate::{AllocateResult, DemandResult};
use crate::text::figures::{counted, grouped, isolated};

/// A user that gets a smaller share of all that it asks for gets little.
const LITTLE: f64 = 0.5;
/// A smaller share of a step's demand is nothing.
const NOTHING: f64 = 0.01;
/// The most users that a sentence names.
const MOST_NAMED: usize = 12;

impl DemandResult {
    /// The share of all that it asks for that it gets.
    fn share(&self) -> f64 {
        if self.shortage > 0.0 { self.total / (self.total + self.shortage) } else { 1.0 }
    }
}

impl AllocateResult {
    /// A warning that names them, the worst served first, if there are any.
    pub(super) fn neglect(&self) -> Option<String> {
        let mut users: Vec<_> = (self.plan.demands.iter().zip(&self.standard_policy.demands))
            .filter(|(user, _)| user.share() < LITTLE || user.lowest_ratio < NOTHING)
            .collect();
        users.sort_by(|a, b| a.0.share().total_cmp(&b.0.share()));
        let in_words = |(user, under_standard): &(&DemandResult, &DemandResult)| {
            let [own, standard] =
                [user, under_standard].map(|user| grouped(100.0 * user.share(), 0));
            let worst =
                if user.lowest_ratio < NOTHING { ", and nothing in its worst step" } else { "" };
            let beside = if own == standard {
                String::new()
            } else {
                format!(" ({standard} % under the standard policy)")
            };
            format!("{} gets {own} % of its demand{beside}{worst}", isolated(&user.name))
        };
        let mut named: Vec<String> = users.iter().take(MOST_NAMED).map(in_words).collect();
        named.extend(
            (users.len() > MOST_NAMED).then(|| format!("{} more", users.len() - MOST_NAMED)),
        );
        (!users.is_empty()).then(|| {
            format!(
                "the plan leaves {} with little or nothing: {}. To serve a user in full, give it \
                 `firm = true`",
                counted(users.len(), "user"),
                named.join("; ")
            )
        })
    }
}
