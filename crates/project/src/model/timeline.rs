//! Stress periods, and how the stresses change over them.

use std::sync::Arc;

use calibration::Factors;
use flow::{Cell, Period, Stresses};

use crate::error::InputErrors;
use crate::values::dates::Date;

/// When a row of a table takes effect. A steady period may take no time, so a row that names a
/// period also says which of those that start together it is for.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Moment {
    pub time: f64,
    /// Of the periods without length at that time, the first that it acts in.
    pub period: usize,
}

/// A value that holds from each of its moments until the next. `None` is the model's own.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Steps(pub Vec<(Moment, Option<f64>)>);

impl Steps {
    /// The mean over a step. The model's `own` value also holds until the first moment.
    pub fn mean(&self, step: &Step, own: f64) -> f64 {
        let [from, to] = step.span;
        let start = Moment { time: from, period: if to > from { usize::MAX } else { step.period } };
        let passed = self.0.partition_point(|&(moment, _)| moment <= start);
        let first = passed.checked_sub(1).and_then(|last| self.0[last].1).unwrap_or(own);
        let within = self.0[passed..].iter().take_while(|(moment, _)| moment.time < to);
        within
            .fold((first, first), |(mean, last), &(moment, value)| {
                let value = value.unwrap_or(own);
                (mean + (value - last) * (to - moment.time) / (to - from), value)
            })
            .0
    }

    pub fn times(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|&(moment, value)| (moment, value.map(|it| factor * it))).collect())
    }

    /// The least and the greatest of the values that are given.
    pub fn extremes(&self) -> [f64; 2] {
        let values = self.0.iter().filter_map(|step| step.1);
        [values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max)]
    }
}

/// What a series acts on.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Target {
    RechargeFactor,
    /// With 1 for each cell that it falls on, and 0 for those under them.
    RechargeRate(Vec<f64>),
    Well(usize),
    Stages(Vec<usize>),
    StageChanges(Vec<usize>),
}

/// A stress that changes over time.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub target: Target,
    pub steps: Steps,
}

/// A MODFLOW model, whose stresses in each period take the place of the steady ones.
#[derive(Debug, Clone)]
pub(crate) struct Imported {
    pub model: Arc<modflow::Model>,
    /// What to multiply its recharge by in each cell.
    pub recharge_factors: Option<Vec<f64>>,
    /// If it is anchored to saved heads, its stresses then, with the corrections.
    pub anchored: Option<Arc<Stresses>>,
    /// The period that steady work uses, from 0.
    pub period: usize,
    /// Whether the project gives storage, and starting heads, in place of the model's.
    pub gives_storage: bool,
    pub gives_start: bool,
    pub conductance_factors: Factors,
    /// Those of its lake beds and well screens, with the project's properties.
    pub conductances: Option<modflow::Conductances>,
}

impl Imported {
    pub fn scale_recharge(&self, stresses: &mut Stresses) {
        let factors = self.recharge_factors.iter().flatten();
        stresses
            .recharge
            .iter_mut()
            .zip(factors)
            .for_each(|(recharge, factor)| *recharge *= factor);
    }
}

/// One time step.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Its period, from 0.
    pub period: usize,
    /// Its start and end, in seconds.
    pub span: [f64; 2],
    /// Whether storage is left out.
    pub steady: bool,
    /// Whether it is the last of its period.
    pub ends_period: bool,
}

/// The stress periods of a model.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Timeline {
    /// The periods in order.
    pub periods: Vec<Period>,
    /// Named cells whose heads are followed.
    pub hydrographs: Vec<(String, Cell)>,
    /// The day of time zero, if the project has dates.
    pub(crate) start_day: Option<Date>,
    pub(crate) series: Vec<Series>,
    pub(crate) imported: Option<Imported>,
}

impl Timeline {
    /// Every time step. A steady period whose stresses are constant takes one, since the others
    /// would repeat it.
    pub fn steps(&self) -> impl Iterator<Item = Step> + '_ {
        let starts = self
            .periods
            .iter()
            .scan(0.0, |time, period| Some(std::mem::replace(time, *time + period.length)));
        self.periods.iter().zip(starts).enumerate().flat_map(|(index, (&period, start))| {
            let steps =
                if period.steady && !self.varies_within_periods() { 1 } else { period.steps };
            let step = move |(number, span)| Step {
                period: index,
                span,
                steady: period.steady,
                ends_period: number + 1 == steps,
            };
            Period { steps, ..period }.spans(start).enumerate().map(step)
        })
    }

    /// The date so many seconds into the run, if the project has dates.
    pub fn date(&self, seconds: f64) -> Option<String> {
        crate::values::dates::written(self.start_day?.day, seconds)
    }

    /// Whether stresses can change within a period.
    pub fn varies_within_periods(&self) -> bool {
        !self.series.is_empty()
            || self
                .imported
                .as_ref()
                .is_some_and(|it| it.anchored.is_none() && it.model.has_time_series())
    }

    /// The mean stresses over a step. `steady` are the model's own.
    pub fn stresses(&self, step: &Step, steady: &Stresses) -> Result<Stresses, InputErrors> {
        let mut stresses = steady.clone();
        if let Some(imported) = &self.imported {
            stresses = match &imported.anchored {
                Some(anchored) => Stresses::clone(anchored),
                None => imported.model.stresses(step.period, step.span)?,
            };
            imported.scale_recharge(&mut stresses);
            stresses = imported.conductance_factors.stresses(stresses);
            imported.conductances.as_ref().inspect(|it| it.apply(&mut stresses));
        }
        self.apply(step, &mut stresses);
        Ok(stresses)
    }

    /// Changes `stresses` as the project's tables say for a step.
    fn apply(&self, step: &Step, stresses: &mut Stresses) {
        for Series { target, steps } in &self.series {
            match target {
                Target::RechargeFactor => {
                    let factor = steps.mean(step, 1.0);
                    stresses.recharge.iter_mut().for_each(|recharge| *recharge *= factor);
                }
                Target::RechargeRate(exposed) => {
                    // The mean is linear in the aquifer's own value.
                    let (rate, kept) =
                        (steps.mean(step, 0.0), steps.mean(step, 1.0) - steps.mean(step, 0.0));
                    for (recharge, exposed) in stresses.recharge.iter_mut().zip(exposed) {
                        *recharge = exposed * rate + kept * *recharge;
                    }
                }
                &Target::Well(index) => {
                    stresses.wells[index].rate = steps.mean(step, stresses.wells[index].rate)
                }
                Target::Stages(rivers) | Target::StageChanges(rivers) => {
                    for &index in rivers {
                        let river = &mut stresses.rivers[index];
                        let stage = if matches!(target, Target::Stages(_)) {
                            steps.mean(step, river.stage)
                        } else {
                            river.stage + steps.mean(step, 0.0)
                        };
                        // At its bed the river is dry, and can only drain.
                        river.stage = stage.max(river.bed);
                    }
                }
            }
        }
    }
}
