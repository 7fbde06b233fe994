//! Costs and rules against hand calculations; searches and bounds against exhaustive search.

mod by_hand;
mod exhaustive;

const DAY: f64 = 86_400.0;
