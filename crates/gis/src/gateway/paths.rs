//! Local paths, the members of an archive, and the side files of a file.

use std::path::{Path, PathBuf};

use gdal::Dataset;

use super::drivers::FileScope;
use super::ffi::{self, VirtualFile};
use crate::error::Error;

/// Overviews and indexes, which a GIS adds at will and which change no value that we read.
const WITHOUT_BEARING: &[&str] = &["ovr", "rrd", "qix", "sbn", "sbx", "ind", "lock"];

/// The path in a form that GDAL cannot take for an address or a connection string.
pub(crate) fn local(path: &Path) -> Result<PathBuf, Error> {
    let path = std::path::absolute(path)?;
    if path.to_string_lossy().starts_with("/vsi") { Err(Error::NotLocal) } else { Ok(path) }
}

/// In lower case, and empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The file beside this one that has another extension, in either case.
pub(crate) fn side_file(path: &Path, extension: &str) -> Option<PathBuf> {
    let mut paths = [extension.to_owned(), extension.to_uppercase()].into_iter();
    paths.find_map(|it| Some(path.with_extension(it)).filter(|it| VirtualFile::open(it).is_ok()))
}

/// GDAL's names for the files in a zip archive, without the hidden ones that macOS adds.
pub(crate) fn zip_members(_: &FileScope, path: &Path) -> Result<Vec<PathBuf>, Error> {
    std::fs::metadata(path)?;
    let root = format!("/vsizip/{}", local(path)?.display());
    let names = gdal::vsi::read_dir(&root, true)
        .map_err(|_| Error::Damaged("it cannot be unpacked".to_owned()))?;
    let is_file = |name: &&str| {
        !name.ends_with('/') && !name.split('/').any(|it| it.starts_with('.') || it == "__MACOSX")
    };
    let names = names.iter().filter_map(|name| name.to_str()).filter(is_file);
    let mut members: Vec<PathBuf> = names.map(|name| format!("{root}/{name}").into()).collect();
    members.sort_unstable();
    Ok(members)
}

/// The files on disk that bear on what was read from `path`, spelled as that is.
pub(crate) fn files_read(dataset: &Dataset, path: &Path) -> Vec<PathBuf> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let absolute = std::path::absolute(folder.join(".")).unwrap_or_default();
    let respelled =
        |file: PathBuf| file.strip_prefix(&absolute).map_or(file.clone(), |it| folder.join(it));
    let mut files: Vec<PathBuf> = ffi::file_list(dataset).into_iter().map(respelled).collect();
    // GDAL does not list these. SQLite's log holds the edits to a file that is open in a GIS.
    let log = PathBuf::from(format!("{}-wal", path.display()));
    files.extend(log.metadata().is_ok_and(|it| it.len() > 0).then_some(log));
    if extension(path) == "gml" {
        files.extend(["xsd", "gfs"].map(|extension| path.with_extension(extension)));
    }
    files.retain(|file| file.is_file() && !WITHOUT_BEARING.contains(&&*extension(file)));
    files.sort_unstable();
    files
}
