//! Water that one package hands to another (MVR).

use std::collections::HashMap;

use super::network::Network;
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Exchange, HeadDependent, Levels};
use crate::mesh::Place;
use crate::{Cell, Error, Stresses, Term, Well};

const PROVIDERS: [Term; 6] = [
    Term::Wells,
    Term::Drains,
    Term::Rivers,
    Term::GeneralHeads,
    Term::Seepage,
    Term::Evapotranspiration,
];

/// Takes some of what a boundary discharges to a stream, a lake, a well or a cell. The movers of one
/// provider are served in order.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Mover {
    /// Whose discharge is moved.
    pub from: Provider,
    /// Where it goes.
    pub to: Receiver,
    /// How much of it.
    pub split: Split,
}

/// A boundary that discharges water. Positions are in the lists of [`Stresses`], from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Provider {
    /// A well, drain, river, general head, seepage or evapotranspiration, by its budget term and its cell, and by its position
    /// among those of its kind in that cell. If there is none, nothing is moved.
    InCell(Term, Cell, usize),
    /// What a multi-aquifer well pumps, and what overflows from it.
    MultiAquiferWell(usize),
    /// What is left at the end of a reach, after its diversions.
    Reach(usize),
    /// An outlet, by its lake and its position there.
    Outlet(usize, usize),
}

/// What water is moved to. A boundary goes by its position in its list of [`Stresses`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Receiver {
    MultiAquiferWell(usize),
    Lake(usize),
    Reach(usize),
    /// Only from a provider in a cell, under whose term the budget counts it. Nothing arrives in a
    /// cell that is fixed, inactive or dry.
    Cell(Cell),
}

/// How much of a flow is diverted. Rates are in m3/s.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Split {
    /// This share of it.
    Fraction(f64),
    /// All that is over this rate.
    Excess(f64),
    /// This rate, or nothing if there is less.
    Threshold(f64),
    /// This rate, or all if there is less.
    UpTo(f64),
}

impl Split {
    pub(super) fn is_usable(self) -> bool {
        let (Self::Fraction(value)
        | Self::Excess(value)
        | Self::Threshold(value)
        | Self::UpTo(value)) = self;
        value >= 0.0 && value.is_finite()
    }

    /// What it takes of the flow that is `left`. A fraction is one of the `whole`.
    pub(super) fn taken(self, left: Dual, whole: Dual) -> Dual {
        match self {
            Self::Fraction(share) => (whole * share).min(left),
            Self::Excess(kept) => (left - kept).max(0.0),
            Self::Threshold(rate) => Dual::constant(if left.value >= rate { rate } else { 0.0 }),
            Self::UpTo(rate) => left.min(rate),
        }
    }
}

/// What mover number `index` takes of a discharge. After the last, that is what they all leave.
pub(super) fn moved(movers: &[Split], index: usize, whole: Dual) -> Dual {
    let left = movers[..index].iter().fold(whole, |left, split| left - split.taken(left, whole));
    movers.get(index).map_or(left, |split| split.taken(left, whole))
}

impl Receiver {
    pub(crate) fn place(self, stresses: &Stresses) -> Place {
        let wells = stresses.multi_aquifer_wells.len();
        match self {
            Self::MultiAquiferWell(well) => Place::Unknown(well),
            Self::Lake(lake) => Place::Unknown(wells + lake),
            Self::Reach(reach) => Place::Unknown(wells + stresses.lakes.len() + reach),
            Self::Cell(cell) => Place::Cell(cell),
        }
    }

    pub(super) fn exists(self, stresses: &Stresses) -> bool {
        match self {
            Self::MultiAquiferWell(well) => well < stresses.multi_aquifer_wells.len(),
            Self::Lake(lake) => lake < stresses.lakes.len(),
            Self::Reach(reach) => reach < stresses.reaches.len(),
            Self::Cell(_) => true,
        }
    }
}

impl Mover {
    /// A mover.
    pub fn new(from: Provider, to: Receiver, split: Split) -> Self {
        Self { from, to, split }
    }

    pub(super) fn check(&self, stresses: &Stresses) -> Result<(), Error> {
        let has_provider = match self.from {
            Provider::InCell(term, ..) => PROVIDERS.contains(&term),
            _ if matches!(self.to, Receiver::Cell(_)) => false,
            Provider::MultiAquiferWell(well) => Receiver::MultiAquiferWell(well).exists(stresses),
            Provider::Reach(reach) => Receiver::Reach(reach).exists(stresses),
            Provider::Outlet(lake, outlet) => {
                stresses.lakes.get(lake).is_some_and(|lake| outlet < lake.outlets.len())
            }
        };
        if has_provider && self.to.exists(stresses) && self.split.is_usable() {
            Ok(())
        } else {
            Err(Error::Routing("a mover"))
        }
    }
}

/// What a boundary in a cell takes out of the aquifer.
#[derive(Debug, Clone, Copy)]
enum Discharge {
    Well(Well),
    HeadDependent(HeadDependent),
}

impl Discharge {
    /// Those of each kind in each cell, in order.
    fn by_cell(
        Network { stresses, aquifer, .. }: &Network<'_>,
    ) -> HashMap<(Term, Cell), Vec<Self>> {
        let mut all: HashMap<_, Vec<Self>> = HashMap::new();
        for &well in &stresses.wells {
            all.entry((Term::Wells, well.cell)).or_default().push(Self::Well(well));
        }
        let mut add = |cell: Cell, boundary: HeadDependent| {
            all.entry((boundary.term, cell)).or_default().push(Self::HeadDependent(boundary));
        };
        for (term, plain, graded) in [
            (Term::Drains, &stresses.drains, &stresses.graded_drains),
            (Term::Seepage, &stresses.seepage, &stresses.graded_seepage),
        ] {
            plain.iter().for_each(|it| add(it.cell, it.boundary(term)));
            graded.iter().for_each(|it| add(it.drain.cell, it.boundary(term)));
        }
        stresses.rivers.iter().for_each(|it| add(it.cell, it.boundary(Term::Rivers)));
        stresses.general_heads.iter().for_each(|it| add(it.cell, it.boundary(Term::GeneralHeads)));
        for loss in stresses.evapotranspiration.iter().filter(|it| aquifer.contains(it.cell)) {
            add(loss.cell, loss.boundary(aquifer.grid.area(loss.cell)));
        }
        all
    }
}

/// From a cell to a receiver. The cell's own loss is its package's affair.
#[derive(Debug)]
struct FromCell {
    discharge: Discharge,
    movers: Vec<Split>,
    index: usize,
    /// The provider's slot and the receiver's.
    slots: [usize; 2],
}

impl Exchange for FromCell {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let ([from, to], mut inflows) = (self.slots, [Dual::ZERO; VARIABLES]);
        let arrives = to > from || levels.head(to).is_some();
        let Some(head) = levels.head(from).filter(|_| arrives) else { return inflows };
        let outflow = match self.discharge {
            Discharge::Well(well) => {
                let well = well.in_node(Term::Wells, levels.mesh, levels.nodes[from]);
                head.through(well.outflow(head.value), well.slope(head.value))
            }
            Discharge::HeadDependent(boundary) => {
                head.through(-boundary.inflow(head.value), boundary.slope(head.value))
            }
        };
        inflows[to] = moved(&self.movers, self.index, outflow.max(0.0));
        inflows
    }
}

/// Adds the movers whose providers stand in cells. Other providers add their own.
pub(super) fn couple_cells(network: &mut Network<'_>) {
    let movers = &network.stresses.movers;
    if !movers.iter().any(|mover| matches!(mover.from, Provider::InCell(..))) {
        return;
    }
    let (discharges, mut served) = (Discharge::by_cell(network), HashMap::new());
    for &Mover { from, to, .. } in movers {
        let Provider::InCell(term, cell, nth) = from else { continue };
        let is_open = |cell| network.aquifer.contains(cell) && !network.is_fixed(cell);
        let found = discharges.get(&(term, cell)).and_then(|all| all.get(nth));
        if let Some(&discharge) = found.filter(|_| is_open(cell)) {
            let index = *served.entry(from).and_modify(|index| *index += 1).or_insert(0);
            let movers = network.movers_from(from).0;
            let exchange = |slots| FromCell { discharge, movers, index, slots };
            let (own, other) = (Place::Cell(cell), network.place(to));
            match to {
                // The budget counts the first place, and a face lies between the first two.
                Receiver::Cell(receiver) if is_open(receiver) => {
                    network.link(&[other, other, own], exchange([2, 0])).counted_as(term);
                }
                Receiver::Cell(_) => {}
                _ => _ = network.link(&[own, other], exchange([0, 1])),
            }
        }
    }
}
