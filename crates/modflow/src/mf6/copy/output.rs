//! Output control (OC) that saves the last heads in a `.hds` file.

use std::path::Path;

use super::draft::{Draft, with_word};
use super::walk::output_name;
use crate::deck::Tdis;
use crate::error::Error;
use crate::mf6::read::{Files, Line};
use crate::mf6::write::text::block;

/// For a model that names no file for them.
pub(super) const HEADS: &str = "wellfield.hds";
const SAVE: &str = "  SAVE HEAD LAST\n";

/// Whether a model's name file lists an output control that is there.
pub(super) fn has_control(names: &Draft, files: &Files) -> bool {
    names.find("PACKAGES", "OC6").and_then(|line| files.find(line.words().nth(1)?)).is_some()
}

/// Lists a control of our own in a name file, in place of any other.
pub(super) fn replace_control(names: &mut Draft) -> Result<(), Error> {
    let control = block("OPTIONS", &format!("  HEAD FILEOUT {HEADS}\n")) + &block("PERIOD 1", SAVE);
    names.remove("PACKAGES", &["OC6"])?;
    names.attach("OC6", "wellfield.oc", control);
    names.note("lists an output control that saves heads");
    Ok(())
}

/// Changes no more of a model's own control than it must, and gives the file of heads.
pub(super) fn save_heads(control: &mut Draft, tdis: &Tdis) -> Result<String, Error> {
    let mut file = None;
    control.edit(|_, line| {
        if !(line.is("HEAD") && line.has(1, "FILEOUT")) {
            return Ok(None);
        }
        let written = line.word(2, "a file name")?;
        let name = Path::new(written).with_extension("hds").to_string_lossy().into_owned();
        file = Some(output_name(&name));
        Ok((name != written).then(|| with_word(line, 2, &name, false)))
    })?;
    if file.is_none() {
        control.append("OPTIONS", &format!("  HEAD FILEOUT {HEADS}\n"));
    }
    control.note("saves heads in a .hds file");

    if !saves_the_end(control, tdis) {
        control.edit(|header, line| {
            Ok((header.has(1, "PERIOD") && line.is("BEGIN"))
                .then(|| format!("{}\n{SAVE}", line.text())))
        })?;
        if !control.lines().any(|(header, _)| period(&header) == Some(1)) {
            control.append("PERIOD 1", SAVE);
        }
        control.note("saves the last heads of every period");
    }
    Ok(file.unwrap_or_else(|| HEADS.to_owned()))
}

fn period(header: &Line<'_>) -> Option<usize> {
    header.count(2, usize::MAX, "periods").ok().filter(|_| header.has(1, "PERIOD"))
}

/// Whether the heads of the last time step are surely saved.
fn saves_the_end(control: &Draft, Tdis { periods, .. }: &Tdis) -> bool {
    let within = |header: &Line<'_>| period(header).filter(|&period| period <= periods.len());
    let last = control.lines().filter_map(|(header, _)| within(&header)).max();
    let has_one_step = periods.last().is_some_and(|period| period.nstp == 1);
    let saves = |line: &Line<'_>| {
        let is_each = line.has(2, "ALL") || (line.has(2, "FREQUENCY") && line.has(3, "1"));
        let is_first = line.has(2, "FIRST") || (line.has(2, "STEPS") && line.has(3, "1"));
        let is_last = is_each || line.has(2, "LAST") || (is_first && has_one_step);
        line.is("SAVE") && line.has(1, "HEAD") && is_last
    };
    control.lines().any(|(header, line)| last.is_some() && within(&header) == last && saves(&line))
}
