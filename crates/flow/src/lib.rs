//! Groundwater heads and water budgets, by block-centred finite differences.
//!
//! An [`Aquifer`] holds the properties of a [`Grid`] of cells, and [`Stresses`] act on it. [`solve`]
//! turns the two into a steady [`Solution`], and a [`Simulation`] follows them through time.
//! A search that moves a few wells thousands of times uses a
//! [`WarmSolver`], which factors the aquifer once and solves many layouts at a time.
//!
//! The equations are those of MODFLOW 6. Units are metres and seconds throughout.
//!
//! ```
//! use wellfield_flow::{Aquifer, FixedHead, Grid, Stresses, solve};
//!
//! let aquifer = Aquifer::uniform(Grid::uniform(1, 3, 100.0), 50.0, 0.0, 1e-4);
//! let mut stresses = Stresses::default();
//! stresses.fixed_heads = vec![FixedHead { cell: 0, head: 70.0 }, FixedHead { cell: 2, head: 60.0 }];
//! let solution = solve(&aquifer, &stresses, None)?;
//! assert!((solution.heads[1] - 65.0).abs() < 1e-9);
//! # Ok::<(), wellfield_flow::Error>(())
//! ```

mod anchor;
mod aquifer;
mod budget;
mod deprecated;
mod dual;
mod equations;
mod error;
mod gauge;
mod grid;
mod lanes;
mod linear;
mod mesh;
mod newton;
mod opening;
mod packages;
mod real;
mod simulation;
mod solution;
mod storage;
mod warm;
mod work;

pub use self::grid::{Cell, Grid, Interface};
pub use anchor::corrections;
pub use aquifer::{
    Aquifer, Averaging, Barrier, HydraulicCharacteristic, Rewetting, VerticalFlow, Weighting,
};
pub use budget::{Budget, Flows, Term};
pub use deprecated::*;
pub use error::Error;
pub use gauge::Gauge;
pub use packages::{
    BedKind, Drain, Draw, Evapotranspiration, FixedHead, GeneralHead, GhostNode, GradedDrain,
    Inflow, Lak3, Lake, LakeBed, LakeSource, Mover, MultiAquiferWell, Outlet, OutletKind, Overflow,
    Provider, RatedChannel, Rating, Reach, Receiver, Release, River, Screen, ScreenedWell,
    SectionPoint, Split, StageRow, Status, Stresses, Well,
};
pub use packages::{MultiNode, Shutoff, WellLoss};
pub use simulation::{
    Change, Period, Quantity, Reconnect, Sensitivities, Simulation, StepError, TimeStep, check,
    solve,
};
pub use solution::Solution;
pub use storage::Storage;
pub use warm::{Layout, LayoutWell, Response, State, WarmSolver, Wells};
pub use work::Work;
