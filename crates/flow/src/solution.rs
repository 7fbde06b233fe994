//! The result of a solve.

use std::collections::HashMap;
use std::ops::Range;

use crate::equations::Equations;
use crate::mesh::Numbering;
use crate::{Budget, Cell, Draw, Error, Gauge, Term, Well, Work};

/// Heads that balance every cell.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// One head a cell, NaN outside the aquifer. A cell that holds no water has the head of
    /// its bottom, or a lower one where an outflow draws on it.
    pub heads: Vec<f64>,
    /// Inflows and outflows by term.
    pub budget: Budget,
    /// The rate that each of [`Stresses::wells`](crate::Stresses::wells) delivers, followed by
    /// those of a layout.
    pub delivered: Vec<f64>,
    /// For each well of a layout, how it draws that if it is open to several cells.
    pub draws: Vec<Option<Draw>>,
    /// What the solve took.
    pub work: Work,
    /// The wet cells of a steady state that dry ones cut off from every boundary. Any level would
    /// balance them, and they keep that which they started with.
    pub trapped: Vec<Cell>,
    /// Each added unknown.
    unknowns: Vec<f64>,
    readings: HashMap<Gauge, f64>,
}

impl Solution {
    pub(crate) fn new(
        equations: Equations<'_>,
        heads: &[f64],
        wells: &[Well],
        work: Work,
    ) -> Result<Self, Error> {
        let numbering = &equations.mesh.numbering;
        let delivered = wells.iter().map(|well| {
            let withdrawal = well.withdrawal(Term::Wells, equations.mesh)?;
            Ok(equations.delivered(&withdrawal, heads[withdrawal.0]))
        });
        Ok(Self {
            heads: numbering.scatter(heads),
            budget: equations.budget(heads),
            delivered: delivered.collect::<Result<_, Error>>()?,
            draws: Vec::new(),
            work,
            trapped: Vec::new(),
            readings: equations.readings(heads),
            unknowns: numbering.node_of_unknown.iter().map(|&node| heads[node as usize]).collect(),
        })
    }

    pub(crate) fn with_trapped(self, trapped: Vec<Cell>) -> Self {
        Self { trapped, ..self }
    }

    /// What a gauge reads, or NaN if there is no such boundary.
    pub fn reading(&self, gauge: Gauge) -> f64 {
        self.readings.get(&gauge).copied().unwrap_or(f64::NAN)
    }

    /// Takes out the values of some added unknowns, as if those had never been there.
    pub(crate) fn take_unknowns(&mut self, positions: Range<usize>) -> Vec<f64> {
        self.unknowns.drain(positions).collect()
    }

    /// The heads and added unknowns by node.
    pub(crate) fn by_node(&self, numbering: &Numbering) -> Vec<f64> {
        let mut heads = numbering.gather(&self.heads);
        for (&node, &level) in numbering.node_of_unknown.iter().zip(&self.unknowns) {
            heads[node as usize] = level;
        }
        heads
    }
}
