//! The files of a model, found as they were named on any system.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use super::text::{Block, Blocks, Line, Text};
use crate::error::{Error, Obstacle, Problem};

/// The size of the largest file that is read.
const MOST_BYTES: u64 = 2 << 30;

/// Whether a path names a MODFLOW simulation, and not a project file.
pub fn is_name_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nam"))
}

/// Finds a file whose name was typed on another system: with backslashes, or in another case.
pub fn find_file(folder: &Path, name: &str) -> Option<PathBuf> {
    Path::new(&name.replace('\\', "/")).components().try_fold(folder.to_owned(), |so_far, part| {
        if so_far.join(part).exists() {
            return Some(so_far.join(part));
        }
        let wanted = part.as_os_str().to_string_lossy().to_lowercase();
        let entries =
            std::fs::read_dir(so_far.join(".")).ok()?.flatten().map(|entry| entry.file_name());
        let mut matches = entries.filter(|name| name.to_string_lossy().to_lowercase() == wanted);
        matches.next().filter(|_| matches.next().is_none()).map(|name| so_far.join(name))
    })
}

/// Opens the files of one simulation, and remembers them and the obstacles in them.
pub(in crate::mf6) struct Files {
    folder: PathBuf,
    opened: RefCell<Vec<PathBuf>>,
    obstacles: RefCell<Vec<Obstacle>>,
}

impl Files {
    pub fn open(name_file: &Path) -> Result<(Self, Text), Error> {
        let files = Self {
            folder: name_file.parent().map(Path::to_owned).unwrap_or_default(),
            opened: RefCell::default(),
            obstacles: RefCell::default(),
        };
        let bytes = files.read(name_file).map_err(|problem| Error::in_file(name_file, problem))?;
        Ok((files, Text::new(name_file.to_owned(), &bytes)))
    }

    /// The file with this name, if there is one.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        find_file(&self.folder, name).filter(|path| path.is_file())
    }

    /// The file that word `index` of `line` names.
    pub fn bytes(&self, line: &Line<'_>, index: usize) -> Result<(PathBuf, Vec<u8>), Error> {
        let name = line.word(index, "a file name")?;
        let path = find_file(&self.folder, name).unwrap_or_else(|| self.folder.join(name));
        let bytes = self.read(&path).map_err(|problem| line.error(problem))?;
        Ok((path, bytes))
    }

    pub fn text(&self, line: &Line<'_>, index: usize) -> Result<Text, Error> {
        self.bytes(line, index).map(|(path, bytes)| Text::new(path, &bytes))
    }

    /// Gives each line of a block to `take`, following `OPEN/CLOSE` to a file of text.
    pub fn for_each_line(
        &self,
        block: &Block<'_>,
        mut take: impl FnMut(&Line<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        block.lines.iter().try_for_each(|line| {
            if line.is("OPEN/CLOSE") && !line.is_binary() {
                self.text(line, 1)?.lines().try_for_each(|line| take(&line))
            } else {
                take(line)
            }
        })
    }

    /// The same for all blocks with a name.
    pub fn for_each_in<'a>(
        &self,
        blocks: &Blocks<'a>,
        name: &'a str,
        mut take: impl FnMut(&Line<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        blocks.named(name).try_for_each(|block| self.for_each_line(block, &mut take))
    }

    /// Notes what cannot be simulated, once for each file, so that reading can go on.
    pub fn meet(&self, obstacle: Obstacle) {
        let mut obstacles = self.obstacles.borrow_mut();
        if !obstacles
            .iter()
            .any(|known| (&known.file, &known.what) == (&obstacle.file, &obstacle.what))
        {
            obstacles.push(obstacle);
        }
    }

    pub fn obstacles(&self) -> Vec<Obstacle> {
        self.obstacles.borrow().clone()
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, Problem> {
        let unreadable =
            |cause: String| Problem::Unreadable { name: path.display().to_string(), cause };
        let metadata = std::fs::metadata(path).map_err(|error| unreadable(error.to_string()))?;
        if !metadata.is_file() {
            return Err(unreadable("it is not a file".to_owned()));
        } else if metadata.len() > MOST_BYTES {
            return Err(Problem::TooLarge {
                what: "bytes in the file",
                found: metadata.len(),
                limit: MOST_BYTES,
            });
        }
        self.opened.borrow_mut().push(path.to_owned());
        std::fs::read(path).map_err(|error| unreadable(error.to_string()))
    }

    /// Every file that was opened, each once.
    pub fn paths(&self) -> Vec<PathBuf> {
        let (mut paths, mut seen) = (self.opened.take(), std::collections::HashSet::new());
        paths.retain(|path| seen.insert(path.clone()));
        paths
    }
}
