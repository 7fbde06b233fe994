//! Numbers that carry their derivatives, so that a package states its law just once.

use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The variables that a [`Dual`] has derivatives by.
pub(crate) const VARIABLES: usize = 3;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Dual {
    pub value: f64,
    pub by: [f64; VARIABLES],
}

impl Dual {
    pub const ZERO: Self = Self::constant(0.0);
    pub const ONE: Self = Self::constant(1.0);

    pub const fn constant(value: f64) -> Self {
        Self { value, by: [0.0; VARIABLES] }
    }

    pub fn variable(index: usize, value: f64) -> Self {
        Self { value, by: std::array::from_fn(|by| f64::from(by == index)) }
    }

    /// A function of this number, given its `value` and `slope` there.
    pub fn through(self, value: f64, slope: f64) -> Self {
        Self { value, by: self.by.map(|by| by * slope) }
    }

    /// Of two equal numbers, this one.
    pub fn min(self, other: impl Into<Self>) -> Self {
        Some(other.into()).filter(|other| other.value < self.value).unwrap_or(self)
    }

    /// Of two equal numbers, this one.
    pub fn max(self, other: impl Into<Self>) -> Self {
        Some(other.into()).filter(|other| other.value > self.value).unwrap_or(self)
    }

    /// Zero for a number that is not above zero.
    pub fn powf(self, exponent: f64) -> Self {
        if self.value <= 0.0 {
            return Self::ZERO;
        }
        let power = self.value.powf(exponent);
        self.through(power, exponent * power / self.value)
    }

    /// How far it has come from `low` to `high`, from 0 to 1. If they are equal, that is a step.
    pub fn share_of(self, low: f64, high: f64) -> Self {
        if self.value >= high {
            Self::ONE
        } else if self.value <= low {
            Self::ZERO
        } else {
            (self - low) * (high - low).recip()
        }
    }

    /// The same along an S, which has no corners.
    pub fn smooth_share_of(self, low: f64, high: f64) -> Self {
        let share = self.share_of(low, high);
        share * share * (share * -2.0 + 3.0)
    }
}

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

impl<T: Into<Self>> Add<T> for Dual {
    type Output = Self;
    fn add(self, other: T) -> Self {
        let other = other.into();
        let by = std::array::from_fn(|index| self.by[index] + other.by[index]);
        Self { value: self.value + other.value, by }
    }
}

impl<T: Into<Self>> Sub<T> for Dual {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self.add(other.into().neg())
    }
}

impl Neg for Dual {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Dual {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        self.through(self.value * factor, factor)
    }
}

impl Mul for Dual {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self * other.value + other.through(0.0, self.value)
    }
}

impl Div for Dual {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let inverse = other.value.recip();
        self * other.through(inverse, -inverse * inverse)
    }
}

impl Sum for Dual {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
