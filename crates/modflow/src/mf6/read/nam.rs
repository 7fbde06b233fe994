//! The flow model's name file, which lists its packages.

use super::files::Files;
use super::options::Options;
use super::text::{Blocks, Text};
use crate::deck::ListKind;
use crate::error::Error;

/// A package that a model may have several of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    List(ListKind),
    Sfr,
    Lak,
    Maw,
    /// Read only in part.
    Uzf,
}

const BOUNDARIES: [(&str, Kind); 11] = [
    ("CHD6", Kind::List(ListKind::Chd)),
    ("WEL6", Kind::List(ListKind::Wel)),
    ("RIV6", Kind::List(ListKind::Riv)),
    ("DRN6", Kind::List(ListKind::Drn)),
    ("GHB6", Kind::List(ListKind::Ghb)),
    ("RCH6", Kind::List(ListKind::Rch)),
    ("EVT6", Kind::List(ListKind::Evt)),
    ("SFR6", Kind::Sfr),
    ("LAK6", Kind::Lak),
    ("MAW6", Kind::Maw),
    ("UZF6", Kind::Uzf),
];
const OTHER_PACKAGES: [&str; 11] =
    ["DIS6", "DISV6", "DISU6", "NPF6", "IC6", "STO6", "HFB6", "GNC6", "MVR6", "OC6", "OBS6"];

pub(super) struct NameFile<'a> {
    pub newton: bool,
    blocks: Blocks<'a>,
    files: &'a Files,
}

/// A boundary package, opened.
pub(super) struct Boundary {
    pub kind: Kind,
    /// What movers call it, in upper case.
    pub name: String,
    pub text: Text,
}

impl<'a> NameFile<'a> {
    pub fn read(text: &'a Text, files: &'a Files) -> Result<Self, Error> {
        let blocks = text.blocks(&["OPTIONS", "PACKAGES"])?;
        let newton = Options::of(&blocks, &["NEWTON"], files).has("NEWTON");
        for line in blocks.lines("PACKAGES").filter(|line| !is_supported(&line.keyword())) {
            let keyword = line.keyword();
            files
                .meet(line.obstacle(format_args!("the package {}", keyword.trim_end_matches('6'))));
        }
        Ok(Self { newton, blocks, files })
    }

    pub fn optional(&self, package: &str) -> Result<Option<Text>, Error> {
        let line = self.blocks.lines("PACKAGES").find(|line| line.is(package));
        line.map(|line| self.files.text(line, 1)).transpose()
    }

    pub fn required(&self, package: &str) -> Result<Text, Error> {
        self.optional(package)?
            .ok_or_else(|| self.blocks.text.missing(format_args!("the package {package}")))
    }

    /// Opens each boundary package in turn.
    pub fn boundaries(&self) -> impl Iterator<Item = Result<Boundary, Error>> {
        let lines = || self.blocks.lines("PACKAGES");
        lines().enumerate().filter_map(move |(position, line)| {
            let &(keyword, kind) = BOUNDARIES.iter().find(|(keyword, _)| line.is(keyword))?;
            let number = lines().take(position + 1).filter(|other| other.is(keyword)).count();
            let given = line.words().nth(2).filter(|name| !name.starts_with('#'));
            let name = given.map_or(format!("{}-{number}", &keyword[..3]), str::to_uppercase);
            Some(self.files.text(line, 1).map(|text| Boundary { kind, name, text }))
        })
    }
}

fn is_supported(package: &str) -> bool {
    OTHER_PACKAGES.contains(&package)
        || BOUNDARIES.iter().any(|&(name, kind)| name == package && kind != Kind::Uzf)
}
