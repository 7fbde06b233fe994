//! A file of a model, edited line by line so that the rest of it stays as its author wrote it.

use std::collections::BTreeMap;

use crate::error::Error;
use crate::mf6::read::{Line, Text};
use crate::mf6::write::text::block;

/// MODFLOW wants these blocks in this order. Any other comes after the options.
const ORDER: [&str; 5] = ["OPTIONS", "", "NONLINEAR", "LINEAR", "PERIOD"];

pub(super) struct Draft {
    pub text: Text,
    /// What has been done to it, each reading on from its name. It is empty while it is unchanged.
    pub changes: Vec<&'static str>,
    /// New files that it names, each with its text.
    pub attached: Vec<(String, String)>,
    has_unnoted_edits: bool,
}

impl Draft {
    pub fn new(text: Text) -> Self {
        Self { text, changes: Vec::new(), attached: Vec::new(), has_unnoted_edits: false }
    }

    /// Says what the edits since the last note have done, if there were any.
    pub fn note(&mut self, change: &'static str) {
        self.changes.extend(std::mem::take(&mut self.has_unnoted_edits).then_some(change));
    }

    /// Each line within a block, from its BEGIN to its END, after the block's header.
    pub fn lines(&self) -> impl Iterator<Item = (Line<'_>, Line<'_>)> {
        let mut open = None;
        self.text.lines().filter_map(move |line| {
            let header = if line.is("BEGIN") { line } else { open? };
            open = (!line.is("END")).then_some(header);
            Some((header, line))
        })
    }

    /// The last line with this keyword in a block.
    pub fn find(&self, block: &str, keyword: &str) -> Option<Line<'_>> {
        let found = self.lines().filter(|(header, line)| header.has(1, block) && line.is(keyword));
        found.last().map(|(_, line)| line)
    }

    /// Puts the text that `change` gives, with its own line ends, in place of each of the
    /// [lines](Self::lines) that it gives one for.
    pub fn edit(
        &mut self,
        mut change: impl FnMut(&Line<'_>, &Line<'_>) -> Result<Option<String>, Error>,
    ) -> Result<(), Error> {
        let mut new = BTreeMap::new();
        for (header, line) in self.lines() {
            new.extend(change(&header, &line)?.map(|text| (line.position_in_file(), text)));
        }
        if !new.is_empty() {
            let lines = self.text.content().split_inclusive('\n').zip(1..);
            self.replace(lines.map(|(old, at)| new.get(&at).map_or(old, String::as_str)).collect());
        }
        Ok(())
    }

    pub fn replace(&mut self, content: String) {
        self.text = Text::new(self.text.path.clone(), content.as_bytes());
        self.has_unnoted_edits = true;
    }

    /// Removes the lines of a block that begin with one of the `keywords`.
    pub fn remove(&mut self, block: &str, keywords: &[&str]) -> Result<(), Error> {
        self.edit(|header, line| {
            Ok((header.has(1, block) && keywords.iter().any(|it| line.is(it))).then(String::new))
        })
    }

    /// Adds lines at the end of the first block with this `name`, which is made if need be.
    pub fn append(&mut self, name: &str, lines: &str) {
        let is_own =
            |header: &Line<'_>| name.split(' ').zip(1..).all(|(it, at)| header.has(at, it));
        let rank = |is: &dyn Fn(&str) -> bool| ORDER.into_iter().position(is).unwrap_or(1);
        let own_rank = rank(&|known| name.split(' ').next() == Some(known));
        let end = self.lines().find(|(header, line)| is_own(header) && line.is("END"));
        let (before, added) = match end {
            Some((_, end)) => (Some(end), lines.to_owned()),
            None => {
                let mut headers = self.lines().map(|(header, _)| header);
                (headers.find(|it| rank(&|known| it.has(1, known)) >= own_rank), block(name, lines))
            }
        };
        let mut all: Vec<&str> = self.text.content().split_inclusive('\n').collect();
        match before {
            Some(line) => all.insert(line.position_in_file() - 1, &added),
            None => all.extend(["\n", &added]),
        }
        self.replace(all.concat());
    }

    /// Lists a new package in a name file. Its file has `name` unless the model has such a file
    /// already, as an earlier export does.
    pub fn attach(&mut self, kind: &str, name: &str, text: String) {
        let name = self.enclose(name, text);
        self.append("PACKAGES", &format!("  {kind} {name}\n"));
    }

    /// Adds a file that no name file lists, and gives its name.
    pub fn enclose(&mut self, name: &str, text: String) -> String {
        let is_free = |name: &String| self.text.lines().all(|line| !line.has(1, name));
        let name = (0..).map(|more| "new-".repeat(more) + name).find(is_free).unwrap_or_default();
        self.attached.push((name.clone(), text));
        name
    }
}

/// The line with `word` in place of word `index`, or before it if it is `inserted`.
pub(super) fn with_word(line: &Line<'_>, index: usize, word: &str, inserted: bool) -> String {
    let after = line.words().skip(index + usize::from(!inserted));
    let words = line.words().take(index).chain([word]).chain(after);
    let quoted = words.map(|word| match word.contains([' ', ',', '\t']) {
        true if word.contains('\'') => format!(" \"{word}\""),
        true => format!(" '{word}'"),
        false => format!(" {word}"),
    });
    format!(" {}\n", quoted.collect::<String>())
}

/// Whether a line in a block of arrays names one, and is neither a control line nor values.
pub(super) fn names_an_array(line: &Line<'_>) -> bool {
    let is_number = line
        .words()
        .next()
        .is_some_and(|word| !word.starts_with(char::is_alphabetic) || word.parse::<f64>().is_ok());
    !is_number
        && !["BEGIN", "END", "CONSTANT", "INTERNAL", "OPEN/CLOSE"].iter().any(|it| line.is(it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_block_is_made_in_its_place_and_remarks_are_kept() {
        let text = "# mine\r\nbegin linear\r\n a 1\r\nend linear";
        let mut draft = Draft::new(Text::new("".into(), text.as_bytes()));
        for name in ["PERIOD 2", "NONLINEAR", "OPTIONS", "LINEAR", "PERIOD 1"] {
            draft.append(name, " b\n");
        }
        let headers = draft.text.lines().filter(|line| line.is("BEGIN")).map(|it| &it.text()[6..]);
        assert_eq!(
            Vec::from_iter(headers),
            ["OPTIONS", "NONLINEAR", "linear", "PERIOD 1", "PERIOD 2"]
        );
        assert!(draft.text.content().starts_with("# mine\r\n"));
        assert!(draft.text.content().contains(" a 1\r\n b\nend linear"));
    }
}
