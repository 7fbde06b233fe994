//! The `[wells]` section: the rules that new wells must keep.

use flow::Term::{Drains, Lakes, Rivers, Seepage, Streams};
use serde_json::json;
use siting::{Count, Depth, Problem, Rules};

use super::aquifer::{ELEVATION, warn_of_uncounted_lakes};
use super::monitors::{GaugeKeys, LakeKeys, StreamKeys};
use crate::keys::{
    Entry, FileList, Flag, KeyState, KeyType, Label, Number, Pairs, Quantity, Sections, Shape,
    Whole, section,
};
use crate::model::Model;
use crate::model::new_wells::ONE_CELL;
use crate::spatial::field::Field;
use crate::table::TableFile;
use crate::values::range::Range::{Fraction, NotNegative, Positive};
use crate::values::text::figure;
use crate::values::units::{CONCENTRATION, FLOW, LENGTH, in_mg_per_l};

/// Peaceman's equivalent radius of a square cell, as a share of its side.
const PEACEMAN_SHARE: f64 = 0.2;

section! {
    /// The rules that new wells must keep.
    struct WellKeys {
        /// The number of wells, or "auto" to leave it free.
        count: WellCount = "auto",
        /// The least rate of a well.
        min_rate: Quantity(FLOW, NotNegative) = "0 m3/d",
        /// The greatest rate of a well.
        max_rate: Quantity(FLOW, Positive),
        /// The least distance between two wells.
        min_spacing: Quantity(LENGTH, NotNegative) = "0 m",
        /// The least distance from the wells in `aquifer.wells`.
        clearance: Quantity(LENGTH, NotNegative),
        /// Files of polygons that no well may be in.
        exclude: FileList<TableFile> = json!([]),
        /// Files of polygons that every well must be in one of.
        allowed: FileList<TableFile>,
        /// A table of the only places where a well may be.
        candidates: TableFile,
        /// Whether a well may share a cell with a drain, as where drains stand for seepage.
        allow_drain_cells: Flag = false,
        /// The radius of a borehole. Without it, the level in a well is its cell's head.
        radius: Quantity(LENGTH, Positive),
        /// The first and last layers that a new well may be open to, by number or name, as in
        /// [[3, 3], [3, 4]]. By default it may be open to any one.
        screens: Pairs<Label, Label>(Label, Label, "a list of [first layer, last layer]"),
        /// The depth of every new well, from the land surface. By default it goes to the bottom of its layer.
        depth: Quantity(LENGTH, Positive),
        /// The greatest depth of a new well.
        max_depth: Quantity(LENGTH, Positive),
        /// The drawdown in the aquifer at a well, over that in the well.
        efficiency: Number(Fraction) = 1,
        /// A field of the lowest level that a well may be pumped to.
        min_level: Field(ELEVATION),
        /// The greatest fall of the level in a well.
        max_drawdown: Quantity(LENGTH, Positive),
        /// The greatest fall of the level in a well, as a share of the saturated thickness.
        max_drawdown_fraction: Number(Fraction),
        /// The greatest drawdown at any of the wells in `aquifer.wells`.
        max_neighbour_drawdown: Quantity(LENGTH, Positive),
        /// The greatest rate that rivers, drains and seepage may lose.
        max_depletion: Quantity(FLOW, NotNegative),
        /// Limits on the depletion of a MODFLOW model's streams (SFR).
        streams: Sections<StreamKeys> = json!([]),
        /// Places on those streams whose flow is reported, and may be limited.
        gauges: Sections<GaugeKeys> = json!([]),
        /// Limits on the fall of a MODFLOW model's lakes (LAK).
        lakes: Sections<LakeKeys> = json!([]),
        /// The most dissolved solids in a well's water.
        max_tds: Quantity(CONCENTRATION, NotNegative),
    }
}

/// A number of wells, or `"auto"`.
#[derive(Default)]
pub(crate) struct WellCount;

impl WellCount {
    const EXACT: Whole = Whole(1..=100_000);
}

impl KeyType for WellCount {
    type Value = Count;

    fn read(&self, entry: &Entry<'_>) -> Option<Count> {
        if entry.is_word("auto") {
            Some(Count::Free)
        } else if entry.value.as_str().is_some_and(|word| !word.contains(char::is_numeric)) {
            entry.error("must be a number of wells, or \"auto\"")
        } else {
            Self::EXACT.read(entry).map(Count::Exactly)
        }
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Self::EXACT.shape(), Shape::Words(vec!["auto"])])
    }
}

impl WellKeys {
    pub(super) fn rules(&self) -> Rules {
        let mut rules = Rules::default();
        rules.count = self.count.value;
        rules.min_rate = self.min_rate.value;
        rules.max_rate = self.max_rate.value.unwrap_or(f64::INFINITY);
        if rules.min_rate > rules.max_rate {
            self.min_rate.error::<()>("`min_rate` is above `max_rate`; check their units");
        }
        rules.min_spacing = self.min_spacing.value;
        rules.max_drawdown = self.max_drawdown.value;
        rules.max_drawdown_fraction = self.max_drawdown_fraction.value;
        rules.max_neighbour_drawdown = self.max_neighbour_drawdown.value;
        rules.max_depletion = self.max_depletion.value;
        rules.max_tds = self.max_tds.value.map(in_mg_per_l);
        rules
    }

    /// Gives the problem the depth and losses of its wells.
    pub(super) fn build(&self, problem: &mut Problem) {
        problem.well_radius = self.radius.value;
        problem.well_efficiency = self.efficiency.value;
        if problem.well_efficiency == 0.0 {
            self.efficiency.error::<()>("must be above zero");
        }
        problem.well_depth = match (self.depth.value, self.max_depth.value) {
            (Some(depth), _) => {
                self.max_depth.refuse("beside `depth`");
                Depth::Exactly(depth)
            }
            (None, most) => most.map_or(Depth::Full, Depth::AtMost),
        };
    }

    /// Counted from 0.
    pub(super) fn checked_screens(&self, model: &Model) -> Option<Vec<[usize; 2]>> {
        let layer = |text: &String| {
            model.layer_called(text).map_or_else(|why| self.screens.error(why), Some)
        };
        let ends = |[first, last]: &[String; 2]| Some([layer(first)?, layer(last)?]);
        let screens: Vec<_> = self.screens.get()?.iter().map(ends).collect::<Option<_>>()?;
        if screens.is_empty() {
            self.screens.error("must name some layers")
        } else if screens.iter().any(|[first, last]| first > last) {
            self.screens.error("a first layer is under its last; swap them")
        } else if model.is_stacked() && screens.iter().any(|[first, last]| first < last) {
            self.screens.error(ONE_CELL)
        } else {
            Some(screens)
        }
    }

    /// Warns of rules that this aquifer gives nothing to act on, or that nothing in it can meet.
    pub(super) fn warn_of_idle_rules(&self, problem: &Problem, model: &Model) {
        let Problem { aquifer, stresses, .. } = problem;
        warn_of_uncounted_lakes(&self.max_depletion, model);
        if model.neighbours().next().is_none() {
            warn_of_idle(&self.clearance, "there are no `aquifer.wells`");
            warn_of_idle(&self.max_neighbour_drawdown, "there are no `aquifer.wells`");
        }
        if !stresses.terms().any(|term| matches!(term, Rivers | Drains | Seepage | Streams | Lakes))
        {
            let reason = "it counts only rivers, drains and seepage, and there are none";
            warn_of_idle(&self.max_depletion, reason);
        }
        let least = aquifer.active_cells().map(|it| problem.tds[it]).fold(f64::INFINITY, f64::min);
        if problem.rules.max_tds.is_some_and(|limit| limit < least) {
            self.max_tds.warn(format_args!(
                "no water meets it, since the least TDS is {} mg/L; check the units of both",
                figure(least)
            ));
        }
        if let Some(radius) = problem.well_radius
            && aquifer
                .active_cells()
                .all(|cell| radius > PEACEMAN_SHARE * aquifer.grid.area(cell).sqrt())
        {
            warn_of_idle(&self.radius, "it is over a fifth of a cell; check its unit");
        }
    }
}

fn warn_of_idle(rule: &KeyState, reason: &str) {
    if rule.is_given {
        rule.reading.warn(format!("`{}` has no effect: {reason}", rule.key));
    }
}
