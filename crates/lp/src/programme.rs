//! The statement of a programme, apart from any solver.

use std::ops::{Bound, Range, RangeBounds};

/// A variable of one [`Programme`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub(crate) usize);

/// A constraint of one [`Programme`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint(pub(crate) usize);

/// A variable and its coefficient. The coefficients of a variable that is listed twice add up.
pub type Term = (Variable, f64);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Column {
    pub lower: f64,
    pub upper: f64,
    pub cost: f64,
    pub is_integer: bool,
    /// The number of constraints that were stated before it.
    pub rows_before: usize,
}

impl Column {
    /// The lower bound and the upper.
    pub fn bounds(&self) -> [(Relation, f64); 2] {
        [(Relation::AtLeast, self.lower), (Relation::AtMost, self.upper)]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// By how much a sum is on the wrong side of its limit; negative if it has room.
    pub fn violation(self, sum: f64, limit: f64) -> f64 {
        match self {
            Self::AtMost => sum - limit,
            Self::AtLeast => limit - sum,
            Self::Equal => (sum - limit).abs(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    /// Where its terms lie among the programme's.
    terms: Range<usize>,
    pub relation: Relation,
    pub right_side: f64,
    pub is_lazy: bool,
}

/// `coefficient × first × second`, in the objective.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Product {
    pub first: Variable,
    pub second: Variable,
    pub coefficient: f64,
}

/// A linear or convex quadratic objective to minimise, under bounds and linear constraints.
///
/// The solver's tolerances suit variables, constraints and costs of order one, so choose units that
/// make them so. A limit far beyond that, which stands for no limit, does no harm.
#[derive(Debug, Clone, Default)]
pub struct Programme {
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<Row>,
    pub(crate) products: Vec<Product>,
    pub(crate) terms: Vec<Term>,
    /// Whether a method was given a handle of another programme, which solving reports.
    pub(crate) has_unknown_handle: bool,
}

impl Programme {
    /// A programme with no variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a continuous variable with this `cost` a unit. Its `bounds` are written `0.0..=1.0`,
    /// `0.0..` or `..`; both ends count as included, and may be infinite.
    pub fn add_variable(&mut self, bounds: impl RangeBounds<f64>, cost: f64) -> Variable {
        let end = |bound: Bound<&f64>, open: f64| match bound {
            Bound::Included(&value) | Bound::Excluded(&value) => value,
            Bound::Unbounded => open,
        };
        let lower = end(bounds.start_bound(), f64::NEG_INFINITY);
        let upper = end(bounds.end_bound(), f64::INFINITY);
        let rows_before = self.rows.len();
        self.columns.push(Column { lower, upper, cost, is_integer: false, rows_before });
        Variable(self.columns.len() - 1)
    }

    /// Adds a variable that takes only whole values. The objective must then be linear, and the
    /// solution has a [bound](crate::Solution::bound) in place of shadow prices.
    pub fn add_integer_variable(&mut self, bounds: impl RangeBounds<f64>, cost: f64) -> Variable {
        let variable = self.add_variable(bounds, cost);
        self.columns[variable.0].is_integer = true;
        variable
    }

    pub(crate) fn has_integers(&self) -> bool {
        self.columns.iter().any(|column| column.is_integer)
    }

    /// Adds `cost × variable` to the objective.
    pub fn add_cost(&mut self, variable: Variable, cost: f64) {
        match self.columns.get_mut(variable.0) {
            Some(column) => column.cost += cost,
            None => self.has_unknown_handle = true,
        }
    }

    /// Adds `coefficient × first × second` to the objective; the two may be the same variable.
    /// The caller sees to it that the sum of all such terms is convex.
    pub fn add_quadratic_cost(&mut self, first: Variable, second: Variable, coefficient: f64) {
        if coefficient != 0.0 {
            self.products.push(Product { first, second, coefficient });
        }
    }

    /// Requires `Σ terms ≤ limit`. A limit of infinity is no limit.
    pub fn at_most(&mut self, terms: impl IntoIterator<Item = Term>, limit: f64) -> Constraint {
        self.add_row(&mut terms.into_iter(), Relation::AtMost, limit)
    }

    /// Requires `Σ terms ≥ limit`. A limit of minus infinity is no limit.
    pub fn at_least(&mut self, terms: impl IntoIterator<Item = Term>, limit: f64) -> Constraint {
        self.add_row(&mut terms.into_iter(), Relation::AtLeast, limit)
    }

    /// Requires `Σ terms = value`.
    pub fn equal(&mut self, terms: impl IntoIterator<Item = Term>, value: f64) -> Constraint {
        self.add_row(&mut terms.into_iter(), Relation::Equal, value)
    }

    /// Leaves a constraint out until an optimum without it violates it (constraint generation).
    /// That gives the same least objective, and is faster where many dense constraints are slack.
    pub fn make_lazy(&mut self, constraint: Constraint) {
        match self.rows.get_mut(constraint.0) {
            Some(row) => row.is_lazy = true,
            None => self.has_unknown_handle = true,
        }
    }

    /// Not generic, so that it is compiled once and not for every caller's iterator.
    fn add_row(
        &mut self,
        terms: &mut dyn Iterator<Item = Term>,
        relation: Relation,
        right_side: f64,
    ) -> Constraint {
        let start = self.terms.len();
        self.terms.extend(terms.filter(|&(_, coefficient)| coefficient != 0.0));
        self.rows.push(Row {
            terms: start..self.terms.len(),
            relation,
            right_side,
            is_lazy: false,
        });
        Constraint(self.rows.len() - 1)
    }

    pub(crate) fn terms_of(&self, row: &Row) -> &[Term] {
        &self.terms[row.terms.clone()]
    }
}
