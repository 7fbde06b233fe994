//! The lines of one segment.

use std::sync::Arc;

use super::header::Header;
use crate::deck::{Icalc, Priority, Segment, SegmentData, SegmentEnd, Water};
use crate::error::Error;
use crate::legacy::read::reader::Reader;
use crate::legacy::read::text::Input;

const MOST_ROWS: f64 = 50.0;
/// What MODFLOW puts in place of a first flow, depth or width that is not above zero.
const FIRST_ROW: [f64; 3] = [0.1, 0.01, 1.0];

pub(super) struct Segments<'a> {
    pub input: &'a Input,
    pub reader: &'a Reader<'a>,
    pub header: &'a Header,
    pub lakes: usize,
    /// Later segments have no reaches, and take no part.
    pub with_reaches: usize,
}

impl Segments<'_> {
    /// The next segment, with its position. What is given only in the first period stays as it is in
    /// the `known` ones. `factor` multiplies its conductivity.
    pub fn read(
        &self,
        period: usize,
        known: &[Segment],
        factor: f64,
    ) -> Result<(usize, Arc<SegmentData>), Error> {
        let input = self.input;
        input.skip_blank_lines();
        let Some(mut line) = input.peek() else {
            return Err(input.error("the file ends before a segment"));
        };
        let position = line.position("NSEG", self.header.nss)?;
        let icalc = match line.integer("ICALC")? {
            icalc @ 0..=4 => icalc as usize,
            _ => return Err(line.error("ICALC must be from 0 to 4")),
        };
        let (outseg, iupseg) = (line.integer("OUTSEG")?, line.integer("IUPSEG")?);
        let first = 4 + usize::from(iupseg > 0) + usize::from(icalc == 4);
        let given = input
            .values(first + 4 + [0, 1, 2, 4, 0][icalc], format_args!("segment {}", position + 1))?;

        let earlier = known.get(position).and_then(|segment| segment.data.at(period));
        let mut data = earlier.map(|it| SegmentData::clone(it)).unwrap_or_default();
        data.outseg = self.water(outseg, position)?.filter(|&it| it != Water::Nowhere);
        data.iupseg = self.water(iupseg, position)?;
        [data.flow, data.runoff, data.etsw, data.pptsw] =
            std::array::from_fn(|at| given[first + at]);
        data.iprior = (iupseg > 0).then(|| self.priority(given[4], &mut data.flow));
        self.ends(period, icalc, factor, &mut data.ends)?;
        data.icalc = match (&given[first + 4..], &data.icalc) {
            (&[roughch], _) => Icalc::Wide { roughch },
            (&[channel, bank], Icalc::EightPoints { points, .. }) if !self.gives_all(period) => {
                Icalc::EightPoints { roughness: [channel, bank], points: points.clone() }
            }
            (&[channel, bank], _) => {
                Icalc::EightPoints { roughness: [channel, bank], points: self.section(period)? }
            }
            (&[c, f, a, b], _) => Icalc::Powers([c, f, a, b]),
            _ if icalc == 4 => Icalc::Table(self.table(given[first - 1])?),
            _ => Icalc::Given,
        };
        match self.flaw(&data).filter(|_| position < self.with_reaches) {
            Some(flaw) => Err(line.error(format_args!("in segment {}, {flaw}", position + 1))),
            None => Ok((position, Arc::new(data))),
        }
    }

    /// With unsaturated flow, channels keep the shape that they have in the first period.
    fn gives_all(&self, period: usize) -> bool {
        period == 0 || self.header.isfropt < 2
    }

    /// By OUTSEG or IUPSEG.
    fn water(&self, number: i64, own: usize) -> Result<Option<Water>, Error> {
        let Some(position) = (number.unsigned_abs() as usize).checked_sub(1) else {
            return Ok(None);
        };
        Ok(Some(match number {
            1.. if position == own && own < self.with_reaches => {
                return Err(self.input.error("a segment cannot feed itself"));
            }
            1.. if position < self.with_reaches => Water::Segment(position),
            ..=-1 if position < self.lakes => Water::Lake(position),
            ..=-1 if self.lakes > 0 => {
                return Err(self.input.error(format_args!("LAK has no lake {}", position + 1)));
            }
            _ => Water::Nowhere,
        }))
    }

    fn priority(&self, iprior: f64, flow: &mut f64) -> Priority {
        if iprior == -2.0 && !(0.0..=1.0).contains(flow) {
            self.input.warn(
                "a diversion's fraction is not from 0 to 1, and is taken as 0, as in MODFLOW",
            );
            *flow = 0.0;
        }
        *flow = self.reader.not_negative(self.input, *flow, "diversion");
        match iprior as i64 {
            -1 => Priority::Threshold,
            -2 => Priority::Fraction,
            -3 => Priority::Excess,
            _ => Priority::UpTo,
        }
    }

    fn ends(
        &self,
        period: usize,
        icalc: usize,
        factor: f64,
        ends: &mut [SegmentEnd; 2],
    ) -> Result<(), Error> {
        let (isfropt, is_unsaturated) = (self.header.isfropt, matches!(icalc, 1 | 2));
        let is_short = is_unsaturated && !self.gives_all(period);
        let of_bed = if self.header.has_reach_beds() {
            0
        } else if is_short {
            1
        } else {
            3
        };
        let of_channel = if is_short { 0 } else { 2_usize.saturating_sub(icalc) };
        let of_soil = if isfropt >= 4 && is_unsaturated && !is_short { isfropt - 1 } else { 0 };
        for SegmentEnd { hcond, thickm, elev, width, depth } in ends {
            let given = self
                .input
                .values(of_bed + of_channel + of_soil, "the values at a segment's end")?;
            let bed = [&mut *hcond, thickm, elev].into_iter().take(of_bed);
            let fields = bed.chain([&mut *width, depth].into_iter().take(of_channel));
            fields.zip(given).for_each(|(field, value)| *field = value);
            *hcond = self.reader.not_negative(
                self.input,
                factor * *hcond,
                "conductivity of a streambed",
            );
            *width = self.reader.not_negative(self.input, *width, "width of a stream");
        }
        Ok(())
    }

    fn section(&self, period: usize) -> Result<Arc<[[f64; 2]; 8]>, Error> {
        if !self.gives_all(period) {
            return Err(self.input.error(
                "with this ISFROPT, a segment can have ICALC 2 only from the first period on",
            ));
        }
        let (across, heights) = (self.input.values(8, "XCPT")?, self.input.values(8, "ZCPT")?);
        Ok(Arc::new(std::array::from_fn(|point| [across[point], heights[point]])))
    }

    fn table(&self, nstrpts: f64) -> Result<Vec<[f64; 3]>, Error> {
        if !(2.0..=MOST_ROWS).contains(&nstrpts) {
            return Err(self.input.error(format_args!("NSTRPTS must be from 2 to {MOST_ROWS}")));
        }
        let mut rows = vec![[0.0; 3]; nstrpts as usize];
        for (column, name) in ["FLOWTAB", "DPTHTAB", "WDTHTAB"].into_iter().enumerate() {
            let mut values = self.input.values(rows.len(), name)?;
            if values[0] <= 0.0 {
                values[0] = FIRST_ROW[column];
            }
            rows.iter_mut().zip(values).for_each(|(row, value)| row[column] = value);
        }
        Ok(rows)
    }

    /// What leaves a segment without a depth.
    fn flaw(
        &self,
        SegmentData { icalc, ends: [upper, lower], .. }: &SegmentData,
    ) -> Option<&'static str> {
        let roughness = match *icalc {
            Icalc::Given => return None,
            Icalc::Wide { roughch } => roughch,
            Icalc::EightPoints { ref points, .. }
                if points.iter().flatten().any(|&it| it < 0.0)
                    || points.iter().all(|it| it[0] == 0.0) =>
            {
                return Some("the cross-section must have a width, and no negative value");
            }
            Icalc::EightPoints { roughness: [channel, bank], .. } => channel.min(bank),
            Icalc::Powers([c, f, a, b]) => {
                return (c.min(f) <= 0.0 || a.min(b) < 0.0).then_some(
                    "CDPTH and FDPTH must be above zero, and AWDTH and BWDTH not under it",
                );
            }
            Icalc::Table(ref rows) => {
                let rises = rows.is_sorted_by(|low, high| {
                    low[0] < high[0] && low[1] < high[1] && high[2] > 0.0
                });
                return (!rises).then_some(
                    "flows and depths must rise from row to row, and widths be above zero",
                );
            }
        };
        if roughness.min(self.header.constant) <= 0.0 {
            return Some("the roughness and CONST must be above zero");
        }
        (!self.header.has_reach_beds() && upper.elev <= lower.elev)
            .then_some("ELEVUP must be above ELEVDN")
    }
}
