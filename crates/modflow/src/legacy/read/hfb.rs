//! Horizontal flow barriers (HFB6).

use super::parameters::{MOST_PARAMETERS, chosen};
use super::reader::Reader;
use super::text::Input;
use crate::deck::{Deck, Hfb};
use crate::error::Error;

pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let mut line = input.line("the first line")?;
    let parameters = line.count("NPHFB", MOST_PARAMETERS, "parameters")?;
    line.integer("MXFB")?;
    let plain = line.count("NHFBNP", usize::MAX, "barriers")?;
    let [layers, _, columns] = reader.shape;
    let list = |value: f64, count| {
        reader.list(input, count, 6, |line, factor| {
            let mut line = line.in_columns(0);
            let layer = line.position("the layer", layers)? * reader.places();
            let places @ [first, second] = [reader.place(&mut line)?, reader.place(&mut line)?];
            if (first / columns).abs_diff(second / columns)
                + (first % columns).abs_diff(second % columns)
                != 1
            {
                return Err(line.error("the two cells of this barrier share no face"));
            }
            let hydchr = value * factor * line.number("Hydchr")?;
            if hydchr < 0.0 {
                reader
                    .files
                    .meet(line.obstacle("a barrier with a negative hydraulic characteristic"));
            }
            Ok(Hfb { cells: places.map(|place| layer + place), hydchr })
        })
    };
    let parameters = reader.parameters.define(input, parameters, &["HFB"], list)?;
    let mut barriers = list(1.0, plain)?;
    let in_use = if parameters.is_empty() { 0.0 } else { input.values(1, "NACTHFB")?[0] };
    for _ in 0..(in_use as usize).min(parameters.len()) {
        let [parameter, instance] = chosen(input, &parameters)?;
        barriers.extend(&parameters[parameter].instances[instance].1);
    }
    deck.hfb.extend(
        barriers.into_iter().filter(|it| it.cells.iter().all(|&cell| deck.dis.is_active(cell))),
    );
    Ok(())
}
