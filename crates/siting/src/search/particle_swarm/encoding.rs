//! Layouts as points of the unit cube.
//!
//! A point has one coordinate for the number of wells, and three for each well: south, east and
//! its share of the range of rates. A fourth chooses its screen, if there is a choice. Decoding moves
//! each well to the nearest site that is free, and shifts the rates to add up to the demand, so that
//! most rules hold by construction.

use std::collections::{BTreeMap, VecDeque};
use std::ops::RangeInclusive;

use flow::{Cell, Grid};

use crate::evaluation::Evaluator;
use crate::geometry::{Point, squared_distance};
use crate::problem::{Pumping, Site};
use crate::search::projection::share_out;

/// The largest share of a side of the box that is decoded, which keeps a place off its far edge.
const INSIDE: f64 = 1.0 - 1e-9;
const NO_SITE: u32 = u32::MAX;

pub(super) struct Encoding<'a> {
    evaluator: &'a Evaluator,
    sites: Vec<Site>,
    counts: RangeInclusive<usize>,
    bounds: Bounds,
    /// For each screen, and each place within the bounds, the position of the site that is fewest steps away.
    nearest: BTreeMap<usize, Vec<u32>>,
    /// The coordinates of one well.
    stride: usize,
}

/// The box around some cells.
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    fn around(grid: &Grid, cells: &[Cell]) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for &cell in cells {
            let (centre, size): (Point, [f64; 2]) = (grid.centre(cell), grid.size(cell).into());
            low = [0, 1].map(|axis| low[axis].min(centre[axis] - 0.5 * size[axis]));
            high = [0, 1].map(|axis| high[axis].max(centre[axis] + 0.5 * size[axis]));
        }
        Self { low, high }
    }

    fn contains(&self, place: Point) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&place[axis]))
    }

    fn place(&self, shares: [f64; 2]) -> Point {
        [0, 1].map(|axis| {
            self.low[axis] + shares[axis].min(INSIDE) * (self.high[axis] - self.low[axis])
        })
    }

    fn shares(&self, place: Point) -> [f64; 2] {
        [0, 1].map(|axis| {
            ((place[axis] - self.low[axis]) / (self.high[axis] - self.low[axis])).clamp(0.0, 1.0)
        })
    }
}

impl<'a> Encoding<'a> {
    /// There must be at least one of `cells`.
    pub fn new(evaluator: &'a Evaluator, cells: &[Cell], counts: RangeInclusive<usize>) -> Self {
        let grid = &evaluator.problem.aquifer.grid;
        let bounds = Bounds::around(grid, cells);
        // A breadth-first search from all the sites at once. Openings with one screen are numbered as the
        // cells of one layer are.
        let mut nearest = BTreeMap::new();
        for (&cell, position) in cells.iter().zip(0..) {
            let places = nearest
                .entry(grid.layer(cell))
                .or_insert_with(|| vec![NO_SITE; grid.cells_in_layer()]);
            places[grid.in_plan(cell)] = position;
        }
        for (&screen, nearest) in &mut nearest {
            let own = cells.iter().filter(|&&cell| grid.layer(cell) == screen);
            let mut front: VecDeque<Cell> = own.map(|&cell| grid.in_plan(cell)).collect();
            while let Some(place) = front.pop_front() {
                for next in grid.neighbours(place) {
                    if nearest[next] == NO_SITE && bounds.contains(grid.centre(next)) {
                        nearest[next] = nearest[place];
                        front.push_back(next);
                    }
                }
            }
        }
        let sites = cells.iter().map(|&cell| evaluator.problem.site(cell)).collect();
        let stride = if nearest.len() > 1 { 4 } else { 3 };
        Self { evaluator, sites, counts, bounds, nearest, stride }
    }

    pub fn dimensions(&self) -> usize {
        1 + self.stride * self.counts.end()
    }

    fn choices_of_count(&self) -> usize {
        self.counts.end() + 1 - self.counts.start()
    }

    pub fn decode(&self, position: &[f64]) -> Vec<Pumping> {
        let problem = &self.evaluator.problem;
        let count = self.counts.start()
            + (position[0].min(INSIDE) * self.choices_of_count() as f64) as usize;
        let [lowest, highest] = problem.rate_limits();
        let (mut wells, mut rates) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for well in position[1..].chunks(self.stride).take(count) {
            let (place, screen) = (self.bounds.place([well[1], well[0]]), well.get(3).copied());
            wells.push(self.free_site_near(place, screen.unwrap_or_default(), &wells));
            rates.push(lowest + well[2] * (highest - lowest));
        }
        share_out(&mut rates, [lowest, highest], problem.demand);
        wells.into_iter().zip(rates).map(|(site, rate)| Pumping { cell: site.cell, rate }).collect()
    }

    /// Where no site is free, the well stays where it conflicts.
    fn free_site_near(&self, place: Point, screen: f64, taken: &[Site]) -> Site {
        let spacing = self.evaluator.constraints.spacing();
        let is_free = |site: &Site| !taken.iter().any(|other| spacing.conflict(site, other));
        let cell = self.evaluator.problem.aquifer.grid.locate(place);
        let nearest =
            self.nearest.values().nth((screen.min(INSIDE) * self.nearest.len() as f64) as usize);
        // The box may hold places that are off the grid, or on a part of it with no site.
        let wanted =
            (cell.zip(nearest).and_then(|(cell, nearest)| self.sites.get(nearest[cell] as usize)))
                .or_else(|| self.nearest_site(place, &|_| true))
                .unwrap_or(&self.sites[0]);
        if is_free(wanted) {
            *wanted
        } else {
            *self.nearest_site(wanted.place, &is_free).unwrap_or(wanted)
        }
    }

    fn nearest_site(&self, place: Point, is_allowed: &dyn Fn(&Site) -> bool) -> Option<&Site> {
        let (mut least, mut nearest) = (f64::INFINITY, None);
        for site in &self.sites {
            let away = squared_distance(site.place, place);
            if away < least && is_allowed(site) {
                (least, nearest) = (away, Some(site));
            }
        }
        nearest
    }

    /// The point of a layout, unless it has too few wells or too many.
    pub fn encode(&self, layout: &[Pumping]) -> Option<Vec<f64>> {
        let problem = &self.evaluator.problem;
        let extra =
            self.counts.contains(&layout.len()).then(|| layout.len() - self.counts.start())?;
        let [lowest, highest] = problem.rate_limits();
        let mut position = vec![(extra as f64 + 0.5) / self.choices_of_count() as f64];
        for well in layout.iter().cycle().take(*self.counts.end()) {
            let [east, south] = self.bounds.shares(problem.site(well.cell).place);
            let share = (well.rate - lowest) / (highest - lowest).max(f64::MIN_POSITIVE);
            let earlier = self.nearest.range(..problem.aquifer.grid.layer(well.cell)).count();
            let screen = (earlier as f64 + 0.5) / self.nearest.len() as f64;
            position.extend(&[south, east, share.clamp(0.0, 1.0), screen.min(1.0)][..self.stride]);
        }
        Some(position)
    }
}
