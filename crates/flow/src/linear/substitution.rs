//! Forward and back substitution with a [`Factor`].

use std::ops::{Mul, Sub};

use super::factor::Factor;
use super::pattern::{Panel, by_width};
use crate::lanes::{Wide, vectorised};

/// Forward substitution drops a value under this, before it becomes subnormal.
const LEAST_VALUE: f32 = 1e-20;

/// What a factor made of `T` can be applied to: one value a node, or one in each lane.
pub(crate) trait Value<T>: Copy + Sub<Output = Self> + Mul<T, Output = Self> {}

impl<T, V: Copy + Sub<Output = V> + Mul<T, Output = V>> Value<T> for V {}

impl<T: Copy> Factor<T> {
    /// Replaces `vector` by `A⁻¹ vector`.
    #[inline(always)]
    pub fn solve<V: Value<T>>(&self, vector: &mut [V]) {
        for panel in &self.pattern.panels {
            by_width!(panel.width, WIDTH => self.forwards::<WIDTH, V>(panel, vector, |value| value));
        }
        for panel in self.pattern.panels.iter().rev() {
            by_width!(panel.width, WIDTH => self.backwards::<WIDTH, V>(panel, vector, |value| value));
        }
    }

    /// A panel's columns of `L` or `U`, which begins at `offset`: the entries within the panel,
    /// and those in the `rows` below it.
    #[inline(always)]
    fn columns<const WIDTH: usize>(
        &self,
        first: usize,
        rows: usize,
        offset: usize,
    ) -> [[&[T]; WIDTH]; 2] {
        let (mut within, mut below) = ([&[][..]; WIDTH], [&[][..]; WIDTH]);
        let mut rest = &self.entries[offset + self.pattern.column(first).start..];
        for own in 0..WIDTH {
            (within[own], rest) = rest.split_at(WIDTH - 1 - own);
            (below[own], rest) = rest.split_at(rows);
        }
        [within, below]
    }

    #[inline(always)]
    fn forwards<const WIDTH: usize, V: Value<T>>(
        &self,
        panel: &Panel,
        vector: &mut [V],
        flush: impl Fn(V) -> V,
    ) {
        let first = panel.first as usize;
        let rows = self.pattern.later(first + WIDTH - 1);
        let [within, below] = self.columns::<WIDTH>(first, rows.len(), 0);
        let kept: &mut [V; WIDTH] = vector[first..].first_chunk_mut().expect("a value a node");
        let mut values = *kept;
        for own in 0..WIDTH {
            values[own] = flush(values[own]);
            for next in own + 1..WIDTH {
                values[next] = values[next] - values[own] * within[own][next - own - 1];
            }
        }
        *kept = values;
        for (index, &row) in rows.iter().enumerate() {
            let mut value = vector[row as usize];
            for own in 0..WIDTH {
                value = value - values[own] * below[own][index];
            }
            vector[row as usize] = value;
        }
    }

    #[inline(always)]
    fn backwards<const WIDTH: usize, V: Value<T>>(
        &self,
        panel: &Panel,
        vector: &mut [V],
        flush: impl Fn(V) -> V,
    ) {
        let first = panel.first as usize;
        let rows = self.pattern.later(first + WIDTH - 1);
        let [within, below] = self.columns::<WIDTH>(first, rows.len(), self.pattern.entries());
        let mut values: [V; WIDTH] = *vector[first..].first_chunk().expect("a value a node");
        // Backwards, so that a row comes last to the value that was computed last.
        for (index, &row) in rows.iter().enumerate().rev() {
            let known = vector[row as usize];
            for own in 0..WIDTH {
                values[own] = values[own] - known * below[own][index];
            }
        }
        for own in (0..WIDTH).rev() {
            for next in (own + 1..WIDTH).rev() {
                values[own] = values[own] - values[next] * within[own][next - own - 1];
            }
            values[own] = flush(values[own] * self.inverse_pivots[first + own]);
        }
        vector[first..first + WIDTH].copy_from_slice(&values);
    }
}

impl Factor<f32> {
    /// Replaces each lane of `vector` by `A⁻¹` times that lane, with zero for results under
    /// `negligible`. Branches of the elimination tree that are zero in every lane are skipped,
    /// which changes no result and makes a local disturbance cheap on a large grid.
    pub fn solve_lanes(&self, vector: &mut [Wide<f32>], negligible: f32) {
        vectorised(
            #[inline(always)]
            || {
                let mut reached = self.forwards_where_nonzero(vector);
                self.backwards_where_reached(vector, &mut reached, negligible);
            },
        );
    }

    /// The same only for the nodes that hold a value, which need just those above them in the
    /// elimination tree. The others are left as they are.
    pub fn solve_lanes_where_nonzero(&self, vector: &mut [Wide<f32>]) {
        vectorised(
            #[inline(always)]
            || {
                let reached = self.forwards_where_nonzero(vector);
                for (panel, _) in self.pattern.panels.iter().zip(reached).rev().filter(|it| it.1) {
                    by_width!(panel.width, WIDTH => self.backwards::<WIDTH, _>(
                        panel,
                        vector,
                        #[inline(always)]
                        |value: Wide<f32>| value.without_values_under(LEAST_VALUE),
                    ));
                }
            },
        );
    }

    /// Gives the panels that hold a value, or lie above one that does.
    #[inline(always)]
    fn forwards_where_nonzero(&self, vector: &mut [Wide<f32>]) -> Vec<bool> {
        let mut reached = vec![false; self.pattern.panels.len()];
        for (index, panel) in self.pattern.panels.iter().enumerate() {
            if reached[index] || !is_zero(panel, vector) {
                (reached[index], reached[panel.parent as usize]) = (true, true);
                by_width!(panel.width, WIDTH => self.forwards::<WIDTH, _>(
                    panel,
                    vector,
                    #[inline(always)]
                    |value: Wide<f32>| value.without_values_under(LEAST_VALUE),
                ));
            }
        }
        reached
    }

    /// On its way down, `reached` comes to say whether a panel passes a value to its children.
    #[inline(always)]
    fn backwards_where_reached(
        &self,
        vector: &mut [Wide<f32>],
        reached: &mut [bool],
        negligible: f32,
    ) {
        for (index, panel) in self.pattern.panels.iter().enumerate().rev() {
            if reached[index] || reached[panel.parent as usize] {
                by_width!(panel.width, WIDTH => self.backwards::<WIDTH, _>(
                    panel,
                    vector,
                    #[inline(always)]
                    |value: Wide<f32>| value.without_values_under(negligible),
                ));
                let mut above = self.pattern.later(panel.first as usize).iter();
                reached[index] =
                    !(is_zero(panel, vector) && above.all(|&row| vector[row as usize].is_zero()));
            }
        }
    }
}

#[inline(always)]
fn is_zero(panel: &Panel, vector: &[Wide<f32>]) -> bool {
    vector[panel.columns()].iter().all(Wide::is_zero)
}
