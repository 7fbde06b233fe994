//! The unknowns and couplings that packages add, before the mesh has given them nodes.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::mover::{Mover, Provider, Receiver, Split};
use crate::dual::VARIABLES;
use crate::equations::{Capacity, Coupling, Exchange, Formulation};
use crate::mesh::{Additions, Place, Role};
use crate::{Aquifer, Cell, Error, Stresses, Term, Weighting};

/// A reach's unknown is the flow into it, in steps of so many m3/s. One step then matters about as
/// much as a metre of head, and the same closure serves both.
pub(crate) const FLOW_UNIT: f64 = 0.1;

/// How a well or a lake stands in a period.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Status {
    /// Its level follows from its balance.
    #[default]
    Active,
    /// It exchanges no water.
    Inactive,
    /// Its level is given.
    Fixed(f64),
}

/// A [`Coupling`] between places.
#[derive(Debug)]
pub(crate) struct Link {
    places: [Place; VARIABLES],
    coupling: Coupling,
}

impl Link {
    /// Counts the flow into the first place, a cell, in the budget.
    pub fn counted_as(&mut self, term: Term) -> &mut Self {
        self.coupling.term = Some(term);
        self
    }

    pub fn falling(&mut self, falls: bool) -> &mut Self {
        self.coupling.falls = falls;
        self
    }

    pub fn boundary(&mut self, is_boundary: bool) -> &mut Self {
        self.coupling.is_boundary = is_boundary;
        self
    }
}

/// What an added unknown is, beyond its place in the mesh.
#[derive(Debug)]
pub(crate) struct Unknown {
    pub role: Role,
    /// A cell that stands for it in messages.
    pub cell: Option<Cell>,
    /// Its level before the first step. By default that is the head in its cell.
    pub start: Option<f64>,
    pub status: Status,
    pub capacity: Option<Arc<dyn Capacity>>,
}

/// The unknowns are the multi-aquifer wells, then the lakes, then the reaches.
pub(crate) struct Network<'a> {
    pub aquifer: &'a Aquifer,
    pub stresses: &'a Stresses,
    pub unknowns: Vec<Unknown>,
    /// The cells under a lake, whose recharge and evapotranspiration the lake formulates.
    pub covered: HashSet<Cell>,
    /// The position of each reach's own link.
    pub reach_links: Vec<usize>,
    links: Vec<Link>,
    pub(super) fixed_cells: HashSet<Cell>,
    movers: HashMap<Provider, Vec<Mover>>,
}

impl<'a> Network<'a> {
    pub fn of(aquifer: &'a Aquifer, stresses: &'a Stresses) -> Result<Self, Error> {
        let Stresses { multi_aquifer_wells: wells, lakes, reaches, movers, .. } = stresses;
        let is_needed = !(lakes.is_empty() && reaches.is_empty() && movers.is_empty());
        let fixed = stresses.fixed_heads.iter().filter(|_| is_needed);
        let mut network = Self {
            aquifer,
            stresses,
            unknowns: Vec::new(),
            covered: HashSet::new(),
            reach_links: Vec::new(),
            links: Vec::new(),
            fixed_cells: fixed.map(|fixed| fixed.cell).collect(),
            movers: HashMap::new(),
        };
        movers.iter().for_each(|mover| network.movers.entry(mover.from).or_default().push(*mover));
        movers.iter().try_for_each(|mover| mover.check(stresses))?;
        wells.iter().enumerate().try_for_each(|(index, well)| well.couple(index, &mut network))?;
        lakes.iter().enumerate().try_for_each(|(index, lake)| lake.couple(index, &mut network))?;
        super::lake::sills::couple(lakes, &mut network)?;
        super::stream::couple(reaches, &mut network)?;
        super::mover::couple_cells(&mut network);
        aquifer.ghost_nodes.iter().try_for_each(|ghost| ghost.couple(&mut network))?;
        Ok(network)
    }

    pub fn place(&self, receiver: Receiver) -> Place {
        receiver.place(self.stresses)
    }

    /// An entry's cell, if it is active and the entry's values are `usable`.
    pub fn cell(&self, what: &'static str, cell: Cell, usable: bool) -> Result<Place, Error> {
        match (self.aquifer.contains(cell), usable) {
            (false, _) => Err(Error::Outside { what, cell }),
            (true, false) => Err(Error::Unusable { what, cell }),
            (true, true) => Ok(Place::Cell(cell)),
        }
    }

    /// As in MODFLOW, streams and lakes exchange nothing with a fixed head.
    pub fn is_fixed(&self, cell: Cell) -> bool {
        self.fixed_cells.contains(&cell)
    }

    /// What the movers take from a provider, in order, and where each share goes.
    pub fn movers_from(&self, provider: Provider) -> (Vec<Split>, Vec<Place>) {
        let movers = self.movers.get(&provider).into_iter().flatten();
        movers.map(|&Mover { split, to, .. }| (split, self.place(to))).unzip()
    }

    pub fn links(&self) -> usize {
        self.links.len()
    }

    pub fn link(&mut self, places: &[Place], exchange: impl Exchange + 'static) -> &mut Link {
        let coupling = Coupling {
            term: None,
            nodes: [0; VARIABLES],
            falls: false,
            is_boundary: false,
            exchange: Arc::new(exchange),
        };
        let places = std::array::from_fn(|slot| places[slot.min(places.len() - 1)]);
        let position = self.links.len();
        self.links.push(Link { places, coupling });
        &mut self.links[position]
    }

    /// What the mesh needs beyond its cells and their faces.
    pub fn additions(&self) -> Additions {
        let mut edges = Vec::new();
        for Link { places: [first, second, third], coupling } in &self.links {
            edges.extend([[*first, *second], [*first, *third], [*second, *third]]);
            if let Place::Cell(mut cell) = *first
                && coupling.falls
                && self.aquifer.weighting == Weighting::Both
            {
                while let Some(below) = self.aquifer.below(cell) {
                    edges.extend([*second, *third].map(|other| [Place::Cell(below), other]));
                    cell = below;
                }
            }
        }
        let any_cell = || self.aquifer.active_cells().next().unwrap_or_default();
        let unknowns = self.unknowns.iter();
        let unknowns = unknowns.map(|it| (it.role, it.cell.unwrap_or_else(any_cell)));
        Additions::new(unknowns.collect(), edges)
    }

    /// Adds all to the equations of a mesh that has the [additions](Self::additions).
    pub(super) fn formulate(self, equations: &mut Formulation<'_>) {
        let (mesh, numbering) = (equations.mesh, &equations.mesh.numbering);
        for (unknown, &node) in self.unknowns.into_iter().zip(&numbering.node_of_unknown) {
            match unknown.status {
                Status::Active => {}
                Status::Inactive => equations.hold(node as usize),
                Status::Fixed(level) => equations.fix_head(node as usize, level),
            }
            equations.capacities.extend(unknown.capacity.map(|own| (node as usize, own)));
        }
        equations.reach_couplings = self.reach_links;
        equations.covered = self.covered;
        equations.couplings.extend(self.links.into_iter().map(|Link { places, coupling }| {
            let falls = coupling.falls && mesh.has_falling_water();
            Coupling { nodes: places.map(|place| numbering.node_at(place)), falls, ..coupling }
        }));
    }
}
