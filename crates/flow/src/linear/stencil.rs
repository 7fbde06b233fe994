//! A matrix in half the bytes, with an incomplete factor that changes only its diagonal.
//!
//! On a large grid the time goes into fetching entries, so they are kept in single precision. A
//! product is taken from the differences along each link, which leaves it exact for a level head
//! however weakly that is held.
//!
//! With each stack of cells numbered in a run, the factor solves the stacks exactly. Gauss-Seidel does
//! not, and then needs twenty times the iterations where thin layers are tightly joined.

use rayon::prelude::*;

use super::matrix::Matrix;

/// Blocks of so many rows are factored apart, so threads can share them and the result does not
/// depend on how many do.
const BLOCK: usize = 1 << 15;
/// Within so many rows, a sweep takes those first that need not wait for one another.
const WINDOW: usize = 1 << 12;
/// A cell in layers has so many neighbours before it, and so many after.
const LINKS: usize = 3;
/// The source of an entry that only fills a group.
const NONE: u32 = u32::MAX;

/// Some entries of a row. Positions are within the block.
#[derive(Debug, Clone, Copy)]
struct Group {
    row: u16,
    columns: [u16; LINKS],
    values: [f32; LINKS],
}

/// The entries on one side of the diagonal, in an order that a sweep can take.
#[derive(Debug, Clone)]
struct Triangle {
    groups: Vec<Group>,
    /// Where each entry stands among the values of the matrix.
    sources: Vec<[u32; LINKS]>,
}

/// An entry whose column is in another block.
#[derive(Debug, Clone, Copy)]
struct Outer {
    row: u16,
    column: u32,
    source: u32,
    value: f32,
}

#[derive(Debug, Clone)]
struct Block {
    lower: Triangle,
    upper: Triangle,
    outer: Vec<Outer>,
    row_sums: Vec<f32>,
    inverse_pivots: Vec<f32>,
    /// For each row: where its entries in this block begin, and its diagonal.
    spans: Vec<[u32; 2]>,
}

#[derive(Debug, Clone)]
pub(super) struct Stencil {
    blocks: Vec<Block>,
}

impl Stencil {
    pub fn new(matrix: &Matrix) -> Self {
        let firsts = (0..matrix.rows()).into_par_iter().step_by(BLOCK);
        let mut stencil = Self { blocks: firsts.map(|first| Block::new(matrix, first)).collect() };
        stencil.update(matrix);
        stencil
    }

    /// Takes the values of another matrix with the same pattern.
    pub fn update(&mut self, matrix: &Matrix) {
        let blocks = self.blocks.par_iter_mut().enumerate();
        blocks.for_each(|(index, block)| block.update(matrix, index * BLOCK));
    }

    pub fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        let blocks = product.par_chunks_mut(BLOCK).zip(vector.par_chunks(BLOCK)).zip(&self.blocks);
        blocks.for_each(|((product, own), block)| block.multiply(vector, own, product));
    }

    /// The correction that the incomplete factor makes of a residual.
    pub fn smooth(&self, residual: &[f64], step: &mut [f64]) {
        let blocks = step.par_chunks_mut(BLOCK).zip(residual.par_chunks(BLOCK)).zip(&self.blocks);
        blocks.for_each(|((step, residual), block)| {
            step.copy_from_slice(residual);
            block.solve(step);
        });
    }

    /// Adds to `step` the correction for what it leaves of `right`. `spare` is overwritten.
    pub fn smooth_again(&self, right: &[f64], step: &mut [f64], spare: &mut [f64]) {
        let vectors =
            spare.par_chunks_mut(BLOCK).zip(step.par_chunks(BLOCK)).zip(right.par_chunks(BLOCK));
        vectors.zip(&self.blocks).for_each(|(((left, own), right), block)| {
            block.multiply(step, own, left);
            left.iter_mut().zip(right).for_each(|(left, right)| *left = right - *left);
            block.solve(left);
        });
        step.iter_mut().zip(spare).for_each(|(step, more)| *step += *more);
    }
}

impl Block {
    fn new(matrix: &Matrix, first: usize) -> Self {
        let rows = first..matrix.rows().min(first + BLOCK);
        let edges = |row| [first, row, first + BLOCK].map(|column| matrix.entry(row, column));
        let edges: Vec<[usize; 3]> = rows.clone().map(edges).collect();
        let mut outer = Vec::new();
        for (row, &[begin, _, end]) in edges.iter().enumerate() {
            let entries = matrix.entries(first + row);
            outer.extend((entries.start..begin).chain(end..entries.end).map(|entry| Outer {
                row: row as u16,
                column: matrix.columns[entry],
                source: entry as u32,
                value: 0.0,
            }));
        }
        let numbered = edges.iter().enumerate();
        Self {
            lower: Triangle::new(matrix, numbered.clone().map(|(row, it)| (row, it[0]..it[1]))),
            upper: Triangle::new(matrix, numbered.rev().map(|(row, it)| (row, it[1] + 1..it[2]))),
            outer,
            row_sums: vec![0.0; rows.len()],
            inverse_pivots: vec![0.0; rows.len()],
            spans: edges.iter().map(|it| [it[0] as u32, it[1] as u32]).collect(),
        }
    }

    fn update(&mut self, matrix: &Matrix, first: usize) {
        let Matrix { columns, values, .. } = matrix;
        // The pattern is symmetric, so the rows meet each earlier row's later entries in order.
        let mut earlier: Vec<(u32, f64)> = Vec::with_capacity(self.spans.len());
        for (row, &[begin, diagonal]) in self.spans.iter().enumerate() {
            let mut pivot = values[diagonal as usize];
            for entry in begin as usize..diagonal as usize {
                let (transposed, inverse) = &mut earlier[columns[entry] as usize - first];
                pivot -= values[entry] * values[*transposed as usize] * *inverse;
                *transposed += 1;
            }
            let inverse = if pivot > 0.0 { pivot } else { values[diagonal as usize] }.recip();
            earlier.push((diagonal + 1, inverse));
            self.inverse_pivots[row] = inverse as f32;
            self.row_sums[row] = values[matrix.entries(first + row)].iter().sum::<f64>() as f32;
        }
        for Triangle { groups, sources } in [&mut self.lower, &mut self.upper] {
            for (group, sources) in groups.iter_mut().zip(sources) {
                group.values =
                    sources.map(|at| values.get(at as usize).map_or(0.0, |&it| it as f32));
            }
        }
        self.outer.iter_mut().for_each(|entry| entry.value = values[entry.source as usize] as f32);
    }

    /// `own` is this block's part of the `vector`.
    fn multiply(&self, vector: &[f64], own: &[f64], product: &mut [f64]) {
        for ((product, value), &sum) in product.iter_mut().zip(own).zip(&self.row_sums) {
            *product = f64::from(sum) * value;
        }
        for groups in [&self.lower.groups, &self.upper.groups] {
            for group in groups {
                let row = usize::from(group.row);
                let near = own[row];
                product[row] += group.sum(|column| own[column] - near);
            }
        }
        for &Outer { row, column, value, .. } in &self.outer {
            let row = usize::from(row);
            product[row] += f64::from(value) * (vector[column as usize] - own[row]);
        }
    }

    fn solve(&self, vector: &mut [f64]) {
        let inverses = &self.inverse_pivots[..vector.len()];
        vector.iter_mut().zip(inverses).for_each(|(value, &inverse)| *value *= f64::from(inverse));
        for groups in [&self.lower.groups, &self.upper.groups] {
            for group in groups {
                let row = usize::from(group.row);
                vector[row] -= f64::from(inverses[row]) * group.sum(|column| vector[column]);
            }
        }
    }
}

impl Group {
    #[inline(always)]
    fn sum(&self, at: impl Fn(usize) -> f64) -> f64 {
        let term = |link: usize| f64::from(self.values[link]) * at(self.columns[link].into());
        term(0) + term(1) + term(2)
    }
}

impl Triangle {
    /// Each of the `rows` has its position in the block and its entries, and needs only rows that
    /// come before it.
    fn new(
        matrix: &Matrix,
        rows: impl ExactSizeIterator<Item = (usize, std::ops::Range<usize>)>,
    ) -> Self {
        let column = |entry: usize| matrix.columns[entry] as usize % BLOCK;
        // A row's turn comes after those of the rows that it needs, and of all earlier windows.
        let (mut turns, mut all) = (vec![0_u32; rows.len()], Vec::with_capacity(rows.len()));
        for (position, (row, entries)) in rows.enumerate() {
            let first_turn = (position - position % WINDOW) as u32;
            turns[row] =
                entries.clone().map(|entry| turns[column(entry)] + 1).fold(first_turn, u32::max);
            for start in entries.clone().step_by(LINKS) {
                let sources: [u32; LINKS] = std::array::from_fn(|link| {
                    if start + link < entries.end { (start + link) as u32 } else { NONE }
                });
                let columns =
                    sources.map(|at| if at == NONE { row } else { column(at as usize) } as u16);
                all.push((Group { row: row as u16, columns, values: [0.0; LINKS] }, sources));
            }
        }
        all.sort_by_key(|(group, _)| turns[usize::from(group.row)]);
        let (groups, sources) = all.into_iter().unzip();
        Self { groups, sources }
    }
}
