//! The files of a model, found as they were named on any system.

use std::path::{Path, PathBuf};

use super::text::{Block, Blocks, Line, Text};
use crate::error::{Error, Obstacle};
use crate::input::{Record, find_file};

/// Opens the files of one simulation, and remembers them and the obstacles in them.
pub(in crate::mf6) struct Files {
    folder: PathBuf,
    pub record: Record,
}

impl Files {
    pub fn open(name_file: &Path) -> Result<(Self, Text), Error> {
        let files = Self {
            folder: name_file.parent().map(Path::to_owned).unwrap_or_default(),
            record: Record::default(),
        };
        let bytes =
            files.record.read(name_file).map_err(|problem| Error::in_file(name_file, problem))?;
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
        let bytes = self.record.read(&path).map_err(|problem| line.error(problem))?;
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

    /// Notes what cannot be simulated, so that reading can go on.
    pub fn meet(&self, obstacle: Obstacle) {
        self.record.meet(obstacle);
    }
}
