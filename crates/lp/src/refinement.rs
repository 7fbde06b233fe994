//! Iterative refinement, for programmes whose numbers span more than the solver can resolve.
//!
//! Each round solves for the correction to the last point. That is a programme with the same matrix,
//! whose right-hand sides are the slacks and whose costs are the Lagrangian's gradient, both in
//! smaller units. Slacks and multipliers that are large in those units are settled, and are cut to
//! a size that the solver can bear.

use crate::certificate::Residuals;
use crate::conic::{ConicForm, Point};
use crate::interior_point::{Accuracy, Solver};

/// A unit is divided by at most this from one round to the next.
const STEP: f64 = 1e4;
/// The most units in a slack or a multiplier that the solver is shown.
const MOST_UNITS: f64 = 1e3;
/// Rounding hides a cost that is a smaller share of the greatest.
const LEAST_COST_SHARE: f64 = 1e-16;
/// The units of the variables in the last rounds, which take a point onto its bounds.
const POLISHING_UNITS: [f64; 3] = [1e-3, 1e-6, 1e-6];

/// The units of one round.
#[derive(Clone, Copy)]
struct Units {
    value: f64,
    cost: f64,
}

/// The best point that the rounds reach from `start`, if any is feasible. They end at one that is
/// proved optimal.
pub(crate) fn refine(form: &ConicForm, start: Point) -> Option<(Point, Residuals)> {
    let solver = Solver::new(form);
    let (mut point, mut best) = (start, None::<(Point, Residuals)>);
    for units in rounds(form) {
        let Some(next) = corrected(form, &solver, &point, units) else { continue };
        let residuals = Residuals::at(form, &next);
        if residuals.prove_optimal() {
            return Some((next, residuals));
        }
        if residuals.primal <= 1.0
            && best.as_ref().is_none_or(|(_, best)| residuals.worst() < best.worst())
        {
            best = Some((next.clone(), residuals));
        }
        point = next;
    }
    best
}

/// Whether the solver's verdict that there is no optimum may come from the scale of the numbers.
pub(crate) fn is_badly_scaled(form: &ConicForm) -> bool {
    let [least, greatest] = form.cost_range();
    largest_side(form).max(greatest).max(greatest / least) > STEP
}

/// The largest right-hand side, as the size of variables that it takes to reach it.
fn largest_side(form: &ConicForm) -> f64 {
    let sides = form.right_sides.iter().zip(form.row_units());
    sides.map(|(side, unit)| (side.abs() / unit).min(f64::MAX)).fold(1.0, f64::max)
}

/// The unit of the variables falls to one; then that of the costs to the least cost; then the first
/// falls further.
fn rounds(form: &ConicForm) -> Vec<Units> {
    let falling = |from: f64, to: f64| {
        std::iter::successors(Some(from), move |&unit| (unit > to).then(|| (unit / STEP).max(to)))
    };
    let [least, greatest] = form.cost_range();
    let least = least.max(LEAST_COST_SHARE * greatest);
    (falling(largest_side(form), 1.0).map(|value| Units { value, cost: greatest }))
        .chain(falling(greatest, least).skip(1).map(|cost| Units { value: 1.0, cost }))
        .chain(POLISHING_UNITS.map(|value| Units { value, cost: least }))
        .collect()
}

fn corrected(form: &ConicForm, solver: &Solver, point: &Point, units: Units) -> Option<Point> {
    let mut settled = point.multipliers.clone();
    let mut sides: Vec<f64> =
        form.slacks(&point.values).iter().map(|slack| slack.value / units.value).collect();
    for (row, unit) in form.row_units().into_iter().enumerate().skip(form.equalities) {
        settled[row] = (settled[row] - MOST_UNITS * units.cost / unit).max(0.0);
        sides[row] = sides[row].min(MOST_UNITS * unit);
    }
    let gradient = form.gradient(&point.values, &settled);
    let costs: Vec<f64> = gradient.iter().map(|slope| slope.value / units.cost).collect();
    let step = solver.solve(units.value / units.cost, &costs, &sides, Accuracy::High).ok()?;
    let moved = |from: &[f64], by: &[f64], unit: f64| {
        from.iter().zip(by).map(|(from, by)| from + unit * by).collect()
    };
    Some(Point {
        values: moved(&point.values, &step.values, units.value),
        multipliers: moved(&settled, &step.multipliers, units.cost),
    })
}
