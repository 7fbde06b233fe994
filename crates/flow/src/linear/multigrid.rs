//! Algebraic multigrid by aggregation, whose work grows in step with the number of nodes.
//!
//! Nodes are paired twice along their strongest links, after Notay, so each level has about a
//! quarter of the nodes of the one above. Plain aggregation corrects too timidly on its own; two
//! Krylov steps on each coarse level (a K-cycle) make up for that.

use super::factor::Factor;
use super::krylov::{Stop, conjugate_gradients};
use super::matrix::Matrix;
use super::stencil::Stencil;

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
/// Coarsening has stalled when a level keeps more than this share of the nodes.
const STALLED: f64 = 0.8;
/// A level takes a second Krylov step if it has at most this share of the nodes above it.
/// Otherwise the work would grow faster than the nodes.
const SMALL_LEVEL: f64 = 0.4;
/// The reduction of a coarse level's residual that spares it a second step.
const COARSE_REDUCTION: f64 = 0.2;

#[derive(Debug, Clone)]
struct Level {
    /// For each node of the level above.
    aggregate_of: Vec<u32>,
    /// For each entry of the matrix above, that of this matrix which it adds to, or [`LEFT_OUT`].
    entry_of: Vec<u32>,
    matrix: Matrix,
    stencil: Stencil,
}

impl Level {
    /// `None` if coarsening has stalled.
    fn under(above: &Matrix, left_out: &[usize]) -> Option<Self> {
        let pairs = paired(above, left_out);
        let between = coarsened(above, &pairs);
        let pairs_of_pairs = paired(&between, &[]);
        let matrix = coarsened(&between, &pairs_of_pairs);
        if matrix.rows() as f64 > STALLED * above.rows() as f64 {
            return None;
        }
        let aggregate =
            |&pair: &u32| pairs_of_pairs.get(pair as usize).copied().unwrap_or(LEFT_OUT);
        let aggregate_of: Vec<u32> = pairs.iter().map(aggregate).collect();
        let mut entry_of = Vec::with_capacity(above.values.len());
        for (node, &row) in aggregate_of.iter().enumerate() {
            entry_of.extend(above.row(node).map(|(other, _)| match [row, aggregate_of[other]] {
                [LEFT_OUT, _] | [_, LEFT_OUT] => LEFT_OUT,
                [row, column] => matrix.entry(row as usize, column as usize) as u32,
            }));
        }
        Some(Self { aggregate_of, entry_of, stencil: Stencil::new(&matrix), matrix })
    }

    fn update(&mut self, above: &Matrix) {
        self.matrix.values.fill(0.0);
        add_up(&above.values, &self.entry_of, &mut self.matrix.values);
        self.stencil.update(&self.matrix);
    }
}

/// Adds each value to the sum at its place, unless it is left out.
fn add_up(values: &[f64], places: &[u32], sums: &mut [f64]) {
    for (value, &place) in values.iter().zip(places) {
        if let Some(sum) = sums.get_mut(place as usize) {
            *sum += value;
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Multigrid {
    /// The matrix itself.
    pub finest: Stencil,
    levels: Vec<Level>,
    coarsest: Factor,
}

impl Multigrid {
    /// The `left_out` nodes get no coarse correction.
    pub fn new(matrix: &Matrix, left_out: &[usize]) -> Self {
        let mut levels: Vec<Level> = Vec::new();
        loop {
            let above = levels.last().map_or(matrix, |level| &level.matrix);
            let left_out = if levels.is_empty() { left_out } else { &[] };
            match (above.rows() > COARSEST).then(|| Level::under(above, left_out)).flatten() {
                Some(level) => levels.push(level),
                None => {
                    return Self {
                        finest: Stencil::new(matrix),
                        coarsest: Factor::of(above),
                        levels,
                    };
                }
            }
        }
    }

    /// Takes the values of a matrix that is like the first, and keeps the aggregates.
    pub fn update(&mut self, matrix: &Matrix) {
        self.finest.update(matrix);
        let mut above = matrix;
        for level in &mut self.levels {
            level.update(above);
            above = &level.matrix;
        }
        self.coarsest.update(above);
    }

    pub fn precondition(&self, residual: &[f64], step: &mut [f64]) {
        self.cycle(0, &self.finest, residual, step);
    }

    fn cycle(&self, depth: usize, stencil: &Stencil, right: &[f64], solution: &mut [f64]) {
        let Some(Level { aggregate_of, matrix, stencil: coarse, .. }) = self.levels.get(depth)
        else {
            solution.copy_from_slice(right);
            return self.coarsest.solve(solution);
        };
        let mut residual = vec![0.0; right.len()];
        let [mut coarse_right, mut correction] = [(); 2].map(|()| vec![0.0; matrix.rows()]);
        stencil.smooth(right, solution);
        stencil.multiply(solution, &mut residual);
        residual.iter_mut().zip(right).for_each(|(left, right)| *left = right - *left);
        add_up(&residual, aggregate_of, &mut coarse_right);

        let is_small = matrix.rows() as f64 <= SMALL_LEVEL * right.len() as f64;
        let stop = Stop::new(
            COARSE_REDUCTION,
            if is_small && depth + 1 < self.levels.len() { 2 } else { 1 },
        );
        let multiply = |vector: &[f64], product: &mut [f64]| coarse.multiply(vector, product);
        let mut deeper =
            |residual: &[f64], step: &mut [f64]| self.cycle(depth + 1, coarse, residual, step);
        conjugate_gradients(&multiply, &coarse_right, &mut correction, &mut deeper, stop);

        for (value, &aggregate) in solution.iter_mut().zip(aggregate_of) {
            *value += correction.get(aggregate as usize).unwrap_or(&0.0);
        }
        stencil.smooth_again(right, solution, &mut residual);
    }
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
