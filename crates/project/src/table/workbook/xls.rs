//! How the sheets of an xls workbook are shown, from its records (BIFF8, in [MS-XLS]).

use std::collections::HashMap;
use std::io::{Cursor, Read};

use super::appearance::{Appearance, Area, Feature, Style};

const FORMULA: usize = 0x06;
const END_OF_PART: usize = 0x0a;
const FONT: usize = 0x31;
const COLUMN_INFO: usize = 0x7d;
const SHEET: usize = 0x85;
const RUN_OF_NUMBERS: usize = 0xbd;
const CELL_FORMAT: usize = 0xe0;
const MERGED_CELLS: usize = 0xe5;
const SHARED_TEXT: usize = 0xfd;
const NUMBER: usize = 0x203;
const ROW: usize = 0x208;
const SHORT_NUMBER: usize = 0x27e;
const NUMBER_FORMAT: usize = 0x41e;

/// One for each sheet, and none if the workbook is of another kind.
pub(super) fn appearances(bytes: &[u8]) -> Result<Vec<Appearance>, String> {
    let mut stream = Vec::new();
    let read = cfb::CompoundFile::open(Cursor::new(bytes))
        .and_then(|mut file| file.open_stream("Workbook")?.read_to_end(&mut stream));
    if read.is_err() {
        return Ok(Vec::new());
    }
    let styles = styles(&stream);
    let sheet = |(_, data): (usize, &[u8])| {
        appearance(stream.get(word(data, 0) + (word(data, 1) << 16)..).unwrap_or_default(), &styles)
    };
    records(&stream).filter(|&(kind, _)| kind == SHEET).map(sheet).collect()
}

/// The kind and data of each record, up to the end of the part that the bytes start with.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, data);
        (kind, (data, bytes)) = (word(bytes, 0), bytes.get(4..)?.split_at_checked(word(bytes, 1))?);
        (kind != END_OF_PART).then_some((kind, data))
    })
}

/// The number in the pair of bytes with this index, or 0 past the end.
fn word(data: &[u8], index: usize) -> usize {
    data.as_chunks().0.get(index).map_or(0, |&pair| u16::from_le_bytes(pair).into())
}

fn styles(stream: &[u8]) -> Vec<Style> {
    let (mut codes, mut struck_fonts, mut styles) = (HashMap::new(), Vec::new(), Vec::new());
    for (kind, data) in records(stream) {
        match kind {
            FONT => struck_fonts.push(word(data, 1) & 0x08 != 0),
            NUMBER_FORMAT => {
                // Only ASCII matters here, so the zeros of wide letters can go.
                let letters = data.iter().skip(5).filter(|&&byte| byte != 0);
                codes.insert(word(data, 0), letters.map(|&it| char::from(it)).collect::<String>());
            }
            CELL_FORMAT => {
                let (font, format) = (word(data, 0), word(data, 1));
                // No font has the number 4.
                let is_struck = struck_fonts.get(font - usize::from(font > 4)) == Some(&true);
                styles.push(Style::of_format(
                    format,
                    codes.get(&format).map(String::as_str),
                    is_struck,
                ));
            }
            _ => {}
        }
    }
    styles
}

fn appearance(sheet: &[u8], styles: &[Style]) -> Result<Appearance, String> {
    let mut shown = Appearance::default();
    for (kind, data) in records(sheet) {
        let cell = |offset: usize| Area::new([word(data, 0), word(data, 1) + offset], [1, 1]);
        match kind {
            ROW if word(data, 6) & 0x20 != 0 => shown.add(Feature::HiddenRows, cell(0))?,
            COLUMN_INFO if word(data, 4) & 0x01 != 0 => {
                let columns = Area::between([0, word(data, 0)], [0, word(data, 1)]);
                shown.add(Feature::HiddenColumns, columns)?;
            }
            MERGED_CELLS => {
                for area in data.get(2..).unwrap_or_default().chunks_exact(8) {
                    let [top, bottom, left, right] = [0, 1, 2, 3].map(|index| word(area, index));
                    shown.add(Feature::Merged, Area::between([top, left], [bottom, right]))?;
                }
            }
            NUMBER | SHORT_NUMBER | SHARED_TEXT | FORMULA => {
                shown.add_value(cell(0), styles.get(word(data, 2)))?;
            }
            RUN_OF_NUMBERS => {
                for (offset, number) in
                    data.get(4..).unwrap_or_default().chunks_exact(6).enumerate()
                {
                    shown.add_value(cell(offset), styles.get(word(number, 0)))?;
                }
            }
            _ => {}
        }
        if kind == FORMULA {
            let is_empty_text = word(data, 3) & 0xff == 3 && word(data, 6) == 0xffff;
            shown.add_formula(!is_empty_text);
        }
    }
    Ok(shown)
}
