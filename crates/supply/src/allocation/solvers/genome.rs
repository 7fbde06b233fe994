//! Plans as genomes, for the genetic algorithms.
//!
//! In each step a demand has one gene for its groundwater and one for its surface water: the share
//! of what it asks that they bring it up to. A crop has one for how full its root zone is made,
//! and a link that might be better spared has one for how much it is asked for. Priority allocation
//! cuts these to what there is, so most genomes keep most limits.

use std::ops::ControlFlow;

use genetic::{Score, Search, Settings};

use crate::allocation::objective::Objective;
use crate::allocation::simulation::{Group, Network, Outcome, PriorityAllocation, simulate};

/// A link's gene reaches so far past each end of its range, so that all or nothing is easy to hit.
const GENE_MARGIN: f64 = 0.1;
/// An objective that is smaller under the standard policy is not divided by that value.
const LEAST_NORMALISER: f64 = 1e-6;

/// A demand, and the group of its links that one gene draws on.
#[derive(Clone, Copy)]
struct Draw {
    demand: usize,
    group: Group,
}

/// How genes stand for a plan, and the search over them.
pub(super) struct Genome<'a> {
    network: &'a Network<'a>,
    /// A step's first genes. Those of the crops follow, and then those of the `spared` links.
    draws: Vec<Draw>,
    spared: Vec<usize>,
    starts: Vec<Vec<f64>>,
    settings: &'a Settings,
    watch: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync),
}

/// What NSGA-II found.
pub(super) struct Front {
    /// The plan at the end of the front that is best by the first objective.
    pub best_by_first: Outcome,
    pub points: Vec<[f64; 2]>,
}

impl<'a> Genome<'a> {
    /// With `hedging`, half of the first generation are rules that meet one share of every demand.
    pub fn new(
        network: &'a Network<'a>,
        settings: &'a Settings,
        hedging: bool,
        watch: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync),
    ) -> Self {
        // Groundwater goes first to those who have nothing else.
        let (dependent, others): (Vec<usize>, Vec<usize>) = (network.ranked.iter())
            .partition(|&&demand| network.links_in(demand, Group::Surface).is_empty());
        let pumping = network.firm.iter().chain(&dependent).chain(&others);
        let ground = pumping.map(|&demand| Draw { demand, group: Group::Ground });
        let surface = network.ranked.iter().map(|&demand| Draw { demand, group: Group::Surface });
        let draws = (ground.chain(surface))
            .filter(|draw| !network.links_in(draw.demand, draw.group).is_empty())
            .collect();
        let spared = network.links_worth_sparing();
        let mut genome = Self { network, draws, spared, starts: Vec::new(), settings, watch };
        let rules = if hedging { settings.population / 2 } else { 0 };
        genome.starts =
            (1..=rules).map(|rule| vec![rule as f64 / rules as f64; genome.length()]).collect();
        genome
    }

    /// Adds a known plan to the hedging rules, if the search starts from any.
    pub fn also_from(mut self, genes: Vec<f64>) -> Self {
        self.starts.extend((!self.starts.is_empty()).then_some(genes));
        self
    }

    fn per_step(&self) -> usize {
        (self.draws.len() + self.network.system.farm.crops.len() + self.spared.len()).max(1)
    }

    fn length(&self) -> usize {
        self.per_step() * self.network.system.steps
    }

    fn search(&self) -> Search<'_> {
        Search::new(self.settings, self.length(), &self.starts).watched_by(self.watch)
    }

    /// Runs as many steps as there are genes for.
    pub fn outcome(&self, genes: &[f64]) -> Outcome {
        let (system, mut allocation) = (self.network.system, PriorityAllocation::new(self.network));
        let firm = self.draws.iter().take_while(|draw| system.demands[draw.demand].firm).count();
        if !self.spared.is_empty() {
            allocation.first_shares = vec![1.0; system.links.len()];
        }
        simulate(self.network, genes.len() / self.per_step(), &mut |decision| {
            let genes = &genes[decision.step * self.per_step()..];
            let (of_draws, genes) = genes.split_at(self.draws.len());
            let (of_crops, of_links) = genes.split_at(system.farm.crops.len());
            for (&link, gene) in self.spared.iter().zip(of_links) {
                let share = (1.0 + 2.0 * GENE_MARGIN) * gene - GENE_MARGIN;
                allocation.first_shares[link] = share.clamp(0.0, 1.0);
            }
            allocation.begin(decision.step, decision.available);
            draw(&mut allocation, &self.draws[..firm], &of_draws[..firm]);
            allocation.serve_firm();
            draw(&mut allocation, &self.draws[firm..], &of_draws[firm..]);
            allocation.finish(decision, |crop, growth| {
                of_crops[crop] * (growth.capacity + growth.potential)
            });
        })
    }

    /// An objective's value, as something to minimise.
    fn cost(&self, objective: Objective, outcome: &Outcome) -> f64 {
        objective.signed(objective.value(self.network, outcome))
    }

    fn score<const COSTS: usize>(
        &self,
        genes: &[f64],
        objectives: [Objective; COSTS],
    ) -> Score<COSTS> {
        let outcome = self.outcome(genes);
        let costs = objectives.map(|objective| self.cost(objective, &outcome));
        Score { violation: outcome.violation, costs }
    }

    pub fn best(&self, objective: Objective) -> Outcome {
        let score = |genes: &[f64]| self.score(genes, [objective]);
        self.outcome(&self.search().minimise(&score).genes)
    }

    /// The genes found year by year, on the sum of the objectives. Each is divided by its value
    /// under the `standard` policy.
    pub fn best_by_years(&self, objectives: &[Objective], standard: &Outcome) -> Vec<f64> {
        let normalisers: Vec<f64> = (objectives.iter())
            .map(|&objective| self.cost(objective, standard).abs())
            .map(|size| if size > LEAST_NORMALISER { size } else { 1.0 })
            .collect();
        let score = |genes: &[f64]| {
            let outcome = self.outcome(genes);
            let parts = (objectives.iter().zip(&normalisers))
                .map(|(&objective, size)| self.cost(objective, &outcome) / size);
            Score { violation: outcome.violation, costs: [parts.sum()] }
        };
        let year = self.per_step().saturating_mul(self.network.system.steps_per_year.max(1));
        self.search().minimise_in_stages(year, &score).genes
    }

    pub fn pareto_front(&self, objectives: [Objective; 2]) -> Front {
        let score = |genes: &[f64]| self.score(genes, objectives);
        let front = self.search().nsga2(&score);
        let points = (front.iter())
            .map(|found| [0, 1].map(|index| objectives[index].signed(found.score.costs[index])));
        Front { best_by_first: self.outcome(&front[0].genes), points: points.collect() }
    }
}

fn draw(allocation: &mut PriorityAllocation<'_>, draws: &[Draw], shares: &[f64]) {
    for (draw, &share) in draws.iter().zip(shares) {
        allocation.top_up(draw.demand, draw.group, share);
    }
}
