//! The wells that are added to the reference state.

use super::borehole::Borehole;
use super::reference::Reference;
use crate::equations::{Balance, Withdrawal};
use crate::{Draw, Error, MultiAquiferWell, ScreenedWell, Status, Stresses, Term, Well};

/// The heads at the screens of one well go with its level to within this, in metres.
const LEVEL_CLOSURE: f64 = 4e-5;
/// So many times may the rates of a layout's screens be shared out again in one time step.
const MOST_PASSES: usize = 12;

/// A well of a [`Layout`].
#[derive(Debug, Clone, PartialEq)]
pub enum LayoutWell {
    /// Open to one cell.
    InCell(Well),
    /// Open to several, with one level.
    Screened(ScreenedWell),
}

/// Wells of either kind.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Layout(pub Vec<LayoutWell>);

impl Layout {
    /// Adds each well to the end of its package.
    pub fn add_to(&self, stresses: &mut Stresses) {
        stresses.wells.extend(self.in_cells());
        stresses.multi_aquifer_wells.extend(self.screened().map(MultiAquiferWell::from));
    }

    /// The same for a time before they are drilled, since a simulation keeps its wells throughout.
    pub fn add_undrilled_to(&self, stresses: &mut Stresses) {
        stresses.wells.extend(self.in_cells().map(|&well| Well { rate: 0.0, ..well }));
        let inactive =
            |well: &ScreenedWell| MultiAquiferWell { status: Status::Inactive, ..well.into() };
        stresses.multi_aquifer_wells.extend(self.screened().map(inactive));
    }

    /// Those that are open to one cell.
    pub fn in_cells(&self) -> impl Iterator<Item = &Well> + Clone {
        self.0
            .iter()
            .filter_map(|well| if let LayoutWell::InCell(well) = well { Some(well) } else { None })
    }

    /// Those that are open to several.
    pub fn screened(&self) -> impl Iterator<Item = &ScreenedWell> + Clone {
        self.0.iter().filter_map(|well| {
            if let LayoutWell::Screened(well) = well { Some(well) } else { None }
        })
    }
}

/// What a [`WarmSolver`](super::WarmSolver) solves: a [`Layout`], or any list of [`Well`]s.
pub trait Wells: Sync {
    /// Shows each in turn.
    fn for_each(&self, visit: &mut dyn FnMut(&LayoutWell));
}

impl Wells for Layout {
    fn for_each(&self, visit: &mut dyn FnMut(&LayoutWell)) {
        self.0.iter().for_each(visit);
    }
}

impl<T: AsRef<[Well]> + Sync> Wells for T {
    fn for_each(&self, visit: &mut dyn FnMut(&LayoutWell)) {
        self.as_ref().iter().for_each(|&well| visit(&LayoutWell::InCell(well)));
    }
}

/// A layout as the equations see it.
#[derive(Debug, Default)]
pub(super) struct Sinks {
    /// What is taken from each node, well by well.
    pub entries: Vec<(usize, Withdrawal)>,
    pub boreholes: Vec<Borehole>,
    /// Those that are open to one cell, if there are others too.
    pub in_cells: Vec<Well>,
    passes: usize,
}

impl Sinks {
    pub fn new(reference: &Reference, wells: &dyn Wells) -> Result<Self, Error> {
        let (mut sinks, mut outcome) = (Self::default(), Ok(()));
        wells.for_each(&mut |well| {
            if outcome.is_ok() {
                outcome = sinks.add(reference, well);
            }
        });
        if !sinks.boreholes.is_empty() {
            wells.for_each(&mut |well| {
                if let LayoutWell::InCell(well) = well {
                    sinks.in_cells.push(*well);
                }
            });
        }
        outcome.map(|()| sinks)
    }

    fn add(&mut self, reference: &Reference, well: &LayoutWell) -> Result<(), Error> {
        match well {
            LayoutWell::InCell(well) => {
                self.entries.push(well.withdrawal(Term::Layout, &reference.mesh)?);
            }
            LayoutWell::Screened(_) if reference.inputs.is_none() => {
                return Err(Error::input(
                    None,
                    "a screened well needs an aquifer of several layers".to_owned(),
                ));
            }
            LayoutWell::Screened(well) => {
                let borehole = Borehole::new(&reference.mesh, well, self.entries.len())?;
                self.entries.extend(borehole.withdrawals(&reference.mesh));
                self.boreholes.push(borehole);
            }
        }
        Ok(())
    }

    /// What they add to a node's balance.
    pub fn terms(&self, node: usize, head: f64) -> Balance {
        let mut balance = Balance::default();
        for (_, well) in self.entries.iter().filter(|well| well.0 == node) {
            balance += Balance { net: -well.outflow(head), diagonal: well.slope(head) };
        }
        balance
    }

    /// Takes `heads` that balance the present rates, and says whether each well has one level.
    /// If not, its screens get new rates.
    pub fn have_settled(
        &mut self,
        reference: &Reference,
        heads: &dyn Fn(usize) -> f64,
    ) -> Result<bool, Error> {
        let mut worst = (0.0, 0);
        for borehole in &mut self.boreholes {
            let change = borehole.apportion(reference, &self.entries[borehole.entries()], heads);
            if change > worst.0 || change.is_nan() {
                worst = (change, self.entries[borehole.entries().start].0);
            }
        }
        let (change, node) = worst;
        if change <= LEVEL_CLOSURE {
            self.forget_passes();
            return Ok(true);
        }
        for borehole in self.boreholes.iter().filter(|_| change.is_finite()) {
            self.entries.splice(borehole.entries(), borehole.withdrawals(&reference.mesh));
        }
        self.passes += 1;
        if self.passes < MOST_PASSES && change.is_finite() {
            return Ok(false);
        }
        self.forget_passes();
        let cell = reference.mesh.numbering.cell(node);
        Err(Error::NoConvergence { cell, change, iterations: MOST_PASSES })
    }

    /// Shares the rates out as the reference state suggests.
    pub fn begin_from(&mut self, reference: &Reference) {
        for borehole in &mut self.boreholes {
            let heads = |node: usize| reference.heads[node];
            if borehole.apportion(reference, &self.entries[borehole.entries()], &heads).is_finite()
            {
                self.entries.splice(borehole.entries(), borehole.withdrawals(&reference.mesh));
            }
        }
    }

    /// Keeps the rates, and counts the passes from nothing again.
    pub fn forget_passes(&mut self) {
        self.passes = 0;
    }

    /// The rate that each well delivers at these `heads`, and how a screened one draws it.
    pub fn delivered<'a>(
        &'a self,
        reference: &'a Reference,
        heads: impl Fn(usize) -> f64 + 'a,
    ) -> impl Iterator<Item = (f64, Option<&'a Draw>)> {
        let (mut next, mut boreholes) = (0, self.boreholes.iter().peekable());
        std::iter::from_fn(move || {
            if let Some(borehole) = boreholes.next_if(|it| it.entries().start == next) {
                next = borehole.entries().end;
                return Some((borehole.delivered(), Some(&borehole.draw)));
            }
            let entry = self.entries.get(next)?;
            next += 1;
            Some((reference.equations().delivered(entry, heads(entry.0)), None))
        })
    }
}
