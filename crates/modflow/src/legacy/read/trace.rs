//! Where in a model's files each thing was read, for a copy that changes only those lines.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::files::Files;
use crate::deck::{Array, Deck};
use crate::error::Error;

pub(crate) enum Item {
    /// With its name, such as "HK of layer 2". It has no values if parameters define it.
    Array(String, Option<Array>),
    /// A list of so many cells.
    List(usize),
    /// A period's counts: ITMP, and NP where there is one.
    Counts(Vec<f64>),
}

/// An item, and what it took from the files that the name file lists.
pub(crate) struct Traced {
    pub item: Item,
    /// The package that asked for it.
    pub package: PathBuf,
    pub extents: Vec<Extent>,
}

pub(crate) struct Extent {
    pub file: PathBuf,
    /// From 0, or `None` in a binary file.
    pub lines: Option<Range<usize>>,
}

impl Traced {
    /// Those in its package's own file.
    pub fn lines(&self) -> Range<usize> {
        let own = self.extents.iter().find(|extent| extent.file == self.package);
        own.and_then(|extent| extent.lines.clone()).unwrap_or_default()
    }
}

/// A model's files once they have been read, and what was found where.
pub(crate) struct Trace {
    pub files: Files,
    pub deck: Deck,
    pub items: Vec<Traced>,
    pub is_free: bool,
}

impl Trace {
    pub fn of(name_file: &Path) -> Result<Self, Error> {
        let mut files = Files::open(name_file)?;
        files.trace = Some(Default::default());
        let deck = super::read(&files)?;
        let items = files.trace.take().unwrap_or_default().into_inner();
        let basic = files.required("BAS6")?;
        basic.rewind();
        let is_free = basic.line("the options")?.keywords().iter().any(|word| word == "FREE");
        Ok(Self { files, deck, items, is_free })
    }

    /// Those of one package, in order.
    pub fn items_of(&self, package: &Path) -> impl Iterator<Item = &Traced> {
        self.items.iter().filter(move |traced| traced.package == package)
    }
}

impl Files {
    /// Reads something of a `package`. If the model is being traced, notes it as an `item`.
    pub(super) fn traced<T>(
        &self,
        package: &Path,
        read: impl FnOnce() -> Result<T, Error>,
        item: impl FnOnce(&T) -> Item,
    ) -> Result<T, Error> {
        let Some(trace) = &self.trace else { return read() };
        let before: Vec<usize> = self.places().map(|place| place.map_or(0, |it| it.1)).collect();
        let value = read()?;
        let moved = self.places().zip(before).filter_map(|(place, from)| {
            let (file, to, is_text) = place.filter(|place| place.1 != from)?;
            Some(Extent { file: file.to_owned(), lines: is_text.then_some(from..to) })
        });
        let (item, package, extents) = (item(&value), package.to_owned(), moved.collect());
        trace.borrow_mut().push(Traced { item, package, extents });
        Ok(value)
    }
}
