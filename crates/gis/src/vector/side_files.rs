//! Formats of several files: whether all are there, and belong together.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::error::Error;
use crate::gateway::ffi::VirtualFile;
use crate::gateway::{extension, file_name, side_file};

/// For each format, the files without which it has no shapes.
const NEEDED: &[(&str, &[&str])] = &[("shp", &["shx"]), ("tab", &["map", "id", "dat"])];
/// The formats that keep their attributes in a side file, and its extension.
const ATTRIBUTES: &[(&str, &str)] = &[("shp", "dbf"), ("mif", "mid")];
/// The bytes of a shapefile's index: of its header, and for each shape.
const INDEX_HEADER: u64 = 100;
const INDEX_RECORD: u64 = 8;

/// Before the file is opened.
pub(super) fn check(path: &Path) -> Result<(), Error> {
    let own = extension(path);
    let mut needed = NEEDED.iter().filter(|(main, _)| *main == own).flat_map(|it| it.1);
    if let Some(absent) = needed.find(|side| side_file(path, side).is_none()) {
        return Err(Error::NoSideFile(file_name(&path.with_extension(absent))));
    }
    let sides = side_file(path, "shx").zip(side_file(path, "dbf"));
    let Some((index, table)) = sides.filter(|_| own == "shp") else { return Ok(()) };
    let shapes = VirtualFile::open(&index)?.length().saturating_sub(INDEX_HEADER) / INDEX_RECORD;
    let mut header = [0; 8];
    let unread = |_| Error::Damaged(format!("{} is empty or has a password", file_name(&table)));
    VirtualFile::open(&table)?.read_exact(&mut header).map_err(unread)?;
    let [_, _, _, _, rows @ ..] = header;
    paired(shapes, &index, u32::from_le_bytes(rows).into(), &table)
}

/// After so many `features` have been read. MapInfo's text does not say how many it has.
pub(super) fn check_count(path: &Path, features: u64) -> Result<(), Error> {
    let table = side_file(path, "mid").filter(|_| extension(path) == "mif");
    let Some(table) = table else { return Ok(()) };
    let lines = BufReader::new(VirtualFile::open(&table)?).split(b'\n').map_while(Result::ok);
    let rows = lines.filter(|line| !line.trim_ascii().is_empty()).count() as u64;
    // A row may be blank, and GDAL notices too few.
    paired(features, path, rows.max(features), &table)
}

/// Shapes and attributes are paired by their order alone, so a table that has gained or lost a row
/// in a spreadsheet gives shapes the attributes of others.
fn paired(shapes: u64, file: &Path, rows: u64, table: &Path) -> Result<(), Error> {
    if shapes == rows {
        return Ok(());
    }
    let [file, table] = [file, table].map(file_name);
    Err(Error::Damaged(format!("{file} lists {shapes} shape(s), and {table} has {rows} row(s)")))
}

/// Shapes alone may be all that is needed, so these are no errors.
pub(super) fn warnings(path: &Path, has_crs: bool) -> Vec<String> {
    let (own, named) = (extension(path), |side| file_name(&path.with_extension(side)));
    let mut warnings = Vec::new();
    if let Some(&(_, side)) = ATTRIBUTES.iter().find(|(main, _)| *main == own)
        && side_file(path, side).is_none()
    {
        warnings.push(format!("{} is missing, so it has no attributes", named(side)));
    }
    if own == "shp" && !has_crs && side_file(path, "prj").is_some() {
        warnings.push(format!("{} holds no coordinate system that is known", named("prj")));
    }
    warnings
}
