//! MODFLOW's text: blocks, lines, words and Fortran numbers.

use std::path::{Path, PathBuf};

use crate::deck::Dis;
use crate::error::{Error, Obstacle, Problem};
use crate::input::decode;
pub(in crate::mf6) use crate::input::fortran_number;

/// The most characters of a word, and of a phrase with words of the file in it, that a message quotes.
const LONGEST_WORD: usize = 40;
const LONGEST_PHRASE: usize = 80;

pub(in crate::mf6) struct Text {
    pub path: PathBuf,
    content: String,
}

/// A line that is neither empty nor a comment.
#[derive(Clone, Copy)]
pub(in crate::mf6) struct Line<'a> {
    file: &'a Path,
    number: usize,
    text: &'a str,
}

pub(in crate::mf6) struct Block<'a> {
    pub header: Line<'a>,
    pub lines: Vec<Line<'a>>,
}

impl Text {
    pub fn new(path: PathBuf, bytes: &[u8]) -> Self {
        Self { path, content: decode(bytes.to_vec()) }
    }

    pub fn content(&self) -> &str {
        &self.content
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let lines = self.content.lines().zip(1..).map(|(text, number)| Line {
            file: &self.path,
            number,
            text: text.trim(),
        });
        lines.filter(|line| {
            line.words().next().is_some()
                && !line.text.starts_with(['#', '!', '\u{1a}'])
                && !line.text.starts_with("//")
        })
    }

    /// The blocks, which must have one of the `known` names. Like MODFLOW, this passes over text
    /// between blocks.
    pub fn blocks(&self, known: &[&str]) -> Result<Blocks<'_>, Error> {
        let (mut blocks, mut open) = (Vec::new(), None::<Block<'_>>);
        for line in self.lines() {
            match &mut open {
                None if line.is("BEGIN") && known.iter().any(|name| line.has(1, name)) => {
                    open = Some(Block { header: line, lines: Vec::new() })
                }
                None if line.is("BEGIN") => {
                    return Err(line.expected("the name of one of this file's blocks", 1));
                }
                None => {}
                Some(_) if line.is("END") => blocks.extend(open.take()),
                Some(_) if line.is("BEGIN") => return Err(line.expected("END", 0)),
                Some(block) => block.lines.push(line),
            }
        }
        match open {
            Some(block) => {
                Err(block.header.error(Problem::Missing("the END of this block".to_owned())))
            }
            None => Ok(Blocks { text: self, blocks }),
        }
    }

    pub fn missing(&self, what: impl ToString) -> Error {
        Error::in_file(&self.path, Problem::Missing(what.to_string()))
    }
}

pub(in crate::mf6) struct Blocks<'a> {
    pub text: &'a Text,
    blocks: Vec<Block<'a>>,
}

impl<'a> Blocks<'a> {
    pub fn named(&self, name: &'a str) -> impl Iterator<Item = &Block<'a>> {
        self.blocks.iter().filter(move |block| block.header.has(1, name))
    }

    /// The lines of the blocks with this name.
    pub fn lines(&self, name: &'a str) -> impl Iterator<Item = &Line<'a>> {
        self.named(name).flat_map(|block| &block.lines)
    }

    pub fn dimension(&self, name: &str, most: usize, what: &'static str) -> Result<usize, Error> {
        let line = self
            .lines("DIMENSIONS")
            .filter(|line| line.is(name))
            .last()
            .ok_or_else(|| self.text.missing(name))?;
        line.count(1, most, what)
    }

    /// The period blocks, each with its period counted from 0.
    pub fn periods(&self) -> Result<Vec<(usize, &Block<'a>)>, Error> {
        let mut periods: Vec<(usize, &Block<'a>)> = Vec::new();
        for block in self.named("PERIOD") {
            let period = block.header.count(2, usize::MAX, "periods")? - 1;
            if periods.last().is_some_and(|last| last.0 >= period) {
                return Err(block.header.expected("a period after the one before", 2));
            }
            periods.push((period, block));
        }
        Ok(periods)
    }
}

impl<'a> Line<'a> {
    /// Words end at spaces, tabs and commas, except in quotes.
    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let is_gap = |byte: u8| matches!(byte, b' ' | b'\t' | b',' | b'\r');
        let mut rest = self.text;
        std::iter::from_fn(move || {
            rest = &rest[rest.bytes().position(|byte| !is_gap(byte))?..];
            let word;
            (word, rest) = match rest.as_bytes()[0] {
                quote @ (b'\'' | b'"') => {
                    rest[1..].split_once(char::from(quote)).unwrap_or((&rest[1..], ""))
                }
                _ => rest.split_at(rest.bytes().position(is_gap).unwrap_or(rest.len())),
            };
            Some(word)
        })
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    /// From 1.
    pub fn position_in_file(&self) -> usize {
        self.number
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.has(0, keyword)
    }

    pub fn has(&self, index: usize, keyword: &str) -> bool {
        self.words().nth(index).is_some_and(|word| word.eq_ignore_ascii_case(keyword))
    }

    pub fn is_binary(&self) -> bool {
        self.words().skip(2).any(|word| word.eq_ignore_ascii_case("(BINARY)"))
    }

    pub fn keyword(&self) -> String {
        self.words().next().unwrap_or_default().to_uppercase()
    }

    pub fn word(&self, index: usize, expected: &'static str) -> Result<&'a str, Error> {
        self.words().nth(index).ok_or_else(|| self.expected(expected, index))
    }

    pub fn number(&self, index: usize) -> Result<f64, Error> {
        self.words()
            .nth(index)
            .and_then(fortran_number)
            .ok_or_else(|| self.expected("a number", index))
    }

    pub fn integer(&self, index: usize) -> Result<i64, Error> {
        self.words()
            .nth(index)
            .and_then(|word| word.parse().ok())
            .ok_or_else(|| self.expected("a whole number", index))
    }

    /// A whole number from 1 to `most`.
    pub fn count(&self, index: usize, most: usize, what: &'static str) -> Result<usize, Error> {
        match self.integer(index)? {
            ..=0 => Err(self.expected("a number above zero", index)),
            found if found as u64 > most as u64 => {
                Err(self.error(Problem::TooLarge { what, found: found as u64, limit: most as u64 }))
            }
            found => Ok(found as usize),
        }
    }

    /// The numbers that name a cell, from word `first` on.
    pub fn cell_id(&self, first: usize, dis: &Dis) -> Result<Vec<i64>, Error> {
        (first..first + dis.cell_words()).map(|index| self.integer(index)).collect()
    }

    /// The active cell that they name.
    pub fn cell(&self, first: usize, dis: &Dis) -> Result<usize, Error> {
        dis.cell(&self.cell_id(first, dis)?).map_err(|problem| self.error(problem))
    }

    /// The same for a cell that may be inactive, or all zeros.
    pub fn cell_if_any(&self, first: usize, dis: &Dis) -> Result<Option<usize>, Error> {
        let id = self.cell_id(first, dis)?;
        if id.iter().all(|&number| number == 0) {
            return Ok(None);
        }
        let cell = dis.any_cell(&id).map_err(|problem| self.error(problem))?;
        Ok(dis.is_active(cell).then_some(cell))
    }

    /// Word `index` is the number, from 1, of one of so many things. Gives its position, from 0.
    pub fn position(
        &self,
        index: usize,
        count: usize,
        expected: &'static str,
    ) -> Result<usize, Error> {
        let position = usize::try_from(self.integer(index)?).ok().and_then(|it| it.checked_sub(1));
        position.filter(|&position| position < count).ok_or_else(|| self.expected(expected, index))
    }

    /// So many finite numbers, from word `first` on.
    pub fn numbers<const N: usize>(&self, first: usize) -> Result<[f64; N], Error> {
        let mut numbers = [0.0; N];
        let mut words = self.words().skip(first);
        for (index, number) in numbers.iter_mut().enumerate() {
            let found = words.next().and_then(fortran_number).filter(|number| number.is_finite());
            *number = found.ok_or_else(|| self.expected("a number", first + index))?;
        }
        Ok(numbers)
    }

    /// The value that goes with word `index` among `choices`.
    pub fn choice<T: Copy>(
        &self,
        index: usize,
        choices: &[(&str, T)],
        expected: &'static str,
    ) -> Result<T, Error> {
        choices
            .iter()
            .find(|(word, _)| self.has(index, word))
            .map(|choice| choice.1)
            .ok_or_else(|| self.expected(expected, index))
    }

    pub fn error(&self, problem: Problem) -> Error {
        Error { file: self.file.to_owned(), line: Some(self.number), problem }
    }

    pub fn expected(&self, expected: &'static str, index: usize) -> Error {
        self.error(Problem::Expected {
            expected,
            found: self.words().nth(index).map(|word| word.chars().take(LONGEST_WORD).collect()),
        })
    }

    pub fn obstacle(&self, what: impl std::fmt::Display) -> Obstacle {
        let what: String = what.to_string().chars().take(LONGEST_PHRASE).collect();
        Obstacle { line: Some(self.number), ..Obstacle::in_file(self.file, what) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_end_at_commas_and_tabs_but_not_in_quotes() {
        let text = Text::new(
            PathBuf::new(),
            b"# remark\r\n\r\n open/close\t'My Data\\k.txt',FACTOR , 2\r\n",
        );
        let lines: Vec<Vec<&str>> = text.lines().map(|line| line.words().collect()).collect();
        assert_eq!(lines, [["open/close", "My Data\\k.txt", "FACTOR", "2"]]);
    }
}
