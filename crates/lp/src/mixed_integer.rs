//! Programmes with integer variables, by HiGHS's branch and cut.

use std::collections::BTreeMap;

use highs::{Col, HighsModelStatus, HighsSolutionStatus, RowProblem, Sense, SolvedModel};

use crate::programme::{Programme, Relation};
use crate::solution::{Error, Solution};

/// The search ends once its bound is within this share of its best objective.
const RELATIVE_GAP: f64 = 1e-7;
/// Or after so many nodes. A limit on time would make the answer depend on the machine.
const MOST_NODES: i32 = 20_000;

/// Solves the programme with only the constraints that are `enforced`.
pub(crate) fn solve(programme: &Programme, enforced: &[bool]) -> Result<Solution, Error> {
    let solved = run(programme, enforced, true)?;
    match solved.status() {
        HighsModelStatus::Infeasible => Err(Error::Infeasible),
        // Presolve does not tell these apart. With no objective, only infeasibility is left.
        HighsModelStatus::Unbounded | HighsModelStatus::UnboundedOrInfeasible => {
            Err(match run(programme, enforced, false)?.status() {
                HighsModelStatus::Optimal => Error::Unbounded,
                HighsModelStatus::Infeasible => Error::Infeasible,
                status => unsolved(status),
            })
        }
        _ if solved.primal_solution_status() == HighsSolutionStatus::Feasible => {
            let found = solved.get_solution();
            let values = found.columns().iter().zip(&programme.columns);
            Ok(Solution {
                objective: solved.objective_value(),
                bound: solved.double_info_value(c"mip_dual_bound").unwrap_or(f64::NEG_INFINITY),
                values: values.map(|(&x, it)| if it.is_integer { x.round() } else { x }).collect(),
                shadow_prices: Vec::new(),
                is_certified: false,
            })
        }
        status => Err(unsolved(status)),
    }
}

fn unsolved(status: impl std::fmt::Debug) -> Error {
    Error::Unsolved(format!("HiGHS ended with the status {status:?}"))
}

fn run(programme: &Programme, enforced: &[bool], has_costs: bool) -> Result<SolvedModel, Error> {
    let mut problem = RowProblem::default();
    let mut columns: Vec<Col> = Vec::new();
    for column in &programme.columns {
        if column.lower > column.upper {
            return Err(Error::Infeasible);
        }
        let (cost, bounds) =
            (if has_costs { column.cost } else { 0.0 }, column.lower..=column.upper);
        columns.push(problem.add_column_with_integrality(cost, bounds, column.is_integer));
    }
    for (row, _) in programme.rows.iter().zip(enforced).filter(|row| *row.1) {
        let lower =
            if row.relation == Relation::AtMost { f64::NEG_INFINITY } else { row.right_side };
        let upper = if row.relation == Relation::AtLeast { f64::INFINITY } else { row.right_side };
        if lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            return Err(Error::Infeasible);
        }
        // HiGHS refuses a variable that is listed twice.
        let mut sums = BTreeMap::new();
        for &(variable, coefficient) in programme.terms_of(row) {
            *sums.entry(variable.0).or_insert(0.0) += coefficient;
        }
        problem.add_row(lower..=upper, sums.into_iter().map(|(index, sum)| (columns[index], sum)));
    }
    let mut model = problem.try_optimise(Sense::Minimise).map_err(unsolved)?;
    model.set_option("threads", 1);
    model.set_option("mip_rel_gap", RELATIVE_GAP);
    model.set_option("mip_max_nodes", MOST_NODES);
    model.try_solve().map_err(unsolved)
}
