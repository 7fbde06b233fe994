//! Multi-node wells (MNW1 and MNW2), as multi-aquifer wells.

mod conductance;

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::OnceLock;

use flow::{
    Aquifer, MultiAquiferWell, Screen, Shutoff, Simulation, Solution, Status, StepError, Stresses,
};

pub(super) use self::conductance::Surroundings;
use super::Model;
use super::openings::Cells;
use super::stresses::TimeStep;
use crate::deck::{Mnw1Limit, MnwLimit, MnwSetting, MnwWell, MultiNode};
use crate::error::Obstacle;

#[derive(Debug)]
pub(super) struct Wells {
    package: MultiNode,
    screens: Vec<Vec<Screen>>,
    /// For each period that limits refer to, the head at each well as its last step starts.
    references: Vec<OnceLock<Vec<f64>>>,
}

/// Why the run for the reference heads ended early.
struct Unsolved;

impl From<StepError> for Unsolved {
    fn from(_: StepError) -> Self {
        Self
    }
}

impl Wells {
    pub fn new(package: MultiNode, &Cells { aquifer, top, units, .. }: &Cells<'_>) -> Self {
        let mut wells = Self { package, screens: Vec::new(), references: Vec::new() };
        wells.screens = wells.screens_in(aquifer, top, units);
        let last = wells.limits().filter_map(|limit| limit.href_from).max();
        wells.references.resize_with(last.map_or(0, |last| last + 1), OnceLock::new);
        wells
    }

    /// Those of each well, with the conductivities of an aquifer.
    pub fn screens_in(
        &self,
        aquifer: &Aquifer,
        top: &[f64],
        units: crate::Units,
    ) -> Vec<Vec<Screen>> {
        let around = Surroundings { aquifer, top, units, is_by_faces: self.package.is_by_faces };
        let screens = |well: &MnwWell| {
            let open = well.nodes.iter().filter(|node| aquifer.active[node.cell]);
            open.map(|node| around.screen(node, self.package.is_mnw2)).collect()
        };
        self.package.wells.iter().map(screens).collect()
    }

    /// What to say of screens that MODFLOW's formula gives no conductance.
    pub fn warning(&self) -> Option<String> {
        let closed =
            self.screens.iter().flatten().filter(|screen| screen.conductance == 0.0).count();
        (closed > 0).then(|| {
            format!(
                "{closed} node(s) of multi-node wells pass no water, since their conductance is not above \
                 zero; check their radii against the size of their cells"
            )
        })
    }

    fn limits(&self) -> impl Iterator<Item = Mnw1Limit> {
        let settings = self.package.wells.iter().flat_map(|well| well.settings.all().flatten());
        settings.filter_map(|setting| match setting.limit? {
            MnwLimit::Level(_) => None,
            MnwLimit::Mnw1(limit) => Some(limit),
        })
    }

    /// Whether pumps may stop and start from one time step to the next.
    pub fn has_shutoffs(&self) -> bool {
        self.limits().next().is_some()
    }

    /// Adds all to stresses that have their fixed heads. `top` is that of each cell.
    pub fn add(&self, step: &TimeStep, aquifer: &Aquifer, top: &[f64], stresses: &mut Stresses) {
        let MultiNode { ref wells, is_mnw2, is_by_faces, .. } = self.package;
        let around = Surroundings { aquifer, top, units: step.units, is_by_faces };
        let fixed = stresses.fixed_heads.iter().filter(|_| is_mnw2);
        let fixed: HashSet<_> = fixed.map(|fixed| fixed.cell).collect();
        for (position, (given, screens)) in wells.iter().zip(&self.screens).enumerate() {
            let is_open =
                |screen: &&Screen| screen.conductance > 0.0 && !fixed.contains(&screen.cell);
            let mut well =
                MultiAquiferWell::new(0.0, screens.iter().filter(is_open).copied().collect());
            let mut own = flow::MultiNode::default();
            own.losses = given.nodes.iter().filter_map(|node| around.loss(node)).collect();
            match given.settings.at(step.period).copied().flatten() {
                None => well.status = Status::Inactive,
                Some(MnwSetting { qdes, limit }) => {
                    well.rate = -qdes * step.units.rate();
                    (own.limit, own.shutoff) = match limit {
                        None => (None, None),
                        Some(MnwLimit::Level(level)) => (Some(level * step.units.length), None),
                        Some(MnwLimit::Mnw1(limit)) => self.limit(position, limit, qdes, step),
                    };
                }
            }
            (well.multi_node, well.has_seepage_faces) = (Some(own), is_mnw2);
            stresses.multi_aquifer_wells.push(well);
        }
    }

    fn limit(
        &self,
        well: usize,
        limit: Mnw1Limit,
        qdes: f64,
        step: &TimeStep,
    ) -> (Option<f64>, Option<Shutoff>) {
        let Mnw1Limit { hlim, is_relative, href, href_from, cut, is_held, period } = limit;
        let solved = href_from.and_then(|period| Some(self.references[period].get()?[well]));
        let href = solved.filter(|head| head.is_finite()).unwrap_or(href * step.units.length);
        let level = hlim * step.units.length + if is_relative { href } else { 0.0 };
        // In one cell, MODFLOW does not hold a well to a limit on the near side of its reference head.
        let is_beyond = self.package.wells[well].nodes.len() > 1 || qdes * (level - href) > 0.0;
        let revision = self.package.additions.partition_point(|&added| added <= step.period);
        let shutoff =
            Shutoff { level, stops_under: cut[0], starts_over: cut[1], listing: period, revision };
        ((is_held && is_beyond).then_some(level), Some(shutoff))
    }

    pub fn names(&self) -> impl Iterator<Item = Option<&str>> {
        self.package.wells.iter().map(|well| well.name.as_deref())
    }
}

impl Model {
    /// Runs the periods whose heads MNW1's limits are measured from.
    pub(super) fn find_reference_heads(&mut self) {
        if !self.multi_node.references.is_empty() && self.run_to_reference_heads().is_err() {
            let what = "a limit of MNW1 that refers to heads which could not be solved for";
            self.obstacles.push(Obstacle::in_file(&self.simulation_file, what));
        }
    }

    fn run_to_reference_heads(&self) -> Result<(), Unsolved> {
        let (Wells { package, references, .. }, mut time) = (&self.multi_node, 0.0);
        let mut steps = Vec::new();
        for (index, period) in self.periods.iter().enumerate().take(references.len()) {
            steps.extend(period.spans(time).map(|span| (index, span)));
            time += period.length;
        }
        let time_steps = steps.iter().map(|&(period, span)| {
            let stresses = self.stresses(period, span).map_err(|_| Unsolved)?;
            let duration = (!self.periods[period].steady).then_some(span[1] - span[0]);
            Ok::<_, Unsolved>(flow::TimeStep::new(Cow::Owned(stresses), duration))
        });
        let at_wells = |heads: &[f64]| {
            Vec::from_iter(package.wells.iter().map(|well| heads[well.nodes[0].cell]))
        };
        let mut before = at_wells(&self.start);
        let observe = |position: usize, _: &mut _, _: &_, solution: &Solution| {
            let heads = std::mem::replace(&mut before, at_wells(&solution.heads));
            let period = steps[position].0;
            if steps.get(position + 1).is_none_or(|next| next.0 != period) {
                references[period].get_or_init(|| heads);
            }
        };
        let simulation = Simulation::new(&self.aquifer, self.storage.as_ref(), Some(&self.start));
        simulation.map_err(|_| Unsolved)?.run(time_steps, observe).map(drop)
    }
}
