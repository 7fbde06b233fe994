//! Node property flow (NPF).

use super::arrays::GridData;
use super::dis::shape;
use super::files::Files;
use super::options::Options;
use super::text::{Line, Text};
use crate::deck::{Array, CellAveraging, Dis, Npf, Rewet};
use crate::error::{Error, Obstacle};

const OPTIONS: &[&str] = &[
    "ALTERNATIVE_CELL_AVERAGING",
    "K22OVERK",
    "K33OVERK",
    "PERCHED",
    "REWET",
    "THICKSTRT",
    "VARIABLECV",
];

const REAL_ARRAYS: [&str; 7] = ["K", "K22", "K33", "ANGLE1", "ANGLE2", "ANGLE3", "WETDRY"];

const AVERAGINGS: [(&str, CellAveraging); 3] = [
    ("LOGARITHMIC", CellAveraging::Logarithmic),
    ("AMT-LMK", CellAveraging::AmtLmk),
    ("AMT-HMK", CellAveraging::AmtHmk),
];

pub(super) fn read(text: &Text, dis: &Dis, files: &Files) -> Result<Npf, Error> {
    let blocks = text.blocks(&["OPTIONS", "GRIDDATA"])?;
    let options = Options::of(&blocks, OPTIONS, files);
    let averaging = match options.get("ALTERNATIVE_CELL_AVERAGING") {
        Some(line) => line.choice(1, &AVERAGINGS, "LOGARITHMIC, AMT-LMK or AMT-HMK")?,
        None => CellAveraging::Harmonic,
    };
    let mut shapes = REAL_ARRAYS.map(|name| (name, shape(dis))).to_vec();
    shapes.push(("ICELLTYPE", shape(dis).whole_numbers()));
    let mut data = GridData::read(&blocks, &shapes, files)?;
    for name in ["ANGLE2", "ANGLE3"] {
        if data.take(name).is_some_and(|angles| dis.has_any(&angles)) {
            files.meet(Obstacle::in_file(&text.path, format!("a tilted conductivity ({name})")));
        }
    }
    Ok(Npf {
        averaging: vec![averaging],
        legacy: Box::default(),
        icelltype: data.take("ICELLTYPE").unwrap_or(Array::ZERO),
        thickstrt: options.has("THICKSTRT"),
        k: data.require("K")?,
        k22: data.take("K22"),
        k22_over_k: options.has("K22OVERK"),
        k33: data.take("K33"),
        k33_over_k: options.has("K33OVERK"),
        variablecv: options.has("VARIABLECV"),
        dewatered: options.all("VARIABLECV").any(|line| line.has(1, "DEWATERED")),
        perched: options.has("PERCHED"),
        xt3d: options.has("XT3D"),
        angle1: data.take("ANGLE1"),
        rewet: options.get("REWET").map(|line| rewet(line, data.require("WETDRY")?)).transpose()?,
    })
}

fn rewet(line: &Line<'_>, wetdry: Array) -> Result<Rewet, Error> {
    let value = |name: &'static str| {
        let position = line.words().position(|word| word.eq_ignore_ascii_case(name));
        line.number(1 + position.ok_or_else(|| line.expected(name, line.words().count()))?)
    };
    let wetfct = Some(value("WETFCT")?).filter(|&factor| factor > 0.0 && factor.is_finite());
    let wetfct = wetfct.ok_or_else(|| line.expected("a WETFCT above zero", 2))?;
    let (iwetit, ihdwet) = (value("IWETIT")? as usize, value("IHDWET")? != 0.0);
    Ok(Rewet { wetdry, wetfct, iwetit, ihdwet, is_legacy: false })
}
