//! How a sheet of an xlsx workbook is shown.

use std::collections::HashMap;

use super::appearance::{Appearance, Area, Feature, Style};
use super::archive::{Archive, Attributes, Node};

const TRUE: &[&str] = &["1", "true"];

/// The cell that is being read.
#[derive(Default)]
struct Cell {
    style: usize,
    is_formula: bool,
    /// A formula that gives text may give none, and is calculated all the same.
    has_value: bool,
    is_zero: bool,
}

pub(super) fn appearance(archive: &mut Archive<'_>, sheet: usize) -> Result<Appearance, String> {
    let ((path, awaits_calculation), styles) = (locate(archive, sheet)?, styles(archive)?);
    let (mut shown, mut cell, mut in_value) = (Appearance::default(), Cell::default(), false);
    // Rows and cells need not give their places, and then follow the last.
    let (mut row, mut next_row, mut column) = (0, 0, 0);
    archive.visit(&path, &mut |node| {
        match node {
            Node::Open("row", tag) => {
                row = tag.number("r").map_or(next_row, |number| number.saturating_sub(1));
                (next_row, column) = (row.saturating_add(1), 0);
                if is_hidden(tag, "ht") {
                    shown.add(Feature::HiddenRows, Area::new([row, 0], [1, 1]))?;
                }
            }
            Node::Open("col", tag) if is_hidden(tag, "width") => {
                let [first, last] =
                    ["min", "max"].map(|end| tag.number(end).unwrap_or(1).max(1) - 1);
                shown.add(Feature::HiddenColumns, Area::between([0, first], [0, last]))?;
            }
            Node::Open("mergeCell", tag) => {
                let corners = tag.text("ref").unwrap_or_default();
                if let [first, last] = corners.split(':').filter_map(place).collect::<Vec<_>>()[..]
                {
                    shown.add(Feature::Merged, Area::between(first, last))?;
                }
            }
            Node::Open("c", tag) => {
                [row, column] = tag.text("r").and_then(|it| place(&it)).unwrap_or([row, column]);
                let style = tag.number("s").unwrap_or(0);
                cell = Cell { style, has_value: tag.is_among("t", &["str"]), ..Cell::default() };
            }
            Node::Open("f", _) => cell.is_formula = true,
            Node::Open(name, _) => in_value = name == "v" || name == "t",
            Node::Text(text) if in_value => (cell.has_value, cell.is_zero) = (true, text == "0"),
            Node::Close("c") => {
                let area = Area::new([row, column], [1, 1]);
                column = area.columns.end;
                if cell.has_value {
                    shown.add_value(area, styles.get(cell.style))?;
                } else if cell.is_formula {
                    shown.add(Feature::Uncalculated, area)?;
                }
                if cell.has_value && cell.is_formula && awaits_calculation {
                    shown.add_formula(!cell.is_zero);
                }
            }
            Node::Text(_) | Node::Close(_) => in_value = false,
        }
        Ok(())
    })?;
    Ok(shown)
}

fn is_hidden(tag: Attributes<'_>, size: &str) -> bool {
    tag.is_among("hidden", TRUE) || tag.is_among(size, &["0"])
}

/// The row and column of a reference such as `AB12`.
fn place(reference: &str) -> Option<[usize; 2]> {
    let (letters, digits) = reference.split_at(reference.find(|it: char| it.is_ascii_digit())?);
    let column = letters.chars().try_fold(0_usize, |column, letter| {
        column.checked_mul(26)?.checked_add(letter.to_digit(36)?.checked_sub(9)? as usize)
    })?;
    Some([digits.parse::<usize>().ok()?.checked_sub(1)?, column.checked_sub(1)?])
}

/// The path of a sheet's part, and whether the workbook asks to be calculated when it is opened.
fn locate(archive: &mut Archive<'_>, sheet: usize) -> Result<(String, bool), String> {
    let (mut ids, mut awaits_calculation, mut path) = (Vec::new(), false, String::new());
    archive.visit("xl/workbook.xml", &mut |node| {
        match node {
            Node::Open("sheet", tag) => ids.push(tag.text("id").unwrap_or_default().into_owned()),
            Node::Open("calcPr", tag) => awaits_calculation = tag.is_among("fullCalcOnLoad", TRUE),
            _ => {}
        }
        Ok(())
    })?;
    archive.visit("xl/_rels/workbook.xml.rels", &mut |node| {
        if let Node::Open("Relationship", tag) = node
            && ids.get(sheet).is_some_and(|id| tag.is_among("Id", &[id]))
            && let Some(target) = tag.text("Target")
        {
            path = format!("xl/{}", target.trim_start_matches('/').trim_start_matches("xl/"));
        }
        Ok(())
    })?;
    Ok((path, awaits_calculation))
}

/// The styles that cells refer to by number.
fn styles(archive: &mut Archive<'_>) -> Result<Vec<Style>, String> {
    let (mut codes, mut struck_fonts, mut styles) = (HashMap::new(), Vec::new(), Vec::new());
    let mut is_of_cells = false;
    archive.visit("xl/styles.xml", &mut |node| {
        match node {
            Node::Open("numFmt", tag) => {
                let code = tag.text("formatCode").unwrap_or_default().replace("&quot;", "\"");
                codes.insert(tag.number("numFmtId").unwrap_or(0), code);
            }
            Node::Open("font", _) => struck_fonts.push(false),
            Node::Open("strike", tag) if !tag.is_among("val", &["0", "false"]) => {
                struck_fonts.pop();
                struck_fonts.push(true);
            }
            Node::Open("cellXfs", _) => is_of_cells = true,
            Node::Open("xf", tag) if is_of_cells => {
                let [format, font] = ["numFmtId", "fontId"].map(|it| tag.number(it).unwrap_or(0));
                let is_struck = struck_fonts.get(font) == Some(&true);
                styles.push(Style::of_format(
                    format,
                    codes.get(&format).map(String::as_str),
                    is_struck,
                ));
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}
