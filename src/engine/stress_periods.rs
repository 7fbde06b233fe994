//! A model's stress periods, with a layout pumping throughout.

use std::borrow::Cow;

use flow::{
    Layout, LayoutWell, Period, Simulation, Solution, StepError, Storage, Stresses, TimeStep, Well,
};
use project::{Model, NamedLayout, Step, Supply, Timeline};
use siting::Problem;

use crate::error::{Error, Result};
use crate::options::Options;

/// The one period of a model that has only its steady state: a day.
const STEADY: Period = Period { length: 86_400.0, steps: 1, growth: 1.0, steady: true };

pub(crate) struct StressPeriods<'a> {
    model: &'a Model,
    pub timeline: Cow<'a, Timeline>,
    layout: Layout,
}

/// Why a run through time ended early.
enum Break {
    Unsolved(StepError),
    Other(Error),
}

impl From<StepError> for Break {
    fn from(error: StepError) -> Self {
        Self::Unsolved(error)
    }
}

impl<'a> StressPeriods<'a> {
    /// The `supply` says how a well that is open to several layers is built.
    pub fn new(model: &'a Model, supply: Option<&Supply>, layout: Option<&NamedLayout>) -> Self {
        let steady = || {
            let mut timeline = Timeline::default();
            timeline.periods.push(STEADY);
            Cow::Owned(timeline)
        };
        let layout = layout.map(|layout| wells_of(layout, model, supply)).unwrap_or_default();
        Self { model, timeline: model.timeline.as_ref().map_or_else(steady, Cow::Borrowed), layout }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn steps(&self) -> impl Iterator<Item = Step> + '_ {
        self.timeline.steps()
    }

    pub fn starts_steady(&self) -> bool {
        self.steps().next().is_some_and(|first| first.steady)
    }

    fn is_transient(&self) -> bool {
        self.timeline.periods.iter().any(|period| !period.steady)
    }

    /// The model's storage, if any period needs it.
    pub fn storage(&self) -> Option<&'a Storage> {
        self.model.storage.as_ref().filter(|_| self.is_transient())
    }

    /// A steady period of no length, ahead of others, only sets the heads that they start from.
    pub fn only_starts(&self, step: &Step) -> bool {
        step.span == [0.0; 2] && self.is_transient()
    }

    pub fn stresses(&self, step: &Step) -> Result<Stresses> {
        let mut stresses = self.timeline.stresses(step, &self.model.stresses)?;
        if self.only_starts(step) {
            self.layout.add_undrilled_to(&mut stresses)
        } else {
            self.layout.add_to(&mut stresses)
        }
        Ok(stresses)
    }

    /// The heads that a transient run starts from: those given, or else the steady state without
    /// the layout. For a run that starts with a steady period, the heads of that period.
    pub fn starting_heads(&self) -> Result<Vec<f64>> {
        let model = self.model;
        let solve = |stresses: &Stresses| {
            let solved = flow::solve(&model.aquifer, stresses, model.start.as_deref());
            solved.map(|solution| solution.heads).map_err(|error| Error::of_flow(model, &error))
        };
        match (self.steps().next().filter(|first| first.steady), &model.start) {
            (Some(first), _) => solve(&self.stresses(&first)?),
            (None, Some(start)) => Ok(start.clone()),
            (None, None) => solve(&model.stresses),
        }
    }

    /// Shows each step to `observe`, and gives the last one's wells and solution.
    pub fn run(
        &self,
        options: &Options,
        mut observe: impl FnMut(&Step, &Solution),
    ) -> Result<(Vec<Well>, Solution)> {
        let (model, steps) = (self.model, Vec::from_iter(self.steps()));
        let start = if self.starts_steady() {
            model.start.as_deref().map(Cow::Borrowed)
        } else {
            Some(Cow::Owned(self.starting_heads()?))
        };
        let mut simulation = Simulation::new(&model.aquifer, self.storage(), start.as_deref())
            .map_err(|error| Error::of_flow(model, &error))?;
        let time_steps = steps.iter().map(|step| {
            let stresses =
                options.go_on().and_then(|()| self.stresses(step)).map_err(Break::Other)?;
            let duration = (!step.steady).then(|| step.span[1] - step.span[0]);
            Ok(TimeStep::new(Cow::Owned(stresses), duration))
        });
        let mut wells = Vec::new();
        let last = simulation.run(time_steps, |position, _, time_step, solution| {
            let (step, share) = (&steps[position], position as f64 / steps.len() as f64);
            options.announce("solving", share, format!("period {}", step.period + 1));
            observe(step, solution);
            wells.clone_from(&time_step.stresses.wells);
        });
        match last {
            Ok(Some(solution)) => Ok((wells, solution)),
            Ok(None) => Err(Error::input("the model has no time step")),
            Err(Break::Unsolved(unsolved)) => {
                Err(self.explain(&steps[unsolved.step], &unsolved.error))
            }
            Err(Break::Other(error)) => Err(error),
        }
    }

    fn explain(&self, step: &Step, error: &flow::Error) -> Error {
        let error = Error::of_flow(self.model, error);
        if self.timeline.periods.len() > 1 {
            error.within(format_args!("period {}", step.period + 1))
        } else {
            error
        }
    }
}

fn wells_of(layout: &NamedLayout, model: &Model, supply: Option<&Supply>) -> Layout {
    let bare = || {
        let mut problem = Problem::new(model.aquifer.clone(), Stresses::default(), 0.0, [0.0; 2]);
        problem.fade = model.new_well_flow_reduction();
        Cow::Owned(problem)
    };
    let mut wells =
        supply.map_or_else(bare, |supply| Cow::Borrowed(&supply.problem)).wells(&layout.wells);
    // Here a well in one cell fades as the model's own do.
    for well in &mut wells.0 {
        if let LayoutWell::InCell(well) = well {
            well.fade = model.fade;
        }
    }
    wells
}
