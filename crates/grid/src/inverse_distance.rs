//! Inverse distance weighting from all samples, in time nearly linear in samples and places.
//!
//! The places are halved into ever smaller boxes. The weight of a sample that is far from a box is
//! smooth in it, so the far samples are summed only at the box's Chebyshev nodes, and those sums
//! are interpolated to its halves, and at last to its places. Near samples are summed directly.
//! This is a cluster-particle treecode.

use std::array::from_fn;
use std::f64::consts::PI;

use rayon::prelude::*;

use crate::Point;

/// Nodes along each side of a box. The error falls fourfold with each.
const ORDER: usize = 12;
/// Up to so many pairs of a sample and a place, or so many samples, the direct sum is as quick.
const MOST_DIRECT_PAIRS: usize = 10_000_000;
const FEW_SAMPLES: usize = 64;
/// A box with no more places than this gains nothing by being halved.
const FEW_PLACES: usize = 2 * ORDER * ORDER;
/// Above this power, weights that are not relative to the nearest sample could overflow.
const HIGHEST_POWER: f64 = 16.0;
/// Keeps the weight of a sample at a place's very position finite.
const LEAST_SQUARED_DISTANCE: f64 = 1e-18;

/// A place and its value.
pub type Sample = (Point, f64);

/// The mean of the `samples` at each of the `places`, with weights of distance to the `-power`.
///
/// Small problems are summed directly. Large ones agree with that to 1e-7 of the range of the
/// values. Neither depends on the number of threads.
pub fn inverse_distance(samples: &[Sample], power: f64, places: &[Point]) -> Vec<f64> {
    let is_small = samples.len() <= FEW_SAMPLES
        || samples.len().saturating_mul(places.len()) <= MOST_DIRECT_PAIRS;
    if is_small || power > HIGHEST_POWER {
        places.par_iter().map(|&place| directly(samples, power, place)).collect()
    } else {
        by_tree(samples, power, places).0
    }
}

fn squared_distance(from: Point, to: Point) -> f64 {
    ((from[0] - to[0]).powi(2) + (from[1] - to[1]).powi(2)).max(LEAST_SQUARED_DISTANCE)
}

fn directly(samples: &[Sample], power: f64, place: Point) -> f64 {
    let squares = samples.iter().map(|sample| squared_distance(sample.0, place));
    if power == 2.0 {
        return weighted_mean(samples, squares.map(f64::recip));
    }
    // Relative to the nearest sample, so that a high power cannot underflow every weight.
    let nearest = squares.clone().fold(f64::INFINITY, f64::min);
    weighted_mean(samples, squares.map(|square| (nearest / square).powf(0.5 * power)))
}

fn weighted_mean(samples: &[Sample], weights: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for (weight, (_, value)) in weights.zip(samples) {
        sum += weight * value;
        total += weight;
    }
    sum / total
}

/// The means, and how many weights were worked out for them.
fn by_tree(samples: &[Sample], power: f64, places: &[Point]) -> (Vec<f64>, usize) {
    let mut means = vec![0.0; places.len()];
    let mut targets: Vec<Target<'_>> = places.iter().copied().zip(&mut means).collect();
    let weights = descend(&mut targets, samples, None, power);
    (means, weights)
}

/// A place, and where its mean goes.
type Target<'a> = (Point, &'a mut f64);

/// Gives the `targets` their means, from the `samples` and the sums that the `parent` box holds.
fn descend(
    targets: &mut [Target<'_>],
    samples: &[Sample],
    parent: Option<&FarField>,
    power: f64,
) -> usize {
    let mut field = FarField::around(targets, parent);
    // A higher power is less smooth, and must be farther off for the same error.
    let reach = 2.0 * field.half[0].max(field.half[1]) * (0.5 * power).max(1.0);
    let (near, far): (Vec<Sample>, Vec<Sample>) =
        samples.iter().partition(|sample| field.squared_distance_to(sample.0) <= reach * reach);
    field.sums.add(&far, power);
    let weights = far.len() * ORDER * ORDER;

    let axis = usize::from(field.half[1] > field.half[0]);
    let is_leaf = targets.len() <= FEW_PLACES || near.len() <= FEW_SAMPLES;
    if is_leaf {
        targets.par_chunks_mut(FEW_PLACES).for_each(|targets| {
            let mut sums = Sums::at(targets.iter().map(|target| target.0), Some(&field));
            sums.add(&near, power);
            for (index, (_, mean)) in targets.iter_mut().enumerate() {
                **mean = sums.values[index] / sums.weights[index];
            }
        });
        return weights + near.len() * targets.len();
    }
    let middle = targets.len() / 2;
    targets.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (low, high) = targets.split_at_mut(middle);
    let (first, second) = rayon::join(
        || descend(low, &near, Some(&field), power),
        || descend(high, &near, Some(&field), power),
    );
    weights + first + second
}

/// Sums of weights and of weighted values at some points, laid out so that they vectorise.
#[derive(Default)]
struct Sums {
    xs: Vec<f64>,
    ys: Vec<f64>,
    weights: Vec<f64>,
    values: Vec<f64>,
}

impl Sums {
    /// Starts from what `field` holds.
    fn at(points: impl Iterator<Item = Point>, field: Option<&FarField>) -> Self {
        let mut sums = Self::default();
        for point in points {
            let [weight, value] = field.map_or([0.0; 2], |field| field.at(point));
            sums.xs.push(point[0]);
            sums.ys.push(point[1]);
            sums.weights.push(weight);
            sums.values.push(value);
        }
        sums
    }

    fn add(&mut self, samples: &[Sample], power: f64) {
        if power == 2.0 {
            self.add_by(samples, f64::recip);
        } else {
            self.add_by(samples, |square| square.powf(-0.5 * power));
        }
    }

    fn add_by(&mut self, samples: &[Sample], weigh: impl Fn(f64) -> f64) {
        for &(place, value) in samples {
            let sums = self.weights.iter_mut().zip(&mut self.values);
            for ((&x, &y), (weights, values)) in self.xs.iter().zip(&self.ys).zip(sums) {
                let weight = weigh(squared_distance(place, [x, y]));
                *weights += weight;
                *values += weight * value;
            }
        }
    }
}

/// The sums over the samples that are far from a box, at its nodes, row by row.
struct FarField {
    centre: Point,
    half: [f64; 2],
    /// Chebyshev's nodes from -1 to 1, each with its weight in the barycentric formula.
    nodes: [(f64, f64); ORDER],
    sums: Sums,
}

impl FarField {
    fn around(targets: &[Target<'_>], parent: Option<&Self>) -> Self {
        let [across, down] = [0, 1].map(|axis| {
            let positions = targets.iter().map(|target| target.0[axis]);
            positions.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], at| {
                [low.min(at), high.max(at)]
            })
        });
        let centre = [across, down].map(|[low, high]| 0.5 * (low + high));
        let half = [across, down].map(|[low, high]| 0.5 * (high - low));
        let nodes = parent.map_or_else(|| from_fn(chebyshev_node), |parent| parent.nodes);
        let points = nodes.iter().flat_map(|&(y, _)| {
            nodes.map(|(x, _)| [centre[0] + x * half[0], centre[1] + y * half[1]])
        });
        Self { centre, half, nodes, sums: Sums::at(points, parent) }
    }

    fn squared_distance_to(&self, point: Point) -> f64 {
        let gap =
            |axis: usize| ((point[axis] - self.centre[axis]).abs() - self.half[axis]).max(0.0);
        gap(0).powi(2) + gap(1).powi(2)
    }

    /// The sum of weights and that of weighted values, at a point in the box.
    fn at(&self, point: Point) -> [f64; 2] {
        let [across, down] = [0, 1].map(|axis| self.lagrange_basis(point, axis));
        [&self.sums.weights, &self.sums.values].map(|sums| {
            let mut columns = [0.0; ORDER];
            for (row, share) in sums.as_chunks::<ORDER>().0.iter().zip(down) {
                columns = from_fn(|column| columns[column] + share * row[column]);
            }
            columns.iter().zip(across).map(|(sum, share)| sum * share).sum()
        })
    }

    fn lagrange_basis(&self, point: Point, axis: usize) -> [f64; ORDER] {
        // A box around one row of places has no height.
        let at = (point[axis] - self.centre[axis]) / self.half[axis].max(f64::MIN_POSITIVE);
        let at = at.clamp(-1.0, 1.0);
        if self.nodes.iter().any(|node| node.0 == at) {
            return self.nodes.map(|node| f64::from(node.0 == at));
        }
        let terms = self.nodes.map(|(node, weight)| weight / (at - node));
        let scale = terms.iter().sum::<f64>().recip();
        terms.map(|term| term * scale)
    }
}

fn chebyshev_node(index: usize) -> (f64, f64) {
    let (sin, cos) = (PI * (index as f64 + 0.5) / ORDER as f64).sin_cos();
    (cos, if index.is_multiple_of(2) { sin } else { -sin })
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Cells of 50 m in UTM, and samples from 100 to 101: scattered, clustered and on centres.
    fn problem(columns: usize, rows: usize, count: usize) -> (Vec<Sample>, Vec<Point>) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(count as u64);
        let at = |across: f64, down: f64| [5e5 + 50.0 * across, 4e6 + 50.0 * down];
        let sample = |index: usize| {
            let [across, down] = [columns, rows].map(|side| random.random::<f64>() * side as f64);
            let place = match index % 8 {
                0 => at(across.floor(), down.floor()),
                1 => at(0.02 * across, 0.02 * down),
                2 => at(3.0 * across, -down),
                _ => at(across, down),
            };
            (place, 100.0 + f64::from(random.random::<bool>()))
        };
        let centre = |cell: usize| at((cell % columns) as f64, (cell / columns) as f64);
        ((0..count).map(sample).collect(), (0..columns * rows).map(centre).collect())
    }

    #[test]
    fn the_tree_agrees_with_the_direct_sum() {
        for (columns, rows) in [(150, 110), (5000, 1), (3, 2000)] {
            let (samples, places) = problem(columns, rows, 700);
            for power in [0.5, 1.0, 2.0, 3.0, 6.0, HIGHEST_POWER] {
                let (means, _) = by_tree(&samples, power, &places);
                for (&place, mean) in places.iter().zip(means).step_by(13) {
                    let error = (mean - directly(&samples, power, place)).abs();
                    assert!(error < 1e-7, "{columns} x {rows}, power {power}: {error}");
                }
            }
        }
    }

    #[test]
    fn ten_times_the_samples_and_places_take_under_twenty_times_the_weights() {
        let [small, large] =
            [(200, 200, 1000), (632, 633, 10_000)].map(|(columns, rows, count)| {
                let (samples, places) = problem(columns, rows, count);
                by_tree(&samples, 2.0, &places).1
            });
        assert!(large < 20 * small, "{small} and {large}");
    }

    #[test]
    fn threads_change_no_bit() {
        let (samples, places) = problem(150, 110, 700);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| inverse_distance(&samples, 2.0, &places))
        });
        assert_eq!(one, three);
    }
}
