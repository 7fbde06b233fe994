//! Whether an aquifer can be solved.

use super::{Aquifer, Barrier, HydraulicCharacteristic, VerticalFlow, Weighting};
use crate::{Cell, Error};

impl Aquifer {
    /// What cannot be followed of the way that a cell conducts.
    fn unusable_law(&self, cell: Cell) -> Option<&'static str> {
        let averaging = self.averaging_of(cell);
        if self.confining_beds.get(cell).is_some_and(|bed| !(bed.is_finite() && *bed >= 0.0)) {
            Some("confining bed")
        } else if self.weighting == Weighting::Both {
            let differs = self.convertible[cell] && averaging != self.averaging;
            (differs || averaging.is_upstream()).then_some("averaging")
        } else if self.has_open_top {
            Some("open top")
        } else {
            (!(self.rounding > 0.0 && self.rounding <= 0.5)).then_some("rounding of saturation")
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        self.grid.validate()?;
        for (what, found) in [
            ("active", self.active.len()),
            ("top", self.top.len()),
            ("bottom", self.bottom.len()),
            ("conductivity", self.conductivity.len()),
            ("anisotropy", self.anisotropy.len()),
            ("convertible", self.convertible.len()),
        ] {
            Error::expect_length(what, found, self.grid.cells())?;
        }
        let optional = [
            ("vertical anisotropy", self.vertical_anisotropy.len()),
            ("passes_through", self.passes_through.len()),
            ("major axis", self.major_axis.len()),
            ("confining beds", self.confining_beds.len()),
            ("perching levels", self.perching_levels.len()),
            (
                "wetting threshold",
                self.rewetting.as_ref().map_or(0, |it| it.thresholds.len().max(1)),
            ),
        ];
        for (what, found) in optional.into_iter().filter(|&(_, found)| found > 0) {
            Error::expect_length(what, found, self.grid.cells())?;
        }
        if self.weighting == Weighting::Upstream && self.vertical_flow != VerticalFlow::default() {
            return Err(Error::VerticalFlow);
        }
        if !self.layer_averaging.is_empty() {
            Error::expect_length("averaging", self.layer_averaging.len(), self.grid.layers())?;
        }
        for cell in self.active_cells() {
            if let Some(what) = self.unusable_law(cell) {
                return Err(Error::Unusable { what, cell });
            }
            for (what, value) in [
                ("the thickness (top minus bottom)", self.top[cell] - self.bottom[cell]),
                ("conductivity", self.conductivity[cell]),
                ("anisotropy", self.anisotropy[cell]),
                ("vertical conductivity", self.vertical_conductivity(cell)),
            ] {
                if !positive(value) {
                    return Err(Error::NotPositive { what, cell, value });
                }
            }
        }
        for &Barrier { cells: [cell, other], seal } in &self.barriers {
            let (HydraulicCharacteristic::Leakance(value) | HydraulicCharacteristic::Factor(value)) =
                seal;
            let adjacent =
                cell < self.grid.cells() && self.grid.neighbours(cell).any(|next| next == other);
            if !(adjacent && value.is_finite() && value >= 0.0) {
                return Err(Error::Unusable { what: "barrier", cell });
            }
        }
        self.active_cells().next().map(drop).ok_or(Error::NoActiveCell)
    }
}
