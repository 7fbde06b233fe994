//! Gives the library a digest of its own source, by which it knows the tasks that another build kept.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

fn main() -> io::Result<()> {
    // A published package lacks the other crates, but their source is then fixed by its version.
    let crates = entries(Path::new("crates")).unwrap_or_default();
    let sources = crates.iter().map(|folder| folder.join("src"));
    let own = ["src", "Cargo.toml", "Cargo.lock"].map(PathBuf::from);
    let mut hasher = DefaultHasher::new();
    for path in own.into_iter().chain(sources).filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", path.display());
        hash(&path, &mut hasher)?;
    }
    println!("cargo::rustc-env=WELLFIELD_SOURCE_DIGEST={:016x}", hasher.finish());
    Ok(())
}

fn hash(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        return entries(path)?.iter().try_for_each(|entry| hash(entry, hasher));
    }
    if path.extension().is_some_and(|end| end == "rs" || end == "toml" || end == "lock") {
        // An editor's lock file may be a link to nowhere.
        fs::read(path).unwrap_or_default().hash(hasher);
    }
    Ok(())
}

/// In an order that is the same on every machine.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
