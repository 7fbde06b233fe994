//! The site subproblem: the least that water from one site can cost, at given multipliers.

use flow::Cell;

use crate::constraints::{LEVEL_TOLERANCE, RATE_TOLERANCE};
use crate::costs::{PipeAllocation, PipeFloors};
use crate::evaluation::Evaluator;
use crate::hydraulics::WellHydraulics;
use crate::problem::Site;

/// Stands in for the limit on drawdown where there is none, in metres.
const UNLIMITED: f64 = 1e7;
/// What the rule on yield forgives: this share of the rate through the screen, and so many metres
/// under the level of full yield, where the smoothed reduction is still too small to count.
const SCREEN_TOLERANCE: f64 = 1e-5;
const FULL_YIELD_TOLERANCE: f64 = 0.01;
/// The halvings that find a site's highest rate.
const BISECTIONS: usize = 30;
/// The share of that rate at which the tangent to the drawdown is taken, and its difference step.
const TANGENT_AT: f64 = 0.75;
const TANGENT_STEP: f64 = 1e-4;

#[derive(Debug, Clone)]
pub(super) struct SiteSubproblem {
    pub site: Site,
    /// Drilling, connecting and the fixed part of the pump, without the length of the pipe.
    pub fixed_cost: f64,
    /// The most that the site can give with no other well pumping.
    pub highest_rate: f64,
    lowest_rate: f64,
    pipe: PipeFloors,
    /// Treating one m3/s, lifting it from the baseline head, and its part of the pump.
    unit_cost: f64,
    /// Lifting one m3/s by one metre more, and the root of that.
    lift_price: f64,
    lift_weight: f64,
    /// The limit on drawdown.
    limit: f64,
    /// A line under the well's own drawdown against its rate.
    intercept: f64,
    slope: f64,
}

/// What a site does at given multipliers.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct SiteSolution {
    /// Running cost less the worth of the water.
    pub value: f64,
    pub rate: f64,
    /// The rate, weighted by the root of the price of drawdown at this well.
    pub weighted_rate: f64,
}

/// A well on its own, in a cell whose head falls in proportion to the rate. Its drawdown is taken
/// from the highest head that it is open to, since its level can be no higher.
struct LinearWell {
    hydraulics: WellHydraulics,
    response: f64,
    limit: f64,
}

impl LinearWell {
    fn drawdown(&self, rate: f64) -> f64 {
        let highest = self.hydraulics.highest;
        highest - self.hydraulics.level(highest - self.response * rate, rate)
    }

    fn holds(&self, rate: f64) -> bool {
        let fall = self.response * rate;
        let through_screen =
            self.hydraulics.most_through_screen(self.hydraulics.highest - fall, rate);
        self.drawdown(rate) <= self.limit
            && rate <= through_screen * (1.0 + SCREEN_TOLERANCE)
            && fall <= self.hydraulics.fall_at_full_yield + FULL_YIELD_TOLERANCE
    }

    /// A rate that no rate which holds is above, from one that is `held` and the most allowed.
    fn highest_rate(&self, mut held: f64, mut highest: f64) -> f64 {
        if !self.holds(highest) {
            for _ in 0..BISECTIONS {
                let middle = 0.5 * (held + highest);
                *(if self.holds(middle) { &mut held } else { &mut highest }) = middle;
            }
        }
        highest
    }
}

impl SiteSubproblem {
    /// `response` is a floor for the fall of the cell's head for each m3/s pumped from it. There
    /// is no subproblem if even the lowest rate breaks a limit.
    pub fn new(evaluator: &Evaluator, cell: Cell, response: f64) -> Option<Self> {
        let (problem, hydraulics) = (&*evaluator.problem, evaluator.nominal.hydraulics(cell));
        let deepest = hydraulics.deepest_drawdown() + (hydraulics.highest - hydraulics.baseline);
        // The rules forgive a little on levels and rates, so the bound must too.
        let limit = (deepest + LEVEL_TOLERANCE).min(UNLIMITED);
        let rules = &problem.rules;
        let lowest_rate = rules.min_rate * (1.0 - 2.0 * RATE_TOLERANCE);
        let allowed =
            (rules.max_rate * (1.0 + 2.0 * RATE_TOLERANCE)).min(problem.demand).max(rules.min_rate);
        let well = LinearWell { hydraulics, response, limit };
        if !well.holds(lowest_rate) {
            return None;
        }
        let highest_rate = well.highest_rate(lowest_rate, allowed);
        // The drawdown is convex in the rate, so a tangent lies under it everywhere.
        let (touch, step) = (TANGENT_AT * highest_rate, TANGENT_STEP * highest_rate);
        let rise = well.drawdown(touch + step) - well.drawdown(touch - step);
        let slope = if step > 0.0 { rise / (2.0 * step) } else { 0.0 };

        let site = problem.site(cell);
        let cost = evaluator.costs.site_cost(&site);
        // Wells may stand anywhere in their cells, or over one another.
        let are_centred = problem.places.is_empty() && problem.aquifer.grid.is_flat();
        let separation =
            rules.min_spacing.max(if are_centred { 0.5 * problem.cell_width(cell) } else { 0.0 });
        // The price of a pump is concave in the rate, so its chord lies under it.
        let [low, high] =
            [lowest_rate.max(0.0), highest_rate].map(|rate| cost.pump(rate, hydraulics.highest));
        let pump_slope =
            (high - low) / (highest_rate - lowest_rate.max(0.0)).max(f64::MIN_POSITIVE);
        let lift_price = cost.least_lift_price(hydraulics.highest);
        Some(Self {
            site,
            fixed_cost: cost.fixed() + low - pump_slope * lowest_rate.max(0.0),
            highest_rate,
            lowest_rate,
            pipe: evaluator.costs.pipes().floors(&site, separation),
            unit_cost: cost.unit_cost(hydraulics.highest) + pump_slope,
            lift_price,
            lift_weight: lift_price.sqrt(),
            limit,
            intercept: well.drawdown(touch) - slope * touch,
            slope,
        })
    }

    /// The subproblem of a site that cannot give more than `capacity`.
    pub fn within(self, capacity: f64) -> Option<Self> {
        let highest_rate = self.highest_rate.min(capacity);
        (highest_rate >= self.lowest_rate).then_some(Self { highest_rate, ..self })
    }

    /// What the site is charged for capital, in a layout of so many `wells`.
    pub fn capital(&self, allocation: PipeAllocation, wells: usize) -> f64 {
        self.fixed_cost + self.pipe.charge(allocation, wells)
    }

    /// The least that one m3/s can cost to lift and treat at any of `sites`.
    pub fn least_unit_cost(sites: &[Self]) -> f64 {
        sites.iter().map(|site| site.unit_cost).fold(f64::INFINITY, f64::min)
    }

    /// The best rate at a `price` for water, under interference of strength `field`, of which
    /// `own_share` for each m3/s stands for the well itself and is given back.
    #[inline(always)]
    pub fn solve(&self, price: f64, field: f64, own_share: f64) -> SiteSolution {
        // The room under the limit at rate q is `room − slope · q`.
        let slope = (self.slope - own_share).max(0.0);
        let room =
            self.limit - self.intercept + (own_share + slope - self.slope) * self.highest_rate;
        let (energy, root) = (self.lift_price, self.lift_weight);
        let margin = price - self.unit_cost - energy * self.limit;
        let within = |rate: f64| rate.max(self.lowest_rate).min(self.highest_rate);

        // While the limit is slack, drawdown is priced at the cost of energy. Once it binds, the
        // price rises until the well just keeps to it. The cost is convex across both.
        let gain = margin + energy * room - 2.0 * field * root;
        let mut rate = within(if gain > 0.0 { gain / (2.0 * energy * slope) } else { 0.0 });
        if field > root * (room - slope * rate) {
            let left = if margin > 0.0 { field * (room / margin).sqrt() } else { f64::INFINITY };
            rate = within(if left < room { (room - left) / slope } else { 0.0 });
        }
        let left = (room - slope * rate).max(1e-9);
        let weight = root.max(field / left);
        SiteSolution {
            value: rate * (weight * (2.0 * field - weight * left) - margin),
            rate,
            weighted_rate: weight * rate,
        }
    }
}
