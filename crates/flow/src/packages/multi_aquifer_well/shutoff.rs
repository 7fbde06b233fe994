//! Pumps that stop between time steps once their well yields too little, and start again (MNW1).

use std::borrow::Cow;

use super::{MultiAquiferWell, MultiNode};
use crate::{Aquifer, Status, Stresses};

/// A well that can yield more than this share of its rate is taken to yield it all.
const NEARLY_ALL: f64 = 0.9999;

/// When the pump of a multi-node well stops and starts. That is decided at the start of each step of a
/// [run](crate::Simulation::run), by the share of its rate that it would yield at some level. In a
/// solve on its own, every pump runs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shutoff {
    /// That level.
    pub level: f64,
    /// It stops at a smaller share than this.
    pub stops_under: f64,
    /// It starts again at a greater one. A well without a [limit](MultiNode::limit) then keeps to that
    /// share of its rate.
    pub starts_over: f64,
    /// Any number. Whenever it changes, the pump is switched on anew.
    pub listing: usize,
    /// Any number. A pump that is off when it changes stays off until the next listing.
    pub revision: usize,
}

/// The share of its rate that each well's pump is set to, with what last set it.
#[derive(Debug, Default)]
pub(crate) struct Pumps(Vec<Option<(Shutoff, f64)>>);

impl Pumps {
    /// Sets the rates for a step that starts from some `heads`, one a cell.
    pub fn switch(
        &mut self,
        stresses: &mut Cow<'_, Stresses>,
        aquifer: &Aquifer,
        heads: impl Fn() -> Vec<f64>,
    ) {
        self.0.resize(stresses.multi_aquifer_wells.len(), None);
        let mut known = None;
        for (index, setting) in self.0.iter_mut().enumerate() {
            let well = &stresses.multi_aquifer_wells[index];
            let is_on = well.status == Status::Active && well.rate != 0.0;
            let is_inside = well.screens.iter().all(|screen| aquifer.contains(screen.cell));
            let Some(own @ MultiNode { shutoff: Some(shutoff), limit, .. }) =
                well.multi_node.as_ref().filter(|_| is_on && is_inside)
            else {
                continue;
            };
            let last = setting.filter(|it| it.0.listing == shutoff.listing);
            if last.is_some_and(|(last, share)| share == 0.0 && last.revision != shutoff.revision) {
                stresses.to_mut().multi_aquifer_wells[index].rate = 0.0;
                continue;
            }
            let before = last.map(|it| it.1);
            let heads = known.get_or_insert_with(&heads);
            let yields = shutoff.share_yielded(own, well, before, aquifer, heads);
            let share = match before.unwrap_or(1.0) {
                _ if yields < shutoff.stops_under => 0.0,
                0.0 if yields > shutoff.starts_over => limit.map_or(yields, |_| 1.0),
                share => share,
            };
            *setting = Some((*shutoff, share));
            if share != 1.0 {
                stresses.to_mut().multi_aquifer_wells[index].rate *= share;
            }
        }
    }
}

impl Shutoff {
    /// A nonlinear loss is that of the flow `before`, where the pump was already set.
    fn share_yielded(
        &self,
        own: &MultiNode,
        well: &MultiAquiferWell,
        before: Option<f64>,
        aquifer: &Aquifer,
        heads: &[f64],
    ) -> f64 {
        let wet =
            well.screens.iter().filter(|it| !aquifer.has_dropped_out(it.cell, heads[it.cell]));
        let yields = wet.map(|&screen| {
            let (node, head) = (own.node(well, screen, aquifer), heads[screen.cell]);
            let flow = match before {
                None => well.rate / well.screens.len() as f64,
                Some(share) => share * node.inflow(head.into(), self.level.into()).value,
            };
            node.conductance(head, flow) * (head - self.level)
        });
        let share = yields.sum::<f64>() / well.rate;
        if share > NEARLY_ALL { 1.0 } else { share }
    }
}
