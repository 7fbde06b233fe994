//! Where the coefficients come from: tangents at the baseline, or secants from full solves.

use std::collections::HashMap;

use flow::Cell;

use super::matrix::{ListedSite, ResponseMatrix};
use crate::constraints::Impact;
use crate::evaluation::{Evaluator, MeanHead, Realisation, SingleWellTest};
use crate::hydraulics::WellHydraulics;
use crate::problem::Pumping;

/// The realisations that the matrix is built from, and how many standard deviations above their
/// mean it starts. Trials correct it from there.
const SAMPLE: usize = 32;
const DEVIATIONS: f32 = 1.5;
/// The most of its limit that a well is expected to use in the solve that gives its secants.
const SECANT_UTILISATION: f64 = 0.8;
/// These keep the coefficients of a nearly dry site finite: in m2, and for each m3/s.
const LEAST_ALLOWANCE: f64 = 1e-3;
const LARGEST_COEFFICIENT: f64 = 1e9;

/// What turns a fall of head at one site into its utilisation.
struct Row {
    cell: Cell,
    head: MeanHead,
    hydraulics: WellHydraulics,
    allowance: f64,
}

impl Row {
    /// The coefficient for this fall of potential in the cell for each m3/s.
    #[allow(clippy::manual_clamp, reason = "a NaN must become the largest, and clamp keeps it")]
    fn coefficient(&self, fall_of_potential: f64, is_pumped: bool) -> f32 {
        let in_well = fall_of_potential + if is_pumped { self.hydraulics.well_loss } else { 0.0 };
        (in_well / self.allowance).min(LARGEST_COEFFICIENT).max(0.0) as f32
    }
}

impl<'a> ResponseMatrix<'a> {
    /// The matrix of at least one cell.
    pub fn new(evaluator: &'a Evaluator, cells: &[Cell]) -> Self {
        let mut matrix =
            Self { evaluator, sites: Vec::new(), columns: Vec::new(), positions: HashMap::new() };
        matrix.extend(cells);
        matrix
    }

    /// Adds the sites that are new, and keeps what was learnt of the others.
    pub fn extend(&mut self, cells: &[Cell]) {
        let known = self.sites.len();
        for &cell in cells {
            if *self.positions.entry(cell).or_insert(self.sites.len()) == self.sites.len() {
                self.sites.push(ListedSite::at(self.evaluator, cell));
            }
        }
        if self.sites.len() == known {
            return;
        }
        let added = match &self.evaluator.ensemble {
            Some(ensemble) => self.poor_tangents(ensemble.members(), known),
            None => self.tangents(&self.evaluator.nominal, known),
        };
        // Drawdown is nearly reciprocal, which saves solving the known sites again.
        let per_metre = |site: &ListedSite| {
            (site.hydraulics.saturated_thickness() / site.hydraulics.allowance()) as f32
        };
        let per_metre: Vec<f32> = self.sites.iter().map(per_metre).collect();
        for (source, column) in self.columns.iter_mut().enumerate() {
            let mirrored = (added.iter().zip(&per_metre[known..]))
                .map(|(theirs, scale)| theirs[source] / per_metre[source] * scale);
            column.reserve_exact(added.len());
            column.splice(known..known, mirrored);
        }
        self.columns.extend(added);
    }

    fn rows(&self, realisation: &Realisation) -> Vec<Row> {
        let row = |listed: &ListedSite| {
            let (cell, hydraulics) = (listed.site.cell, realisation.hydraulics(listed.site.cell));
            Row {
                cell,
                head: realisation.mean_head(cell),
                hydraulics,
                allowance: hydraulics.allowance().max(LEAST_ALLOWANCE),
            }
        };
        self.sites.iter().map(row).collect()
    }

    /// `on_sites`, followed by the rows of the field for each m3/s of `rate`.
    fn column(
        &self,
        on_sites: impl Iterator<Item = f32>,
        impact: &dyn Impact,
        rate: f64,
    ) -> Vec<f32> {
        let on_field = self.evaluator.constraints.field_utilisation(impact);
        on_sites.chain(on_field.into_iter().map(|share| (share / rate).max(0.0) as f32)).collect()
    }

    /// The columns of the sites from `first` on, from the linear response of one realisation.
    fn tangents(&self, realisation: &Realisation, first: usize) -> Vec<Vec<f32>> {
        let rows = self.rows(realisation);
        let cells: Vec<Cell> = rows[first..].iter().map(|row| row.cell).collect();
        realisation.responses(&cells, &|index, impact| {
            let on_sites = rows.iter().map(|row| {
                let fall = row.head.drawdown(impact) * row.hydraulics.saturated_thickness();
                row.coefficient(fall, row.cell == cells[index])
            });
            self.column(on_sites, impact, 1.0)
        })
    }

    /// [`Self::tangents`] as a poor member of an ensemble would have them. Energy is still paid
    /// on the mean.
    fn poor_tangents(&mut self, members: &[Realisation], first: usize) -> Vec<Vec<f32>> {
        let sample = &members[..members.len().min(SAMPLE)];
        let weight = 1.0 / sample.len() as f32;
        let mut moments = vec![Vec::new(); self.sites.len() - first];
        for member in sample {
            for (moments, column) in moments.iter_mut().zip(self.tangents(member, first)) {
                moments.resize(column.len(), Moments::default());
                moments
                    .iter_mut()
                    .zip(column)
                    .for_each(|(moments, value)| moments.add(value, weight));
            }
            member.solver().free_workspaces();
        }
        for (site, moments) in (first..).zip(&moments) {
            self.sites[site].scale_energy(f64::from(moments[site].mean / moments[site].poor()));
        }
        moments.into_iter().map(|column| column.iter().map(Moments::poor).collect()).collect()
    }

    /// A well at a site, at the typical rate or at most of what it seems able to give.
    pub fn test_well(&self, site: usize, typical_rate: f64) -> Pumping {
        let rate = typical_rate.min(SECANT_UTILISATION / self.coefficient(site, site));
        Pumping { cell: self.sites[site].site.cell, rate }
    }

    /// Replaces the tangents of some sites by secants, from a full solve of each pumping on its own.
    /// That costs far more, and pays where rivers lose contact or cells run thin.
    pub fn use_secants(&mut self, sites: &[usize], typical_rate: f64) -> Vec<SingleWellTest> {
        let rows = self.rows(&self.evaluator.nominal);
        let wells: Vec<Pumping> =
            sites.iter().map(|&site| self.test_well(site, typical_rate)).collect();
        let results = self.evaluator.test_alone(&wells, &|index, impact| {
            let Pumping { cell, rate } = wells[index];
            let on_sites = rows.iter().map(|row| {
                let fall = row.hydraulics.fall_of_potential(row.head.drawdown(impact));
                row.coefficient(fall / rate, row.cell == cell)
            });
            self.column(on_sites, impact, rate)
        });
        let mut tests = Vec::new();
        for (&site, result) in sites.iter().zip(results) {
            self.sites[site].has_secants = true;
            if let Some((test, secants)) = result {
                self.columns[site] = secants;
                tests.push(test);
            }
        }
        tests
    }
}

/// The mean and the mean square of one coefficient over an ensemble.
#[derive(Clone, Copy, Default)]
struct Moments {
    mean: f32,
    square: f32,
}

impl Moments {
    fn add(&mut self, value: f32, weight: f32) {
        self.mean += weight * value;
        self.square += weight * value * value;
    }

    fn poor(&self) -> f32 {
        self.mean + DEVIATIONS * (self.square - self.mean * self.mean).max(0.0).sqrt()
    }
}
