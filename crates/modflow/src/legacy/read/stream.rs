//! Streams whose conductance is given (STR).

use std::collections::HashMap;

use super::lists::parameter_count;
use super::parameters::chosen;
use super::reader::Reader;
use super::text::{Input, Line};
use crate::deck::{Deck, MOST_ENTRIES, Program, SfrReach, Str, StrReach};
use crate::error::Error;

/// MODFLOW divides by no less in Manning's formula.
const LEAST_CONVEYANCE: f64 = 1e-7;

/// A line of the list of reaches.
#[derive(Clone)]
struct Listed {
    segment: i64,
    is_first: bool,
    reach: StrReach,
}

struct Package<'a> {
    input: &'a Input,
    reader: &'a Reader<'a>,
    is_free: bool,
    nss: usize,
    ntrib: usize,
    has_diversions: bool,
    /// CONST, if stages are worked out.
    constant: Option<f64>,
}

pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    // MODFLOW-2000 reads this package in columns, whatever BAS6 says.
    let is_free = reader.is_free && deck.program != Program::Mf2000;
    let count = parameter_count(input)?;
    let mut line = input.line("MXACTS")?.in_columns(if is_free { 0 } else { 10 });
    if line.integer("MXACTS")? <= 0 && count == 0 {
        return Ok(());
    }
    let package = Package {
        nss: line.count("NSS", MOST_ENTRIES, "segments")?,
        ntrib: line.count("NTRIB", MOST_ENTRIES, "tributaries")?,
        has_diversions: line.integer("NDIV")? > 0,
        constant: (line.integer("ICALC")? > 0).then(|| line.number("CONST")).transpose()?,
        input,
        reader,
        is_free,
    };
    let parameters = reader
        .parameters
        .define(input, count, &["STR"], |value, lines| package.list(lines, value))?;

    let (all, mut own) = (&mut deck.advanced.reaches, Str::default());
    let mut positions = HashMap::new();
    for period in 0..reader.periods {
        let itmp = package.record("(I10)", 1, &format!("ITMP of period {}", period + 1))?[0];
        let mut listed = match parameters[..] {
            [] if itmp < 0.0 => continue,
            [] => package.list(itmp as usize, 1.0)?,
            _ => Vec::new(),
        };
        for _ in (0..itmp as usize).take_while(|_| count > 0) {
            let [parameter, instance] = chosen(input, &parameters)?;
            listed.extend_from_slice(&parameters[parameter].instances[instance].1);
            if listed.len() > MOST_ENTRIES {
                return Err(input.error("the parameters of this period have too many reaches"));
            }
        }
        // A reach is the same in every period that has so many in its segment.
        let mut counts = HashMap::new();
        for Listed { segment, reach, .. } in &mut listed {
            let nth = *counts.entry(*segment).and_modify(|nth| *nth += 1).or_insert(0);
            reach.cell = reach.cell.filter(|&cell| deck.dis.is_active(cell));
            reach.reach = *positions.entry((*segment, nth)).or_insert_with(|| {
                let boundname = Some(format!("segment {segment}"));
                all.push(SfrReach { cell: reach.cell, boundname, ..SfrReach::default() });
                all.len() - 1
            });
        }
        let reaches = if listed.is_empty() { Vec::new() } else { package.complete(listed)? };
        if own.lists.at(period) != Some(&reaches) {
            own.lists.set_from(period, reaches);
        }
    }
    deck.advanced.str = Some(own);
    Ok(())
}

impl Package<'_> {
    fn record(&self, format: &str, count: usize, what: &str) -> Result<Vec<f64>, Error> {
        self.input.record((!self.is_free).then_some(format), count, what)
    }

    fn list(&self, count: usize, factor: f64) -> Result<Vec<Listed>, Error> {
        let read = |number| {
            self.listed(self.input.line(format_args!("reach {number} of {count}"))?, factor)
        };
        (1..=count).map(read).collect()
    }

    fn listed(&self, line: Line<'_>, factor: f64) -> Result<Listed, Error> {
        // Older releases read columns in any model, and there a field may be blank.
        let mut ahead = line;
        let has_words = self.is_free && (0..10).all(|_| ahead.optional_number().is_some());
        let columns = |width| if has_words { 0 } else { width };
        let mut line = line.in_columns(columns(5));
        let cell = Some(self.reader.cell(&mut line)?);
        let (segment, is_first) = (line.integer("Seg")?, line.integer("Reach")? <= 1);
        line = line.in_columns(columns(15));
        let flow = line.number("Flow")?;
        line = line.in_columns(columns(10));
        let (stage, cond) = (line.number("Stage")?, factor * line.number("Cond")?);
        let (sbot, stop) = (line.number("Sbot")?, line.number("Stop")?);
        let cond = self.reader.not_negative(self.input, cond, "conductance of a stream");
        let reach = StrReach { cell, flow, stage, cond, sbot, stop, ..StrReach::default() };
        Ok(Listed { segment, is_first, reach })
    }

    /// Reads the rest of a period: the channels, the tributaries and the diversions.
    fn complete(&self, mut listed: Vec<Listed>) -> Result<Vec<StrReach>, Error> {
        for (own, constant) in listed.iter_mut().zip(std::iter::repeat(self.constant)) {
            let Some(constant) = constant else { break };
            let given = self.record("(3F10.0)", 3, "a reach's width, slope and roughness")?;
            let conveyance = (constant * given[0] * given[1].sqrt()).max(LEAST_CONVEYANCE);
            // With no roughness there is no depth.
            (own.reach.stage, own.reach.conveyance) =
                (own.reach.stop, (given[2] > 0.0).then(|| conveyance / given[2]));
        }
        let by_segment = |is_given: bool, format, count, what| {
            let segments = 1..=if is_given { self.nss as i64 } else { 0 };
            let read = |segment| Ok((segment, self.record(format, count, what)?));
            segments.map(read).collect::<Result<HashMap<_, _>, Error>>()
        };
        let tributaries = by_segment(self.ntrib > 0, "(10I5)", self.ntrib, "the tributaries")?;
        let sources = by_segment(self.has_diversions, "(I10)", 1, "Iupseg")?;
        Ok(self.routed(&listed, &tributaries, &sources))
    }

    fn routed(
        &self,
        listed: &[Listed],
        tributaries: &HashMap<i64, Vec<f64>>,
        sources: &HashMap<i64, Vec<f64>>,
    ) -> Vec<StrReach> {
        let meet = |what| self.reader.files.meet(self.input.obstacle(what));
        let mut reaches: Vec<_> =
            listed.iter().map(|own| StrReach { flow: 0.0, ..own.reach.clone() }).collect();
        // A segment's outflow is handed on only when another follows it in the list.
        let ends = listed.windows(2).zip(0..).filter(|(pair, _)| pair[1].is_first);
        let ends: HashMap<i64, usize> = ends.map(|(pair, at)| (pair[0].segment, at)).collect();
        let mut order: Vec<usize> = (0..listed.len()).collect();
        order.sort_by_key(|&at| listed[at].segment);
        for at in order {
            let Listed { segment, is_first, reach: StrReach { reach, flow, .. } } = listed[at];
            let source = sources.get(&segment).map_or(0, |source| source[0] as i64);
            if !is_first {
                at.checked_sub(1).into_iter().for_each(|it| reaches[it].downstream = Some(reach));
            } else if source > 0 {
                match ends.get(&source).filter(|&&end| end < at && flow >= 0.0) {
                    Some(&end) => reaches[end].diversions.push((reach, flow)),
                    None => meet("a diversion that is negative, or listed before its source"),
                }
            } else if flow >= 0.0 {
                reaches[at].flow = flow;
            } else {
                let all = tributaries.get(&segment).into_iter().flatten();
                for &end in all.filter_map(|&tributary| ends.get(&(tributary as i64))) {
                    if reaches[end].downstream.replace(reach).is_some() {
                        meet("a segment that is a tributary more than once");
                    }
                }
            }
        }
        reaches
    }
}
