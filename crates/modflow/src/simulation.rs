//! The files above the packages: `mfsim.nam` and TDIS.

use flow::Period;

use crate::error::Problem;
use crate::files::Files;
use crate::options::Options;
use crate::text::Text;
use crate::{Error, MOST_PERIODS, MOST_STEPS};

/// The texts of the TDIS file and of the one model's name file.
pub(crate) fn read_name_file(text: &Text, files: &Files) -> Result<[Text; 2], Error> {
    let blocks =
        text.blocks("OPTIONS TIMING MODELS EXCHANGES SOLUTIONGROUP SOLUTION_GROUP PACKAGES")?;
    if let Some(block) = blocks.named("PACKAGES").next() {
        return Err(block
            .header
            .expected("the simulation's mfsim.nam, and not a model's name file", 1));
    }
    Options::of(&blocks, "")?;
    // Transport and particle models take their flows from the flow model, and leave it as it is.
    let is_passive =
        |kind: &str| ["GWT6", "GWE6", "PRT6"].iter().any(|passive| kind.ends_with(passive));
    let mut models = blocks.lines("MODELS").filter(|line| !is_passive(&line.keyword()));
    let model = models.next().ok_or_else(|| text.missing("a GWF6 model in a MODELS block"))?;
    if !model.is("GWF6") {
        return Err(model.unsupported(format_args!("a {} model", model.keyword())));
    } else if let Some(second) = models.next() {
        return Err(second.unsupported(format_args!("a second model ({})", second.keyword())));
    } else if let Some(exchange) =
        blocks.lines("EXCHANGES").find(|line| !is_passive(&line.keyword()))
    {
        return Err(exchange.unsupported(format_args!("the exchange {}", exchange.keyword())));
    }
    let timing = blocks
        .lines("TIMING")
        .find(|line| line.is("TDIS6"))
        .ok_or_else(|| text.missing("TDIS6 in a TIMING block"))?;
    Ok([files.text(timing, 1)?, files.text(model, 1)?])
}

/// The periods in the model's time unit, all steady so far; and that unit in seconds, if given.
pub(crate) fn read_tdis(text: &Text, files: &Files) -> Result<(Vec<Period>, Option<f64>), Error> {
    let blocks = text.blocks("OPTIONS DIMENSIONS PERIODDATA")?;
    let options = Options::of(&blocks, "TIME_UNITS")?;
    let units = [
        ("SECONDS", Some(1.0)),
        ("MINUTES", Some(60.0)),
        ("HOURS", Some(3600.0)),
        ("DAYS", Some(86_400.0)),
        ("YEARS", Some(365.25 * 86_400.0)),
        ("UNKNOWN", None),
        ("UNDEFINED", None),
    ];
    let unit = options
        .get("TIME_UNITS")
        .map(|line| line.choice(1, &units, "SECONDS, MINUTES, HOURS, DAYS or YEARS"))
        .transpose()?
        .flatten();
    let count = blocks.dimension("NPER", MOST_PERIODS, "stress periods")?;
    let (mut periods, mut steps_so_far) = (Vec::new(), 0);
    for block in blocks.named("PERIODDATA") {
        block.for_each_line(files, |line| {
            if periods.len() == count {
                return Ok(());
            }
            let period = Period {
                length: line.number(0)?,
                steps: line.count(1, MOST_STEPS, "time steps")?,
                growth: line.number(2)?,
                steady: true,
            };
            steps_so_far += period.steps;
            if steps_so_far > MOST_STEPS {
                return Err(line.error(Problem::TooLarge {
                    what: "time steps",
                    found: steps_so_far as u64,
                    limit: MOST_STEPS as u64,
                }));
            } else if !(0.0..1e30).contains(&period.length) {
                return Err(line.expected("a length of zero or more", 0));
            } else if period.growth.is_nan()
                || period.growth <= 0.0
                || (period.growth.ln() * period.steps as f64).abs() > 600.0
            {
                return Err(
                    line.expected("a multiplier above zero that leaves each step some time", 2)
                );
            }
            periods.push(period);
            Ok(())
        })?;
    }
    if periods.len() < count {
        return Err(
            text.missing(format_args!("the PERIODDATA line of period {}", periods.len() + 1))
        );
    }
    Ok((periods, unit))
}
