//! Gathers every file that a simulation leads to into one folder.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::ModelCopy;
use super::draft::{Draft, with_word};
use super::names::{Names, file_name, inner_path};
use crate::error::Error;
use crate::mf6::read::{Files, Line};
use crate::mf6::write::EXPORT_HEADING;

const SIMULATION: &str = "mfsim.nam";
const MODELS: [&str; 4] = ["GWF6", "GWT6", "GWE6", "PRT6"];

/// What a file is to the simulation.
pub(super) struct Role<'a> {
    /// Its type, such as NPF6, in upper case.
    pub kind: &'a str,
    /// Whether it is the first flow model, a file of that, or its solver.
    pub is_own: bool,
}

/// Edits a file on its way into the copy.
pub(super) type Alter<'a> = dyn FnMut(&Role<'_>, &mut Draft, &Files) -> Result<(), Error> + 'a;

pub(super) fn gather(simulation_file: &Path, alter: &mut Alter<'_>) -> Result<ModelCopy, Error> {
    let (files, text) = Files::open(simulation_file)?;
    let model = text.lines().find(|line| line.is("GWF6"));
    let model = model.ok_or_else(|| text.missing("a GWF6 model"))?;
    let mut walk = Walk {
        files: &files,
        alter,
        own_model: model.words().nth(2).unwrap_or_default().to_owned(),
        names: HashMap::new(),
        taken: Names::default(),
        copy: ModelCopy::default(),
    };
    let mut draft = Draft::new(text);
    walk.follow(&mut draft, &Role { kind: SIMULATION, is_own: false })?;
    let content = draft.text.content();
    let content = content.strip_prefix(EXPORT_HEADING).unwrap_or(content).trim_start();
    walk.copy.written.push((SIMULATION.to_owned(), format!("{EXPORT_HEADING}\n{content}")));
    Ok(ModelCopy { name_files: vec![SIMULATION.to_owned()], ..walk.copy })
}

struct Walk<'a, 'b> {
    files: &'a Files,
    alter: &'a mut Alter<'b>,
    own_model: String,
    /// What each source is called in the copy.
    names: HashMap<PathBuf, String>,
    taken: Names,
    copy: ModelCopy,
}

impl Walk<'_, '_> {
    /// Takes in every file that a draft names, and gives it their names in the copy.
    fn follow(&mut self, draft: &mut Draft, role: &Role<'_>) -> Result<(), Error> {
        let attached: Vec<String> = draft.attached.iter().map(|file| file.0.clone()).collect();
        draft.edit(|header, line| {
            if attached.iter().any(|name| line.has(1, name)) {
                return Ok(None);
            }
            // The tables of lakes and reaches may be named in a list that is in a file of its own.
            let names_tables = ["LAK6", "SFR6"].contains(&role.kind)
                && !header.has(1, "PACKAGEDATA")
                && line.is("OPEN/CLOSE");
            if !names_tables {
                return self.renamed(line, role);
            }
            let (list, mut lines, mut is_renamed) =
                (self.files.text(line, 1)?, String::new(), false);
            for entry in list.lines() {
                let renamed = self.renamed(&entry, role)?;
                is_renamed |= renamed.is_some();
                lines += &renamed.unwrap_or_else(|| format!("  {}\n", entry.text()));
            }
            if is_renamed { Ok(Some(lines)) } else { self.renamed(line, role) }
        })?;
        draft.note("names its files as they lie in this folder");
        Ok(())
    }

    /// The line anew, if it names a file that has another name in the copy.
    fn renamed(&mut self, line: &Line<'_>, role: &Role<'_>) -> Result<Option<String>, Error> {
        let is_name_file = role.kind == SIMULATION || MODELS.contains(&role.kind);
        let mut words = line.words().map(|word| {
            ["FILEOUT", "FILEIN", "OPEN/CLOSE"].into_iter().find(|it| word.eq_ignore_ascii_case(it))
        });
        // Each of these words is among the first four, which spares reading the values of arrays.
        let marked = (1..=4).find_map(|index| Some((index, words.next()??)));
        let (index, name) = match marked {
            Some((index, "FILEOUT")) => (index, self.output(line, index)?),
            Some((index, _)) => {
                let kind = index.checked_sub(2).and_then(|at| line.words().nth(at));
                let kind = kind.unwrap_or_default().to_uppercase();
                (index, self.input(line, index, &Role { kind: &kind, is_own: role.is_own })?)
            }
            None if is_name_file && line.is("LIST") => (1, self.output(line, 1)?),
            None if is_name_file && line.keyword().ends_with('6') => {
                let names_own =
                    line.words().skip(2).any(|it| it.eq_ignore_ascii_case(&self.own_model));
                let is_own = role.is_own || (role.kind == SIMULATION && names_own);
                (1, self.input(line, 1, &Role { kind: &line.keyword(), is_own })?)
            }
            None => return Ok(None),
        };
        let written = line.word(index, "a file name")?;
        let is_same = written == name
            || (!written.contains('\\') && inner_path(written).is_some_and(|it| it == name));
        Ok((!is_same).then(|| with_word(line, index, &name, false)))
    }

    fn output(&mut self, line: &Line<'_>, index: usize) -> Result<String, Error> {
        let name = output_name(line.word(index, "a file name")?);
        // MODFLOW makes no folders, and an empty file makes one.
        if name.contains('/') && self.taken.take(&name) {
            self.copy.written.push((name.clone(), String::new()));
        }
        Ok(name)
    }

    /// Takes in a file, and gives its name in the copy. One that is missing is MODFLOW's to complain of.
    fn input(&mut self, line: &Line<'_>, index: usize, role: &Role<'_>) -> Result<String, Error> {
        let written = line.word(index, "a file name")?;
        let Some(source) = self.files.find(written) else { return Ok(written.to_owned()) };
        let identity = source.canonicalize().unwrap_or_else(|_| source.clone());
        if let Some(name) = self.names.get(&identity) {
            return Ok(name.clone());
        }
        let name = self.taken.for_input(written);
        self.names.insert(identity, name.clone());

        if role.is_own && role.kind.starts_with("DIS") {
            self.copy.grid_file.clone_from(&name);
        }
        // Every package has a type that ends so, and nothing else names further files.
        if role.kind.ends_with('6') {
            let mut draft = Draft::new(self.files.text(line, index)?);
            (self.alter)(role, &mut draft, self.files)?;
            self.follow(&mut draft, role)?;
            if !draft.changes.is_empty() {
                self.copy.changes.push(format!("{name} {}", draft.changes.join(", and ")));
                self.copy.written.push((name.clone(), draft.text.content().to_owned()));
                self.copy.written.append(&mut draft.attached);
                return Ok(name);
            }
        }
        self.copy.copied.push((name.clone(), source));
        Ok(name)
    }
}

/// Where the copy writes an output. That is never outside its folder, where it would replace the
/// results of the model itself.
pub(super) fn output_name(written: &str) -> String {
    inner_path(written).unwrap_or_else(|| file_name(written).to_owned())
}
