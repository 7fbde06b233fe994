//! The engines' answers in the project's names, places and units: what `result.json` holds.
//!
//! A field has its name in that file, which ends in its unit. Places are in the coordinates of the
//! project's map, and money is in its currency.

mod allocate;
mod budget;
mod calibrate;
mod case;
mod check;
mod compare;
mod export;
mod fit_evidence;
mod fit_warnings;
mod heads;
mod history;
mod inputs;
mod layout;
mod neglect;
mod poor_fit;
mod reliability;
mod run;
mod schedule;
mod schedule_parts;
mod sensitivity;
mod simulate;
mod site;
mod surface_water;

pub use allocate::{
    AllocateResult, CropResult, DemandResult, Measures, PlanResult, SourceResult, TradeOff,
};
pub use budget::{BudgetResult, FlowsResult};
pub use calibrate::{
    CalibrateResult, CandidateResult, ObservationResult, ParameterResult, PumpTestResult,
    ResidualStatistics,
};
pub use case::{Case, Ending, Unsolved};
pub use check::{AllocationSize, CheckResult, ModelSize, ScheduleSize, SitingSize};
pub use compare::{CompareResult, ComparedLayout};
pub use export::{Converted, DrawdownModel, ExportResult, HeadChange};
pub use history::{History, Hydrograph, PeriodResult};
pub(crate) use inputs::Field;
pub use inputs::{GivenFlows, InputRange};
pub use layout::{CostResult, LayoutResult, WellResult};
pub use reliability::ReliabilityResult;
pub use run::Run;
pub use schedule::{
    BindingResult, PlanCheck, PointResult, RuleReliability, ScheduleResult, ScheduleSolution,
    ScheduledWell,
};
pub use schedule_parts::{LimitedQuantity, ScheduleAccounts, ScheduledImport};
pub use sensitivity::{AllocationStudy, Reference, SensitivityResult, UnchangedLayout, VariedCase};
pub use simulate::{DeliveryResult, SimulateResult, SolverResult};
pub use site::{BoundResult, MilestoneResult, SearchResult, SiteResult};
pub use surface_water::{GaugeResult, LakeResult, StreamResult, SurfaceWaterResult};

pub(crate) use case::without_section;
pub(crate) use heads::reported_heads;
pub(crate) use history::USUAL_HYDROGRAPHS;
