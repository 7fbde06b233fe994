//! The statement of a scheduling problem.

use flow::{Aquifer, Storage, Stresses, Well};

use super::limit::Limit;
use super::periods::{Periods, StressPeriod};
use super::source::{Group, Import, Source};

/// What a well leaves in its cell at the least, in metres. At its very bottom a cell may drop out of
/// the model, and the well with it.
const LEAST_WATER: f64 = 1e-3;

/// What the plan is for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The least cost that meets the demand, if there is one, and keeps the limits.
    #[default]
    Cost,
    /// The greatest rate that can be given in every period, or the greatest multiple of the demand.
    FirmYield,
    /// The greatest volume over all periods, with any demand as a ceiling.
    Total,
    /// The most that the supply earns at its prices, less all costs, with any demand as a ceiling.
    NetBenefit,
}

/// What the periods stand for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Horizon {
    /// One steady state.
    Steady,
    /// A year, or other cycle, that repeats for ever.
    #[default]
    Cycle,
    /// A run from the starting heads.
    Run,
}

/// A scheduling problem.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Problem {
    /// The aquifer.
    pub aquifer: Aquifer,
    /// What acts on it besides the plan.
    pub stresses: Stresses,
    /// Its storage, unless the horizon is steady.
    pub storage: Option<Storage>,
    /// The heads that a run starts from; otherwise the steady state under `stresses`.
    pub start: Option<Vec<f64>>,
    /// Whether a run starts from that steady state even so, and `start` is only a guess at it.
    pub starts_steady: bool,
    /// What the plan is for.
    pub objective: Objective,
    /// What the periods stand for.
    pub horizon: Horizon,
    /// The length of each period, in seconds. With `stress_periods`, it is their mean length, and
    /// costs and prices are for a rate that is kept up so long.
    pub period_length: f64,
    /// The implicit steps in each period, or in each step of a stress period.
    pub steps: usize,
    /// None, or one for each period, whose lengths and stresses are then these.
    pub stress_periods: Vec<StressPeriod>,
    /// For each period, what the recharge in `stresses` is multiplied by.
    pub recharge: Vec<f64>,
    /// For each period, the rate that the wells and imports must add up to.
    pub demand: Option<Vec<f64>>,
    /// The wells.
    pub sources: Vec<Source>,
    /// The imports.
    pub imports: Vec<Import>,
    /// For each period, or for none, what one m3/s of supply for one period earns.
    pub prices: Vec<f64>,
    /// The limits in every period. No well may pump where its yield fades, listed or not.
    pub limits: Vec<Limit>,
    /// The limits that hold only in some periods.
    pub timed_limits: Vec<(Limit, Periods)>,
    /// The greatest drawdown in a well's cells, in the periods in which it pumps.
    pub max_drawdown: Option<f64>,
    /// The groups that limits refer to.
    pub groups: Vec<Group>,
    /// The reaches of each stream that limits refer to.
    pub streams: Vec<Vec<usize>>,
    /// The lowest share of a convertible cell's thickness over which a scheduled well's yield
    /// fades, from 0 to 1. With 0 the head need only stay a millimetre above the cell's bottom.
    pub flow_reduction: f64,
}

impl Problem {
    /// A repeating cycle with one period for each factor on recharge, and as yet no wells.
    pub fn new(
        aquifer: Aquifer,
        stresses: Stresses,
        period_length: f64,
        recharge: Vec<f64>,
    ) -> Self {
        let (objective, horizon) = Default::default();
        Self {
            aquifer,
            stresses,
            storage: None,
            start: None,
            starts_steady: false,
            objective,
            horizon,
            period_length,
            steps: 1,
            stress_periods: Vec::new(),
            recharge,
            demand: None,
            sources: Vec::new(),
            imports: Vec::new(),
            prices: Vec::new(),
            limits: Vec::new(),
            timed_limits: Vec::new(),
            max_drawdown: None,
            groups: Vec::new(),
            streams: Vec::new(),
            flow_reduction: Well::DEFAULT_FLOW_REDUCTION,
        }
    }

    /// The number of periods.
    pub fn periods(&self) -> usize {
        self.recharge.len()
    }

    /// The length of a period, in seconds.
    pub fn length_of(&self, period: usize) -> f64 {
        self.stress_periods.get(period).map_or(self.period_length, StressPeriod::length)
    }

    /// The same as a share of `period_length`.
    pub(super) fn weight(&self, period: usize) -> f64 {
        self.stress_periods.get(period).map_or(1.0, |own| own.length() / self.period_length)
    }

    /// The `limits` and the `timed_limits`, each with its periods.
    pub fn stated_limits(&self) -> impl Iterator<Item = (Limit, &Periods)> {
        static ALWAYS: Periods = Periods::ALL;
        let timed = self.timed_limits.iter().map(|(limit, periods)| (*limit, periods));
        self.limits.iter().map(|&limit| (limit, &ALWAYS)).chain(timed)
    }

    /// The limits that each well sets on its own cells while it pumps: `max_drawdown`, and the
    /// level under which its yield fades.
    pub fn limits_at_wells(&self) -> impl Iterator<Item = (usize, Limit)> + '_ {
        let pumping = self.sources.iter().enumerate().filter(|(_, source)| source.rates[1] > 0.0);
        let cells = pumping.flat_map(|(well, source)| source.parts().map(move |it| (well, it.0)));
        cells.flat_map(|(well, cell)| {
            let drawdown = self.max_drawdown.map(|most| Limit::Drawdown(cell, most));
            let level = (self.aquifer.full_yield_level(cell, self.flow_reduction))
                .map(|level| level.max(self.aquifer.bottom[cell] + LEAST_WATER));
            let limits = drawdown.into_iter().chain(level.map(|it| Limit::MinHead(cell, it)));
            limits.map(move |limit| (well, limit))
        })
    }

    /// The stresses at the start of a period, before its factor on recharge.
    pub(super) fn stresses_in(&self, period: usize) -> &Stresses {
        self.stress_periods.get(period).map_or(&self.stresses, |own| &own.steps[0].1)
    }

    /// The period whose heads the rule reads, unless this one starts from known heads.
    pub fn period_before(&self, period: usize) -> Option<usize> {
        let last = self.periods().checked_sub(1).filter(|_| self.horizon == Horizon::Cycle);
        period.checked_sub(1).or(last)
    }

    /// The number of rates to choose. A list of them goes by period, and within that by well.
    pub(super) fn decisions(&self) -> usize {
        self.periods() * self.sources.len()
    }

    pub(super) fn mean_recharge_factor(&self) -> f64 {
        self.recharge.iter().sum::<f64>() / self.periods() as f64
    }
}
