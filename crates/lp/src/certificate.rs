//! Checks the Karush–Kuhn–Tucker conditions, which prove that a point is optimal.
//!
//! The solver's own test is relative to the largest numbers in the programme, so a cost of 1 is lost
//! beside one of 1e9. This one takes each row and each column alone, and measures by the least cost.

use crate::conic::{ConicForm, Point, Sum};

/// How far a row may be violated, for variables of order one.
const PRIMAL_TOLERANCE: f64 = 1e-7;
/// How far the Lagrangian's gradient may be from zero, as a share of the least cost.
const DUAL_TOLERANCE: f64 = 1e-6;
/// The duality gap, as a share of what the variables would cost at that least cost.
const GAP_TOLERANCE: f64 = 1e-8;
/// What rounding may leave in a sum, as a share of the sizes of its terms.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// How far a point is from each condition, as a multiple of its tolerance.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Residuals {
    pub primal: f64,
    dual: f64,
    gap: f64,
}

impl Residuals {
    pub fn at(form: &ConicForm, Point { values, multipliers }: &Point) -> Self {
        let beyond_rounding = |sum: Sum| (sum.value.abs() - ROUNDING * sum.size).max(0.0);
        let [least_cost, _] = form.cost_range();
        let (mut primal, mut dual, mut gap) = (0.0_f64, 0.0_f64, 0.0);
        let rows = form.slacks(values).into_iter().zip(form.row_units()).zip(multipliers);
        for (row, ((slack, unit), &multiplier)) in rows.enumerate() {
            let distance = beyond_rounding(Sum { size: slack.size + unit, ..slack });
            if row < form.equalities || slack.value < 0.0 {
                primal = primal.max(distance / unit);
            }
            if row >= form.equalities {
                dual = dual.max(-multiplier * unit);
            }
            gap += multiplier.abs() * distance;
        }
        dual = form
            .gradient(values, multipliers)
            .into_iter()
            .map(beyond_rounding)
            .fold(dual, f64::max);
        let costed = values.iter().zip(&form.costs).filter(|&(_, &cost)| cost != 0.0);
        let amount = values.len() as f64 + costed.map(|(value, _)| value.abs()).sum::<f64>();
        // `max` passes over NaN.
        let is_finite = values.iter().chain(multipliers).all(|number| number.is_finite());
        Self {
            primal: if is_finite { primal / PRIMAL_TOLERANCE } else { f64::INFINITY },
            dual: dual / (DUAL_TOLERANCE * least_cost),
            gap: gap / (GAP_TOLERANCE * least_cost * amount),
        }
    }

    pub fn worst(self) -> f64 {
        self.primal.max(self.dual).max(self.gap)
    }

    pub fn prove_optimal(self) -> bool {
        self.worst() <= 1.0
    }
}
