//! Wells that are open to several cells, and have a level of their own (MAW).

mod multi_node;
mod shutoff;

use std::sync::Arc;

pub use multi_node::{MultiNode, WellLoss};
pub(crate) use shutoff::Pumps;
pub use shutoff::Shutoff;

use super::mover::{Provider, Receiver, Split, moved};
use super::network::{Network, Status, Unknown};
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Capacity, Exchange, Levels};
use crate::mesh::{BOTTOMLESS, Law, Mesh, Role};
use crate::{Cell, Error, Term, Weighting};

/// A well with one level, which draws from each of its cells as the head there stands above it.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct MultiAquiferWell {
    /// m3/s; a positive rate is pumped out.
    pub rate: f64,
    /// Where it is open.
    pub screens: Vec<Screen>,
    /// Whether its level is solved for.
    pub status: Status,
    /// Its level before the first step; by default, the head at its first screen.
    pub start: Option<f64>,
    /// The area of its bore, which stores water in a transient step.
    pub area: f64,
    /// The levels between which pumping fades to nothing as the level falls, or injection as it rises.
    pub fading: Option<[f64; 2]>,
    /// Where it flows by itself.
    pub overflow: Option<Overflow>,
    /// Whether a level under the bottom of a screen counts as at that bottom (`FLOW_CORRECTION`).
    pub has_seepage_faces: bool,
    /// If it follows the laws of MNW1 or MNW2. Its limit then takes the place of `fading`.
    pub multi_node: Option<MultiNode>,
}

/// A well's opening into one cell. In a convertible cell only its wet part conducts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Screen {
    /// The cell.
    pub cell: Cell,
    /// When it is all wet, m2/s.
    pub conductance: f64,
    /// Its upper end.
    pub top: f64,
    /// Its lower end.
    pub bottom: f64,
}

impl Screen {
    pub(crate) fn is_usable(&self) -> bool {
        self.conductance >= 0.0 && self.conductance.is_finite() && self.top >= self.bottom
    }
}

/// A pumped well with one level, as a layout may have. A screen above that level has a seepage face.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ScreenedWell {
    /// m3/s; a positive rate is pumped out.
    pub rate: f64,
    /// Where it is open.
    pub screens: Vec<Screen>,
    /// The levels between which its pumping rises from nothing to the whole rate.
    pub fading: [f64; 2],
}

impl ScreenedWell {
    /// A well that pumps `rate` m3/s through some screens.
    pub fn new(rate: f64, screens: Vec<Screen>, fading: [f64; 2]) -> Self {
        Self { rate, screens, fading }
    }

    /// What it pumps with the water in it at `level`.
    pub fn delivered(&self, level: f64) -> f64 {
        Self::pumped(self.rate, self.fading, level.into()).value
    }

    pub(crate) fn pumped(rate: f64, [low, high]: [f64; 2], level: Dual) -> Dual {
        if rate > 0.0 { level.smooth_share_of(low, high) * rate } else { rate.into() }
    }
}

impl From<&ScreenedWell> for MultiAquiferWell {
    fn from(&ScreenedWell { rate, ref screens, fading }: &ScreenedWell) -> Self {
        let fading = (rate > 0.0).then_some(fading);
        Self { fading, has_seepage_faces: true, ..Self::new(rate, screens.clone()) }
    }
}

/// How a [`ScreenedWell`] gets its water.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Draw {
    /// The level in it.
    pub level: f64,
    /// What it takes through each screen, m3/s. Where that is negative, it feeds the cell.
    pub rates: Vec<f64>,
}

/// The mouth of a flowing well.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Overflow {
    /// The level above which it flows.
    pub level: f64,
    /// m2/s.
    pub conductance: f64,
    /// The height above `level` at which the conductance is all there.
    pub height: f64,
}

/// Between a cell and the well.
#[derive(Debug)]
pub(crate) struct Inlet {
    pub screen: Screen,
    is_convertible: bool,
    weighting: Weighting,
    has_seepage_face: bool,
}

impl Exchange for Inlet {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let inflow = levels.head(0).map_or(Dual::ZERO, |head| self.inflow(head, levels.level(1)));
        [inflow, -inflow, Dual::ZERO]
    }
}

impl Inlet {
    /// That of a [`ScreenedWell`].
    pub fn at(mesh: &Mesh, node: usize, screen: Screen) -> Self {
        let weighting =
            if mesh.law == Law::Upstream { Weighting::Upstream } else { Weighting::Both };
        Self {
            screen,
            is_convertible: mesh.base[node] != BOTTOMLESS,
            weighting,
            has_seepage_face: true,
        }
    }

    /// Into a cell at `head`, from a well at `level`.
    pub fn inflow(&self, head: Dual, level: Dual) -> Dual {
        let Screen { conductance, top, bottom, .. } = self.screen;
        let wet = match self.weighting {
            _ if !self.is_convertible => Dual::ONE,
            Weighting::Upstream => head.max(level).share_of(bottom, top),
            Weighting::Both => ((head.max(bottom) + level.max(bottom)) * 0.5).share_of(bottom, top),
        };
        let is_low = level.value < bottom || (self.is_convertible && head.value < bottom);
        let rise = match (self.has_seepage_face && is_low, head.value > level.value) {
            (false, _) => level - head,
            (true, true) => level.max(bottom) - head,
            (true, false) => level - head.max(bottom),
        };
        wet * rise * conductance
    }
}

/// What leaves at the top of the well.
#[derive(Debug, Clone)]
struct Wellhead {
    rate: f64,
    fading: Option<[f64; 2]>,
    overflow: Option<Overflow>,
    /// With the movers, the one that this gives a share to. Otherwise it is the well's own loss.
    mover: Option<(Vec<Split>, usize)>,
}

impl Exchange for Wellhead {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let level = levels.level(0);
        let share = match self.fading.map(|[low, high]| level.smooth_share_of(low, high)) {
            Some(share) if self.rate < 0.0 => Dual::ONE - share,
            share => share.unwrap_or(Dual::ONE),
        };
        let pumped = share * self.rate;
        let overflow = self.overflow.map_or(Dual::ZERO, |mouth| {
            let open = level.smooth_share_of(mouth.level, mouth.level + mouth.height);
            open * (level - mouth.level) * mouth.conductance
        });
        match &self.mover {
            None => [-(pumped + overflow), Dual::ZERO, Dual::ZERO],
            Some((movers, index)) => {
                [Dual::ZERO, moved(movers, *index, pumped.max(0.0) + overflow), Dual::ZERO]
            }
        }
    }
}

#[derive(Debug)]
struct Bore {
    area: f64,
    mouth: f64,
}

impl Capacity for Bore {
    fn volume(&self, level: Dual) -> Dual {
        level.min(self.mouth) * self.area
    }
}

impl MultiAquiferWell {
    /// A well that pumps `rate` m3/s through some screens.
    pub fn new(rate: f64, screens: Vec<Screen>) -> Self {
        Self { rate, screens, ..Self::default() }
    }

    pub(super) fn couple(&self, index: usize, network: &mut Network<'_>) -> Result<(), Error> {
        let Self { rate, status, start, area, fading, overflow, .. } = *self;
        let (aquifer, well) = (network.aquifer, network.place(Receiver::MultiAquiferWell(index)));
        let overflow = overflow.filter(|mouth| mouth.conductance > 0.0);
        let mouth = overflow.map_or(f64::INFINITY, |mouth| mouth.level);
        network.unknowns.push(Unknown {
            role: Role::Level,
            cell: self.screens.first().map(|screen| screen.cell),
            start,
            status: if self.screens.is_empty() { Status::Inactive } else { status },
            capacity: Some(Arc::new(Bore { area, mouth })),
        });
        let is_on = status != Status::Inactive && !self.screens.is_empty();
        let multi_node = self.multi_node.as_ref();
        let is_usable =
            area >= 0.0 && (rate + area).is_finite() && multi_node.is_none_or(MultiNode::is_usable);
        let cell =
            |it: &Screen| network.cell("multi-aquifer well", it.cell, is_usable && it.is_usable());
        let cells: Vec<_> = self.screens.iter().map(cell).collect::<Result<_, _>>()?;
        for (&screen, cell) in self.screens.iter().zip(cells) {
            // An idle well keeps its links, so that the mesh need not change when it starts.
            let screen =
                Screen { conductance: if is_on { screen.conductance } else { 0.0 }, ..screen };
            let inlet = Inlet {
                screen,
                is_convertible: aquifer.convertible[screen.cell],
                weighting: aquifer.weighting,
                has_seepage_face: self.has_seepage_faces,
            };
            let link = match multi_node {
                Some(own) => network.link(&[cell, well], own.node(self, screen, aquifer)),
                None => network.link(&[cell, well], inlet),
            };
            link.counted_as(Term::MultiAquiferWells);
        }
        if is_on {
            let is_limited = multi_node.map_or(fading.is_some(), |own| own.limit.is_some());
            let fading = multi_node.map(|own| own.fading(self, aquifer)).or(fading);
            let wellhead = Wellhead { rate, fading, overflow, mover: None };
            let (movers, receivers) = network.movers_from(Provider::MultiAquiferWell(index));
            for (index, receiver) in receivers.into_iter().enumerate() {
                let mover = Some((movers.clone(), index));
                network.link(&[well, receiver], Wellhead { mover, ..wellhead });
            }
            network.link(&[well], wellhead).boundary(is_limited || overflow.is_some());
        }
        Ok(())
    }
}
