//! The streams of MODFLOW-2000, -2005 and -NWT, which are given by segment (SFR2 and STR).

use std::ops::Range;
use std::sync::Arc;

use super::Priority;
use crate::deck::ByPeriod;

#[derive(Debug, Default)]
pub(crate) struct Sfr2 {
    /// The constant in Manning's formula.
    pub constant: f64,
    pub loss_factor: f64,
    /// Whether the beds are given for each reach, and not for the ends of each segment.
    pub has_reach_beds: bool,
    /// A specified release from a lake fades over this height above the bed.
    pub release_ramp: f64,
    pub segments: Vec<Segment>,
    /// The reaches under a lake, in order.
    pub submerged: Vec<usize>,
}

impl Sfr2 {
    /// Whether a diversion gets any water. MODFLOW never draws on the last segment, nor serves the first.
    pub fn serves(&self, from: usize, to: usize) -> bool {
        to > 0 && from + 1 < self.segments.len()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Segment {
    pub reaches: Range<usize>,
    pub data: ByPeriod<Arc<SegmentData>>,
    /// Times, each with the flow that holds from then on, in place of the `data`'s.
    pub tabulated: Vec<[f64; 2]>,
}

/// What a segment flows into, or is drawn from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Water {
    Segment(usize),
    Lake(usize),
    /// One that the model does not have.
    Nowhere,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct SegmentData {
    pub icalc: Icalc,
    pub outseg: Option<Water>,
    pub iupseg: Option<Water>,
    /// Of a diversion from a segment.
    pub iprior: Option<Priority>,
    pub flow: f64,
    pub runoff: f64,
    pub etsw: f64,
    pub pptsw: f64,
    /// Upstream and downstream.
    pub ends: [SegmentEnd; 2],
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct SegmentEnd {
    pub hcond: f64,
    pub thickm: f64,
    pub elev: f64,
    pub width: f64,
    pub depth: f64,
}

/// How depth and width follow from flow.
#[derive(Debug, Clone, Default)]
pub(crate) enum Icalc {
    #[default]
    Given,
    Wide {
        roughch: f64,
    },
    EightPoints {
        /// In the channel and on the banks.
        roughness: [f64; 2],
        points: Arc<[[f64; 2]; 8]>,
    },
    /// CDPTH, FDPTH, AWDTH and BWDTH.
    Powers([f64; 4]),
    /// Flow, depth and width.
    Table(Vec<[f64; 3]>),
}

#[derive(Debug, Default)]
pub(crate) struct Str {
    pub lists: ByPeriod<Vec<StrReach>>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct StrReach {
    /// Its position among all reaches.
    pub reach: usize,
    pub cell: Option<usize>,
    /// What enters from outside the model.
    pub flow: f64,
    pub stage: f64,
    pub cond: f64,
    pub sbot: f64,
    pub stop: f64,
    /// If the stage is worked out, the flow at a depth of one.
    pub conveyance: Option<f64>,
    pub downstream: Option<usize>,
    /// Each reach, with its rate.
    pub diversions: Vec<(usize, f64)>,
}
