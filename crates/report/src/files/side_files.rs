//! The files that other programs keep beside a result, and that hold part of its content.

/// Overviews, masks, statistics and attribute tables, from GDAL and ArcGIS.
const OF_A_RASTER: &[&str] = &[
    ".tif.ovr",
    ".tif.ovr.aux.xml",
    ".tif.msk",
    ".tif.msk.ovr",
    ".tif.aux.xml",
    ".tif.aux",
    ".tif.vat.dbf",
    ".aux",
    ".rrd",
];
/// SQLite would apply an old journal to the new file.
const OF_A_GEOPACKAGE: &[&str] = &[".gpkg-wal", ".gpkg-shm", ".gpkg-journal", ".gpkg.aux.xml"];

/// Whether `other` would give a reader the old content of the file `name` after that is replaced.
/// A style is the user's own work, and is no such file.
pub(super) fn describes(other: &str, name: &str) -> bool {
    let (stem, endings) = match name.rsplit_once('.') {
        Some((stem, "tif")) => (stem, OF_A_RASTER),
        Some((stem, "gpkg")) => (stem, OF_A_GEOPACKAGE),
        _ => return false,
    };
    let ending = other.strip_prefix(stem);
    ending.is_some_and(|ending| endings.iter().any(|known| known.eq_ignore_ascii_case(ending)))
}
