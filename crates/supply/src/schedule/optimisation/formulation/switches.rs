//! The binary variables that put wells in use, and what depends on them.

use super::{Bounded, Formulation};
use crate::schedule::optimisation::scales::MOST_WELL_RATE;
use crate::schedule::optimisation::subproblem::Goal;

impl Formulation<'_> {
    /// One for each open well. A cut for each choice that has been tried keeps it from coming back.
    pub(super) fn add_switches(&mut self) {
        self.switches = vec![None; self.problem.sources.len()];
        let Some(open) = self.subproblem.open else { return };
        for &well in open.wells {
            let variable = self.programme.add_integer_variable(0.0..=1.0, 0.0);
            let switch = Bounded { variable, bounds: [0.0, 1.0] };
            self.switches[well] = Some(self.add_cost(switch, self.cost_to_build(well)));
        }
        for in_use in open.tried {
            let changes = self.switches.iter().zip(in_use).filter_map(|(switch, &was_on)| {
                Some((switch.as_ref()?.variable, if was_on { -1.0 } else { 1.0 }))
            });
            let were_on = open.wells.iter().filter(|&&well| in_use[well]).count();
            self.programme.at_least(changes, 1.0 - were_on as f64);
        }
    }

    /// What it adds to the programme's objective.
    fn cost_to_build(&self, well: usize) -> f64 {
        let counts = self.goal == Goal::Requested && self.problem.is_about_money();
        let cost = self.problem.sources[well].build_cost.filter(|_| counts);
        cost.map_or(0.0, |cost| cost / (self.cost_unit * self.subproblem.typical_rate))
    }

    /// The same for all the wells that are in use and have no switch.
    pub(super) fn cost_of_settled_wells(&self) -> f64 {
        let is_settled =
            |&well: &usize| self.subproblem.choice.in_use[well] && self.switches[well].is_none();
        (0..self.switches.len()).filter(is_settled).map(|well| self.cost_to_build(well)).sum()
    }

    /// A rate within a well's bounds, or zero if its switch is off.
    pub(super) fn add_rate(&mut self, well: usize) -> Bounded {
        let (rates, unit) = (self.problem.sources[well].rates, self.subproblem.typical_rate);
        let Some(switch) = self.switches[well] else {
            return self.add_variable(rates.map(|rate| rate / unit), 0.0);
        };
        let finite =
            |rate: f64| if rate.is_finite() { rate } else { MOST_WELL_RATE.copysign(rate) };
        let [lowest, highest] = rates.map(|rate| finite(rate) / unit);
        let rate = self.add_variable([lowest.min(0.0), highest.max(0.0)], 0.0);
        self.programme.at_least([(rate.variable, 1.0), (switch.variable, -lowest)], 0.0);
        self.programme.at_most([(rate.variable, 1.0), (switch.variable, -highest)], 0.0);
        rate
    }
}
