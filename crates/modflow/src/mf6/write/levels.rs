//! Boundaries whose levels lie under their cells. MODFLOW solves them as we do, but only once its
//! checks of the input are switched off.

use std::collections::BTreeSet;

use flow::{Aquifer, Cell, Stresses};

const FIXED_HEADS: &str = "fixed heads";

/// The kinds of boundary that have such a level, in any period.
#[derive(Debug, Default)]
pub(super) struct LowLevels(BTreeSet<&'static str>);

impl LowLevels {
    pub fn add(&mut self, stresses: &Stresses, aquifer: &Aquifer) {
        let Stresses { fixed_heads, general_heads, rivers, drains, seepage, .. } = stresses;
        let is_under =
            |cell: Cell, level: f64| aquifer.convertible[cell] && level < aquifer.bottom[cell];
        let kinds = [
            (FIXED_HEADS, fixed_heads.iter().any(|it| is_under(it.cell, it.head))),
            ("general heads", general_heads.iter().any(|it| is_under(it.cell, it.head))),
            ("rivers", rivers.iter().any(|it| it.stage < it.bed || is_under(it.cell, it.bed))),
            (
                "streams",
                stresses.reaches.iter().any(|it| {
                    it.cell.is_some_and(|cell| it.bed_top - it.bed_thickness < aquifer.bottom[cell])
                }),
            ),
            ("drains", drains.iter().chain(seepage).any(|it| is_under(it.cell, it.level))),
        ];
        self.0.extend(kinds.into_iter().filter(|kind| kind.1).map(|kind| kind.0));
    }

    /// For the options of `mfsim.nam`.
    pub fn option(&self) -> &'static str {
        if self.0.is_empty() { "" } else { "  NOCHECK\n" }
    }

    pub fn warnings(&self, newton: bool) -> Vec<String> {
        let kinds = Vec::from_iter(self.0.iter().copied()).join(" and ");
        let unchecked = format!(
            "some {kinds} have a level under the bottom of their cell or bed, which MODFLOW's checks refuse; \
             NOCHECK in mfsim.nam switches those off"
        );
        let stops = "without NEWTON, MODFLOW stops at a fixed head under the bottom of its cell; raise \
                     it, or set `aquifer.conductance` to \"upstream\"";
        let stops = (!newton && self.0.contains(FIXED_HEADS)).then(|| stops.to_owned());
        (!self.0.is_empty()).then_some(unchecked).into_iter().chain(stops).collect()
    }
}
