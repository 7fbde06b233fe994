//! Sparse LU factorisation without pivoting.
//!
//! The flow equations are diagonally dominant by columns, so no pivoting is needed, and `L` and
//! `U` share one pattern that is worked out once. It is written here, and not taken from a
//! library, because the SIMD kernel needs the entries in its own order.

use std::sync::Arc;

use super::Matrix;

/// Where the entries are: for each node, the later nodes that its elimination touches.
#[derive(Debug)]
struct Pattern {
    starts: Vec<usize>,
    later: Vec<u32>,
}

/// `A = L U`, with ones on the diagonal of `L`.
#[derive(Debug, Clone)]
pub(crate) struct Factor {
    pattern: Arc<Pattern>,
    /// For node `j` and each later node `i`: `L[i, j]` and `U[j, i]`.
    entries: Vec<[f64; 2]>,
    inverse_pivots: Vec<f64>,
}

const NONE: u32 = u32::MAX;

impl Pattern {
    /// A column's pattern is that of the matrix, merged with those of its children in the
    /// elimination tree.
    fn of(matrix: &Matrix) -> Self {
        let nodes = matrix.rows();
        let (mut starts, mut later) = (vec![0], Vec::<u32>::new());
        let (mut first_child, mut sibling) = (vec![NONE; nodes], vec![NONE; nodes]);
        let mut seen_by = vec![NONE; nodes];
        let mut column = Vec::new();
        for (node, row) in matrix.outer_iterator().enumerate() {
            let mut merge = |others: &[u32]| {
                for &other in others.iter().filter(|&&other| other as usize > node) {
                    if std::mem::replace(&mut seen_by[other as usize], node as u32) != node as u32 {
                        column.push(other);
                    }
                }
            };
            merge(row.indices());
            let mut child = first_child[node];
            while child != NONE {
                merge(&later[starts[child as usize]..starts[child as usize + 1]]);
                child = sibling[child as usize];
            }
            column.sort_unstable();
            if let Some(&parent) = column.first() {
                sibling[node] = std::mem::replace(&mut first_child[parent as usize], node as u32);
            }
            later.append(&mut column);
            starts.push(later.len());
        }
        Self { starts, later }
    }
}

impl Factor {
    /// Works out the pattern. The values come with [`Self::update`].
    pub fn new(matrix: &Matrix) -> Self {
        let pattern = Arc::new(Pattern::of(matrix));
        Self { pattern, entries: Vec::new(), inverse_pivots: vec![0.0; matrix.rows()] }
    }

    pub fn of(matrix: &Matrix) -> Self {
        let mut factor = Self::new(matrix);
        factor.update(matrix);
        factor
    }

    pub fn nodes(&self) -> usize {
        self.inverse_pivots.len()
    }

    /// The later nodes `i` that `node` touches, each with `[L[i, node], U[node, i]]`.
    pub fn column(&self, node: usize) -> (&[u32], &[[f64; 2]]) {
        let range = self.pattern.starts[node]..self.pattern.starts[node + 1];
        (&self.pattern.later[range.clone()], &self.entries[range])
    }

    pub fn inverse_pivot(&self, node: usize) -> f64 {
        self.inverse_pivots[node]
    }

    /// Factors a matrix with the pattern given to [`Self::new`], one column at a time.
    pub fn update(&mut self, matrix: &Matrix) {
        let Pattern { starts, later } = &*self.pattern;
        let nodes = self.nodes();
        self.entries.resize(later.len(), [0.0; 2]);
        // Each finished column waits in the list of the next node that it touches.
        let (mut waiting, mut behind) = (vec![NONE; nodes], vec![NONE; nodes]);
        let mut cursor = starts.clone();
        let mut dense = vec![[0.0; 2]; nodes];
        for (node, row) in matrix.outer_iterator().enumerate() {
            for (other, &value) in row.iter().filter(|&(other, _)| other >= node) {
                dense[other] = [matrix.get(other, node).copied().unwrap_or(0.0), value];
            }
            let mut enlist = |waiting: &mut [u32], column: usize, entry: usize| {
                let next = behind[column];
                if entry < starts[column + 1] {
                    behind[column] =
                        std::mem::replace(&mut waiting[later[entry] as usize], column as u32);
                }
                next
            };
            let mut earlier = waiting[node];
            while earlier != NONE {
                let column = earlier as usize;
                let rest = cursor[column]..starts[column + 1];
                let [lower, upper] = self.entries[rest.start];
                for (&other, entry) in later[rest.clone()].iter().zip(&self.entries[rest]) {
                    let target = &mut dense[other as usize];
                    *target = [target[0] - entry[0] * upper, target[1] - entry[1] * lower];
                }
                cursor[column] += 1;
                earlier = enlist(&mut waiting, column, cursor[column]);
            }
            let inverse = 1.0 / std::mem::take(&mut dense[node])[0];
            self.inverse_pivots[node] = inverse;
            let own = starts[node]..starts[node + 1];
            for (&other, entry) in later[own.clone()].iter().zip(&mut self.entries[own]) {
                let [lower, upper] = std::mem::take(&mut dense[other as usize]);
                *entry = [lower * inverse, upper];
            }
            enlist(&mut waiting, node, starts[node]);
        }
    }

    /// Replaces `vector` by `A⁻¹ vector`.
    pub fn solve(&self, vector: &mut [f64]) {
        for node in 0..self.nodes() {
            let (later, entries) = self.column(node);
            let value = vector[node];
            for (&other, [lower, _]) in later.iter().zip(entries) {
                vector[other as usize] -= lower * value;
            }
        }
        for node in (0..self.nodes()).rev() {
            let (later, entries) = self.column(node);
            let terms = later.iter().zip(entries).rev();
            let known: f64 = terms.map(|(&other, [_, upper])| upper * vector[other as usize]).sum();
            vector[node] = (vector[node] - known) * self.inverse_pivots[node];
        }
    }
}
