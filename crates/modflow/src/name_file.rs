//! Which files are name files.

use std::path::{Path, PathBuf};

use crate::legacy;

/// Whether a path names a MODFLOW model, and not a project file.
pub fn is_name_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nam"))
        || legacy::read::is_name_file(path)
}

/// The name file of the model in a folder, unless there is none or several.
pub fn name_file_in(folder: &Path) -> Option<PathBuf> {
    if let Some(simulation) = crate::find_file(folder, "mfsim.nam") {
        return Some(simulation);
    }
    let files = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    let mut found = files.filter(|path| legacy::read::is_name_file(path));
    found.next().filter(|_| found.next().is_none())
}
