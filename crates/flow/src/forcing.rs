//! Stresses in the three forms that the equations need: sources, leaks and pumps.

use crate::by_node::{ByNode, picked};
use crate::conductance::{larger, smaller};
use crate::mesh::{BOTTOMLESS, Mesh};
use crate::storage::Release;
use crate::{Cell, Error, Grid, Stresses, Term, Well};

/// A flow that follows the head between a floor and a ceiling, and is constant beyond them.
/// Rivers, drains, general heads and evapotranspiration all have this shape.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Leak {
    pub term: Term,
    pub conductance: f64,
    pub level: f64,
    pub floor: f64,
    pub ceiling: f64,
}

impl Leak {
    #[inline(always)]
    pub fn inflow(&self, head: f64) -> f64 {
        self.conductance * (self.level - smaller(larger(head, self.floor), self.ceiling))
    }

    /// How fast the inflow falls as the head rises.
    pub fn slope(&self, head: f64) -> f64 {
        if head >= self.floor && head <= self.ceiling { self.conductance } else { 0.0 }
    }
}

/// A specified outflow, which may fade as its cell empties.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pump {
    pub term: Term,
    pub rate: f64,
    base: f64,
    inverse_fade_height: f64,
}

impl Pump {
    pub fn for_well(mesh: &Mesh, well: &Well, term: Term) -> Result<(usize, Self), Error> {
        let node = mesh.node_for("well", well.cell)?;
        if !(well.rate.is_finite() && (0.0..=1.0).contains(&well.fade)) {
            return Err(Error::Unusable { what: "well", cell: well.cell });
        }
        let mut pump = Self::unfading(term, well.rate);
        if well.fade > 0.0 && well.rate > 0.0 {
            pump.base = mesh.base[node];
            pump.inverse_fade_height = mesh.inverse_thickness[node] / well.fade;
        }
        Ok((node, pump))
    }

    fn unfading(term: Term, rate: f64) -> Self {
        Self { term, rate, base: BOTTOMLESS, inverse_fade_height: 1.0 }
    }

    #[inline(always)]
    fn wetted(&self, head: f64) -> f64 {
        smaller(larger((head - self.base) * self.inverse_fade_height, 0.0), 1.0)
    }

    #[inline(always)]
    pub fn outflow(&self, head: f64) -> f64 {
        let wetted = self.wetted(head);
        self.rate * (wetted * wetted * (3.0 - 2.0 * wetted))
    }

    /// How fast the outflow grows as the head rises.
    pub fn slope(&self, head: f64) -> f64 {
        let wetted = self.wetted(head);
        self.rate * 6.0 * wetted * (1.0 - wetted) * self.inverse_fade_height
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Forcing {
    /// Recharge by node, m3/s.
    pub recharge: Vec<f64>,
    pub leaks: ByNode<Leak>,
    pub pumps: ByNode<Pump>,
    pub fixed_heads: Vec<(usize, f64)>,
    pub is_fixed: Vec<bool>,
    /// Storage, in a transient step.
    pub release: Option<Release>,
}

impl Forcing {
    pub fn new(mesh: &Mesh, grid: &Grid, stresses: &Stresses) -> Result<Self, Error> {
        let nodes = mesh.nodes();
        let mut is_fixed = vec![false; nodes];
        let mut fixed_heads = Vec::new();
        for fixed in stresses.fixed_heads.iter().rev() {
            let node = located(mesh, "fixed head", fixed.cell, fixed.head.is_finite())?;
            if !std::mem::replace(&mut is_fixed[node], true) {
                fixed_heads.push((node, fixed.head));
            }
        }

        let mut recharge = vec![0.0; nodes];
        if !stresses.recharge.is_empty() {
            Error::expect_length("recharge", stresses.recharge.len(), grid.cells())?;
            for node in (0..nodes).filter(|&node| !is_fixed[node]) {
                let cell = mesh.cell(node);
                recharge[node] = stresses.recharge[cell] * grid.area(cell);
                located(mesh, "recharge rate", cell, recharge[node].is_finite())?;
            }
        }

        let mut pumps = Vec::new();
        for well in &stresses.wells {
            pumps.push(Pump::for_well(mesh, well, Term::Wells)?);
        }
        for inflow in &stresses.inflows {
            let node = located(mesh, "specified flow", inflow.cell, inflow.rate.is_finite())?;
            pumps.push((node, Pump::unfading(Term::Inflows, -inflow.rate)));
        }
        let mut leaks = leaks(mesh, grid, stresses)?;
        pumps.retain(|(node, _)| !is_fixed[*node]);
        leaks.retain(|(node, leak)| !is_fixed[*node] && leak.conductance > 0.0);
        let (leaks, pumps) = (ByNode::new(nodes, leaks), ByNode::new(nodes, pumps));
        Ok(Self { recharge, leaks, pumps, fixed_heads, is_fixed, release: None })
    }

    /// The forcing of some nodes, to go with [`Mesh::part`]. Fixed heads stay where they start.
    pub fn part(&self, nodes: &[usize]) -> Self {
        Self {
            recharge: picked(&self.recharge, nodes),
            leaks: self.leaks.part(nodes),
            pumps: self.pumps.part(nodes),
            fixed_heads: Vec::new(),
            is_fixed: picked(&self.is_fixed, nodes),
            release: self.release.as_ref().map(|release| release.part(nodes)),
        }
    }

    pub fn with_pumps(&self, extra: &[(usize, Pump)]) -> Self {
        let pumps = ByNode::new(self.recharge.len(), [self.pumps.all(), extra].concat());
        Self { pumps, ..self.clone() }
    }
}

fn located(mesh: &Mesh, what: &'static str, cell: Cell, usable: bool) -> Result<usize, Error> {
    let node = mesh.node_for(what, cell)?;
    if usable { Ok(node) } else { Err(Error::Unusable { what, cell }) }
}

fn leaks(mesh: &Mesh, grid: &Grid, stresses: &Stresses) -> Result<Vec<(usize, Leak)>, Error> {
    let mut leaks = Vec::new();
    let mut add = |what, cell, term, conductance: f64, [level, floor, ceiling]: [f64; 3]| {
        let usable =
            conductance.is_finite() && conductance >= 0.0 && level.is_finite() && floor <= level;
        let node = located(mesh, what, cell, usable)?;
        leaks.push((node, Leak { term, conductance, level, floor, ceiling }));
        Ok(())
    };
    const OPEN: f64 = f64::INFINITY;
    for general in &stresses.general_heads {
        let levels = [general.head, -OPEN, OPEN];
        add("general head", general.cell, Term::GeneralHeads, general.conductance, levels)?;
    }
    for river in &stresses.rivers {
        add("river", river.cell, Term::Rivers, river.conductance, [river.stage, river.bed, OPEN])?;
    }
    for (drains, term) in [(&stresses.drains, Term::Drains), (&stresses.seepage, Term::Seepage)] {
        for drain in drains {
            add("drain", drain.cell, term, drain.conductance, [drain.level, drain.level, OPEN])?;
        }
    }
    for loss in &stresses.evapotranspiration {
        const WHAT: &str = "rate of evapotranspiration";
        located(mesh, WHAT, loss.cell, loss.depth >= 0.0)?;
        // With no depth the loss is a step, which has no solution where the head sits on it.
        let depth = loss.depth.max(1e-6);
        let (extinction, slope) = (loss.surface - depth, loss.rate * grid.area(loss.cell) / depth);
        add(
            WHAT,
            loss.cell,
            Term::Evapotranspiration,
            slope,
            [extinction, extinction, loss.surface],
        )?;
    }
    Ok(leaks)
}
