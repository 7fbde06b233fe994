//! The depth and leakage of one reach, by the equations of the packages SFR2 and STR.

use super::Reach;
use super::depth::{self, JUST_WET};
use super::rating::Rating;
use crate::dual::Dual;
use crate::packages::network::Status;

/// A reach with less than this, in m3/s, is dry. It is above the noise of an iteration.
const DRY: f64 = 1e-9;

/// A channel of MODFLOW-2000, -2005 or -NWT.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RatedChannel {
    /// Its depth and width.
    pub rating: Rating,
    /// A head under this level draws no more water.
    pub bed_bottom: f64,
    /// Multiplies the bed's conductivity while the reach loses water.
    pub loss_factor: f64,
    /// Whether it follows STR, and not SFR2. Its depth is then set by what its diversions leave, and
    /// is zero while nothing enters. Its diversions get nothing unless all can be served. It
    /// exchanges no water once its cell is dry.
    pub is_str: bool,
}

impl RatedChannel {
    /// One of SFR2.
    pub fn new(rating: Rating, bed_bottom: f64) -> Self {
        Self { rating, bed_bottom, loss_factor: 1.0, is_str: false }
    }

    pub(super) fn is_usable(&self, reach: &Reach) -> bool {
        let Reach { length, bed_conductivity, bed_thickness, bed_top, .. } = *reach;
        let flows = reach.inflow + reach.runoff + reach.rainfall + reach.evaporation;
        let sizes = [length, bed_conductivity, self.loss_factor];
        self.rating.is_usable()
            && bed_thickness > 0.0
            && sizes.iter().all(|size| *size >= 0.0 && size.is_finite())
            && (bed_top + self.bed_bottom + flows).is_finite()
            && !matches!(reach.status, Status::Fixed(_))
    }
}

/// A reach with what enters it and the head under it.
pub(super) struct Fed<'a> {
    pub reach: &'a Reach,
    pub channel: &'a RatedChannel,
    /// The bed's conductance for each metre of wetted perimeter, m/s.
    pub leakance: f64,
    pub supply: Dual,
    pub head: Option<Dual>,
}

impl Fed<'_> {
    /// The leakage into the aquifer and the outflow. `undiverted` is what diversions leave of that.
    pub fn flows(&self, undiverted: impl Fn(Dual) -> Dual) -> [Dual; 2] {
        let RatedChannel { rating, is_str, .. } = self.channel;
        let depth = match *rating {
            _ if *is_str && self.supply.value <= DRY => Dual::ZERO,
            Rating::Given { width, .. } if self.gross(width.into()).value <= DRY => Dual::ZERO,
            Rating::Given { depth, .. } => depth.into(),
            // The depth of a flat channel bears only on its leakage.
            Rating::Wide { width, .. } if self.head.is_none() || width == 0.0 => Dual::ZERO,
            _ if *is_str => self.depth(undiverted),
            _ => self.depth(|outflow| outflow),
        };
        let [leakage, outflow, _] = self.at(depth);
        [leakage, outflow]
    }

    /// What the reach has before it leaks.
    fn gross(&self, width: Dual) -> Dual {
        let Reach { length, runoff, rainfall, evaporation, .. } = *self.reach;
        self.supply + runoff + width * (length * (rainfall - evaporation))
    }

    /// The leakage and the outflow at a depth, and what that depth carries.
    fn at(&self, depth: Dual) -> [Dual; 3] {
        let RatedChannel { ref rating, bed_bottom, loss_factor, .. } = *self.channel;
        let filled = rating.at(depth);
        let gross = self.gross(filled.width);
        let leakage = self.head.map_or(Dual::ZERO, |head| {
            let over_head = -head.max(bed_bottom) + self.reach.bed_top;
            // MODFLOW goes by a given depth here even in a reach that is dry.
            let full = if let Rating::Given { depth, .. } = *rating { depth } else { depth.value };
            let factor = if over_head.value + full > 0.0 { loss_factor } else { 1.0 };
            filled.perimeter * (over_head + depth) * (self.leakance * factor)
        });
        let leakage = leakage.min(gross.max(0.0));
        // Only where its depth is solved for can a reach lose to the air what it gains from below.
        let gross = if matches!(rating, Rating::Given { .. }) { gross.max(0.0) } else { gross };
        [leakage, (gross - leakage).max(0.0), filled.flow]
    }

    /// That which carries the flow at the midpoint.
    fn depth(&self, counted: impl Fn(Dual) -> Dual) -> Dual {
        let (rating, bed_top) = (&self.channel.rating, self.reach.bed_top);
        let excess = |depth| {
            let [_, outflow, carried] = self.at(depth);
            carried - (self.supply + counted(outflow)) * 0.5
        };
        let mut guess = rating.rough_depth(-excess(JUST_WET.into()).value);
        // An empty channel that narrows to nothing is a balance too, but not one that lasts.
        if let Some(head) = self.head.filter(|_| !rating.is_flat()) {
            guess = guess.max(head.value - bed_top);
        }
        depth::balanced(guess, excess)
    }
}
