//! The statement of a scheduling problem.

use flow::{Aquifer, Cell, Storage, Stresses, Well};

/// What the plan is for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The least cost that meets the demand, if there is one, and keeps the limits.
    #[default]
    Cost,
    /// The greatest rate that can be given in every period, or the greatest multiple of the demand.
    FirmYield,
    /// The greatest sum over all periods.
    Total,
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

/// A well whose rates are to be chosen.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Source {
    /// Where it is, and where an operating rule reads its head.
    pub cell: Cell,
    /// If it is open to several cells, each with its share of the rate. `cell` is one of them.
    pub shares: Vec<(Cell, f64)>,
    /// The least and the most that it may pump, m3/s.
    pub rates: [f64; 2],
    /// The cost of one m3/s for one period.
    pub cost: f64,
}

impl Source {
    /// A well with these limits on its rate, and this cost.
    pub fn new(cell: Cell, rates: [f64; 2], cost: f64) -> Self {
        Self { cell, shares: Vec::new(), rates, cost }
    }

    /// The cells that it draws from, each with its share of the rate.
    pub fn parts(&self) -> impl Iterator<Item = (Cell, f64)> + '_ {
        self.shares.iter().copied().chain(self.shares.is_empty().then_some((self.cell, 1.0)))
    }
}

/// Something that is held within a bound at the end of every period.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// The lowest head in a cell.
    MinHead(Cell, f64),
    /// The highest.
    MaxHead(Cell, f64),
    /// The most that a cell's head may be under what it would be with no pumping.
    Drawdown(Cell, f64),
    /// The most that streams, lakes and springs may lose to the pumping, m3/s.
    Depletion(f64),
    /// The most that the wells can take for ever: all that recharge and rivers can renew. It is
    /// set by a basin, where no fixed or general head feeds it, and holds for the mean rate.
    #[non_exhaustive]
    Renewal {
        /// In m3/s.
        rate: f64,
    },
}

impl Limit {
    /// The cell that it applies to.
    pub fn cell(self) -> Option<Cell> {
        match self {
            Self::MinHead(cell, _) | Self::MaxHead(cell, _) | Self::Drawdown(cell, _) => Some(cell),
            Self::Depletion(_) | Self::Renewal { .. } => None,
        }
    }

    /// The head at which it binds, in a cell that would stand at `unpumped_head` with no pumping.
    pub fn binding_head(self, unpumped_head: f64) -> Option<f64> {
        match self {
            Self::MinHead(_, level) | Self::MaxHead(_, level) => Some(level),
            Self::Drawdown(_, most) => Some(unpumped_head - most),
            Self::Depletion(_) | Self::Renewal { .. } => None,
        }
    }

    /// Whether it is measured from the same run with no pumping.
    pub(super) fn is_relative(self) -> bool {
        match self {
            Self::Drawdown(..) | Self::Depletion(_) => true,
            Self::MinHead(..) | Self::MaxHead(..) | Self::Renewal { .. } => false,
        }
    }

    /// Its level, drawdown or rate.
    pub(super) fn bound(self) -> f64 {
        match self {
            Self::MinHead(_, bound) | Self::MaxHead(_, bound) | Self::Drawdown(_, bound) => bound,
            Self::Depletion(rate) | Self::Renewal { rate } => rate,
        }
    }

    /// What a violation is divided by, to be weighed against metres.
    pub(super) fn scale(self, typical_rate: f64) -> f64 {
        if self.cell().is_some() { 1.0 } else { typical_rate }
    }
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
    /// The length of each period, in seconds.
    pub period_length: f64,
    /// The implicit steps in each period.
    pub steps: usize,
    /// For each period, what the recharge in `stresses` is multiplied by.
    pub recharge: Vec<f64>,
    /// For each period, the rate that the wells must add up to.
    pub demand: Option<Vec<f64>>,
    /// The wells.
    pub sources: Vec<Source>,
    /// The limits. No well may draw its cell down to where its yield fades, listed or not.
    pub limits: Vec<Limit>,
    /// The lowest share of a convertible cell's thickness over which a scheduled well's yield
    /// fades, from 0 to 1. With 0 the head need only stay above the cell's bottom.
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
            recharge,
            demand: None,
            sources: Vec::new(),
            limits: Vec::new(),
            flow_reduction: Well::DEFAULT_FLOW_REDUCTION,
        }
    }

    /// The number of periods.
    pub fn periods(&self) -> usize {
        self.recharge.len()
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
