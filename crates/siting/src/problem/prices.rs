//! What things cost.

/// Seconds in a year of 365.25 days.
pub const YEAR: f64 = 365.25 * 86_400.0;

/// How the pipes run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Network {
    /// One straight pipe from each well to the destination.
    #[default]
    Direct,
    /// The shortest tree of straight pipes that joins the wells and the destination.
    Shared,
}

/// The price of a pump, scaled from that of a known one by powers of its rate and lift.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PumpPrice {
    /// That of the known pump.
    pub price: f64,
    /// Its rate, m3/s, and its lift.
    pub duty: [f64; 2],
    /// The powers of the rate and of the lift, each from 0 to 1.
    pub exponents: [f64; 2],
}

impl PumpPrice {
    /// From the `price` of a pump with a `duty` of rate and lift.
    pub fn new(price: f64, duty: [f64; 2], exponents: [f64; 2]) -> Self {
        Self { price, duty, exponents }
    }

    /// A well that pumps nothing, or flows by itself, needs no pump.
    pub(crate) fn at(&self, rate: f64, lift: f64) -> f64 {
        let scale = |axis: usize, own: f64| (own / self.duty[axis]).powf(self.exponents[axis]);
        if rate > 0.0 && lift > 0.0 { self.price * scale(0, rate) * scale(1, lift) } else { 0.0 }
    }
}

/// What things cost, all in one currency.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Prices {
    /// The cost of one equipped well against depth, by ascending depth, linear in between.
    pub drilling: Vec<[f64; 2]>,
    /// The pump of each new well, if that is not in the cost of drilling.
    pub pump: Option<PumpPrice>,
    /// Lifting 1 m3 by 1 m.
    pub energy_per_m3_per_m: f64,
    /// A metre of pipe.
    pub pipe_per_m: f64,
    /// Connecting one well.
    pub pipe_per_well: f64,
    /// How the pipes run.
    pub network: Network,
    /// Treating 1 m3.
    pub treatment_per_m3: f64,
    /// Treating 1 m3, for each mg/L of dissolved solids.
    pub treatment_per_m3_per_tds: f64,
    /// The years of running costs to count.
    pub years: u32,
    /// The yearly discount rate, as a fraction. The first year is not discounted.
    pub discount_rate: f64,
}

impl Default for Prices {
    /// Everything is free, at any depth, for one year.
    fn default() -> Self {
        Self {
            drilling: vec![[0.0, 0.0], [1e6, 0.0]],
            pump: None,
            energy_per_m3_per_m: 0.0,
            pipe_per_m: 0.0,
            pipe_per_well: 0.0,
            network: Network::default(),
            treatment_per_m3: 0.0,
            treatment_per_m3_per_tds: 0.0,
            years: 1,
            discount_rate: 0.0,
        }
    }
}

impl Prices {
    /// The present value of paying 1 in each year.
    pub fn present_worth(&self) -> f64 {
        // The sum of a geometric series, in a form that stays accurate at a small rate.
        let (years, growth) = (f64::from(self.years), self.discount_rate.ln_1p());
        if growth == 0.0 { years } else { (-years * growth).exp_m1() / (-growth).exp_m1() }
    }

    /// The cost in each year of a running cost with this present value.
    pub fn annual_cost(&self, present_value: f64) -> f64 {
        present_value / self.present_worth()
    }

    pub(crate) fn covers_depth(&self, depth: f64) -> bool {
        let ends = self.drilling.first().zip(self.drilling.last());
        ends.is_some_and(|(first, last)| (first[0]..=last[0]).contains(&depth))
    }

    /// Whether a price is negative, so that more pipe or lift could make a layout cheaper.
    pub(crate) fn has_subsidy(&self) -> bool {
        let capital = [self.pipe_per_m, self.pipe_per_well];
        let running =
            [self.energy_per_m3_per_m, self.treatment_per_m3, self.treatment_per_m3_per_tds];
        capital.iter().chain(&running).any(|&price| price < 0.0)
    }
}
