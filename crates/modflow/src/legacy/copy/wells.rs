//! Adds a layout's wells to a model, which can have only one file of WEL and one of MNW2.

use std::ops::Range;
use std::path::Path;

use flow::{Cell, Layout, LayoutWell, Screen, ScreenedWell};

use super::draft::{Draft, Drafts, fields, keywords, numbers, refusal, starts_with};
use crate::error::Error;
use crate::input::fortran_number;
use crate::legacy::read::trace::{Item, Trace};
use crate::mf6::write::text::number;
use crate::units::Units;

const WHY: &str = "has the new wells";

pub(crate) struct NewWells<'a> {
    pub layout: &'a Layout,
    pub units: Units,
    /// The radius at which MNW2 gives a screen its conductance, in the model's unit.
    pub radius: &'a dyn Fn(&Screen) -> f64,
}

/// A period in a package's file.
struct Period {
    /// ITMP, and NP where there is one.
    counts: [f64; 2],
    /// Where those stand.
    lines: Range<usize>,
    /// Where the next period starts.
    end: usize,
}

fn periods(trace: &Trace, path: &Path, end: usize) -> Vec<Period> {
    let mut periods: Vec<Period> = Vec::new();
    for traced in trace.items_of(path) {
        if let Item::Counts(counts) = &traced.item {
            periods.last_mut().into_iter().for_each(|last| last.end = traced.lines().start);
            let counts = [counts[0], counts.get(1).copied().unwrap_or_default()];
            periods.push(Period { counts, lines: traced.lines(), end });
        }
    }
    periods
}

/// The first line that starts with a number, and a value for each auxiliary variable that it names.
fn header(draft: &Draft) -> (usize, String) {
    let is_number =
        |line: &str| line.trim_start().starts_with(|first: char| !first.is_alphabetic());
    let (position, line) = draft.all().find(|(_, line)| is_number(line)).unwrap_or_default();
    let words = keywords(line);
    let names = words.windows(2).filter(|pair| ["AUX", "AUXILIARY"].contains(&&*pair[0]));
    (position, names.map(|pair| if pair[1] == "AUXSFAC" { " 1" } else { " 0" }).collect())
}

/// A name that a file does not have yet, as one that was exported before would.
fn new_name(draft: &Draft) -> String {
    let text = draft.text().to_uppercase();
    let mut names = (1..).map(|number| format!("NEWWELL{number}"));
    names.find(|name| !text.contains(name)).unwrap_or_default()
}

/// The periods of a new file: none, then a `list` from the `first` on, and that again.
fn new_periods(trace: &Trace, first: usize, count: usize, list: &str) -> String {
    let later = trace.deck.tdis.periods.len().saturating_sub(first + 1);
    let itmp = |count: f64| fields(&[count], false) + "\n";
    itmp(0.0).repeat(first) + &itmp(count as f64) + list + &itmp(-1.0).repeat(later)
}

impl NewWells<'_> {
    /// The cell of each, or the deepest of its cells.
    pub(super) fn deepest_cells(&self) -> Vec<Cell> {
        let cell = |well: &LayoutWell| match well {
            LayoutWell::InCell(well) => Some(well.cell),
            LayoutWell::Screened(well) => well.screens.last().map(|screen| screen.cell),
        };
        self.layout.0.iter().filter_map(cell).collect()
    }

    /// They pump from a period on, counted from 0. The `prefix` goes before the names of their files.
    pub(super) fn add(
        &self,
        drafts: &mut Drafts<'_>,
        first: usize,
        prefix: &str,
    ) -> Result<(), Error> {
        if self.layout.in_cells().next().is_some() {
            self.add_in_cells(drafts, first, prefix)?;
        }
        if self.layout.screened().next().is_some() {
            self.add_screened(drafts, first, prefix)?;
        }
        Ok(())
    }

    /// They are a parameter of the model's own file, so its lists stay as they are, wherever they stand.
    fn add_in_cells(
        &self,
        drafts: &mut Drafts<'_>,
        first: usize,
        prefix: &str,
    ) -> Result<(), Error> {
        let (trace, count) = (drafts.trace, self.layout.in_cells().count());
        let list = |auxiliaries: &str| -> String {
            let entry = |well: &flow::Well| {
                let id = trace.deck.dis.cell_id(well.cell);
                let mut values: Vec<f64> = id.split(' ').filter_map(fortran_number).collect();
                values.push(-well.rate / self.units.rate());
                format!("{}{auxiliaries}\n", fields(&values, trace.is_free))
            };
            self.layout.in_cells().map(entry).collect()
        };
        let has_wells = |draft: &Draft| {
            let line = draft.within(header(draft).0..draft.end()).next().unwrap_or_default().1;
            numbers::<1>(line, trace.is_free).0[0] >= 1.0
        };
        let own = drafts.path("WEL").filter(|path| drafts.of(path).is_ok_and(|it| has_wells(it)));
        let Some(path) = own else {
            let heading = fields(&[count as f64, 0.0], false);
            let text = format!("{heading}\n{}", new_periods(trace, first, count, &list("")));
            drafts.add("WEL", &format!("{prefix}wellfield.wel"), Some(text));
            return Ok(());
        };
        let periods = periods(trace, &path, drafts.lines_read("WEL")?);
        if periods.is_empty() {
            let why = "a file with TABFILES can hold no other wells; export the model as MODFLOW 6";
            return Err(refusal(&path, why));
        }
        let draft = drafts.of(&path)?;
        let ((header, auxiliaries), name) = (header(draft), new_name(draft));
        let declared = draft.within(0..header).find(|(_, line)| starts_with(line, &["PARAMETER"]));
        let (position, words) = declared.map(|(at, line)| (at, keywords(line))).unzip();
        let [parameters, entries] = [1, 2].map(|at| {
            words.as_ref().and_then(|words| fortran_number(words.get(at)?)).unwrap_or_default()
        });
        let declaration = format!("PARAMETER {} {}\n", parameters + 1.0, entries + count as f64);
        match position {
            Some(position) => draft.replace(position..position + 1, declaration, WHY),
            None => draft.insert(draft.first(), &declaration, WHY),
        }
        draft.change_numbers(header, trace.is_free, |[most]| [most + count as f64], WHY);
        let definition = format!("{name} Q 1 {count}\n{}", list(&auxiliaries));
        draft.insert(periods[0].lines.start, &definition, WHY);
        for (index, Period { counts: [itmp, np], lines, end }) in periods.into_iter().enumerate() {
            let np = np.max(0.0) + f64::from(index >= first);
            draft.replace(
                lines,
                format!("{} # period {}\n", fields(&[itmp, np], false), index + 1),
                WHY,
            );
            if index >= first {
                draft.insert(end, &format!("{name}\n"), WHY);
            }
        }
        draft.prefix = prefix.to_owned();
        Ok(())
    }

    fn add_screened(
        &self,
        drafts: &mut Drafts<'_>,
        first: usize,
        prefix: &str,
    ) -> Result<(), Error> {
        let (trace, count) = (drafts.trace, self.layout.screened().count());
        if trace.files.names.package("MNW1").is_some() {
            let why = "a well that is open to several layers is written as MNW2, which a model with MNW1 \
                       cannot have; export the model as MODFLOW 6";
            return Err(refusal(&trace.deck.name_file, why));
        }
        let (npf, places) = (&trace.deck.npf, trace.deck.dis.plan.cells());
        let mut screens = self.layout.screened().flat_map(|well| &well.screens);
        if trace.files.names.package("BCF6").is_some()
            && screens.any(|it| npf.is_convertible_under_confined(it.cell, places))
        {
            let why = "a well is open to a convertible layer under a confined one, where MNW2 takes the wrong \
                       conductivity from BCF6; leave out `wells.radius`, or export the model as MODFLOW 6";
            return Err(refusal(&trace.deck.name_file, why));
        }
        let Some(path) = drafts.path("MNW2") else {
            let [wells, list] = self.mnw2(trace, "NEWWELL1", "");
            let text = format!("{count} 0 1\n{wells}{}", new_periods(trace, first, count, &list));
            drafts.add("MNW2", &format!("{prefix}wellfield.mnw2"), Some(text));
            return Ok(());
        };
        let periods = periods(trace, &path, drafts.lines_read("MNW2")?);
        let draft = drafts.of(&path)?;
        let (header, auxiliaries) = header(draft);
        let [wells, list] = self.mnw2(trace, &new_name(draft), &auxiliaries);
        let nodes: usize = self.layout.screened().map(|well| well.screens.len()).sum();
        // Only a negative count is followed by that of the nodes.
        let grown = |[most, next]: [f64; 2]| match most {
            ..0.0 => [most - count as f64, next + nodes as f64],
            _ => [most + count as f64, next],
        };
        draft.change_numbers(header, true, grown, WHY);
        draft.insert(periods[0].lines.start, &wells, WHY);
        let mut last = (0.0, String::new());
        for (index, Period { counts: [itmp, _], lines, end }) in periods.into_iter().enumerate() {
            if itmp >= 0.0 && index < first {
                last = (itmp, draft.within(lines.end..end).map(|it| it.1).collect());
            } else if itmp >= 0.0 {
                draft.replace(lines, format!("{}\n{list}", itmp + count as f64), WHY);
            } else if index == first {
                draft.replace(lines, format!("{}\n{list}{}", last.0 + count as f64, last.1), WHY);
            }
        }
        draft.prefix = prefix.to_owned();
        Ok(())
    }

    /// The descriptions of those that are open to several cells, and their lines in a period.
    fn mnw2(&self, trace: &Trace, name: &str, auxiliaries: &str) -> [String; 2] {
        let [mut wells, mut list] = [String::new(), String::new()];
        for (ScreenedWell { rate, screens, fading, .. }, own) in self.layout.screened().zip(1..) {
            let has_limit = u8::from(*rate > 0.0);
            wells += &format!("{name}-{own} {}\nTHIEM 0 {has_limit} 0 0\n-1\n", screens.len());
            for screen in screens {
                let (cell, radius) = (trace.deck.dis.cell_id(screen.cell), (self.radius)(screen));
                wells += &format!("{cell} {}\n", number(radius));
            }
            if *rate > 0.0 {
                wells += &format!("{} 0\n", number(fading[0] / self.units.length));
            }
            list += &format!("{name}-{own} {}{auxiliaries}\n", number(-rate / self.units.rate()));
        }
        [wells, list]
    }
}
