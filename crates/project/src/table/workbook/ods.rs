//! How the sheets of an OpenDocument workbook are shown.

use std::collections::HashSet;

use super::appearance::{Appearance, Area, Feature, Style};
use super::archive::{Archive, Attributes, Node};

/// One for each sheet, and none if the workbook is of another kind.
pub(super) fn appearances(archive: &mut Archive<'_>) -> Result<Vec<Appearance>, String> {
    let (mut sheets, mut shown) = (Vec::new(), Appearance::default());
    let (mut struck_styles, mut style_name) = (HashSet::new(), String::new());
    // Like rows and cells are written once, with a count. This is the last run of them.
    let (mut run, mut uncalculated) = (Area::new([0, 0], [0, 0]), false);
    archive.visit("content.xml", &mut |node| {
        match node {
            Node::Open("style", tag) => style_name = tag.text("name").unwrap_or_default().into(),
            Node::Open("text-properties", tag)
                if tag.text("text-line-through-style").is_some_and(|line| line != "none") =>
            {
                struck_styles.insert(style_name.clone());
            }
            Node::Open("table", _) => run = Area::new([0, 0], [0, 0]),
            Node::Close("table") => sheets.push(std::mem::take(&mut shown)),
            Node::Open("table-row", tag) => {
                run = Area::new([run.rows.end, 0], [count(tag, "number-rows-repeated"), 0]);
                if is_hidden(tag) {
                    shown.add(Feature::HiddenRows, run.clone())?;
                }
            }
            Node::Open("table-column" | "table-cell" | "covered-table-cell", tag) => {
                let first = [run.rows.start, run.columns.end];
                run = Area::new(first, [run.rows.len(), count(tag, "number-columns-repeated")]);
                let (kind, height) = (tag.text("value-type"), count(tag, "number-rows-spanned"));
                uncalculated = kind.is_none() && tag.text("formula").is_some();
                if let Some(kind) = kind {
                    let is_struck =
                        tag.text("style-name").is_some_and(|it| struck_styles.contains(&*it));
                    let style =
                        Style { is_percent: kind == "percentage", is_struck, ..Style::default() };
                    shown.add_value(run.clone(), Some(&style))?;
                }
                if is_hidden(tag) {
                    shown.add(Feature::HiddenColumns, run.clone())?;
                } else if height > 1 {
                    shown.add(Feature::Merged, Area::new(first, [height, 1]))?;
                }
            }
            // A formula that gave empty text has an empty paragraph.
            Node::Open("p", _) => uncalculated = false,
            Node::Close("table-cell") if uncalculated => {
                shown.add(Feature::Uncalculated, run.clone())?
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(sheets)
}

fn count(tag: Attributes<'_>, name: &str) -> usize {
    tag.number(name).unwrap_or(1)
}

fn is_hidden(tag: Attributes<'_>) -> bool {
    tag.is_among("visibility", &["collapse", "filter"])
}
