//! Values for sixteen layouts side by side, and the triangular solves on them.
//!
//! Everything here is a plain loop over the lanes. Inlined into [`pulp::Arch::dispatch`], the
//! compiler turns it into the widest instructions that the processor has. No multiply-add is
//! fused, so every processor gives the same bits.

use crate::linear::Factor;

pub(crate) const LANES: usize = 16;

/// Runs `pass` compiled for the best instruction set that this processor has. The pass and all
/// that it calls must be `#[inline(always)]`, or they are compiled for the oldest.
pub(crate) fn vectorised<T>(pass: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(pass)
}

/// One value for each lane, on a cache line's boundary.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Wide<T>(pub [T; LANES]);

impl<T: Copy> Wide<T> {
    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self([value; LANES])
    }

    /// Sets each lane from its number and its present value.
    #[inline(always)]
    pub fn update(&mut self, mut value: impl FnMut(usize, T) -> T) {
        for lane in 0..LANES {
            self.0[lane] = value(lane, self.0[lane]);
        }
    }
}

impl Wide<f64> {
    #[inline(always)]
    pub fn vectors<S: pulp::Simd>(&self) -> &[S::f64s] {
        S::as_simd_f64s(&self.0).0
    }

    #[inline(always)]
    pub fn vectors_mut<S: pulp::Simd>(&mut self) -> &mut [S::f64s] {
        S::as_mut_simd_f64s(&mut self.0).0
    }
}

/// Rows are padded to whole groups, which makes fewer and better predicted branches.
const GROUP: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
struct Group {
    nodes: [u32; GROUP],
    values: [f32; GROUP],
}

/// The rows of a triangular matrix, in the order in which they are used.
#[derive(Debug, Default)]
struct Triangle {
    group_counts: Vec<u32>,
    groups: Vec<Group>,
}

impl Triangle {
    /// Leaves room for rows of these lengths, and gives the first slot of each.
    fn with_rows(lengths: impl Iterator<Item = usize>) -> (Self, Vec<usize>) {
        let group_counts: Vec<u32> = lengths.map(|length| length.div_ceil(GROUP) as u32).collect();
        let mut slots = 0;
        let first_slots = group_counts.iter().map(|&count| {
            slots += count as usize * GROUP;
            slots - count as usize * GROUP
        });
        let first_slots = first_slots.collect();
        (Self { group_counts, groups: vec![Group::default(); slots / GROUP] }, first_slots)
    }

    fn push(&mut self, slot: &mut usize, node: u32, value: f64) {
        let group = &mut self.groups[*slot / GROUP];
        // The padding repeats the last node, whose line is in the cache, with a weight of zero.
        group.nodes[*slot % GROUP..].fill(node);
        // Products with smaller entries would be subnormal, which some processors are slow at.
        group.values[*slot % GROUP] = if value.abs() < 1e-15 { 0.0 } else { value as f32 };
        *slot += 1;
    }
}

/// A [`Factor`] in single precision. It only proposes steps, so it may be rough.
#[derive(Debug)]
pub(crate) struct WideFactor {
    lower: Triangle,
    upper: Triangle,
    inverse_pivots: Vec<f32>,
}

impl WideFactor {
    pub fn new(factor: &Factor) -> Self {
        let nodes = factor.nodes();
        let mut lower_lengths = vec![0; nodes];
        for &later in (0..nodes).flat_map(|node| factor.column(node).0) {
            lower_lengths[later as usize] += 1;
        }
        let (mut lower, mut lower_slots) = Triangle::with_rows(lower_lengths.into_iter());
        let (mut upper, mut upper_slots) =
            Triangle::with_rows((0..nodes).rev().map(|node| factor.column(node).0.len()));
        for node in 0..nodes {
            let (later, entries) = factor.column(node);
            // Backwards, so that a row comes last to the value that was computed last.
            for (&other, entry) in later.iter().zip(entries).rev() {
                lower.push(&mut lower_slots[other as usize], node as u32, entry[0]);
                upper.push(
                    &mut upper_slots[nodes - 1 - node],
                    other,
                    entry[1] * factor.inverse_pivot(node),
                );
            }
        }
        let inverse_pivots = (0..nodes).map(|node| factor.inverse_pivot(node) as f32).collect();
        Self { lower, upper, inverse_pivots }
    }

    /// Replaces each lane of `vector` by `A⁻¹` times that lane.
    pub fn solve_vectorised(&self, vector: &mut [Wide<f32>]) {
        vectorised(
            #[inline(always)]
            || self.solve(vector),
        );
    }

    #[inline(always)]
    fn solve(&self, vector: &mut [Wide<f32>]) {
        let mut groups = &self.lower.groups[..];
        for (node, &count) in self.lower.group_counts.iter().enumerate() {
            let row;
            (row, groups) = groups.split_at(count as usize);
            vector[node] = subtract_row(vector[node], row, vector);
        }
        let mut groups = &self.upper.groups[..];
        for (node, &count) in (0..vector.len()).rev().zip(&self.upper.group_counts) {
            let row;
            (row, groups) = groups.split_at(count as usize);
            let (mut scaled, inverse_pivot) = (vector[node], self.inverse_pivots[node]);
            scaled.update(|_, value| value * inverse_pivot);
            vector[node] = subtract_row(scaled, row, vector);
        }
    }
}

#[inline(always)]
fn subtract_row(mut sum: Wide<f32>, row: &[Group], vector: &[Wide<f32>]) -> Wide<f32> {
    for Group { nodes, values } in row {
        let (a, b) = (&vector[nodes[0] as usize].0, &vector[nodes[1] as usize].0);
        let (c, d) = (&vector[nodes[2] as usize].0, &vector[nodes[3] as usize].0);
        sum.update(|lane, sum| {
            sum - ((values[0] * a[lane] + values[1] * b[lane])
                + (values[2] * c[lane] + values[3] * d[lane]))
        });
    }
    sum
}
