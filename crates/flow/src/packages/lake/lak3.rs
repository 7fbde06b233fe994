//! What differs in the lakes of MODFLOW-2000, -2005 and -NWT (LAK3).

use std::borrow::Cow;
use std::sync::Arc;

use super::basin::Basin;
use super::sills::System;
use super::{BedKind, Lake, LakeBed};
use crate::Stresses;
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Exchange, Levels};

/// A step may be longer than the model's own by this share, which is rounding.
const STEP_TOLERANCE: f64 = 1e-6;
/// The variable that stands for the stage at the start of the step.
const BEFORE: usize = 2;

/// The equations of LAK3. A floor is as wet as the higher of the stage and the head, and a side as
/// the head alone.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Lak3 {
    /// The stage at which the lake is empty.
    pub bottom: f64,
    /// In a transient step, the weight of the new stage in the seepage. The rest is on the stage before.
    pub theta: f64,
    /// The longest step, in seconds, that the stage before bears on. A longer one is wholly implicit,
    /// since it might not be stable.
    pub longest_step: f64,
    /// For a sublake, the position of the lake that it can join, and the level of the sill between
    /// them. Their stages are evened out before each transient step but the first.
    pub sill: Option<(usize, f64)>,
    stage_before: Option<f64>,
    pub(super) uneven: Option<Uneven>,
}

/// A lake's stage at the end of the last step, and the length of this one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Uneven {
    pub stage: f64,
    pub duration: f64,
}

/// How the stage at the start of a step bears on it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lag {
    pub stage: f64,
    pub theta: f64,
}

impl Lak3 {
    /// With steps that are wholly implicit.
    pub fn new(bottom: f64) -> Self {
        Self { bottom, theta: 1.0, longest_step: 0.0, sill: None, stage_before: None, uneven: None }
    }

    pub(super) fn is_usable(&self) -> bool {
        self.bottom.is_finite() && (0.0..=1.0).contains(&self.theta)
    }
}

impl Lake {
    pub(crate) fn lag(&self) -> Option<Lag> {
        let Lak3 { theta, stage_before, .. } = self.lak3?;
        Some(Lag { stage: stage_before?, theta })
    }
}

impl Stresses {
    /// Those of a transient step that begins with these `unknowns`, or with none at the start.
    pub(crate) fn in_step(&self, unknowns: &[f64], duration: f64, is_first: bool) -> Cow<'_, Self> {
        if self.lakes.iter().all(|lake| lake.lak3.is_none()) {
            return Cow::Borrowed(self);
        }
        let (mut stresses, first) = (self.clone(), self.multi_aquifer_wells.len());
        let known = |(lake, at): (&Lake, usize)| *unknowns.get(at).unwrap_or(&lake.start);
        let mut stages: Vec<f64> = self.lakes.iter().zip(first..).map(known).collect();
        for system in System::all(&self.lakes).into_iter().filter(|_| !is_first) {
            let own: Vec<f64> = system.lakes.iter().map(|&lake| stages[lake]).collect();
            for (&lake, evened) in system.lakes.iter().zip(system.evened(&own)) {
                let stage = std::mem::replace(&mut stages[lake], evened);
                if let Some(law) = &mut stresses.lakes[lake].lak3 {
                    law.uneven = Some(Uneven { stage, duration });
                }
            }
        }
        for (lake, stage) in stresses.lakes.iter_mut().zip(stages) {
            let lags = |law: &&mut Lak3| duration <= law.longest_step * (1.0 + STEP_TOLERANCE);
            if let Some(law) = lake.lak3.as_mut().filter(lags) {
                law.stage_before = Some(stage.max(law.bottom));
            }
        }
        Cow::Owned(stresses)
    }
}

#[derive(Debug)]
pub(super) struct Seepage {
    pub bed: LakeBed,
    pub basin: Arc<Basin>,
    pub is_convertible: bool,
    pub lag: Option<Lag>,
}

impl Seepage {
    fn inflow(&self, head: Dual, stage: Dual) -> Dual {
        let LakeBed { kind, conductance, top, bottom, .. } = self.bed;
        let wet = match kind {
            BedKind::Floor { .. } if top > bottom => stage.max(head).share_of(bottom, top),
            BedKind::Side if self.is_convertible => head.share_of(bottom, top),
            _ => Dual::ONE,
        };
        let mut inflow = wet * (stage.max(bottom) - head.max(bottom)) * conductance;
        // A rising head that draws in more water through a wetter bed would make Newton's method cycle.
        inflow.by[0] = inflow.by[0].min(0.0);
        inflow
    }

    fn weighted(&self, levels: &Levels<'_>, before: fn(f64) -> Dual) -> [Dual; VARIABLES] {
        let (Some(head), stage) = (levels.head(0), levels.level(1)) else {
            return Default::default();
        };
        let mut inflow = self.inflow(head, stage);
        if let Some(lag) = self.lag {
            inflow = inflow * lag.theta + self.inflow(head, before(lag.stage)) * (1.0 - lag.theta);
        }
        if inflow.value > 0.0 {
            inflow = inflow * self.basin.has_water(stage);
        }
        [inflow, -inflow, Dual::ZERO]
    }
}

impl Exchange for Seepage {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        self.weighted(levels, Dual::constant)
    }

    fn by_level_before(&self, levels: &Levels<'_>) -> Option<(usize, [f64; VARIABLES])> {
        self.lag?;
        let inflows = self.weighted(levels, |stage| Dual::variable(BEFORE, stage));
        Some((1, inflows.map(|inflow| inflow.by[BEFORE])))
    }
}
