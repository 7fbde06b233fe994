//! Checks a programme, and hands it to the solver with as many of its lazy constraints as it needs.

use crate::certificate::Residuals;
use crate::conic::{ConicForm, Enforced};
use crate::interior_point::{Accuracy, Solver};
use crate::mixed_integer;
use crate::programme::{Column, Programme, Relation, Row, Term, Variable};
use crate::refinement::{is_badly_scaled, refine};
use crate::solution::{Error, Solution};

/// A lazy constraint that is violated by more than this is enforced.
const LAZY_TOLERANCE: f64 = 1e-9;
/// So are those that are then slack by less than this, which the next optimum may well violate.
const LAZY_MARGIN: f64 = 0.1;
/// A limit that variables must be larger than this to reach is lazy too. It most likely stands for
/// no limit, and would swamp the others in the solver's tolerances.
const REMOTE: f64 = 1e5;

impl Programme {
    /// Finds the optimum, to [`Accuracy::High`].
    pub fn solve(&self) -> Result<Solution, Error> {
        self.solve_to(Accuracy::High)
    }

    /// Finds the optimum, to a chosen accuracy.
    pub fn solve_to(&self, accuracy: Accuracy) -> Result<Solution, Error> {
        self.check()?;
        let mut enforced = self.enforced_at_first();
        loop {
            let outcome = if self.has_integers() {
                mixed_integer::solve(self, &enforced.rows)
            } else {
                solve_form(&ConicForm::new(self, &enforced)?, accuracy)
            };
            let values = match &outcome {
                Ok(solution) => Some(solution.values()),
                Err(Error::Infeasible | Error::Malformed) => return outcome,
                Err(Error::Unbounded | Error::Unsolved(_)) => None,
            };
            if !self.enforce_more(&mut enforced, values) {
                return outcome;
            }
        }
    }

    /// All but the lazy constraints and the remote limits.
    fn enforced_at_first(&self) -> Enforced {
        let is_near = |relation: Relation, limit: f64, unit: f64| {
            limit.is_infinite() || relation.violation(0.0, limit) >= -REMOTE * unit
        };
        let row = |row: &Row| {
            let factors = self.terms_of(row).iter().map(|(_, factor)| factor.abs());
            let unit = factors.reduce(f64::max).unwrap_or(1.0);
            !row.is_lazy && is_near(row.relation, row.right_side, unit)
        };
        let bounds = |column: &Column| {
            column.bounds().map(|(relation, bound)| is_near(relation, bound, 1.0))
        };
        Enforced {
            rows: self.rows.iter().map(row).collect(),
            bounds: self.columns.iter().map(bounds).collect(),
        }
    }

    /// Enforces what the optimum at `values` violates, and says whether there was any such. With no
    /// optimum to say which are needed, all are.
    fn enforce_more(&self, enforced: &mut Enforced, values: Option<&[f64]>) -> bool {
        let violation = |terms: &[Term], relation: Relation, limit: f64| {
            values.map_or(f64::INFINITY, |values| {
                let sum = terms.iter().map(|&(variable, factor)| factor * values[variable.0]).sum();
                relation.violation(sum, limit)
            })
        };
        let mut left_out = Vec::new();
        for (row, is_enforced) in self.rows.iter().zip(&mut enforced.rows).filter(|row| !*row.1) {
            let violation = violation(self.terms_of(row), row.relation, row.right_side);
            left_out.push((is_enforced, violation));
        }
        for (index, (column, flags)) in self.columns.iter().zip(&mut enforced.bounds).enumerate() {
            let bounds = column.bounds().into_iter().zip(flags).filter(|bound| !*bound.1);
            left_out.extend(bounds.map(|((relation, bound), is_enforced)| {
                (is_enforced, violation(&[(Variable(index), 1.0)], relation, bound))
            }));
        }
        let is_violated = left_out.iter().any(|&(_, violation)| violation > LAZY_TOLERANCE);
        for (is_enforced, violation) in left_out {
            *is_enforced = violation > -LAZY_MARGIN;
        }
        is_violated
    }

    fn check(&self) -> Result<(), Error> {
        let is_sound = |variable: Variable, coefficient: f64| {
            variable.0 < self.columns.len() && coefficient.is_finite()
        };
        let is_well_formed = !self.has_unknown_handle
            && (self.products.is_empty() || !self.has_integers())
            && self.terms.iter().all(|&(variable, factor)| is_sound(variable, factor))
            && self.rows.iter().all(|row| !row.right_side.is_nan())
            && self
                .products
                .iter()
                .all(|term| is_sound(term.first.max(term.second), term.coefficient))
            && (self.columns.iter()).all(|column| {
                column.cost.is_finite() && !column.lower.is_nan() && !column.upper.is_nan()
            });
        if is_well_formed { Ok(()) } else { Err(Error::Malformed) }
    }
}

fn solve_form(form: &ConicForm, accuracy: Accuracy) -> Result<Solution, Error> {
    let first = Solver::new(form).solve(1.0, &form.costs, &form.right_sides, accuracy);
    if accuracy != Accuracy::Certified {
        return first.map(|point| form.solution(point, false));
    }
    let (point, residuals) = match first {
        Ok(point) => {
            let residuals = Residuals::at(form, &point);
            let refined = (!residuals.prove_optimal()).then(|| refine(form, point.clone()));
            let is_better = |(_, refined): &(_, Residuals)| {
                residuals.primal > 1.0 || refined.worst() < residuals.worst()
            };
            refined.flatten().filter(is_better).unwrap_or((point, residuals))
        }
        // A feasible point refutes a verdict of infeasibility, and only an optimum one of unboundedness.
        Err(error) if is_badly_scaled(form) => refine(form, form.origin())
            .filter(|(_, residuals)| error != Error::Unbounded || residuals.prove_optimal())
            .ok_or(error)?,
        Err(error) => return Err(error),
    };
    Ok(form.solution(point, residuals.prove_optimal()))
}
