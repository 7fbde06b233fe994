//! Multi-aquifer wells (MAW).

use super::advanced::{Package, status};
use super::files::Files;
use super::text::{Line, Text};
use crate::deck::{Advanced, Condeqn, Dis, MOST_ENTRIES, MawConnection, MawWell};
use crate::error::Error;

const BLOCKS: &[&str] = &["OPTIONS", "DIMENSIONS", "PACKAGEDATA", "CONNECTIONDATA", "PERIOD"];
const OPTIONS: &[&str] = &["NO_WELL_STORAGE", "FLOW_CORRECTION", "FLOWING_WELLS"];

const CONDEQNS: [(&str, Condeqn); 6] = [
    ("SPECIFIED", Condeqn::Specified),
    ("THIEM", Condeqn::Thiem),
    // The spelling of early versions.
    ("THEIM", Condeqn::Thiem),
    ("SKIN", Condeqn::Skin),
    ("CUMULATIVE", Condeqn::Cumulative),
    ("MEAN", Condeqn::Mean),
];

pub(super) fn read(text: &Text, dis: &Dis, files: &Files, all: &mut Advanced) -> Result<(), Error> {
    let package = Package::new(text.blocks(BLOCKS)?, OPTIONS, files)?;
    let Package { blocks, options, series, .. } = &package;
    let count = blocks.dimension("NMAWWELLS", MOST_ENTRIES, "multi-aquifer wells")?;
    let mut wells = package.numbered("PACKAGEDATA", count).read(|line| {
        let [radius] = line.numbers(1)?;
        if radius <= 0.0 {
            return Err(line.expected("a radius above zero", 1));
        }
        Ok(MawWell {
            boundname: package.boundname(line, 6),
            radius,
            strt: package.setting(line, 3)?,
            condeqn: line.choice(4, &CONDEQNS, "SPECIFIED, THIEM, SKIN, CUMULATIVE or MEAN")?,
            has_storage: !options.has("NO_WELL_STORAGE"),
            flow_correction: options.has("FLOW_CORRECTION"),
            well_head: package.setting(line, 3)?,
            ..MawWell::default()
        })
    })?;
    let own = |line: &Line<'_>| line.position(0, count, "the number of a well");
    files.for_each_in(blocks, "CONNECTIONDATA", |line| {
        let cell = line.cell(2, dis)?;
        let [scrn_top, scrn_bot, hk_skin, radius_skin] = line.numbers(2 + dis.cell_words())?;
        let connection = MawConnection { cell, scrn_top, scrn_bot, hk_skin, radius_skin };
        wells[own(line)?].connections.push(connection);
        Ok(())
    })?;
    package.for_each_setting(|period, keyword, line| {
        let well = &mut wells[own(line)?];
        match keyword {
            "STATUS" => well.status.set_from(period, status(line)?),
            "RATE" => well.rate.set_from(period, series.value(line, 2)?),
            "WELL_HEAD" => well.well_head.set_from(period, series.value(line, 2)?),
            "RATE_SCALING" => well.rate_scaling.set_from(period, line.numbers(2)?),
            "HEAD_LIMIT" if line.has(2, "OFF") => well.head_limit.set_from(period, None),
            "HEAD_LIMIT" => well.head_limit.set_from(period, Some(line.number(2)?)),
            "FLOWING_WELL" if options.has("FLOWING_WELLS") => {
                well.flowing_well.set_from(period, line.numbers(2)?);
            }
            // MODFLOW passes over it without the option.
            "FLOWING_WELL" => {}
            "SHUT_OFF" => files.meet(line.obstacle("the setting SHUT_OFF")),
            _ => return Err(line.expected("the name of a well's setting", 1)),
        }
        Ok(())
    })?;
    all.wells.append(&mut wells);
    all.has_series |= !series.is_empty();
    Ok(())
}
