//! What a plan must keep within bounds.

use flow::Cell;

/// Something that is held within a bound at the end of a period.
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
    /// The least value of a measure.
    AtLeast(Measure, f64),
    /// The greatest.
    AtMost(Measure, f64),
    /// The most that a measure may be under what it would be with no pumping.
    Fall(Measure, f64),
}

/// A quantity that a [`Limit`] bounds. Reaches and lakes go by their positions in the stresses, and
/// streams and groups by theirs in the [`Problem`](super::Problem).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Measure {
    /// The head in one cell, less that in another.
    Difference([Cell; 2]),
    /// The same over a distance, in metres.
    Gradient([Cell; 2], f64),
    /// What flows on from a reach, m3/s.
    Flow(usize),
    /// What a stream gains from the aquifer, m3/s.
    Gain(usize),
    /// The stage of a lake.
    Stage(usize),
    /// The rate of a group, m3/s.
    Rate(usize),
    /// The volume of a group over all the limit's periods together, m3.
    Volume(usize),
    /// How many wells of a group are built, of those that have a cost to build.
    Built(usize),
}

impl Measure {
    /// Its group, if it is a sum of the plan's own decisions and needs no flow model.
    pub fn group(self) -> Option<usize> {
        match self {
            Self::Rate(group) | Self::Volume(group) | Self::Built(group) => Some(group),
            _ => None,
        }
    }
}

impl Limit {
    /// The cell that it applies to.
    pub fn cell(self) -> Option<Cell> {
        match self {
            Self::MinHead(cell, _) | Self::MaxHead(cell, _) | Self::Drawdown(cell, _) => Some(cell),
            _ => None,
        }
    }

    /// The measure that it applies to.
    pub fn measure(self) -> Option<Measure> {
        match self {
            Self::AtLeast(measure, _) | Self::AtMost(measure, _) | Self::Fall(measure, _) => {
                Some(measure)
            }
            _ => None,
        }
    }

    /// The head at which it binds, in a cell that would stand at `unpumped_head` with no pumping.
    pub fn binding_head(self, unpumped_head: f64) -> Option<f64> {
        self.cell().map(|_| self.binding_value(unpumped_head))
    }

    /// The value at which it binds, for a quantity that would be `unpumped` with no pumping.
    pub fn binding_value(self, unpumped: f64) -> f64 {
        if self.is_relative() { unpumped + self.sign() * self.bound() } else { self.bound() }
    }

    /// Its level, drawdown, rate or other bound.
    pub fn bound(self) -> f64 {
        match self {
            Self::MinHead(_, bound) | Self::MaxHead(_, bound) | Self::Drawdown(_, bound) => bound,
            Self::Depletion(rate) | Self::Renewal { rate } => rate,
            Self::AtLeast(_, bound) | Self::AtMost(_, bound) | Self::Fall(_, bound) => bound,
        }
    }

    /// Whether it is measured from the same run with no pumping.
    pub(super) fn is_relative(self) -> bool {
        matches!(self, Self::Drawdown(..) | Self::Depletion(_) | Self::Fall(..))
    }

    /// Whether it takes the flow model to tell if it is kept. The others are linear in the
    /// decisions, so the programme alone keeps them.
    pub(super) fn is_simulated(self) -> bool {
        !matches!(self, Self::Renewal { .. }) && self.measure().and_then(Measure::group).is_none()
    }

    /// 1 if it bounds its quantity from above, and -1 if from below.
    pub(super) fn sign(self) -> f64 {
        match self {
            Self::MinHead(..) | Self::Drawdown(..) | Self::AtLeast(..) | Self::Fall(..) => -1.0,
            Self::MaxHead(..) | Self::Depletion(_) | Self::Renewal { .. } | Self::AtMost(..) => 1.0,
        }
    }

    /// Whether the two hold one measure to one value, from either side.
    pub(super) fn is_opposite(self, other: Self) -> bool {
        match self {
            Self::AtLeast(measure, value) => other == Self::AtMost(measure, value),
            Self::AtMost(measure, value) => other == Self::AtLeast(measure, value),
            _ => false,
        }
    }

    /// How far it is violated by a quantity that is `pumped` under a plan, and `unpumped` without.
    /// That is negative where it is kept.
    pub(super) fn violation(self, pumped: f64, unpumped: f64) -> f64 {
        self.sign() * (pumped - self.binding_value(unpumped))
    }

    /// If it is a limit on levels, what a metre of them is in its own unit.
    pub(super) fn per_metre(self) -> Option<f64> {
        match self.measure() {
            Some(Measure::Difference(_) | Measure::Stage(_)) => Some(1.0),
            Some(Measure::Gradient(_, distance)) => Some(1.0 / distance),
            _ => self.cell().map(|_| 1.0),
        }
    }

    /// What the violation of a simulated limit is divided by, to be weighed against metres.
    pub(super) fn scale(self, typical_rate: f64) -> f64 {
        self.per_metre().unwrap_or(typical_rate)
    }
}
