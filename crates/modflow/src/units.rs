//! A model's units of length and time.

/// In metres.
pub(crate) const FOOT: f64 = 0.3048;
/// In seconds.
pub(crate) const DAY: f64 = 86_400.0;

/// A model's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Units<T = f64> {
    /// Metres in its unit of length.
    pub length: T,
    /// Seconds in its unit of time.
    pub time: T,
}

impl Units {
    /// Metres a second in the unit of conductivity and recharge.
    pub(crate) fn speed(self) -> f64 {
        self.length / self.time
    }

    /// m3/s in the unit of flow.
    pub(crate) fn rate(self) -> f64 {
        self.length * self.length * self.speed()
    }
}
