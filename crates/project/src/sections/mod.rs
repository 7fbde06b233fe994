//! The sections of a project file, named as they are there.
//!
//! Each declares its keys with [`section!`](crate::keys::section), and turns them into what the
//! solvers take. A new section is a file here, a key in [`ProjectKeys`], and a call of its reader.

pub(crate) mod allocation;
pub(crate) mod aquifer;
pub(crate) mod calibration;
mod costs;
pub(crate) mod fit;
mod monitors;
mod quality;
pub(crate) mod schedule;
pub(crate) mod search;
mod sites;
pub(crate) mod supply;
pub(crate) mod time;
pub(crate) mod uncertainty;
mod wells;

use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::keys::{Keys, Label, Section, Shape, Shapes, Text, Whole, json_schema, section};
use allocation::AllocationKeys;
use aquifer::AquiferKeys;
use calibration::CalibrationKeys;
use costs::CostKeys;
use fit::FitKeys;
use quality::QualityKeys;
use schedule::ScheduleKeys;
use search::SearchKeys;
use supply::SupplyKeys;
use time::TimeKeys;
use uncertainty::UncertaintyKeys;
use wells::WellKeys;

/// The version of the project file that this release reads and writes.
pub(crate) const FORMAT: usize = 1;

section! {
    /// An aquifer, and what to plan in it. Paths are relative to the file.
    struct ProjectKeys {
        /// The version of the file's format: `format = 1`, at the top.
        format: Whole(1..=u32::MAX as usize) required,
        /// The project's name. By default, that of its file.
        name: Label,
        /// What the project is about.
        description: Text,
        /// A section that describes the aquifer.
        aquifer: Section<AquiferKeys>,
        /// Stress periods, and the stresses that change over them.
        time: Section<TimeKeys>,
        /// The quality of the groundwater.
        quality: Section<QualityKeys> = json!({}),
        /// A section with the `demand` and its `destination`.
        supply: Section<SupplyKeys>,
        /// The rules that new wells must keep.
        wells: Section<WellKeys> = json!({}),
        /// A section with the prices.
        costs: Section<CostKeys>,
        /// How to search for a layout.
        search: Section<SearchKeys> = json!({}),
        /// What `calibrate` fits.
        calibration: Section<CalibrationKeys>,
        /// How well the model fitted its observed heads, as `calibrate` recorded it.
        fit: Section<FitKeys>,
        /// An ensemble of aquifers to site and compare on.
        uncertainty: Section<UncertaintyKeys>,
        /// Each well's rate in each period, for `schedule` to plan.
        schedule: Section<ScheduleKeys>,
        /// Sources and demands, for `allocate` to share water among.
        allocation: Section<AllocationKeys>,
        /// Where an editor finds the output of `wellfield schema`. It has no other effect.
        _schema as "$schema": Text,
    }
}

/// What a whole project may hold.
pub(crate) fn project_shapes() -> Shapes<'static> {
    static ROOT: LazyLock<Shape> = LazyLock::new(|| Shape::Section(ProjectKeys::shape()));
    Shapes::of(&ROOT)
}

/// A JSON Schema of the project file, with which editors complete and check its keys.
///
/// It knows the usual spelling of each value. [`Project::read`](crate::Project::read) takes some
/// more, such as `"yes"` for `true`, and checks much that a schema cannot, such as units.
///
/// ```
/// let schema = wellfield_project::schema();
/// assert_eq!(schema["definitions"]["Search"]["properties"]["seed"]["default"], 1);
/// ```
pub fn schema() -> Value {
    let mut schema = json_schema("wellfield project", ProjectKeys::shape());
    // The key itself takes a later format, so that the error can say to install a later release.
    schema["properties"]["format"]["maximum"] = FORMAT.into();
    schema
}
