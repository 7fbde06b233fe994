//! The discretisation of space (DIS).

use super::arrays::{GridData, Shape};
use super::files::Files;
use super::options::Options;
use super::text::Text;
use crate::deck::{Array, Dis, Placement};
use crate::error::{Error, Problem};
use crate::units::FOOT;

const MOST_CELLS: usize = 25_000_000;

const LENGTH_UNITS: [(&str, Option<f64>); 5] = [
    ("FEET", Some(FOOT)),
    ("METERS", Some(1.0)),
    ("CENTIMETERS", Some(0.01)),
    ("UNKNOWN", None),
    ("UNDEFINED", None),
];

pub(super) fn read(text: &Text, files: &Files) -> Result<Dis, Error> {
    let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "GRIDDATA"])?;
    let options = Options::of(&blocks, &["LENGTH_UNITS", "XORIGIN", "YORIGIN", "ANGROT"])?;
    let length_unit = options
        .get("LENGTH_UNITS")
        .map(|line| line.choice(1, &LENGTH_UNITS, "FEET, METERS or CENTIMETERS"))
        .transpose()?
        .flatten();
    let nlay = blocks.dimension("NLAY", MOST_CELLS, "layers")?;
    let nrow = blocks.dimension("NROW", MOST_CELLS, "rows")?;
    let ncol = blocks.dimension("NCOL", MOST_CELLS, "columns")?;
    let (found, limit) =
        ((nrow as u64 * ncol as u64).saturating_mul(nlay as u64), MOST_CELLS as u64);
    if found > limit {
        return Err(Error::in_file(&text.path, Problem::TooLarge { what: "cells", found, limit }));
    }
    let shape = Shape::grid(nlay, nrow, ncol);
    let shapes = [
        ("DELR", Shape::list(ncol)),
        ("DELC", Shape::list(nrow)),
        ("TOP", shape.layer().by_rows()),
        ("BOTM", shape),
        ("IDOMAIN", shape.whole_numbers()),
    ];
    let mut data = GridData::read(&blocks, &shapes, files)?;
    Ok(Dis {
        file: text.path.clone(),
        length_unit,
        nlay,
        nrow,
        ncol,
        delr: data.require("DELR")?,
        delc: data.require("DELC")?,
        top: data.require("TOP")?,
        botm: data.require("BOTM")?,
        idomain: data.take("IDOMAIN").unwrap_or(Array::Constant(1.0)),
        placement: Placement {
            lower_left: [or_zero(&options, "XORIGIN")?, or_zero(&options, "YORIGIN")?],
            rotation: or_zero(&options, "ANGROT")?,
        },
    })
}

/// The shape of an array with a value for each cell.
pub(super) fn shape(dis: &Dis) -> Shape {
    Shape::grid(dis.nlay, dis.nrow, dis.ncol)
}

fn or_zero(options: &Options<'_>, name: &str) -> Result<f64, Error> {
    Ok(options.number(name)?.filter(|number| number.is_finite()).unwrap_or_default())
}
