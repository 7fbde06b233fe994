//! The heads that MODFLOW-2000, -2005 and -NWT save, in binary or as text.

use std::path::Path;

use super::binary::Binary;
use super::format::Format;
use super::text::Input;
use crate::error::{Error, Problem};
use crate::input::Record;

/// What MODFLOW 6 saves for a dry cell.
const DRY: f64 = -1e30;
/// Text may hold HNOFLO and HDRY to no more digits than this.
const SAME: f64 = 1e-6;

/// One layer, or all of a cross-section, at some time.
struct Saved {
    /// Both from 1.
    period: usize,
    layer: usize,
    heads: Vec<f64>,
}

/// The last that were saved in a `period`, counted from 0. An `active` cell that has either of
/// `no_heads` is dry, unless that value could be a head.
pub(crate) fn saved_heads(
    path: &Path,
    active: &[bool],
    period: usize,
    no_heads: [f64; 2],
) -> Result<Vec<f64>, Error> {
    let invalid = |why: String| Error::in_file(path, Problem::Invalid(why));
    let bytes = Record::default().read(path).map_err(|problem| Error::in_file(path, problem))?;
    let (cells, mut heads, mut last) = (active.len(), Vec::new(), 0);
    let keep = |saved: Saved| {
        last = saved.period;
        if saved.period == period + 1 {
            heads.truncate(if saved.layer == 1 { 0 } else { cells + 1 });
            heads.extend(saved.heads);
        }
    };
    if bytes.iter().take(64).any(|&byte| byte == 0) && !bytes.starts_with(b"\xff\xfe") {
        binary(&Binary::new(path.to_owned(), bytes), cells, keep).ok_or_else(|| {
            invalid(format!("it is cut short, or holds no heads for this model's {cells} cells; give the file that OC saves heads in"))
        })?;
    } else {
        text(&Input::new(path.to_owned(), bytes, Default::default()), cells, keep)?;
    }
    if heads.is_empty() {
        return Err(invalid(format!(
            "it has no heads for period {}, and its last are of period {last}; set `aquifer.period`, or have OC save them",
            period + 1
        )));
    } else if heads.len() != cells {
        return Err(invalid(format!(
            "it has heads for {} cells, and the model has {cells}; have OC save every layer",
            heads.len()
        )));
    }
    let is_marked =
        |head: f64| no_heads.iter().any(|&mark| mark != 0.0 && (head / mark - 1.0).abs() < SAME);
    let head = |(head, &is_active): (f64, &bool)| {
        if !is_active {
            f64::NAN
        } else if is_marked(head) {
            DRY
        } else {
            head
        }
    };
    Ok(heads.into_iter().zip(active).map(head).collect())
}

fn is_head(label: &[u8]) -> bool {
    label.trim_ascii().eq_ignore_ascii_case(b"HEAD")
}

/// Drawdowns may share the file.
fn binary(file: &Binary, cells: usize, mut keep: impl FnMut(Saved)) -> Option<()> {
    while !file.is_at_end() {
        let header = file.header(|header| {
            header.count <= cells && header.label.iter().any(u8::is_ascii_alphabetic)
        })?;
        let heads = file.values(&header)?;
        if is_head(header.label) {
            keep(Saved { period: header.period, layer: header.layer.max(1) as usize, heads });
        }
    }
    Some(())
}

fn text(input: &Input, cells: usize, mut keep: impl FnMut(Saved)) -> Result<(), Error> {
    while let Some(mut line) = input.next_line().filter(|line| !line.text().trim().is_empty()) {
        let unlabelled = |_| {
            input.error("expected the label of an array of heads; have OC save them in binary, or with LABEL")
        };
        let period =
            line.integer("the step").and_then(|_| line.integer("the period")).map_err(unlabelled)?
                as usize;
        let label = line.word().and(line.word()).and(line.word()).unwrap_or_default();
        let mut size = |name| line.count(name, cells, "cells").map_err(unlabelled);
        let (columns, rows, layer) = (size("NCOL")?, size("NROW")?, size("the layer")?.max(1));
        let format = line.text().find('(').and_then(|start| Format::parse(&line.text()[start..]));
        let format = format
            .filter(|_| columns.saturating_mul(rows) <= cells)
            .ok_or_else(|| unlabelled(input.error("")))?;
        let mut heads = Vec::new();
        (0..rows).try_for_each(|_| format.read(input, columns, &"the heads", &mut heads))?;
        if is_head(label.as_bytes()) {
            keep(Saved { period, layer, heads });
        }
    }
    Ok(())
}
