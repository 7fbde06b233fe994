//! A programme in conic form: minimise `½ x'Px + q'x` subject to `Ax + s = b`, where the slack `s`
//! is zero in the first rows and not negative in the rest.

use clarabel::algebra::CscMatrix;

use crate::programme::{Programme, Relation, Term, Variable};
use crate::solution::{Error, Solution};

/// Where a constraint stands in `A`, and what it was multiplied by to get there.
#[derive(Clone, Copy)]
struct Place {
    row: usize,
    sign: f64,
}

/// The equalities, then the inequalities as `≤`. Bounds are rows too.
#[derive(Default)]
pub(crate) struct ConicForm {
    /// The upper triangle of `P`.
    pub hessian: Triplets,
    pub costs: Vec<f64>,
    pub matrix: Triplets,
    pub right_sides: Vec<f64>,
    pub equalities: usize,
    /// For each constraint; `None` for one that is left out.
    places: Vec<Option<Place>>,
}

/// Values of the variables, and of the rows' Lagrange multipliers.
#[derive(Clone)]
pub(crate) struct Point {
    pub values: Vec<f64>,
    pub multipliers: Vec<f64>,
}

/// Which constraints are handed to the solver, and which variables' lower and upper bounds.
pub(crate) struct Enforced {
    pub rows: Vec<bool>,
    pub bounds: Vec<[bool; 2]>,
}

impl ConicForm {
    pub fn new(programme: &Programme, enforced: &Enforced) -> Result<Self, Error> {
        let mut form = Self {
            costs: programme.columns.iter().map(|column| column.cost).collect(),
            places: vec![None; programme.rows.len()],
            ..Self::default()
        };
        for product in &programme.products {
            let (first, second) = (product.first.0, product.second.0);
            let factor = if first == second { 2.0 } else { 1.0 };
            form.hessian.push(first.min(second), first.max(second), factor * product.coefficient);
        }
        form.push_all(programme, enforced, true)?;
        form.equalities = form.right_sides.len();
        form.push_all(programme, enforced, false)?;
        Ok(form)
    }

    /// Adds the equalities, or the inequalities, in the order in which they were stated. Among many
    /// optima the rounding picks one, so another order would give users other plans.
    fn push_all(
        &mut self,
        programme: &Programme,
        enforced: &Enforced,
        equalities: bool,
    ) -> Result<(), Error> {
        let mut columns = programme.columns.iter().enumerate().peekable();
        // The last turn is for the variables that were stated after every constraint.
        let rows = programme.rows.iter().zip(&enforced.rows).map(Some).chain([None]);
        for (index, row) in rows.enumerate() {
            while let Some((variable, column)) =
                columns.next_if(|(_, next)| next.rows_before == index)
            {
                let (alone, is_fixed) = ([(Variable(variable), 1.0)], column.lower == column.upper);
                if is_fixed && equalities {
                    self.push(&alone, Relation::Equal, column.lower)?;
                } else if !is_fixed && !equalities {
                    let bounds = column.bounds().into_iter().zip(enforced.bounds[variable]);
                    for ((relation, bound), _) in bounds.filter(|&(_, is_enforced)| is_enforced) {
                        self.push(&alone, relation, bound)?;
                    }
                }
            }
            if let Some((row, true)) = row
                && (row.relation == Relation::Equal) == equalities
            {
                self.places[index] =
                    self.push(programme.terms_of(row), row.relation, row.right_side)?;
            }
        }
        Ok(())
    }

    fn push(
        &mut self,
        terms: &[Term],
        relation: Relation,
        right_side: f64,
    ) -> Result<Option<Place>, Error> {
        let sign = if relation == Relation::AtLeast { -1.0 } else { 1.0 };
        if right_side.is_infinite() {
            let is_no_limit = relation != Relation::Equal && sign * right_side > 0.0;
            return if is_no_limit { Ok(None) } else { Err(Error::Infeasible) };
        }
        let row = self.right_sides.len();
        for &(variable, coefficient) in terms {
            self.matrix.push(row, variable.0, sign * coefficient);
        }
        self.right_sides.push(sign * right_side);
        Ok(Some(Place { row, sign }))
    }

    /// The origin, with no multipliers.
    pub fn origin(&self) -> Point {
        let [values, multipliers] = [&self.costs, &self.right_sides].map(|of| vec![0.0; of.len()]);
        Point { values, multipliers }
    }

    /// `b − Ax`.
    pub fn slacks(&self, values: &[f64]) -> Vec<Sum> {
        let mut slacks: Vec<Sum> = self.right_sides.iter().map(|&side| Sum::of(side)).collect();
        for (row, column, coefficient) in self.matrix.entries() {
            slacks[row].add(-coefficient * values[column]);
        }
        slacks
    }

    /// `Px + q + A'z`, the gradient of the Lagrangian.
    pub fn gradient(&self, values: &[f64], multipliers: &[f64]) -> Vec<Sum> {
        let mut gradient: Vec<Sum> = self.costs.iter().map(|&cost| Sum::of(cost)).collect();
        for (row, column, coefficient) in self.hessian.entries() {
            gradient[row].add(coefficient * values[column]);
            if row != column {
                gradient[column].add(coefficient * values[row]);
            }
        }
        for (row, column, coefficient) in self.matrix.entries() {
            gradient[column].add(coefficient * multipliers[row]);
        }
        gradient
    }

    /// The largest coefficient in each row: how far the row moves with a variable of order one.
    pub fn row_units(&self) -> Vec<f64> {
        let mut units = vec![0.0_f64; self.right_sides.len()];
        for (row, _, coefficient) in self.matrix.entries() {
            units[row] = units[row].max(coefficient.abs());
        }
        units.into_iter().map(|unit| if unit > 0.0 { unit } else { 1.0 }).collect()
    }

    /// The least and the greatest weight of any variable that is in the objective.
    pub fn cost_range(&self) -> [f64; 2] {
        let mut weights: Vec<f64> = self.costs.iter().map(|cost| cost.abs()).collect();
        for (row, _, coefficient) in self.hessian.entries() {
            weights[row] = weights[row].max(coefficient.abs());
        }
        let weights = weights.into_iter().filter(|weight| weight.is_normal());
        [f64::min, f64::max].map(|pick| weights.clone().reduce(pick).unwrap_or(1.0))
    }

    pub fn solution(&self, Point { values, multipliers }: Point, is_certified: bool) -> Solution {
        let linear = self.costs.iter().zip(&values).map(|(cost, value)| cost * value);
        let quadratic = self.hessian.entries().map(|(row, column, coefficient)| {
            let share = if row == column { 0.5 } else { 1.0 };
            share * coefficient * values[row] * values[column]
        });
        let price = |place: &Option<Place>| place.map_or(0.0, |at| -at.sign * multipliers[at.row]);
        let objective = linear.chain(quadratic).sum();
        Solution {
            objective,
            bound: objective,
            shadow_prices: self.places.iter().map(price).collect(),
            values,
            is_certified,
        }
    }
}

/// A sum, with the sum of its terms' sizes, which its rounding error is in proportion to.
#[derive(Clone, Copy)]
pub(crate) struct Sum {
    pub value: f64,
    pub size: f64,
}

impl Sum {
    fn of(term: f64) -> Self {
        Self { value: term, size: term.abs() }
    }

    fn add(&mut self, term: f64) {
        self.value += term;
        self.size += term.abs();
    }
}

/// The entries of a sparse matrix, in any order. Those in the same place add up.
#[derive(Clone, Default)]
pub(crate) struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let places = self.rows.iter().zip(&self.columns);
        places.zip(&self.values).map(|((&row, &column), &value)| (row, column, value))
    }

    pub fn compressed(&self, height: usize, width: usize) -> CscMatrix<f64> {
        let Self { rows, columns, values } = self.clone();
        CscMatrix::new_from_triplets(height, width, rows, columns, values)
    }
}
