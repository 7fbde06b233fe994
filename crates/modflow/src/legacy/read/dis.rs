//! The discretisation of space and time (DIS).

use super::arrays::Shape;
use super::files::Files;
use super::text::Input;
use crate::deck::{
    Array, LONGEST_PERIOD, MOST_CELLS, MOST_PERIODS, MOST_STEPS, StressPeriod, Tdis,
};
use crate::error::{Error, Problem};
use crate::units::{DAY, FOOT};

/// By ITMUNI and LENUNI, which count from 1.
const TIME_UNITS: [f64; 5] = [1.0, 60.0, 3600.0, DAY, 365.25 * DAY];
const LENGTH_UNITS: [f64; 3] = [FOOT, 1.0, 0.01];

pub(super) struct Discretisation {
    /// Layers, rows and columns.
    pub shape: [usize; 3],
    pub length_unit: Option<f64>,
    pub delr: Array,
    pub delc: Array,
    pub levels: Levels,
    pub tdis: Tdis,
    /// Whether each period is steady.
    pub steady: Vec<bool>,
}

pub(super) struct Levels {
    /// Of each cell.
    pub tops: Vec<f64>,
    pub bottoms: Vec<f64>,
    /// Whether each layer has a confining bed under it.
    pub has_bed: Vec<bool>,
}

pub(super) fn length_unit(code: f64) -> Option<f64> {
    LENGTH_UNITS.get((code as usize).checked_sub(1)?).copied()
}

pub(super) fn read(input: &Input, files: &Files) -> Result<Discretisation, Error> {
    let mut line = input.line("NLAY")?;
    let mut size = |name, most, things| match line.count(name, most, things)? {
        0 => Err(line.error(format_args!("{name} must be above zero"))),
        size => Ok(size),
    };
    let shape @ [nlay, nrow, ncol] = [
        size("NLAY", MOST_CELLS, "layers")?,
        size("NROW", MOST_CELLS, "rows")?,
        size("NCOL", MOST_CELLS, "columns")?,
    ];
    let nper = size("NPER", MOST_PERIODS, "stress periods")?;
    let (found, limit) =
        ((nrow as u64 * ncol as u64).saturating_mul(nlay as u64), MOST_CELLS as u64);
    if found > limit {
        return Err(line.problem(Problem::TooLarge { what: "cells", found, limit }));
    }
    let mut code = || line.optional_number().unwrap_or_default();
    let time_unit = (code() as usize).checked_sub(1).and_then(|code| TIME_UNITS.get(code)).copied();
    let length_unit = length_unit(code());

    let mut has_bed: Vec<bool> =
        input.values(nlay, "LAYCBD")?.into_iter().map(|flag| flag != 0.0).collect();
    has_bed[nlay - 1] = false;
    let delr = files.array(input, Shape::list(ncol), "DELR")?;
    let delc = files.array(input, Shape::list(nrow), "DELC")?;
    let surface = |what: &dyn std::fmt::Display| {
        files.array(input, Shape::grid(nrow, ncol), what).map(|it| it.scaled(nrow * ncol, 1.0))
    };
    let (mut tops, mut bottoms, mut above) = (Vec::new(), Vec::new(), surface(&"the top")?);
    for (layer, &has_bed) in (1..).zip(&has_bed) {
        tops.append(&mut above);
        above = surface(&format_args!("the bottom of layer {layer}"))?;
        bottoms.extend(&above);
        if has_bed {
            above = surface(&format_args!("the bottom of the confining bed under layer {layer}"))?;
        }
    }
    let (periods, steady) = periods(input, nper)?;
    let tdis = Tdis { time_unit, periods, adaptive: Vec::new() };
    Ok(Discretisation {
        shape,
        length_unit,
        delr,
        delc,
        levels: Levels { tops, bottoms, has_bed },
        tdis,
        steady,
    })
}

fn periods(input: &Input, nper: usize) -> Result<(Vec<StressPeriod>, Vec<bool>), Error> {
    let mut steps = 0;
    let read = |number| {
        let mut line = input.line(format_args!("the length of period {number}"))?;
        let (perlen, nstp) =
            (line.number("PERLEN")?, line.count("NSTP", MOST_STEPS, "time steps")?);
        let period = StressPeriod { perlen, nstp, tsmult: line.number("TSMULT")? };
        let is_steady = match &*line.keyword() {
            "SS" => true,
            "TR" => false,
            other => return Err(line.unexpected("SS or TR", &"the kind of period", other)),
        };
        steps += nstp;
        if steps > MOST_STEPS {
            let (found, limit) = (steps as u64, MOST_STEPS as u64);
            Err(line.problem(Problem::TooLarge { what: "time steps", found, limit }))
        } else if !(0.0..LONGEST_PERIOD).contains(&perlen) || (perlen == 0.0 && !is_steady) {
            Err(line.error("PERLEN must be above zero, or zero in a steady period"))
        } else if nstp == 0 || !period.gives_each_step_time() {
            Err(line.error("NSTP and TSMULT must be above zero, and leave each step some time"))
        } else {
            Ok((period, is_steady))
        }
    };
    (1..=nper).map(read).collect()
}
