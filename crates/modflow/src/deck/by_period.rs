//! Input that holds from one stress period until it is given again.

#[derive(Debug)]
pub(crate) struct ByPeriod<T> {
    /// Each value with its first period, counted from 0, in order.
    changes: Vec<(usize, T)>,
}

impl<T> Default for ByPeriod<T> {
    fn default() -> Self {
        Self { changes: Vec::new() }
    }
}

impl<T> ByPeriod<T> {
    /// With a value from the first period on.
    pub fn starting(value: T) -> Self {
        Self { changes: vec![(0, value)] }
    }

    /// Every value, in order.
    pub fn all(&self) -> impl Iterator<Item = &T> {
        self.changes.iter().map(|(_, value)| value)
    }

    /// Gives a value from `period` on. Periods must come in order; of two values for one, the last counts.
    pub fn set_from(&mut self, period: usize, value: T) {
        self.changes.push((period, value));
    }

    /// The value in a period, if one has been given by then.
    pub fn at(&self, period: usize) -> Option<&T> {
        let given = self.changes.partition_point(|(first, _)| *first <= period);
        self.changes[..given].last().map(|(_, value)| value)
    }
}
