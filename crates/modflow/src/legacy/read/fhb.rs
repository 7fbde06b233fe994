//! Flows and heads that are given at times of their own (FHB).

use std::sync::Arc;

use super::lists::{entry, package};
use super::reader::Reader;
use super::text::Input;
use crate::deck::{ByPeriod, Deck, Interpolation, ListKind, ListPackage, TimeSeries, Value};
use crate::error::Error;

pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let header = input.values(7, "the first line's seven values")?;
    let [times, flows, heads, varies_when_steady, _, flow_extras, head_extras] =
        std::array::from_fn(|position| header[position] as usize);
    if flows == 0 && heads == 0 {
        return Ok(());
    }
    for _ in 0..flow_extras.saturating_add(head_extras) {
        input.line("the name of an auxiliary variable")?;
    }
    // Each table starts with its unit and its multiplier.
    let table = || {
        let mut line = input.line("the unit of a table")?;
        let unit = line.integer("IFHBUN")?;
        Ok::<_, Error>((reader.files.unit_or_own(unit, input, &line)?, line.number("CNSTM")?))
    };
    if !(1..=crate::deck::MOST_STEPS).contains(&times) {
        return Err(input.error(format_args!("NBDTIM is {}; give the number of times", header[0])));
    }
    let (source, factor) = table()?;
    let times: Vec<f64> =
        source.values(times, "the times")?.into_iter().map(|it| it * factor).collect();
    if times[0] != 0.0 || !times.is_sorted() {
        return Err(source.error("the times must start at 0, and be in order"));
    }
    let has_series = times.len() > 1 && (deck.sto.is_some() || varies_when_steady != 0);
    let end: f64 = deck.tdis.periods.iter().map(|period| period.perlen).sum();

    let kinds = [
        (ListKind::Fhb, Interpolation::Linear, flows, flow_extras),
        (ListKind::Chd, Interpolation::LinearEnd, heads, head_extras),
    ];
    for (kind, interpolation, count, extras) in kinds.into_iter().filter(|it| it.2 > 0) {
        let ((source, factor), mut entries) = (table()?, Vec::new());
        for _ in 0..count {
            let mut values = source.values(4 + times.len(), "a cell and its values")?;
            let id: Vec<i64> = values.drain(..4).take(3).map(|it| it as i64).collect();
            let cell = deck.dis.any_cell(&id).map_err(|problem| source.problem(problem))?;
            let value = if has_series {
                let (name, file, times) =
                    (reader.describe(cell), source.path.clone(), times.clone());
                Value::Series(Arc::new(extended(
                    TimeSeries { name, file, interpolation, factor, times, values },
                    end,
                )))
            } else {
                Value::Number(values[0] * factor)
            };
            entries.extend(deck.dis.is_active(cell).then(|| entry(cell, vec![value])));
        }
        if entries.len() < count {
            input.warn(format_args!(
                "{} entries in inactive cells have no effect",
                count - entries.len()
            ));
        }
        for _ in 0..extras {
            let (source, _) = table()?;
            (0..count)
                .try_for_each(|_| source.values(times.len(), "an auxiliary variable").map(drop))?;
        }
        deck.lists
            .push(ListPackage { has_series, ..package(kind, ByPeriod::starting(entries.into())) });
    }
    Ok(())
}

/// After its last time, a series goes on along its last line.
fn extended(mut series: TimeSeries<f64>, end: f64) -> TimeSeries<f64> {
    if let (&[.., before, last], &[.., from, to]) = (&series.times[..], &series.values[..])
        && last < end
    {
        let slope = if last > before { (to - from) / (last - before) } else { 0.0 };
        series.times.push(end);
        series.values.push(to + slope * (end - last));
    }
    series
}
