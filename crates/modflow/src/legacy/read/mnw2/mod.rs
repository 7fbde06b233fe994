//! Multi-node wells (MNW2).

mod screens;

use std::collections::HashMap;

use self::screens::{Screens, merge_conductances};
use super::reader::Reader;
use super::text::{Input, Line};
use super::trace::Item;
use crate::deck::{Deck, MnwLimit, MnwNode, MnwSetting, MnwWell, MultiNode};
use crate::error::Error;
use crate::input::fortran_number;

const MOST_WELLS: usize = 1_000_000;
const MOST_AUXILIARIES: usize = 5;
/// MODFLOW keeps no more of a name.
const NAME_LENGTH: usize = 20;

/// The words of a record as `READ(*,*)` takes them, from as many lines as they need.
struct Record<'a> {
    input: &'a Input,
    line: Line<'a>,
}

impl<'a> Record<'a> {
    fn next(input: &'a Input, what: &str) -> Result<Self, Error> {
        Ok(Self { input, line: input.line(what)? })
    }

    fn word(&mut self, what: &str) -> Result<&'a str, Error> {
        loop {
            if let Some(word) = self.line.word() {
                return Ok(word);
            }
            self.line = self.input.line(what)?;
        }
    }

    fn name(&mut self, what: &str) -> Result<String, Error> {
        Ok(self.word(what)?.chars().take(NAME_LENGTH).collect())
    }

    fn number(&mut self, what: &str) -> Result<f64, Error> {
        let word = self.word(what)?;
        let number = fortran_number(word).filter(|number| number.is_finite());
        number.ok_or_else(|| self.line.unexpected("a number", &what, word))
    }
}

/// A limit on the level, and whether the pump also stops at some rate.
#[derive(Clone, Copy)]
struct Limit {
    hlim: f64,
    has_cutoff: bool,
}

/// A well, with what bears on how its periods are read.
struct Described {
    well: MnwWell,
    limit: Option<Limit>,
    has_limit_by_period: bool,
    has_pump_curve: bool,
    is_partial: bool,
    obstacle: Option<&'static str>,
    line: usize,
}

pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let mut line = input.line("MNWMAX")?;
    if reader.files.names.package("MNW1").is_some() {
        return Err(line.error("a model cannot have both MNW1 and MNW2; remove one"));
    }
    let count = line.integer("MNWMAX")?;
    if count.unsigned_abs() > MOST_WELLS as u64 {
        return Err(line.error(format_args!("MNWMAX is {count}, and the limit is {MOST_WELLS}")));
    }
    while line.optional_number().is_some() {}
    let mut auxiliaries = 0;
    while (line.takes("AUX") || line.takes("AUXILIARY")) && line.word().is_some() {
        auxiliaries = MOST_AUXILIARIES.min(auxiliaries + 1);
    }

    let (mut wells, mut by_name) = (Vec::new(), HashMap::new());
    for position in 0..count.unsigned_abs() as usize {
        let described = describe(input, reader, deck)?;
        let name = described.well.name.as_deref().unwrap_or_default().to_uppercase();
        if by_name.insert(name.clone(), position).is_some() {
            return Err(input.error(format_args!("two wells are called {name}; rename one")));
        }
        wells.push(described);
    }
    let mut listed: Vec<usize> = Vec::new();
    for period in 0..reader.periods {
        let read = || input.values(1, format_args!("ITMP of period {}", period + 1));
        let count = reader.files.traced(&input.path, read, |it| Item::Counts(it.clone()))?[0];
        if count < 0.0 {
            continue;
        }
        listed.drain(..).for_each(|well| wells[well].well.settings.set_from(period, None));
        for _ in 0..count as usize {
            let mut record = Record::next(input, "the name of a well")?;
            let name = record.name("the name of a well")?;
            let unknown = || input.error(format_args!("this file describes no well {name}"));
            let position = *by_name.get(&name.to_uppercase()).ok_or_else(unknown)?;
            let setting = wells[position].setting(record, auxiliaries, reader, deck)?;
            wells[position].well.settings.set_from(period, Some(setting));
            listed.push(position);
        }
    }
    let is_listed = |it: &&Described| it.well.settings.all().any(Option::is_some);
    let partial = wells.iter().filter(is_listed).filter(|it| it.is_partial).count();
    if partial > 0 {
        input.warn(format_args!(
            "{partial} well(s) are not corrected for partial penetration, so their levels are too near the \
             head in their cells; one in a single cell still yields its rate until it reaches the bottom"
        ));
    }
    let wells = wells.into_iter().map(|described| described.well).collect();
    deck.multi_node = package(wells, true, input, reader, deck);
    Ok(())
}

/// The wells of MNW2, or of MNW1.
pub(super) fn package(
    wells: Vec<MnwWell>,
    is_mnw2: bool,
    input: &Input,
    reader: &Reader<'_>,
    deck: &Deck,
) -> MultiNode {
    let is_by_faces = deck.multi_node.is_by_faces;
    let is_under_confined =
        |node: &MnwNode| deck.npf.is_convertible_under_confined(node.cell, reader.places());
    if is_by_faces && wells.iter().flat_map(|well| &well.nodes).any(is_under_confined) {
        input.warn(
            "a well is open to a convertible layer under a confined one. It has that layer's conductivity \
             here, but with BCF6 MODFLOW gives it that of another layer or none, and so other heads",
        );
    }
    MultiNode { wells, is_mnw2, is_by_faces, additions: Vec::new() }
}

fn describe(input: &Input, reader: &Reader<'_>, deck: &Deck) -> Result<Described, Error> {
    let mut record = Record::next(input, "WELLID")?;
    let (name, nnodes) = (record.name("WELLID")?, record.number("NNODES")?);
    let line = record.line.position_in_file();
    let mut record = Record::next(input, "LOSSTYPE")?;
    let kind = record.word("LOSSTYPE")?.to_uppercase();
    let (pumploc, qlimit) = (record.number("PUMPLOC")?, record.number("Qlimit")?);
    let (ppflag, pumpcap) = (record.number("PPFLAG")?, record.number("PUMPCAP")?);
    let names: &[&str] = match &*kind {
        "NONE" if nnodes == 1.0 => &[],
        "NONE" => return Err(input.error("the loss type NONE needs NNODES to be 1")),
        "THIEM" => &["Rw"],
        "SKIN" => &["Rw", "Rskin", "Kskin"],
        "GENERAL" => &["Rw", "B", "C", "P"],
        "SPECIFYCWC" => &["CWC"],
        _ => {
            let expected = "NONE, THIEM, SKIN, GENERAL or SPECIFYcwc";
            return Err(record.line.unexpected(expected, &"LOSSTYPE", &kind));
        }
    };
    let common = input.values(names.len(), names.join(", "))?;
    let has_penetration = ppflag > 0.0 && kind != "SPECIFYCWC";
    let screens = Screens { input, deck, kind: &kind, common, has_penetration };
    let (nodes, is_partial) = if nnodes > 0.0 {
        screens.nodes(nnodes as usize)
    } else {
        screens.intervals(-nnodes as usize)
    }?;

    // Where the pump hangs bears only on the flow within the bore.
    input.values(if pumploc > 0.0 { 3 } else { usize::from(pumploc < 0.0) }, "the pump's place")?;
    let limit = (qlimit > 0.0).then(|| Limit::read(input)).transpose()?;
    if pumpcap > 0.0 {
        input.values(4, "Hlift, LIFTq0, LIFTqmax and HWtol")?;
        (0..pumpcap as usize).try_for_each(|_| input.values(2, "a lift and its rate").map(drop))?;
    }
    let place = |node: &MnwNode| node.cell % reader.places();
    let is_slanted = kind != "SPECIFYCWC" && nodes.iter().any(|it| place(it) != place(&nodes[0]));
    let mut well = MnwWell { name: Some(name), nodes, ..MnwWell::default() };
    let obstacle = (is_slanted.then_some("a well that is not vertical"))
        .or(merge_conductances(&mut well.nodes, deck))
        .or(well.obstacle());
    let (has_limit_by_period, has_pump_curve) = (qlimit < 0.0, pumpcap > 0.0);
    let is_partial = is_partial && has_penetration;
    Ok(Described { well, limit, has_limit_by_period, has_pump_curve, is_partial, obstacle, line })
}

impl Limit {
    fn read(input: &Input) -> Result<Self, Error> {
        let mut record = Record::next(input, "Hlim")?;
        let hlim = record.number("Hlim")?;
        let has_cutoff = record.number("QCUT")? != 0.0
            && [record.number("Qfrcmn")?, record.number("Qfrcmx")?] != [0.0; 2];
        Ok(Self { hlim, has_cutoff })
    }
}

impl Described {
    /// The rest of its `record` in a period, and its limit then.
    fn setting(
        &self,
        mut record: Record<'_>,
        auxiliaries: usize,
        reader: &Reader<'_>,
        deck: &Deck,
    ) -> Result<MnwSetting, Error> {
        let (input, qdes) = (record.input, record.number("Qdes")?);
        let has_curve = self.has_pump_curve && record.number("CapMult")? != 0.0 && qdes < 0.0;
        // Transport wants the concentration of what is injected.
        let has_concentration = qdes > 0.0 && reader.files.names.package("GWT").is_some();
        for _ in 0..auxiliaries + usize::from(has_concentration) {
            record.word("an auxiliary value")?;
        }
        let limit = if self.has_limit_by_period { Some(Limit::read(input)?) } else { self.limit };
        let (limit, nodes) = (limit.filter(|_| qdes != 0.0), &self.well.nodes);
        let is_convertible = || nodes.iter().any(|node| deck.npf.icelltype.at(node.cell) > 0.0);
        let has_say = nodes.len() > 1 || limit.is_some();
        // MODFLOW takes such a loss from the flow of the time step before.
        let lags = |node: &MnwNode| {
            let is_nonlinear = node.loss.beyond_thiem().is_some_and(|[_, c, p]| c > 0.0 && p > 1.0);
            is_nonlinear && node.interval.is_some() && deck.npf.icelltype.at(node.cell) <= 0.0
        };
        let obstacles = [
            (
                has_say && nodes.iter().any(lags),
                "a nonlinear loss along an interval in a confined layer",
            ),
            (has_curve, "a pump's capacity (PUMPCAP)"),
            (limit.is_some_and(|it| it.has_cutoff), "a pump that stops at a least rate (QCUT)"),
            (
                self.is_partial && has_say,
                "partial penetration (PPFLAG) of a well with several nodes or a limit",
            ),
            (
                // MODFLOW-NWT holds such a well at its limit, whatever its rate.
                qdes > 0.0 && limit.is_some() && deck.newton && is_convertible(),
                "a limit on a well that injects into a convertible layer of UPW",
            ),
        ];
        for what in obstacles.into_iter().filter(|it| it.0).map(|it| it.1).chain(self.obstacle) {
            let mut obstacle = input.obstacle(what);
            obstacle.line = Some(self.line);
            reader.files.meet(obstacle);
        }
        Ok(MnwSetting { qdes, limit: limit.map(|limit| MnwLimit::Level(limit.hlim)) })
    }
}
