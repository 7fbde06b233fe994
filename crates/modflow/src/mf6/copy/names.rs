//! The names of files within a copy, none of which leaves its folder.

use std::collections::HashSet;
use std::path::{Component, Path};

/// The folder of the files that lay outside the model's own.
const GATHERED: &str = "gathered";

/// Those that have been given out. Some systems do not tell capitals apart.
#[derive(Default)]
pub(crate) struct Names(HashSet<String>);

impl Names {
    /// Whether a name was still free.
    pub fn take(&mut self, name: &str) -> bool {
        self.0.insert(name.to_lowercase())
    }

    /// For an input, whose path is kept if it can be.
    pub fn for_input(&mut self, written: &str) -> String {
        let gathered = (0..).map(|more| match more {
            0 => format!("{GATHERED}/{}", file_name(written)),
            _ => format!("{GATHERED}/{more}/{}", file_name(written)),
        });
        let mut names = inner_path(written).into_iter().chain(gathered);
        names.find(|name| self.take(name)).unwrap_or_default()
    }

    /// For a file that lies in no folder of its own.
    pub fn beside(&mut self, name: &str) -> String {
        let mut names =
            [name.to_owned()].into_iter().chain((2..).map(|more| format!("{more}-{name}")));
        names.find(|name| self.take(name)).unwrap_or_default()
    }
}

pub(crate) fn file_name(written: &str) -> &str {
    written.rsplit(['/', '\\', ':']).next().unwrap_or(written)
}

/// A path in its plainest form, unless it leaves the model's folder.
pub(super) fn inner_path(written: &str) -> Option<String> {
    let written = written.replace('\\', "/");
    let parts = Path::new(&written).components().filter(|part| *part != Component::CurDir);
    let parts: Option<Vec<&str>> = parts
        .map(|part| if let Component::Normal(part) = part { part.to_str() } else { None })
        .collect();
    Some(parts?.join("/")).filter(|path| !path.is_empty() && !path.contains(':'))
}
