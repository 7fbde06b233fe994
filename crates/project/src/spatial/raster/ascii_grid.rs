//! An ESRI ASCII grid that GDAL cannot read, as an editor or a spreadsheet saves one: with a byte
//! order mark, in UTF-16, or with commas between its numbers.

use std::collections::HashMap;

use gis::{Frame, Lattice, Tile};

use super::array::{add_line, words};

const NODATA: &str = "nodata_value";
const KEYS: [&str; 8] =
    ["ncols", "nrows", "cellsize", "xllcorner", "yllcorner", "xllcenter", "yllcenter", NODATA];

pub(super) fn is_one(text: &str) -> bool {
    text.lines().find(|line| !line.trim().is_empty()).and_then(key_and_value).is_some()
}

fn key_and_value(line: &str) -> Option<(&'static str, f64)> {
    let [key, value] = words(line).ok()?[..] else { return None };
    let key = KEYS.into_iter().find(|known| known.eq_ignore_ascii_case(key))?;
    Some((key, modflow::fortran_number(value)?))
}

/// Each row must be a line, so that a value that is lost cannot shift the others.
pub(super) fn read(text: &str) -> Result<Tile, String> {
    let (mut header, mut values) = (HashMap::new(), Vec::new());
    let lacks = |key: &str| format!("its header has no `{key}` above zero; export the grid again");
    let size = |header: &HashMap<&str, f64>, key| {
        header.get(key).copied().filter(|it| it.is_normal() && *it > 0.0).ok_or_else(|| lacks(key))
    };
    for (line, number) in text.lines().zip(1..) {
        let before = values.len();
        if before == 0
            && let Some((key, value)) = key_and_value(line)
        {
            header.insert(key, value);
            continue;
        }
        add_line(line, &mut values).map_err(|why| format!("line {number}: {why}"))?;
        let count = values.len() - before;
        if count > 0 && count as f64 != size(&header, "ncols")? {
            return Err(format!("line {number} has {count} values, unlike `ncols`; correct one"));
        }
    }
    let (columns, side) = (size(&header, "ncols")?, size(&header, "cellsize")?);
    let rows = values.len() as f64 / columns;
    if rows != size(&header, "nrows")? {
        return Err(format!("it has {rows} rows, unlike `nrows`; was the file cut short?"));
    }
    let edge = |corner, centre| {
        let edge = header.get(corner).copied().or_else(|| Some(header.get(centre)? - 0.5 * side));
        edge.filter(|it| it.is_finite()).ok_or_else(|| gis::Error::NotGeoreferenced.to_string())
    };
    let corner = [edge("xllcorner", "xllcenter")?, edge("yllcorner", "yllcenter")?];
    let marker = header.get(NODATA);
    values.iter_mut().filter(|value| Some(&**value) == marker).for_each(|value| *value = f64::NAN);
    let frame = Frame::new(&vec![side; columns as usize], &vec![side; rows as usize], 1.0, None);
    Ok(Tile::new(Lattice::of(&frame.placed([0.0, rows * side], corner, 0.0)), values))
}
