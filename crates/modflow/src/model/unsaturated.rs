//! The steady state of UZF, in which all that infiltrates reaches the water table.
//!
//! It is recharge, less what high water rejects, less evapotranspiration and seepage. The rejected
//! part grows in a straight line as the head nears the land, which is the law of evapotranspiration.

use std::collections::HashMap;

use flow::{Cell, Drain, Evapotranspiration, GradedDrain, Provider, Stresses, Term};

use super::stresses::TimeStep;
use crate::deck::{GroundwaterEt, Uzf1, UzfCell};
use crate::error::Error;

/// With SQUARE_GWET the loss is whole until this share of the extinction depth is left.
const SQUARE_RAMP: f64 = 1e-3;

/// The land over a UZF cell.
#[derive(Debug, Clone, Copy)]
pub(super) struct Land {
    /// The top of its cell, in metres.
    pub top: f64,
    pub area: f64,
}

/// What a UZF cell offers to movers.
#[derive(Default)]
pub(super) struct Runoff {
    /// Rejected infiltration, and then seepage.
    pub providers: Vec<Provider>,
    /// What falls faster than the ground takes it in, m3/s.
    pub excess: f64,
}

impl TimeStep {
    /// Adds the terms of each cell, and gives its runoff.
    pub fn add_unsaturated(
        &self,
        cells: &[UzfCell],
        arrays: &Uzf1,
        lands: &[Land],
        stresses: &mut Stresses,
    ) -> Result<Vec<Runoff>, Error> {
        // A provider is known by its position among those of its kind in its cell.
        let mut counts: HashMap<(Term, Cell), usize> = HashMap::new();
        let mut provider = |term: Term, cell: Cell| {
            let count = counts.entry((term, cell)).or_default();
            *count += 1;
            Provider::InCell(term, cell, *count - 1)
        };
        for loss in stresses.evapotranspiration.iter().filter(|_| !cells.is_empty()) {
            provider(Term::Evapotranspiration, loss.cell);
        }
        let (length, speed) = (self.units.length, self.units.speed());
        let add = |(given, land): (&UzfCell, &Land)| {
            let (Some(cell), mut runoff) = (given.cell, Runoff::default()) else {
                return Ok(Runoff::default());
            };
            let ([finf, pet, extdp], share) = match given.uzf1 {
                Some(own) => (
                    arrays
                        .each_ref()
                        .map(|it| it.at(self.period).map_or(0.0, |it| it.at(own.place))),
                    1.0,
                ),
                None => (
                    [
                        self.setting(&given.finf)?,
                        self.setting(&given.pet)?,
                        self.setting(&given.extdp)?,
                    ],
                    self.setting(&given.multiplier)?,
                ),
            };
            let depth = given.surfdep * length;
            let surface = land.top - 0.5 * depth;
            let [rain, most, demand] =
                [finf, given.vks, pet].map(|rate| share * rate.max(0.0) * speed);
            let rate = rain.min(most);
            stresses.recharge[cell] += rate;
            stresses.evapotranspiration.push(Evapotranspiration { cell, surface, depth, rate });
            runoff.providers.push(provider(Term::Evapotranspiration, cell));
            runoff.excess = (rain - rate) * land.area;

            let extinction = extdp * length;
            if let Some(gwet) = given.gwet.filter(|_| demand > 0.0 && extinction > 0.0) {
                let depth =
                    extinction * if gwet == GroundwaterEt::Square { SQUARE_RAMP } else { 1.0 };
                let surface = surface - extinction + depth;
                stresses.evapotranspiration.push(Evapotranspiration {
                    cell,
                    surface,
                    depth,
                    rate: demand,
                });
                provider(Term::Evapotranspiration, cell);
            }
            if given.has_seepage && depth > 0.0 {
                let leakance = given.uzf1.map_or(most / depth, |own| own.seepage / self.units.time);
                let drain = Drain { cell, level: surface, conductance: leakance * land.area };
                let is_cubic = given.uzf1.is_none();
                stresses.graded_seepage.push(GradedDrain { drain, depth, is_cubic });
                runoff.providers.push(provider(Term::Seepage, cell));
            }
            Ok(runoff)
        };
        cells.iter().zip(lands).map(add).collect()
    }
}
