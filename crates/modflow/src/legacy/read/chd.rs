//! Fixed heads: those of IBOUND, and those of CHD.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::bas::Basic;
use super::lists::{CHD, entry, package};
use super::reader::Reader;
use super::text::Input;
use crate::deck::{ByPeriod, Deck, Entry, ListKind, ListPackage, Value};
use crate::error::Error;

/// Cells whose IBOUND is under zero keep their starting heads.
pub(super) fn of_ibound(Basic { ibound, strt, .. }: &Basic) -> ListPackage {
    let fixed = (0..ibound.len()).filter(|&cell| ibound[cell] < 0.0);
    let entries = fixed.map(|cell| entry(cell, vec![Value::Number(strt[cell])]));
    package(ListKind::Chd, ByPeriod::starting(Arc::new(entries.collect())))
}

/// The entries of one cell add up, and a cell that leaves the list stays at its last head.
pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let packages = CHD.read(input, reader, &deck.dis)?;
    let (mut left, mut listed) = (ByPeriod::default(), ByPeriod::default());
    let (mut gone, mut before) = (BTreeMap::new(), BTreeMap::<usize, [f64; 2]>::new());
    let mut has_series = false;
    for period in 0..reader.periods {
        let is_same = |it: &ListPackage| std::ptr::eq(it.entries(period), it.entries(period - 1));
        if period > 0 && packages.iter().all(is_same) {
            continue;
        }
        let mut now = BTreeMap::<usize, [f64; 2]>::new();
        for Entry { cell, values, .. } in packages.iter().flat_map(|it| it.entries(period)) {
            for (sum, value) in now.entry(*cell).or_default().iter_mut().zip(values) {
                *sum += if let Value::Number(head) = value { *head } else { 0.0 };
            }
        }
        before.retain(|cell, _| !now.contains_key(cell));
        if !before.is_empty() {
            gone.extend(before.into_iter().map(|(cell, [_, end])| (cell, [end; 2])));
            left.set_from(period, entries(&gone));
        }
        has_series |= now.values().any(|[start, end]| start != end);
        listed.set_from(period, entries(&now));
        before = now;
    }
    // Of two heads for a cell, the last counts.
    deck.lists.push(package(ListKind::Chd, left));
    deck.lists.push(ListPackage { has_series, ..package(ListKind::Chd, listed) });
    Ok(())
}

fn entries(heads: &BTreeMap<usize, [f64; 2]>) -> Arc<Vec<Entry>> {
    Arc::new(
        heads.iter().map(|(&cell, ends)| entry(cell, ends.map(Value::Number).into())).collect(),
    )
}
