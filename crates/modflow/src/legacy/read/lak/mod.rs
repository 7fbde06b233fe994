//! Lakes (LAK3).

mod beds;
mod shape;

use super::lists::parameter_count;
use super::reader::Reader;
use super::text::{Input, Line};
use crate::deck::{Areal, Deck, LakLake, MOST_ENTRIES, Status, StressPeriod, Value};
use crate::error::Error;
use beds::LakeCells;

/// Every two lakes of a system are linked, so there must not be too many.
const MOST_SUBLAKES: usize = 100;

struct Package<'a> {
    input: &'a Input,
    reader: &'a Reader<'a>,
    /// Whether each period is steady.
    steady: Vec<bool>,
}

pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let is_steady =
        |period| deck.sto.as_ref().is_none_or(|it| it.steady_state.at(period) == Some(&true));
    let package = Package { input, reader, steady: (0..reader.periods).map(is_steady).collect() };
    parameter_count(input)?;
    let has_tables = input.peek().is_some_and(|mut line| line.takes("TABLEINPUT"));
    if has_tables {
        input.next_line();
    }
    let count = package.record("(2I10)", 2, "NLAKES and ILKCB")?[0];
    if count < 1.0 {
        return Ok(());
    } else if count > MOST_ENTRIES as f64 {
        return Err(input.error(format_args!("NLAKES must not be above {MOST_ENTRIES}")));
    }
    let [theta, surfdep] = package.theta()?;
    let lake = |number| package.lake(number, has_tables);
    let (mut lakes, units): (Vec<_>, Vec<_>) =
        (1..=count as usize).map(lake).collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
    for (lake, unit) in lakes.iter_mut().zip(units).filter(|_| has_tables) {
        lake.table = shape::read_table(unit.1, &unit.0, reader)?;
    }

    let (mut cells, mut areas, mut is_on) = (None::<LakeCells>, vec![0.0; lakes.len()], false);
    for (period, &is_steady) in package.steady.iter().enumerate() {
        let flags = package.record(
            "(3I10)",
            3,
            &format!("ITMP, ITMP1 and LWRT of period {}", period + 1),
        )?;
        if flags[0] > 0.0 {
            let given = LakeCells::read(input, reader, lakes.len())?;
            match &cells {
                Some(first) if *first != given => {
                    package.meet("lakes whose cells or leakance change between periods")
                }
                Some(_) => {}
                None => {
                    areas = cells.insert(given).connect(input, reader, deck, surfdep, &mut lakes)
                }
            }
            package.sublakes(period, &mut lakes)?;
        }
        if period == 0 || (flags[0] >= 0.0 && is_on != (flags[0] > 0.0)) {
            is_on = flags[0] > 0.0;
            for (lake, &area) in lakes.iter_mut().zip(&areas) {
                lake.status.set_from(
                    period,
                    if is_on && area > 0.0 { Status::Active } else { Status::Inactive },
                );
            }
        }
        if flags[0] != 0.0 && flags[1] >= 0.0 {
            lakes
                .iter_mut()
                .zip(&areas)
                .try_for_each(|(lake, &area)| package.stresses(period, area, lake))?;
        }
        let steps = (!is_steady).then(|| [theta, longest_step(deck.tdis.periods[period])]);
        deck.advanced.lake_steps.set_from(period, steps);
    }
    // Of these, MODFLOW's lakes stop only EVT.
    let falling_losses =
        deck.areal.iter().filter(|it| matches!(it.arrays, Areal::Evt { .. }) && !it.fixed_cell);
    let has = |kind| usize::from(reader.files.names.package(kind).is_some());
    if has("ETS") > 0 && falling_losses.count() > has("EVT") {
        package.meet("ETS from the highest active cell, under lakes");
    }
    deck.advanced.lakes = lakes;
    Ok(())
}

fn longest_step(StressPeriod { perlen, nstp, tsmult }: StressPeriod) -> f64 {
    match tsmult.min(tsmult.recip()).ln() {
        0.0 => perlen / nstp as f64,
        rate => perlen * rate.exp_m1() / (rate * nstp as f64).exp_m1(),
    }
}

impl<'a> Package<'a> {
    fn record(&self, format: &str, count: usize, what: &str) -> Result<Vec<f64>, Error> {
        self.input.record((!self.reader.is_free).then_some(format), count, what)
    }

    fn meet(&self, what: &str) {
        self.reader.files.meet(self.input.obstacle(what));
    }

    /// THETA and SURFDEPTH.
    fn theta(&self) -> Result<[f64; 2], Error> {
        const WHAT: &str = "THETA, NSSITR and SSCNCR";
        let has_more =
            self.input.peek().is_some_and(|line| line.text().trim_start().starts_with('-'));
        let mut given = if has_more && self.reader.is_free {
            let mut line = self.input.line(WHAT)?;
            std::iter::from_fn(|| line.optional_number()).take(4).collect()
        } else {
            let count = if has_more { 4 } else { 1 + 2 * usize::from(self.steady.contains(&true)) };
            self.record(
                if has_more { "(F10.2,I10,2F10.5)" } else { "(F10.2,I10,F10.2)" },
                count,
                WHAT,
            )?
        };
        given.resize(4, 0.0);
        let theta = if given[0].abs() < 0.5 { 0.0 } else { given[0].abs().min(1.0) };
        if given[0] < 0.0 && given[1] < 1.0 && (theta > 0.0 || self.steady.contains(&true)) {
            self.meet("a negative THETA with NSSITR 0, which leaves the stages of lakes unsolved");
        }
        if theta == 0.0 && self.steady.contains(&false) {
            self.input.warn("with THETA 0 each time step uses the stages of the last. As in MODFLOW, they swing if the steps are long");
        }
        Ok([theta, given[3].max(0.0)])
    }

    /// With the line that gives the unit of its table, and that unit.
    fn lake(&self, number: usize, has_table: bool) -> Result<(LakLake, (Line<'a>, i64)), Error> {
        let line = self.input.peek().ok_or_else(|| {
            self.input.error(format_args!("the file ends before the stage of lake {number}"))
        })?;
        let (format, count) = if self.steady[0] { ("(3F10.4,I5)", 3) } else { ("(F10.4,I5)", 1) };
        let given = self.record(
            format,
            count + usize::from(has_table),
            &format!("the stages of lake {number}"),
        )?;
        let lake = LakLake {
            boundname: Some(format!("lake {number}")),
            strt: given[0],
            lak3_bottom: Some(given[0]),
            ..LakLake::default()
        };
        Ok((lake, (line, given[given.len() - 1] as i64)))
    }

    /// The systems of lakes that join over sills.
    fn sublakes(&self, period: usize, lakes: &mut [LakLake]) -> Result<(), Error> {
        let (mut sills, mut is_centre) = (vec![None; lakes.len()], vec![false; lakes.len()]);
        for _ in 0..self.record("(I5)", 1, "NSLMS")?[0] as usize {
            self.input.skip_blank_lines();
            let Some(line) = self.input.peek() else { break };
            let mut line = line.in_columns(if self.reader.is_free { 0 } else { 5 });
            let count = line.count("IC", lakes.len(), "lakes in a system")?;
            let numbers = self.record("(16I5)", 1 + count, "the lakes of a system")?;
            if numbers[1..].iter().any(|number| !(1.0..=lakes.len() as f64).contains(number)) {
                return Err(line.error(format_args!("the lakes must be from 1 to {}", lakes.len())));
            }
            let mut members = numbers[1..].iter().map(|&number| number as usize - 1);
            let Some(centre) = members.next() else { break };
            is_centre[centre] = true;
            let levels = self.record("(100F10.2)", count - 1, "the sills")?;
            (count == 1).then(|| self.input.next_line());
            for (sublake, level) in members.zip(levels) {
                if is_centre[sublake] || sills[sublake].is_some() {
                    self.meet("a sublake of two lakes, or one whose own system is listed first");
                } else {
                    sills[sublake] = Some((centre, level));
                }
            }
        }
        let count = sills.iter().flatten().count();
        if count > MOST_SUBLAKES {
            return Err(self.input.error(format_args!(
                "there are {count} sublakes, and the limit is {MOST_SUBLAKES}"
            )));
        } else if count > 0 && lakes.iter().all(|lake| lake.sill.all().all(Option::is_none)) {
            self.input.warn(
                "as in MODFLOW, water crosses the sills of sublakes only between time steps. In a steady state, and in the drawdown of a layout, each balances alone",
            );
        }
        lakes.iter_mut().zip(sills).for_each(|(lake, sill)| lake.sill.set_from(period, sill));
        Ok(())
    }

    /// `area` is that of the lake's cells in plan.
    fn stresses(&self, period: usize, area: f64, lake: &mut LakLake) -> Result<(), Error> {
        let count = if period > 0 && self.steady[period] { 6 } else { 4 };
        let given = self.record("(6F10.4)", count, "a lake's PRCPLK, EVAPLK, RNF and WTHDRW")?;
        let runoff = if given[2] < 0.0 { -given[2] * given[0] * area } else { given[2] };
        for (setting, value) in [
            (&mut lake.rainfall, given[0]),
            (&mut lake.evaporation, given[1]),
            (&mut lake.runoff, runoff),
            (&mut lake.withdrawal, given[3].max(0.0)),
            (&mut lake.inflow, (-given[3]).max(0.0)),
        ] {
            setting.set_from(period, Value::Number(value));
        }
        Ok(())
    }
}
