//! Lakes that join over sills. LAK3 evens out their stages between one time step and the next.

use super::Lake;
use super::basin::Basin;
use crate::Error;
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Capacity, Exchange, Levels};
use crate::packages::mover::Receiver;
use crate::packages::network::{Network, Status};

/// The rise of a stage, in metres, over which derivatives are differenced.
const NUDGE: f64 = 1e-6;

/// A lake and the sublakes that can join it, at first hand or through one another.
pub(super) struct System {
    /// Their positions among all lakes.
    pub lakes: Vec<usize>,
    basins: Vec<Basin>,
    /// Of each, the member beyond its sill, and the sill's level.
    sills: Vec<Option<(usize, f64)>>,
}

/// The last of a chain of sills from `first`. A ring of them is followed only once.
fn beyond(first: usize, count: usize, next: impl Fn(usize) -> Option<usize>) -> usize {
    std::iter::successors(Some(first), |&at| next(at)).take(count).last().unwrap_or(first)
}

impl System {
    pub fn all(lakes: &[Lake]) -> Vec<Self> {
        let takes_part = |at: usize| lakes.get(at).is_some_and(|it| it.status == Status::Active);
        let sill = |at: usize| lakes[at].lak3?.sill.filter(|it| takes_part(at) && takes_part(it.0));
        let mut members = vec![Vec::new(); lakes.len()];
        for lake in 0..lakes.len() {
            members[beyond(lake, lakes.len(), |at| Some(sill(at)?.0))].push(lake);
        }
        let system = |own: Vec<usize>| {
            let within = |(other, level)| Some((own.binary_search(&other).ok()?, level));
            let sills = own.iter().map(|&at| sill(at).and_then(within)).collect();
            Self {
                basins: own.iter().map(|&at| Basin::of(&lakes[at])).collect(),
                sills,
                lakes: own,
            }
        };
        members.into_iter().filter(|own| own.len() > 1).map(system).collect()
    }

    fn volume(&self, member: usize, stage: f64) -> f64 {
        self.basins[member].volume(stage.into()).value
    }

    /// The stages once water has crossed the sills that it covers. As in MODFLOW, that is one linear
    /// step to a common level, in which no sublake drains under its sill.
    pub fn evened(&self, stages: &[f64]) -> Vec<f64> {
        let count = stages.len();
        let open = |at: usize| self.sills[at].filter(|it| stages[at].max(stages[it.0]) > it.1);
        let centres: Vec<_> =
            (0..count).map(|at| beyond(at, count, |at| Some(open(at)?.0))).collect();
        let areas: Vec<_> =
            self.basins.iter().zip(stages).map(|(it, &at)| it.area(at.into()).value).collect();
        let mut stopped: Vec<Option<f64>> = vec![None; count];
        loop {
            let evened = |own: usize| {
                let (mut spare, mut area) = (0.0, f64::MIN_POSITIVE);
                for other in (0..count).filter(|&it| centres[it] == centres[own]) {
                    if let Some(level) = stopped[other] {
                        spare += areas[other] * (stages[other] - level);
                    } else {
                        spare +=
                            self.volume(other, stages[other]) - self.volume(other, stages[own]);
                        area += areas[other];
                    }
                }
                stages[own] + spare / area
            };
            let levels: Vec<_> =
                (0..count).map(|at| stopped[at].unwrap_or_else(|| evened(at))).collect();
            let mut is_settled = true;
            for at in 0..count {
                let Some((other, sill)) = open(at).filter(|it| stages[at] >= it.1) else {
                    continue;
                };
                let lowest = stopped[other].map_or(sill, |level| level.max(sill));
                if stopped[at].is_none() && levels[at] < lowest {
                    (stopped[at], is_settled) = (Some(lowest), false);
                }
            }
            if is_settled {
                return levels;
            }
        }
    }
}

/// What a lake got over sills before a step, as a steady inflow during it.
#[derive(Debug, Default)]
struct Evening {
    inflow: f64,
    /// By the stage that the second lake had.
    derivative: f64,
}

impl Exchange for Evening {
    fn inflows(&self, _: &Levels<'_>) -> [Dual; VARIABLES] {
        [self.inflow.into(), Dual::ZERO, Dual::ZERO]
    }

    fn by_level_before(&self, _: &Levels<'_>) -> Option<(usize, [f64; VARIABLES])> {
        Some((1, [self.derivative, 0.0, 0.0]))
    }
}

/// Links every two lakes of a system. A steady step has the links too, so that the mesh can stay.
pub(in crate::packages) fn couple(lakes: &[Lake], network: &mut Network<'_>) -> Result<(), Error> {
    let mut sills = lakes.iter().filter_map(|lake| lake.lak3?.sill);
    if !sills.all(|(other, level)| other < lakes.len() && level.is_finite()) {
        return Err(Error::Routing("a lake's sill"));
    }
    for system in System::all(lakes) {
        let steps: Option<Vec<_>> = system.lakes.iter().map(|&at| lakes[at].lak3?.uneven).collect();
        let inflows = |nudged: Option<usize>| {
            let Some(steps) = &steps else { return vec![0.0; system.lakes.len()] };
            let stage = |at: usize| steps[at].stage + if nudged == Some(at) { NUDGE } else { 0.0 };
            let stages: Vec<_> = (0..steps.len()).map(stage).collect();
            let gained = |(level, at)| system.volume(at, level) - system.volume(at, stages[at]);
            system
                .evened(&stages)
                .into_iter()
                .zip(0..)
                .map(|it| gained(it) / steps[0].duration)
                .collect()
        };
        let given = inflows(None);
        for (second, &other) in system.lakes.iter().enumerate() {
            for ((&own, &inflow), nudged) in
                system.lakes.iter().zip(&given).zip(inflows(Some(second)))
            {
                let places = [own, other].map(|lake| network.place(Receiver::Lake(lake)));
                let derivative = (nudged - inflow) / NUDGE;
                let inflow = if own == other { inflow } else { 0.0 };
                network.link(&places, Evening { inflow, derivative });
            }
        }
    }
    Ok(())
}
