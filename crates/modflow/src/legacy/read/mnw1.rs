//! Multi-node wells (MNW1). Its lines are searched for numbers and for keywords, wherever those stand.

use std::collections::HashMap;

use super::mnw2;
use super::reader::Reader;
use super::text::{Input, Line};
use crate::deck::{Deck, LossType, Mnw1Limit, MnwLimit, MnwNode, MnwSetting, MnwWell, MultiNode};
use crate::error::Error;
use crate::input::fortran_number;

/// The limit of a well that is given none, in the direction of its rate.
const NO_LIMIT: f64 = 1e26;
const MOST_EXPONENT: f64 = 3.6;
/// A smaller exponent is that of a linear loss.
const LEAST_EXPONENT: f64 = 1.001;
const SEPARATORS: [char; 5] = [' ', '\t', ',', ':', '='];

/// A line without its comment, in capitals.
struct Card<'a> {
    line: Line<'a>,
    text: String,
}

impl<'a> Card<'a> {
    fn of(line: Line<'a>) -> Self {
        Self { line, text: line.text().split('!').next().unwrap_or_default().to_ascii_uppercase() }
    }

    fn next(input: &'a Input, what: impl std::fmt::Display) -> Result<Self, Error> {
        let card = Self::of(input.line(what)?);
        if card.text.contains("REDIRECT") && card.text.contains(':') {
            return Err(card.line.error("REDIRECT cannot be read; put that file's lines here"));
        }
        Ok(card)
    }

    /// The text after a keyword.
    fn after(&self, keyword: &str) -> Option<&str> {
        self.text.split_once(keyword).map(|parts| parts.1)
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(SEPARATORS).filter(|word| !word.is_empty())
}

fn number(word: &str) -> Option<f64> {
    fortran_number(word).filter(|number| number.is_finite())
}

fn numbers(text: &str) -> impl Iterator<Item = f64> {
    words(text).filter_map(number)
}

/// A well as one period lists it.
struct Listed {
    name: Option<String>,
    nodes: Vec<MnwNode>,
    qdes: f64,
    /// That of its first line.
    limit: Mnw1Limit,
}

struct Package<'a> {
    input: &'a Input,
    reader: &'a Reader<'a>,
    deck: &'a Deck,
    /// The exponent of the loss, unless that is by a skin factor.
    exponent: Option<f64>,
    /// The last period, from 0, at whose start the reference heads are taken (KSPREF).
    reference: usize,
    /// A greater reference head stands for that of the cell.
    greatest_head: f64,
}

pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let package = Package::new(input, reader, deck)?;
    let (mut wells, mut on): (Vec<MnwWell>, Vec<usize>) = Default::default();
    let mut additions = Vec::new();
    // A well that is listed again as it was built stays the same well.
    let mut by_cell: HashMap<usize, Vec<usize>> = HashMap::new();
    for period in 0..reader.periods {
        let what = format_args!("ITMP of period {}", period + 1);
        let card = Card::next(input, what)?;
        let missing = || card.line.unexpected("a number", &what, card.text.trim());
        let count = numbers(&card.text).next().ok_or_else(missing)?;
        if count >= 0.0 && !card.text.contains("ADD") {
            on.drain(..).for_each(|well| wells[well].settings.set_from(period, None));
        }
        additions.extend((count > 0.0 && card.text.contains("ADD")).then_some(period));
        for listed in package.list(period, count as usize)? {
            let known = by_cell.entry(listed.nodes[0].cell).or_default();
            let is_idle = |well: &MnwWell| well.settings.at(period).is_none_or(Option::is_none);
            let same =
                known.iter().find(|&&at| wells[at].nodes == listed.nodes && is_idle(&wells[at]));
            let position = same.copied().unwrap_or(wells.len());
            let setting = package.setting(&listed);
            if position == wells.len() {
                known.push(position);
                wells.push(MnwWell { nodes: listed.nodes, ..MnwWell::default() });
                wells[position].obstacle().inspect(|what| package.meet(what));
            }
            let well = &mut wells[position];
            well.name = well.name.take().or(listed.name);
            well.settings.set_from(period, Some(setting));
            on.push(position);
        }
    }
    let limits = wells.iter().flat_map(|well| well.settings.all().flatten()).map(|it| it.limit);
    if limits.flatten().any(|limit| matches!(limit, MnwLimit::Mnw1(own) if !own.is_held)) {
        input.warn(
            "as in MODFLOW-NWT, the limit of a well in one cell is tested only between time steps",
        );
    }
    deck.multi_node = MultiNode { additions, ..mnw2::package(wells, false, input, reader, deck) };
    Ok(())
}

impl<'a> Package<'a> {
    fn new(input: &'a Input, reader: &'a Reader<'a>, deck: &'a Deck) -> Result<Self, Error> {
        let card = Card::next(input, "MXMNW")?;
        let (counts, reference) = card.text.split_once("REF").unwrap_or((&card.text, ""));
        let reference = (numbers(reference).next().unwrap_or(1.0) as usize).saturating_sub(1);
        if let Some(iterations) = numbers(counts).nth(3) {
            input.warn(format_args!(
                "rates are solved for to the end, and not only for {iterations} iterations (NOMOITER)"
            ));
        }
        let card = Card::next(input, "the loss type")?;
        let given = numbers(card.after(":").unwrap_or(&card.text)).next();
        let exponent = card.text.contains("LINEAR").then(|| given.unwrap_or(1.0));
        if exponent.is_some_and(|exponent| exponent > MOST_EXPONENT) {
            return Err(card
                .line
                .error(format_args!("the exponent may be at most {MOST_EXPONENT}")));
        }
        let names_output =
            |card: Card<'_>| ["PREFIX:", "FILE:"].iter().any(|it| card.text.contains(it));
        while input.peek().map(Card::of).is_some_and(names_output) {
            input.next_line();
        }
        let hnoflo = deck.no_heads.unwrap_or_default()[0];
        let head = |cell| if deck.dis.is_active(cell) { deck.strt.at(cell) } else { hnoflo };
        let greatest_head = (0..deck.dis.cells()).map(|cell| head(cell).abs()).fold(0.0, f64::max);
        // Under 0.99, MODFLOW takes the loss for a skin factor after all.
        let exponent = exponent.filter(|&exponent| exponent > 0.99);
        Ok(Self { input, reader, deck, exponent, reference, greatest_head })
    }

    fn meet(&self, what: &str) {
        self.reader.files.meet(self.input.obstacle(what));
    }

    /// The wells of so many lines.
    fn list(&self, period: usize, count: usize) -> Result<Vec<Listed>, Error> {
        let (mut wells, mut usual_cut): (Vec<Listed>, _) = (Vec::new(), [f64::MIN_POSITIVE; 2]);
        for _ in 0..count {
            let mut card = Card::next(self.input, "the last well of a period")?;
            let name = take_name(&mut card);
            let (cell, qdes, rest) = self.place_and_rate(&card)?;
            if !self.deck.dis.is_active(cell) {
                continue;
            }
            let rest = rest.split("ZONE").next().unwrap_or_default();
            let values: Vec<f64> = numbers(rest).collect();
            let cut = cut(&card, qdes).inspect(|&(cut, is_default)| {
                usual_cut = if is_default { cut } else { usual_cut };
            });
            let cut = cut.map_or(usual_cut, |it| it.0);
            let limit = self.limit(&card, &values, [cell, period], qdes, cut);
            let node = MnwNode { cell, interval: None, loss: self.loss(&card, &values) };
            let own = Listed { name, nodes: vec![node], qdes, limit };
            match wells.last_mut().filter(|_| node.loss != LossType::NoRadius) {
                Some(last) if rest.contains("MULTI") => {
                    let own = self.reach_from(last, own);
                    wells.push(own);
                }
                Some(last) if rest.contains("MN") => {
                    last.nodes.push(node);
                    (last.qdes, last.name) = (last.qdes + qdes, own.name.or(last.name.take()));
                }
                _ => wells.push(own),
            }
        }
        Ok(wells)
    }

    /// With the rest of the line. Unless it starts with four numbers, they are in columns.
    fn place_and_rate<'c>(&self, card: &'c Card<'_>) -> Result<(usize, f64, &'c str), Error> {
        let (mut rest, mut values) = (card.text.as_str(), Vec::new());
        for _ in 0..4 {
            let text = rest.trim_start_matches(SEPARATORS);
            let word;
            (word, rest) = text.split_at(text.find(SEPARATORS).unwrap_or(text.len()));
            values.extend(number(word));
        }
        if let [layer, row, column, qdes] = values[..] {
            let cell = self.deck.dis.any_cell(&[layer, row, column].map(|it| it.round() as i64));
            return Ok((cell.map_err(|problem| card.line.problem(problem))?, qdes, rest));
        }
        let mut line = card.line.in_columns(10);
        Ok((
            self.reader.cell(&mut line)?,
            line.number("Qdes")?,
            card.text.get(40..).unwrap_or_default(),
        ))
    }

    /// The `values` are the water's quality, Rw, Skin, Hlim and Href, as far as they are given.
    fn loss(&self, card: &Card<'_>, values: &[f64]) -> LossType {
        let [rw, skin] = [1, 2].map(|at| values.get(at).copied().unwrap_or_default());
        match self.exponent {
            _ if rw < 0.0 => LossType::Cwc(-rw),
            _ if rw == 0.0 => LossType::NoRadius,
            None => LossType::Thiem { rw, skin },
            Some(p) => {
                let c = card
                    .after("CP:")
                    .filter(|_| p > LEAST_EXPONENT)
                    .and_then(|it| numbers(it).next());
                LossType::General { rw, b: skin, c: c.unwrap_or_default(), p }
            }
        }
    }

    fn limit(
        &self,
        card: &Card<'_>,
        values: &[f64],
        [cell, period]: [usize; 2],
        qdes: f64,
        cut: [f64; 2],
    ) -> Mnw1Limit {
        let direction = if qdes == 0.0 { 0.0 } else { qdes.signum() };
        let is_relative = card.text.contains("DD") && values.len() > 3;
        let hlim = values.get(3).map(|&it| if is_relative { direction * it } else { it });
        let href = values.get(4).copied().filter(|href| href.abs() <= self.greatest_head);
        Mnw1Limit {
            hlim: hlim.unwrap_or(direction * NO_LIMIT),
            href: href.unwrap_or(self.deck.strt.at(cell)),
            href_from: period.min(self.reference).checked_sub(1).filter(|_| href.is_none()),
            is_held: true,
            is_relative,
            cut,
            period,
        }
    }

    /// MULTI, as MODFLOW has it: the `last` line keeps a well of its own, with the rate of both. The new
    /// one has its own cell, and again every cell on the way there from the last.
    fn reach_from(&self, last: &mut Listed, mut own: Listed) -> Listed {
        let ([_, _, columns], places) = (self.reader.shape, self.reader.places());
        let (from, end) = (last.nodes[0].cell, own.nodes[0]);
        if last.nodes.len() > 1 {
            self.meet("MULTI after a well with several nodes");
        }
        let distance = from.abs_diff(end.cell);
        let stride = if distance > places {
            places
        } else if distance < columns {
            1
        } else {
            columns
        };
        let cells = (stride..=distance).step_by(stride);
        let cells = cells.map(|far| if end.cell > from { from + far } else { from - far });
        own.nodes.extend(cells.map(|cell| MnwNode { cell, ..end }));
        last.qdes += own.qdes;
        let warning = "with MULTI, MODFLOW pumps a line's rate both there and on the line before, and so \
                       does this; list each node with MN";
        self.input.warn(warning);
        own
    }

    fn setting(&self, &Listed { ref nodes, qdes, limit, .. }: &Listed) -> MnwSetting {
        let is_limited = qdes != 0.0 && limit.hlim != qdes.signum() * NO_LIMIT;
        let limit = Mnw1Limit { is_held: nodes.len() > 1 || !self.deck.newton, ..limit };
        MnwSetting { qdes, limit: is_limited.then_some(MnwLimit::Mnw1(limit)) }
    }
}

/// Blanks the name of the site, which could hold any keyword.
fn take_name(card: &mut Card<'_>) -> Option<String> {
    let start = card.text.find("SITE")?;
    let from = start + "SITE:".len();
    let name = card.line.text().get(from..card.text.len())?.split([' ', '\t']).next()?;
    card.text.replace_range(start..from + name.len(), &" ".repeat(from + name.len() - start));
    Some(name.to_owned()).filter(|name| !name.is_empty())
}

/// The shares of its rate at which a pump stops and starts, and whether they are the default from here on.
fn cut(card: &Card<'_>, qdes: f64) -> Option<([f64; 2], bool)> {
    let as_rates = card.after("QCUT").map(|rest| (rest, qdes));
    let (rest, whole) =
        as_rates.or(card.after("%CUT").map(|rest| (rest, 100.0))).filter(|_| qdes != 0.0)?;
    let mut shares = numbers(rest).map(|value| value / whole);
    let stops = shares.next()?;
    Some(([stops, shares.next().unwrap_or(stops)], rest.contains("DEFAULT")))
}
