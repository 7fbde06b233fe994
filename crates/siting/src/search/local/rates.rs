//! The cheapest rates for a fixed set of sites: a quadratic programme on the response matrix.

use dense::Matrix;
use lp::{Accuracy, Constraint, Programme, Variable};

use crate::search::projection::share_out;
use crate::search::response::{Corrections, ResponseMatrix};

/// The unit of price in the programme, as a share of the penalty.
const PRICE_UNIT: f64 = 1e-2;
/// An interior-point method stops just short of a bound, where a person expects to see it met. A
/// rate or a shortfall that is this near one, as a share of the mean rate, is put on it.
const RATE_SNAP: f64 = 1e-6;
const SHORTFALL_SNAP: f64 = 1e-7;
/// Corrections can leave the energy term slightly indefinite. Its off-diagonal part is then
/// multiplied by this until it is definite to within the shift.
const SHRINKAGE: f64 = 0.8;
const DEFINITE_SHIFT: f64 = 1e-12;
const MOST_SHRINKS: usize = 200;
/// The price of pumps is made linear so many times at most, while that saves this share of the cost.
const MOST_TANGENTS: usize = 6;
const LEAST_GAIN: f64 = 1e-9;
/// The step of that tangent, as a share of the mean rate and of a limit.
const TANGENT_STEP: f64 = 1e-3;

/// A set of sites with its best rates. Any demand that the limits leave unmet is a shortfall, at
/// a penalty, so that a search can cross from one feasible region to another.
#[derive(Debug, Clone)]
pub(in crate::search) struct Plan {
    /// Positions in the matrix, ascending.
    pub sites: Vec<usize>,
    pub rates: Vec<f64>,
    pub utilisations: Vec<f64>,
    pub cost: f64,
    pub shortfall: f64,
    /// What one more m3/s of demand would cost.
    pub(super) water_price: f64,
    /// The shadow price of each row that could bind: what one more unit of room would save.
    pub(super) row_prices: Vec<(usize, f64)>,
}

impl Plan {
    /// `penalty` is the price of each m3/s of shortfall. There is no plan if the lowest rates
    /// already break a limit.
    pub fn new(
        matrix: &ResponseMatrix<'_>,
        sites: &[usize],
        corrections: &Corrections,
        penalty: f64,
    ) -> Option<Self> {
        let mut programme = RateProgramme::new(matrix, sites, corrections, penalty);
        let mut best = programme.solve()?;
        // The price of pumps is concave, so the programme on its tangent finds rates that are no dearer.
        for _ in 0..if matrix.evaluator.problem.prices.pump.is_some() { MOST_TANGENTS } else { 0 } {
            programme.pumps = best.marginal_pump_prices(matrix, corrections);
            let is_cheaper =
                |next: &Self| next.value(penalty) < best.value(penalty) * (1.0 - LEAST_GAIN);
            let Some(next) = programme.solve().filter(is_cheaper) else { break };
            best = next;
        }
        Some(best)
    }

    /// What one more m3/s from each well adds to the price of all the pumps.
    fn marginal_pump_prices(
        &self,
        matrix: &ResponseMatrix<'_>,
        corrections: &Corrections,
    ) -> Vec<f64> {
        let step = TANGENT_STEP * matrix.evaluator.problem.demand / self.sites.len() as f64;
        let pump = |well: usize, more_rate: f64, more_utilisation: f64| {
            matrix.sites[self.sites[well]]
                .pump(self.rates[well] + more_rate, self.utilisations[well] + more_utilisation)
        };
        let wells = 0..self.sites.len();
        let by_utilisation = |well| {
            (pump(well, 0.0, TANGENT_STEP) - pump(well, 0.0, 0.0)) / TANGENT_STEP
                * corrections.wells[well]
        };
        let by_utilisation: Vec<f64> = wells.clone().map(by_utilisation).collect();
        let marginal = |well: usize| {
            let lifts = self
                .sites
                .iter()
                .zip(&by_utilisation)
                .map(|(&row, price)| price * matrix.coefficient(row, self.sites[well]));
            (pump(well, step, 0.0) - pump(well, 0.0, 0.0)) / step + lifts.sum::<f64>()
        };
        wells.map(marginal).collect()
    }

    /// [`Self::new`] on the matrix as it stands.
    pub fn uncorrected(matrix: &ResponseMatrix<'_>, sites: &[usize], penalty: f64) -> Option<Self> {
        Self::new(matrix, sites, &matrix.uncorrected(sites.len()), penalty)
    }

    /// The penalised cost.
    pub fn value(&self, penalty: f64) -> f64 {
        self.cost + penalty * self.shortfall
    }
}

/// The programme for one set of sites, in units that make its numbers of order one.
struct RateProgramme<'a> {
    matrix: &'a ResponseMatrix<'a>,
    sites: &'a [usize],
    corrections: &'a Corrections,
    penalty: f64,
    limits: [f64; 2],
    rate_unit: f64,
    price_unit: f64,
    /// Every m3/s costs at least this. Taking it out of the objective sharpens the rest.
    cheapest: f64,
    /// What each m3/s of each well adds to the price of pumps.
    pumps: Vec<f64>,
}

impl<'a> RateProgramme<'a> {
    fn new(
        matrix: &'a ResponseMatrix<'a>,
        sites: &'a [usize],
        corrections: &'a Corrections,
        penalty: f64,
    ) -> Self {
        let problem = &matrix.evaluator.problem;
        let unit_costs = sites.iter().map(|&site| matrix.sites[site].unit_cost);
        Self {
            matrix,
            sites,
            corrections,
            penalty,
            limits: problem.rate_limits(),
            rate_unit: problem.demand / sites.len() as f64,
            price_unit: PRICE_UNIT * penalty,
            pumps: vec![0.0; sites.len()],
            cheapest: unit_costs.fold(f64::INFINITY, f64::min),
        }
    }

    fn solve(&self) -> Option<Plan> {
        let Self { matrix, sites, rate_unit, price_unit, cheapest, .. } = *self;
        let mut programme = Programme::new();
        let [lowest, highest] = self.limits.map(|rate| rate / rate_unit);
        let price = |(&site, pump): (&usize, &f64)| {
            (matrix.sites[site].unit_cost + pump - cheapest) / price_unit
        };
        let wells: Vec<Variable> = sites
            .iter()
            .zip(&self.pumps)
            .map(|site| programme.add_variable(lowest..=highest, price(site)))
            .collect();
        let unmet = programme.add_variable(0.0.., self.penalty / price_unit);
        let supply = wells.iter().chain([&unmet]).map(|&variable| (variable, 1.0));
        let demand = programme.equal(supply, sites.len() as f64);
        let rows = self.add_limits(&mut programme, &wells)?;
        self.add_energy(&mut programme, &wells)?;
        let solution = programme.solve_to(Accuracy::Fast).ok()?;

        let unmet = solution.value(unmet);
        let shortfall = if unmet > SHORTFALL_SNAP { unmet * rate_unit } else { 0.0 };
        let rates = self.tidied(&solution.values()[..sites.len()], shortfall);
        let utilisations: Vec<f64> = (sites.iter().zip(&self.corrections.wells))
            .map(|(&site, factor)| factor * matrix.utilisation(site, sites, &rates))
            .collect();
        let saving = |limit: Constraint| -solution.shadow_price(limit) * price_unit * rate_unit;
        Some(Plan {
            sites: sites.to_vec(),
            cost: matrix.cost(sites, &rates, &utilisations) + cheapest * shortfall,
            rates,
            utilisations,
            shortfall,
            water_price: cheapest + solution.shadow_price(demand) * price_unit,
            row_prices: rows.into_iter().map(|(row, limit)| (row, saving(limit))).collect(),
        })
    }

    /// Adds each row that could bind. `None` if one is broken at the lowest rates.
    fn add_limits(
        &self,
        programme: &mut Programme,
        wells: &[Variable],
    ) -> Option<Vec<(usize, Constraint)>> {
        let mut rows = Vec::new();
        for (row, factor) in self.matrix.corrected_rows(self.sites, self.corrections) {
            let coefficients =
                self.sites.iter().map(|&source| factor * self.matrix.coefficient(row, source));
            let sum: f64 = coefficients.clone().sum();
            if sum * self.limits[0] > 1.0 {
                return None;
            }
            if sum * self.limits[1] > 1.0 {
                let terms =
                    wells.iter().copied().zip(coefficients.map(|value| value * self.rate_unit));
                rows.push((row, programme.at_most(terms, 1.0)));
            }
        }
        Some(rows)
    }

    /// Adds the cost of lifting each well's water through the drawdown that all of them cause.
    fn add_energy(&self, programme: &mut Programme, wells: &[Variable]) -> Option<()> {
        let Self { matrix, sites, .. } = *self;
        let paid_by = |well: usize, source: usize| {
            matrix.interference_cost(sites, self.corrections, well, source) * self.rate_unit
                / self.price_unit
        };
        let hessian = |coupling: f64| {
            Matrix::from_fn(sites.len(), sites.len(), |a, b| {
                (paid_by(a, b) + paid_by(b, a)) * if a == b { 1.0 } else { coupling }
            })
        };
        let mut shrunk = (0..MOST_SHRINKS).map(|times| hessian(SHRINKAGE.powi(times as i32)));
        let hessian = shrunk.find(|hessian| hessian.is_positive_definite(DEFINITE_SHIFT))?;
        for (a, &first) in wells.iter().enumerate() {
            for (b, &entry) in hessian.row(a)[..=a].iter().enumerate() {
                programme.add_quadratic_cost(
                    wells[b],
                    first,
                    if a == b { 0.5 * entry } else { entry },
                );
            }
        }
        Some(())
    }

    /// The rates in m3/s: on the limits that they have all but met, and adding up exactly.
    fn tidied(&self, shares: &[f64], shortfall: f64) -> Vec<f64> {
        let snapped = |rate: f64| {
            let is_met = |limit: &f64| (rate - limit).abs() < RATE_SNAP * self.rate_unit;
            self.limits.into_iter().find(is_met).unwrap_or(rate)
        };
        let mut rates: Vec<f64> =
            shares.iter().map(|share| snapped(share * self.rate_unit)).collect();
        let total = self.matrix.evaluator.problem.demand - shortfall;
        let missing = total - rates.iter().sum::<f64>();
        if let Some(free) = rates.iter_mut().find(|rate| !self.limits.contains(rate)) {
            *free += missing;
        }
        share_out(&mut rates, self.limits, total);
        rates
    }
}
