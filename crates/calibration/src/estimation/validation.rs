//! Cross-validation: which places are held out, and which of several fits predicts them best.

use std::collections::BTreeMap;

use flow::Cell;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::normal_equations::LEAST_NOISE;
use crate::error::{Error, Requirement, require};
use crate::forward::Observation;

/// Of so many places or more, any share above zero holds out at least one.
const LEAST_PLACES: usize = 3;

/// Which of the observed places are held out of a fit, to be predicted by it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Validation {
    share: f64,
    seed: u64,
}

impl Validation {
    /// A seeded `share` of the places at a time. At least one stays in the fit.
    pub fn new(share: f64, seed: u64) -> Self {
        Self { share, seed }
    }

    /// The positions of the observations in each of at `most` so many shares, in order.
    pub(super) fn folds(
        self,
        observations: &[Observation],
        most: usize,
    ) -> Result<Vec<Vec<usize>>, Error> {
        require("the share that is held out", self.share, Requirement::Share)?;
        let mut places = by_place(observations, 0..observations.len());
        places.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(self.seed));
        let least = usize::from(self.share > 0.0 && places.len() >= LEAST_PLACES);
        let count = least.max((self.share * places.len() as f64).round() as usize);
        let fold = |places: &[Vec<usize>]| {
            let mut positions = places.concat();
            positions.sort_unstable();
            positions
        };
        Ok(match count.min(places.len().saturating_sub(1)) {
            0 => Vec::new(),
            count => places.chunks(count).take(most).map(fold).collect(),
        })
    }
}

/// Whether the observations are at too few places to choose among fits.
pub(super) fn are_too_few(observations: &[Observation]) -> bool {
    by_place(observations, 0..observations.len()).len() < LEAST_PLACES
}

fn by_place(
    observations: &[Observation],
    positions: impl Iterator<Item = usize>,
) -> Vec<Vec<usize>> {
    let mut places: BTreeMap<Cell, Vec<usize>> = BTreeMap::new();
    for position in positions {
        places.entry(observations[position].cell).or_default().push(position);
    }
    places.into_values().collect()
}

/// How far some models miss at some places. The errors are absolute, so that no outlier decides,
/// and each place counts once, since its readings are not independent.
pub(super) struct Contest {
    /// By model and place.
    errors: Vec<Vec<f64>>,
}

impl Contest {
    /// Each of the `predictions` has a head for each observation. They come simplest first.
    pub fn new(
        observations: &[Observation],
        positions: impl Iterator<Item = usize>,
        predictions: &[&[f64]],
    ) -> Self {
        let places = by_place(observations, positions);
        let errors = |heads: &&[f64]| {
            let miss = |&position: &usize| {
                let Observation { head, error, .. } = observations[position];
                (heads[position] - head).abs() / error
            };
            places.iter().map(|place| mean(place.iter().map(miss))).collect()
        };
        Self { errors: predictions.iter().map(errors).collect() }
    }

    fn error(&self, model: usize) -> f64 {
        mean(self.errors[model].iter().copied())
    }

    /// Whether a model is worse than the `other` by no more than a standard error of their
    /// difference, or than a head can be measured.
    pub fn ties(&self, model: usize, other: usize) -> bool {
        let excess = self.error(model) - self.error(other);
        let pairs = self.errors[model].iter().zip(&self.errors[other]);
        let variance = mean(pairs.map(|(own, other)| (own - other - excess).powi(2)));
        let degrees_of_freedom = self.errors[model].len().saturating_sub(1).max(1);
        excess <= (variance / degrees_of_freedom as f64).sqrt().max(LEAST_NOISE)
    }

    /// Of the models before the `baseline`, the simplest that beats it and ties with the best. If
    /// none does, the best.
    pub fn winner(&self, baseline: usize) -> usize {
        let best = (0..baseline).min_by(|&a, &b| self.error(a).total_cmp(&self.error(b)));
        let best = best.unwrap_or(0);
        let wins =
            |&model: &usize| self.error(model) < self.error(baseline) && self.ties(model, best);
        (0..baseline).find(wins).unwrap_or(best)
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len().max(1);
    values.sum::<f64>() / count as f64
}
