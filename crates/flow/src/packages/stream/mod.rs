//! Streams that route their water from reach to reach (SFR).
//!
//! A reach's unknown is the flow that enters it from others. Its depth and leakage follow from that
//! and the head in its cell, so a dry reach has no say in the aquifer's equations.

mod channel;
mod depth;
mod rated;
mod rating;
mod source;

use std::sync::Arc;

pub use channel::SectionPoint;
pub use rated::RatedChannel;
pub use rating::Rating;
pub use source::{LakeSource, Release};

use super::mover::{Provider, Receiver, Split, moved};
use super::network::{FLOW_UNIT, Network, Status, Unknown};
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Exchange, Levels};
use crate::mesh::{Place, Role};
use crate::{Cell, Error, Term};
use channel::Channel;

/// A stretch of stream in one cell. It loses no more than it carries.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Reach {
    /// The cell that it exchanges water with, if any.
    pub cell: Option<Cell>,
    /// Its length.
    pub length: f64,
    /// Its width.
    pub width: f64,
    /// Its shape, from bank to bank. With fewer than two points it is wide and rectangular.
    pub section: Vec<SectionPoint>,
    /// The fall of its bed for each metre.
    pub gradient: f64,
    /// Manning's n, s/m^(1/3).
    pub roughness: f64,
    /// The level of the top of its bed.
    pub bed_top: f64,
    /// The thickness of its bed.
    pub bed_thickness: f64,
    /// The conductivity of its bed, m/s.
    pub bed_conductivity: f64,
    /// What enters at its upper end from outside the model, m3/s.
    pub inflow: f64,
    /// What enters along it, m3/s.
    pub runoff: f64,
    /// Rain on it, m/s.
    pub rainfall: f64,
    /// Evaporation from it, m/s.
    pub evaporation: f64,
    /// Whether its stage follows from its flow.
    pub status: Status,
    /// The reaches that take from its outflow first, in order, by their positions.
    pub diversions: Vec<(usize, Split)>,
    /// The reaches that share the rest, each with its weight. Inactive ones get nothing.
    pub downstream: Vec<(usize, f64)>,
    /// The position of a lake that gets the rest, in place of those.
    pub to_lake: Option<usize>,
    /// A lake that feeds it.
    pub from_lake: Option<LakeSource>,
    /// In place of its width, section, gradient and roughness, and of MODFLOW 6's equations.
    pub rated: Option<RatedChannel>,
}

/// A reach's channel, and who has a claim on its outflow.
#[derive(Debug)]
struct Routing {
    channel: Channel,
    diversions: Vec<Split>,
    movers: Vec<Split>,
    is_str: bool,
}

#[derive(Debug, Clone, Copy)]
enum Claim {
    Diversion(usize),
    Mover(usize),
    /// A share of what the others leave.
    Rest(f64),
}

impl Routing {
    /// What the first so many diversions leave.
    fn after(&self, count: usize, outflow: Dual) -> Dual {
        self.diversions[..count].iter().fold(outflow, |left, split| left - split.taken(left, left))
    }

    fn undiverted(&self, outflow: Dual) -> Dual {
        self.after(self.diversions.len(), outflow)
    }

    fn share(&self, claim: Claim, outflow: Dual) -> Dual {
        let undiverted = || self.undiverted(outflow);
        let taken = |index| self.after(index, outflow) - self.after(index + 1, outflow);
        let goes_short = |index: usize| {
            self.diversions[index] != Split::Threshold(0.0) && taken(index).value == 0.0
        };
        match claim {
            Claim::Diversion(_) if self.is_str && (0..self.diversions.len()).any(goes_short) => {
                Dual::ZERO
            }
            Claim::Diversion(index) => taken(index),
            Claim::Mover(index) => moved(&self.movers, index, undiverted()),
            Claim::Rest(share) => moved(&self.movers, self.movers.len(), undiverted()) * share,
        }
    }
}

/// Among a cell, its reach, and one of those that the reach feeds.
#[derive(Debug)]
struct Flow {
    routing: Arc<Routing>,
    /// The first of a reach's links also has its leakage and its balance.
    is_first: bool,
    claim: Claim,
}

impl Flow {
    /// What enters the reach, what it leaks, and what leaves it.
    fn through(&self, levels: &Levels<'_>) -> [Dual; 3] {
        let supply = levels.level(1) * FLOW_UNIT;
        let undiverted = |outflow| self.routing.undiverted(outflow);
        let [leakage, outflow] = self.routing.channel.flows(supply, levels.head(0), undiverted);
        [supply, leakage, outflow]
    }
}

impl Exchange for Flow {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let [supply, leakage, outflow] = self.through(levels);
        let share = self.routing.share(self.claim, outflow);
        if self.is_first { [leakage, -supply, share] } else { [Dual::ZERO, Dual::ZERO, share] }
    }

    fn passed_on(&self, levels: &Levels<'_>) -> Dual {
        self.routing.share(Claim::Rest(1.0), self.through(levels)[2])
    }
}

impl Reach {
    fn feeds(&self) -> impl Iterator<Item = usize> {
        let diverted = self.diversions.iter().map(|diversion| diversion.0);
        diverted.chain(self.downstream.iter().map(|next| next.0))
    }

    fn is_routed_within(&self, reaches: usize) -> bool {
        self.feeds().all(|next| next < reaches)
            && self.diversions.iter().all(|diversion| diversion.1.is_usable())
            && self.downstream.iter().all(|next| next.1 >= 0.0 && next.1.is_finite())
    }

    fn couple(&self, index: usize, network: &mut Network<'_>) -> Result<(), Error> {
        let reaches = &network.stresses.reaches;
        let place = |reach| network.place(Receiver::Reach(reach));
        let cell = self.cell.map(|cell| network.cell("reach", cell, Channel::is_usable(self)));
        let cell = cell.transpose()?;
        let lake = self.to_lake.map(Receiver::Lake);
        if !(Channel::is_usable(self) && lake.is_none_or(|lake| lake.exists(network.stresses))) {
            return Err(Error::Routing("a reach"));
        }

        let (movers, receivers) = network.movers_from(Provider::Reach(index));
        let weight = |&(next, weight): &(usize, f64)| {
            if reaches[next].status == Status::Inactive { 0.0 } else { weight }
        };
        let total = self.downstream.iter().map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let rest = self.downstream.iter().map(|to| (place(to.0), Claim::Rest(weight(to) / total)));
        let rest = (rest.filter(|_| lake.is_none()))
            .chain(lake.map(|lake| (network.place(lake), Claim::Rest(1.0))));
        let diverted = self.diversions.iter().zip(0..);
        let mut claims: Vec<(Place, Claim)> = rest
            .chain(diverted.map(|(to, index)| (place(to.0), Claim::Diversion(index))))
            .chain(receivers.into_iter().zip(0..).map(|(to, index)| (to, Claim::Mover(index))))
            .collect();
        let own = place(index);
        if claims.is_empty() {
            claims.push((own, Claim::Rest(0.0)));
        }

        let channel = Channel::new(self, self.cell.is_some_and(|cell| !network.is_fixed(cell)));
        let leaks = channel.leaks();
        let diversions = self.diversions.iter().map(|diversion| diversion.1).collect();
        let is_str = self.rated.as_ref().is_some_and(|rated| rated.is_str);
        let routing = Arc::new(Routing { channel, diversions, movers, is_str });
        network.reach_links.push(network.links());
        for (position, (receiver, claim)) in claims.into_iter().enumerate() {
            let flow = Flow { routing: routing.clone(), is_first: position == 0, claim };
            let link = network.link(&[cell.unwrap_or(own), own, receiver], flow);
            link.counted_as(Term::Streams).falling(cell.is_some() && !is_str).boundary(leaks);
        }
        Ok(())
    }
}

pub(super) fn couple(reaches: &[Reach], network: &mut Network<'_>) -> Result<(), Error> {
    if !reaches.iter().all(|reach| reach.is_routed_within(reaches.len())) {
        return Err(Error::Routing("a reach"));
    }
    for (index, (reach, turn)) in reaches.iter().zip(turns(reaches)).enumerate() {
        network.unknowns.push(Unknown {
            role: Role::Flow(turn),
            cell: reach.cell,
            start: Some(0.0),
            status: Status::Active,
            capacity: None,
        });
        reach.couple(index, network)?;
        if let Some(source) = reach.from_lake.as_ref().filter(|_| reach.status != Status::Inactive)
        {
            source.couple(index, network)?;
        }
    }
    Ok(())
}

/// Each reach's position in an order in which water runs only to later ones. Those in a loop come
/// last.
fn turns(reaches: &[Reach]) -> Vec<u32> {
    let mut waits_for = vec![0; reaches.len()];
    reaches.iter().flat_map(Reach::feeds).for_each(|next| waits_for[next] += 1);
    let mut ready: Vec<usize> = (0..reaches.len()).rev().filter(|&it| waits_for[it] == 0).collect();
    let mut turns: Vec<u32> = (reaches.len() as u32..).take(reaches.len()).collect();
    for turn in 0.. {
        let Some(reach) = ready.pop() else { break };
        turns[reach] = turn;
        for next in reaches[reach].feeds() {
            waits_for[next] -= 1;
            ready.extend((waits_for[next] == 0).then_some(next));
        }
    }
    turns
}
