//! The reaches of a time step, from the segments of SFR2 and the lists of STR.

use std::sync::Arc;

use flow::{LakeSource, RatedChannel, Rating, Reach, Release, Split, Status};

use crate::deck::{Icalc, Priority, Segment, SegmentData, SegmentEnd, Sfr2, SfrReach, Str, Water};
use crate::error::Error;
use crate::model::stresses::TimeStep;

/// LAK3 tabulates a lake's outflow at so many depths, so far apart in the model's unit.
const OUTFLOW_TABLE: (usize, f64) = (200, 0.05);
/// A smaller FLOW out of a lake is none, and the stage sets the outflow.
const LEAST_RELEASE: f64 = 1e-6;
/// A thinner bed conducts as if it were one unit thick.
const LEAST_THICKNESS: f64 = 1e-15;
/// Times that differ by this share are the same.
const TIME_TOLERANCE: f64 = 1e-9;

/// A reach that takes no part in a period.
pub(super) fn idle() -> Reach {
    let (mut reach, rating) = (Reach::default(), Rating::Given { depth: 0.0, width: 0.0 });
    (reach.status, reach.bed_thickness) = (Status::Inactive, 1.0);
    reach.rated = Some(RatedChannel::new(rating, 0.0));
    reach
}

impl TimeStep {
    pub(super) fn fill_str(&self, package: &Str, reaches: &mut [Reach]) {
        let (length, speed, rate) = (self.units.length, self.units.speed(), self.units.rate());
        for given in package.lists.at(self.period).into_iter().flatten() {
            // STR's bed has only a conductance, so it is taken as a metre wide, long and thick.
            let rating = match given.conveyance {
                Some(flow) => {
                    Rating::Wide { width: 1.0, manning: flow * rate / length.powf(5.0 / 3.0) }
                }
                None => Rating::Given { depth: (given.stage - given.stop) * length, width: 1.0 },
            };
            let mut channel = RatedChannel::new(rating, given.sbot * length);
            channel.is_str = true;
            let reach = &mut reaches[given.reach];
            (reach.status, reach.cell, reach.rated) = (Status::Active, given.cell, Some(channel));
            (reach.length, reach.bed_conductivity) = (1.0, given.cond * length * speed);
            (reach.bed_top, reach.inflow) = (given.stop * length, given.flow * rate);
            reach.downstream.extend(given.downstream.map(|next| (next, 1.0)));
            let diverted = |&(to, flow): &(usize, f64)| (to, Split::Threshold(flow * rate));
            reach.diversions.extend(given.diversions.iter().map(diverted));
        }
    }

    pub(super) fn fill_sfr2(
        &self,
        package: &Sfr2,
        given: &[SfrReach],
        reaches: &mut [Reach],
    ) -> Result<(), Error> {
        let data = |segment: usize| package.segments[segment].data.at(self.period);
        for (index, segment) in package.segments.iter().enumerate() {
            let Some(own) = data(index) else { continue };
            let (first, last) = (segment.reaches.start, segment.reaches.end - 1);
            let (head, outflow_rating) =
                self.fill_segment(package, segment, own, given, reaches)?;
            match own.outseg {
                // A segment that is drawn from another water takes in no tributaries.
                Some(Water::Segment(next)) if data(next).is_some_and(|it| it.iupseg.is_none()) => {
                    reaches[last].downstream.push((package.segments[next].reaches.start, 1.0));
                }
                Some(Water::Lake(lake)) => reaches[last].to_lake = Some(lake),
                Some(Water::Segment(_) | Water::Nowhere) | None => {}
            }
            let flow = tabulated(&segment.tabulated, self.span).unwrap_or(own.flow);
            match own.iupseg {
                None => reaches[first].inflow = flow * self.units.rate(),
                Some(Water::Nowhere) => {}
                Some(Water::Segment(from)) => {
                    let is_served = package.serves(from, index);
                    let split = self.split(own.iprior.unwrap_or(Priority::UpTo), flow);
                    let from = &mut reaches[package.segments[from].reaches.end - 1];
                    from.diversions.extend(is_served.then_some((first, split)));
                }
                Some(Water::Lake(lake)) => {
                    let (length, (depths, spacing)) = (self.units.length, OUTFLOW_TABLE);
                    let release = if flow > LEAST_RELEASE {
                        let ramp = package.release_ramp * length;
                        Release::Specified { rate: flow * self.units.rate(), ramp }
                    } else {
                        let (spacing, intervals) = (spacing * length, depths - 1);
                        Release::Rated { rating: outflow_rating, spacing, intervals }
                    };
                    let invert = head * length;
                    reaches[first].from_lake = Some(LakeSource { lake, invert, release });
                }
            }
        }
        Ok(())
    }

    /// Gives the level of the bed at the segment's upper end, and the channel there.
    fn fill_segment(
        &self,
        package: &Sfr2,
        segment: &Segment,
        data: &SegmentData,
        given: &[SfrReach],
        reaches: &mut [Reach],
    ) -> Result<(f64, Rating), Error> {
        let (length, speed) = (self.units.length, self.units.speed());
        let own = &given[segment.reaches.clone()];
        let total = own.iter().map(|reach| reach.rlen).sum::<f64>().max(f64::MIN_POSITIVE);
        let [upper, lower] = data.ends;
        let slope = |reach: &SfrReach| {
            if package.has_reach_beds { reach.rgrd } else { (upper.elev - lower.elev) / total }
        };
        let rating =
            |at: SegmentEnd, reach| self.rating(&data.icalc, at, package.constant, slope(reach));
        let mut passed = 0.0;
        for (position, given) in segment.reaches.clone().zip(own) {
            let mut at = between(data.ends, (passed + 0.5 * given.rlen) / total);
            passed += given.rlen;
            if package.has_reach_beds {
                (at.hcond, at.thickm, at.elev) =
                    (self.setting(&given.bedk)?, given.rbth, given.rtp);
            }
            let mut channel = RatedChannel::new(rating(at, given), (at.elev - at.thickm) * length);
            channel.loss_factor = package.loss_factor;
            let is_sealed = matches!(data.icalc, Icalc::Given | Icalc::Wide { .. })
                && package.submerged.binary_search(&position).is_ok();
            let reach = &mut reaches[position];
            (reach.status, reach.cell, reach.rated) = (Status::Active, given.cell, Some(channel));
            (reach.length, reach.bed_top) = (given.rlen * length, at.elev * length);
            reach.bed_thickness =
                if at.thickm < LEAST_THICKNESS { 1.0 } else { at.thickm } * length;
            reach.bed_conductivity = if is_sealed { 0.0 } else { at.hcond * speed };
            reach.runoff = data.runoff * self.units.rate() * given.rlen / total;
            (reach.rainfall, reach.evaporation) = (data.pptsw * speed, data.etsw * speed);
            let next = Some(position + 1).filter(|next| segment.reaches.contains(next));
            reach.downstream.extend(next.map(|next| (next, 1.0)));
        }
        let first = &own[0];
        let of_reach = first.rtp + 0.5 * first.rlen * first.rgrd;
        Ok((if package.has_reach_beds { of_reach } else { upper.elev }, rating(upper, first)))
    }

    fn rating(&self, icalc: &Icalc, at: SegmentEnd, constant: f64, slope: f64) -> Rating {
        let (length, rate) = (self.units.length, self.units.rate());
        let manning = |roughness: f64| {
            constant * slope.sqrt() * length.cbrt() / (roughness * self.units.time)
        };
        let width = at.width * length;
        match *icalc {
            Icalc::Given => Rating::Given { depth: at.depth.max(0.0) * length, width },
            Icalc::Wide { roughch } => Rating::Wide { width, manning: manning(roughch) },
            Icalc::EightPoints { roughness, ref points } => Rating::EightPoints {
                points: Arc::new(points.map(|point| point.map(|value| value * length))),
                manning: roughness.map(manning),
            },
            Icalc::Powers([c, f, a, b]) => {
                let in_si = |factor: f64, power: f64| [factor * length / rate.powf(power), power];
                Rating::Powers { depth: in_si(c, f), width: in_si(a, b) }
            }
            Icalc::Table(ref rows) => {
                let in_si = |row: &[f64; 3]| [row[0] * rate, row[1] * length, row[2] * length];
                Rating::Table(rows.iter().map(in_si).collect())
            }
        }
    }
}

/// The values at a share of the way down a segment.
fn between([upper, lower]: [SegmentEnd; 2], share: f64) -> SegmentEnd {
    let at = |value: fn(SegmentEnd) -> f64| value(upper) + share * (value(lower) - value(upper));
    SegmentEnd {
        hcond: at(|end| end.hcond),
        thickm: at(|end| end.thickm),
        elev: at(|end| end.elev),
        width: at(|end| end.width),
        depth: at(|end| end.depth),
    }
}

/// A tab file's flow over a step. As in MODFLOW, a step that begins outside the table has the flow at
/// that end, and one that runs out of it has none for the rest.
fn tabulated(rows: &[[f64; 2]], [from, to]: [f64; 2]) -> Option<f64> {
    let (first, last, slack) = (rows.first()?, rows.last()?, TIME_TOLERANCE * from.abs());
    let held = rows.partition_point(|row| row[0] <= from).saturating_sub(1);
    if from < first[0] - slack || from > last[0] + slack || to <= from {
        return Some(rows[held][1]);
    }
    let within = rows[held..].windows(2).take_while(|pair| pair[0][0] < to);
    let volume = |pair: &[[f64; 2]]| pair[0][1] * (pair[1][0].min(to) - pair[0][0].max(from));
    Some(within.map(volume).sum::<f64>() / (to - from))
}
