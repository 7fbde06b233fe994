//! Linear and convex quadratic programmes, with shadow prices, and mixed-integer ones.
//!
//! A [`Programme`] is a minimisation, put together a variable and a constraint at a time. It is
//! plain data that names no solver. Solving it gives a [`Solution`], which is read with the
//! [`Variable`] and [`Constraint`] handles that building it gave out.
//!
//! The solver is Clarabel's interior-point method, on one thread. Where several points are optimal
//! it returns one in the midst of them and not a vertex, and it stops just short of a bound. A
//! programme with an integer variable goes to HiGHS's branch and cut instead, also on one thread.
//!
//! ```
//! use wellfield_lp::Programme;
//!
//! // Two wells meet a demand of 10. The cheaper gives at most 6.
//! let mut programme = Programme::new();
//! let cheap = programme.add_variable(0.0..=6.0, 1.0);
//! let dear = programme.add_variable(0.0.., 3.0);
//! let demand = programme.equal([(cheap, 1.0), (dear, 1.0)], 10.0);
//!
//! let solution = programme.solve()?;
//! assert!((solution.value(dear) - 4.0).abs() < 1e-8);
//! assert!((solution.shadow_price(demand) - 3.0).abs() < 1e-8);
//! # Ok::<(), wellfield_lp::Error>(())
//! ```

mod certificate;
mod conic;
mod interior_point;
mod mixed_integer;
mod programme;
mod refinement;
mod solution;
mod solve;

pub use interior_point::Accuracy;
pub use programme::{Constraint, Programme, Term, Variable};
pub use solution::{Error, Solution};
