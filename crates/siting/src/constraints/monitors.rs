//! No stream loses too much, no gauge runs too low, and no lake falls too far.

use std::sync::Arc;

use super::constraint::{Constraint, FLOW_TOLERANCE, Impact, LEVEL_TOLERANCE, reaches, share_of};
use crate::appraisal::{Appraisal, AppraisedWell, Breach, Limit, Rule};
use crate::problem::{Monitor, Monitored, Problem, Reading};

#[derive(Debug)]
pub(super) struct MonitorLimits {
    problem: Arc<Problem>,
    /// The positions of the monitors that have a limit.
    limited: Vec<usize>,
}

/// A limited monitor in one solve.
struct Use<'a> {
    index: usize,
    monitor: &'a Monitor,
    reading: Reading,
    allowed: f64,
}

impl MonitorLimits {
    pub fn of(problem: &Arc<Problem>) -> Option<Self> {
        let has_limit = |&index: &usize| problem.monitors[index].allowed_fall(0.0).is_some();
        let limited: Vec<usize> = (0..problem.monitors.len()).filter(has_limit).collect();
        (!limited.is_empty()).then(|| Self { problem: Arc::clone(problem), limited })
    }

    fn uses(&self, read: impl Fn(usize) -> Option<Reading>) -> impl Iterator<Item = Use<'_>> {
        self.limited.iter().filter_map(move |&index| {
            let (monitor, reading) = (&self.problem.monitors[index], read(index)?);
            Some(Use { index, monitor, reading, allowed: monitor.allowed_fall(reading.baseline)? })
        })
    }

    fn uses_in<'a>(&'a self, appraisal: &'a Appraisal) -> impl Iterator<Item = Use<'a>> {
        self.uses(|index| appraisal.readings.get(index).copied())
    }
}

fn names(monitor: &Monitor) -> (Rule, Limit) {
    match monitor.quantity {
        Monitored::Stream(_) => (Rule::StreamDepletion, Limit::StreamDepletion),
        Monitored::Gauge(_) => (Rule::GaugeFlow, Limit::GaugeFlow),
        Monitored::Lake(_) => (Rule::LakeLevel, Limit::LakeLevel),
    }
}

impl Constraint for MonitorLimits {
    fn check_solution(&self, appraisal: &Appraisal, breaches: &mut Vec<Breach>) {
        for Use { index, monitor, reading, allowed } in self.uses_in(appraisal) {
            let rule = names(monitor).0;
            let tolerance = if rule == Rule::LakeLevel {
                LEVEL_TOLERANCE
            } else {
                FLOW_TOLERANCE * appraisal.asked()
            };
            if reading.fall > allowed + tolerance {
                breaches.push(Breach {
                    monitor: Some(index),
                    ..Breach::of(rule, None, reading.fall, allowed)
                });
            }
        }
    }

    /// A limit of zero can only be kept to within the tolerance.
    fn holds_strictly(&self, appraisal: &Appraisal) -> bool {
        self.uses_in(appraisal).all(|it| it.allowed <= 0.0 || it.reading.fall <= it.allowed)
    }

    fn field_utilisation(&self, impact: &dyn Impact, shares: &mut Vec<f64>) {
        let uses = self.uses(|index| Some(impact.reading(index)));
        shares.extend(uses.map(|it| share_of(it.reading.fall, it.allowed)));
    }

    fn binding(&self, appraisal: &Appraisal, _: &AppraisedWell, limits: &mut Vec<Limit>) {
        for reached in self.uses_in(appraisal).filter(|it| reaches(it.reading.fall, it.allowed)) {
            let limit = names(reached.monitor).1;
            limits.extend((!limits.contains(&limit)).then_some(limit));
        }
    }
}
