//! Streamflow routing (SFR2).

mod header;
mod segment;

use std::collections::HashSet;
use std::sync::Arc;

use super::parameters::{Parameter, chosen};
use super::reader::Reader;
use super::text::Input;
use crate::deck::{
    Claktype, Deck, Dis, Icalc, MOST_ENTRIES, Program, Segment, SegmentData, Setting, Sfr2,
    SfrReach, Value, Water,
};
use crate::error::Error;
use header::Header;
use segment::Segments;

/// The height over which MODFLOW-2005, and -NWT, cut back a specified release from a lake.
const RELEASE_RAMPS: [f64; 2] = [2.0, 1.0];

/// Segments, each with its position.
type Numbered = Vec<(usize, Arc<SegmentData>)>;

pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let header = Header::read(input, reader, deck)?;
    let mut own = Sfr2 {
        constant: header.constant,
        loss_factor: header.loss_factor,
        has_reach_beds: header.has_reach_beds(),
        release_ramp: RELEASE_RAMPS[usize::from(deck.program == Program::Nwt)],
        ..Sfr2::default()
    };
    reaches(input, reader, &header, &deck.dis, &mut deck.advanced.reaches, &mut own.segments)?;
    if own.segments.is_empty() {
        return Ok(());
    }
    let (lakes, with_reaches) = (deck.advanced.lakes.len(), own.segments.len());
    let segments = Segments { input, reader, header: &header, lakes, with_reaches };
    let parameters =
        reader.parameters.define(input, header.nsfrpar, &["SFR"], |value, count| {
            (0..count).map(|_| segments.read(0, &[], value)).collect::<Result<Numbered, _>>()
        })?;
    for period in 0..reader.periods {
        read_period(period, &segments, &parameters, &mut own.segments)?;
        for _ in (0..header.numtab).filter(|_| period == 0) {
            read_table(input, reader, deck, &mut own.segments)?;
        }
    }
    own.submerged = submerged(deck, &own);
    doubts(input, reader, &header, deck, &own);
    deck.advanced.sfr2 = Some(own);
    Ok(())
}

fn reaches(
    input: &Input,
    reader: &Reader<'_>,
    header: &Header,
    dis: &Dis,
    all: &mut Vec<SfrReach>,
    segments: &mut Vec<Segment>,
) -> Result<(), Error> {
    for number in 1..=header.nstrm {
        let given = input.values(header.reach_values(), format_args!("reach {number}"))?;
        let id = [0, 1, 2].map(|index| given[index] as i64);
        let cell = dis.any_cell(&id).map_err(|problem| input.problem(problem))?;
        if given[3] == segments.len() as f64 + 1.0 && segments.len() < header.nss {
            segments.push(Segment { reaches: all.len()..all.len(), ..Segment::default() });
        }
        let count = segments.len();
        let is_next =
            |it: &&mut Segment| given[3..5] == [count, it.reaches.len() + 1].map(|it| it as f64);
        let Some(segment) = segments.last_mut().filter(is_next) else {
            let why = "segments, and the reaches of each, must be numbered from 1 in order";
            return Err(input.error(format_args!("{why}, and the segments up to NSS")));
        };
        segment.reaches.end += 1;
        let mut reach = SfrReach {
            // It leaks to the highest active cell that is not above its own.
            cell: (cell..dis.cells()).step_by(reader.places()).find(|&it| dis.is_active(it)),
            boundname: Some(format!("segment {count}")),
            rlen: reader.not_negative(input, given[5], "length of a reach"),
            ..SfrReach::default()
        };
        if let Some(&[strtop, slope, strthick, strhc1]) =
            given.get(6..10).filter(|_| header.has_reach_beds())
        {
            if slope <= 0.0 {
                return Err(input.error("SLOPE must be above zero"));
            }
            let strhc1 = reader.not_negative(input, strhc1, "conductivity of a streambed");
            (reach.rtp, reach.rgrd, reach.rbth) = (strtop, slope, strthick);
            reach.bedk = Setting::starting(Value::Number(strhc1));
        }
        all.push(reach);
    }
    Ok(())
}

fn read_period(
    period: usize,
    segments: &Segments<'_>,
    parameters: &[Parameter<Numbered>],
    all: &mut [Segment],
) -> Result<(), Error> {
    let (input, nss) = (segments.input, segments.header.nss);
    let what = format_args!("ITMP, IRDFLG and IPTFLG of period {}", period + 1);
    let flags = input.values(3 + usize::from(!parameters.is_empty()), what)?;
    if flags[0] > nss as f64 || (flags[0] < 0.0 && period == 0) {
        return Err(input.error("ITMP must not be above NSS, nor under zero in the first period"));
    }
    let count = if period == 0 && parameters.is_empty() { nss } else { flags[0] as usize };
    for _ in 0..count {
        let (position, data) = segments.read(period, all, 1.0)?;
        all.get_mut(position).into_iter().for_each(|it| it.data.set_from(period, data.clone()));
    }
    for _ in 0..flags.get(3).map_or(0, |&count| count as usize) {
        let [parameter, instance] = chosen(input, parameters)?;
        for (position, data) in &parameters[parameter].instances[instance].1 {
            let is_new =
                |it: &&mut Segment| !it.data.at(period).is_some_and(|it| Arc::ptr_eq(it, data));
            all.get_mut(*position)
                .filter(is_new)
                .into_iter()
                .for_each(|it| it.data.set_from(period, data.clone()));
        }
    }
    let is_diverted = |it: &Segment| it.data.at(period).is_some_and(|it| it.iprior.is_some());
    if flags[1].abs() == 2.0
        && (flags[0] >= 0.0 || !parameters.is_empty())
        && all.iter().any(is_diverted)
    {
        let what = "IRDFLG 2, which lays the beds of diversions under the land surface";
        segments.reader.files.meet(input.obstacle(what));
    }
    Ok(())
}

/// A tab file, and the line that names it.
fn read_table(
    input: &Input,
    reader: &Reader<'_>,
    deck: &mut Deck,
    segments: &mut [Segment],
) -> Result<(), Error> {
    input.skip_blank_lines();
    let mut line = input.line("the segment of a tab file")?;
    let segment = &mut segments[line.position("the segment", segments.len())?];
    let count = line.count("NUMVAL", 100 * MOST_ENTRIES, "rows of a tab file")?;
    let table = reader.files.unit(line.integer("the unit")?, &line)?;
    if deck.program == Program::Nwt && !std::ptr::eq(table, input) {
        table.rewind();
    }
    segment.tabulated.clear();
    for number in 1..=count {
        let mut row = table.line(format_args!("row {number} of {count}"))?;
        let (time, flow) = (row.number("the time")?, row.number("the flow")?);
        if segment.tabulated.last().is_some_and(|last| last[0] > time) {
            return Err(row.error("the times must be in order"));
        }
        segment.tabulated.push([time, flow.max(0.0)]);
    }
    let end: f64 = deck.tdis.periods.iter().map(|period| period.perlen).sum();
    if segment.tabulated.last().is_some_and(|last| last[0] < end * (1.0 - 1e-9)) {
        table.warn("it ends before the model does. As in MODFLOW, nothing flows for the rest of that time step, and then its last flow holds");
    }
    deck.advanced.has_series = true;
    Ok(())
}

/// The reaches in cells that a lake covers at the start.
fn submerged(deck: &Deck, own: &Sfr2) -> Vec<usize> {
    let beds = deck.advanced.lakes.iter().flat_map(|lake| {
        lake.connections
            .iter()
            .filter(|bed| matches!(bed.claktype, Claktype::Floor(_)) && lake.strt > bed.belev)
    });
    let covered: HashSet<usize> = beds.map(|bed| bed.cell).collect();
    let is_covered =
        |&reach: &usize| deck.advanced.reaches[reach].cell.is_some_and(|it| covered.contains(&it));
    own.segments.iter().flat_map(|segment| segment.reaches.clone()).filter(is_covered).collect()
}

/// Names what is not followed, and what may not be meant.
fn doubts(input: &Input, reader: &Reader<'_>, header: &Header, deck: &Deck, own: &Sfr2) {
    let first = |is_so: &dyn Fn(usize, &SegmentData) -> bool| {
        (own.segments.iter().zip(0..))
            .position(|(segment, at)| segment.data.all().any(|data| is_so(at, data)))
    };
    let warn = |segment: Option<usize>, what: &str| {
        segment.into_iter().for_each(|at| input.warn(format_args!("segment {} {what}", at + 1)));
    };
    let ever = |segment: usize, is_so: fn(&SegmentData) -> bool| {
        own.segments[segment].data.all().any(|it| is_so(it))
    };
    let is_unsaturated = |_, data: &SegmentData| {
        matches!(data.icalc, Icalc::Wide { .. } | Icalc::EightPoints { .. })
    };
    if header.has_unsaturated_flow && first(&is_unsaturated).is_some() {
        reader.files.meet(input.obstacle(format_args!(
            "unsaturated flow under streams (ISFROPT {} of SFR)",
            header.isfropt
        )));
    }
    // MODFLOW gives such water both to the lake and to the diversion.
    let is_doubled = |_, data: &SegmentData| matches!(data.iupseg, Some(Water::Segment(from)) if ever(from, |it| matches!(it.outseg, Some(Water::Lake(_)))));
    if first(&is_doubled).is_some() {
        reader.files.meet(input.obstacle("a diversion from a segment that ends in a lake"));
    }
    warn(
        own.segments.iter().position(|it| it.data.at(0).is_none()),
        "is not given in the first period, and is dry until it is",
    );
    let is_unserved = |at, data: &SegmentData| match data.iupseg {
        Some(Water::Segment(from)) => !own.serves(from, at),
        other => other == Some(Water::Nowhere),
    };
    warn(
        first(&is_unserved),
        "gets nothing from its IUPSEG, as in MODFLOW: that is the last segment or is missing, or it is itself the first",
    );
    let is_lost = |_, data: &SegmentData| matches!(data.outseg, Some(Water::Segment(to)) if ever(to, |it| it.iupseg.is_some()));
    warn(
        first(&is_lost),
        "flows into a segment with an IUPSEG, where its water is lost, as in MODFLOW",
    );
    let stops_release = |segment: &Segment| {
        let releases = segment.data.all().filter(|it| matches!(it.iupseg, Some(Water::Lake(_))));
        releases.skip_while(|it| it.flow <= 0.0).any(|it| it.flow <= 0.0)
    };
    warn(
        own.segments.iter().position(stops_release),
        "has a FLOW from its lake that is later set to 0. That ends it here, but MODFLOW goes on taking it from the lake",
    );
    let is_below_datum = |at: usize, data: &SegmentData| {
        let last = &deck.advanced.reaches[own.segments[at].reaches.end - 1];
        matches!(data.icalc, Icalc::Wide { .. })
            && if own.has_reach_beds { last.rtp } else { data.ends[1].elev } < 0.0
    };
    warn(
        first(&is_below_datum).filter(|_| deck.program != Program::Nwt),
        "has ICALC 1 and a bed under level 0. MODFLOW-2005 1.12 leaves such seepage out of the aquifer's balance, but here it counts",
    );
    if !own.submerged.is_empty() {
        input.warn(format_args!("{} reach(es) lie under a lake at its starting stage. With ICALC 0 or 1 they never leak here, though in MODFLOW they do once it uncovers them", own.submerged.len()));
    }
}
