//! The depth and leakage of one reach. Its depth is that of the flow at its midpoint, by Manning's
//! formula.

use super::Reach;
use super::depth::{self, JUST_WET};
use super::rated::Fed;
use crate::dual::Dual;
use crate::packages::network::Status;

/// A point of a reach's cross-section.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SectionPoint {
    /// Its distance from the first, as a share of the reach's width.
    pub across: f64,
    /// Its height above the top of the bed.
    pub height: f64,
    /// Multiplies the reach's roughness from here to the next point.
    pub roughness: f64,
}

#[derive(Debug)]
pub(super) struct Channel {
    reach: Reach,
    /// The bed's conductance for each metre of wetted perimeter, m/s.
    leakance: f64,
    /// The flow for a unit of area times the hydraulic radius to the power 2/3.
    manning: f64,
}

/// What is under water at some depth.
#[derive(Default)]
struct Wetted {
    width: Dual,
    perimeter: Dual,
    /// Area times the hydraulic radius to the power 2/3, over the relative roughness.
    conveyance: Dual,
}

/// The flows at a trial depth.
struct Trial {
    leakage: Dual,
    outflow: Dual,
    /// What the depth would carry, less what there is at the midpoint.
    excess: Dual,
}

impl Channel {
    pub fn is_usable(reach: &Reach) -> bool {
        if let Some(rated) = &reach.rated {
            return rated.is_usable(reach);
        }
        let sizes = [reach.length, reach.width, reach.gradient, reach.roughness];
        let others = [reach.bed_top, reach.inflow, reach.runoff, reach.rainfall, reach.evaporation];
        let has_bed = reach.bed_conductivity >= 0.0 && reach.bed_thickness > 0.0;
        let is_point = |point: &SectionPoint| point.height >= 0.0 && point.roughness > 0.0;
        sizes.iter().all(|size| *size > 0.0 && size.is_finite())
            && others.iter().all(|value| value.is_finite())
            && (has_bed || reach.cell.is_none())
            && reach.section.iter().all(is_point)
            && reach.section.is_sorted_by_key(|point| point.across)
    }

    pub fn new(reach: &Reach, is_connected: bool) -> Self {
        let leakance = reach.bed_conductivity * reach.length / reach.bed_thickness;
        Self {
            reach: Reach { diversions: Vec::new(), downstream: Vec::new(), ..reach.clone() },
            leakance: if is_connected && reach.status != Status::Inactive { leakance } else { 0.0 },
            manning: reach.gradient.sqrt() / reach.roughness,
        }
    }

    pub fn leaks(&self) -> bool {
        self.leakance > 0.0
    }

    /// The leakage into the aquifer and the outflow, given what other reaches `supply`. `undiverted` is
    /// what diversions leave of an outflow.
    pub fn flows(
        &self,
        supply: Dual,
        head: Option<Dual>,
        undiverted: impl Fn(Dual) -> Dual,
    ) -> [Dual; 2] {
        let Self { ref reach, leakance, .. } = *self;
        let Reach { status, bed_top, bed_thickness, inflow, .. } = *reach;
        if let Some(channel) = reach.rated.as_ref().filter(|_| status == Status::Active) {
            let (supply, head) = ((supply + inflow).max(0.0), head.filter(|_| self.leaks()));
            return Fed { reach, channel, leakance, supply, head }.flows(undiverted);
        }
        let head = head.filter(|_| self.leaks()).map(|head| head.max(bed_top - bed_thickness));
        let supply = supply.max(0.0) + inflow;
        let Trial { leakage, outflow, .. } = match status {
            Status::Inactive => return [Dual::ZERO; 2],
            Status::Fixed(stage) if stage <= bed_top => self.trial(supply, None, Dual::ZERO),
            Status::Fixed(stage) => self.trial(supply, head, (stage - bed_top).into()),
            Status::Active => self.trial(supply, head, self.depth(supply, head)),
        };
        [leakage, outflow]
    }

    fn trial(&self, supply: Dual, head: Option<Dual>, depth: Dual) -> Trial {
        let Reach { length, runoff, rainfall, evaporation, bed_top, .. } = self.reach;
        let wetted = self.wetted(depth);
        let gained = runoff + rainfall * length * self.top_width();
        // Evaporation and a negative runoff take no more than comes in at the surface.
        let available = (supply + gained - wetted.width * (length * evaporation)).max(0.0);
        let leakage = head.map_or(Dual::ZERO, |head| {
            (wetted.perimeter * (depth + bed_top - head) * self.leakance).min(available)
        });
        let outflow = available - leakage;
        let excess = wetted.conveyance * self.manning - (supply + outflow) * 0.5;
        Trial { leakage, outflow, excess }
    }

    fn depth(&self, supply: Dual, head: Option<Dual>) -> Dual {
        let shallow = self.trial(supply, head, JUST_WET.into());
        let has_gain = head.is_some_and(|head| head.value > self.reach.bed_top);
        if shallow.outflow.value <= 0.0 && !has_gain && self.reach.section.len() < 2 {
            return Dual::constant(JUST_WET);
        }
        // The depth at which a wide channel carries it all.
        let mut depth = (-shallow.excess.value / (self.manning * self.top_width())).powf(0.6);
        if let Some(head) = head.filter(|_| has_gain && self.reach.section.len() >= 2) {
            depth = depth.max(head.value - self.reach.bed_top);
        }
        depth::balanced(depth, |depth| self.trial(supply, head, depth).excess)
    }

    fn top_width(&self) -> f64 {
        match self.reach.section[..] {
            [first, .., last] => self.reach.width * (last.across - first.across),
            _ => self.reach.width,
        }
    }

    fn wetted(&self, depth: Dual) -> Wetted {
        let (section, width) = (&self.reach.section, self.reach.width);
        if section.len() < 2 {
            let wet = Dual::constant(if depth.value > 0.0 { width } else { 0.0 });
            return Wetted {
                width: wet,
                perimeter: wet,
                conveyance: depth.powf(5.0 / 3.0) * width,
            };
        }
        let ends = |segment: usize| Some([*section.get(segment)?, *section.get(segment + 1)?]);
        let rise = |[from, to]: [SectionPoint; 2]| {
            let (low, high) = (from.height.min(to.height), from.height.max(to.height));
            depth.min(high).max(low) - low
        };
        let mut wetted = Wetted::default();
        for (segment, [from, to]) in (0..).map_while(ends).enumerate() {
            let (low, high) = (from.height.min(to.height), from.height.max(to.height));
            if depth.value <= low {
                continue;
            }
            let (run, rise_here) =
                (depth.share_of(low, high) * (width * (to.across - from.across)), rise([from, to]));
            let length = (run * run + rise_here * rise_here).powf(0.5);
            let area = run * (depth - low - rise_here * 0.5);
            // As in MODFLOW, a wall also counts in the perimeter of the segment at its foot.
            let is_wall = |wall: &[SectionPoint; 2], top: usize| {
                wall[0].across == wall[1].across && wall[top].height > wall[1 - top].height
            };
            let left = segment.checked_sub(1).and_then(ends).filter(|wall| is_wall(wall, 0));
            let right = ends(segment + 1).filter(|wall| is_wall(wall, 1));
            let perimeter = length + left.into_iter().chain(right).map(rise).sum::<Dual>();
            if area.value > 0.0 {
                let own = area * (area / perimeter).powf(2.0 / 3.0) * from.roughness.recip();
                wetted.conveyance = wetted.conveyance + own;
            }
            (wetted.width, wetted.perimeter) = (wetted.width + run, wetted.perimeter + perimeter);
        }
        wetted
    }
}
