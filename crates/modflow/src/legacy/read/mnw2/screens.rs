//! Where a well of MNW2 is open: at nodes, or along intervals.

use crate::deck::{Deck, LossType, MnwNode};
use crate::error::Error;
use crate::legacy::read::text::Input;

/// A screen that takes up more of a cell than this penetrates it fully.
const NEARLY_ALL: f64 = 0.99;

/// Given conductances of intervals in one cell count by the share that each has of the length so far.
pub(super) fn merge_conductances(nodes: &mut Vec<MnwNode>, deck: &Deck) -> Option<&'static str> {
    let (mut obstacle, mut so_far) = (None, (usize::MAX, 0.0));
    nodes.dedup_by(|next, kept| {
        let (LossType::Cwc(more), LossType::Cwc(own), Some([top, bottom]), Some(ends)) =
            (next.loss, kept.loss, next.interval, kept.interval)
        else {
            return false;
        };
        if next.cell == kept.cell {
            let before = if so_far.0 == kept.cell { so_far.1 } else { ends[0] - ends[1] };
            so_far = (kept.cell, before + top - bottom);
            kept.loss = LossType::Cwc(own + more * (top - bottom) / so_far.1);
            kept.interval = Some([ends[0], bottom]);
            if deck.npf.icelltype.at(kept.cell) > 0.0 {
                obstacle = Some("SPECIFYcwc at two screens of a well in one convertible cell");
            }
        }
        next.cell == kept.cell
    });
    obstacle
}

/// The lines that say where a well is open.
pub(super) struct Screens<'a> {
    pub input: &'a Input,
    pub deck: &'a Deck,
    pub kind: &'a str,
    /// The values of its loss type. One under zero is given on each line.
    pub common: Vec<f64>,
    pub has_penetration: bool,
}

impl Screens<'_> {
    /// A line with so many values before those of its loss, and so many after.
    fn line(&self, [before, after]: [usize; 2], what: &str) -> Result<(Vec<f64>, LossType), Error> {
        let is_own = |value: f64| value < 0.0 || (value == 0.0 && self.kind == "SPECIFYCWC");
        let count = self.common.iter().filter(|&&value| is_own(value)).count();
        let mut values = self.input.values(before + count + after, what)?;
        let mut own = values.drain(before..before + count);
        let given = |&value: &f64| is_own(value).then(|| own.next()).flatten().unwrap_or(value);
        let loss = match self.common.iter().map(given).collect::<Vec<_>>()[..] {
            [cwc] if self.kind == "SPECIFYCWC" => LossType::Cwc(cwc),
            [rw] if rw > 0.0 => LossType::Thiem { rw, skin: 0.0 },
            [rw, rskin, kskin] if rw.min(rskin).min(kskin) > 0.0 => {
                LossType::Skin { rw, rskin, kskin }
            }
            [rw, b, c, p] if rw > 0.0 => LossType::General { rw, b, c, p },
            [] => LossType::None,
            _ => return Err(self.input.error("Rw, Rskin and Kskin must be above zero")),
        };
        drop(own);
        Ok((values, loss))
    }

    fn cell(&self, id: [f64; 3]) -> Result<usize, Error> {
        let cell = self.deck.dis.any_cell(&id.map(|number| number as i64));
        cell.map_err(|problem| self.input.problem(problem))
    }

    /// With whether any takes up only a part of its cell.
    pub fn nodes(&self, count: usize) -> Result<(Vec<MnwNode>, bool), Error> {
        let (mut nodes, mut is_partial) = (Vec::new(), false);
        for _ in 0..count {
            let (values, loss) = self.line([3, self.has_penetration.into()], "a node of a well")?;
            let cell = self.cell([values[0], values[1], values[2]])?;
            is_partial |= values.get(3).is_some_and(|&share| share < 1.0);
            nodes.push(MnwNode { cell, interval: None, loss });
        }
        Ok((nodes, is_partial))
    }

    /// The same from intervals, which may each reach through several cells.
    pub fn intervals(&self, count: usize) -> Result<(Vec<MnwNode>, bool), Error> {
        let (dis, mut nodes) = (&self.deck.dis, Vec::new());
        let mut above: Option<(usize, f64)> = None;
        for _ in 0..count {
            let (values, loss) = self.line([4, 0], "an interval of a well")?;
            let (ztop, zbotm, place) =
                (values[0], values[1], self.cell([1.0, values[2], values[3]])?);
            if above.replace((place, zbotm)).is_some_and(|last| last.0 != place || ztop > last.1) {
                return Err(self.input.error("a well's intervals must lie one under the other"));
            }
            for cell in (place..dis.cells()).step_by(dis.plan.cells()) {
                let ends = [ztop.min(dis.top_of(cell)), zbotm.max(dis.botm.at(cell))];
                nodes.extend((ends[0] > ends[1]).then_some(MnwNode {
                    cell,
                    interval: Some(ends),
                    loss,
                }));
            }
        }
        let is_partial = nodes.chunk_by(|one, next| one.cell == next.cell).any(|parts| {
            let open: f64 = parts.iter().filter_map(|it| it.interval).map(|it| it[0] - it[1]).sum();
            open <= NEARLY_ALL * (dis.top_of(parts[0].cell) - dis.botm.at(parts[0].cell))
        });
        Ok((nodes, is_partial))
    }
}
