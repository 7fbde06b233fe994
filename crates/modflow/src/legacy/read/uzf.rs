//! The unsaturated zone (UZF1), as far as it bears on a steady state: its cells at the land surface.
//!
//! The package stays an obstacle, since nothing here routes water down through time.

use super::lists::parameter_count;
use super::reader::Reader;
use super::text::Input;
use crate::deck::{
    Advanced, Array, Deck, GroundwaterEt, MOST_ENTRIES, MvrEnd, Uzf1, Uzf1Cell, UzfCell,
};
use crate::error::Error;

/// MODFLOW's least SURFDEP.
const LEAST_SURFDEP: f64 = 1e-6;

#[derive(Default)]
struct Header {
    options: Vec<String>,
    nuztop: usize,
    iuzfopt: i64,
    has_runoff: bool,
    has_evapotranspiration: bool,
    gauges: usize,
    surfdep: f64,
}

pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let header = Header::read(input)?;
    let has = |option: &str| header.options.iter().any(|it| it == option);
    let whole = |name| reader.files.array(input, reader.plan().whole_numbers(), name);
    let layer = |is_given: bool, name| is_given.then(|| reader.layer(input, name)).transpose();
    let (iuzfbnd, irunbnd) =
        (whole("IUZFBND")?, header.has_runoff.then(|| whole("IRUNBND")).transpose()?);
    let (vks, surfk) =
        (layer(header.iuzfopt.abs() == 1, "VKS")?, layer(has("SPECIFYSURFK"), "SURFK")?);
    let starts_transient = deck.sto.as_ref().is_some_and(|it| it.steady_state.at(0) != Some(&true));
    let routes = header.iuzfopt > 0;
    for (is_given, name) in [
        (true, "EPS"),
        (true, "THTS"),
        (has("SPECIFYTHTR"), "THTR"),
        (starts_transient || has("SPECIFYTHTI"), "THTI"),
    ] {
        layer(routes && is_given, name)?;
    }
    (0..header.gauges).try_for_each(|_| input.values(1, "a gauge").map(drop))?;

    let (Deck { dis, npf, advanced, .. }, places) = (deck, reader.places());
    for place in 0..places {
        let land = (iuzfbnd.at(place).abs() as usize).checked_sub(1).filter(|&it| it < dis.nlay);
        let Some(land) = land.map(|layer| layer * places + place) else { continue };
        let cell = if header.nuztop < 2 {
            Some(land).filter(|&it| dis.is_active(it))
        } else {
            (place..dis.cells()).step_by(places).find(|&it| dis.is_active(it))
        };
        let Some(cell) = cell else { continue };
        let vks = vks.as_ref().map_or(npf.principal(cell)[2], |it| it.at(place));
        let at_surface = |option| {
            surfk
                .as_ref()
                .map(|it| it.at(place))
                .filter(|&it| has(option) && it > 0.0)
                .unwrap_or(vks)
        };
        let top = dis.top_of(if header.nuztop == 0 { place } else { land.min(cell) });
        let seepage = at_surface("SEEPSURFK") / (0.5 * (top - dis.botm.at(cell)));
        let gwet = if has("ETSQUARE") { GroundwaterEt::Square } else { GroundwaterEt::Linear };
        advanced.unsaturated.push(UzfCell {
            cell: Some(cell),
            surfdep: header.surfdep,
            vks: at_surface("REJECTSURFK"),
            gwet: header.has_evapotranspiration.then_some(gwet),
            has_seepage: !has("NOSURFLEAK") && seepage > 0.0 && seepage.is_finite(),
            uzf1: Some(Uzf1Cell { place, top, seepage, runoff_to: None }),
            ..UzfCell::default()
        });
    }
    irunbnd.inspect(|receivers| route_runoff(receivers, advanced));
    advanced.uzf1 = header.periods(input, reader)?;
    Ok(())
}

impl Header {
    fn read(input: &Input) -> Result<Self, Error> {
        parameter_count(input)?;
        let mut header = Self::default();
        let mut line = input.options("NUZTOP", |option, line| {
            let values = match option {
                "SPECIFYTHTR" | "SPECIFYTHTI" | "NOSURFLEAK" | "SPECIFYSURFK" | "REJECTSURFK"
                | "SEEPSURFK" | "SAVEFINF" | "CAPILLARYUZET" => 0,
                "ETSQUARE" => 1,
                "NETFLUX" => 2,
                _ => return Ok(false),
            };
            header.options.push(option.to_owned());
            (0..values).try_for_each(|_| line.number(option).map(drop)).map(|()| true)
        })?;
        (header.nuztop, header.iuzfopt) = (line.position("NUZTOP", 4)?, line.integer("IUZFOPT")?);
        (header.has_runoff, header.has_evapotranspiration) =
            (line.integer("IRUNFLG")? > 0, line.integer("IETFLG")? != 0);
        let mut unused = ["IUZFCB1", "IUZFCB2", "NTRAIL2", "NSETS2"]
            .into_iter()
            .take(if header.iuzfopt > 0 { 4 } else { 2 });
        unused.try_for_each(|name| line.number(name).map(drop))?;
        header.gauges = line.count("NUZGAG", MOST_ENTRIES, "gauges")?;
        header.surfdep = line.optional_number().unwrap_or_default().max(LEAST_SURFDEP);
        Ok(header)
    }

    fn periods(&self, input: &Input, reader: &Reader<'_>) -> Result<Uzf1, Error> {
        const NAMES: [&str; 7] = ["FINF", "PET", "EXTDP", "EXTWC", "HA", "HROOT", "ROOTACT"];
        let count = match (self.has_evapotranspiration, self.iuzfopt > 0) {
            (false, _) => 1,
            (true, false) => 3,
            (true, true) => {
                4 + 3 * usize::from(self.options.iter().any(|it| it == "CAPILLARYUZET"))
            }
        };
        let mut arrays = Uzf1::default();
        for period in 0..reader.periods {
            for (index, name) in NAMES[..count].iter().enumerate() {
                let what = format_args!("{name} of period {}", period + 1);
                if input.values(1, format_args!("the flag of {what}"))?[0] >= 0.0 {
                    let values = reader.layer(input, what)?;
                    if let Some(array) = arrays.get_mut(index) {
                        array.set_from(period, values);
                    }
                }
            }
        }
        Ok(arrays)
    }
}

/// MODFLOW spreads the runoff to a segment along it. Here its reaches take the cells in turn.
fn route_runoff(irunbnd: &Array, advanced: &mut Advanced) {
    let segments = advanced.sfr2.as_ref().map_or(&[][..], |sfr2| &sfr2.segments);
    let mut turns: Vec<_> = segments.iter().map(|it| it.reaches.clone().cycle()).collect();
    for own in advanced.unsaturated.iter_mut().filter_map(|own| own.uzf1.as_mut()) {
        let number = irunbnd.at(own.place);
        let Some(receiver) = (number.abs() as usize).checked_sub(1) else { continue };
        own.runoff_to = if number > 0.0 {
            turns.get_mut(receiver).and_then(Iterator::next).map(MvrEnd::Reach)
        } else {
            (receiver < advanced.lakes.len()).then_some(MvrEnd::Lake(receiver))
        };
    }
}
