//! Where a lake spills.

use std::sync::Arc;

use super::basin::Basin;
use crate::Error;
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Exchange, Levels};
use crate::packages::mover::{Provider, Receiver, Split, moved};
use crate::packages::network::Network;

/// An outlet of a lake.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Outlet {
    /// What sets its flow.
    pub kind: OutletKind,
    /// The position of the lake that gets what movers leave of it, if any.
    pub to_lake: Option<usize>,
}

/// What sets the flow through an outlet.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum OutletKind {
    /// So many m3/s, while the lake has water.
    Specified(f64),
    /// A power of the stage above its invert: 3/2 for a weir, 5/3 for a wide channel.
    Rated {
        /// The level at which it begins to flow.
        invert: f64,
        /// Its flow in m3/s, a metre above that.
        coefficient: f64,
        /// The power.
        exponent: f64,
    },
}

/// From a lake to one of those that its outlet feeds, or else out of the lake.
#[derive(Debug)]
struct Spill {
    kind: OutletKind,
    basin: Arc<Basin>,
    mover: Option<(Vec<Split>, usize)>,
}

impl Exchange for Spill {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let stage = levels.level(0);
        let flow = match self.kind {
            OutletKind::Specified(rate) if rate < 0.0 => rate.into(),
            OutletKind::Specified(rate) => self.basin.has_water(stage) * rate,
            OutletKind::Rated { invert, coefficient, exponent } => {
                self.basin.has_water(stage) * (stage - invert).powf(exponent) * coefficient
            }
        };
        match &self.mover {
            None => [-flow, Dual::ZERO, Dual::ZERO],
            Some((movers, index)) => [Dual::ZERO, moved(movers, *index, flow), Dual::ZERO],
        }
    }
}

impl Outlet {
    pub(super) fn couple(
        &self,
        [lake, position]: [usize; 2],
        basin: &Arc<Basin>,
        network: &mut Network<'_>,
    ) -> Result<(), Error> {
        let (is_rated, is_usable) = match self.kind {
            OutletKind::Specified(rate) => (false, rate.is_finite()),
            OutletKind::Rated { invert, coefficient, exponent } => {
                (true, coefficient >= 0.0 && exponent > 0.0 && (invert + coefficient).is_finite())
            }
        };
        let next = self.to_lake.map(Receiver::Lake);
        if !(is_usable && next.is_none_or(|next| next.exists(network.stresses))) {
            return Err(Error::Routing("a lake's outlet"));
        }
        let own = network.place(Receiver::Lake(lake));
        let spill = |mover| Spill { kind: self.kind, basin: basin.clone(), mover };
        let (movers, mut receivers) = network.movers_from(Provider::Outlet(lake, position));
        receivers.extend(next.map(|next| network.place(next)));
        for (index, receiver) in receivers.into_iter().enumerate() {
            network.link(&[own, receiver], spill(Some((movers.clone(), index))));
        }
        network.link(&[own], spill(None)).boundary(is_rated);
        Ok(())
    }
}
