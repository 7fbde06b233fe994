//! The XML parts of a zipped workbook.

use std::borrow::Cow;
use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::damaged;
use crate::table::memory::ensure_room;

/// Shared text takes up to so many times the size of its XML, once it is read.
const EXPANSION: u64 = 3;

pub(super) struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

/// A step through a part. Names are without their prefixes, and an empty element opens and closes.
pub(super) enum Node<'a> {
    Open(&'a str, Attributes<'a>),
    Text(&'a str),
    Close(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Attributes<'a>(&'a BytesStart<'a>);

impl<'a> Attributes<'a> {
    /// As it is written, with any entities.
    pub fn text(self, name: &str) -> Option<Cow<'a, str>> {
        let mut all = self.0.attributes();
        let found =
            all.with_checks(false).flatten().find(|it| it.key.local_name().into_inner() == name);
        Some(found?.value)
    }

    pub fn number(self, name: &str) -> Option<usize> {
        self.text(name)?.parse().ok()
    }

    pub fn is_among(self, name: &str, values: &[&str]) -> bool {
        self.text(name).is_some_and(|value| values.contains(&&*value))
    }
}

impl<'a> Archive<'a> {
    /// `None` if the bytes are not zipped. Fails if what is read whole would not fit in memory.
    pub fn open(bytes: &'a [u8]) -> Result<Option<Self>, String> {
        let Ok(mut zip) = ZipArchive::new(Cursor::new(bytes)) else { return Ok(None) };
        for part in ["xl/sharedStrings.xml", "xl/sharedStrings.bin", "content.xml"] {
            let size = zip.by_name(part).map_or(0, |part| part.size().saturating_mul(EXPANSION));
            ensure_room(size.try_into().unwrap_or(usize::MAX))?;
        }
        Ok(Some(Self(zip)))
    }

    /// Goes through a part, if there is one at this path.
    pub fn visit(
        &mut self,
        path: &str,
        visit: &mut dyn FnMut(Node<'_>) -> Result<(), String>,
    ) -> Result<(), String> {
        let Ok(part) = self.0.by_name(path) else { return Ok(()) };
        let (mut reader, mut buffer) =
            (quick_xml::Reader::from_reader(BufReader::new(part)), vec![]);
        let config = reader.config_mut();
        (config.expand_empty_elements, config.check_end_names) = (true, false);
        loop {
            match reader.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Start(tag) => {
                    visit(Node::Open(tag.local_name().into_inner(), Attributes(&tag)))?
                }
                Event::Text(text) => visit(Node::Text(&text.into_inner()))?,
                Event::End(tag) => visit(Node::Close(tag.local_name().into_inner()))?,
                Event::Eof => return Ok(()),
                _ => {}
            }
            buffer.clear();
        }
    }
}
