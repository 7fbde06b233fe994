//! Gathers every file that a name file leads to into the folder that the program is run in.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::draft::{Added, Draft, Drafts, as_input, keywords, starts_with};
use crate::error::Error;
use crate::legacy::read::nam::{NameFile, Named};
use crate::mf6::copy::ModelCopy;
use crate::mf6::copy::names::{Names, file_name};
use crate::mf6::write::EXPORT_HEADING;

const LISTINGS: [&str; 2] = ["LIST", "GLOBAL"];
const GEOREFERENCE: &str = "usgs.model.reference";
const RENAMED: &str = "names its files as they lie in this folder";

struct Gathering<'a> {
    model: &'a NameFile,
    drafts: Drafts<'a>,
    /// What each source is called in the copy.
    known: HashMap<PathBuf, String>,
    names: Names,
    /// Goes before the name of each output.
    prefix: String,
    copy: ModelCopy,
}

/// `heads_unit` is the unit that heads are saved on. A `run` gives its name to the name file and to each
/// output, so that several can share a folder.
pub(super) fn gather(
    mut drafts: Drafts<'_>,
    heads_unit: i64,
    run: Option<&str>,
) -> Result<ModelCopy, Error> {
    let (trace, added) = (drafts.trace, std::mem::take(&mut drafts.added));
    let (model, prefix) = (&trace.files.names, run.map_or(String::new(), |run| format!("{run}.")));
    let (known, names, copy) = Default::default();
    let mut all = Gathering { model, drafts, known, names, prefix, copy };
    let own_name = model.input.path.file_name().unwrap_or_default().to_string_lossy();
    let name = all.names.for_input(&run.map_or(own_name.into_owned(), |run| format!("{run}.nam")));

    let mut draft = Draft::read(&model.input.path)?;
    for named in &model.entries {
        let line = named.line - 1..named.line;
        let text: String = draft.within(line.clone()).map(|it| it.1).collect();
        // The wells that GWM manages are no part of what was simulated.
        if all.drafts.dropped.contains(&&*named.kind) || named.kind == "GWM" {
            draft.replace(
                line,
                format!("# {text}"),
                "leaves out the packages that are marked with #",
            );
            continue;
        }
        let file = all.entry(named, &text, named.unit == heads_unit)?;
        // The programs themselves take only single quotes.
        if file != named.name || text.contains('"') {
            draft.replace(line, with_word(&text, 2, &file), RENAMED);
        }
    }
    for Added { kind, unit, name, text } in added {
        let (file, status) = match text {
            Some(text) => (all.write(&name, text), ""),
            None => (all.output(&name, unit == heads_unit), " REPLACE"),
        };
        draft.insert(
            draft.end(),
            &format!("{kind} {unit} {file}{status}\n"),
            "lists the new files",
        );
    }
    if let Some(path) = trace.deck.files.iter().find(|path| path.ends_with(GEOREFERENCE)) {
        all.copy.copied.push((GEOREFERENCE.to_owned(), path.clone()));
    }
    let (mut copy, text) = (all.copy, draft.text());
    let text =
        text.strip_prefix(EXPORT_HEADING).map_or(&*text, |rest| rest.trim_start_matches('\n'));
    copy.changes.extend(changes(&name, &draft));
    copy.written.push((name.clone(), format!("{EXPORT_HEADING}\n{text}")));
    Ok(ModelCopy { name_files: vec![name], ..copy })
}

fn changes(name: &str, draft: &Draft) -> Option<String> {
    (!draft.changes.is_empty()).then(|| format!("{name} {}", draft.changes.join(", and ")))
}

/// A line with another name of a file as its word at `index`.
fn with_word(line: &str, index: usize, name: &str) -> String {
    let input = as_input(line);
    let Some(mut line) = input.next_line() else { return line.to_owned() };
    let before: Vec<&str> = (0..index).filter_map(|_| line.word()).collect();
    let quote = if name.contains([' ', ',', '\t']) { "'" } else { "" };
    line.word();
    format!("{} {quote}{name}{quote}{}\n", before.join(" "), line.columns(usize::MAX))
}

impl Gathering<'_> {
    /// Takes in the file of a line of the name file, and gives its name in the copy.
    fn entry(&mut self, named: &Named, line: &str, holds_heads: bool) -> Result<String, Error> {
        let (deck, path) = (&self.drafts.trace.deck, self.model.find(&named.name));
        // A package that is not simulated may read any unit.
        let may_be_read =
            !deck.obstacles.is_empty() && keywords(line).get(3).is_none_or(|it| it != "REPLACE");
        let is_read = deck.files.contains(&path) || (may_be_read && path.is_file());
        if holds_heads || LISTINGS.contains(&&*named.kind) || (named.is_data() && !is_read) {
            return Ok(self.output(&named.name, holds_heads));
        }
        let name = self.input(&named.name, !named.is_data())?;
        if named.kind == "DIS" {
            self.copy.grid_file.clone_from(&name);
        }
        Ok(name)
    }

    /// MODFLOW makes no folders, so every output lies beside the name file.
    fn output(&mut self, written: &str, holds_heads: bool) -> String {
        let mut name = PathBuf::from(format!("{}{}", self.prefix, file_name(written)));
        if holds_heads && name.extension().is_none_or(|extension| extension != "hds") {
            name.set_extension("hds");
        }
        let name = self.names.beside(&name.to_string_lossy());
        if holds_heads {
            self.copy.heads_file.clone_from(&name);
        }
        name
    }

    /// A new file that is the same in every run unless its name says so.
    fn write(&mut self, name: &str, text: String) -> String {
        let name = self.names.beside(name);
        self.copy.written.push((name.clone(), text));
        name
    }

    /// Takes in a file, and gives its name in the copy. One that is missing is MODFLOW's to complain of.
    fn input(&mut self, written: &str, is_package: bool) -> Result<String, Error> {
        let source = self.model.find(written);
        if !source.is_file() {
            return Ok(written.to_owned());
        } else if let Some(name) = self.known.get(&source) {
            return Ok(name.clone());
        }
        let (mut name, mut draft) =
            (self.names.for_input(written), self.drafts.changed.remove(&source));
        if let Some(draft) = draft.as_ref().filter(|draft| !draft.prefix.is_empty()) {
            name = self.names.beside(&format!("{}{}", draft.prefix, file_name(&name)));
        }
        self.known.insert(source.clone(), name.clone());
        if is_package {
            draft = Some(self.follow(draft, &source)?);
        }
        match draft.and_then(|draft| Some((changes(&name, &draft)?, draft.text()))) {
            Some((changes, text)) => {
                self.copy.changes.push(changes);
                self.copy.written.push((name.clone(), text));
            }
            None => self.copy.copied.push((name.clone(), source)),
        }
        Ok(name)
    }

    /// Takes in the files that a package names with OPEN/CLOSE.
    fn follow(&mut self, draft: Option<Draft>, source: &Path) -> Result<Draft, Error> {
        let mut draft = draft.map_or_else(|| Draft::read(source), Ok)?;
        let opening = draft.all().filter(|(_, line)| starts_with(line, &["OPEN/CLOSE"]));
        for (position, line) in Vec::from_iter(opening.map(|it| (it.0, it.1.to_owned()))) {
            let input = as_input(&line);
            let written = input.next_line().and_then(|mut line| line.word().and(line.word()));
            let Some(written) = written else { continue };
            let name = self.input(written, false)?;
            if name != written.trim_start_matches("./") {
                draft.replace(position..position + 1, with_word(&line, 1, &name), RENAMED);
            }
        }
        Ok(draft)
    }
}
