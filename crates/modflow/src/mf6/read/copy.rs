//! A copy of a user's own model, with a package of wells added.

use std::path::{Component, Path, PathBuf};

use super::files::{Files, find_file};
use super::text::{Line, Text};
use crate::error::{Error, Problem};
use crate::mf6::write::EXPORT_HEADING;

const WELLS: &str = "wellfield.wel";
const OUTPUT_CONTROL: &str = "wellfield.oc";
const SAVES_HEADS: &str = "BEGIN OPTIONS\n  HEAD FILEOUT wellfield.hds\nEND OPTIONS\n\n\
                           BEGIN PERIOD 1\n  SAVE HEAD LAST\nEND PERIOD\n";

/// The files of a model that MODFLOW runs, by their paths from its folder.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ModelCopy {
    /// Those that are new or changed, each with its text.
    pub written: Vec<(String, String)>,
    /// Those that are as they were, each with its source.
    pub copied: Vec<(String, PathBuf)>,
}

/// `wells` is the text of a WEL package. If the model saves no heads, it is made to.
pub(crate) fn copy(simulation_file: &Path, wells: Option<String>) -> Result<ModelCopy, Error> {
    let (files, simulation) = Files::open(simulation_file)?;
    let folder = simulation_file.parent().unwrap_or(Path::new(""));
    let mut walk = Walk { files: &files, folder, copy: ModelCopy::default() };
    walk.follow(&simulation, true)?;
    let mut copy = walk.copy;

    let model = simulation.lines().find(|line| line.is("GWF6"));
    let model = model.ok_or_else(|| simulation.missing("a GWF6 model"))?;
    let (name, names) = (inner_path(&model, 1)?, files.text(&model, 1)?);
    let control =
        names.lines().find(|line| line.is("OC6")).and_then(|line| files.text(&line, 1).ok());
    let has = |text: &Text, [first, second]: [&str; 2]| {
        text.lines().any(|it| it.is(first) && it.has(1, second))
    };
    let saves_heads =
        control.is_some_and(|it| has(&it, ["HEAD", "FILEOUT"]) && has(&it, ["SAVE", "HEAD"]));

    // An earlier export may be exported again.
    let is_free = |file: &String| copy.copied.iter().all(|known| known.0 != *file);
    let free =
        |file: &str| (0..).map(|more| "new-".repeat(more) + file).find(is_free).unwrap_or_default();
    let added = [
        ("WEL6", free(WELLS), wells),
        ("OC6", free(OUTPUT_CONTROL), (!saves_heads).then(|| SAVES_HEADS.to_owned())),
    ];
    let added: Vec<_> =
        added.into_iter().filter_map(|(kind, file, text)| Some((kind, file, text?))).collect();
    let (mut text, mut is_in_packages) = (String::new(), false);
    for line in names.lines().filter(|line| saves_heads || !line.is("OC6")) {
        if line.is("END") && is_in_packages {
            text.extend(added.iter().map(|(kind, file, _)| format!("{kind} {file}\n")));
        }
        is_in_packages = !line.is("END") && (is_in_packages || line.has(1, "PACKAGES"));
        text.extend([line.text(), "\n"]);
    }
    if !added.is_empty() {
        copy.copied.retain(|known| known.0 != name);
        copy.written.push((name, text));
    }
    copy.written.extend(added.into_iter().map(|(_, file, text)| (file, text)));
    copy.written
        .push(("mfsim.nam".to_owned(), format!("{EXPORT_HEADING}\n{}", simulation.content())));
    Ok(copy)
}

struct Walk<'a> {
    files: &'a Files,
    folder: &'a Path,
    copy: ModelCopy,
}

impl Walk<'_> {
    /// Takes in every file that a text leads to. A name file lists them after their types.
    fn follow(&mut self, text: &Text, is_name_file: bool) -> Result<(), Error> {
        for line in text.lines() {
            let after = |keyword: &str| {
                Some(1 + line.words().position(|it| it.eq_ignore_ascii_case(keyword))?)
            };
            let is_listed = is_name_file && line.keyword().ends_with('6') && !line.has(1, "FILEIN");
            if let Some(index) = after("FILEOUT").or((is_name_file && line.is("LIST")).then_some(1))
            {
                // MODFLOW makes no folders, and an empty file makes one.
                let name = inner_path(&line, index)?;
                if name.contains('/') && self.copy.written.iter().all(|known| known.0 != name) {
                    self.copy.written.push((name, String::new()));
                }
            } else if let Some(index) = after("OPEN/CLOSE") {
                self.take(&line, index)?;
            } else if let Some(index) = after("FILEIN").or(is_listed.then_some(1))
                && self.take(&line, index)?
            {
                let is_model = ["GWF6", "GWT6", "GWE6", "PRT6"].iter().any(|kind| line.is(kind));
                self.follow(&self.files.text(&line, index)?, is_model)?;
            }
        }
        Ok(())
    }

    /// Says whether the file is there, and new. One that is missing is MODFLOW's to complain of.
    fn take(&mut self, line: &Line<'_>, index: usize) -> Result<bool, Error> {
        let source =
            find_file(self.folder, line.word(index, "a file name")?).filter(|it| it.is_file());
        let Some(source) = source else { return Ok(false) };
        let name = inner_path(line, index)?;
        let is_new = self.copy.copied.iter().all(|known| known.0 != name);
        self.copy.copied.extend(is_new.then_some((name, source)));
        Ok(is_new)
    }
}

/// The path that is word `index`, which must stay within the model's folder.
fn inner_path(line: &Line<'_>, index: usize) -> Result<String, Error> {
    let name = line.word(index, "a file name")?.replace('\\', "/");
    let parts = Path::new(&name).components().filter(|part| *part != Component::CurDir);
    let parts: Option<Vec<&str>> = parts
        .map(|part| if let Component::Normal(part) = part { part.to_str() } else { None })
        .collect();
    parts.filter(|parts| !parts.is_empty()).map(|parts| parts.join("/")).ok_or_else(|| {
        let why = "this file is outside the folder of mfsim.nam, so a copy of the model cannot hold \
                   it; move it into that folder";
        line.error(Problem::Invalid(why.to_owned()))
    })
}
