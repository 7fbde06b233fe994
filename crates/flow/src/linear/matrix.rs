//! A square matrix in compressed rows.

use std::ops::Range;

use rayon::prelude::*;

use super::krylov::CHUNK;

/// The pattern is symmetric, and each row's columns ascend. The values need not be symmetric.
#[derive(Debug, Clone)]
pub(crate) struct Matrix {
    pub starts: Vec<u32>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
}

impl Matrix {
    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn entries(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    /// The columns and values of a row.
    #[inline(always)]
    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, f64)> + Clone {
        let entries = self.entries(row);
        let columns = self.columns[entries.clone()].iter().map(|&column| column as usize);
        columns.zip(self.values[entries].iter().copied())
    }

    pub fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        let Self { starts, columns, values } = self;
        product.par_chunks_mut(CHUNK).enumerate().for_each(|(index, product)| {
            for (ends, sum) in starts[index * CHUNK..].windows(2).zip(product) {
                let row = ends[0] as usize..ends[1] as usize;
                let terms = columns[row.clone()].iter().zip(&values[row]);
                *sum = terms.map(|(&column, value)| value * vector[column as usize]).sum();
            }
        });
    }

    /// Where a row's diagonal stands among the values.
    pub fn diagonal(&self, row: usize) -> usize {
        self.entry(row, row)
    }

    /// Where an entry of the pattern stands among the values.
    pub fn entry(&self, row: usize, column: usize) -> usize {
        let entries = self.entries(row);
        entries.start + self.columns[entries].partition_point(|&at| (at as usize) < column)
    }
}

/// Splits the values of compressed rows into chunks of so many rows, for threads to fill.
pub(crate) fn chunks_of_rows<'a, T>(
    starts: &[u32],
    mut values: &'a mut [T],
    size: usize,
) -> Vec<(Range<usize>, &'a mut [T])> {
    let rows = starts.len() - 1;
    let chunk = |first: usize| {
        let end = rows.min(first + size);
        let own = values.split_off_mut(..(starts[end] - starts[first]) as usize);
        (first..end, own.expect("the rows fill the values"))
    };
    (0..rows).step_by(size).map(chunk).collect()
}
