//! Lakes (LAK).

use super::advanced::{Package, status};
use super::files::Files;
use super::series::NO_DATA;
use super::text::{Line, Text};
use crate::deck::{
    Advanced, Claktype, Couttype, Dis, LakConnection, LakLake, LakOutlet, MOST_ENTRIES, Setting,
    Value,
};
use crate::error::Error;

const BLOCKS: &[&str] =
    &["OPTIONS", "DIMENSIONS", "PACKAGEDATA", "CONNECTIONDATA", "TABLES", "OUTLETS", "PERIOD"];
const OPTIONS: &[&str] = &["SURFDEP", "LENGTH_CONVERSION", "TIME_CONVERSION"];
const A_LAKE: &str = "the number of a lake";

const CLAKTYPES: [(&str, Claktype); 4] = [
    ("VERTICAL", Claktype::Vertical),
    ("HORIZONTAL", Claktype::Horizontal),
    ("EMBEDDEDH", Claktype::EmbeddedH),
    ("EMBEDDEDV", Claktype::EmbeddedV),
];
const COUTTYPES: [(&str, Couttype); 3] =
    [("SPECIFIED", Couttype::Specified), ("MANNING", Couttype::Manning), ("WEIR", Couttype::Weir)];

pub(super) fn read(text: &Text, dis: &Dis, files: &Files, all: &mut Advanced) -> Result<(), Error> {
    let package = Package::new(text.blocks(BLOCKS)?, OPTIONS, files)?;
    let Package { blocks, options, series, .. } = &package;
    let count = blocks.dimension("NLAKES", MOST_ENTRIES, "lakes")?;
    let surfdep = options.number("SURFDEP")?.unwrap_or_default().max(0.0);
    let mut lakes = package.numbered("PACKAGEDATA", count).read(|line| {
        let [strt] = line.numbers(1)?;
        let (boundname, stage) =
            (package.boundname(line, 3), Setting::starting(Value::Number(strt)));
        Ok(LakLake { boundname, strt, surfdep, stage, ..LakLake::default() })
    })?;
    let own = |line: &Line<'_>| line.position(0, count, A_LAKE);
    files.for_each_in(blocks, "CONNECTIONDATA", |line| {
        lakes[own(line)?].connections.push(connection(line, dis)?);
        Ok(())
    })?;
    files.for_each_in(blocks, "TABLES", |line| {
        lakes[own(line)?].table = package.table(line, 3, 0.0)?;
        Ok(())
    })?;
    let mut outlets = outlets(&package, all.lakes.len(), count)?;
    package.for_each_setting(|period, keyword, line| {
        let setting = if ["RATE", "INVERT", "WIDTH", "ROUGH", "SLOPE"].contains(&keyword) {
            let position = line.position(0, outlets.len(), "the number of an outlet")?;
            let LakOutlet { rate, invert, width, rough, slope, .. } = &mut outlets[position];
            match keyword {
                "RATE" => rate,
                "INVERT" => invert,
                "WIDTH" => width,
                "ROUGH" => rough,
                _ => slope,
            }
        } else {
            let lake = &mut lakes[own(line)?];
            match keyword {
                "STATUS" => return status(line).map(|status| lake.status.set_from(period, status)),
                "STAGE" => &mut lake.stage,
                "RAINFALL" => &mut lake.rainfall,
                "EVAPORATION" => &mut lake.evaporation,
                "RUNOFF" => &mut lake.runoff,
                "INFLOW" => &mut lake.inflow,
                "WITHDRAWAL" => &mut lake.withdrawal,
                _ => return Err(line.expected("the name of a lake's or an outlet's setting", 1)),
            }
        };
        series.value(line, 2).map(|value| setting.set_from(period, value))
    })?;
    all.lakes.append(&mut lakes);
    all.outlets.append(&mut outlets);
    all.has_series |= !series.is_empty();
    Ok(())
}

fn connection(line: &Line<'_>, dis: &Dis) -> Result<LakConnection, Error> {
    let (cell, first) = (line.cell(2, dis)?, 2 + dis.cell_words());
    let claktype =
        line.choice(first, &CLAKTYPES, "VERTICAL, HORIZONTAL, EMBEDDEDH or EMBEDDEDV")?;
    let bedleak = if line.has(first + 1, "NONE") { NO_DATA } else { line.number(first + 1)? };
    let bedleak = if bedleak >= 0.999 * NO_DATA { f64::INFINITY } else { bedleak };
    let [belev, telev, connlen, connwidth] = line.numbers(first + 2)?;
    if claktype != Claktype::Vertical && connlen <= 0.0 {
        return Err(line.expected("a length above zero", first + 4));
    }
    Ok(LakConnection { cell, claktype, bedleak, belev, telev, connlen, connwidth })
}

/// The package's lakes are `count` from position `first` on.
fn outlets(package: &Package<'_>, first: usize, count: usize) -> Result<Vec<LakOutlet>, Error> {
    if package.blocks.lines("OUTLETS").next().is_none() {
        return Ok(Vec::new());
    }
    let or_one = |name| Ok::<_, Error>(package.options.number(name)?.unwrap_or(1.0));
    let outlets = package.blocks.dimension("NOUTLETS", MOST_ENTRIES, "outlets")?;
    package.numbered("OUTLETS", outlets).read(|line| {
        let lake = |index| Ok::<_, Error>(first + line.position(index, count, A_LAKE)?);
        Ok(LakOutlet {
            lakein: lake(1)?,
            lakeout: (line.integer(2)? > 0).then(|| lake(2)).transpose()?,
            couttype: line.choice(3, &COUTTYPES, "SPECIFIED, MANNING or WEIR")?,
            length_conversion: or_one("LENGTH_CONVERSION")?,
            time_conversion: or_one("TIME_CONVERSION")?,
            invert: package.setting(line, 4)?,
            width: package.setting(line, 5)?,
            rough: package.setting(line, 6)?,
            slope: package.setting(line, 7)?,
            rate: Setting::default(),
        })
    })
}
