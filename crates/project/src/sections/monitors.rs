//! The streams, gauges and lakes of `[wells]` and `[schedule]`, whose change is reported and may be limited.

use std::collections::HashMap;

use flow::Reach;
use siting::{Monitor, Monitored};

use super::wells::WellKeys;
use crate::keys::{KeyState, Pairs, Quantity, Section, Text, Whole, section};
use crate::model::Model;
use crate::spatial::point::PointKeys;
use crate::values::range::Range::{Any, NotNegative};
use crate::values::text::quoted;
use crate::values::units::{FLOW, LENGTH};

const REACH: Whole = Whole(1..=u32::MAX as usize);
/// The stream of the reaches that have no name.
const UNNAMED: &str = "unnamed reaches";
/// A message lists at most so many of the model's names.
const MOST_LISTED: usize = 8;
/// A gauge's reach may be so many cells away from it, since a model's streams are drawn roughly.
const FARTHEST_REACH: f64 = 2.0;

section! {
    /// A stream, and the most that it may lose.
    struct StreamKeys {
        /// The boundname of its reaches in the model, or any name if `reaches` is given.
        name: Text required,
        /// The numbers of its first and last reaches, for each run of them, as in [[1, 40], [52, 60]].
        reaches: Pairs<Whole, Whole>(REACH, REACH, "a list of [first reach, last reach]"),
        /// The greatest rate that pumping may take from it.
        max_depletion: Quantity(FLOW, NotNegative),
    }
}

section! {
    /// A place on a stream, and the least that must flow there.
    struct GaugeKeys {
        /// What results call it.
        name: Text required,
        /// The number of the reach at whose lower end it stands.
        reach: Whole(1..=u32::MAX as usize),
        /// The number of a segment of MODFLOW-2005's SFR or STR. `reach` then counts within it.
        segment: Whole(1..=u32::MAX as usize),
        /// Or else where it is, as in { x = 555200, y = 389600 }.
        place: Section<PointKeys>,
        /// The least flow that pumping may leave.
        min_flow: Quantity(FLOW, NotNegative),
        /// The most that pumping may lower the flow by.
        max_reduction: Quantity(FLOW, NotNegative),
    }
}

section! {
    /// A lake, and how far it may fall.
    struct LakeKeys {
        /// Its boundname in the model, or "lake" and its number if it has none.
        name: Text required,
        /// The most that pumping may lower it by.
        max_fall: Quantity(LENGTH, NotNegative),
        /// The lowest stage that pumping may leave.
        min_stage: Quantity(LENGTH, Any),
    }
}

/// Every stream and lake of the model, and those that the project adds.
pub(super) fn read(keys: &WellKeys, model: &Model) -> Vec<Monitor> {
    let (mut streams, mut lakes) = (streams_of(model), lakes_of(model));
    let mut own_streams = Vec::new();
    for stream in &keys.streams.value {
        stream.apply(model, &mut streams, &mut own_streams);
    }
    for stream in &mut streams {
        if own_streams.iter().any(|own| own.name.to_uppercase() == stream.name.to_uppercase()) {
            stream.name += " (whole)";
        }
    }
    for lake in &keys.lakes.value {
        lake.apply(&mut lakes);
    }
    let gauges = keys.gauges.value.iter().filter_map(|gauge| gauge.monitor(model));
    own_streams.into_iter().chain(streams).chain(gauges).chain(lakes).collect()
}

fn streams_of(model: &Model) -> Vec<Monitor> {
    let (mut streams, mut positions) = (Vec::<(&str, Vec<usize>)>::new(), HashMap::new());
    let names = model.imported().into_iter().flat_map(|imported| imported.model.reach_names());
    for (reach, name) in names.map(|name| name.unwrap_or(UNNAMED)).enumerate() {
        // MODFLOW reads names in any case.
        let position = *positions.entry(name.to_uppercase()).or_insert(streams.len());
        streams.extend((position == streams.len()).then(|| (name, Vec::new())));
        streams[position].1.push(reach);
    }
    let monitor =
        |(name, reaches): (&str, _)| Monitor::new(name.to_owned(), Monitored::Stream(reaches));
    streams.into_iter().map(monitor).collect()
}

fn lakes_of(model: &Model) -> Vec<Monitor> {
    let names = model.imported().into_iter().flat_map(|imported| imported.model.lake_names());
    let monitor = |(lake, name): (usize, Option<&str>)| {
        Monitor::new(
            name.map_or_else(|| format!("lake {}", lake + 1), str::to_owned),
            Monitored::Lake(lake),
        )
    };
    names.enumerate().map(monitor).collect()
}

/// The one of `all` with a name, which must have no limit yet.
fn named<'a>(
    all: &'a mut [Monitor],
    name: Option<&String>,
    key: &KeyState,
    kind: &str,
) -> Option<&'a mut Monitor> {
    let wanted = name?.to_uppercase();
    let found: Vec<usize> =
        (0..all.len()).filter(|&it| all[it].name.to_uppercase() == wanted).collect();
    match found[..] {
        [] if all.is_empty() => {
            key.error(format_args!("the aquifer has no {kind} of a MODFLOW model"))
        }
        [] => {
            let listed: Vec<String> =
                all.iter().take(MOST_LISTED).map(|it| quoted(&it.name).to_string()).collect();
            let more = if all.len() > MOST_LISTED { " and more" } else { "" };
            key.error(format_args!(
                "no {kind} has this name; the model has {}{more}",
                listed.join(", ")
            ))
        }
        [only] if all[only].allowed_fall(0.0).is_some() => {
            key.error("it is listed twice; keep one")
        }
        [only] => Some(&mut all[only]),
        _ => {
            key.error(format_args!("more than one {kind} has this name; rename them in the model"))
        }
    }
}

/// The position of a reach, from its number.
fn position(number: usize, model: &Model, key: &KeyState) -> Option<usize> {
    match model.stresses.reaches.len() {
        0 => key.error("the aquifer has no stream (SFR) of a MODFLOW model"),
        count if number > count => key.error(format_args!("the model has only {count} reaches")),
        _ => Some(number - 1),
    }
}

impl LakeKeys {
    /// Limits one of the model's `lakes`.
    fn apply<'a>(&self, lakes: &'a mut [Monitor]) -> Option<&'a Monitor> {
        let lake = named(lakes, self.name.get(), &self.name, "lake (LAK)")?;
        (lake.max_fall, lake.min_value) = (self.max_fall.value, self.min_stage.value);
        Some(lake)
    }

    /// Its lake with its limits, whatever other keys say of that lake.
    pub(super) fn alone(&self, model: &Model) -> Option<Monitor> {
        self.apply(&mut lakes_of(model)).cloned()
    }
}

impl StreamKeys {
    /// Its stream with its limit, whatever other keys say of that stream.
    pub(super) fn alone(&self, model: &Model) -> Option<Monitor> {
        self.apply(model, &mut streams_of(model), &mut Vec::new()).cloned()
    }

    /// Limits one of the model's `streams`, or adds to the project's `own`.
    fn apply<'a>(
        &self,
        model: &Model,
        streams: &'a mut [Monitor],
        own: &'a mut Vec<Monitor>,
    ) -> Option<&'a Monitor> {
        let stream = match self.reaches.unless_wrong()? {
            None => named(streams, self.name.get(), &self.name, "stream (SFR)")?,
            Some(runs) => {
                let mut reaches = Vec::new();
                for &[first, last] in runs {
                    reaches.extend(
                        first.min(last) - 1..=position(first.max(last), model, &self.reaches)?,
                    );
                }
                if reaches.is_empty() {
                    return self.reaches.error("must name some reaches");
                }
                reaches.sort_unstable();
                reaches.dedup();
                own.push(Monitor::new(self.name.get()?.clone(), Monitored::Stream(reaches)));
                own.last_mut()?
            }
        };
        stream.max_fall = self.max_depletion.value;
        Some(stream)
    }
}

impl GaugeKeys {
    pub(super) fn monitor(&self, model: &Model) -> Option<Monitor> {
        let reach = match (self.reach.unless_wrong()?, self.place.unless_wrong()?) {
            (Some(&number), None) => match self.segment.unless_wrong()? {
                Some(&segment) => self.reach_in_segment(segment, number, model)?,
                None => position(number, model, &self.reach)?,
            },
            (None, Some(place)) => {
                self.segment.refuse("beside a `place`");
                self.reach_near(place, model)?
            }
            _ => return self.at.error("give either its `reach` or its `place`"),
        };
        let mut monitor = Monitor::new(self.name.get()?.clone(), Monitored::Gauge(reach));
        (monitor.max_fall, monitor.min_value) = (self.max_reduction.value, self.min_flow.value);
        Some(monitor)
    }

    /// The position of a segment's reach, from their numbers.
    fn reach_in_segment(&self, segment: usize, number: usize, model: &Model) -> Option<usize> {
        let name = format!("segment {segment}");
        let names = model.imported().into_iter().flat_map(|imported| imported.model.reach_names());
        let is_its = |own: &Option<&str>| own.is_some_and(|own| own.eq_ignore_ascii_case(&name));
        let reaches = Vec::from_iter(names.enumerate().filter(|it| is_its(&it.1)).map(|it| it.0));
        if reaches.is_empty() {
            return self.segment.error(format_args!("the model has no {name}"));
        }
        reaches
            .get(number - 1)
            .copied()
            .or_else(|| self.reach.error(format_args!("{name} has only {} reaches", reaches.len())))
    }

    /// The reach that leaves the nearest cell which has any.
    fn reach_near(&self, place: &PointKeys, model: &Model) -> Option<usize> {
        let (place, reaches, grid) =
            (place.on(&model.frame)?, &model.stresses.reaches, &model.aquifer.grid);
        position(1, model, &self.place)?;
        let cell_of = |reach: &Reach| reach.cell.map(|cell| grid.in_plan(cell));
        let away = |&cell: &usize| model.metres_between(model.frame.centre(cell), place);
        let nearest = (reaches.iter().filter_map(cell_of))
            .min_by(|a, b| away(a).total_cmp(&away(b)))
            .filter(|cell| away(cell) <= FARTHEST_REACH * grid.area(*cell).sqrt());
        let Some(cell) = nearest else {
            return self
                .place
                .error("no reach is within two cells of it; correct it, or give the `reach`");
        };
        let is_there = |reach: usize| cell_of(&reaches[reach]) == Some(cell);
        let leaves = |&reach: &usize| {
            is_there(reach) && !reaches[reach].downstream.iter().any(|next| is_there(next.0))
        };
        match (0..reaches.len()).filter(leaves).collect::<Vec<_>>()[..] {
            [only] => Some(only),
            ref several => {
                let numbers: Vec<String> =
                    several.iter().map(|reach| (reach + 1).to_string()).collect();
                self.place.error(format_args!(
                    "the reaches {} all leave that cell; give the `reach`",
                    numbers.join(", ")
                ))
            }
        }
    }
}
