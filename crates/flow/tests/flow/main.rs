//! The solver against closed forms, and on seeded random aquifers.

mod added_unknowns;
mod bad_input;
mod closed_forms;
mod hexagons;
mod lanes;
mod layered_layouts;
mod layers;
mod multi_node;
mod random;
mod rated_streams;
mod surface_water;
mod warm;

const DAY: f64 = 86_400.0;

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert!(a.iter().zip(b).all(|(a, b)| a.is_nan() == b.is_nan()));
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
