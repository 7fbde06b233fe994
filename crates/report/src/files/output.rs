//! A folder of results that is written whole or not at all.

use std::collections::HashSet;
use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use project::Provenance;
use rayon::prelude::*;
use serde::Deserialize;

use super::side_files::describes;
use crate::error::{Cause, Error};

const RESULT: &str = "result.json";
/// How the name of a file or folder begins while it is being written.
const UNFINISHED: &str = ".unfinished-";

type Stream = BufWriter<fs::File>;
/// Takes the path, and the names of all the files that are written together.
type Writer<'a> = Box<dyn Fn(&Path, &[&str]) -> Result<(), Cause> + Send + Sync + 'a>;

/// A file's name, and how to make it at a path.
pub(crate) struct File<'a> {
    name: String,
    write: Writer<'a>,
    result_of: Option<&'a str>,
}

impl<'a> File<'a> {
    pub fn new(name: &str, write: impl Fn(&Path) -> Result<(), Cause> + Send + Sync + 'a) -> Self {
        Self { name: name.to_owned(), write: Box::new(move |path, _| write(path)), result_of: None }
    }

    /// A command's `result.json`, which names the files that are written with it.
    pub fn result(
        command: &'a str,
        write: impl Fn(&mut Stream, &[&str]) -> Result<(), Cause> + Send + Sync + 'a,
    ) -> Self {
        let write =
            move |path: &Path, names: &[&str]| buffered(path, &|stream| write(stream, names));
        Self { name: RESULT.to_owned(), write: Box::new(write), result_of: Some(command) }
    }

    pub fn with_bytes(name: &str, bytes: impl AsRef<[u8]> + Send + Sync + 'a) -> Self {
        Self::new(name, move |path| Ok(fs::write(path, &bytes)?))
    }
}

fn buffered(path: &Path, write: &dyn Fn(&mut Stream) -> Result<(), Cause>) -> Result<(), Cause> {
    let mut stream = BufWriter::with_capacity(1 << 16, fs::File::create(path)?);
    write(&mut stream)?;
    Ok(stream.flush()?)
}

/// What is needed of the `result.json` that is about to be replaced.
#[derive(Deserialize)]
struct Earlier {
    written: Vec<String>,
    run: EarlierRun,
}

#[derive(Deserialize)]
struct EarlierRun {
    command: String,
}

/// Where a command's results go.
#[derive(Debug)]
pub struct Output {
    folder: PathBuf,
    inputs: HashSet<PathBuf>,
}

impl Output {
    /// Checks, before any long work, that `folder` can take files by these `names`.
    pub fn new(folder: &Path, provenance: &Provenance, names: &[&str]) -> Result<Self, Error> {
        let inputs =
            provenance.inputs.iter().filter_map(|input| input.path.canonicalize().ok()).collect();
        let output = Self { folder: folder.to_owned(), inputs };
        let existing = folder.ancestors().find(|path| path.exists()).unwrap_or(Path::new("."));
        if !existing.is_dir() {
            return Err(Error::InTheWay(existing.to_owned()));
        }
        tempfile::tempfile_in(existing).map_err(|error| output.failed("", error))?;
        names.iter().try_for_each(|name| output.check(name))?;
        Ok(output)
    }

    /// Refuses to replace a file that people also write, unless it begins with our `heading`.
    pub fn require_own(&self, name: &str, heading: &str) -> Result<(), Error> {
        let path = self.folder.join(name);
        match fs::read(&path) {
            Ok(bytes) if !bytes.starts_with(heading.as_bytes()) => Err(Error::NotOurs(path)),
            _ => Ok(()),
        }
    }

    /// The folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Writes files with these names and contents.
    pub fn write_files<'a>(
        &self,
        files: impl IntoIterator<Item = (&'a str, &'a [u8])>,
    ) -> Result<(), Error> {
        self.write(files.into_iter().map(|(name, bytes)| File::with_bytes(name, bytes)).collect())
    }

    /// Makes every file in a hidden folder, and only then moves them into place, in order. The
    /// caller puts `result.json` last, so that a new one vouches for the files beside it.
    pub(crate) fn write(&self, files: Vec<File<'_>>) -> Result<(), Error> {
        files.iter().try_for_each(|file| self.check(&file.name))?;
        fs::create_dir_all(&self.folder).map_err(|error| self.failed("", error))?;
        let staging = tempfile::Builder::new()
            .prefix(UNFINISHED)
            .tempdir_in(&self.folder)
            .map_err(|error| self.failed("", error))?;
        let names: Vec<&str> = files.iter().map(|file| &*file.name).collect();
        self.make_folders(staging.path(), &names)?;
        files.par_iter().with_max_len(1).try_for_each(|File { name, write, .. }| {
            write(&staging.path().join(name), &names).map_err(|cause| self.failed(name, cause))
        })?;
        names.iter().try_for_each(|name| self.check_is_closed(name))?;
        self.remove_outdated(files.iter().find_map(|file| file.result_of), &names)?;
        self.make_folders(&self.folder, &names)?;
        for File { name, .. } in &files {
            fs::rename(staging.path().join(name), self.folder.join(name))
                .map_err(|error| self.failed(name, error))?;
        }
        Ok(())
    }

    /// A copied model may keep files in folders of its own.
    fn make_folders(&self, within: &Path, names: &[&str]) -> Result<(), Error> {
        names.iter().filter_map(|name| name.rsplit_once('/')).try_for_each(|(folder, _)| {
            fs::create_dir_all(within.join(folder)).map_err(|error| self.failed(folder, error))
        })
    }

    /// Removes what would pass for part of a new result of `command`: the files that its last run
    /// wrote and this one does not, and what other programs keep beside those that go.
    fn remove_outdated(&self, command: Option<&str>, written: &[&str]) -> Result<(), Error> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let others: Vec<String> = (entries.filter(|entry| entry.path().is_file()))
            .filter_map(|entry| entry.file_name().into_string().ok())
            .filter(|name| !written.contains(&&**name) && self.check(name).is_ok())
            .collect();
        // Only an export has folders.
        let command = command.filter(|&command| !others.is_empty() || command == "export");
        let earlier = command.and_then(|command| self.written_by(command)).unwrap_or_default();
        let is_left = |name: &&str| {
            let is_within =
                Path::new(name).components().all(|it| matches!(it, Component::Normal(_)));
            is_within && !written.contains(name) && self.check(name).is_ok()
        };
        let leftovers: Vec<&str> = earlier.iter().map(String::as_str).filter(is_left).collect();
        for other in &others {
            if written.iter().chain(&leftovers).any(|name| describes(other, name)) {
                fs::remove_file(self.folder.join(other))
                    .map_err(|error| self.failed(other, error))?;
            }
        }
        for name in leftovers {
            // The new result does not list it, so one that will not go does little harm.
            let _ = fs::remove_file(self.folder.join(name));
        }
        Ok(())
    }

    /// The files of the result that is in the folder, if it is one of `command`.
    fn written_by(&self, command: &str) -> Option<Vec<String>> {
        let bytes = fs::read(self.folder.join(RESULT)).ok()?;
        let earlier: Earlier = serde_json::from_slice(&bytes).ok()?;
        (earlier.run.command == command).then_some(earlier.written)
    }

    fn check(&self, name: &str) -> Result<(), Error> {
        let path = self.folder.join(name);
        match path.canonicalize() {
            Ok(real) if self.inputs.contains(&real) => Err(Error::WouldOverwrite(path)),
            Ok(real) if real.is_dir() => Err(Error::InTheWay(path)),
            _ => Ok(()),
        }
    }

    /// Windows will not replace a file that another program holds open, as a GIS or a spreadsheet
    /// does. That must show before the first file is replaced.
    fn check_is_closed(&self, name: &str) -> Result<(), Error> {
        let path = self.folder.join(name);
        if cfg!(windows) && path.exists() {
            fs::OpenOptions::new()
                .write(true)
                .open(path)
                .map_err(|error| self.failed(name, error))?;
        }
        Ok(())
    }

    fn failed(&self, name: &str, cause: impl Into<Cause>) -> Error {
        Error::Write { path: self.folder.join(name), cause: cause.into() }
    }
}

/// Writes one file, and its folder if need be. Even after a crash, the file is whole or absent.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let write = || -> Result<(), Cause> {
        fs::create_dir_all(folder)?;
        // A plain temporary file could be read only by its owner.
        let mut file = tempfile::Builder::new()
            .prefix(UNFINISHED)
            .make_in(folder, |path| fs::File::create_new(path))?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        Ok(file.into_temp_path().persist(path)?)
    };
    write().map_err(|cause| Error::Write { path: path.to_owned(), cause })
}
