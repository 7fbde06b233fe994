//! How heads answer a little more pumping in one cell: the columns of the response matrix.

use std::collections::{BTreeSet, HashMap};

use dense::Matrix;
use rayon::prelude::*;

use super::WarmSolver;
use super::borehole::Borehole;
use super::layout::{Layout, LayoutWell, Sinks};
use super::observer::Results;
use super::reference::Reference;
use crate::lanes::{LANES, Wide};
use crate::{Cell, Gauge};

/// A response under this, in m for each m3/s, is taken as zero.
const NEGLIGIBLE: f32 = 1e-12;

/// Where a response is wanted.
#[derive(Clone, Copy)]
enum Extent {
    Everywhere,
    PumpedCells,
}

/// The linear response of the reference state to pumping one more m3/s from one cell.
pub struct Response<'a> {
    reference: &'a Reference,
    drawdowns: &'a [Wide<f32>],
    lane: usize,
}

impl Response<'_> {
    /// The fall of the head in `cell`, in m for each m3/s; zero outside the aquifer.
    #[inline]
    pub fn drawdown(&self, cell: Cell) -> f64 {
        self.reference.mesh.numbering.node(cell).map_or(0.0, |node| self.at(node))
    }

    /// The fall of a gauge's reading for each m3/s; zero if there is no such boundary.
    pub fn fall(&self, gauge: Gauge) -> f64 {
        let reading = self.reference.equations().read(gauge, |node| self.reference.heads[node]);
        reading.map_or(0.0, |reading| reading.change(|node| self.at(node)))
    }

    /// The share of the pumping that comes out of rivers, lakes, springs and wet ground.
    pub fn surface_water(&self) -> f64 {
        let contacts = self.reference.surface_contacts.iter();
        contacts.map(|&(node, conductance)| conductance * self.at(node)).sum()
    }

    #[inline]
    fn at(&self, node: usize) -> f64 {
        f64::from(self.drawdowns[node][self.lane])
    }
}

impl WarmSolver {
    /// What `observe` makes of the response to each of `cells`, given its index among them.
    pub fn responses<T: Send>(
        &self,
        cells: &[Cell],
        observe: impl Fn(usize, &Response<'_>) -> T + Sync,
    ) -> Vec<T> {
        let shares: Vec<_> = cells.iter().map(|&cell| vec![(cell, 1.0)]).collect();
        self.observe_responses(&shares, Extent::Everywhere, observe)
    }

    /// The same for each of some wells, whatever their rates. One that is not usable causes none.
    pub fn responses_to<T: Send>(
        &self,
        wells: &Layout,
        observe: impl Fn(usize, &Response<'_>) -> T + Sync,
    ) -> Vec<T> {
        self.observe_responses(&self.shares_of(wells), Extent::Everywhere, observe)
    }

    /// For each of some wells, the drawdown that one m3/s from it causes in each of its own cells. That
    /// takes a small part of the work of a whole response.
    pub fn own_responses(&self, wells: &Layout) -> Vec<Vec<(Cell, f64)>> {
        let shares = self.shares_of(wells);
        self.observe_responses(&shares, Extent::PumpedCells, |index, response| {
            shares[index].iter().map(|&(cell, _)| (cell, response.drawdown(cell))).collect()
        })
    }

    /// The share of a little pumping that each cell of each well gives.
    fn shares_of(&self, Layout(wells): &Layout) -> Vec<Vec<(Cell, f64)>> {
        let (reference, numbering) = (&self.reference, &self.reference.mesh.numbering);
        let alone = |well: &LayoutWell| Sinks::new(reference, &Layout(vec![well.clone()]));
        let mut wells: Vec<Sinks> =
            wells.iter().map(|well| alone(well).unwrap_or_default()).collect();
        self.prepare_boreholes(wells.iter_mut().collect());
        let shares = |sinks: &Sinks| {
            let shares = sinks.boreholes.first().map_or(vec![1.0], |well| well.shares.clone());
            sinks.entries.iter().map(|entry| numbering.cell(entry.0)).zip(shares).collect()
        };
        wells.iter().map(shares).collect()
    }

    fn observe_responses<T: Send>(
        &self,
        shares: &[Vec<(Cell, f64)>],
        extent: Extent,
        observe: impl Fn(usize, &Response<'_>) -> T + Sync,
    ) -> Vec<T> {
        let results = Results::new(shares.len());
        self.for_each_response(shares, self.reference.steps, extent, &|index, response| {
            results.put(index, observe(index, response))
        });
        results.into_vec()
    }

    fn for_each_response(
        &self,
        shares: &[Vec<(Cell, f64)>],
        steps: usize,
        extent: Extent,
        observe: &(dyn Fn(usize, &Response<'_>) + Sync),
    ) {
        let reference = &self.reference;
        shares.par_chunks(LANES).enumerate().for_each(|(group, shares)| {
            self.with_workspace(|space| {
                solve(reference, shares, steps, extent, &mut space.steps);
                for lane in 0..shares.len() {
                    let response = Response { reference, drawdowns: &space.steps, lane };
                    observe(group * LANES + lane, &response);
                }
            });
        });
    }

    /// Gives each screened well the response of its cells in one time step, and its first rates.
    pub(super) fn prepare_boreholes(&self, mut layouts: Vec<&mut Sinks>) {
        layouts.retain(|sinks| !sinks.boreholes.is_empty());
        let boreholes = layouts.iter().flat_map(|sinks| &sinks.boreholes);
        let stacks: BTreeSet<&[usize]> = boreholes.map(|well| &well.nodes[..]).collect();
        let screens: Vec<(&[usize], usize)> = stacks
            .into_iter()
            .flat_map(|nodes| nodes.iter().map(move |&node| (nodes, node)))
            .collect();
        let alone = |&(_, node): &(_, usize)| vec![(self.reference.mesh.numbering.cell(node), 1.0)];
        let results = Results::new(screens.len());
        self.for_each_response(
            &Vec::from_iter(screens.iter().map(alone)),
            1,
            Extent::Everywhere,
            &|index, response| {
                results
                    .put(index, Vec::from_iter(screens[index].0.iter().map(|&at| response.at(at))));
            },
        );
        let mut columns = HashMap::<Vec<usize>, Vec<Vec<f64>>>::new();
        for ((nodes, _), column) in screens.into_iter().zip(results.into_vec()) {
            columns.entry(nodes.to_vec()).or_default().push(column);
        }
        layouts.into_par_iter().for_each(|sinks| {
            for Borehole { nodes, response, .. } in &mut sinks.boreholes {
                let columns = &columns[nodes];
                *response = Matrix::from_fn(nodes.len(), nodes.len(), |row, at| columns[at][row]);
            }
            sinks.begin_from(&self.reference);
        });
    }
}

/// Puts the response to each list of `shares`, after so many time `steps`, in a lane of `drawdowns`.
fn solve(
    reference: &Reference,
    shares: &[Vec<(Cell, f64)>],
    steps: usize,
    extent: Extent,
    drawdowns: &mut [Wide<f32>],
) {
    let (equations, heads) = (reference.equations(), &reference.heads);
    drawdowns.fill(Wide::default());
    for step in 0..steps {
        if let Some(storage) = reference.boundaries.storage.as_ref().filter(|_| step > 0) {
            for (node, drawdowns) in drawdowns.iter_mut().enumerate() {
                *drawdowns = *drawdowns * storage.at(node, heads[node]).1 as f32;
            }
        }
        for (lane, shares) in shares.iter().enumerate() {
            for &(cell, share) in shares {
                let node = reference.mesh.numbering.node(cell);
                if let Some(node) = node.filter(|&node| !equations.is_held(node, heads[node])) {
                    drawdowns[node][lane] += share as f32;
                }
            }
        }
        match extent {
            // An earlier time step leaves storage to be drawn on everywhere.
            Extent::PumpedCells if steps == 1 => {
                reference.factor.solve_lanes_where_nonzero(drawdowns)
            }
            _ => reference.factor.solve_lanes(drawdowns, NEGLIGIBLE),
        }
    }
}
