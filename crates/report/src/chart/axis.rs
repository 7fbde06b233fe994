//! An axis with round ticks.

use crate::text::figures::grouped;

/// The smallest of 1, 2 and 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * power)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

pub(crate) struct Axis {
    /// The first and last tick, in steps from zero.
    ends: [f64; 2],
    step: f64,
}

impl Axis {
    pub fn covering(values: impl Iterator<Item = f64>, ticks: f64) -> Self {
        let finite = values.filter(|value| value.is_finite());
        let [low, high] = finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
            [low.min(value), high.max(value)]
        });
        let [low, high] = match high - low {
            span if span > 1e-7 * high.abs().max(low.abs()) && span > 1e-12 => [low, high],
            span if span >= 0.0 && low.abs() > 1e-12 => {
                [low - 0.01 * low.abs(), high + 0.01 * high.abs()]
            }
            _ => [0.0, 1.0],
        };
        let step = round_step((high - low) / ticks);
        Self { ends: [(low / step + 1e-9).floor(), (high / step - 1e-9).ceil()], step }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value / self.step - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    /// Each tick's share of the axis, and its label.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        let values = (0..=(self.ends[1] - self.ends[0]) as usize)
            .map(|index| (self.ends[0] + index as f64) * self.step);
        values.map(|value| (self.share(value), grouped(value, decimals))).collect()
    }
}
