//! Makes a model end with one of its periods, as a steady state at a tight closure.

use flow::Cell;

use super::draft::{Draft, Drafts, fields, numbers, refusal};
use crate::deck::Program;
use crate::error::Error;
use crate::legacy::read::trace::{Item, Trace};
use crate::mf6::write::text::number;
use crate::units::Units;

const WHY: &str = "ends with the steady period";
/// The arrays that are read only if some period is transient.
const STORAGE: [&str; 4] = ["SS ", "SY ", "Sf1 ", "Sf2 "];
/// These would ask for times that the copy does not reach.
const OBSERVATIONS: [&str; 10] =
    ["HOB", "CHOB", "DROB", "DTOB", "GBOB", "RVOB", "STOB", "OBS", "PES", "ADV2"];
/// Each solver, with the line and the position in it of its closure on heads.
const SOLVERS: [(&str, usize, usize); 8] = [
    ("NWT", 0, 0),
    ("PCG", 1, 0),
    ("SIP", 1, 1),
    ("SOR", 1, 1),
    ("DE4", 1, 3),
    ("GMG", 0, 2),
    ("PCGN", 0, 3),
    ("LMG", 1, 2),
];
/// A lake's stage, which is found between the iterations, can take that many.
const ITERATIONS: f64 = 20_000.0;
const INNER_ITERATIONS: f64 = 200.0;
/// What PCG may leave of a cell's balance, m3/s.
const RESIDUAL: f64 = 1e-6;

/// The periods before it stay as they are, since it may reuse what they give.
pub(super) fn end_with(drafts: &mut Drafts<'_>, period: usize) -> Result<(), Error> {
    let (trace, read) = (drafts.trace, drafts.lines_read("DIS")?);
    let (deck, is_steady) = (&trace.deck, |period| {
        trace.deck.sto.as_ref().is_none_or(|sto| sto.steady_state.at(period) == Some(&true))
    });
    let differs = ["LAK", "UZF"].into_iter().find(|kind| drafts.path(kind).is_some());
    if let Some(kind) = differs.filter(|_| !is_steady(period)) {
        let why = format!(
            "the period is transient, and {kind} is written otherwise for a steady one; run an export \
             with the layout and one without, and compare their heads"
        );
        return Err(refusal(&deck.name_file, why));
    }
    let draft = drafts.of(&deck.dis.file)?;
    let lines: Vec<usize> = draft.within(0..read).map(|it| it.0).collect();
    let own = lines[lines.len() - deck.tdis.periods.len() + period];
    let nper = period as f64 + 1.0;
    draft.change_numbers(lines[0], true, |[nlay, nrow, ncol, _]| [nlay, nrow, ncol, nper], WHY);
    draft.replace(own..read, format!(" {} 1 1 SS\n", number(length(trace, period))), WHY);

    if deck.sto.is_some() && (0..period).all(is_steady) {
        let is_storage = |name: &str| STORAGE.iter().any(|start| name.starts_with(start));
        for traced in &trace.items {
            if matches!(&traced.item, Item::Array(name, _) if is_storage(name)) {
                drafts.replace(traced, String::new(), "has no storage")?;
            }
        }
        if let Some(path) = drafts.path("FHB") {
            let draft = drafts.of(&path)?;
            let first = draft.first();
            let follows_time = |[times, flows, heads, _]: [f64; 4]| [times, flows, heads, 1.0];
            draft.change_numbers(first, true, follows_time, "follows its times in a steady period");
        }
    }
    drafts.dropped.extend(OBSERVATIONS);
    Ok(())
}

/// That of the steady period. An observation could not be placed in one of no length.
fn length(trace: &Trace, period: usize) -> f64 {
    Some(trace.deck.tdis.periods[period].perlen).filter(|&length| length > 0.0).unwrap_or(1.0)
}

/// The change of head at which the model's solver stops, in the model's unit.
pub(super) fn closure(drafts: &Drafts<'_>) -> Option<f64> {
    SOLVERS.into_iter().find_map(|(kind, line, position)| {
        let draft = Draft::read(&drafts.path(kind)?).ok()?;
        let is_free = drafts.trace.is_free || ["NWT", "GMG", "DE4"].contains(&kind);
        Some(numbers::<4>(draft.all().nth(line)?.1, is_free).0[position])
    })
}

/// Makes the closure no looser than so many metres, and allows the iterations that this takes.
pub(super) fn tighten(drafts: &mut Drafts<'_>, metres: f64, units: Units) -> Result<(), Error> {
    let own = closure(drafts).filter(|&own| own > 0.0);
    let (closure, is_free) =
        (own.unwrap_or(f64::MAX).min(metres / units.length), drafts.trace.is_free);
    if let Some(path) = drafts.path("NWT") {
        let draft = drafts.of(&path)?;
        let first = draft.first();
        let tight = |[_, flux, most]: [f64; 3]| [closure, flux, most.max(ITERATIONS)];
        draft.change_numbers(first, true, tight, "has a tight closure");
        return Ok(());
    }
    // PCG is in every version. A model that needs damping there keeps it.
    let own = drafts.path("PCG").map(|path| Draft::read(&path)).transpose()?;
    let damping = own.and_then(|own| Some(numbers::<7>(own.all().nth(1)?.1, is_free).0[6].abs()));
    let damping = damping.filter(|&damping| damping > 0.0).unwrap_or(1.0);
    let lines = [
        fields(&[ITERATIONS, INNER_ITERATIONS, 1.0], is_free),
        fields(&[closure, RESIDUAL / units.rate(), 0.97, 2.0, 0.0, 1.0, damping], is_free),
    ];
    drafts.dropped.extend(SOLVERS.map(|solver| solver.0));
    drafts.add("PCG", "wellfield.pcg", Some(lines.join("\n") + "\n"));
    Ok(())
}

/// Has MODFLOW list the heads in some `cells` at the end of the steady period, and gives the name of
/// that table. MODFLOW-2000 would need its whole observation process for that.
pub(super) fn observe(
    drafts: &mut Drafts<'_>,
    cells: &[Cell],
    period: usize,
) -> Option<&'static str> {
    const TABLE: &str = "well-heads.txt";
    let deck = Some(&drafts.trace.deck).filter(|deck| deck.program != Program::Mf2000)?;
    let (unit, time) = (drafts.add("DATA", TABLE, None), number(length(drafts.trace, period)));
    let entry = |(&cell, own): (&Cell, usize)| {
        format!("well{own} {} {} {time} 0 0 0\n", deck.dis.cell_id(cell), period + 1)
    };
    let entries: String = cells.iter().zip(1..).map(entry).collect();
    let text = format!("{} 0 0 {unit} -1e30\n1\n{entries}", cells.len());
    drafts.add("HOB", "wellfield.hob", Some(text));
    Some(TABLE)
}
