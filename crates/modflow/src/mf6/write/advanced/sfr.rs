//! Streams (SFR).

use flow::{Reach, SectionPoint, Status};

use super::{Described, refuse, split, status, table};
use crate::error::ExportError;
use crate::mf6::write::properties::Properties;
use crate::mf6::write::text::{block, number};
use crate::units::DAY;

pub(super) const FILE: &str = "streams.sfr";

pub(super) fn describe(
    reaches: &[Reach],
    properties: &Properties<'_>,
) -> Result<Described, ExportError> {
    let (units, mut described) = (properties.units(), Described::default());
    let (links, fractions) = links(reaches)?;
    let [mut data, mut sections, mut connections, mut diversions] =
        std::array::from_fn(|_| String::new());
    for (index, reach) in reaches.iter().enumerate() {
        if reach.rated.is_some() || reach.to_lake.is_some() || reach.from_lake.is_some() {
            return refuse("a stream of an older MODFLOW that has not been converted");
        }
        let (own, cell) =
            (index + 1, reach.cell.map_or("0 0 0".to_owned(), |it| properties.cell_id(it)));
        let [length, width, top, thickness] =
            [reach.length, reach.width, reach.bed_top, reach.bed_thickness]
                .map(|it| number(it / units.length));
        let [gradient, conductivity, roughness] =
            [reach.gradient, reach.bed_conductivity / units.speed(), reach.roughness].map(number);
        data += &format!(
            "  {own} {cell} {length} {width} {gradient} {top} {thickness} {conductivity} {roughness} {} {} {}\n",
            links[index].len(),
            number(fractions[index]),
            reach.diversions.len()
        );
        connections += &format!(
            "  {own}{}\n",
            String::from_iter(links[index].iter().map(|it| format!(" {it}")))
        );
        if reach.section.len() > 1 {
            let row = |point: &SectionPoint| {
                vec![point.across, point.height / units.length, point.roughness]
            };
            let text = table(&Vec::from_iter(reach.section.iter().map(row)));
            if described.tables.last().is_none_or(|last| last.1 != text) {
                described.tables.push((format!("section-{own}.tab"), text));
            }
            sections.extend(
                described.tables.last().map(|last| format!("  {own} TAB6 FILEIN {}\n", last.0)),
            );
        }

        let mut set =
            |keyword: &str, value| described.settings.push((format!("{own} {keyword}"), value));
        set("STATUS", status(reach.status, "SIMPLE"));
        if let Status::Fixed(stage) = reach.status {
            set("STAGE", number(stage / units.length));
        }
        set("INFLOW", number(reach.inflow / units.rate()));
        set("RUNOFF", number(reach.runoff / units.rate()));
        set("RAINFALL", number(reach.rainfall / units.speed()));
        set("EVAPORATION", number(reach.evaporation / units.speed()));
        for (&(to, share), diversion) in reach.diversions.iter().zip(1..) {
            let ([priority, _], value) = split(share, units)?;
            diversions += &format!("  {own} {diversion} {} {priority}\n", to + 1);
            set(&format!("DIVERSION {diversion}"), value);
        }
    }
    described.options =
        format!("  LENGTH_CONVERSION {}\n  TIME_CONVERSION {DAY}\n", number(units.length.recip()));
    let dimensions = format!("  NREACHES {}\n", reaches.len());
    let blocks = [
        ("DIMENSIONS", dimensions),
        ("PACKAGEDATA", data),
        ("CROSSSECTIONS", sections),
        ("CONNECTIONDATA", connections),
        ("DIVERSIONS", diversions),
    ];
    described.blocks =
        blocks.iter().filter(|it| !it.1.is_empty()).map(|it| block(it.0, &it.1)).collect();
    Ok(described)
}

/// The numbers of the reaches that each is joined to, which are negative downstream; and the share
/// that each gets of those upstream.
fn links(reaches: &[Reach]) -> Result<(Vec<Vec<i64>>, Vec<f64>), ExportError> {
    let (mut links, mut fractions) = (vec![Vec::new(); reaches.len()], vec![None; reaches.len()]);
    for (index, reach) in reaches.iter().enumerate() {
        let whole: f64 = reach.downstream.iter().map(|next| next.1).sum();
        let shares = reach.downstream.iter().map(|&(next, weight)| (next, weight / whole));
        for (next, share) in shares.chain(reach.diversions.iter().map(|it| (it.0, 0.0))) {
            if fractions[next].replace(share).is_some_and(|other| other != share) {
                return refuse(
                    "a reach that is diverted to, or gets a share, and is fed by another too",
                );
            }
            links[index].push(-(next as i64) - 1);
            links[next].push(index as i64 + 1);
        }
    }
    Ok((links, fractions.into_iter().map(|fraction| fraction.unwrap_or(1.0)).collect()))
}
