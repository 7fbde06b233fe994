//! How much each well pumps in each period, by the response matrix method.
//!
//! A transient run of the flow model under a plan also gives its [`ResponseMatrix`]: the derivative
//! of each limited quantity by each earlier rate. A linear programme on that matrix gives the next
//! plan, until the plan holds in the full model (successive linear programming). A confined aquifer
//! needs one programme, and one to confirm it. A mixed-integer programme chooses which wells to
//! build. A linear decision [`Rule`] then says how to depart from the [`Plan`] when the recharge does.
//!
//! ```
//! use flow::{Aquifer, GeneralHead, Grid, Stresses};
//! use wellfield_supply::schedule::{Horizon, Limit, Objective, Problem, Source};
//!
//! // One cell, fed through 0.01 m2/s, whose head may fall by 2 m.
//! let aquifer = Aquifer::uniform(Grid::uniform(1, 1, 100.0), 50.0, 0.0, 1e-4);
//! let mut stresses = Stresses::default();
//! stresses.general_heads.push(GeneralHead { cell: 0, head: 40.0, conductance: 0.01 });
//! let mut problem = Problem::new(aquifer, stresses, 86_400.0, vec![1.0]);
//! (problem.horizon, problem.objective) = (Horizon::Steady, Objective::FirmYield);
//! problem.sources.push(Source::new(0, [0.0, 1.0], 0.0));
//! problem.limits.push(Limit::Drawdown(0, 2.0));
//!
//! let plan = problem.optimise(&|_| {})?;
//! assert!((plan.objective - 0.02).abs() < 1e-6);
//! # Ok::<(), wellfield_supply::schedule::Error>(())
//! ```

mod accounts;
mod check;
mod error;
mod limit;
mod optimisation;
mod outputs;
mod periods;
mod plan;
mod problem;
mod recharge;
mod response;
mod rule;
mod source;
mod state;
mod transient;
mod unit_stresses;

pub use accounts::Accounts;
pub use error::Error;
pub use limit::{Limit, Measure};
pub use periods::{Periods, StressPeriod};
pub use plan::{Binding, Plan, Reading};
pub use problem::{Horizon, Objective, Problem};
pub use recharge::{design_values, synthetic_record};
pub use response::ResponseMatrix;
pub use rule::{Achieved, Rule};
pub use source::{Group, Import, Source};

#[doc(hidden)]
#[deprecated(note = "renamed to `ResponseMatrix`")]
pub use crate::deprecated::Kernels;
