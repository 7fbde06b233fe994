//! How much water a face between two cells passes, as the cells fill and empty.

use std::hint::select_unpredictable;

use grid::{Connection, Direction};

use crate::real::{Real, clamped, larger, smaller};
use crate::{Aquifer, Averaging, Cell, Weighting};

/// Within this of one another, MODFLOW takes the arithmetic mean of two values for the logarithmic.
const NEARLY_EQUAL: f64 = 0.005;

/// The saturated fraction of a cell, with its corners rounded over `width` as MODFLOW 6 does
/// under `NEWTON`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Saturation {
    width: f64,
    curvature: f64,
    slope: f64,
}

impl Saturation {
    pub fn of(aquifer: &Aquifer) -> Self {
        match aquifer.weighting {
            Weighting::Upstream => {
                let width = aquifer.rounding;
                Self { width, curvature: 0.5 / width, slope: 1.0 / (1.0 - width) }
            }
            Weighting::Both => Self { width: 0.0, curvature: 0.0, slope: 1.0 },
        }
    }

    /// `fill` is the height of the head above the bottom, over the cell's thickness.
    #[inline(always)]
    pub fn at<T: Real>(self, fill: T) -> T {
        let (width, curvature) = (T::rounded(self.width), T::rounded(self.curvature));
        let fill = clamped(fill, T::ZERO, T::ONE);
        let low = smaller(fill, width);
        let high = larger(fill - (T::ONE - width), T::ZERO);
        T::rounded(self.slope) * (fill - low + curvature * (low * low - high * high))
    }

    #[inline(always)]
    pub fn derivative(self, fill: f64) -> f64 {
        let to_corner = smaller(fill, 1.0 - fill);
        let share = if to_corner < self.width { 2.0 * self.curvature * to_corner } else { 1.0 };
        if to_corner <= 0.0 { 0.0 } else { self.slope * share }
    }
}

/// How the two sides of a face combine. Each side is its coefficient times its saturation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Law {
    Upstream,
    Series,
    LogarithmicMean,
    Sum,
}

/// A face's conductance, and its derivatives by the saturation on either side.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Conductance<T = f64> {
    pub value: T,
    pub by_saturation: [T; 2],
}

impl Law {
    pub fn of(aquifer: &Aquifer) -> Self {
        match (aquifer.weighting, aquifer.averaging) {
            (Weighting::Upstream, _) => Self::Upstream,
            (Weighting::Both, averaging) => Self::averaging(averaging),
        }
    }

    fn averaging(averaging: Averaging) -> Self {
        match averaging {
            Averaging::Harmonic => Self::Series,
            Averaging::Logarithmic => Self::LogarithmicMean,
            Averaging::LogarithmicConductivity
            | Averaging::HarmonicConductivity
            | Averaging::Arithmetic => Self::Sum,
            Averaging::UpstreamHarmonic | Averaging::UpstreamLogarithmic => Self::Upstream,
        }
    }

    /// The coefficients that give a face between full cells this conductance.
    fn coefficients_of(self, conductance: f64) -> [f64; 2] {
        [match self {
            Self::Upstream | Self::LogarithmicMean => conductance,
            Self::Series => 2.0 * conductance,
            Self::Sum => 0.5 * conductance,
        }; 2]
    }

    /// `rise` is the far head minus the near one.
    #[inline(always)]
    pub fn conductance<T: Real>(
        self,
        coefficients: [T; 2],
        saturation: [T; 2],
        rise: T,
    ) -> Conductance<T> {
        let [near, far] = [coefficients[0] * saturation[0], coefficients[1] * saturation[1]];
        let (value, by_side) = match self {
            Self::Upstream => {
                // Choices between values, which become SIMD blends where a branch would not.
                let from_far = select_unpredictable(rise > T::ZERO, T::ONE, T::ZERO);
                (select_unpredictable(rise > T::ZERO, far, near), [T::ONE - from_far, from_far])
            }
            Self::Series => in_series(near, far),
            _ if near <= T::ZERO || far <= T::ZERO => return Conductance::default(),
            Self::LogarithmicMean => {
                let (mean, by_side) = logarithmic_mean(near.into(), far.into());
                (T::rounded(mean), by_side.map(T::rounded))
            }
            Self::Sum => (near + far, [T::ONE; 2]),
        };
        let by_saturation = [by_side[0] * coefficients[0], by_side[1] * coefficients[1]];
        Conductance { value, by_saturation }
    }
}

impl Conductance {
    /// This conductance in series with a barrier's.
    pub fn behind(self, barrier: Self) -> Self {
        if self.value <= 0.0 || barrier.value <= 0.0 {
            return Self::default();
        }
        let (value, [by_own, by_barrier]) = in_series(self.value, barrier.value);
        let by_saturation = [0, 1].map(|side| {
            by_own * self.by_saturation[side] + by_barrier * barrier.by_saturation[side]
        });
        Self { value, by_saturation }
    }
}

#[inline(always)]
pub(crate) fn in_series<T: Real>(a: T, b: T) -> (T, [T; 2]) {
    let inverse_sum = T::ONE / (a + b + T::TINY);
    let [of_a, of_b] = [a * inverse_sum, b * inverse_sum];
    (a * b * inverse_sum, [of_b * of_b, of_a * of_a])
}

fn logarithmic_mean(a: f64, b: f64) -> (f64, [f64; 2]) {
    let ratio = b / a;
    if (ratio - 1.0).abs() < NEARLY_EQUAL {
        return (0.5 * (a + b), [0.5, 0.5]);
    }
    let logarithm = ratio.ln();
    let mean = (b - a) / logarithm;
    (mean, [(mean / a - 1.0) / logarithm, (1.0 - mean / b) / logarithm])
}

/// The hydraulic properties on the two sides of a connection.
#[derive(Clone, Copy)]
pub(crate) struct Face {
    width: f64,
    half_length: [f64; 2],
    /// In the direction of the connection.
    pub conductivity: [f64; 2],
    thickness: [f64; 2],
    /// The confining bed under each side, if it lies on this face.
    beds: [f64; 2],
    is_vertical: bool,
    pub averaging: Averaging,
}

/// Conductivity along a connection over that along the major axis, on MODFLOW's ellipse; and the
/// derivative of its logarithm by that of the anisotropy.
pub(crate) fn directional_factor(
    aquifer: &Aquifer,
    cell: Cell,
    connection: &Connection,
) -> (f64, f64) {
    let (anisotropy, [east, south]) = (aquifer.anisotropy[cell], connection.normal);
    let turned = |angle: &f64| {
        let (sin, cos) = angle.sin_cos();
        [east * cos - south * sin, east * sin + south * cos]
    };
    let [along, across] =
        aquifer.major_axis.get(cell).map_or([east, south], turned).map(|part| part * part);
    let weight = anisotropy * along + across;
    (anisotropy / weight, across / weight)
}

impl Face {
    #[inline]
    pub fn new(aquifer: &Aquifer, cell: Cell, connection: &Connection) -> Self {
        let is_vertical = connection.direction != Direction::Beside;
        let conductivity = |cell: Cell| {
            if is_vertical {
                return aquifer.vertical_conductivity(cell);
            }
            aquifer.conductivity[cell] * directional_factor(aquifer, cell, connection).0
        };
        let Aquifer { top, bottom, .. } = aquifer;
        let thickness = |own: Cell| {
            let other =
                if connection.is_staggered { cell + connection.neighbour - own } else { own };
            (top[own].min(top[other]) - bottom[own].max(bottom[other])).max(0.0)
        };
        let bed = |cell: Cell| aquifer.confining_beds.get(cell).copied().unwrap_or_default();
        Self {
            beds: match connection.direction {
                Direction::Below => [bed(cell), 0.0],
                Direction::Above => [0.0, bed(connection.neighbour)],
                Direction::Beside => [0.0; 2],
            },
            averaging: aquifer.averaging_of(cell),
            width: connection.width,
            half_length: connection.half_lengths,
            conductivity: [conductivity(cell), conductivity(connection.neighbour)],
            thickness: [thickness(cell), thickness(connection.neighbour)],
            is_vertical,
        }
    }

    /// The coefficients for [`Law::of`] the same aquifer.
    pub fn coefficients(&self, aquifer: &Aquifer) -> [f64; 2] {
        let Self { width, half_length, conductivity, thickness, beds, is_vertical, averaging } =
            *self;
        if is_vertical {
            let half =
                |side: usize| conductivity[side] * width / (0.5 * thickness[side] + beds[side]);
            return aquifer.vertical_flow.coefficients([half(0), half(1)]);
        }
        let length = half_length[0] + half_length[1];
        let logarithmic = || {
            let [low, high] =
                [f64::min, f64::max].map(|pick| pick(conductivity[0], conductivity[1]));
            logarithmic_mean(low, high).0 / length
        };
        let harmonic =
            || (half_length[0] / conductivity[0] + half_length[1] / conductivity[1]).recip();
        let of_side = |side: usize| {
            let per_area = match averaging {
                Averaging::Harmonic => conductivity[side] / half_length[side],
                Averaging::Logarithmic => conductivity[side] / length,
                Averaging::Arithmetic => 0.5 * conductivity[side] / length,
                Averaging::LogarithmicConductivity => 0.5 * logarithmic(),
                Averaging::HarmonicConductivity => 0.5 * harmonic(),
                Averaging::UpstreamLogarithmic => logarithmic(),
                Averaging::UpstreamHarmonic => harmonic(),
            };
            per_area * width * thickness[side]
        };
        let averaged = [of_side(0), of_side(1)];
        let (own_law, law) = (Law::averaging(averaging), Law::of(aquifer));
        if own_law == law {
            return averaged;
        }
        // Sorted, so that both cells get the same bits and no water is lost in rounding.
        let sorted = [averaged[0].min(averaged[1]), averaged[0].max(averaged[1])];
        law.coefficients_of(own_law.conductance(sorted, [1.0; 2], 0.0).value)
    }

    /// A barrier's coefficients for [`Law::Sum`].
    pub fn barrier_coefficients(&self, leakance: f64) -> [f64; 2] {
        self.thickness.map(|thickness| 0.5 * leakance * self.width * thickness)
    }
}
