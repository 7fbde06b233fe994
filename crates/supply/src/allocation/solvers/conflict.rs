//! Says why a programme has no answer.

use super::formulation::Formulation;
use crate::allocation::error::Error;
use crate::allocation::simulation::{Limit, Network, Outcome, simulate};

/// The error for a programme of this network that failed for `reason`.
pub(super) fn explain(network: &Network<'_>, reason: lp::Error) -> Error {
    match reason {
        lp::Error::Infeasible => Error::Conflict(conflict_in_words(network)),
        // On the very edge of feasibility the solver may prove neither side.
        lp::Error::Unsolved(_) if !is_feasible(network, &[]) => {
            Error::NotFound(conflict_in_words(network))
        }
        lp::Error::Unsolved(_) | lp::Error::Malformed => Error::Numerical(reason.to_string()),
        lp::Error::Unbounded => Error::Numerical("it has no least value".to_owned()),
    }
}

fn is_feasible(network: &Network<'_>, waived: &[Limit]) -> bool {
    Formulation::new(network, waived).programme.solve_to(lp::Accuracy::Certified).is_ok()
}

/// An irreducible infeasible set, by the deletion filter: limits that cannot all hold, though
/// without any one of them they can.
fn irreducible_conflict(network: &Network<'_>) -> Vec<Limit> {
    let (mut waived, mut conflict) = (Vec::new(), Vec::new());
    for limit in Formulation::new(network, &[]).limits {
        waived.push(limit);
        if is_feasible(network, &waived) {
            conflict.extend(waived.pop());
        }
    }
    conflict
}

fn conflict_in_words(network: &Network<'_>) -> Vec<String> {
    let idle = simulate(network, network.system.steps, &mut |_| {});
    (irreducible_conflict(network).into_iter())
        .map(|limit| limit.describe(network.system) + &hopeless(limit, &idle).unwrap_or_default())
        .collect()
}

/// A remark on a limit of storage that even the `idle` plan breaks.
fn hopeless(limit: Limit, idle: &Outcome) -> Option<String> {
    let is_of_storage = matches!(limit, Limit::Storage(_) | Limit::EndStorage(_));
    let breach = idle.breaches.iter().find(|breach| is_of_storage && breach.limit == limit)?;
    Some(format!(", which fails in step {} even if only evaporation is taken", breach.step + 1))
}
