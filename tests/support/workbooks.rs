//! Small workbooks from a sketch: rows of cells between commas. A row that starts with `!` is
//! hidden. A cell `7%` is shown as a percentage, `^` is merged with the cell above it, and `=` is a
//! formula with no stored value.

use std::io::{Cursor, Write};

pub const FORMATS: [&str; 3] = ["xlsx", "ods", "xls"];

#[derive(PartialEq)]
enum Cell<'a> {
    Text(&'a str),
    Number(f64),
    Percent(f64),
    Merged,
    Formula,
}

struct Row<'a> {
    is_hidden: bool,
    cells: Vec<Cell<'a>>,
}

/// Its sheets are called S1, S2 and so on.
pub fn workbook(format: &str, sketches: &[&str]) -> Vec<u8> {
    packed(format, &parts(format, sketches))
}

/// The names and contents of the files that a workbook holds.
pub fn parts(format: &str, sketches: &[&str]) -> Vec<(String, Vec<u8>)> {
    let sheets: Vec<Vec<Row>> = sketches.iter().map(|it| it.lines().map(row).collect()).collect();
    let parts = match format {
        "xlsx" => xlsx(&sheets),
        "ods" => ods(&sheets),
        _ => return vec![("Workbook".to_owned(), xls(&sheets))],
    };
    parts.into_iter().map(|(name, text)| (name, text.into_bytes())).collect()
}

pub fn packed(format: &str, parts: &[(String, Vec<u8>)]) -> Vec<u8> {
    let buffer = Cursor::new(Vec::new());
    if format == "xls" {
        let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, buffer).unwrap();
        // A shorter stream is stored in another way than spreadsheet programs use.
        let padded = [&parts[0].1[..], &[0; 4096]].concat();
        file.create_stream(&parts[0].0).unwrap().write_all(&padded).unwrap();
        return file.into_inner().into_inner();
    }
    let mut zip = zip::ZipWriter::new(buffer);
    for (name, bytes) in parts {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn row(line: &str) -> Row<'_> {
    let cells = line.trim_start_matches('!').split(',').map(|text| {
        match (text, text.trim_end_matches('%').parse::<f64>()) {
            ("^", _) => Cell::Merged,
            ("=", _) => Cell::Formula,
            (_, Ok(number)) if text.ends_with('%') => Cell::Percent(number / 100.0),
            (_, Ok(number)) => Cell::Number(number),
            _ => Cell::Text(text),
        }
    });
    Row { is_hidden: line.starts_with('!'), cells: cells.collect() }
}

/// The row and column of each cell that is merged with the one above it.
fn merged(rows: &[Row]) -> Vec<(usize, usize)> {
    let places =
        (0..rows.len()).flat_map(|row| (0..rows[row].cells.len()).map(move |it| (row, it)));
    places.filter(|&(row, column)| rows[row].cells[column] == Cell::Merged).collect()
}

fn each<T>(items: &[T], text: impl Fn(usize, &T) -> String) -> String {
    items.iter().enumerate().map(|(index, item)| text(index, item)).collect()
}

fn xlsx(sheets: &[Vec<Row>]) -> Vec<(String, String)> {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let at = |row: usize, column: usize| format!("{}{}", char::from(b'A' + column as u8), row + 1);
    let cell = |at: String, cell: &Cell| match cell {
        Cell::Text(text) => format!("<c r='{at}' t='inlineStr'><is><t>{text}</t></is></c>"),
        Cell::Number(number) => format!("<c r='{at}'><v>{number}</v></c>"),
        Cell::Percent(share) => format!("<c r='{at}' s='1'><v>{share}</v></c>"),
        Cell::Merged => String::new(),
        Cell::Formula => format!("<c r='{at}'><f>A1</f><v></v></c>"),
    };
    let sheet = |(index, rows): (usize, &Vec<Row>)| {
        let data = each(rows, |row, Row { is_hidden, cells }| {
            let cells = each(cells, |column, it| cell(at(row, column), it));
            format!("<row r='{}' hidden='{is_hidden}'>{cells}</row>", row + 1)
        });
        let merged = each(&merged(rows), |_, &(row, column)| {
            format!("<mergeCell ref='{}:{}'/>", at(row - 1, column), at(row, column))
        });
        let text = format!("<sheetData>{data}</sheetData><mergeCells>{merged}</mergeCells>");
        (format!("xl/worksheets/{index}.xml"), format!("<worksheet>{text}</worksheet>"))
    };
    let link = |id: usize, kind: &str, target: &str| {
        format!("<Relationship Id='r{id}' Type='{SCHEMA}/{kind}' Target='{target}'/>")
    };
    let names = each(sheets, |it, _| format!("<sheet name='S{}' r:id='r{it}'/>", it + 1));
    let links = each(sheets, |it, _| link(it, "worksheet", &format!("worksheets/{it}.xml")));
    let (root, styles) =
        (link(0, "officeDocument", "xl/workbook.xml"), "<xf numFmtId='0'/><xf numFmtId='9'/>");
    let book = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml",
            format!("<workbook xmlns:r='{SCHEMA}'><sheets>{names}</sheets></workbook>"),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        ("xl/styles.xml", format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>")),
    ];
    let book = book.into_iter().map(|(name, text)| (name.to_owned(), text));
    book.chain(sheets.iter().enumerate().map(sheet)).collect()
}

fn ods(sheets: &[Vec<Row>]) -> Vec<(String, String)> {
    let cell = |cell: &Cell, height: usize| {
        let attributes = match cell {
            Cell::Text(text) => format!("office:value-type='string' office:string-value='{text}'"),
            Cell::Number(number) => format!("office:value-type='float' office:value='{number}'"),
            Cell::Percent(it) => format!("office:value-type='percentage' office:value='{it}'"),
            Cell::Merged => return "<table:covered-table-cell/>".to_owned(),
            Cell::Formula => "table:formula='of:=[.A1]'".to_owned(),
        };
        format!("<table:table-cell {attributes} table:number-rows-spanned='{height}'/>")
    };
    let tables = each(sheets, |index, rows| {
        let height = |row, column| 1 + usize::from(merged(rows).contains(&(row + 1, column)));
        let rows = each(rows, |row, Row { is_hidden, cells }| {
            let shown = if *is_hidden { "filter" } else { "visible" };
            let cells = each(cells, |column, it| cell(it, height(row, column)));
            format!("<table:table-row table:visibility='{shown}'>{cells}</table:table-row>")
        });
        format!("<table:table table:name='S{}'>{rows}</table:table>", index + 1)
    });
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".to_owned()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".to_owned()),
        ("content.xml", format!("<office:spreadsheet>{tables}</office:spreadsheet>")),
    ];
    parts.into_iter().map(|(name, text)| (name.to_owned(), text)).collect()
}

/// A record of BIFF8: numbers of two bytes each, and then any bytes.
fn record(kind: usize, words: &[usize], rest: &[u8]) -> Vec<u8> {
    let head = [kind, 2 * words.len() + rest.len()];
    let words = head.iter().chain(words).flat_map(|&word| (word as u16).to_le_bytes());
    words.chain(rest.iter().copied()).collect()
}

fn xls(sheets: &[Vec<Row>]) -> Vec<u8> {
    let (start, end) = (|kind| record(0x809, &[0x600, kind], &[0; 12]), record(0x0a, &[], &[]));
    let mut stream = start(0x05);
    stream.extend([0, 9].into_iter().flat_map(|format| record(0xe0, &[0, format], &[0; 16])));
    let name = |index: usize, at| record(0x85, &[at, 0, 0], &[2, 0, b'S', b'1' + index as u8]);
    let (offset, mut body) = (stream.len() + sheets.len() * name(0, 0).len() + end.len(), vec![]);
    for (index, rows) in sheets.iter().enumerate() {
        stream.extend(name(index, offset + body.len()));
        body.extend(start(0x10));
        for (row, Row { is_hidden, cells }) in rows.iter().enumerate() {
            body.extend(record(
                0x208,
                &[row, 0, 0, 255, 0, 0, 32 * usize::from(*is_hidden), 0],
                &[],
            ));
            body.extend(cells.iter().enumerate().flat_map(|(column, cell)| match cell {
                Cell::Text(text) => {
                    record(0x204, &[row, column, 0, text.len()], &[&[0], text.as_bytes()].concat())
                }
                Cell::Number(number) => record(0x203, &[row, column, 0], &number.to_le_bytes()),
                Cell::Percent(share) => record(0x203, &[row, column, 1], &share.to_le_bytes()),
                Cell::Merged => record(0xe5, &[1, row - 1, row, column, column], &[]),
                Cell::Formula => panic!("xls cannot hold a formula with no stored value"),
            }));
        }
        body.extend(&end);
    }
    [stream, end, body].concat()
}
