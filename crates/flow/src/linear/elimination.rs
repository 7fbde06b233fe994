//! Supernodal, left-looking Gaussian elimination without pivoting.
//!
//! The flow equations are diagonally dominant by columns, so no pivoting is needed. Each pivot is
//! worked out from its column's sum, as by Grassmann, Taksar and Heyman. That subtracts nothing,
//! so single precision serves even where a boundary is very far away.
//!
//! Every entry takes its updates one at a time, in the order of the columns. A lane's result is
//! therefore the same in any pattern that holds its own.

use std::ops::{Add, Mul, Range, Sub};

use super::pattern::{PANEL, Pattern, Update, by_width};
use crate::lanes::{Wide, each_lane, keep_lanes, vectorised};

/// What a factor is made of.
pub(crate) trait Entry:
    Copy + Default + Send + Sync + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// Whether it is one number, so that the rows of a column can fill the SIMD lanes.
    const IS_SCALAR: bool;

    fn reciprocal(self) -> Self;
    /// Zero in place of a value whose products would be subnormal, which processors are slow at.
    fn flushed(self) -> Self;
}

/// The square of this is still a normal number in single precision.
pub(super) const LEAST_ENTRY: f32 = 1e-18;

impl Entry for f64 {
    const IS_SCALAR: bool = true;

    #[inline(always)]
    fn reciprocal(self) -> Self {
        self.recip()
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        self
    }
}

impl Entry for Wide<f32> {
    const IS_SCALAR: bool = false;

    #[inline(always)]
    fn reciprocal(self) -> Self {
        each_lane!(|lane| self[lane].recip())
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        self.without_values_under(LEAST_ENTRY)
    }
}

/// A matrix as elimination reads it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Coefficients<T> {
    /// By [`Pattern::slot`].
    pub off_diagonal: Vec<T>,
    pub column_sums: Vec<T>,
}

impl<T: Entry> Coefficients<T> {
    /// Makes room for a pattern. What was held before stays.
    pub fn fit(&mut self, pattern: &Pattern) {
        self.off_diagonal.resize(pattern.slots(), T::default());
        self.column_sums.resize(pattern.nodes(), T::default());
    }
}

/// The elimination of some successive panels, which no earlier one touches. The slices hold just
/// their part of the factor.
pub(super) struct Elimination<'a, T> {
    pattern: &'a Pattern,
    off_diagonal: &'a [T],
    panels: Range<usize>,
    first_node: usize,
    first_entry: usize,
    lower: &'a mut [T],
    upper: &'a mut [T],
    inverse_pivots: &'a mut [T],
    /// The sum of each finished column is replaced by that over its pivot.
    sums: &'a mut [T],
}

impl<'a, T: Entry> Elimination<'a, T> {
    /// Of a whole matrix.
    pub fn new(
        pattern: &'a Pattern,
        matrix: &'a mut Coefficients<T>,
        entries: &'a mut [T],
        inverse_pivots: &'a mut [T],
    ) -> Self {
        let (lower, upper) = entries.split_at_mut(pattern.entries());
        let Coefficients { off_diagonal, column_sums: sums } = matrix;
        let (panels, first_node, first_entry) = (0..pattern.panels.len(), 0, 0);
        Self {
            pattern,
            off_diagonal,
            panels,
            first_node,
            first_entry,
            lower,
            upper,
            inverse_pivots,
            sums,
        }
    }

    /// Shares independent branches of the elimination tree among threads. The result is the same.
    pub fn run_in_parallel(&mut self) {
        if let Some(branch) = self.pattern.side_branch(self.panels.clone()) {
            let (mut before, mut beside) = self.split(branch.clone());
            rayon::join(|| before.run_in_parallel(), || beside.run_in_parallel());
            self.panels.start = branch.end;
        }
        vectorised(
            #[inline(always)]
            || self.run(),
        );
    }

    /// The panels before a branch, and those of the branch.
    fn split(&mut self, branch: Range<usize>) -> (Elimination<'_, T>, Elimination<'_, T>) {
        let Self { pattern, off_diagonal, first_node, first_entry, .. } = *self;
        let node = pattern.panels[branch.start].first as usize;
        let entry = pattern.column(node).start;
        let (lower, upper) = (
            self.lower.split_at_mut(entry - first_entry),
            self.upper.split_at_mut(entry - first_entry),
        );
        let (pivots, sums) = (
            self.inverse_pivots.split_at_mut(node - first_node),
            self.sums.split_at_mut(node - first_node),
        );
        let part = |panels,
                    [first_node, first_entry]: [usize; 2],
                    [lower, upper, inverse_pivots, sums]: [_; 4]| Elimination {
            pattern,
            off_diagonal,
            panels,
            first_node,
            first_entry,
            lower,
            upper,
            inverse_pivots,
            sums,
        };
        (
            part(
                self.panels.start..branch.start,
                [first_node, first_entry],
                [lower.0, upper.0, pivots.0, sums.0],
            ),
            part(branch, [node, entry], [lower.1, upper.1, pivots.1, sums.1]),
        )
    }

    /// A panel is written once, and takes all its updates while it is in the cache.
    #[inline(always)]
    pub fn run(&mut self) {
        let pattern = self.pattern;
        // Where each row stands in the first column of the present panel.
        let mut places = vec![0; pattern.nodes()];
        for index in self.panels.clone() {
            let columns = pattern.panels[index].columns();
            for (&row, place) in pattern.later(columns.start).iter().zip(0..) {
                places[row as usize] = place;
            }
            self.load(columns.clone(), &places);
            for update in pattern.updates(index) {
                by_width!(update.width, WIDTH => self.apply::<WIDTH>(update, columns.clone(), &places));
            }
            for node in columns.clone() {
                self.finish_column(node, columns.end);
            }
        }
    }

    /// Puts the matrix's entries in a panel, and zeros between them.
    #[inline(always)]
    fn load(&mut self, columns: Range<usize>, places: &[u32]) {
        for (own, node) in columns.enumerate() {
            let column = shifted(self.pattern.column(node), self.first_entry);
            let (lower, upper) = (&mut self.lower[column.clone()], &mut self.upper[column]);
            for (lower, upper) in lower.iter_mut().zip(&mut *upper) {
                keep_lanes();
                (*lower, *upper) = Default::default();
            }
            for (slot, row) in self.pattern.couplings(node) {
                let place = places[row] as usize - own;
                lower[place] = self.off_diagonal[slot];
                upper[place] = self.off_diagonal[slot + 1];
            }
        }
    }

    /// Updates the `columns` of a panel with an earlier panel.
    #[inline(always)]
    fn apply<const WIDTH: usize>(
        &mut self,
        update: &Update,
        columns: Range<usize>,
        places: &[u32],
    ) {
        let (pattern, source) = (self.pattern, update.first as usize);
        let rows = &pattern.later(source + WIDTH - 1)[update.passed as usize..];
        let done = pattern.column(columns.start).start;
        let (lower_done, lower) = self.lower.split_at_mut(done - self.first_entry);
        let (upper_done, upper) = self.upper.split_at_mut(done - self.first_entry);
        let adjacent = if T::IS_SCALAR { adjacent_at_the_end(rows, places) } else { 0 };
        let mut rest = rows;
        while let Some((&target, below)) = rest.split_first()
            && (target as usize) < columns.end
        {
            let target = target as usize;
            let mut sum = self.sums[target - self.first_node];
            let (mut in_lower, mut in_upper) = ([T::default(); WIDTH], [T::default(); WIDTH]);
            let (mut lower_rest, mut upper_rest) = ([&[][..]; WIDTH], [&[][..]; WIDTH]);
            for own in 0..WIDTH {
                let at = pattern.column(source + own).end - rest.len() - self.first_entry;
                (in_lower[own], in_upper[own]) = (lower_done[at], upper_done[at]);
                lower_rest[own] = &lower_done[at + 1..][..below.len()];
                upper_rest[own] = &upper_done[at + 1..][..below.len()];
                sum = sum - self.sums[source + own - self.first_node] * in_upper[own];
            }
            self.sums[target - self.first_node] = sum;
            // Each later column of a panel lacks one more row of the first.
            let origin = pattern.column(target).start - done - (target - columns.start);
            let scattered = below.len() - adjacent.min(below.len());
            for (index, &row) in below[..scattered].iter().enumerate() {
                let place = origin + places[row as usize] as usize;
                lower[place] = updated(lower[place], &lower_rest, index, &in_upper);
                upper[place] = updated(upper[place], &upper_rest, index, &in_lower);
            }
            if let Some(&row) = below.get(scattered) {
                let place = origin + places[row as usize] as usize;
                for (values, sources, factors) in
                    [(&mut *lower, lower_rest, in_upper), (&mut *upper, upper_rest, in_lower)]
                {
                    let values = &mut values[place..][..below.len() - scattered];
                    let sources = sources.map(|source| &source[scattered..][..values.len()]);
                    for (index, value) in values.iter_mut().enumerate() {
                        *value = updated(*value, &sources, index, &factors);
                    }
                }
            }
            rest = below;
        }
    }

    /// Finds a column's pivot, and updates the rest of its panel, which ends before `end`.
    #[inline(always)]
    fn finish_column(&mut self, node: usize, end: usize) {
        let (own, sums) = (self.pattern.column(node), &mut self.sums[node - self.first_node..]);
        let start = own.start - self.first_entry;
        let (lower, later_lower) = self.lower[start..].split_at_mut(own.len());
        let (upper, later_upper) = self.upper[start..].split_at_mut(own.len());
        let mut pivot = sums[0];
        for &entry in &*lower {
            keep_lanes();
            pivot = pivot - entry;
        }
        let inverse = pivot.reciprocal();
        self.inverse_pivots[node - self.first_node] = inverse;
        sums[0] = (sums[0] * inverse).flushed();
        for (lower, upper) in lower.iter_mut().zip(&mut *upper) {
            keep_lanes();
            (*lower, *upper) = ((*lower * inverse).flushed(), upper.flushed());
        }
        for (index, target) in (node + 1..end).enumerate() {
            let (in_lower, in_upper) = (lower[index], upper[index]);
            sums[index + 1] = sums[index + 1] - sums[0] * in_upper;
            let start = self.pattern.column(target).start - own.end;
            let targets = later_lower[start..].iter_mut().zip(&mut later_upper[start..]);
            let sources = lower[index + 1..].iter().zip(&upper[index + 1..]);
            for ((below, beyond), (&lower, &upper)) in targets.zip(sources) {
                keep_lanes();
                (*below, *beyond) = (*below - lower * in_upper, *beyond - upper * in_lower);
            }
        }
    }
}

/// One entry, less what each column of an earlier panel takes from it.
#[inline(always)]
fn updated<T: Entry, const WIDTH: usize>(
    mut value: T,
    sources: &[&[T]; WIDTH],
    row: usize,
    factors: &[T; WIDTH],
) -> T {
    for own in 0..WIDTH {
        value = value - sources[own][row] * factors[own];
    }
    value
}

/// How many of the last `rows` have successive places, if that is enough for the SIMD lanes.
#[inline(always)]
fn adjacent_at_the_end(rows: &[u32], places: &[u32]) -> usize {
    const FEWEST: usize = 16;
    let place = |from_end: usize| places[rows[rows.len() - 1 - from_end] as usize] as usize;
    // The first rows may lie within the panel, where they have no place.
    let (mut low, mut high) = (FEWEST, rows.len().saturating_sub(PANEL));
    let is_run = |count: usize| place(0) - place(count - 1) == count - 1;
    if high < low || !is_run(low) {
        return 0;
    }
    while low < high {
        let middle = (low + high).div_ceil(2);
        (low, high) = if is_run(middle) { (middle, high) } else { (low, middle - 1) };
    }
    low
}

#[inline(always)]
fn shifted(range: Range<usize>, origin: usize) -> Range<usize> {
    range.start - origin..range.end - origin
}
