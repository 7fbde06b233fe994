//! Streamflow routing (SFR).

use super::advanced::{Package, priority, status};
use super::files::Files;
use super::text::{Line, Text};
use crate::deck::{Advanced, Dis, Diversion, MOST_ENTRIES, Setting, SfrReach, Value};
use crate::error::Error;

const BLOCKS: &[&str] = &[
    "OPTIONS",
    "DIMENSIONS",
    "PACKAGEDATA",
    "CROSSSECTIONS",
    "CONNECTIONDATA",
    "DIVERSIONS",
    "INITIALSTAGES",
    "PERIOD",
];
const OPTIONS: &[&str] = &["UNIT_CONVERSION", "LENGTH_CONVERSION", "TIME_CONVERSION"];
const A_REACH: &str = "the number of a reach";
/// The most connections, and diversions, of one reach.
const MOST_CONNECTIONS: usize = 1000;

pub(super) fn read(text: &Text, dis: &Dis, files: &Files, all: &mut Advanced) -> Result<(), Error> {
    let package = Package::new(text.blocks(BLOCKS)?, OPTIONS, files)?;
    let Package { blocks, options, series, .. } = &package;
    let count = blocks.dimension("NREACHES", MOST_ENTRIES, "reaches")?;
    let or_one = |name| Ok::<_, Error>(options.number(name)?.unwrap_or(1.0));
    let unit_conversion = or_one("UNIT_CONVERSION")?
        * or_one("LENGTH_CONVERSION")?.cbrt()
        * or_one("TIME_CONVERSION")?;
    let read = package.numbered("PACKAGEDATA", count).read(|line| reach(line, dis, &package))?;
    let (mut reaches, connections): (Vec<SfrReach>, Vec<usize>) = read.into_iter().unzip();
    reaches.iter_mut().for_each(|reach| reach.unit_conversion = unit_conversion);

    let (first, own) = (all.reaches.len(), |line: &Line<'_>| line.position(0, count, A_REACH));
    files.for_each_in(blocks, "CONNECTIONDATA", |line| {
        for index in 1..=connections[own(line)?] {
            // A reach upstream has a positive number.
            let other = -line.number(index)?;
            if !(1.0..=count as f64).contains(&other.abs()) {
                return Err(line.expected(A_REACH, index));
            }
            reaches[own(line)?]
                .downstream
                .extend((other > 0.0).then(|| first + other as usize - 1));
        }
        Ok(())
    })?;
    files.for_each_in(blocks, "DIVERSIONS", |line| {
        let (reach, cprior) = (first + line.position(2, count, A_REACH)?, priority(line, 3)?);
        *diversion(&mut reaches[own(line)?], line, 1)? =
            Some(Diversion { reach, cprior, flow: Setting::default() });
        Ok(())
    })?;
    files.for_each_in(blocks, "CROSSSECTIONS", |line| {
        reaches[own(line)?].cross_section.set_from(0, package.table(line, 3, 1.0)?);
        Ok(())
    })?;
    package.for_each_setting(|period, keyword, line| {
        let reach = &mut reaches[own(line)?];
        let (setting, index) = match keyword {
            "STATUS" => return status(line).map(|status| reach.status.set_from(period, status)),
            "CROSS_SECTION" => {
                return package
                    .table(line, 4, 1.0)
                    .map(|it| reach.cross_section.set_from(period, it));
            }
            "DIVERSION" => {
                let missing = || line.expected("a diversion that is in DIVERSIONS", 2);
                (&mut diversion(reach, line, 2)?.as_mut().ok_or_else(missing)?.flow, 3)
            }
            "BEDK" => (&mut reach.bedk, 2),
            "MANNING" => (&mut reach.manning, 2),
            "UPSTREAM_FRACTION" => (&mut reach.upstream_fraction, 2),
            "STAGE" => (&mut reach.stage, 2),
            "INFLOW" => (&mut reach.inflow, 2),
            "RUNOFF" => (&mut reach.runoff, 2),
            "RAINFALL" => (&mut reach.rainfall, 2),
            "EVAPORATION" => (&mut reach.evaporation, 2),
            _ => return Err(line.expected("the name of a reach's setting", 1)),
        };
        series.value(line, index).map(|value| setting.set_from(period, value))
    })?;
    all.reaches.append(&mut reaches);
    all.has_series |= !series.is_empty();
    Ok(())
}

/// A line of PACKAGEDATA, with the number of the reach's connections.
fn reach(line: &Line<'_>, dis: &Dis, package: &Package<'_>) -> Result<(SfrReach, usize), Error> {
    let (cell, first) = if line.has(1, "NONE") {
        (None, 2)
    } else {
        (line.cell_if_any(1, dis)?, 1 + dis.cell_words())
    };
    let [rlen, rwid, rgrd, rtp, rbth] = line.numbers(first)?;
    if let Some(index) = [rlen, rwid, rgrd].iter().position(|&size| size <= 0.0) {
        return Err(line.expected("a length, a width and a gradient above zero", first + index));
    }
    let count = |index| match line.integer(index)? {
        ..=0 => Ok(0),
        _ => line.count(index, MOST_CONNECTIONS, "connections of a reach"),
    };
    let reach = SfrReach {
        cell,
        boundname: package.boundname(line, first + 10),
        rlen,
        rwid,
        rgrd,
        rtp,
        rbth,
        bedk: package.setting(line, first + 5)?,
        manning: package.setting(line, first + 6)?,
        upstream_fraction: package.setting(line, first + 8)?,
        stage: Setting::starting(Value::Number(rtp)),
        diversions: (0..count(first + 9)?).map(|_| None).collect(),
        ..SfrReach::default()
    };
    Ok((reach, count(first + 7)?))
}

/// The diversion whose number is word `index`.
fn diversion<'a>(
    reach: &'a mut SfrReach,
    line: &Line<'_>,
    index: usize,
) -> Result<&'a mut Option<Diversion>, Error> {
    let position = line.position(index, reach.diversions.len(), "one of the reach's diversions")?;
    Ok(&mut reach.diversions[position])
}
