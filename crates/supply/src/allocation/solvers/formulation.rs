//! The system's balances and limits as linear constraints.
//!
//! Volumes in the programme are shares of the network's usual volume.

use lp::{Programme, Term, Variable};

use crate::allocation::simulation::{Group, Limit, Network, Outcome, PriorityAllocation, follow};
use crate::allocation::system::{Kind, Lumped, System};

/// Depths in the programme are in decimetres, to be of order one.
pub(super) const DEPTH_UNIT: f64 = 0.1;
/// An interior-point method stops just short of zero. A smaller value is taken as zero.
const NEGLIGIBLE: f64 = 1e-9;
/// Covers the rounding in a sum of flows.
const ROUNDED_UP: f64 = 1.0 + 1e-14;

/// A programme with no objective as yet.
#[derive(Clone)]
pub(super) struct Formulation<'a> {
    pub network: &'a Network<'a>,
    pub programme: Programme,
    /// The variables, step by step: for each link, each crop, and each demand.
    pub flows: Vec<Variable>,
    pub depths: Vec<Variable>,
    pub shortages: Vec<Variable>,
    /// The limits that it holds, each once, and those that it leaves out.
    pub limits: Vec<Limit>,
    waived: &'a [Limit],
}

impl<'a> Formulation<'a> {
    pub fn new(network: &'a Network<'a>, waived: &'a [Limit]) -> Self {
        let (programme, flows, depths, shortages, limits) = Default::default();
        let mut new = Self { network, programme, flows, depths, shortages, limits, waived };
        let mut levels: Vec<Variable> = (network.system.sources.iter())
            .map(|source| source.initial_level() / network.scale)
            .map(|level| new.programme.add_variable(level..=level, 0.0))
            .collect();
        for step in 0..network.system.steps {
            let flows = new.add_links(step);
            new.add_demands(step, &flows);
            for (source, level) in levels.iter_mut().enumerate() {
                *level = new.add_source(step, source, &flows, *level);
            }
            new.flows.extend(flows);
        }
        new
    }

    /// Simulates the plan in a solution of the programme, or of a copy that has been added to.
    pub fn plan(&self, solution: &lp::Solution) -> Outcome {
        let read = |variables: &[Variable], unit: f64| -> Vec<f64> {
            let values = variables.iter().map(|&variable| solution.value(variable));
            values.map(|value| if value < NEGLIGIBLE { 0.0 } else { value * unit }).collect()
        };
        let mut flows = read(&self.flows, self.network.scale);
        if solution.is_certified() {
            self.top_up(&mut flows, &read(&self.shortages, 1.0));
        }
        follow(self.network, &flows, &read(&self.depths, DEPTH_UNIT))
    }

    /// Makes the flows to a demand that has no shortage meet it to the last digit. What rounding or a
    /// negligible flow leaves short may weigh 1e12.
    fn top_up(&self, flows: &mut [f64], shortages: &[f64]) {
        let System { demands, links, .. } = self.network.system;
        for (place, _) in shortages.iter().enumerate().filter(|&(_, &shortage)| shortage == 0.0) {
            let (step, demand) = (place / demands.len(), place % demands.len());
            let flows = &mut flows[step * links.len()..];
            let arrivals =
                self.network.links_into(demand).map(|at| flows[at] * links[at].efficiency);
            let factor = ROUNDED_UP * demands[demand].volumes[step] / arrivals.sum::<f64>();
            if factor.is_finite() && factor > 1.0 {
                self.network.links_into(demand).for_each(|link| flows[link] *= factor);
            }
        }
    }

    /// Keeps a sum within a range of volumes, unless the limit is waived.
    fn keep(&mut self, limit: Limit, terms: &[Term], range: [f64; 2]) {
        if range == [f64::NEG_INFINITY, f64::INFINITY] || self.waived.contains(&limit) {
            return;
        }
        if !self.limits.contains(&limit) {
            self.limits.push(limit);
        }
        let [lowest, highest] = range.map(|volume| volume / self.network.scale);
        if lowest == highest {
            self.programme.equal(terms.iter().copied(), lowest);
        } else {
            self.programme.at_least(terms.iter().copied(), lowest);
            self.programme.at_most(terms.iter().copied(), highest);
        }
    }

    /// Gives the step's flows.
    fn add_links(&mut self, step: usize) -> Vec<Variable> {
        let network = self.network;
        let System { sources, links, .. } = network.system;
        let flows: Vec<Variable> = (links.iter())
            .map(|link| self.programme.add_variable(0.0..=link.capacity[step] / network.scale, 0.0))
            .collect();
        // What must be used first is not the plan's to choose.
        let supplies: Vec<f64> =
            sources.iter().map(|source| source.net_inflow(step, 0.0).intercept).collect();
        let mut first = PriorityAllocation::new(network);
        first.begin(step, &supplies);
        for (index, link) in links.iter().enumerate() {
            if network.links_in(link.to, Group::UseFirst).contains(&index) {
                let fixed = [first.flows[index]; 2];
                self.keep(Limit::UseFirst(link.from), &[(flows[index], 1.0)], fixed);
            }
            if let Some(share) = link.share_in(step) {
                let off_share: Vec<Term> = (network.links_into(link.to))
                    .map(|other| (other, f64::from(other == index) - share))
                    .map(|(other, factor)| (flows[other], links[other].efficiency * factor))
                    .collect();
                self.keep(Limit::Link(index), &off_share, [0.0; 2]);
            }
        }
        flows
    }

    fn add_demands(&mut self, step: usize, flows: &[Variable]) {
        let network = self.network;
        let system @ System { demands, links, farm, .. } = network.system;
        let depths: Vec<Variable> = (network.growth[step].iter())
            .map(|growth| growth.map_or(0.0, |_| farm.most_irrigation[step] / DEPTH_UNIT))
            .map(|most| self.programme.add_variable(0.0..=most, 0.0))
            .collect();
        let mut total_shortage = Vec::new();
        for (index, demand) in demands.iter().enumerate() {
            let asked = demand.volumes[step] / network.scale;
            let most = if asked > 0.0 { f64::INFINITY } else { 0.0 };
            let shortage = self.programme.add_variable(0.0..=most, 0.0);
            let arrivals =
                network.links_into(index).map(|link| (flows[link], links[link].efficiency));
            let area = demand.irrigated_area.unwrap_or(0.0) * DEPTH_UNIT / network.scale;
            let irrigation =
                depths.iter().zip(&farm.crops).map(|(&depth, crop)| (depth, -area * crop.share));
            self.programme.equal(arrivals.chain(irrigation).chain([(shortage, 1.0)]), asked);
            if demand.firm && asked > 0.0 {
                self.keep(Limit::Demand(index), &[(shortage, 1.0)], [0.0; 2]);
            }
            total_shortage.push((shortage, 1.0));
            self.shortages.push(shortage);
        }
        if system.min_reliability > 0.0 {
            let most = (1.0 - system.min_reliability) * system.asked(step);
            self.keep(Limit::Reliability, &total_shortage, [f64::NEG_INFINITY, most]);
        }
        self.depths.extend(depths);
    }

    /// What the step's flows take from a source, less what they return to it.
    fn net_withdrawal(&self, source: usize, flows: &[Variable]) -> Vec<Term> {
        let System { sources, demands, links, .. } = self.network.system;
        let terms = links.iter().zip(flows).map(|(link, &flow)| {
            let returns = demands[link.to].returns.filter(|&(aquifer, _)| aquifer == source);
            let returned = returns.map_or(0.0, |(_, share)| share * link.efficiency);
            (flow, f64::from(link.from == source) * sources[source].consumed() - returned)
        });
        terms.filter(|&(_, factor)| factor != 0.0).collect()
    }

    /// A source's balance and limits in one step. Gives its level at the end, from that `before`.
    fn add_source(
        &mut self,
        step: usize,
        index: usize,
        flows: &[Variable],
        before: Variable,
    ) -> Variable {
        let Network { system, scale, .. } = *self.network;
        let (source, is_last) = (&system.sources[index], step + 1 == system.steps);
        let (taken, inflow) = (self.net_withdrawal(index, flows), source.net_inflow(step, 0.0));
        let balance =
            |after| taken.iter().copied().chain([(after, 1.0), (before, -1.0 - inflow.slope)]);
        match &source.kind {
            Kind::Flow { .. } => {
                self.keep(Limit::Supply(index), &taken, [f64::NEG_INFINITY, inflow.intercept]);
                before
            }
            Kind::Reservoir(reservoir) => {
                let [least, most] = reservoir.storage;
                let after = self.programme.add_variable(.., 0.0);
                // This may spill before it is full. The simulator then keeps more, which harms no limit.
                self.programme.at_most(balance(after), inflow.intercept / scale);
                self.programme.at_most([(after, 1.0)], most / scale);
                self.keep(Limit::Storage(index), &[(after, 1.0)], [least, f64::INFINITY]);
                if is_last && reservoir.least_at_end > least {
                    let range = [reservoir.least_at_end, f64::INFINITY];
                    self.keep(Limit::EndStorage(index), &[(after, 1.0)], range);
                }
                after
            }
            Kind::Aquifer(aquifer) => {
                let after = self.programme.add_variable(.., 0.0);
                self.programme.equal(balance(after), inflow.intercept / scale);
                let (level, change) = ([(after, 1.0)], [(after, 1.0), (before, -1.0)]);
                self.keep(Limit::StepChange(index), &change, gains(aquifer, aquifer.step_limit));
                self.keep(Limit::Change(index), &level, gains(aquifer, aquifer.limit));
                if is_last {
                    self.keep(Limit::EndChange(index), &level, gains(aquifer, aquifer.end_limit));
                }
                after
            }
        }
    }
}

/// The least and the most that an aquifer may gain, under a limit on the fall and rise of its head.
fn gains(aquifer: &Lumped, [fall, rise]: [f64; 2]) -> [f64; 2] {
    [-fall * aquifer.storage, rise * aquifer.storage]
}
