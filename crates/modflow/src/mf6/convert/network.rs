//! Streams, lakes and multi-node wells, as SFR, LAK and MAW have them.

use std::collections::BTreeSet;

use flow::{
    Mover, MultiAquiferWell, Outlet, OutletKind, Provider, Rating, Reach, Receiver, Release,
    Screen, SectionPoint, Split, Status, Stresses,
};

use super::Conversion;
use crate::error::ExportError;

/// Only the root of the gradient over Manning's n is known, so a reach gets this n.
const ROUGHNESS: f64 = 0.035;
/// In metres, what MODFLOW 6 gets for a length, width or depth that it wants above zero.
const LEAST: f64 = 1e-4;
/// A screen that is all wet or all dry gets this share of its cell.
const SHORT_SCREEN: f64 = 0.01;

type Differences = BTreeSet<&'static str>;

fn refuse<T>(what: &str) -> Result<T, ExportError> {
    Err(ExportError { what: what.to_owned() })
}

/// The screens of wells get their new cells too.
pub(super) fn convert(
    conversion: &Conversion<'_>,
    stresses: &mut Stresses,
    differences: &mut Differences,
) -> Result<(), ExportError> {
    let Stresses { reaches, lakes, movers, multi_aquifer_wells: wells, .. } = stresses;
    if movers.iter().any(|mover| matches!(mover.to, Receiver::Cell(_))) {
        return refuse("the return flow of drains (DRT)");
    }
    let all = Split::Fraction(1.0);
    for (index, reach) in reaches.iter_mut().enumerate() {
        convert_channel(reach, differences)?;
        if let Some(lake) = reach.to_lake.take() {
            reach.downstream.clear();
            movers.push(Mover::new(Provider::Reach(index), Receiver::Lake(lake), all));
        }
        if let Some(source) = reach.from_lake.take() {
            let kind = match source.release {
                Release::Specified { rate, .. } => OutletKind::Specified(rate),
                Release::Rated { rating: Rating::Wide { width, manning }, .. } => {
                    OutletKind::Rated {
                        invert: source.invert,
                        coefficient: width * manning,
                        exponent: 5.0 / 3.0,
                    }
                }
                _ => return refuse("a lake's outlet whose channel is not rectangular"),
            };
            let outlets = &mut lakes[source.lake].outlets;
            movers.push(Mover::new(
                Provider::Outlet(source.lake, outlets.len()),
                Receiver::Reach(index),
                all,
            ));
            outlets.push(Outlet { kind, to_lake: None });
        }
    }
    if lakes.iter_mut().filter_map(|lake| lake.lak3.take()).count() > 0 {
        differences
            .insert("lakes have no lag (THETA), and their beds and outlets run dry by other laws");
    }
    wells.retain(|well| !well.screens.is_empty());
    wells.iter_mut().try_for_each(|well| convert_well(conversion, well, differences))
}

fn convert_channel(reach: &mut Reach, differences: &mut Differences) -> Result<(), ExportError> {
    let Some(channel) = reach.rated.take() else { return Ok(()) };
    if channel.loss_factor != 1.0 {
        return refuse("a stream whose bed conducts otherwise while it loses water (LOSSFACTOR)");
    }
    differences.insert("reaches find their depth and leakage by other equations");
    let (width, manning) = match channel.rating {
        Rating::Given { depth, width } => {
            let stage = reach.bed_top + depth;
            reach.bed_top = reach.bed_top.min(stage - LEAST);
            if reach.status == Status::Active {
                reach.status = Status::Fixed(stage);
            }
            (width, 1.0)
        }
        Rating::Wide { width, manning } => (width, manning),
        Rating::EightPoints { points, manning: [channel, bank] } => {
            let lowest = points.iter().map(|point| point[1]).fold(f64::INFINITY, f64::min);
            let width = (points[7][0] - points[0][0]).max(LEAST);
            let point = |(index, &[across, height]): (usize, &[f64; 2])| SectionPoint {
                across: (across - points[0][0]) / width,
                height: height - lowest,
                roughness: if (2..5).contains(&index) { 1.0 } else { channel / bank },
            };
            reach.section = points.iter().enumerate().map(point).collect();
            reach.bed_top += lowest;
            (width, channel)
        }
        _ => {
            return refuse(
                "a stream whose depth is a power of its flow, or is in a table (ICALC 3 or 4)",
            );
        }
    };
    (reach.roughness, reach.gradient) = (ROUGHNESS, (manning * ROUGHNESS).powi(2));
    // The bed keeps its conductance and its bottom.
    let conductance = reach.bed_conductivity * reach.length * width / reach.bed_thickness;
    [reach.length, reach.width, reach.bed_thickness] =
        [reach.length, width, reach.bed_top - channel.bed_bottom].map(|size| size.max(LEAST));
    reach.bed_conductivity = conductance * reach.bed_thickness / (reach.length * reach.width);
    Ok(())
}

/// A limit becomes a fading over no height at all.
fn convert_well(
    conversion: &Conversion<'_>,
    well: &mut MultiAquiferWell,
    differences: &mut Differences,
) -> Result<(), ExportError> {
    let (own, new) = (conversion.own, &conversion.aquifer);
    let given = well.multi_node.take().unwrap_or_default();
    if given.losses.iter().any(|loss| loss.nonlinear > 0.0) {
        return refuse("a multi-node well with a nonlinear loss");
    }
    differences
        .insert("a multi-node well is one of MAW, whose screens are also as wet as its own level");
    differences
        .extend(given.shutoff.map(|_| "MNW1's pumps do not stop and start between time steps"));
    let lowest = well.screens.iter().map(|it| own.bottom[it.cell]).fold(f64::INFINITY, f64::min);
    let floor = (well.has_seepage_faces && well.rate > 0.0).then_some(lowest);
    well.fading = given.limit.into_iter().chain(floor).reduce(f64::max).map(|limit| [limit; 2]);
    for screen in &mut well.screens {
        let (Screen { cell, mut conductance, top, bottom }, at) =
            (*screen, conversion.cell(screen.cell));
        let loss =
            given.losses.iter().find(|loss| loss.cell == cell).map_or(0.0, |loss| loss.linear);
        conductance /= 1.0 + conductance * loss;
        let whole = [new.top[at], new.bottom[at]];
        let (short, low) = (SHORT_SCREEN * (whole[0] - whole[1]), bottom.max(whole[1]));
        let ends = if !own.convertible[cell] {
            whole
        } else if top - bottom < short && top < own.top[cell] {
            [(low + short).min(whole[0]), low.min(whole[0] - short)]
        } else if top >= own.top[cell] {
            // The cell's top may have been raised.
            let low = low.min(whole[0] - short);
            conductance *= (whole[0] - low) / (top - bottom);
            [whole[0], low]
        } else {
            [top.min(whole[0]), low.min(whole[0] - short)]
        };
        *screen = Screen { cell: at, conductance, top: ends[0], bottom: ends[1] };
    }
    Ok(())
}
