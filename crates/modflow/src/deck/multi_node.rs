//! Multi-node wells (MNW1 and MNW2).

use super::by_period::ByPeriod;

#[derive(Debug, Default)]
pub(crate) struct MultiNode {
    pub wells: Vec<MnwWell>,
    /// Whether they are MNW2's, which have seepage faces and exchange nothing with a fixed head.
    pub is_mnw2: bool,
    /// Whether a confined cell's transmissivity is that of its faces, as with BCF.
    pub is_by_faces: bool,
    /// The periods that add wells to those of MNW1. A pump that is off then is not started again.
    pub additions: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct MnwWell {
    pub name: Option<String>,
    pub nodes: Vec<MnwNode>,
    /// `None` while it is not listed.
    pub settings: ByPeriod<Option<MnwSetting>>,
}

/// An opening into one cell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct MnwNode {
    pub cell: usize,
    /// Its top and bottom within the cell, unless it takes up all of that.
    pub interval: Option<[f64; 2]>,
    pub loss: LossType,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum LossType {
    /// MNW1's well without a radius, whose conductance is a great multiple of the transmissivity.
    NoRadius,
    /// MNW2's without a loss, where it is the transmissivity.
    None,
    /// Thiem's loss, with a skin factor.
    Thiem { rw: f64, skin: f64 },
    /// The same, with a ring of another conductivity.
    Skin { rw: f64, rskin: f64, kskin: f64 },
    /// The same, and B Q + C Q^P.
    General { rw: f64, b: f64, c: f64, p: f64 },
    /// A given conductance.
    Cwc(f64),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct MnwSetting {
    /// Into the aquifer.
    pub qdes: f64,
    pub limit: Option<MnwLimit>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum MnwLimit {
    Level(f64),
    Mnw1(Mnw1Limit),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Mnw1Limit {
    /// A level, or with `is_relative` a height above the reference head.
    pub hlim: f64,
    pub is_relative: bool,
    pub href: f64,
    /// The period from whose last step's start the first node's head takes the place of `href`.
    pub href_from: Option<usize>,
    /// The shares of its rate at which the pump stops, and starts again.
    pub cut: [f64; 2],
    /// Whether the level is kept to the limit, and not only tested between steps.
    pub is_held: bool,
    /// The period that lists it.
    pub period: usize,
}

impl LossType {
    /// B, C and P, if it has them.
    pub fn beyond_thiem(self) -> Option<[f64; 3]> {
        match self {
            Self::General { b, c, p, .. } if c != 0.0 => Some([b, c, p]),
            Self::General { b, .. } if b != 0.0 => Some([b, 0.0, 1.0]),
            _ => None,
        }
    }
}

impl MnwWell {
    /// What of its losses cannot be followed.
    pub fn obstacle(&self) -> Option<&'static str> {
        let losses = || self.nodes.iter().filter_map(|it| Some((it.cell, it.loss.beyond_thiem()?)));
        let mut cells: Vec<usize> = self.nodes.iter().map(|node| node.cell).collect();
        cells.sort_unstable();
        let is_repeated =
            |cell| cells.get(cells.partition_point(|&it| it < cell) + 1) == Some(&cell);
        if losses().any(|(_, [_, c, p])| c < 0.0 || p < 1.0) {
            Some("a well loss whose C is under 0 or whose P is under 1")
        } else {
            let is_shared = losses().any(|(cell, _)| is_repeated(cell));
            is_shared.then_some("a well loss B or C at two screens of a well in one cell")
        }
    }
}
