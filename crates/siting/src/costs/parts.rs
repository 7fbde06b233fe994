//! The four parts of a layout's cost.

/// A present value, by part.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// Drilling and equipping.
    pub drilling: f64,
    /// Lifting the water to the land surface.
    pub energy: f64,
    /// Pipes to the destination.
    pub transfer: f64,
    /// Treatment and desalination.
    pub treatment: f64,
}

impl Cost {
    /// The sum of the parts.
    pub fn total(&self) -> f64 {
        self.capital() + self.running()
    }

    /// What is paid before any water flows.
    pub fn capital(&self) -> f64 {
        self.drilling + self.transfer
    }

    /// What is paid year by year.
    pub fn running(&self) -> f64 {
        self.energy + self.treatment
    }
}

impl std::iter::Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), |sum, cost| Self {
            drilling: sum.drilling + cost.drilling,
            energy: sum.energy + cost.energy,
            transfer: sum.transfer + cost.transfer,
            treatment: sum.treatment + cost.treatment,
        })
    }
}
