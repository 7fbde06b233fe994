//! Costs and rules against hand calculations; searches and bounds against exhaustive search.

mod bad_input;
mod by_hand;
mod exhaustive;
mod hexagons;
mod layered;

const DAY: f64 = 86_400.0;
