//! Streams that leave a lake, as in MODFLOW-2000, -2005 and -NWT.

use super::rating::Rating;
use crate::Error;
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Exchange, Levels};
use crate::packages::mover::Receiver;
use crate::packages::network::{Network, Status};

/// The lake that a reach draws from.
#[derive(Debug, Clone, PartialEq)]
pub struct LakeSource {
    /// Its position.
    pub lake: usize,
    /// The stage at which the flow begins.
    pub invert: f64,
    /// What sets the flow.
    pub release: Release,
}

/// What sets the flow from a lake into a reach.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Release {
    /// A rate, which falls along a parabola as the stage nears the invert.
    Specified {
        /// m3/s.
        rate: f64,
        /// The height over which it falls.
        ramp: f64,
    },
    /// What a channel carries at the lake's stage, along straight lines between evenly spaced depths.
    Rated {
        /// The channel.
        rating: Rating,
        /// Between those depths.
        spacing: f64,
        /// The last interval goes on beyond so many.
        intervals: usize,
    },
}

#[derive(Debug)]
struct Outflow {
    source: LakeSource,
    /// The stage that sets it, if that is the one at the start of the step.
    stage_before: Option<f64>,
}

impl Outflow {
    fn at(&self, stage: Dual) -> [Dual; VARIABLES] {
        let depth = (stage - self.source.invert).max(0.0);
        let flow = match self.source.release {
            Release::Specified { rate, ramp } => {
                let share = depth.share_of(0.0, ramp);
                share * (-share + 2.0) * rate
            }
            Release::Rated { ref rating, spacing, intervals } => {
                let interval = (depth.value / spacing).floor().min(intervals as f64 - 1.0);
                let [low, high] = [interval, interval + 1.0]
                    .map(|end| rating.at((end * spacing).into()).flow.value);
                (depth * spacing.recip() - interval) * (high - low) + low
            }
        };
        [-flow, flow, Dual::ZERO]
    }
}

impl Exchange for Outflow {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        self.at(self.stage_before.map_or(levels.level(0), Dual::constant))
    }

    fn by_level_before(&self, _: &Levels<'_>) -> Option<(usize, [f64; VARIABLES])> {
        Some((0, self.at(Dual::variable(0, self.stage_before?)).map(|inflow| inflow.by[0])))
    }
}

impl LakeSource {
    pub(super) fn couple(&self, reach: usize, network: &mut Network<'_>) -> Result<(), Error> {
        let is_usable = match self.release {
            Release::Specified { rate, ramp } => rate >= 0.0 && rate.is_finite() && ramp > 0.0,
            Release::Rated { ref rating, spacing, intervals } => {
                rating.is_usable() && spacing > 0.0 && intervals > 0
            }
        };
        let lake = network.stresses.lakes.get(self.lake);
        let lake = lake.filter(|_| is_usable && self.invert.is_finite());
        let lake = lake.ok_or(Error::Routing("a lake's outlet"))?;
        if lake.status != Status::Inactive {
            let places = [Receiver::Lake(self.lake), Receiver::Reach(reach)];
            let places = places.map(|receiver| network.place(receiver));
            let stage_before = lake.lag().filter(|lag| lag.theta == 0.0).map(|lag| lag.stage);
            network.link(&places, Outflow { source: self.clone(), stage_before }).boundary(true);
        }
        Ok(())
    }
}
