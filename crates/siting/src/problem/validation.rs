//! Refuses a problem that could not be meant, before anything is solved.

use flow::{Aquifer, Cell};

use super::{Depth, Monitored, Prices, Problem, PumpPrice, Rules};

/// A larger number counts as infinite, since a cost made from it could overflow.
const LARGEST: f64 = 1e100;

/// What is wrong with a [`Problem`] or with a search's settings. `what` names the field.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum InputError {
    #[error("`{what}` has {found} values for {expected} cells")]
    #[non_exhaustive]
    Length { what: &'static str, found: usize, expected: usize },
    #[error("`{what}` is missing, infinite or out of range in cell {cell}")]
    #[non_exhaustive]
    CellValue { what: &'static str, cell: Cell },
    #[error("`{what}` names cell {cell}, which is off the grid")]
    #[non_exhaustive]
    OffGrid { what: &'static str, cell: Cell },
    #[error("`{what}` is {value}, and must be {expected}")]
    #[non_exhaustive]
    Value { what: &'static str, value: f64, expected: &'static str },
}

impl From<InputError> for flow::Error {
    fn from(error: InputError) -> Self {
        let cell = match error {
            InputError::CellValue { cell, .. } => Some(cell),
            InputError::Length { .. } | InputError::OffGrid { .. } | InputError::Value { .. } => {
                None
            }
        };
        Self::input(cell, error.to_string())
    }
}

/// The values that a number may take. None of them is NaN.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Domain {
    Finite,
    NotNegative,
    Positive,
    /// Infinity is no limit.
    Limit,
    Fraction,
    /// A yearly rate that leaves something of each year's money.
    Interest,
}

impl Domain {
    fn contains(self, value: f64) -> bool {
        let is_finite = value.abs() <= LARGEST;
        match self {
            Self::Finite => is_finite,
            Self::NotNegative => is_finite && value >= 0.0,
            Self::Positive => is_finite && value > 0.0,
            Self::Limit => value >= 0.0,
            Self::Fraction => (0.0..=1.0).contains(&value),
            Self::Interest => is_finite && value > -1.0,
        }
    }

    pub fn check(self, what: &'static str, value: f64) -> Result<(), InputError> {
        let expected = match self {
            Self::Finite => "finite",
            Self::NotNegative => "finite and not negative",
            Self::Positive => "finite and above zero",
            Self::Limit => "zero or more",
            Self::Fraction => "from 0 to 1",
            Self::Interest => "finite and above -1",
        };
        if self.contains(value) { Ok(()) } else { Err(InputError::Value { what, value, expected }) }
    }
}

impl Problem {
    /// Checks everything but the aquifer and its stresses, which the flow solver checks.
    pub fn validate(&self) -> Result<(), InputError> {
        self.validate_cells()?;
        Domain::NotNegative.check("demand", self.demand)?;
        for coordinate in self.destination {
            Domain::Finite.check("destination", coordinate)?;
        }
        if let Some(radius) = self.well_radius {
            Domain::Positive.check("well_radius", radius)?;
        }
        Domain::Fraction.check("fade", self.fade)?;
        Domain::Fraction.check("well_efficiency", self.well_efficiency)?;
        Domain::Positive.check("well_efficiency", self.well_efficiency)?;
        if let Depth::AtMost(depth) | Depth::Exactly(depth) = self.well_depth {
            Domain::Positive.check("well_depth", depth)?;
        }
        for &coordinate in self.places.values().flatten() {
            Domain::Finite.check("places", coordinate)?;
        }
        self.validate_screens()?;
        self.validate_monitors()?;
        validate_rules(&self.rules)?;
        validate_prices(&self.prices)
    }

    /// Checks that a realisation has the problem's own cells, and its neighbours' wells.
    pub(crate) fn validate_realisation(&self, aquifer: &Aquifer) -> Result<(), InputError> {
        let what = "realisation";
        let (found, expected) = (aquifer.grid.cells(), self.aquifer.grid.cells());
        if found != expected {
            return Err(InputError::Length { what, found, expected });
        }
        let lost =
            self.stresses.wells.iter().map(|well| well.cell).find(|&cell| !aquifer.contains(cell));
        lost.map_or(Ok(()), |cell| Err(InputError::CellValue { what, cell }))
    }

    fn validate_screens(&self) -> Result<(), InputError> {
        let layers = self.aquifer.grid.layers();
        let wrong = self.screens.iter().find(|&&[first, last]| first > last || last >= layers);
        let expected = "a last layer of the grid's, and not over the first";
        wrong.map_or(Ok(()), |it| {
            Err(InputError::Value { what: "screens", value: it[1] as f64, expected })
        })
    }

    fn validate_monitors(&self) -> Result<(), InputError> {
        let what = "monitors";
        for monitor in &self.monitors {
            Domain::Limit.check(what, monitor.max_fall.unwrap_or_default())?;
            Domain::Finite.check(what, monitor.min_value.unwrap_or_default())?;
            let (positions, count) = match &monitor.quantity {
                Monitored::Stream(reaches) => (&reaches[..], self.stresses.reaches.len()),
                Monitored::Gauge(reach) => {
                    (std::slice::from_ref(reach), self.stresses.reaches.len())
                }
                Monitored::Lake(lake) => (std::slice::from_ref(lake), self.stresses.lakes.len()),
            };
            if let Some(&position) = positions.iter().find(|&&position| position >= count) {
                let expected = "the position of a reach or a lake";
                return Err(InputError::Value { what, value: position as f64, expected });
            }
        }
        Ok(())
    }

    fn validate_cells(&self) -> Result<(), InputError> {
        let expected = self.aquifer.grid.cells();
        for (what, found) in [
            ("land_surface", self.land_surface.len()),
            ("tds", self.tds.len()),
            ("bars", self.bars.len()),
            ("min_level", self.min_level.as_ref().map_or(expected, Vec::len)),
        ] {
            if found != expected {
                return Err(InputError::Length { what, found, expected });
            }
        }
        for (what, values, domain) in [
            ("land_surface", &self.land_surface, Domain::Finite),
            ("tds", &self.tds, Domain::NotNegative),
            ("min_level", self.min_level.as_ref().unwrap_or(&self.land_surface), Domain::Finite),
        ] {
            let mut active = (0..expected).filter(|&cell| self.aquifer.contains(cell));
            if let Some(cell) = active.find(|&cell| !domain.contains(values[cell])) {
                return Err(InputError::CellValue { what, cell });
            }
        }
        for well in &self.existing {
            if self.opening(well.cell).is_none() {
                return Err(InputError::OffGrid { what: "existing", cell: well.cell });
            }
            if !well.rate.is_finite() {
                return Err(InputError::CellValue { what: "existing", cell: well.cell });
            }
        }
        Ok(())
    }
}

fn validate_rules(rules: &Rules) -> Result<(), InputError> {
    // No `..`, so that a new field cannot go unchecked.
    let Rules {
        count: _,
        min_rate,
        max_rate,
        min_spacing,
        max_drawdown_fraction,
        max_drawdown,
        max_neighbour_drawdown,
        max_depletion,
        max_tds,
    } = *rules;
    Domain::Finite.check("min_rate", min_rate)?;
    Domain::Finite.check("min_spacing", min_spacing)?;
    for (what, limit) in [
        ("max_rate", Some(max_rate)),
        ("max_drawdown_fraction", max_drawdown_fraction),
        ("max_drawdown", max_drawdown),
        ("max_neighbour_drawdown", max_neighbour_drawdown),
        ("max_depletion", max_depletion),
        ("max_tds", max_tds),
    ] {
        Domain::Limit.check(what, limit.unwrap_or(f64::INFINITY))?;
    }
    Ok(())
}

fn validate_prices(prices: &Prices) -> Result<(), InputError> {
    let Prices {
        ref drilling,
        pump,
        energy_per_m3_per_m,
        pipe_per_m,
        pipe_per_well,
        network: _,
        treatment_per_m3,
        treatment_per_m3_per_tds,
        years: _,
        discount_rate,
    } = *prices;
    for (what, price) in [
        ("energy_per_m3_per_m", energy_per_m3_per_m),
        ("pipe_per_m", pipe_per_m),
        ("pipe_per_well", pipe_per_well),
        ("treatment_per_m3", treatment_per_m3),
        ("treatment_per_m3_per_tds", treatment_per_m3_per_tds),
    ] {
        // A negative price is a subsidy.
        Domain::Finite.check(what, price)?;
    }
    if let Some(PumpPrice { price, duty, exponents }) = pump {
        Domain::NotNegative.check("pump", price)?;
        duty.into_iter().try_for_each(|value| Domain::Positive.check("pump", value))?;
        exponents.into_iter().try_for_each(|value| Domain::Fraction.check("pump", value))?;
    }
    Domain::Interest.check("discount_rate", discount_rate)?;
    let mut shallower = f64::NEG_INFINITY;
    for &[depth, cost] in drilling {
        Domain::Finite.check("drilling", depth)?;
        Domain::Finite.check("drilling", cost)?;
        if depth < shallower {
            let expected = "no less than the depth before it";
            return Err(InputError::Value { what: "drilling", value: depth, expected });
        }
        shallower = depth;
    }
    Ok(())
}
