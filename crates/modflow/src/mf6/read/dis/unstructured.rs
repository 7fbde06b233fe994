//! Cells with their areas and connections given (DISU).

use std::collections::BTreeMap;

use super::{Cells, MOST_CELLS, outlines};
use crate::deck::{Array, Face, Plan};
use crate::error::{Error, Problem};
use crate::mf6::read::arrays::{GridData, Shape};
use crate::mf6::read::files::Files;
use crate::mf6::read::text::Blocks;

const MOST_CONNECTIONS: usize = 10 * MOST_CELLS;

pub(super) fn read<'a>(blocks: &Blocks<'a>, files: &Files) -> Result<Cells<'a>, Error> {
    let nodes = blocks.dimension("NODES", MOST_CELLS, "cells")?;
    let nja = blocks.dimension("NJA", MOST_CONNECTIONS, "connections")?;
    let (by_cell, by_connection) = (Shape::list(nodes), Shape::list(nja));
    let shapes = [
        ("TOP", by_cell),
        ("BOT", by_cell),
        ("AREA", by_cell),
        ("IDOMAIN", by_cell.whole_numbers()),
    ];
    let mut data = GridData::read(blocks, &shapes, files)?;
    let shapes = [
        ("IAC", by_cell.whole_numbers()),
        ("JA", by_connection.whole_numbers()),
        ("IHC", by_connection.whole_numbers()),
        ("CL12", by_connection),
        ("HWVA", by_connection),
        ("ANGLDEGX", by_connection),
    ];
    let lines = blocks.lines("CONNECTIONDATA").copied();
    let faces = faces(GridData::of_lines(blocks.text, lines, &shapes, files)?, [nodes, nja])?
        .map_err(|why| Error::in_file(&blocks.text.path, Problem::Invalid(why)))?;
    let has_outlines = blocks.lines("CELL2D").next().is_some();
    let outlines = has_outlines.then(|| outlines::read(blocks, nodes, files)).transpose()?;
    let plan =
        Plan::Unstructured { areas: data.require("AREA")?.scaled(nodes, 1.0), faces, outlines };
    Ok(Cells { nlay: 1, plan, data, bottoms: "BOT" })
}

/// Each connection once, or why they do not fit together.
fn faces(
    mut data: GridData<'_>,
    [nodes, nja]: [usize; 2],
) -> Result<Result<Vec<Face>, String>, Error> {
    let [iac, ja, ihc, cl12, hwva] =
        ["IAC", "JA", "IHC", "CL12", "HWVA"].map(|it| data.require(it));
    let (iac, ja, ihc, cl12, hwva) = (iac?, ja?, ihc?, cl12?, hwva?);
    let angles = data.take("ANGLDEGX").unwrap_or(Array::ZERO);
    let (mut waiting, mut faces, mut first) = (BTreeMap::new(), Vec::new(), 0_usize);
    for cell in 0..nodes {
        let end = first.saturating_add(iac.at(cell) as usize);
        if end - first > nodes {
            return Ok(Err(format!(
                "IAC gives cell {} more neighbours than there are cells; correct it",
                cell + 1
            )));
        } else if end > nja {
            return Ok(Err(format!(
                "IAC adds up to more than NJA by cell {}; correct it",
                cell + 1
            )));
        }
        // A cell's first entry stands for itself.
        for entry in first + 1..end {
            let other = (ja.at(entry).abs() as usize).wrapping_sub(1);
            if other > cell {
                waiting.insert([cell, other], entry);
            } else if let Some(outward) = waiting.remove(&[other, cell]) {
                faces.push(Face {
                    cells: [other, cell],
                    ihc: ihc.at(outward) as u8,
                    cl12: [cl12.at(outward), cl12.at(entry)],
                    hwva: 0.5 * (hwva.at(outward) + hwva.at(entry)),
                    angldegx: angles.at(outward),
                });
            } else {
                return Ok(Err(one_sided([cell, other])));
            }
        }
        first = end;
    }
    Ok(waiting.pop_first().map_or(Ok(faces), |(cells, _)| Err(one_sided(cells))))
}

fn one_sided(cells: [usize; 2]) -> String {
    let [from, to] = cells.map(|cell| cell.wrapping_add(1));
    format!("JA joins cell {from} to cell {to}, but not the other way; correct it")
}
