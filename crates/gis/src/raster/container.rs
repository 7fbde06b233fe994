//! Which file, or which part of one, holds a raster, and what its side files say.

use std::io::Read;
use std::path::{Path, PathBuf};

use gdal::{Dataset, Metadata};

use crate::error::{Error, listed};
use crate::gateway::ffi::VirtualFile;
use crate::gateway::{FileScope, choose, extension, file_name, local, side_file, zip_members};

/// The extensions by which a raster is known among the members of an archive.
const EXTENSIONS: &[&str] =
    &["tif", "tiff", "asc", "img", "bil", "flt", "hgt", "dem", "sdat", "rst", "grd"];
/// For formats of two files, the extension that people may give, and the one that GDAL opens.
const OPENED_AS: &[(&str, &[&str])] = &[
    ("sgrd", &["sdat"]),
    ("rdc", &["rst"]),
    ("gri", &["grd"]),
    ("hdr", &["bil", "flt", "bsq", "bip", "dat", "img"]),
];
/// The extensions of files of bare numbers, and those of their headers.
const HEADERS: &[(&str, &str)] =
    &[("flt", "hdr"), ("bil", "hdr"), ("sdat", "sgrd"), ("rst", "rdc"), ("gri", "grd")];

/// GDAL's name for the file that holds the values.
pub(super) fn data_file(scope: &FileScope, path: &Path) -> Result<PathBuf, Error> {
    let (path, own) = (local(path)?, extension(path));
    std::fs::metadata(&path)?;
    if own == "zip" {
        let mut members = zip_members(scope, &path)?;
        members.retain(|member| EXTENSIONS.contains(&&*extension(member)));
        let names: Vec<String> = members.iter().map(|member| file_name(member)).collect();
        return match &members[..] {
            [only] => Ok(only.clone()),
            [] => Err(Error::Archive("no raster that can be read while packed".to_owned())),
            _ => Err(Error::Archive(format!("several rasters ({})", listed(&names)))),
        };
    } else if own == "gz" {
        return Ok(format!("/vsigzip/{}", path.display()).into());
    }
    let mut others = OPENED_AS.iter().filter(|(given, _)| *given == own).flat_map(|it| it.1);
    Ok(others.find_map(|other| side_file(&path, other)).unwrap_or(path))
}

/// Why a file could not be opened, if that is for want of its header.
pub(super) fn missing_header(path: &Path) -> Option<Error> {
    let (_, header) = HEADERS.iter().find(|(data, _)| *data == extension(path))?;
    let error = Error::NoSideFile(file_name(&path.with_extension(header)));
    side_file(path, header).is_none().then_some(error)
}

/// The unit of heights in a `.prj` file of ArcInfo's kind, which GDAL passes over.
pub(super) fn height_unit(path: &Path) -> Option<String> {
    const MOST_BYTES: u64 = 4096;
    let mut text = String::new();
    VirtualFile::open(&side_file(path, "prj")?)
        .ok()?
        .take(MOST_BYTES)
        .read_to_string(&mut text)
        .ok()?;
    let mut words = text.split_whitespace().skip_while(|it| !it.eq_ignore_ascii_case("Zunits"));
    words.nth(1).map(str::to_lowercase).filter(|unit| ["feet", "meters"].contains(&&**unit))
}

/// A warning of a mask beside the file that is not among the files `read`.
pub(super) fn unread_mask(path: &Path, read: &[PathBuf]) -> Option<String> {
    let mask = PathBuf::from(format!("{}.msk", path.display()));
    (mask.is_file() && !read.iter().any(|file| extension(file) == "msk")).then(|| {
        format!("its mask {} was not used; save that as a GeoTIFF, or remove it", file_name(&mask))
    })
}

/// GDAL's name for the variable, unless the dataset is that variable.
pub(super) fn variable_name(
    dataset: &Dataset,
    path: &Path,
    wanted: Option<&str>,
) -> Result<Option<PathBuf>, Error> {
    if dataset.raster_count() > 0 {
        let only = dataset.rasterband(1)?.metadata_item("NETCDF_VARNAME", "");
        choose("variable", vec![only.unwrap_or_else(|| "no variables".to_owned())], wanted)?;
        return Ok(None);
    }
    // The NetCDF driver gives these only as a whole.
    let items = dataset.metadata_domain("SUBDATASETS").unwrap_or_default();
    let pairs = items.iter().filter_map(|item| item.split_once('='));
    let mut full: Vec<&str> = pairs.filter(|it| it.0.ends_with("_NAME")).map(|it| it.1).collect();
    // A side file can add to the list, and could name an address.
    let path = path.to_string_lossy();
    full.retain(|name| {
        name.split_once(':').is_some_and(|(_, rest)| rest.trim_matches('"').starts_with(&*path))
    });
    let names = full.iter().filter_map(|name| name.rsplit(':').next().map(str::to_owned)).collect();
    Ok(Some(full[choose("variable", names, wanted)?].into()))
}
