//! The `[costs]` section.

use siting::{Network, Prices, PumpPrice};

use crate::keys::{
    Choice, Entry, KeyType, Number, Pairs, Quantity, Section, Shape, Text, Whole, section,
};
use crate::values::range::Range::{Fraction, NotNegative, Positive};
use crate::values::units::{FLOW, LENGTH};

const NETWORKS: &[(&str, Network)] = &[("direct", Network::Direct), ("shared", Network::Shared)];
const DRILLING: &str = "two or more pairs of depth in m and cost of one well, by rising depth, as \
                        in [[0, 150000], [150, 330000]]";

section! {
    /// What wells, pipes, energy and treatment cost.
    struct CostKeys {
        /// The name of the currency, which is only a label.
        currency: Text,
        /// Pairs of depth in m and cost of one well, as in [[0, 150000], [150, 330000]]. The cost
        /// is linear between them, and no well is drilled outside their range.
        drilling: Pairs<Depth, Number>(Depth, Number(NotNegative), DRILLING) required,
        /// The price of each new well's pump, by its rate and lift, if that is not in `drilling`.
        pump: Section<PumpKeys>,
        /// The price of lifting one m3 by one metre.
        energy_per_m3_per_m: Number(NotNegative) = 0,
        /// The price of one metre of pipe.
        pipe_per_m: Number(NotNegative) = 0,
        /// A fixed sum for connecting each well.
        pipe_per_well: Number(NotNegative) = 0,
        /// Whether each well has a pipe to the destination, or they share the shortest tree.
        pipe_network: Choice<Network>(NETWORKS) = "direct",
        /// The price of treating one m3.
        treatment_per_m3: Number(NotNegative) = 0,
        /// The further price of treating one m3, for each mg/L of dissolved solids.
        treatment_per_m3_per_tds: Number(NotNegative) = 0,
        /// The years of energy and treatment that are paid for.
        years: Whole(1..=1000) = 1,
        /// The yearly rate at which those are discounted.
        discount_rate: Number(Fraction) = 0,
    }
}

section! {
    /// A pump of known price, from which that of any other is scaled.
    struct PumpKeys {
        /// The price of the known pump.
        price: Number(NotNegative) required,
        /// Its rate.
        rate: Quantity(FLOW, Positive) required,
        /// Its lift.
        lift: Quantity(LENGTH, Positive) required,
        /// The power of the rate that the price follows.
        rate_exponent: Number(Fraction) = 0.45,
        /// The power of the lift that the price follows.
        lift_exponent: Number(Fraction) = 0.64,
    }
}

impl PumpKeys {
    fn price(&self) -> Option<PumpPrice> {
        let exponents = [self.rate_exponent.value, self.lift_exponent.value];
        Some(PumpPrice::new(*self.price.get()?, [*self.rate.get()?, *self.lift.get()?], exponents))
    }
}

/// A number of metres, or a length with its unit.
pub(crate) struct Depth;

impl KeyType for Depth {
    type Value = f64;

    fn read(&self, entry: &Entry<'_>) -> Option<f64> {
        if entry.value.is_string() {
            Quantity(LENGTH, NotNegative).read(entry)
        } else {
            Number(NotNegative).read(entry)
        }
    }

    fn shape(&self) -> Shape {
        Number(NotNegative).shape()
    }
}

impl CostKeys {
    pub(super) fn prices(&self) -> Option<Prices> {
        let drilling = self.drilling.get()?;
        if drilling.len() < 2 || !drilling.is_sorted_by(|a, b| a[0] < b[0]) {
            return self.drilling.error(format_args!("must be {DRILLING}"));
        }
        let mut prices = Prices::default();
        prices.drilling = drilling.clone();
        prices.pump = self.pump.get().and_then(PumpKeys::price);
        prices.energy_per_m3_per_m = self.energy_per_m3_per_m.value;
        prices.pipe_per_m = self.pipe_per_m.value;
        prices.pipe_per_well = self.pipe_per_well.value;
        prices.network = self.pipe_network.value;
        prices.treatment_per_m3 = self.treatment_per_m3.value;
        prices.treatment_per_m3_per_tds = self.treatment_per_m3_per_tds.value;
        prices.years = self.years.value as u32;
        prices.discount_rate = self.discount_rate.value;
        Some(prices)
    }
}
