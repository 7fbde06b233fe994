//! From the bytes of a table's file to its rows.

use std::borrow::Cow;

use super::memory::ensure_room;
use super::row::{Convention, Row};
use super::source::Source;
use super::workbook::Appearance;
use super::{delimited, workbook};
use crate::error::ErrorKind;
use crate::reading::{Input, read_bytes};
use crate::values::text::decode;

const MOST_BYTES: u64 = 1024 << 20;

impl Source {
    /// Every row of the file, the decimal mark that its kind usually has, and how a sheet is shown.
    pub(super) fn rows(
        &self,
        is_header: &dyn Fn(&Row) -> bool,
    ) -> Option<(Vec<Row>, Convention, Option<Appearance>)> {
        let read = read_bytes(&self.path, MOST_BYTES).and_then(|bytes| {
            self.at.reading.add_input(Input::new(self.path.clone(), &bytes));
            if workbook::is_workbook(&bytes) {
                let (rows, appearance) = workbook::rows(&bytes, self, is_header)?;
                return Ok((rows, Convention::Unknown, Some(appearance)));
            } else if self.layer.is_some() || self.hidden.is_some() {
                self.warn("`sheet`, `layer` and `hidden` have no effect on a table of text");
            }
            let (rows, convention) = delimited::rows(self.whole_text(bytes)?, is_header)?;
            Ok((rows, convention, None))
        });
        read.inspect_err(|message| self.record(ErrorKind::UnreadableFile, message)).ok()
    }

    /// Takes the bytes, so that a large file is held only once.
    fn whole_text(&self, bytes: Vec<u8>) -> Result<String, String> {
        // A legacy letter may become three bytes, and mending the ends of lines makes a copy.
        ensure_room(bytes.len() * if str::from_utf8(&bytes).is_ok() { 2 } else { 5 })?;
        Ok(self.decode(&bytes).into_owned())
    }

    /// Text of the file, with a note if its code page has to be guessed.
    pub(super) fn decode<'a>(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        let decoded = decode(bytes, self.encoding);
        if let Some(guess) = decoded.guessed {
            self.at.reading.note(format!(
                "{}: not Unicode, so read as {guess}; if names look wrong, give its `encoding`",
                self.name
            ));
        }
        decoded.text
    }
}
