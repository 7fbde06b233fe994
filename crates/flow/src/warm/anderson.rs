//! Anderson acceleration of the chord method, in each lane on its own.
//!
//! The reference factor is often wrong in just a few ways, as where a reach dries or a lake shrinks.
//! The last corrections show those, and a mix of them that leaves the least residual undoes them.

use dense::Matrix;

use super::region::BLOCK;
use crate::lanes::{LANES, Wide, each_lane, keep_lanes, vectorised};

/// The earlier corrections that are mixed in.
const DEPTH: usize = 3;
/// Added to the diagonal of the normal equations, as a share of it. It keeps nearly equal
/// corrections from getting huge weights.
const RIDGE: f64 = 1e-4;

/// What the lanes remember at one node. The differences go by age, the latest first.
#[derive(Debug, Clone, Copy, Default)]
struct History {
    /// What the factor proposed last, and the step that was made of it.
    proposed: Wide<f32>,
    taken: Wide<f32>,
    /// Between successive proposals, and between the heads that they would have led to.
    of_proposals: [Wide<f32>; DEPTH],
    of_heads: [Wide<f32>; DEPTH],
}

/// What the corrections of one lane have shown.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Trend {
    /// The differences between its latest corrections that the next may be mixed with.
    pub usable: usize,
    /// The most that a step has been longer than the change of proposal which it brought. The error
    /// can be so many times a proposal, as where drains have run dry and little else holds the heads.
    pub amplification: f64,
}

/// Sums over the nodes, in each lane.
#[derive(Default)]
struct Products<T> {
    /// Of each difference of proposals with the later ones and itself, and last with the latest proposal.
    normal: [[Wide<T>; DEPTH + 1]; DEPTH],
    /// Of the last step with the change of proposal that it brought.
    growth: Wide<T>,
    /// Of that step with itself.
    step: Wide<T>,
}

#[derive(Debug, Default)]
pub(super) struct Anderson {
    /// A block that no lane has moved yet has no history.
    blocks: Vec<Option<Box<[History; BLOCK]>>>,
}

impl Anderson {
    /// Forgets which blocks earlier layouts have moved.
    pub fn clear(&mut self) {
        self.blocks.clear();
    }

    /// Remembers the proposed `steps`, and mixes each lane's with as many earlier ones as are usable.
    /// Gives the largest that was proposed in each lane.
    pub fn mix(&mut self, steps: &mut [Wide<f32>], trends: &mut [Trend; LANES]) -> Wide<f32> {
        self.blocks.resize(steps.len().div_ceil(BLOCK), None);
        let (products, largest) = self.remember(steps);
        let mut weights = [Wide::<f32>::default(); DEPTH];
        for (lane, Trend { usable, amplification }) in trends.iter_mut().enumerate() {
            let [step, change] = [products.step[lane], products.normal[0][0][lane]];
            if *usable > 0 && change > 0.0 {
                *amplification = amplification.max((step / change).sqrt());
            }
            // If a step led to a longer one the same way, the heads are leaving an unstable balance, as
            // for a smaller lake. Mixing would lead them back to it.
            if products.growth[lane] > 0.0 {
                *usable = 0;
            }
            for (weights, weight) in
                weights.iter_mut().zip(products.weights(lane, DEPTH.min(*usable)))
            {
                weights[lane] = weight as f32;
            }
        }
        // What a lane does not use may be left from another layout, and not even finite.
        let used = weights.map(|weight| each_lane!(|lane| weight[lane].abs()));
        vectorised(
            #[inline(always)]
            || {
                for (steps, block) in steps.chunks_mut(BLOCK).zip(&mut self.blocks) {
                    let Some(block) = block else { continue };
                    for (step, history) in steps.iter_mut().zip(block.iter_mut()) {
                        keep_lanes();
                        for age in 0..DEPTH {
                            *step =
                                *step - history.of_heads[age].only_in(&used[age]) * weights[age];
                        }
                        history.taken = *step;
                    }
                }
            },
        );
        largest
    }

    fn remember(&mut self, steps: &[Wide<f32>]) -> (Products<f64>, Wide<f32>) {
        vectorised(
            #[inline(always)]
            || {
                let (mut sums, mut largest) = (Products::default(), Wide::splat(0.0));
                for (steps, block) in steps.chunks(BLOCK).zip(&mut self.blocks) {
                    if block.is_none() && steps.iter().all(Wide::is_zero) {
                        continue;
                    }
                    let mut in_block = Products::default();
                    for (&step, history) in
                        steps.iter().zip(block.get_or_insert_default().iter_mut())
                    {
                        keep_lanes();
                        history.push(step, &mut in_block);
                        largest = largest.or_size_of(step);
                    }
                    sums.add(&in_block);
                }
                (sums, largest)
            },
        )
    }
}

impl History {
    #[inline(always)]
    fn push(&mut self, proposed: Wide<f32>, sums: &mut Products<f32>) {
        for age in (1..DEPTH).rev() {
            self.of_proposals[age] = self.of_proposals[age - 1];
            self.of_heads[age] = self.of_heads[age - 1];
        }
        self.of_proposals[0] = proposed - self.proposed;
        self.of_heads[0] = self.taken + self.of_proposals[0];
        self.proposed = proposed;

        sums.growth = sums.growth + self.taken * self.of_proposals[0];
        sums.step = sums.step + self.taken * self.taken;
        for (age, sums) in sums.normal.iter_mut().enumerate() {
            let own = self.of_proposals[age];
            for (sum, &other) in sums.iter_mut().zip(&self.of_proposals[..=age]) {
                *sum = *sum + own * other;
            }
            sums[DEPTH] = sums[DEPTH] + own * proposed;
        }
    }
}

impl Products<f64> {
    #[inline(always)]
    fn add(&mut self, part: &Products<f32>) {
        let sums =
            self.normal.as_flattened_mut().iter_mut().chain([&mut self.growth, &mut self.step]);
        for (sum, part) in
            sums.zip(part.normal.as_flattened().iter().chain([&part.growth, &part.step]))
        {
            *sum = each_lane!(|lane| sum[lane] + f64::from(part[lane]));
        }
    }

    /// Those of a lane's latest differences that come nearest to its latest proposal.
    fn weights(&self, lane: usize, count: usize) -> Vec<f64> {
        let ridge = |row, column| if row == column { 1.0 + RIDGE } else { 1.0 };
        let normal = Matrix::from_fn(count, count, |row, column| {
            self.normal[row][column][lane] * ridge(row, column)
        });
        let right: Vec<f64> = (0..count).map(|row| self.normal[row][DEPTH][lane]).collect();
        normal.cholesky().map(|factor| factor.solve(&right)).unwrap_or_default()
    }
}
