//! The discretisation of time (TDIS).

use super::files::Files;
use super::options::Options;
use super::text::{Line, Text};
use crate::deck::{LONGEST_PERIOD, MOST_PERIODS, MOST_STEPS, StressPeriod, Tdis};
use crate::error::{Error, Problem};
use crate::units::DAY;

const TIME_UNITS: [(&str, Option<f64>); 7] = [
    ("SECONDS", Some(1.0)),
    ("MINUTES", Some(60.0)),
    ("HOURS", Some(3600.0)),
    ("DAYS", Some(DAY)),
    ("YEARS", Some(365.25 * DAY)),
    ("UNKNOWN", None),
    ("UNDEFINED", None),
];

pub(super) fn read(text: &Text, files: &Files) -> Result<Tdis, Error> {
    let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "PERIODDATA"])?;
    let options = Options::of(&blocks, &["TIME_UNITS", "ATS6"], files);
    let time_unit = options
        .get("TIME_UNITS")
        .map(|line| line.choice(1, &TIME_UNITS, "SECONDS, MINUTES, HOURS, DAYS or YEARS"))
        .transpose()?
        .flatten();
    let nper = blocks.dimension("NPER", MOST_PERIODS, "stress periods")?;
    let (mut periods, mut steps) = (Vec::new(), 0);
    for block in blocks.named("PERIODDATA") {
        files.for_each_line(block, |line| {
            if periods.len() == nper {
                return Ok(());
            }
            let period = stress_period(line)?;
            steps += period.nstp;
            if steps > MOST_STEPS {
                let (found, limit) = (steps as u64, MOST_STEPS as u64);
                return Err(line.error(Problem::TooLarge { what: "time steps", found, limit }));
            }
            periods.push(period);
            Ok(())
        })?;
    }
    if periods.len() < nper {
        let missing = periods.len() + 1;
        return Err(text.missing(format_args!("the PERIODDATA line of period {missing}")));
    }
    let mut adaptive = Vec::new();
    if let Some(option) = options.get("ATS6") {
        let text = files.text(option, 2)?;
        let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "PERIODDATA"])?;
        files.for_each_in(&blocks, "PERIODDATA", |line| {
            let period = line.count(0, usize::MAX, "periods")? - 1;
            adaptive.push((period, option.obstacle("the option ATS6 (adaptive time steps)")));
            Ok(())
        })?;
    }
    Ok(Tdis { time_unit, periods, adaptive })
}

fn stress_period(line: &Line<'_>) -> Result<StressPeriod, Error> {
    let (perlen, nstp) = (line.number(0)?, line.count(1, MOST_STEPS, "time steps")?);
    let tsmult = line.number(2)?;
    let period = StressPeriod { perlen, nstp, tsmult };
    if !(0.0..LONGEST_PERIOD).contains(&perlen) {
        Err(line.expected("a length of zero or more", 0))
    } else if period.gives_each_step_time() {
        Ok(period)
    } else {
        Err(line.expected("a multiplier above zero that leaves each step some time", 2))
    }
}
