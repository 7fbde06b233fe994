//! The real binary, on the examples and on small inputs made here.

#[path = "../support/mod.rs"]
mod support;

mod bad_input;
mod references;
mod reports;
mod sensitivity;
mod site;
