//! The discretisation of space: rows and columns (DIS), polygons (DISV), or any cells (DISU).

mod outlines;
mod unstructured;

use super::arrays::{GridData, Shape};
use super::files::Files;
use super::nam::NameFile;
use super::options::Options;
use super::text::{Blocks, Text};
use crate::deck::{Array, Dis, MOST_CELLS, Placement, Plan};
use crate::error::{Error, Problem};
use crate::units::FOOT;

const LENGTH_UNITS: [(&str, Option<f64>); 5] = [
    ("FEET", Some(FOOT)),
    ("METERS", Some(1.0)),
    ("CENTIMETERS", Some(0.01)),
    ("UNKNOWN", None),
    ("UNDEFINED", None),
];
const OPTIONS: &[&str] = &["LENGTH_UNITS", "XORIGIN", "YORIGIN", "ANGROT", "CRS"];
const BLOCKS: &[&str] =
    &["OPTIONS", "DIMENSIONS", "GRIDDATA", "VERTICES", "CELL2D", "CONNECTIONDATA"];

/// What the three kinds of grid differ in.
struct Cells<'a> {
    nlay: usize,
    plan: Plan,
    data: GridData<'a>,
    bottoms: &'static str,
}

type Reader = for<'a> fn(&Blocks<'a>, &Files) -> Result<Cells<'a>, Error>;

pub(super) fn read(names: &NameFile<'_>, files: &Files) -> Result<Dis, Error> {
    for (package, reader) in [("DISV6", vertices as Reader), ("DISU6", unstructured::read)] {
        if let Some(text) = names.optional(package)? {
            return read_with(&text, reader, files);
        }
    }
    read_with(&names.required("DIS6")?, rows, files)
}

fn read_with(text: &Text, reader: Reader, files: &Files) -> Result<Dis, Error> {
    let blocks = text.blocks(BLOCKS)?;
    let options = Options::of(&blocks, OPTIONS, files);
    let length_unit = options
        .get("LENGTH_UNITS")
        .map(|line| line.choice(1, &LENGTH_UNITS, "FEET, METERS or CENTIMETERS"))
        .transpose()?
        .flatten();
    let or_zero = |name| {
        Ok::<_, Error>(options.number(name)?.filter(|it| it.is_finite()).unwrap_or_default())
    };
    let Cells { nlay, plan, mut data, bottoms } = reader(&blocks, files)?;
    Ok(Dis {
        file: text.path.clone(),
        length_unit,
        nlay,
        plan,
        top: data.require("TOP")?,
        tops: None,
        is_placed_by_upper_left: false,
        botm: data.require(bottoms)?,
        idomain: data.take("IDOMAIN").unwrap_or(Array::Constant(1.0)),
        crs: options.get("CRS").map(|line| line.words().skip(1).collect::<Vec<_>>().join(" ")),
        placement: Placement {
            lower_left: [or_zero("XORIGIN")?, or_zero("YORIGIN")?],
            rotation: or_zero("ANGROT")?,
        },
    })
}

fn rows<'a>(blocks: &Blocks<'a>, files: &Files) -> Result<Cells<'a>, Error> {
    let nrow = blocks.dimension("NROW", MOST_CELLS, "rows")?;
    let ncol = blocks.dimension("NCOL", MOST_CELLS, "columns")?;
    let sides = [("DELR", Shape::list(ncol)), ("DELC", Shape::list(nrow))];
    let (nlay, mut data) = layers(blocks, [nrow, ncol], &sides, files)?;
    let plan = Plan::Rows { nrow, ncol, delr: data.require("DELR")?, delc: data.require("DELC")? };
    Ok(Cells { nlay, plan, data, bottoms: "BOTM" })
}

fn vertices<'a>(blocks: &Blocks<'a>, files: &Files) -> Result<Cells<'a>, Error> {
    let ncpl = blocks.dimension("NCPL", MOST_CELLS, "cells in a layer")?;
    let (nlay, data) = layers(blocks, [1, ncpl], &[], files)?;
    Ok(Cells {
        nlay,
        plan: Plan::Vertices(outlines::read(blocks, ncpl, files)?),
        data,
        bottoms: "BOTM",
    })
}

/// The number of layers, and their arrays with `others`.
fn layers<'a>(
    blocks: &Blocks<'a>,
    [rows, columns]: [usize; 2],
    others: &[(&'static str, Shape)],
    files: &Files,
) -> Result<(usize, GridData<'a>), Error> {
    let nlay = blocks.dimension("NLAY", MOST_CELLS, "layers")?;
    let (found, limit) =
        ((rows as u64 * columns as u64).saturating_mul(nlay as u64), MOST_CELLS as u64);
    if found > limit {
        let problem = Problem::TooLarge { what: "cells", found, limit };
        return Err(Error::in_file(&blocks.text.path, problem));
    }
    let shape = Shape::grid(nlay, rows, columns);
    let own =
        [("TOP", shape.layer().by_rows()), ("BOTM", shape), ("IDOMAIN", shape.whole_numbers())];
    Ok((nlay, GridData::read(blocks, &[&own, others].concat(), files)?))
}

/// The shape of an array with a value for each cell.
pub(in crate::mf6) fn shape(dis: &Dis) -> Shape {
    Shape::grid(dis.nlay, dis.plan.cells() / dis.plan.columns(), dis.plan.columns())
}
