//! Algebraic multigrid by aggregation, whose work grows in step with the number of nodes.
//!
//! Nodes are paired twice along their strongest links, after Notay, so each level has about a
//! quarter of the nodes of the one above. Plain aggregation corrects too timidly on its own; two
//! Krylov steps on each coarse level (a K-cycle) make up for that.

use rayon::prelude::*;

use super::factor::Factor;
use super::incomplete::Incomplete;
use super::krylov::{CHUNK, Stop, conjugate_gradients, subtract_product};
use super::matrix::{Matrix, chunks_of_rows};

/// A level with no more nodes than this is factored.
const COARSEST: usize = 600;
/// The aggregate of a node that its own diagonal settles, and that needs no coarse correction.
const LEFT_OUT: u32 = u32::MAX;
/// A link counts as strong from this share of a node's strongest.
const STRONG: f64 = 0.25;
/// A link must be so many times as strong to displace an earlier one. The first of two equal
/// links then wins even after rounding, which keeps aggregates square.
const CLEARLY_STRONGER: f64 = 1.05;
/// A node whose diagonal is so many times its links is left out of the coarse levels.
const DOMINANT: f64 = 5.0;
/// Coarsening has stalled when a pairing keeps more than this share of the nodes.
const STALLED: f64 = 0.9;
/// A level takes a second Krylov step if it has at most this share of the nodes above it.
/// Otherwise the work would grow faster than the nodes.
const SMALL_LEVEL: f64 = 0.4;
/// The reduction of a coarse level's residual that spares it a second step.
const COARSE_REDUCTION: f64 = 0.2;

#[derive(Debug, Clone)]
struct Level {
    /// For each node of the level above.
    aggregate_of: Vec<u32>,
    matrix: Matrix,
}

impl Level {
    /// The pattern has not changed, so each entry only has to find its place in it. A thread takes
    /// some aggregates, and passes over the rows of the others.
    fn sum_entries(&mut self, above: &Matrix) {
        let Self { aggregate_of, matrix: Matrix { starts, columns, values } } = self;
        let share = (starts.len() / rayon::current_num_threads()).max(CHUNK);
        chunks_of_rows(starts, values, share).into_par_iter().for_each(|(own, sums)| {
            sums.fill(0.0);
            let aggregates = aggregate_of.iter().map(|&aggregate| aggregate as usize).enumerate();
            for (node, row) in aggregates.filter(|(_, row)| own.contains(row)) {
                let entries = starts[row] as usize..starts[row + 1] as usize;
                let sums = &mut sums[entries.start - starts[own.start] as usize..];
                for (other, value) in above.row(node) {
                    let mut columns = columns[entries.clone()].iter();
                    if let Some(entry) = columns.position(|&column| column == aggregate_of[other]) {
                        sums[entry] += value;
                    }
                }
            }
        });
    }
}

#[derive(Debug, Clone)]
pub(super) struct Multigrid {
    levels: Vec<Level>,
    coarsest: Factor,
    /// Smooths the finest level in place of Gauss-Seidel.
    incomplete: Option<Incomplete>,
}

impl Multigrid {
    /// The `left_out` nodes get no coarse correction.
    pub fn new(matrix: &Matrix, left_out: &[usize], has_layers: bool) -> Self {
        let incomplete = has_layers.then(|| Incomplete::new(matrix));
        let mut levels: Vec<Level> = Vec::new();
        loop {
            let above = levels.last().map_or(matrix, |level| &level.matrix);
            if above.rows() <= COARSEST {
                let coarsest = Factor::of(above);
                return Self { levels, coarsest, incomplete };
            }
            let pairs = paired(above, if levels.is_empty() { left_out } else { &[] });
            let between = coarsened(above, &pairs);
            let pairs_of_pairs = paired(&between, &[]);
            let aggregate_of = pairs
                .iter()
                .map(|&pair| pairs_of_pairs.get(pair as usize).copied().unwrap_or(LEFT_OUT))
                .collect();
            let matrix = coarsened(&between, &pairs_of_pairs);
            if share(&between, above) > STALLED && share(&matrix, &between) > STALLED {
                let coarsest = Factor::of(above);
                return Self { levels, coarsest, incomplete };
            }
            levels.push(Level { aggregate_of, matrix });
        }
    }

    /// Takes the values of a matrix that is like the first, and keeps the aggregates.
    pub fn update(&mut self, matrix: &Matrix) {
        self.incomplete.iter_mut().for_each(|incomplete| incomplete.update(matrix));
        let mut above = matrix;
        for level in &mut self.levels {
            level.sum_entries(above);
            above = &level.matrix;
        }
        self.coarsest.update(above);
    }

    pub fn precondition(&self, matrix: &Matrix, residual: &[f64], step: &mut [f64]) {
        self.cycle(0, matrix, residual, step);
    }

    fn cycle(&self, depth: usize, matrix: &Matrix, right: &[f64], solution: &mut [f64]) {
        let Some(Level { aggregate_of, matrix: coarse }) = self.levels.get(depth) else {
            solution.copy_from_slice(right);
            return self.coarsest.solve(solution);
        };
        let (incomplete, mut residual) =
            (self.incomplete.as_ref().filter(|_| depth == 0), vec![0.0; right.len()]);
        if let Some(incomplete) = incomplete {
            solution.copy_from_slice(right);
            incomplete.solve(matrix, solution);
            subtract_product(right, matrix, solution, &mut residual);
        } else {
            sweep_forwards(matrix, right, solution);
            residual_after_sweep(matrix, solution, &mut residual);
        }
        let (mut coarse_right, mut correction) =
            (vec![0.0; coarse.rows()], vec![0.0; coarse.rows()]);
        for (&aggregate, residual) in aggregate_of.iter().zip(&residual) {
            if let Some(sum) = coarse_right.get_mut(aggregate as usize) {
                *sum += residual;
            }
        }
        let iterations = if share(coarse, matrix) <= SMALL_LEVEL { 2 } else { 1 };
        let stop = Stop::new(COARSE_REDUCTION, iterations);
        let mut deeper =
            |residual: &[f64], step: &mut [f64]| self.cycle(depth + 1, coarse, residual, step);
        conjugate_gradients(coarse, &coarse_right, &mut correction, &mut deeper, stop);
        let mut corrected = residual;
        let nodes = corrected.par_iter_mut().zip(&*solution).zip(aggregate_of).with_min_len(CHUNK);
        nodes.for_each(|((corrected, value), &aggregate)| {
            *corrected = value + correction.get(aggregate as usize).unwrap_or(&0.0)
        });
        let Some(incomplete) = incomplete else {
            return sweep_backwards(matrix, right, &corrected, solution);
        };
        subtract_product(right, matrix, &corrected, solution);
        incomplete.solve(matrix, solution);
        solution.iter_mut().zip(corrected).for_each(|(value, corrected)| *value += corrected);
    }
}

fn share(coarse: &Matrix, fine: &Matrix) -> f64 {
    coarse.rows() as f64 / fine.rows() as f64
}

/// Each row of a chunk: its position in the chunk, and its columns and values.
fn rows_from(
    matrix: &Matrix,
    first: usize,
    count: usize,
) -> impl DoubleEndedIterator<Item = (usize, &[u32], &[f64])> {
    let starts = &matrix.starts[first..=first + count];
    starts.windows(2).enumerate().map(|(own, ends)| {
        let entries = ends[0] as usize..ends[1] as usize;
        (own, &matrix.columns[entries.clone()], &matrix.values[entries])
    })
}

/// One Gauss-Seidel sweep from zero. Chunks of a fixed size do not see one another's new values,
/// so threads can share them and the result does not depend on how many do.
fn sweep_forwards(matrix: &Matrix, right: &[f64], solution: &mut [f64]) {
    solution.par_chunks_mut(CHUNK).enumerate().for_each(|(index, chunk)| {
        let first = index * CHUNK;
        for (own, columns, values) in rows_from(matrix, first, chunk.len()) {
            let mut sum = right[first + own];
            for (&column, value) in columns.iter().zip(values) {
                match (column as usize).checked_sub(first) {
                    Some(other) if other == own => {
                        chunk[own] = sum * value.recip();
                        break;
                    }
                    Some(other) => sum -= value * chunk[other],
                    None => {}
                }
            }
        }
    });
}

/// The residual that [`sweep_forwards`] leaves comes only from the entries that it did not use.
fn residual_after_sweep(matrix: &Matrix, solution: &[f64], residual: &mut [f64]) {
    residual.par_chunks_mut(CHUNK).enumerate().for_each(|(index, chunk)| {
        let first = index * CHUNK;
        for (own, columns, values) in rows_from(matrix, first, chunk.len()) {
            let entries = columns.iter().map(|&column| column as usize).zip(values);
            let earlier = entries.clone().take_while(|&(column, _)| column < first);
            let later = entries.rev().take_while(|&(column, _)| column > first + own);
            chunk[own] = earlier
                .chain(later)
                .fold(0.0, |sum, (column, value)| sum - value * solution[column]);
        }
    });
}

/// A sweep in the other direction, from the values `before`.
fn sweep_backwards(matrix: &Matrix, right: &[f64], before: &[f64], solution: &mut [f64]) {
    solution.par_chunks_mut(CHUNK).enumerate().for_each(|(index, chunk)| {
        let first = index * CHUNK;
        for (own, columns, values) in rows_from(matrix, first, chunk.len()).rev() {
            // The newest value comes last, so that the rest need not wait for it.
            let (mut old, mut new, mut diagonal) = (right[first + own], 0.0, 1.0);
            for (&column, value) in columns.iter().zip(values).rev() {
                match (column as usize).wrapping_sub(first) {
                    other if other == own => diagonal = *value,
                    other if other > own && other < chunk.len() => new += value * chunk[other],
                    _ => old -= value * before[column as usize],
                }
            }
            chunk[own] = (old - new) * diagonal.recip();
        }
    });
}

/// Joins each node to its strongest free neighbour. One with none joins a neighbour's pair, so
/// that every level is smaller than the last.
fn paired(matrix: &Matrix, left_out: &[usize]) -> Vec<u32> {
    const FREE: u32 = LEFT_OUT - 1;
    let (mut pair_of, mut pairs) = (vec![FREE; matrix.rows()], 0);
    left_out.iter().for_each(|&node| pair_of[node] = LEFT_OUT);
    for node in 0..matrix.rows() {
        if pair_of[node] != FREE {
            continue;
        }
        let links = || {
            matrix
                .row(node)
                .filter(|&(other, _)| other != node)
                .map(|(other, value)| (other, -value))
        };
        let stronger = |best: (usize, f64), link: (usize, f64)| {
            if link.1 > CLEARLY_STRONGER * best.1 { link } else { best }
        };
        let (nearest, strongest) = links().fold((node, 0.0), stronger);
        let (partner, strength) =
            links().filter(|&(other, _)| pair_of[other] == FREE).fold((node, 0.0), stronger);
        let diagonal = matrix.values[matrix.diagonal(node)];
        if strongest <= 0.0 || diagonal > DOMINANT * links().map(|link| link.1.abs()).sum::<f64>() {
            pair_of[node] = LEFT_OUT;
        } else if strength < STRONG * strongest && pair_of[nearest] != LEFT_OUT {
            pair_of[node] = pair_of[nearest];
        } else {
            (pair_of[node], pair_of[partner]) = (pairs, pairs);
            pairs += 1;
        }
    }
    pair_of
}

/// The sums of the entries between aggregates.
fn coarsened(matrix: &Matrix, aggregate_of: &[u32]) -> Matrix {
    let mut members: Vec<(u32, u32)> = aggregate_of
        .iter()
        .copied()
        .zip(0..)
        .filter(|&(aggregate, _)| aggregate != LEFT_OUT)
        .collect();
    members.sort_by_key(|member| member.0);
    let (mut starts, mut columns, mut values, mut row) =
        (vec![0], Vec::new(), Vec::new(), Vec::<(u32, f64)>::new());
    for aggregate in members.chunk_by(|a, b| a.0 == b.0) {
        for &(_, node) in aggregate {
            for (other, value) in matrix.row(node as usize) {
                let column = aggregate_of[other];
                match row.iter_mut().find(|entry| entry.0 == column) {
                    Some(entry) => entry.1 += value,
                    None if column != LEFT_OUT => row.push((column, value)),
                    None => {}
                }
            }
        }
        row.sort_unstable_by_key(|entry| entry.0);
        for (column, value) in row.drain(..) {
            columns.push(column);
            values.push(value);
        }
        starts.push(columns.len() as u32);
    }
    Matrix { starts, columns, values }
}
