//! The lakes of a time step, and their outlets.

use flow::{Lak3, Lake, LakeBed, Outlet, OutletKind, StageRow};

use crate::deck::{Couttype, LakLake, LakOutlet};
use crate::error::Error;
use crate::model::stresses::TimeStep;

/// MODFLOW's values, in SI.
const GRAVITY: f64 = 9.80665;
const WEIR_COEFFICIENT: f64 = 0.61;

impl TimeStep {
    /// `steps` has THETA and the longest step, if the period is transient.
    pub(super) fn lake(
        &self,
        given: &LakLake,
        beds: &[LakeBed],
        steps: Option<[f64; 2]>,
    ) -> Result<Lake, Error> {
        let (length, speed, rate) = (self.units.length, self.units.speed(), self.units.rate());
        let row = |&[stage, volume, area, wetted_area]: &[f64; 4]| StageRow {
            stage: stage * length,
            volume: volume * length.powi(3),
            area: area * length * length,
            wetted_area: wetted_area * length * length,
        };
        let mut lake = Lake::default();
        (lake.start, lake.beds) = (given.strt * length, beds.to_vec());
        lake.table = given.table.iter().map(row).collect();
        lake.status = self.status(&given.status, &given.stage)?;
        lake.rainfall = self.setting(&given.rainfall)? * speed;
        lake.evaporation = self.setting(&given.evaporation)? * speed;
        lake.inflow = (self.setting(&given.inflow)? + self.setting(&given.runoff)?) * rate;
        lake.withdrawal = self.setting(&given.withdrawal)? * rate;
        lake.lak3 = given.lak3_bottom.map(|bottom| Lak3::new(bottom * length));
        if let Some(law) = &mut lake.lak3 {
            let [theta, longest] = steps.unwrap_or([1.0, 0.0]);
            (law.theta, law.longest_step) = (theta, longest * self.units.time);
            let sill = given.sill.at(self.period).copied().flatten();
            law.sill = sill.map(|(other, level)| (other, level * length));
        }
        Ok(lake)
    }

    pub(super) fn outlet(&self, given: &LakOutlet) -> Result<Outlet, Error> {
        let LakOutlet { length_conversion, time_conversion, .. } = *given;
        let (width, invert) = (self.setting(&given.width)?, self.setting(&given.invert)?);
        let rated = |coefficient: f64, exponent: f64| OutletKind::Rated {
            invert: invert * self.units.length,
            coefficient: coefficient * width * time_conversion * self.units.rate()
                / self.units.length.powf(exponent),
            exponent,
        };
        let kind = match given.couttype {
            Couttype::Specified => {
                OutletKind::Specified(-self.setting(&given.rate)? * self.units.rate())
            }
            Couttype::Weir => rated(
                2.0 / 3.0 * WEIR_COEFFICIENT * (2.0 * GRAVITY * length_conversion).sqrt(),
                1.5,
            ),
            Couttype::Manning => {
                let (slope, rough) = (self.setting(&given.slope)?, self.setting(&given.rough)?);
                let smoothness = if rough > 0.0 { rough.recip() } else { 0.0 };
                rated(length_conversion.cbrt() * slope.sqrt() * smoothness, 5.0 / 3.0)
            }
        };
        Ok(Outlet { kind, to_lake: given.lakeout })
    }
}
