//! A layout's well that is open to several cells, and how its rate is shared among them.
//!
//! Such a well would add an unknown, and so spoil the reference factor. Each screen pumps a given rate
//! in its place. Once the heads balance, the rates are shared out again by Newton's method on the well
//! alone, with the cells' linear response to one another standing for the aquifer. Where those
//! passes do not settle, the well becomes an [unknown of its own](super::remeshing).

use std::ops::Range;

use dense::{Matrix, add_multiple, largest_magnitude};

use super::reference::Reference;
use crate::dual::Dual;
use crate::equations::{Balance, Withdrawal};
use crate::mesh::Mesh;
use crate::newton::root_between;
use crate::packages::Inlet;
use crate::{Draw, Error, MultiAquiferWell, ScreenedWell, Term};

/// A screen's rate fades over this lowest share of its cell, so that too high a one leaves a solution.
const GUARD: f64 = 2e-3;
/// The rates at one level are found to so many metres of head, in at most so many steps.
const CLOSURE: f64 = 1e-11;
const MOST_STEPS: usize = 50;
/// How often the height of the bracket around a well's level may double.
const MOST_DOUBLINGS: usize = 40;

#[derive(Debug)]
pub(super) struct Borehole {
    /// The latest level and rates.
    pub draw: Draw,
    /// The share of a little more pumping that each screen would give.
    pub shares: Vec<f64>,
    /// The fall of the head at each screen, for one m3/s from each.
    pub response: Matrix,
    pub nodes: Vec<usize>,
    inlets: Vec<Inlet>,
    rate: f64,
    fading: [f64; 2],
    first_entry: usize,
}

/// Rates at the screens, and the heads that balance them.
#[derive(Debug)]
struct Balanced {
    rates: Vec<f64>,
    heads: Vec<f64>,
    /// Whether each cell is still in the model.
    is_open: Vec<bool>,
}

impl Borehole {
    /// It draws nothing yet, and has no response.
    pub fn new(mesh: &Mesh, well: &ScreenedWell, first_entry: usize) -> Result<Self, Error> {
        let ScreenedWell { rate, ref screens, fading } = *well;
        let cell = screens.first().ok_or(Error::Routing("a well without screens"))?.cell;
        let nodes = screens.iter().map(|screen| mesh.numbering.node_for("well", screen.cell));
        let nodes: Vec<usize> = nodes.collect::<Result<_, _>>()?;
        let has_range = fading[0] < fading[1] && (rate + fading[1] - fading[0]).is_finite();
        if !(has_range && screens.iter().all(|screen| screen.is_usable())) {
            return Err(Error::Unusable { what: "well", cell });
        }
        let inlets =
            screens.iter().zip(&nodes).map(|(&screen, &node)| Inlet::at(mesh, node, screen));
        Ok(Self {
            draw: Draw { level: fading[0], rates: vec![0.0; nodes.len()] },
            shares: Vec::new(),
            response: Matrix::zeros(nodes.len(), nodes.len()),
            inlets: inlets.collect(),
            nodes,
            rate,
            fading,
            first_entry,
        })
    }

    /// The places of its screens among a layout's entries.
    pub fn entries(&self) -> Range<usize> {
        self.first_entry..self.first_entry + self.nodes.len()
    }

    pub fn withdrawals(&self, mesh: &Mesh) -> impl Iterator<Item = (usize, Withdrawal)> {
        self.nodes.iter().zip(&self.draw.rates).map(move |(&node, &rate)| {
            if rate > 0.0 {
                (node, Withdrawal::reduced(Term::Layout, rate, mesh, node, GUARD))
            } else {
                (node, Withdrawal::constant(Term::Layout, rate))
            }
        })
    }

    pub fn delivered(&self) -> f64 {
        self.pumped(self.draw.level).value
    }

    fn pumped(&self, level: f64) -> Dual {
        ScreenedWell::pumped(self.rate, self.fading, Dual::variable(1, level))
    }

    /// Takes the `level` that goes with these `heads`, and gives exactly what each screen then draws.
    pub fn draw_at(
        &mut self,
        mesh: &Mesh,
        level: f64,
        heads: &[f64],
    ) -> impl Iterator<Item = (usize, Withdrawal)> {
        let rate = |(&node, inlet): (&usize, &Inlet)| {
            let inflow = inlet.inflow(heads[node].into(), level.into()).value;
            if mesh.has_dropped_out(node, heads[node]) { 0.0 } else { -inflow }
        };
        self.draw = Draw { level, rates: self.nodes.iter().zip(&self.inlets).map(rate).collect() };
        self.nodes
            .iter()
            .zip(&self.draw.rates)
            .map(|(&node, &rate)| (node, Withdrawal::constant(Term::Layout, rate)))
    }

    /// As the packages have it.
    pub fn as_package(&self) -> MultiAquiferWell {
        let screens = self.inlets.iter().map(|inlet| inlet.screen).collect();
        (&ScreenedWell::new(self.rate, screens, self.fading)).into()
    }

    /// Finds a new draw, from the `heads` that balance its `entries`. Gives the largest change of head
    /// that this should bring, or NaN if none was found.
    pub fn apportion(
        &mut self,
        reference: &Reference,
        entries: &[(usize, Withdrawal)],
        heads: &dyn Fn(usize) -> f64,
    ) -> f64 {
        let is_open = |node: usize| !reference.mesh.has_dropped_out(node, heads(node));
        let drawn = |&(node, own): &(usize, Withdrawal)| {
            if is_open(node) { own.outflow(heads(node)) } else { 0.0 }
        };
        let last = Balanced {
            rates: entries.iter().map(drawn).collect(),
            heads: self.nodes.iter().map(|&node| heads(node)).collect(),
            is_open: self.nodes.iter().map(|&node| is_open(node)).collect(),
        };
        let level = self.balanced_level(&last);
        let [rates, slopes] = self.rates_at(&last, level);
        let total = slopes.iter().sum::<f64>().min(-f64::MIN_POSITIVE);
        (self.draw, self.shares) =
            (Draw { level, rates }, slopes.iter().map(|it| it / total).collect());
        let change = self.response.times_vector(&difference(&self.draw.rates, &last.rates));
        let is_found = !slopes.is_empty() && change.iter().all(|change| change.is_finite());
        if is_found { largest_magnitude(&change) } else { f64::NAN }
    }

    /// The level at which the screens give what is pumped.
    fn balanced_level(&self, last: &Balanced) -> f64 {
        let balance = |level: f64| {
            let [given, slope] = self.rates_at(last, level).map(|each| each.iter().sum::<f64>());
            let pumped = self.pumped(level);
            Balance { net: given - pumped.value, diagonal: pumped.by[1] - slope }
        };
        let low = self.fading[0];
        if balance(low).net <= 0.0 {
            return low;
        }
        let height = last.heads.iter().copied().fold(self.fading[1], f64::max) - low;
        let mut highs = (0..MOST_DOUBLINGS as i32).map(|times| low + height * 2_f64.powi(times));
        highs
            .find(|&high| balance(high).net <= 0.0)
            .map_or(low, |high| root_between(low, high, &balance))
    }

    /// What each screen would give at a level, and how fast that rises with it. The second is empty if
    /// the first was not found.
    fn rates_at(&self, last: &Balanced, level: f64) -> [Vec<f64>; 2] {
        let (count, mut rates) = (self.nodes.len(), last.rates.clone());
        let mut slopes = Vec::new();
        for _ in 0..MOST_STEPS {
            let falls = self.response.times_vector(&difference(&rates, &last.rates));
            let inflow = |screen: usize| {
                let head = Dual::variable(0, last.heads[screen] - falls[screen]);
                -self.inlets[screen].inflow(head, Dual::variable(1, level))
                    * f64::from(last.is_open[screen])
            };
            let inflows: Vec<Dual> = (0..count).map(inflow).collect();
            let through =
                |row: usize, column| inflows[row].by[0].max(0.0) * self.response.row(row)[column];
            let jacobian = Matrix::from_fn(count, count, through).shifted(1.0);
            let excess = inflows.iter().zip(&rates).map(|(inflow, rate)| inflow.value - rate);
            let Some(steps) = jacobian.clone().solve(&Vec::from_iter(excess)) else { break };
            add_multiple(&mut rates, 1.0, &steps);
            if largest_magnitude(&self.response.times_vector(&steps)) <= CLOSURE {
                let by_level = Vec::from_iter(inflows.iter().map(|inflow| inflow.by[1]));
                slopes = jacobian.solve(&by_level).unwrap_or_default();
                break;
            }
        }
        [rates, slopes]
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
