//! Why a model cannot be solved.

use grid::Cell;

/// Why a model cannot be solved. Messages leave out the place: the caller knows the map, and
/// gets the cell from [`Error::cell`].
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum Error {
    #[error("a row or column has a size that is not above zero")]
    CellSize,
    #[error("the aquifer has no active cell")]
    NoActiveCell,
    #[error("a time step lasts {0} s, and must be above zero")]
    Duration(f64),
    #[error(
        "{found} cells are active, and pricing layouts takes at most {limit}; use larger cells"
    )]
    #[non_exhaustive]
    TooLarge { found: usize, limit: usize },
    #[error("{what} has {found} values for {expected} cells")]
    #[non_exhaustive]
    Length { what: &'static str, found: usize, expected: usize },
    #[error("{what} must be above zero, but is {value}")]
    #[non_exhaustive]
    NotPositive { what: &'static str, cell: Cell, value: f64 },
    #[error("a {what} lies outside the aquifer")]
    #[non_exhaustive]
    Outside { what: &'static str, cell: Cell },
    #[error("a {what} has a value that is missing, infinite or out of range")]
    #[non_exhaustive]
    Unusable { what: &'static str, cell: Cell },
    #[error(
        "{} cells in {} group(s) reach no river, drain, fixed head or general head, so nothing \
         sets their head; add a boundary there, or take them out of the aquifer",
        groups.iter().map(Vec::len).sum::<usize>(), groups.len()
    )]
    #[non_exhaustive]
    CutOff { groups: Vec<Vec<Cell>> },
    #[error(
        "the heads did not converge in {iterations} iterations; the worst cell still moved \
         {change:.3e} m. Look there for an outflow that the aquifer cannot supply"
    )]
    #[non_exhaustive]
    NoConvergence { cell: Cell, change: f64, iterations: usize },
    #[error(
        "the polygons make no grid: each needs an area, vertices east and south of the origin, \
         and a centre that is not on an edge it shares; at most two cells may share one"
    )]
    Polygons,
    #[error(
        "there must be the same reaches, lakes and multi-aquifer wells at every step, and for \
         sensitivities the same movers"
    )]
    UnknownsChanged,
    #[error("{0} leads to a boundary that there is not, or has a value that is out of range")]
    Routing(&'static str),
    #[error("as in MODFLOW, PERCHED and VARIABLECV cannot be used with NEWTON; remove one")]
    VerticalFlow,
    /// A mistake in what is built on the model, such as a price.
    #[error("{reason}")]
    #[non_exhaustive]
    Input { cell: Option<Cell>, reason: String },
}

impl Error {
    /// An [`Error::Input`], for code that is built on the model and shares its errors.
    pub fn input(cell: Option<Cell>, reason: impl Into<String>) -> Self {
        Self::Input { cell, reason: reason.into() }
    }

    /// The cell to look at, if the error has a place.
    pub fn cell(&self) -> Option<Cell> {
        match self {
            Self::CellSize
            | Self::Polygons
            | Self::UnknownsChanged
            | Self::Routing(_)
            | Self::VerticalFlow
            | Self::NoActiveCell
            | Self::Length { .. }
            | Self::Duration(_)
            | Self::TooLarge { .. } => None,
            Self::Input { cell, .. } => *cell,
            Self::CutOff { groups } => groups.first()?.first().copied(),
            Self::NotPositive { cell, .. }
            | Self::Outside { cell, .. }
            | Self::Unusable { cell, .. }
            | Self::NoConvergence { cell, .. } => Some(*cell),
        }
    }

    /// Whether the model was well formed and the solver failed on it.
    pub fn is_solver_failure(&self) -> bool {
        matches!(self, Self::NoConvergence { .. })
    }

    /// Those that were taken in vain.
    pub(crate) fn iterations(&self) -> usize {
        if let Self::NoConvergence { iterations, .. } = self { *iterations } else { 0 }
    }

    pub(crate) fn expect_length(
        what: &'static str,
        found: usize,
        expected: usize,
    ) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::Length { what, found, expected }) }
    }
}
