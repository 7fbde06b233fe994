//! Finding and opening files.

use std::path::{Path, PathBuf};

pub(crate) fn read_bytes(path: &Path, most: u64) -> Result<Vec<u8>, String> {
    let unreadable = |error: std::io::Error| format!("cannot be read ({error}); check the path");
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        Err("is not a file; give the path of one".to_owned())
    } else if metadata.len() > most {
        Err(format!(
            "has {} MB, and the limit is {} MB",
            metadata.len().div_ceil(1 << 20),
            most >> 20
        ))
    } else {
        std::fs::read(path).map_err(unreadable)
    }
}

/// Finds a file whose name was typed on another system: with backslashes, or in another case.
pub(crate) fn find_file(folder: &Path, name: &str) -> Option<PathBuf> {
    if folder.join(name).exists() {
        return Some(folder.join(name));
    }
    // In TOML's quotes, the `\t` of `data\top.tif` has become a tab.
    let mut name = name.trim_matches(' ').to_owned();
    for (escape, letter) in [
        ('\t', "/t"),
        ('\n', "/n"),
        ('\r', "/r"),
        ('\u{8}', "/b"),
        ('\u{c}', "/f"),
        ('\u{1b}', "/e"),
    ] {
        name = name.replace(escape, letter);
    }
    modflow::find_file(folder, &name)
}

/// The files in a path if it is a folder, itself, and its usual side files.
pub(super) fn gis_files(path: &Path) -> Vec<PathBuf> {
    let in_folder = std::fs::read_dir(path).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = in_folder.map(|entry| entry.path()).collect();
    paths.sort_unstable();
    paths.push(path.to_owned());
    for extension in ["dbf", "shx", "prj", "cpg", "hdr", "tfw"] {
        paths.push(path.with_extension(extension));
        paths.push(path.with_extension(extension.to_uppercase()));
    }
    paths.push(format!("{}.aux.xml", path.display()).into());
    paths.retain(|path| path.is_file());
    paths
}
